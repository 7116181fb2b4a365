"""The yardstick for latency: ZeroMQ to WebSocket over the same hops as ours, doing no work."""

import asyncio
import struct
import time

import zmq
from websockets.asyncio.server import broadcast, serve

_TIME = struct.Struct("d")


def _socket(kind: int, port: int) -> zmq.Socket:
    sock = zmq.Context.instance().socket(kind)
    if kind == zmq.SUB:
        sock.subscribe(b"")
    (sock.connect if kind == zmq.SUB else sock.bind)(f"tcp://127.0.0.1:{port}")
    return sock


def source(port: int, frame_bytes: int, frames_per_s: float) -> None:
    out, frame = _socket(zmq.PUB, port), bytes(frame_bytes)
    while True:
        time.sleep(1 / frames_per_s)
        out.send_multipart([_TIME.pack(time.time()), frame])


def middle(port: int, result_bytes: int) -> None:
    frames, out = _socket(zmq.SUB, port), _socket(zmq.PUB, port + 1)
    while True:
        (sent_s,) = _TIME.unpack(frames.recv_multipart()[0])
        out.send(repr(sent_s).encode().ljust(result_bytes))


def end(port: int) -> None:
    async def run() -> None:
        results, loop = _socket(zmq.SUB, port + 1), asyncio.get_running_loop()
        async with serve(
            lambda client: client.wait_closed(), "127.0.0.1", port + 2, compression=None
        ) as server:
            descriptor = results.get(zmq.FD)

            def forward() -> None:
                while results.get(zmq.EVENTS) & zmq.POLLIN:
                    broadcast(server.connections, results.recv().decode())

            loop.add_reader(descriptor, forward)
            forward()
            await server.serve_forever()

    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(run())
