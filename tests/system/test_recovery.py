"""No run stays stuck or goes missing: damaged files, a failed summary, a full disk, the clock."""

import os
import sqlite3
import time
from contextlib import closing
from datetime import datetime

import numpy as np
import psutil
import pytest

import wavebasin
from tests.system.harness import REGULAR, System, flume

BASIN = flume(
    speed=30,
    sim="gauges.WG1 = { gain_m_per_v = 0.055 }",
    rest="""
[[arrays]]
name = "main"
gauges = ["WG1", "WG2", "WG3", "WG4"]

[[arrays]]
name = "pair"
gauges = ["WG1", "WG3"]

[[alarms]]
name = "beach"
array = "main"
above = 0.15

[analysis]
results_per_s = 1
""",
)


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    """It starts on the folder of a crash, whose last run's file is then cut short."""
    folder = tmp_path_factory.mktemp("recovery")
    with System(folder, BASIN) as crashing:
        crashing.post("/calibration/gains", {"gauges": {"WG1": {"gain_m_per_v": 0.055}}})
        run_id = crashing.post("/runs", {"waves": REGULAR, "name": "cut"})["id"]
        crashing.wait_for(lambda: crashing.get(f"/runs/{run_id}/windows", limit=1)["total"] > 200)
    path = crashing.run_file(run_id)
    before = wavebasin.open_run(path).record()
    with closing(sqlite3.connect(path)) as db:  # as happens every few MB
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    os.truncate(path, path.stat().st_size * 2 // 3 + 100)
    with System(folder, BASIN, faults=True) as system:
        system.cut_id, system.before_cut = run_id, before
        yield system


def names(system):
    """Less the runs that left-over waves have opened."""
    return [run["name"] for run in system.get("/runs")["runs"] if run["origin"] == "announced"]


def test_a_crashed_run_with_a_truncated_file_keeps_what_can_be_read(system):
    run, path = system.finished(system.cut_id), system.run_file(system.cut_id)
    assert (run["state"], run["name"]) == ("interrupted", "cut")
    assert any("file was damaged" in warning for warning in run["warnings"])
    assert run["summary"] and system.get(f"/runs/{run['id']}/windows")["total"]
    kept, before = wavebasin.open_run(path).record(), system.before_cut
    assert 20 < kept.end_s == run["elapsed_s"] < before.end_s
    assert np.array_equal(kept.samples, before.samples[:, : kept.samples.shape[1]])
    assert path.with_suffix(".damaged.sqlite").exists()


@pytest.mark.parametrize("fate", ["missing", "damaged"])
def test_a_lost_catalog_is_rebuilt_and_says_what_was_lost(system, fate):
    system.finished(system.cut_id)
    server = psutil.Process(system.pid("server"))
    server.suspend()
    for path in system.data_dir.glob("catalog.sqlite*"):
        path.unlink()
    if fate == "damaged":
        (system.data_dir / "catalog.sqlite").write_bytes(b"noise" * 9000)
    server.kill()
    system.wait_for(lambda: f"The catalog was {fate}" in system.alarm("catalog-rebuilt")["message"])
    assert "edited alarm rules" in system.alarm("catalog-rebuilt")["message"]
    system.wait_for(lambda: "cut" in names(system))
    assert system.get("/gauges")["gauges"][0]["gain_m_per_v"] == 0.055
    events = system.get("/alarms/history")["events"]
    assert any(event["run_id"] == system.cut_id and event["alarm_id"] for event in events)
    assert "Traceback" not in system.log
    assert (system.data_dir / "catalog.damaged.sqlite").exists() == (fate == "damaged")


def test_an_error_in_the_analysis_is_contained_and_named(system):
    def health():
        return system.http.get(f"{system.url}/healthz").json()

    run_id = system.post("/runs", {"waves": REGULAR})["id"]
    (system.folder / "pair_fails").touch()
    alarm = system.alarm("Analysis failed", array="pair", active=True)
    assert "ZeroDivisionError: planted" in alarm["message"]
    assert system.valid_result(lambda result: result["run_id"] == run_id)["array"] == "main"
    told = f"Analysis failed (pair): {alarm['message']}"
    assert (health()["ok"], health()["failures"]) == (False, [told])
    assert told in system.get("/interlock")["reasons"]
    (system.folder / "pair_fails").unlink()
    system.wait_for(lambda: health()["ok"] and system.get("/interlock")["ok"])

    (system.folder / "analysis_fails_once").touch()  # in what the arrays share
    assert "MemoryError" in system.alarm("Analysis failed", array="main")["message"]
    system.alarm("Analysis failed", array="main", active=False)
    system.post(f"/runs/{run_id}/stop?wait_s=60")
    assert "are missing" not in system.http.get(f"/runs/{run_id}/windows?limit=5000").text


def test_a_summary_that_failed_is_tried_again(system):
    (system.folder / "summary_fails").touch()
    run = system.finished(system.post("/runs", {"waves": REGULAR, "duration_s": 60})["id"])
    assert not run["summary"] and "The summary failed." in " ".join(run["warnings"])
    system.http.patch(f"/runs/{run['id']}", json={"name": "renamed"})
    (system.folder / "summary_fails").unlink()
    system.restart("recorder")  # which spares the test the wait
    system.wait_for(lambda: system.get(f"/runs/{run['id']}")["summary"])
    run = system.get(f"/runs/{run['id']}")
    assert run["summary"][0]["k_r"] == pytest.approx(0.2, abs=0.005)
    assert run["name"] == "renamed" and "summary" not in " ".join(run["warnings"])


def test_a_run_on_a_full_disk_is_listed_then_and_afterwards(system):
    writers = [psutil.Process(system.pid(name)) for name in ("recorder", "server")]
    limits = writers[0].rlimit(psutil.RLIMIT_FSIZE)
    for writer in writers:
        writer.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
    run_id = system.post("/runs", {"waves": REGULAR, "name": "no room", "duration_s": 30})["id"]
    system.wait_for(lambda: system.get(f"/runs/{run_id}")["state"] == "finishing")
    assert names(system)[0] == "no room" and system.get("/runs", q="room")["total"] == 1
    writers[0].rlimit(psutil.RLIMIT_FSIZE, limits)
    assert system.finished(run_id)["elapsed_s"] == 30
    system.restart("server")  # before it could write a word of that run
    system.wait_for(lambda: names(system)[:1] == ["no room"])


@pytest.mark.parametrize("step_s", [7200, -7200])
def test_a_step_of_the_wall_clock_changes_only_the_labels(system, step_s):
    run_id = system.post("/runs", {"waves": REGULAR, "name": f"before {step_s}"})["id"]
    alarm_id = system.alarm("beach", active=True, run_id=run_id)["id"]
    system.post(f"/alarms/{alarm_id}/shelve", {"duration_s": 600 if step_s > 0 else 2})
    now_s = system.get("/status")["t_s"]
    system.valid_result(lambda result: result["t_end_s"] > now_s + 10)
    (system.folder / "step").write_text(str(step_s))
    (system.folder / "step").replace(system.folder / "clock_step_s")
    system.valid_result(lambda result: result["t_end_s"] > now_s + 60)
    system.alarm("beach", state="shelved" if step_s > 0 else "active")
    if step_s > 0:
        system.restart("driver")  # the gap's length is taken from the clock
        system.alarm("gap")
    run = system.post(f"/runs/{run_id}/stop?wait_s=60")
    assert run["state"] == "finished" and run["elapsed_s"] < now_s + 7200
    assert abs(datetime.fromisoformat(run["ended_at"]).timestamp() - time.time() - step_s) < 600
    later = system.post("/runs", {"name": f"after {step_s}", "duration_s": 1})
    system.finished(later["id"])
    assert names(system)[:2] == [f"after {step_s}", f"before {step_s}"]
