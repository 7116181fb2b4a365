"""Uploaded files, on disk for as long as their analysis is in use. Nothing of them is kept."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import BinaryIO, NamedTuple

from wavebasin.files.export import download_name
from wavebasin.files.readers.units import RAW
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.result import Flag
from wavebasin.offline.analyze import Analysis, analyze_files


class Uploads(NamedTuple):
    paths: list[Path]
    title: str


@contextmanager
def on_disk(files: Sequence[tuple[str, BinaryIO]]) -> Iterator[Uploads]:
    """`files` are names and contents. The samples can be read only within the context."""
    with tempfile.TemporaryDirectory(prefix="wavebasin-") as folder:
        paths = [_save(*file, Path(folder) / str(number)) for number, file in enumerate(files)]
        try:
            yield Uploads(paths, files[0][0])
        except InputError as error:
            message = str(error)
            for path in paths:
                message = message.replace(str(path), path.name)
            raise InputError(message) from None


def analyze_uploads(uploads: Uploads, request: AnalysisRequest, fallback: Basin | None) -> Analysis:
    """The record may be another basin's, so a result says what was taken from `fallback`."""
    paths, title = uploads
    try:
        found, assumed = analyze_files(paths, request, title=title, afresh=True), []
    except InputError:
        if fallback is None:
            raise
        found = analyze_files(paths, request, fallback=fallback, title=title, afresh=True)
        assumed = _assumed(request, found.dossier.basin, fallback)
    results = [
        result.model_copy(update={"flags": [*map(Flag.in_fields, result.flags), *assumed]})
        for result in found.results
    ]
    return replace(found, dossier=replace(found.dossier, results=results))


def _assumed(request: AnalysisRequest, used: Basin, fallback: Basin) -> list[Flag]:
    taken = [] if request.depth_m else [f"depth of {used.basin.depth_m:g} m"]
    if not request.x_m and {g.x_m for g in used.gauges} <= {g.x_m for g in fallback.gauges}:
        taken.append("gauge positions")
    if request.unit in RAW and any(g.gain_m_per_v or g.gain_m_per_count for g in used.gauges):
        taken.append("gains")
    message = f"This takes the running basin's {' and '.join(taken)}. Was the record made so?"
    return [Flag(code="set_up_assumed", message=message)] if taken else []


def _save(name: str, content: BinaryIO, folder: Path) -> Path:
    given = PureWindowsPath(name)
    suffix = given.suffix if given.suffix[1:].isalnum() and len(given.suffix) < 10 else ""
    folder.mkdir()
    path = folder / download_name(given.stem, suffix)
    with path.open("wb") as copy:
        shutil.copyfileobj(content, copy)
    return path
