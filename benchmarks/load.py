"""64 gauges at 1 kHz, recorded, under 50 WebSocket clients and 100 REST requests a second.

Each client takes all that a dashboard takes. Five never read, and are replaced when the server
drops them. Requests share 20 connections and are timed from when they were due, so waiting counts.
The clients run on the same cores as the service.
"""

import asyncio
import contextlib
import itertools
import json
import re
import socket
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable
from urllib.parse import urlsplit

import numpy as np
from websockets.asyncio.client import connect
from websockets.client import ClientProtocol
from websockets.exceptions import ConnectionClosed
from websockets.uri import parse_uri

from benchmarks import rig
from benchmarks.common import machine, print_table, verdict
from wavebasin.store.stored_run import open_run

RATE_HZ, READERS, STALLERS, CALLERS, REQUESTS_PER_S = 1000, 45, 5, 20, 100
TOPICS = "reflection,alarm,status,run,traces"
PATHS = ("/reflection?array=A0", "/status", "/reflection", "/alarms", "/runs?limit=10")


class Crowd:
    def __init__(self, system: rig.System, seconds: float) -> None:
        self._seconds, self._address = seconds, ("127.0.0.1", urlsplit(system.url).port)
        self._url = rig.stream_url(system, TOPICS)
        self.heard: list[dict[tuple[bytes, bytes], float]] = [{} for _ in range(READERS)]
        self.request_s: list[float] = []
        self.answers: Counter[int] = Counter()
        self.stallers = 0

    async def run(self) -> None:
        async with contextlib.AsyncExitStack() as exits:
            streams = [await exits.enter_async_context(self._connect()) for _ in self.heard]
            work = [*map(self._read, streams, self.heard), self._stall(exits)]
            tasks = [asyncio.create_task(part) for part in work]
            await asyncio.sleep(1)
            self.start_s = rig.now_s()
            await self.request()
            self.end_s = rig.now_s()
            await asyncio.sleep(3)  # for what is under way
            tasks[-1].cancel()
            await asyncio.gather(*(stream.close() for stream in streams))

    def _connect(self) -> connect:
        return connect(self._url, compression=None, proxy=None)

    async def _read(self, stream, heard: dict) -> None:
        with contextlib.suppress(ConnectionClosed):
            while True:
                if window := rig.window_of(await stream.recv(decode=False)):
                    heard[window] = rig.now_s()

    async def _stall(self, exits: contextlib.AsyncExitStack) -> None:
        get = await exits.enter_async_context(self._calling())
        while True:
            connected = json.loads((await get("/status"))[1])["stream_clients"]
            for _ in range(min(READERS + STALLERS - connected, STALLERS)):
                sock = exits.enter_context(socket.socket())
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
                sock.connect(self._address)
                sock.sendall(ClientProtocol(parse_uri(self._url)).connect().serialize())
                self.stallers += 1
            await asyncio.sleep(2)

    async def request(self) -> None:
        start_s, count = time.monotonic(), round(self._seconds * REQUESTS_PER_S)
        turns = zip(range(count), itertools.cycle(PATHS))

        async def caller() -> None:
            async with self._calling() as get:
                for number, path in turns:
                    due_s = start_s + number / REQUESTS_PER_S
                    await asyncio.sleep(due_s - time.monotonic())
                    self.answers[(await get(path))[0]] += 1
                    self.request_s.append(time.monotonic() - due_s)

        await asyncio.gather(*(caller() for _ in range(CALLERS)))

    @contextlib.asynccontextmanager
    async def _calling(self) -> AsyncIterator[Callable]:
        """Bare HTTP, since a library would cost the clients more than the server spends."""
        reader, writer = await asyncio.open_connection(*self._address)

        async def get(path: str) -> tuple[int, bytes]:
            writer.write(f"GET /api/v1{path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            async with asyncio.timeout(60):
                head = await reader.readuntil(b"\r\n\r\n")
                length = int(re.search(rb"(?i)content-length: (\d+)", head)[1])
                return int(head.split()[1]), await reader.readexactly(length)

        with contextlib.closing(writer):
            yield get


def missing_samples(system: rig.System, run_id: str, seconds: float) -> int:
    """From the file itself: its holes, and what it falls short of the time that passed."""
    stored = open_run(system.run_file(run_id))
    holes = sum(int(np.isnan(page.samples).any(axis=0).sum()) for page in stored.pages())
    return holes + max(round(seconds * RATE_HZ) - stored.span[1], 0)


def main() -> None:
    seconds = 600 if rig.is_full(__doc__, "for 10 minutes, not 40 s") else 40
    with rig.running(rig.basin_text(8, 8, RATE_HZ)) as system:
        processes = rig.processes_of(system)
        run = system.post("/runs", {"waves": rig.REGULAR})
        system.wait_for(lambda: system.get(f"/runs/{run['id']}")["state"] == "running")
        began_s = time.monotonic()
        system.valid_result(lambda result: result["run_id"] == run["id"])
        crowd = Crowd(system, seconds)
        for process in processes.values():
            process.cpu_percent()
        with rig.tapped(system, "worker", every_s=0.5) as pages:
            asyncio.run(crowd.run())
        use = [(n, p.cpu_percent(), p.memory_info().rss / 1e6) for n, p in processes.items()]
        status, lasted_s = system.get("/status"), time.monotonic() - began_s
        time.sleep(1)  # a frame is on its way
        system.post(f"/runs/{run['id']}/stop", {})
        system.wait_for(lambda: system.get(f"/runs/{run['id']}")["state"] == "finished", 600)
        missing = missing_samples(system, run["id"], lasted_s)

    due = {w: at for w, at in rig.read_times(pages).items() if crowd.start_s < at < crowd.end_s}
    delays = [heard[w] - at for heard in crowd.heard for w, at in due.items() if w in heard]
    print(f"{machine()}; {seconds} s")
    print_table(("Process", "CPU, % of a core", "Memory, MB"), use)
    print_table(
        ("Latency", "Count", "Median, ms", "99th percentile, ms", "Longest, ms"),
        (
            (name, len(times), *np.percentile(times, (50, 99, 100)) * 1000)
            for name, times in (("Frame to client", delays), ("REST request", crowd.request_s))
        ),
    )
    print(f"Stalled clients: {crowd.stallers} came, {status['stalled_clients']} were reported")
    print(f"The wall clock stepped by {time.time() - rig.now_s():.2f} s meanwhile")
    print(f"Answers: {dict(crowd.answers)}")
    verdict("Samples missing from the run's file", missing, at_most=0)
    verdict("Results that a reading client missed", READERS * len(due) - len(delays), at_most=0)
    verdict("Requests that failed", crowd.answers.total() - crowd.answers[200], at_most=0)


if __name__ == "__main__":
    main()
