"""The list of runs and a campaign's table, with 2,000 stored runs beside 20.

One sea is recorded on the simulator, and its file is copied under other ids. The two servers are
then asked in turns, over loopback.
"""

import contextlib
import shutil
import sqlite3
import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import machine, print_table, verdict
from tests.system.harness import System, flume
from wavebasin.model.campaign import QueuedTest, StoredCampaign
from wavebasin.model.run import Run, timestamp
from wavebasin.store.campaigns import CampaignStore
from wavebasin.store.catalog import Catalog
from wavebasin.store.run_format import run_path

FEW, MANY, TESTS, ROUNDS = 20, 2000, 20, 30
SEA = {"kind": "irregular", "hm0_m": 0.05, "tp_s": 1.3}
ASKED = {
    "The list of runs": "/runs?limit=20",
    "A search in it": "/runs?limit=20&q=quay",
    "A campaign": "/campaigns/c0",
    "Its table as CSV": "/campaigns/c0/table?format=csv",
    "Its table as xlsx": "/campaigns/c0/table?format=xlsx",
}


def recorded(folder: Path) -> tuple[Run, Path]:
    with System(folder, flume(speed=20)) as system:
        run = system.finished(system.post("/runs", {"waves": SEA, "duration_s": 120})["id"])
    assert run["summary"][0]["valid"]
    return Run(**run), system.run_file(run["id"])


def fill(data_dir: Path, run: Run, file: Path, count: int) -> None:
    """Every run belongs to a campaign of 20, whose runs are spread over the whole catalog."""
    ids = [f"20270101-000000-{number:04x}" for number in range(count)]
    with contextlib.closing(Catalog(data_dir)) as catalog:
        run_path(data_dir, run.id).parent.mkdir()
        for number, run_id in enumerate(ids):
            own = {"id": run_id, "name": f"Quay {number}", "started_at": timestamp(1e9 + number)}
            copy = run.model_copy(update=own)
            shutil.copyfile(file, path := run_path(data_dir, run_id))
            with contextlib.closing(sqlite3.connect(path)) as db, db:
                db.execute("UPDATE meta SET json = ? WHERE key = 'run'", [copy.model_dump_json()])
            catalog.put_run(copy)
        store, campaigns = CampaignStore(catalog), count // TESTS
        test = {"waves": SEA, "duration_s": 120, "accept": {"k_r_below": 0.3}, "state": "done"}
        head = {"created_at": run.started_at, "array": "main", "scale": 25, "zeroed_depth_m": 1.2}
        for first in range(campaigns):
            tests = [
                QueuedTest(number=number, name=f"J{number}", run_ids=[run_id], **test)
                for number, run_id in enumerate(ids[first::campaigns], 1)
            ]
            store.put(StoredCampaign(id=f"c{first}", state="finished", tests=tests, **head))


def answer_ms(system: System, route: str) -> float:
    began_s = time.perf_counter()
    system.http.get(route).raise_for_status()
    return 1000 * (time.perf_counter() - began_s)


def main() -> int:
    print(machine())
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:
        run, file = recorded(Path(name))
        systems = []
        for count in (FEW, MANY):
            fill((folder := Path(name) / str(count)) / "data", run, file, count)
            systems.append(system := stack.enter_context(System(folder, flume(speed=1))))
            assert system.get("/runs", q="quay")["total"] == count
            assert [t["verdict"] for t in system.get("/campaigns/c0")["tests"]] == ["pass"] * TESTS
        rows = []
        for what, route in ASKED.items():
            times = [[answer_ms(system, route) for system in systems] for _ in range(ROUNDS)]
            few, many = (statistics.median(each) for each in zip(*times, strict=True))
            rows.append((what, few, many, many / few))
    print_table(["Request", f"{FEW} runs (ms)", f"{MANY} runs (ms)", "Ratio"], rows)
    return int(not verdict("The worst ratio", max(row[-1] for row in rows), at_most=10))


if __name__ == "__main__":
    sys.exit(main())
