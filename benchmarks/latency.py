"""From a frame to its result at a WebSocket client, beside a bare relay with the same hops.

Ours is `wavebasin up` on 5 gauges at 64 Hz, recording a run of regular waves. Its clock starts
when the driver has read the samples, just before it publishes them. The two take turns.
"""

import contextlib
import multiprocessing
import time
from collections.abc import Iterator
from statistics import mean, median

import numpy as np
from websockets.sync.client import connect

from benchmarks import relay, rig
from benchmarks.common import machine, print_table, verdict
from wavebasin.bus.node import free_base_port

RESULTS_PER_S = 10
TABLES = f"""
[analysis]
results_per_s = {RESULTS_PER_S}
[acquisition.sim]
head_start_s = 60
waves = {{ kind = "regular", period_s = 1.3, height_m = 0.04 }}
"""


def listen(url: str, seconds: float) -> list[tuple[float, bytes]]:
    """Each message with its time of arrival, after the first few."""
    with connect(url, compression=None, proxy=None) as stream:
        heard, end_s = [], time.time() + seconds
        while time.time() < end_s:
            message = stream.recv(30, decode=False)
            heard.append((time.time(), message))
    return heard[3:]


def ours(seconds: float) -> tuple[list[float], int, int]:
    """The delays, and the sizes of a frame and of a result."""
    with rig.running(rig.basin_text(1, 5, 64, TABLES)) as system:
        system.valid_result(lambda result: result["t_end_s"] > 58)
        with rig.tapped(system, "driver") as frames:
            pass
        with rig.tapped(system, "worker", every_s=seconds + 60) as pages:
            heard = listen(rig.stream_url(system, "reflection"), seconds)
    if not all(b'"valid":true' in message for _, message in heard):
        raise SystemExit("Some results were invalid, so they were too cheap to count.")
    read_s = rig.read_times(pages)
    delays = [at_s - read_s[rig.window_of(message)] for at_s, message in heard]
    return delays, sum(map(len, frames[0].parts())), round(mean(len(m) for _, m in heard))


@contextlib.contextmanager
def relaying(frame_bytes: int, result_bytes: int) -> Iterator[str]:
    port, spawn = free_base_port(), multiprocessing.get_context("spawn")
    hops = [
        spawn.Process(target=relay.source, args=(port, frame_bytes, 20), daemon=True),
        spawn.Process(target=relay.middle, args=(port, result_bytes), daemon=True),
        spawn.Process(target=relay.end, args=(port,), daemon=True),
    ]
    for hop in hops:
        hop.start()
    try:
        for _ in range(600):
            with contextlib.suppress(OSError), connect(f"ws://127.0.0.1:{port + 2}", proxy=None):
                break
            time.sleep(0.1)
        yield f"ws://127.0.0.1:{port + 2}"
    finally:
        for hop in hops:
            hop.kill()
            hop.join()


def main() -> None:
    rounds, seconds = (3, 20) if rig.is_full(__doc__, "3 rounds of 20 s, not 1 of 10") else (1, 10)
    delays = {"wavebasin": [], "bare relay": []}
    for _ in range(rounds):
        measured, *sizes = ours(seconds)
        delays["wavebasin"] += measured
        with relaying(*sizes) as url:
            delays["bare relay"] += [at_s - float(sent) for at_s, sent in listen(url, seconds)]
    print(machine())
    print_table(
        ("Path", "Messages", "Median, ms", "99th percentile, ms"),
        ((name, len(d), *np.percentile(d, (50, 99)) * 1000) for name, d in delays.items()),
    )
    ratio = median(delays["wavebasin"]) / median(delays["bare relay"])
    verdict("Median latency over the relay's", ratio, at_most=5)


if __name__ == "__main__":
    main()
