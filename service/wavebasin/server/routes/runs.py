"""Starting, stopping and listing runs, and planning them."""

import contextlib
from typing import Annotated, Literal

from fastapi import APIRouter, Header, Query, Response
from fastapi.concurrency import run_in_threadpool

from wavebasin.analysis.derived.correction import correction, summary_of
from wavebasin.analysis.derived.paddle import paddle, paddle_channel
from wavebasin.model.api import ComponentList, RunPage
from wavebasin.model.components import components
from wavebasin.model.correction import Aim, Correction, Paddle
from wavebasin.model.errors import ConflictError, InputError
from wavebasin.model.frame import RunId
from wavebasin.model.plan import Plan, PlanRequest
from wavebasin.model.run import Run, RunRequest
from wavebasin.offline.stored import as_counted, run_window
from wavebasin.planning import make_plan, run_warnings
from wavebasin.server.long_work import in_background
from wavebasin.server.routes.deps import Offset, RunDep, ServiceDep
from wavebasin.server.routes.downloads import components_csv, offered_as
from wavebasin.store.run_filter import RunFilter

router = APIRouter(tags=["runs"])

FrontArray = Annotated[
    str | None, Query(max_length=100, description="Default: the first that is not behind a model.")
]


@router.post("/runs", status_code=201)
async def start_run(
    service: ServiceDep,
    request: RunRequest | None = None,
    idempotency_key: Annotated[str | None, Header(min_length=1, max_length=200)] = None,
) -> Run:
    """Start a run.

    `name`, `notes`, `tags`, `waves`, `gains` and `duration_s` are all optional. Read the `warnings`
    of the answer. A repeated request gives the same run while that run is open, or at any time if
    it has the same `Idempotency-Key` header.
    """
    request = request or RunRequest()
    warnings = await run_in_threadpool(run_warnings, service.basin, request.waves)
    return service.start_run(request, idempotency_key, warnings)


@router.post("/runs/{run_id}/stop")
async def stop_run(
    run: RunDep,
    service: ServiceDep,
    wait_s: Annotated[float, Query(ge=0, le=60, description="For the summary.")] = 0,
) -> Run:
    """End a run.

    Its state is `finishing` until its `summary` is stored, and `wait_s` waits up to that long for
    the summary. The request is safe to repeat.
    """
    service.runs.stop(run.id)
    return await service.runs.once_stored(run.id, wait_s)


@router.get("/runs")
async def list_runs(
    service: ServiceDep,
    q: Annotated[str, Query(max_length=200, description="Words in the name, notes or tags.")] = "",
    tag: Annotated[str | None, Query(max_length=100)] = None,
    deleted: Annotated[bool, Query(description="The runs in the bin.")] = False,
    id: Annotated[list[RunId] | None, Query(max_length=500, description="Only these.")] = None,
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
) -> RunPage:
    """List the runs, newest first.

    `q` searches their names, notes and tags, and `deleted=true` lists the bin.
    """
    runs, total = service.runs.listed(RunFilter(q, tag, deleted, tuple(id or ())), offset, limit)
    return RunPage(runs=runs, total=total, offset=offset, limit=limit)


@router.get("/runs/{run_id}")
async def get_run(run: RunDep) -> Run:
    """Get one run, with its `summary` once it has finished."""
    return run


@router.get("/runs/{run_id}/correction")
async def get_correction(
    run: RunDep,
    service: ServiceDep,
    array: FrontArray = None,
    aim: Annotated[
        Aim, Query(description="`incident` makes up for re-reflection too.")
    ] = "wavemaker",
) -> Correction:
    """Get the gains, by frequency, that bring the wavemaker's waves to this run's target."""

    def work() -> Correction:
        window = None
        if run.waves and run.summary:
            with contextlib.suppress(InputError):  # the summary outlasts a file that was moved
                window = run_window(
                    as_counted(service.runs.stored(run)), summary_of(run, array).array
                )
        return correction(run, array, window, aim)

    return await in_background(work)


@router.get("/runs/{run_id}/paddle")
async def get_paddle(
    run: RunDep,
    service: ServiceDep,
    array: FrontArray = None,
    channel: Annotated[
        str | None, Query(max_length=100, description="Default: one with `paddle` in its name.")
    ] = None,
    hinge_m: Annotated[float, Query(ge=0, le=100, description="A flap's, above the bed.")] = 0,
) -> Paddle:
    """Get the paddle's measured transfer function beside Biésel's, and its re-reflection."""

    def work() -> Paddle:
        result, stored = summary_of(run, array), as_counted(service.runs.stored(run))
        recorded = paddle_channel(stored.basin, channel)
        return paddle(run, result, run_window(stored, result.array), recorded, hinge_m)

    return await in_background(work)


@router.get(
    "/runs/{run_id}/components",
    response_model=ComponentList,
    responses={200: {"content": {"text/csv": {}}}},
)
def get_components(
    run: RunDep, service: ServiceDep, format: Literal["json", "csv"] = "json"
) -> ComponentList | Response:
    """Get the wave components that a wavemaker must play for this run, with the gains applied."""
    if run.waves is None:
        raise ConflictError("This run declared no waves, so it has no components.")
    depth_m = None
    if run.waves.is_transient:
        early = service.runs.is_yet_to_be_stored(run)
        depth_m = (service.basin if early else service.runs.stored(run).basin).basin.depth_m
    rows = components(run.waves, run.gains, depth_m).rows()
    if format == "json":
        return ComponentList(components=rows)
    offer = offered_as(f"{run.name or run.id} components", ".csv")
    return Response(components_csv(rows), media_type="text/csv", headers=offer)


@router.post("/plan", tags=["planning"])
async def plan(request: PlanRequest, service: ServiceDep) -> Plan:
    """Plan a test: gauge spacing, fronts, basin modes and kinematics.

    Values that the request leaves out come from the running basin.
    """
    return await in_background(lambda: make_plan(request, service.basin))
