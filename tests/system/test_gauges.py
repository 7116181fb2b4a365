"""Calibration, gauge faults and exclusion, on the running service and the simulated basin."""

import io
import subprocess
import sys

import numpy as np
import psutil
import pytest

from tests.system.harness import REGULAR, System, flume

GAINS = {"WG1": 0.05, "WG2": -0.031, "WG3": 0.08, "WG4": 0.044, "WG5": 0.06}
UNKNOWN = "calibrated = false\n" + "".join(
    f"gauges.{name}.gain_m_per_v = {gain}\n" for name, gain in GAINS.items()
)
REST = """
calibration_max_age_h = 1e-9

[[gauges]]
name = "WG5"
x_m = 7.6

[analysis]
results_per_s = 0.5
"""


def steady_result(system, run_id, predicate=lambda _: True):
    def wanted(result):
        return result["run_id"] == run_id and result["t_start_s"] > 30 and predicate(result)

    return system.valid_result(wanted)


def assert_right(result):
    assert result["k_r"] == pytest.approx(0.2, abs=0.005)
    assert result["h_incident_m"] == pytest.approx(REGULAR["height_m"], rel=0.01)


def exported(system, run_id):
    text = system.http.get(f"/runs/{run_id}/export", params={"format": "csv"}).text
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)


def change(system, **keys):
    """Change WG2. Gives a test of whether a window began after that."""
    system.http.patch("/gauges/WG2", json=keys).raise_for_status()
    now_s = system.get("/status")["t_s"]
    return lambda result: result["t_start_s"] > now_s


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    """A basin whose gains were unknown, and have been calibrated over REST."""
    toml = flume(speed=20, sim=UNKNOWN, rest=REST)
    with System(tmp_path_factory.mktemp("gauges"), toml) as system:
        result = system.wait_for(lambda: system.get("/reflection", wait_s=1)["arrays"])[0]
        assert not result["valid"]
        assert "uncalibrated" in {flag["code"] for flag in result["flags"]}

        system.post("/calibration/session", {"moved": "gauges"})
        assert system.http.post("/runs", json={"waves": REGULAR}).status_code == 409
        for level_m in (0, 0.05, -0.05):
            system.post("/calibration/session/levels", {"level_m": level_m})
            system.wait_for(lambda: not system.get("/calibration/session")["measuring"])
        system.post("/calibration/session/accept")
        yield system


@pytest.fixture
def running(calibrated):
    """With sound gauges and a run. Announcing the same run again gives the one that is open."""
    change(calibrated, excluded=False, fault=None)
    return calibrated, calibrated.post("/runs", {"waves": REGULAR})["id"]


def test_unknown_gains_come_out_right_and_so_does_the_height(running):
    system, run_id = running
    gains = {gauge["name"]: gauge["gain_m_per_v"] for gauge in system.get("/gauges")["gauges"]}
    assert gains == pytest.approx(GAINS, rel=0.002)
    assert_right(steady_result(system, run_id))


def test_an_old_calibration_is_warned_of_on_the_status_and_the_run(running):
    system, run_id = running
    for told in (system.get("/status"), system.get(f"/runs/{run_id}")):
        assert any("Calibrate again" in warning for warning in told["warnings"])


@pytest.mark.parametrize("health", ["dead", "clipped", "noisy", "spiking", "drifting", "excluded"])
def test_a_bad_gauge_is_named_and_the_array_carries_on(running, health):
    system, run_id = running

    def states(result):
        return {g["name"]: (g["health"], g["used"]) for g in result["gauges"]}

    sound = dict.fromkeys(GAINS, ("ok", True))
    assert_right(steady_result(system, run_id, lambda r: states(r) == sound))

    later = change(system, excluded=True) if health == "excluded" else change(system, fault=health)
    result = steady_result(system, run_id, lambda r: later(r) and states(r)["WG2"][0] == health)
    assert states(result) == sound | {"WG2": (health, False)}
    assert "WG2" in {flag["gauge"] for flag in result["flags"]}
    assert_right(result)


def test_a_run_keeps_its_calibration(running):
    system, run_id = running
    steady_result(system, run_id)
    refusal = system.http.post("/calibration/zero")
    assert (refusal.status_code, "A run is on" in refusal.text) == (409, True)
    system.post(f"/runs/{run_id}/stop")
    system.finished(run_id)
    before, gain = exported(system, run_id), system.get("/gauges/WG1")["gain_m_per_v"]

    command = [sys.executable, "-m", "wavebasin", "calibrate", "--url", system.url]
    typed = subprocess.run([*command, "--gain", f"WG1={2 * gain}"], capture_output=True, text=True)
    assert "+100.00%" in typed.stdout, typed.stderr
    np.testing.assert_array_equal(exported(system, run_id), before)
    system.post("/calibration/gains", {"gauges": {"WG1": {"gain_m_per_v": gain}}})


def test_calibrations_levels_and_exclusions_outlive_the_server(calibrated):
    def state():
        return calibrated.get("/calibration/history"), calibrated.get("/calibration")["current"]

    change(calibrated, excluded=True)
    if run := calibrated.get("/status")["run"]:
        calibrated.post(f"/runs/{run['id']}/stop")
    calibrated.post("/calibration/session", {"moved": "gauges"})
    calibrated.post("/calibration/session/levels", {"level_m": 0, "force": True})
    levels = calibrated.wait_for(lambda: calibrated.get("/calibration/session")["levels"])
    before, pid = state(), calibrated.pid("server")
    psutil.Process(pid).kill()
    calibrated.wait_for(lambda: calibrated.pid("server") != pid)
    assert state() == before
    assert calibrated.get("/gauges/WG2")["excluded"]
    assert calibrated.get("/calibration/session")["levels"] == levels
