"""Analysing a laboratory's own files."""

import json
from typing import Annotated, BinaryIO

from fastapi import APIRouter, Depends, File, Form, Query, UploadFile
from fastapi.responses import HTMLResponse

from wavebasin.files.request import AnalysisRequest
from wavebasin.model.api import FileAnalysis
from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_CHANNELS
from wavebasin.model.wall_time import zone_named
from wavebasin.offline.uploads import on_disk
from wavebasin.server import child_jobs
from wavebasin.server.long_work import in_background, in_child
from wavebasin.server.routes.deps import FroudeScale, ServiceDep, TimeZone

router = APIRouter(prefix="/analysis", tags=["files"])

Files = Annotated[
    list[UploadFile],
    File(min_length=1, max_length=MAX_CHANNELS, description="One record, or one for each gauge."),
]
RequestText = Annotated[str, Form(description="An AnalysisRequest as JSON.")]


async def _fallback(
    service: ServiceDep,
    use_basin: Annotated[
        bool, Query(description="Take what the request and the file lack from the live basin.")
    ] = True,
) -> Basin | None:
    return service.basin if use_basin else None


Fallback = Annotated[Basin | None, Depends(_fallback)]


@router.post("")
async def analyse_files(
    files: Files, fallback: Fallback, request: RequestText = "{}"
) -> FileAnalysis:
    """Analyse uploaded files.

    A depth or positions that are missing come from the running basin, and the result is flagged
    `set_up_assumed`. With `use_basin=false` such a request is refused.
    """

    def answer() -> FileAnalysis:
        with on_disk(_named(files)) as uploads:
            return in_child(child_jobs.uploads_analysis, uploads, _parsed(request), fallback)

    return await in_background(answer)


@router.post("/report", response_class=HTMLResponse)
async def report_on_files(
    files: Files,
    fallback: Fallback,
    request: RequestText = "{}",
    scale: FroudeScale = None,
    time_zone: TimeZone = None,
) -> str:
    """Analyse uploaded files as `POST /analysis` does, and get the report as one HTML page."""

    def render() -> str:
        asked, zone = _parsed(request), zone_named(time_zone)
        with on_disk(_named(files)) as uploads:
            return in_child(child_jobs.uploads_report, uploads, asked, fallback, scale, zone)

    return await in_background(render)


def _named(files: list[UploadFile]) -> list[tuple[str, BinaryIO]]:
    return [(file.filename or "upload", file.file) for file in files]


def _parsed(request: str) -> AnalysisRequest:
    try:
        given = json.loads(request)
    except (ValueError, RecursionError):
        raise InputError("request: not valid JSON.") from None
    return parse(AnalysisRequest, given, "request")
