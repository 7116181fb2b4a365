"""Analysing a laboratory's own files. Nothing of them is kept."""

import json
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Annotated, TypeVar

from fastapi import APIRouter, File, Form, UploadFile
from fastapi.responses import HTMLResponse

from wavebasin.analysis.record import analyze_record
from wavebasin.files.dossier import dossier_of
from wavebasin.files.export import download_name
from wavebasin.files.load import load_for_analysis
from wavebasin.files.report import render_report
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.api import FileAnalysis
from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_CHANNELS
from wavebasin.model.run import Dossier
from wavebasin.pipeline.rework import rework
from wavebasin.server.deps import FroudeScale, ServiceDep, in_workshop
from wavebasin.server.traces import overview
from wavebasin.store.stored_run import is_run_file, open_run

router = APIRouter(prefix="/analysis", tags=["files"])

Files = Annotated[
    list[UploadFile],
    File(min_length=1, max_length=MAX_CHANNELS, description="One record, or one for each gauge."),
]
RequestText = Annotated[str, Form(description="An AnalysisRequest as JSON.")]
T = TypeVar("T")
_POINTS = 4000


@router.post("")
async def analyse_files(
    files: Files, service: ServiceDep, request: RequestText = "{}"
) -> FileAnalysis:
    """Without positions in the request or the file, the live basin's are used."""

    def answer(dossier: Dossier) -> FileAnalysis:
        traces = overview(dossier.pages(), dossier.sample_count, _POINTS)
        return FileAnalysis(arrays=dossier.results, title=dossier.title, traces=traces)

    return await in_workshop(lambda: _with_dossier(files, request, service.basin, answer))


@router.post("/report", response_class=HTMLResponse)
async def report_on_files(
    files: Files, service: ServiceDep, request: RequestText = "{}", scale: FroudeScale = None
) -> str:
    return await in_workshop(
        lambda: _with_dossier(files, request, service.basin, lambda d: render_report(d, scale))
    )


def _with_dossier(
    files: list[UploadFile], text: str, basin: Basin, use: Callable[[Dossier], T]
) -> T:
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
