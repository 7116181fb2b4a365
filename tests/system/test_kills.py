"""kill -9 in mid-run."""

import numpy as np
import pytest

import wavebasin
from tests.system.harness import REGULAR, System, flume
from wavebasin.offline.stored import sliding_windows


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("kills"), flume(speed=16)) as system:
        yield system


def test_a_killed_worker_recorder_or_server_loses_no_sample_and_no_window(system):
    run_id = system.post("/runs", {"waves": REGULAR, "name": "kept"})["id"]
    system.run_until(10)
    system.config.write_text("half an edit, which no restarted process may read")
    for name in ("worker", "recorder", "server"):
        system.restart(name)
        if name != "server":
            system.alarm(f"process-{name}")
        now_s = system.wait_for(lambda: system.get("/status")["t_s"])
        live = system.valid_result(lambda result, now_s=now_s: result["t_end_s"] > now_s)
        assert live["run_id"] == run_id
    # The windows that came live are already there: none is left for the end to make up.
    path = f"/runs/{run_id}/windows"
    system.wait_for(lambda: system.get(path, limit=1)["total"] >= 4 * live["t_end_s"])
    ends_s = [window.t_end_s for window in wavebasin.open_run(system.run_file(run_id)).windows()]
    assert np.diff(ends_s).max() == pytest.approx(0.25)

    run = system.post(f"/runs/{run_id}/stop?wait_s=60")
    assert (run["state"], run["name"], run["end_reason"]) == ("finished", "kept", "stopped")
    assert run["summary"][0]["k_r"] == pytest.approx(0.2, abs=0.005)
    stored = wavebasin.open_run(system.run_file(run_id))
    record = stored.record()
    assert np.isfinite(record.samples).all()
    assert record.end_s == run["elapsed_s"] >= live["t_end_s"]
    assert not [event for event in stored.events() if event.kind == "gap"]
    assert stored.windows() == [window.brief() for window in sliding_windows(stored)]
    assert not system.alarm("process-worker")["acknowledged"]  # also after the server's restart


def test_a_killed_driver_leaves_a_marked_gap_that_no_window_spans(system):
    run_id = system.post("/runs", {"waves": REGULAR})["id"]
    system.valid_result(lambda result: result["run_id"] == run_id)
    system.restart("driver")
    assert "missing" in system.alarm("gap")["message"]
    now_s = system.get("/status")["t_s"]
    system.valid_result(lambda result: result["run_id"] == run_id and result["t_end_s"] > now_s)
    assert system.post(f"/runs/{run_id}/stop?wait_s=60")["state"] == "finished"

    stored = wavebasin.open_run(system.run_file(run_id))
    record = stored.record()
    missing_s = record.start_s + np.flatnonzero(np.isnan(record.samples[0])) / record.rate_hz
    (gap,) = [event for event in stored.events() if event.kind == "gap"]
    assert gap.t_s == pytest.approx(missing_s[-1] + 1 / record.rate_hz)
    valid = [window for window in stored.windows() if window.valid]
    before = [window for window in valid if window.t_end_s <= missing_s[0]]
    after = [window for window in valid if window.t_start_s > missing_s[-1]]
    assert before and after and len(before) + len(after) == len(valid)


def test_after_all_are_killed_the_run_opens_as_interrupted(tmp_path):
    with System(tmp_path, flume(speed=30)) as system:
        run_id = system.post("/runs", {"waves": REGULAR, "name": "cut short"})["id"]
        system.run_until(1)
        path = system.run_file(run_id)
        system.wait_for(lambda: system.get(f"/runs/{run_id}/windows")["total"] > 200)
        committed = wavebasin.open_run(path).record()

    stored = wavebasin.open_run(path)
    assert (stored.run.state, stored.run.name) == ("interrupted", "cut short")
    assert np.array_equal(
        stored.record().samples[:, : committed.samples.shape[1]], committed.samples
    )

    with System(tmp_path, flume()) as system:
        run = system.finished(run_id)
        assert run["state"] == "interrupted"
        assert run["summary"][0]["k_r"] == pytest.approx(0.2, abs=0.005)
        assert system.get("/status")["run"] is None
        assert not path.with_name(f"{path.name}-wal").exists()
