"""The server process."""

import asyncio
import contextlib
import logging
import mimetypes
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
        """Leave the signals alone: `Stop` handles them."""
        yield


def serve(basin: Basin, stop: Stop) -> None:
    _use_standard_media_types()
    options = listener_options(basin)
    with listen(basin) as listener, contextlib.closing(Service(basin)) as service:
        config = uvicorn_config(create_app(service), options)
        # The default loop of Windows closes a listener for good after one reset during accept.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(_run(_Uvicorn(config), listener, service, stop))


def _use_standard_media_types() -> None:
    """The registry of Windows often calls `.js` plain text, which a browser then will not run."""
    for suffix, media_type in mimetypes.MimeTypes().types_map[True].items():
        mimetypes.add_type(media_type, suffix)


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
