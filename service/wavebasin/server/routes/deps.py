"""What the routes share."""

from typing import Annotated

from fastapi import Depends, Query
from starlette.requests import HTTPConnection

from wavebasin.model import scale
from wavebasin.model.run import Run
from wavebasin.server.service import Service


async def _service(connection: HTTPConnection) -> Service:
    service: Service = connection.app.state.service
    return service


ServiceDep = Annotated[Service, Depends(_service)]


async def _run(run_id: str, service: ServiceDep) -> Run:
    return service.runs.get(run_id)


RunDep = Annotated[Run, Depends(_run)]
Offset = Annotated[int, Query(ge=0, le=2**40)]
ArrayName = Annotated[str | None, Query(max_length=100, description="Default: all arrays.")]
TimeZone = Annotated[
    str | None, Query(max_length=100, description="Such as Europe/Oslo. Default: the server's own.")
]
FroudeScale = Annotated[
    scale.FroudeScale | None, Query(description="25 or 1:25 adds the prototype values at 1:25.")
]
