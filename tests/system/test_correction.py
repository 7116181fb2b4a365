"""A directional basin as a wavemaker's control software uses it: through REST alone."""

import csv
import json
from pathlib import Path

import pytest
from pytest import approx
from websockets.sync.client import connect

from tests.system.harness import System

SEA = {"kind": "directional", "hm0_m": 0.08, "tp_s": 1.5, "direction_deg": 20, "repeat_s": 64}
LINE = '[[arrays]]\nname = "line"\ngauges = ["WG1", "WG6"]\n'
SPREAD = f'[[arrays]]\nname = "spread"\ngauges = {[f"WG{n}" for n in range(1, 9)]}\n'


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    text = (Path(__file__).parents[2] / "deploy/directional.toml").read_text("utf-8")
    text = text.replace("[acquisition.sim]", "[acquisition.sim]\nspeed = 50")
    text += f"{SPREAD}{LINE}[recording]\nlow_disk_mb = 0\npost_run_s = 0\n"
    with System(tmp_path_factory.mktemp("directional"), text) as started:
        yield started


def test_three_runs_bring_the_spectrum_to_its_target(system):
    gains, errors = None, []
    for _ in range(3):
        run = system.post("/runs", {"waves": SEA, "gains": gains, "duration_s": 150})
        summary = system.finished(run["id"])["summary"][0]
        found = system.get(f"/runs/{run['id']}/correction")
        assert summary["k_r"] == approx(0.15, abs=0.01)
        assert found["ntd_s"] == approx(summary["directional"]["ntd_s"], abs=0.005)
        gains = found["gains"]
        errors.append(found["ntd_s"])
    assert errors[0] >= 0.15
    assert errors[-1] <= 0.02
    assert summary["hm0_incident_m"] == approx(0.08, rel=0.01)


def test_live_results_are_provisional_until_a_posted_sea_has_repeated(system):
    first = system.post("/runs", {"waves": SEA | {"repeat_s": 128}})
    system.post(f"/runs/{first['id']}/stop")
    system.finished(first["id"])
    table = system.http.get(f"/runs/{first['id']}/components", params={"format": "csv"}).text
    rows = [{k: float(v) for k, v in row.items()} for row in csv.DictReader(table.splitlines())]
    waves = {"kind": "directional", "repeat_s": 128, "components": rows}

    provisional, line, full = [], [], None
    with connect(f"ws{system.url[4:]}/api/v1/stream?topics=reflection", proxy=None) as stream:
        run = system.post("/runs", {"waves": waves})
        while full is None:
            result = json.loads(stream.recv(60))["data"]
            codes = [flag["code"] for flag in result["flags"]]
            if result["run_id"] != run["id"]:
                continue
            assert result["t_end_s"] < 1000
            if result["array"] == "line":
                line += [flag["message"] for flag in result["flags"]]
            elif "provisional" in codes:
                provisional.append(result)
            elif result["valid"]:
                full = result
    system.post(f"/runs/{run['id']}/stop")

    assert provisional[0]["t_end_s"] < 100
    assert provisional[-1]["k_r_interval"][0] < 0.15 < provisional[-1]["k_r_interval"][1]
    assert full["t_end_s"] - full["t_start_s"] == approx(128)
    assert full["k_r"] == approx(0.15, abs=0.01)
    assert full["direction_incident_deg"] == approx(20, abs=3)
    assert full["directional"]["ntd_e"] - full["directional"]["ntd_s"] < 0.01
    assert full["directional"]["incident_waves"] is None
    assert any("line array" in message for message in line)
