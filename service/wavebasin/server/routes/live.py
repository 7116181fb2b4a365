"""The state of the basin now."""

from typing import Annotated

from fastapi import APIRouter, Query, Response, WebSocket

from wavebasin.model.alarm import Interlock
from wavebasin.model.api import BasinInfo, ElevationList, Reflection, Results, Status, Topic
from wavebasin.model.base import choices, nearest
from wavebasin.model.set_up import SetUpChange
from wavebasin.server.routes.deps import ArrayName, ServiceDep

router = APIRouter(tags=["live"])

_POLICY_VIOLATION = 1008


@router.get("/status")
async def get_status(service: ServiceDep) -> Status:
    """Get the state of the service.

    It covers the source, its clock, the age of the data, the motion of the water, the open run and
    the processes.
    """
    return service.status()


@router.get("/interlock")
async def get_interlock(service: ServiceDep) -> Interlock:
    """Ask whether the wavemaker may go on.

    The answer is `{ok, reasons, run_id}`. The interlock protects models, and is no safety device
    for people.
    """
    return service.interlock()


@router.get("/basin")
async def get_basin(service: ServiceDep) -> BasinInfo:
    """Get the geometry and the analysis settings that are in force."""
    return BasinInfo.of(service.basin, service.basin_file)


@router.patch("/basin")
async def change_basin(change: SetUpChange, service: ServiceDep) -> BasinInfo:
    """Change the depth, the length or the positions of gauges between runs.

    The change is kept after a restart.
    """
    service.change_set_up(change)
    return BasinInfo.of(service.basin, service.basin_file)


@router.get("/reflection")
async def get_reflection(
    service: ServiceDep,
    array: ArrayName = None,
    wait_s: Annotated[float, Query(ge=0, le=60, description="For the next window.")] = 0,
) -> Reflection:
    """Get the latest result of each array, as `{"arrays": [...]}`.

    Trust a result only if it is `valid` and not `stale`. `array` picks one array, and `wait_s`
    waits up to that long for the next window.
    """
    if wait_s:
        await service.results.wait_for_next(array, wait_s)
    return service.results.reflection(array)


@router.get("/elevations")
async def get_elevations(service: ServiceDep) -> ElevationList:
    """Get the incident and reflected elevations of each array over the last 30 s."""
    return ElevationList(arrays=await service.elevations.recent())


@router.get("/reflection/recent", response_model=Results)
async def get_recent(service: ServiceDep, array: ArrayName = None) -> Response:
    """Get one result a second for the last 10 minutes of the run, without the data for plots."""
    return Response(service.results.recent_json(array), media_type="application/json")


@router.websocket("/stream")
async def stream(
    socket: WebSocket, service: ServiceDep, topics: str = "reflection,alarm,status,run,interlock"
) -> None:
    await socket.accept()
    wanted = set(topics.split(","))
    for unknown in wanted - set(choices(Topic)):
        reason = f"Unknown topic. {nearest(unknown, choices(Topic))}"
        return await socket.close(_POLICY_VIOLATION, reason)
    return await service.hub.serve(socket, wanted, service.greeting(wanted))
