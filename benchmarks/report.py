"""REST during a run on 64 gauges at 1 kHz, with and without reports being made meanwhile.

100 requests a second are timed from when each was due. The reports are of a stored run of a minute,
one straight after another. Stretches with and without them take turns.
"""

import asyncio
import sys
import threading

import numpy as np

from benchmarks import rig
from benchmarks.common import machine, print_table, verdict
from benchmarks.load import RATE_HZ, Crowd

TURNS, TURN_S, STORED_S = 3, 12, 60


def request_times_s(system: rig.System) -> list[float]:
    crowd = Crowd(system, TURN_S)
    asyncio.run(crowd.request())
    assert set(crowd.answers) == {200}
    return crowd.request_s


def main() -> bool:
    without, with_reports, made, enough = [], [], [], threading.Event()
    with rig.running(rig.basin_text(8, 8, RATE_HZ)) as system:
        stored = system.post("/runs", {"waves": rig.REGULAR, "duration_s": STORED_S})["id"]
        system.wait_for(lambda: system.get(f"/runs/{stored}")["state"] == "finished", 600)
        run = system.post("/runs", {"waves": rig.REGULAR})
        system.valid_result(lambda result: result["run_id"] == run["id"])

        def report() -> None:
            while not enough.is_set():
                made.append(system.http.get(f"/runs/{stored}/report", timeout=300))

        for _ in range(TURNS):
            without += request_times_s(system)
            enough.clear()
            reporter = threading.Thread(target=report)
            reporter.start()
            with_reports += request_times_s(system)
            enough.set()
            reporter.join()
    assert {answer.status_code for answer in made} == {200}
    rows = [
        (name, len(times), *np.percentile(times, (50, 99)) * 1000)
        for name, times in (("No report", without), (f"{len(made)} reports", with_reports))
    ]
    print(machine())
    print_table(("Meanwhile", "Requests", "Median, ms", "99th percentile, ms"), rows)
    return verdict("The 99th percentile, with over without", rows[1][3] / rows[0][3], at_most=2)


if __name__ == "__main__":
    sys.exit(not main())
