"""The memory of each process over a simulated working day, run as fast as the worker goes.

Runs of 20 minutes, regular and irregular by turns, on 8 gauges at 512 Hz, with a stream client and
an operator's requests. The driver keeps 10 minutes of wall time up to a fixed size, and here that
fills after 2.4 simulated hours, as it would at 64 gauges and 1 kHz. Growth is counted after that.
"""

import contextlib
import itertools
import threading
import time
from collections import defaultdict
from statistics import median

import psutil
from websockets.sync.client import connect

from benchmarks import rig
from benchmarks.common import machine, print_table, verdict

RUN_S = 1200
IRREGULAR = {"kind": "irregular", "hm0_m": 0.05, "tp_s": 1.5}
TABLES = '[acquisition.sim]\nspeed = 0\n[[alarms]]\nname = "beach"\nmetric = "k_r"\nabove = 0.05\n'
LIMIT_MB, NOISE_MB = 300, 5


def megabytes(processes: list[psutil.Process]) -> float:
    with contextlib.suppress(psutil.NoSuchProcess):
        return sum(process.memory_info().rss for process in processes) / 1e6
    return 0


def work_for(system: rig.System, runs: int) -> dict[str, list[list[float]]]:
    """For each process, its resident MB as sampled during each run."""
    processes = rig.processes_of(system)
    seen = defaultdict(lambda: [[] for _ in range(runs)])

    def has_reached(run: dict, number: int, *states: str) -> bool:
        for name, process in processes.items():
            seen[name][number].append(process.memory_info().rss / 1e6)
        seen["summing up a run"][number].append(megabytes(processes["recorder"].children()))
        for path in ("/status", "/reflection", "/metrics"):
            system.http.get(system.url + path if path == "/metrics" else path).raise_for_status()
        return system.get(f"/runs/{run['id']}")["state"] in states

    for number, waves in zip(range(runs), itertools.cycle((rig.REGULAR, IRREGULAR))):
        run = system.post("/runs", {"waves": waves, "duration_s": RUN_S})
        deadline_s = time.monotonic() + RUN_S
        # The next run starts while this one is summed up, as an operator would start it.
        states = ("finished",) if number == runs - 1 else ("finishing", "finished")
        while not has_reached(run, number, *states):
            if time.monotonic() > deadline_s:
                raise SystemExit(f"Run {number + 1} has not ended.")
            time.sleep(0.25)
        for alarm in system.get("/alarms")["alarms"]:
            system.http.post(f"/alarms/{alarm['id']}/ack")
        system.get("/reflection/recent")
        system.get("/runs")
    return seen


def main() -> None:
    hours = 8 if rig.is_full(__doc__, "8 simulated hours, not 1") else 1
    start_s = time.monotonic()
    with (
        rig.running(rig.basin_text(1, 8, 512, TABLES)) as system,
        connect(rig.stream_url(system, "reflection,alarm,status,run,traces"), proxy=None) as stream,
    ):
        threading.Thread(target=lambda: sum(1 for _ in stream), daemon=True).start()
        seen = work_for(system, hours * 3600 // RUN_S)
    print(f"{machine()}; {hours} simulated hours in {time.monotonic() - start_s:.0f} s")

    per_hour = 3600 // RUN_S
    peaks = {name: max(map(max, runs)) for name, runs in seen.items()}
    hourly = {
        name: [max(map(max, runs[h * per_hour : (h + 1) * per_hour])) for h in range(hours)]
        for name, runs in seen.items()
    }
    print_table(
        ("Most MB in hour", *map(str, range(1, hours + 1))),
        ((name, *map(round, values)) for name, values in hourly.items()),
    )
    verdict("Largest process, MB", max(peaks.values()), at_most=LIMIT_MB)
    if hours == 8:
        for name in rig.PROCESSES:
            # Whole pairs of runs, so that both stretches hold both kinds of waves.
            early, late = (median(itertools.chain(*seen[name][i : i + 4])) for i in (10, 20))
            verdict(f"Growth of the {name} in the last 3.3 h, MB", late - early, at_most=NOISE_MB)


if __name__ == "__main__":
    main()
