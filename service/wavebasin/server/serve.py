"""The server process."""

import asyncio
import contextlib
import logging
import socket
from collections.abc import Generator
from typing import Any

import uvicorn
from fastapi import FastAPI

from wavebasin.model.basin import Basin
from wavebasin.pipeline.process import Stop
from wavebasin.server.access.guard import listener_options
from wavebasin.server.access.listener import address, listen
from wavebasin.server.app import create_app
from wavebasin.server.live.stream_protocol import StreamProtocol
from wavebasin.server.service import Service

log = logging.getLogger(__name__)


class _Uvicorn(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Generator[None, None, None]:
        """`Stop` has them."""
        yield


def serve(basin: Basin, stop: Stop) -> None:
    options = listener_options(basin)
    with listen(basin) as listener, contextlib.closing(Service(basin)) as service:
        config = uvicorn_config(create_app(service), options)
        asyncio.run(_run(_Uvicorn(config), listener, service, stop))


def uvicorn_config(app: FastAPI, tls_options: dict[str, Any]) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws=StreamProtocol,
        ws_max_size=4096,
        ws_per_message_deflate=False,  # it would compress each message once for each client
        timeout_keep_alive=75,
        timeout_graceful_shutdown=2,
        **tls_options,
    )


async def _run(server: _Uvicorn, listener: socket.socket, service: Service, stop: Stop) -> None:
    log.info("The dashboard is at %s", address(service.basin, listener.getsockname()[1]))
    working = asyncio.create_task(service.run())
    serving = asyncio.create_task(server.serve([listener]))
    while not (stop.requested or working.done() or serving.done()):
        await asyncio.sleep(0.05)
    server.should_exit = True
    await serving
    working.cancel()
    service.link.close()  # before the loop to which it hands its news
    if not stop.requested:
        raise SystemExit("The server has lost the bus.")
