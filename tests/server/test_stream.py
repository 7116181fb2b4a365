"""The stream's hub, behind the server's own listener settings."""

import asyncio
import contextlib
import socket
import ssl

import pytest
import uvicorn
from fastapi import FastAPI, WebSocket
from websockets.asyncio.client import connect
from websockets.client import ClientProtocol
from websockets.uri import parse_uri

from wavebasin.model.basin import Basin
from wavebasin.server.access.guard import listener_options
from wavebasin.server.access.listener import listen
from wavebasin.server.access.tls import CERTIFICATE, create_certificate
from wavebasin.server.live import stream, stream_protocol
from wavebasin.server.serve import uvicorn_config


@contextlib.asynccontextmanager
async def serving(basin, hub):
    app = FastAPI()

    @app.websocket("/")
    async def route(websocket: WebSocket):
        await websocket.accept()
        await hub.serve(websocket, {"reflection"}, [])

    server = uvicorn.Server(uvicorn_config(app, listener_options(basin)))
    with listen(basin) as listener:
        task = asyncio.create_task(server.serve([listener]))
        try:
            yield server.server_state.connections, listener.getsockname()
        finally:
            server.should_exit = True
            await task


def frozen_client(address, trust):
    sock = socket.socket()
    sock.settimeout(60)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    sock.connect(address)
    sock = trust.wrap_socket(sock, server_hostname=address[0]) if trust else sock
    sock.sendall(ClientProtocol(parse_uri("ws://127.0.0.1/")).connect().serialize())
    return sock


@pytest.mark.parametrize("tls", [False, True], ids=["plain", "tls"])
def test_a_frozen_client_is_cut_off_and_a_reading_one_goes_on(tls, tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "STALLED_S", 0.2)
    monkeypatch.setattr(stream_protocol, "CLOSE_S", 0.2)
    server = {"port": 0, "tls": tls}
    basin = Basin(basin={"depth_m": 1}, gauges=[{"name": "A", "x_m": 1}], server=server)
    basin, hub, trust = basin.located_in(tmp_path), stream.Hub(), None
    if tls:
        create_certificate(tmp_path / "secrets", basin.server)
        trust = ssl.create_default_context(cafile=tmp_path / "secrets" / CERTIFICATE)

    async def run():
        async with (
            asyncio.timeout(20),  # before the pings or TLS give up by themselves
            serving(basin, hub) as (connections, address),
            connect(f"ws{'s' * tls}://127.0.0.1:{address[1]}", ssl=trust, proxy=None) as reader,
        ):

            async def publish():
                hub.publish("reflection", "1" * 100_000)
                assert len(await reader.recv()) > 100_000
                hub.drop_stalled()

            with await asyncio.to_thread(frozen_client, address, trust) as frozen:
                while not hub.stalled:
                    await publish()
                # It is reset, though it has still read nothing.
                while not frozen.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                    await asyncio.sleep(0.01)
                while len(connections) > 1:
                    await asyncio.sleep(0.01)
                assert (len(connections), len(hub), hub.stalled) == (1, 1, 1)
                await publish()

    asyncio.run(run())
