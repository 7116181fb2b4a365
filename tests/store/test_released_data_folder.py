"""A data folder as release 0.1.0 left it, on a simulated basin. It never changes.

It holds three runs, a calibration and a zeroing, an excluded gauge, edited rules, and alarms that
were acknowledged and shelved. `answers.json` is what that release's server said of it.
"""

import json
import shutil
from pathlib import Path

import pytest

from tests.system.harness import System

FOLDER = Path(__file__).with_name("data_0.1.0")
ANSWERS = json.loads((FOLDER / "answers.json").read_text("utf-8"))
RUNS = {run["name"]: run for run in ANSWERS["/runs"]["runs"]}


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    folder = shutil.copytree(FOLDER, tmp_path_factory.mktemp("released") / "copy")
    with System(folder, (FOLDER / "basin.toml").read_text("utf-8")) as running:
        yield running


def as_far_as(released, present):
    """`present` without the fields that were added since."""
    if isinstance(released, dict) and isinstance(present, dict):
        return {k: as_far_as(released[k], v) for k, v in present.items() if k in released}
    if isinstance(released, list) and isinstance(present, list) and len(released) == len(present):
        return [as_far_as(*pair) for pair in zip(released, present, strict=True)]
    return present


@pytest.mark.parametrize("route", sorted(ANSWERS.keys() - {"/alarms", "/alarms/history"}))
def test_the_server_tells_all_that_the_release_told(system, route):
    assert as_far_as(ANSWERS[route], system.get(route)) == ANSWERS[route]


def test_the_alarms_history_goes_on_from_where_it_stood(system):
    released = ANSWERS["/alarms/history"]["events"]
    oldest = system.get("/alarms/history")["events"][-len(released) :]
    assert as_far_as(released, oldest) == released


def test_an_acknowledged_alarm_still_stands(system):
    released = next(alarm for alarm in ANSWERS["/alarms"]["alarms"] if alarm["name"] == "beach")
    assert as_far_as(released, system.alarm("beach")) == released


def test_the_calibration_and_the_exclusion_are_in_force(system):
    fitted = ANSWERS["/calibration/history"]["calibrations"][0]["gauges"]
    gauges = system.get("/gauges")["gauges"]
    assert {g["name"]: (g["gain_m_per_v"], g["offset_v"]) for g in gauges} == {
        name: (gauge["gain_m_per_v"], gauge["offset_v"]) for name, gauge in fitted.items()
    }
    assert [gauge["name"] for gauge in gauges if gauge["excluded"]] == ["WG5"]


def test_an_idempotency_key_still_gives_its_run(system):
    run = RUNS["Essai n°1"]
    request = {key: run[key] for key in ("name", "waves", "duration_s")}
    answer = system.http.post("/runs", json=request, headers={"Idempotency-Key": "one"})
    assert answer.json()["id"] == run["id"]


@pytest.mark.parametrize(("name", "windows"), [("Essai n°1", 16), ("Sea", 25), ("Cut short", 3)])
def test_each_run_gives_its_windows_and_samples(system, name, windows):
    run = RUNS[name]
    assert len(system.get(f"/runs/{run['id']}/windows")["windows"]) == windows
    last_row = system.http.get(f"/runs/{run['id']}/export").text.splitlines()[-1]
    assert float(last_row.split(",")[0]) == pytest.approx(run["elapsed_s"] - 1 / 16)


@pytest.mark.parametrize("name", ["Essai n°1", "Sea"])
def test_a_run_is_analysed_again_to_its_stored_k_r(system, name):
    (again,) = system.post(f"/runs/{RUNS[name]['id']}/analysis")["arrays"]
    assert again["valid"]
    assert again["k_r"] == pytest.approx(RUNS[name]["summary"][0]["k_r"], abs=0.002)
