"""What is stored of a run: its windows, samples, exports and report."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from pydantic import Field

from wavebasin.files.request import AnalysisRequest
from wavebasin.model.api import BasinInfo, EventPage, Results, Traces, WindowPage
from wavebasin.model.base import Input, parse
from wavebasin.model.basin import Dispersion, MethodName, Position
from wavebasin.model.scale import FroudeScale
from wavebasin.model.set_up import set_up_in
from wavebasin.model.wall_time import zone_named
from wavebasin.model.waves import Period, Repeat, WaveKind
from wavebasin.server import child_jobs
from wavebasin.server.live.traces import run_traces
from wavebasin.server.long_work import in_background, in_child
from wavebasin.server.routes.deps import ArrayName, Offset, RunDep, ServiceDep
from wavebasin.server.routes.downloads import DOWNLOADS, export_chunks, offered_as

router = APIRouter(prefix="/runs/{run_id}", tags=["history"])

Time = Annotated[float | None, Query(ge=-1e9, le=1e9, description="From the run's start.")]
Limit = Annotated[int, Query(ge=1, le=5000)]


class AnalysisQuery(Input):
    analysis: int | None = None
    """The number of a kept one; 0 for the original. Default: the one that counts."""
    start_s: float | None = None
    end_s: float | None = None
    band_hz: list[float] | None = None
    """Given twice: low, then high."""
    waves: WaveKind | None = None
    method: MethodName | None = None
    period_s: Period | None = None
    repeat_s: Repeat | None = None
    depth_m: float | None = None
    length_m: float | None = None
    columns: list[str] = []
    """The gauges to use, each given once."""
    x_m: list[float] = []
    dispersion: Dispersion | None = None
    at_x_m: Position | None = None


class ReportQuery(AnalysisQuery):
    scale: FroudeScale | None = None
    """25 or 1:25 adds the prototype values at 1:25."""
    time_zone: Annotated[str, Field(max_length=100)] | None = None
    """Such as Europe/Oslo. Default: the server's own."""


@router.get("/windows")
def get_windows(
    run: RunDep,
    service: ServiceDep,
    array: ArrayName = None,
    offset: Offset = 0,
    limit: Limit = 500,
    every: Annotated[int, Query(ge=1, le=10**6, description="Each nth of each array.")] = 1,
) -> WindowPage:
    """List the results that were seen live, in order of time, without the data for plots."""
    if service.runs.is_yet_to_be_stored(run):
        return WindowPage(windows=[], total=0, offset=offset, limit=limit)
    stored = service.runs.stored(run)
    windows, total = stored.windows(array, offset, limit, every), stored.window_count(array, every)
    return WindowPage(windows=windows, total=total, offset=offset, limit=limit)


@router.get("/events")
def get_events(
    run: RunDep, service: ServiceDep, offset: Offset = 0, limit: Limit = 500
) -> EventPage:
    """List the run's gaps, alarms and operators' actions, in order of time."""
    events = [] if service.runs.is_yet_to_be_stored(run) else service.runs.stored(run).events()
    page = events[offset : offset + limit]
    return EventPage(events=page, total=len(events), offset=offset, limit=limit)


@router.get("/basin")
def get_run_basin(run: RunDep, service: ServiceDep) -> BasinInfo:
    """Get the set-up that the run was made with."""
    early = service.runs.is_yet_to_be_stored(run)
    return BasinInfo.of(
        set_up_in(service.basin, run.set_up) if early else service.runs.stored(run).basin
    )


@router.get("/samples")
async def get_samples(
    run: RunDep,
    service: ServiceDep,
    start_s: Time = None,
    end_s: Time = None,
    points: Annotated[int, Query(ge=10, le=10_000)] = 2000,
) -> Traces:
    """Get the run's traces, thinned for drawing. Use `/export` for the samples themselves."""
    return await in_background(lambda: run_traces(service.runs.stored(run), start_s, end_s, points))


@router.post("/analysis")
async def analyse_again(
    run: RunDep, service: ServiceDep, request: AnalysisRequest | None = None
) -> Results:
    """Analyse the run again with another interval, band, method, geometry or choice of gauges.

    The stored run does not change.
    """
    asked = request or AnalysisRequest()
    found = await in_background(
        lambda: in_child(child_jobs.run_results, service.runs.stored(run), asked)
    )
    return Results(arrays=found)


@router.get("/report", response_class=HTMLResponse)
async def get_report(
    run: RunDep, service: ServiceDep, query: Annotated[ReportQuery, Query()]
) -> str:
    """Get the run's report as one HTML page. Without a query it shows the stored summary."""
    request = parse(
        AnalysisRequest, query.model_dump(exclude={"analysis", "scale", "time_zone"}), "the query"
    )
    run = service.run_edits.as_if(run, query.analysis)

    def render() -> str:
        zone = zone_named(query.time_zone)
        return in_child(child_jobs.run_report, service.runs.stored(run), request, query.scale, zone)

    return await in_background(render)


@router.get(
    "/export",
    response_class=Response,
    responses={200: {"content": {known.media_type: {} for known in DOWNLOADS.values()}}},
)
async def export_run(
    run: RunDep,
    service: ServiceDep,
    format: Literal["csv", "netcdf", "mat", "tdms", "zip", "sqlite"] = "csv",
) -> Response:
    """Download the run.

    `format` is `csv`, `netcdf`, `mat`, `tdms`, `zip` or `sqlite`. `csv` holds only the samples,
    `zip` adds the other tables, and `sqlite` is the run's own file.
    """
    known = DOWNLOADS[format]
    offer = offered_as(run.name or run.id, known.suffix)
    kept = service.catalog.analyses(run.id) if format == "sqlite" else []
    chunks = await in_background(lambda: export_chunks(service.runs.stored(run), format, kept))
    return StreamingResponse(chunks, media_type=known.media_type, headers=offer)
