"""What the routes share."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, TypeVar

from fastapi import Depends, Query
from starlette.requests import HTTPConnection

from wavebasin.model import scale
from wavebasin.model.run import Run
from wavebasin.server.service import Service

T = TypeVar("T")
_BACKGROUND = ThreadPoolExecutor(2, thread_name_prefix="background")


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


async def in_background(work: Callable[[], T]) -> T:
    """Long work, two jobs at a time, so that neither the live display nor memory suffers."""
    return await asyncio.get_running_loop().run_in_executor(_BACKGROUND, work)
