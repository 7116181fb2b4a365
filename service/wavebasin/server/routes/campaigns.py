"""Campaigns: reading a matrix, working through its tests, and its table and report."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, File, Form, Query, Request, Response, UploadFile
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse

from wavebasin.files.export.campaign import XLSX, campaign_columns, plain_columns, workbook_bytes
from wavebasin.files.export.csv import table_bytes
from wavebasin.files.matrix import MatrixOptions, read_matrix
from wavebasin.model.base import parse
from wavebasin.model.campaign import (
    Acceptance,
    Campaign,
    CampaignChange,
    CampaignList,
    CampaignRequest,
    DepthReached,
    Matrix,
    MoreTests,
    RepeatRequest,
)
from wavebasin.model.errors import ConflictError, InputError
from wavebasin.model.run import Run
from wavebasin.model.scale import FroudeScale
from wavebasin.model.wall_time import zone_named
from wavebasin.planning.campaign import warnings_of, with_depths
from wavebasin.server.campaigns.desk import CampaignDesk
from wavebasin.server.long_work import in_background, in_child
from wavebasin.server.routes.deps import ServiceDep, TimeZone
from wavebasin.server.routes.downloads import offered_as
from wavebasin.server.routes.runs import get_correction

router = APIRouter(prefix="/campaigns", tags=["campaigns"])


async def _desk(request: Request) -> CampaignDesk:
    desk: CampaignDesk = request.app.state.campaigns
    return desk


Desk = Annotated[CampaignDesk, Depends(_desk)]
OtherScale = Annotated[
    FroudeScale | None, Query(description="Default: the campaign's. 1 leaves the prototype out.")
]
InPlaceOfBlank = Annotated[float | None, Form(gt=0, le=1e6, description="Where a row gives none.")]


@router.post("/matrix")
async def check_matrix(
    service: ServiceDep,
    file: Annotated[UploadFile | None, File(description="CSV, other text, or a workbook.")] = None,
    text: Annotated[str, Form(description="In place of a file.")] = "",
    scale: Annotated[FroudeScale | None, Form()] = None,
    prototype: Annotated[bool, Form(description="Its values are the prototype's.")] = False,
    duration_s: InPlaceOfBlank = None,
    k_r_below: InPlaceOfBlank = None,
    height_within: InPlaceOfBlank = None,
) -> Matrix:
    """Read a test matrix, and check it against the array. Nothing is stored."""
    if file and text:
        raise InputError("Give the matrix as a file or as text, and not both.")
    content = await file.read() if file else text.encode(errors="replace")
    limits = {"k_r_below": k_r_below, "height_within": height_within}
    options = MatrixOptions(scale, prototype, duration_s, parse(Acceptance, limits, "the limits"))

    def work() -> Matrix:
        tests, warnings = read_matrix(content, options)
        tests = with_depths(tests)
        return Matrix(
            tests=tests, test_warnings=warnings_of(service.basin, tests), warnings=warnings
        )

    return await in_background(work)


@router.post("", status_code=201)
async def create_campaign(request: CampaignRequest, desk: Desk, service: ServiceDep) -> Campaign:
    """Make a campaign from tests at model scale. Read their `warnings` before you start it."""
    tests = with_depths(request.tests)
    warnings = await run_in_threadpool(warnings_of, service.basin, tests)
    return desk.view(desk.create(request, tests, warnings))


@router.get("")
async def list_campaigns(desk: Desk) -> CampaignList:
    """List the campaigns."""
    return CampaignList(campaigns=desk.listed())


@router.get("/{campaign_id}")
async def get_campaign(campaign_id: str, desk: Desk) -> Campaign:
    """Get a campaign: its state, what it waits for, and each test with its verdict."""
    return desk.view(campaign_id)


@router.patch("/{campaign_id}")
async def change_campaign(campaign_id: str, change: CampaignChange, desk: Desk) -> Campaign:
    """Change a campaign's `name`, `notes`, `scale`, `zero`, `rest_s` or `start_by`."""
    desk.change(campaign_id, change)
    return desk.view(campaign_id)


@router.delete("/{campaign_id}")
async def delete_campaign(campaign_id: str, desk: Desk) -> CampaignList:
    """Delete a campaign, but keep its runs. The answer lists the campaigns that are left."""
    desk.delete(campaign_id)
    return CampaignList(campaigns=desk.listed())


@router.post("/{campaign_id}/tests")
async def add_tests(campaign_id: str, more: MoreTests, desk: Desk, service: ServiceDep) -> Campaign:
    """Add tests at the end of the queue."""
    tests = with_depths(more.tests, desk.store.get(campaign_id).tests[-1].depth_m)
    desk.add(campaign_id, tests, await run_in_threadpool(warnings_of, service.basin, tests))
    return desk.view(campaign_id)


