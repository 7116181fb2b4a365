"""What the wavemaker's control software is given, and the example that acts on it."""

import itertools
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from websockets.sync.client import connect

from tests.system.harness import REGULAR, System

ROOT = Path(__file__).parents[2]
PADDLE = '[[channels]]\nname = "paddle"\nunit = "mm"\ngain = 20\n[recording]\nlow_disk_mb = 0\n'


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    """The demo, faster, and with a recorded paddle that reflects."""
    text = (ROOT / "service/wavebasin/cli/demo/flume.toml").read_text("utf-8")
    text = text.replace("head_start_s = 50", "speed = 30\npaddle_reflection = 0.5")
    with System(tmp_path_factory.mktemp("wavemaker"), text + PADDLE) as system:
        yield system


def test_the_separated_elevations_come_without_a_seam_and_state_their_delay(system):
    """In the demo's own run."""
    system.valid_result(lambda result: result["t_start_s"] > 100)
    t_s, incident_m, reflected_m = [], [], []
    url = f"ws{system.url[4:]}/api/v1/stream?topics=elevations"
    with connect(url, proxy=None, max_queue=None) as stream:
        while len(t_s) < 45 * 64:
            part = json.loads(stream.recv(60))["data"]
            t_s += [part["t_start_s"] + n * part["step_s"] for n in range(len(part["incident_m"]))]
            incident_m += part["incident_m"]
            reflected_m += part["reflected_m"]
    assert (part["gauge"], part["delay_s"]) == ("WG1", approx(2 * 1.6, abs=0.1))
    assert {b - a for a, b in itertools.pairwise(t_s)} == {1 / 64}

    result = system.valid_result()
    turns = np.exp(-2j * np.pi * np.array(t_s[:2048]) / 1.6)  # 20 periods
    incident, reflected = (turns @ values[:2048] / 1024 for values in (incident_m, reflected_m))
    assert abs(reflected / incident) == approx(0.29, abs=0.005)
    phase = np.radians(result["phase_incident_deg"]) - 6 * result["wavenumber_rad_m"]
    assert incident == approx(result["a_incident_m"] * np.exp(1j * phase), rel=0.02)
    assert system.get("/elevations")["arrays"][0]["delay_s"] == part["delay_s"]


def test_the_paddle_and_the_correction_allow_for_re_reflection(system):
    run_id = system.get("/status")["run"]["id"]
    system.run_until(120)
    system.post(f"/runs/{run_id}/stop?wait_s=60")
    made = np.interp(1 / 1.6, [0.4, 1], [0.93, 1])
    (band,) = system.get(f"/runs/{run_id}/paddle")["bands"]
    assert (band["measured"] / band["piston"], band["re_reflection"]) == approx((made, 0.5), 0.02)
    found = system.get(f"/runs/{run_id}/correction")
    assert found["incident_ratio"] < made - 0.05
    assert (found["height_ratio"], 1 / found["gains"]["gain"][0]) == approx((made, made), 0.005)
    (gain,) = system.get(f"/runs/{run_id}/correction", aim="incident")["gains"]["gain"]
    assert gain == approx(1 / found["incident_ratio"], abs=0.001)


def test_the_example_corrects_the_height_and_stops_on_the_interlock(system):
    command = [sys.executable, ROOT / "examples" / "closed_loop.py", "--url", system.url]
    command += ["--duration", "80"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=150)
    made = [float(share) for share in re.findall(r"made ([\d.]+)%", done.stdout)]
    assert made == approx([95.6, 100], abs=0.6), done.stdout
    assert "Closed loop example (main): The reflected height" in done.stdout.splitlines()[-1]
    assert system.get("/runs")["runs"][0]["end_reason"] == "stopped"
    assert [rule["name"] for rule in system.get("/alarms/rules")["rules"]] == ["Beach reflection"]


def test_oblique_waves_get_a_reason_and_no_elevations(system):
    run_id = system.post("/runs", {"waves": REGULAR | {"direction_deg": 30}})["id"]
    system.run_until(5)
    (found,) = system.wait_for(lambda: system.get("/elevations")["arrays"])
    assert (found["run_id"], found["incident_m"]) == (run_id, []) and "along x" in found["reason"]
