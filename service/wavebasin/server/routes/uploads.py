"""Analysing a laboratory's own files."""

from typing import Annotated

from fastapi import APIRouter, File, Form, UploadFile
from fastapi.responses import HTMLResponse

from wavebasin.files.report import render_report
from wavebasin.model.api import FileAnalysis
from wavebasin.model.limits import MAX_CHANNELS
from wavebasin.model.run import Dossier
from wavebasin.server.live.traces import overview
from wavebasin.server.routes.deps import FroudeScale, ServiceDep, in_workshop
from wavebasin.server.uploads import with_dossier

router = APIRouter(prefix="/analysis", tags=["files"])

Files = Annotated[
    list[UploadFile],
    File(min_length=1, max_length=MAX_CHANNELS, description="One record, or one for each gauge."),
]
RequestText = Annotated[str, Form(description="An AnalysisRequest as JSON.")]
_POINTS = 4000


@router.post("")
async def analyse_files(
    files: Files, service: ServiceDep, request: RequestText = "{}"
) -> FileAnalysis:
    """Without positions in the request or the file, the live basin's are used."""

    def answer(dossier: Dossier) -> FileAnalysis:
        traces = overview(dossier.pages(), dossier.sample_count, _POINTS)
        return FileAnalysis(arrays=dossier.results, title=dossier.title, traces=traces)

    return await in_workshop(lambda: with_dossier(files, request, service.basin, answer))


@router.post("/report", response_class=HTMLResponse)
async def report_on_files(
    files: Files, service: ServiceDep, request: RequestText = "{}", scale: FroudeScale = None
) -> str:
    return await in_workshop(
        lambda: with_dossier(files, request, service.basin, lambda d: render_report(d, scale))
    )
