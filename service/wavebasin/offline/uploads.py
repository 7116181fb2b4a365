"""Uploaded files, on disk for as long as their analysis is in use. Nothing of them is kept."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from wavebasin.files.export import download_name
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.offline.analyze import Analysis, analyze_files


@contextmanager
def analyze_uploads(
    files: Sequence[tuple[str, BinaryIO]], request: AnalysisRequest, fallback: Basin
) -> Iterator[Analysis]:
    """`files` are names and contents. The samples can be read only within the context."""
    with tempfile.TemporaryDirectory(prefix="wavebasin-") as folder:
        paths = [_save(*file, Path(folder) / str(number)) for number, file in enumerate(files)]
        try:
            yield analyze_files(paths, request, fallback=fallback, title=files[0][0], afresh=True)
        except InputError as error:
            message = str(error)
            for path in paths:
                message = message.replace(str(path), path.name)
            raise InputError(message) from None


def _save(name: str, content: BinaryIO, folder: Path) -> Path:
    given = PureWindowsPath(name)
    suffix = given.suffix if given.suffix[1:].isalnum() and len(given.suffix) < 10 else ""
    folder.mkdir()
    path = folder / download_name(given.stem, suffix)
    with path.open("wb") as copy:
        shutil.copyfileobj(content, copy)
    return path
