"""What the benchmarks of the running system share. All their traffic stays on loopback."""

import argparse
import contextlib
import re
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
import zmq

from tests.system.harness import System
from wavebasin.bus.node import free_base_port
from wavebasin.bus.wire import TOPIC, parse_page
from wavebasin.model.messages import PROCESSES

REGULAR = {"kind": "regular", "period_s": 1.3, "height_m": 0.04}
_POSITIONS_M = (6.0, 6.17, 6.45, 6.95, 7.6, 7.9, 8.5, 9.3)
# Searching costs a client far less than parsing, and the clients share the server's cores.
_WINDOW = re.compile(rb'"array":"(\w+)"[^{]*?"t_end_s":([-+.\de]+)')


def is_full(description: str, full: str) -> bool:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--full", action="store_true", help=full)
    return parser.parse_args().full


def basin_text(arrays: int, gauges: int, rate_hz: float, tables: str = "") -> str:
    """So many parallel arrays of so many gauges, on the simulator."""
    text = f"[basin]\ndepth_m = 1.2\nlength_m = 14\n[acquisition]\nsample_rate_hz = {rate_hz}\n"
    for row in range(arrays):
        names = [f"G{row}_{number}" for number in range(gauges)]
        for name, x_m in zip(names, _POSITIONS_M, strict=False):
            text += f'[[gauges]]\nname = "{name}"\nx_m = {x_m}\ny_m = {row}\n'
        text += f'[[arrays]]\nname = "A{row}"\ngauges = {names}\n'
    return text + tables


@contextlib.contextmanager
def running(text: str) -> Iterator[System]:
    """`wavebasin up`, with the first port of its bus as `.base_port`."""
    port = free_base_port()
    with (
        tempfile.TemporaryDirectory() as folder,
        System(Path(folder), f"{text}\n[bus]\nbase_port = {port}\n") as system,
    ):
        system.base_port = port
        yield system


def processes_of(system: System) -> dict[str, psutil.Process]:
    system.wait_for(lambda: all(p["alive"] for p in system.get("/status")["processes"]))
    return {name: psutil.Process(system.pid(name)) for name in PROCESSES}


def stream_url(system: System, topics: str) -> str:
    return f"{system.url.replace('http', 'ws', 1)}/api/v1/stream?topics={topics}"


def window_of(message: bytes) -> tuple[bytes, bytes] | None:
    """The array and end time that identify the result in a message of the stream."""
    if not message.startswith(b'{"type":"reflection"'):
        return None
    return _WINDOW.search(message).groups()


@contextlib.contextmanager
def tapped(system: System, process: str, every_s: float = 2) -> Iterator[list]:
    """The pages that a process publishes meanwhile, fetched seldom so as not to compete with it."""
    pages, done = [], threading.Event()
    with zmq.Context() as context, context.socket(zmq.SUB) as sock:
        sock.rcvhwm = 0
        sock.subscribe(TOPIC)
        sock.connect(f"tcp://127.0.0.1:{system.base_port + 2 * PROCESSES.index(process)}")
        if not sock.poll(60_000):
            raise SystemExit(f"The {process} publishes nothing.")

        def fetch() -> None:
            last = False
            while not last:
                last = done.wait(every_s)
                while sock.poll(0):
                    pages.append(parse_page(sock.recv_multipart()[1:]))

        fetcher = threading.Thread(target=fetch)
        fetcher.start()
        try:
            yield pages
        finally:
            time.sleep(0.2)
            done.set()
            fetcher.join()


def read_times(worker_pages: list) -> dict[tuple[bytes, bytes], float]:
    """For each window, when the driver had read the frame that completed it."""
    return {key: page.unix_s for page in worker_pages for key in _WINDOW.findall(page.payload)}


_EPOCH_S = time.time() - time.monotonic()


def now_s() -> float:
    """The clock that the driver stamps frames with: a step of the wall clock does not move it."""
    return _EPOCH_S + time.monotonic()