@router.post("/{campaign_id}/start")
async def start_campaign(campaign_id: str, desk: Desk, service: ServiceDep) -> Campaign:
    """Start the campaign, or continue it after a pause. The request is safe to repeat."""
    queued = [test for test in desk.store.get(campaign_id).tests if test.state == "queued"]
    found = await run_in_threadpool(warnings_of, service.basin, queued)  # gauges may have moved
    desk.warn(campaign_id, {test.number: told for test, told in zip(queued, found, strict=True)})
    if (campaign := desk.store.get(campaign_id)).state != "finished":
        desk.queue.start(campaign)
    return desk.view(campaign_id)


@router.post("/{campaign_id}/pause")
async def pause_campaign(campaign_id: str, desk: Desk) -> Campaign:
    """Pause the campaign.

    A test that is running continues to its end. A test that is only armed returns to the queue.
    """
    desk.queue.pause(desk.store.get(campaign_id))
    desk.queue.advance()
    return desk.view(campaign_id)


@router.post("/{campaign_id}/go")
async def begin_test(
    campaign_id: str,
    desk: Desk,
    force: Annotated[bool, Query(description="Wait neither for calm water nor the zero.")] = False,
) -> Run:
    """Begin the armed test, and get its run.

    While that run is open, a repeated request gives the same run. `force=true` waits neither for
    calm water nor for the zeroing.
    """
    return desk.queue.go(desk.store.get(campaign_id), force)


@router.post("/{campaign_id}/depth")
async def reach_depth(
    campaign_id: str, desk: Desk, reached: DepthReached | None = None
) -> Campaign:
    """Confirm that the water stands at the next test's depth.

    The set-up takes that depth, and the campaign continues.
    """
    desk.reach_depth(campaign_id, reached or DepthReached())
    return desk.view(campaign_id)


@router.post("/{campaign_id}/tests/{number}/skip")
async def skip_test(campaign_id: str, number: int, desk: Desk) -> Campaign:
    """Skip a test.

    Tests count from 1. If the test is running, its run is stopped and does not count.
    """
    desk.skip(campaign_id, number)
    return desk.view(campaign_id)


@router.post("/{campaign_id}/tests/{number}/repeat")
async def repeat_test(
    campaign_id: str,
    number: int,
    desk: Desk,
    service: ServiceDep,
    request: RepeatRequest | None = None,
) -> Campaign:
    """Queue a test again. Its earlier runs stay stored."""
    request, gains = request or RepeatRequest(), None
    if request.corrected:
        run, array = desk.run_to_correct(campaign_id, number), desk.store.get(campaign_id).array
        found = await get_correction(run, service, array, request.aim)
        if not any(found.trusted):
            raise ConflictError(" ".join(["Its run gives no correction.", *found.warnings]))
        gains = found.gains
    desk.repeat(campaign_id, number, gains, request.start)
    return desk.view(campaign_id)


@router.get(
    "/{campaign_id}/table",
    response_class=Response,
    responses={200: {"content": {"text/csv": {}, XLSX: {}, "application/json": {}}}},
)
async def get_campaign_table(
    campaign_id: str,
    desk: Desk,
    format: Literal["csv", "xlsx", "json"] = "csv",
    scale: OtherScale = None,
) -> Response:
    """Download the table, with a row for each test.

    `format` is `csv`, `xlsx` or `json`. The JSON has a list of values for each column.
    """
    campaign, rows = desk.with_rows(campaign_id)

    def work() -> Response:
        columns = campaign_columns(rows, _scale_of(campaign, scale))
        if format == "json":
            return JSONResponse(plain_columns(columns))
        offer = offered_as(campaign.title, f".{format}")
        if format == "xlsx":
            return Response(workbook_bytes(columns), media_type=XLSX, headers=offer)
        return Response(table_bytes(columns), media_type="text/csv", headers=offer)

    return await in_background(work)


@router.get("/{campaign_id}/report", response_class=HTMLResponse)
async def get_campaign_report(
    campaign_id: str, desk: Desk, scale: OtherScale = None, time_zone: TimeZone = None
) -> str:
    """Get the campaign's report as one HTML page."""
    campaign, rows = desk.with_rows(campaign_id)

    def render() -> str:
        from wavebasin.files.report.campaign import render_campaign_report

        return in_child(
            render_campaign_report,
            campaign,
            rows,
            _scale_of(campaign, scale),
            zone_named(time_zone),
        )

    return await in_background(render)


def _scale_of(campaign: Campaign, asked: float | None) -> float | None:
    return None if asked == 1 else asked or campaign.scale
