"""From uploaded files to their analysis. Nothing of them is kept."""

import json
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from fastapi import UploadFile

from wavebasin.analysis.record import analyze_record
from wavebasin.files.dossier import dossier_of
from wavebasin.files.export import download_name
from wavebasin.files.load import load_for_analysis
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.run import Dossier
from wavebasin.pipeline.rework import rework
from wavebasin.store.stored_run import is_run_file, open_run

T = TypeVar("T")


def with_dossier(
    files: list[UploadFile], text: str, basin: Basin, use: Callable[[Dossier], T]
) -> T:
    """Analyse them as the JSON in `text` asks. The dossier can be read only within `use`."""
    try:
        given = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError("request: not valid JSON.") from None
    request = parse(AnalysisRequest, given, "request")
    with tempfile.TemporaryDirectory(prefix="wavebasin-") as folder:
        paths = [_save(file, Path(folder) / str(number)) for number, file in enumerate(files)]
        try:
            return use(_dossier(paths, files[0].filename or "upload", request, basin))
        except InputError as error:
            message = str(error)
            for path in paths:
                message = message.replace(str(path), path.name)
            raise InputError(message) from None


def _save(file: UploadFile, folder: Path) -> Path:
    given = PureWindowsPath(file.filename or "upload")
    suffix = given.suffix if given.suffix[1:].isalnum() and len(given.suffix) < 10 else ""
    folder.mkdir()
    path = folder / download_name(given.stem, suffix)
    with path.open("wb") as copy:
        shutil.copyfileobj(file.file, copy)
    return path


def _dossier(paths: list[Path], title: str, request: AnalysisRequest, live: Basin) -> Dossier:
    if is_run_file(paths[0]):
        stored = open_run(paths[0])
        return stored.dossier(*rework(stored, request))
    record, basin = load_for_analysis(paths, request, None, fallback=live)
    results = analyze_record(record, basin, start_s=request.start_s, end_s=request.end_s)
    return dossier_of(title, record, basin, results)
