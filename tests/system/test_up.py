"""`wavebasin up` and `demo`: starting, stopping, and what survives a restart."""

import socket
import subprocess
import sys

import psutil
import pytest

import wavebasin
from tests.system.harness import REGULAR, System, flume


def test_the_demo_shows_k_r_raises_an_alarm_and_stops_cleanly(tmp_path):
    with System(tmp_path, None, ("demo",)) as system:
        result = system.valid_result()
        assert result["k_r"] == pytest.approx(0.29, abs=0.005)
        assert system.alarm("Beach reflection")["state"] == "active"
        status = system.get("/status")
        assert (status["source"], status["run"]["origin"]) == ("simulated", "gate")
        assert len({process["pid"] for process in status["processes"]}) == 4
        for path in ("/", "/docs", "/static/swagger/swagger-ui-bundle.js", "/healthz"):
            assert system.http.get(system.url + path).status_code == 200
        assert "://" not in system.http.get(f"{system.url}/docs").text
        family = system.family()

        assert system.interrupt() == 0

        assert not psutil.wait_procs(family, timeout=10)[1]
        assert "Traceback" not in system.log
        run = wavebasin.open_run(system.run_file(result["run_id"])).run
        assert (run.state, run.name, run.summary[0].valid) == ("finished", "Simulated test", True)


def test_waves_open_a_run_and_edits_and_latched_alarms_survive_a_restart(tmp_path):
    unannounced = (
        'gate = false\nstill_s = 30\nwaves = {kind="regular", period_s=1.3, height_m=0.04}'
    )
    rule = {"name": "mine", "metric": "height_deviation", "below": 0.5, "guidance": "<b>x</b>"}
    with System(tmp_path, flume(speed=30, sim=unannounced)) as system:
        assert system.http.put("/alarms/rules", json={"rules": [rule]}).is_success
        alarm = system.alarm("mine")
        run = system.get("/status")["run"]
        assert run["origin"] == "waves"
        system.wait_for(lambda: system.http.get(f"/runs/{run['id']}/windows").json().get("total"))
        record = wavebasin.open_run(system.run_file(run["id"])).record()
        assert record.start_s <= -20
        assert record.samples[:, : 15 * 32].std(axis=1).max() < 0.0005

    with System(tmp_path, flume()) as system:
        assert rule.items() <= system.get("/alarms/rules")["rules"][0].items()
        assert system.alarm("mine")["raised_at"] == alarm["raised_at"]
        assert system.post("/runs", {"waves": REGULAR})["state"] == "waiting"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "cannot read the basin file"),
        (flume().replace("depth_m", "depht_m"), "Did you mean depth_m?"),
        (flume(), "Stop the program that uses it"),
        (flume(sim="sped = 2"), "Did you mean speed?"),
        (flume(rest='[server]\nnotify = ["nonsense"]'), "server.notify #1"),
    ],
    ids=["missing", "key", "port", "driver's key", "notify"],
)
def test_a_bad_set_up_gets_one_line(tmp_path, text, words):
    config = tmp_path / "basin.toml"
    if text:
        config.write_text(text)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1] if text == flume() else 0
        command = [sys.executable, "-m", "wavebasin", "up", "--config", config, "--port", str(port)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    (line,) = (done.stdout + done.stderr).splitlines()
    assert done.returncode == 2 and words in line
