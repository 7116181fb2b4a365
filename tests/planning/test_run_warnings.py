import re
from pathlib import Path

import numpy as np
import pytest
from pydantic import TypeAdapter

from tests.drivers.sim.basins import IRREGULAR, REGULAR, basin
from wavebasin.files.basin_file import load_basin
from wavebasin.model.plan import PlanRequest
from wavebasin.model.waves import Waves
from wavebasin.planning import make_plan, run_warnings
from wavebasin.waves.dispersion import wavenumber

DEPLOY = Path(__file__).parents[2] / "deploy"
SEA = {"kind": "directional", "hm0_m": 0.08, "tp_s": 1.5, "repeat_s": 64}
HALF_WAVE_APART = [{"x_m": 6}, {"x_m": 6 + np.pi / float(wavenumber(0.8, 1.2))}]
BICHROMATIC = {"kind": "bichromatic", "periods_s": [1.6, 1.25], "heights_m": [0.03, 0.02]}


def warnings(tank, waves):
    return run_warnings(tank, TypeAdapter(Waves).validate_python(waves))


def triangle(side_m):
    return [{"x_m": 6}, {"x_m": 6 + side_m}, {"x_m": 6, "y_m": side_m}]


def listed(*rows):
    components = [{"frequency_hz": f, "amplitude_m": 0.01, "direction_deg": d} for f, d in rows]
    return {"kind": "directional", "repeat_s": 10, "components": components}


def test_the_example_basins_have_nothing_against_their_usual_runs():
    flume = load_basin(DEPLOY / "basin.toml")
    assert [warnings(flume, waves) for waves in (REGULAR, IRREGULAR, BICHROMATIC)] == [[]] * 3
    assert warnings(load_basin(DEPLOY / "directional.toml"), SEA) == []
    assert run_warnings(flume, None) == []


@pytest.mark.parametrize(
    ("tank", "waves", "says"),
    [
        ({"gauges": HALF_WAVE_APART}, REGULAR, "cannot resolve a period of 1.25 s"),
        ({"gauges": HALF_WAVE_APART}, BICHROMATIC, "cannot resolve a period of 1.25 s"),
        ({"gauges": HALF_WAVE_APART}, IRREGULAR, "% of this sea's energy"),
        ({"gauges": [{"x_m": 6}]}, REGULAR, "has one gauge"),
        ({}, REGULAR | {"direction_deg": 90}, "singular"),
        ({}, SEA, "line array"),
        ({"gauges": triangle(3)}, SEA, "no valid triad"),
        ({"gauges": triangle(0.4) * 11}, SEA, "33 gauges"),
        ({"gauges": triangle(0.4)}, listed((0.8, 0), (0.8, 30)), "several directions"),
        ({"gauges": triangle(0.4)}, listed((0.83, 0)), "does not repeat"),
        ({"site": {"width_m": 1.2}}, REGULAR, "transverse mode 1"),
        ({"site": {"width_m": 1.3}}, IRREGULAR, "transverse mode 1"),
        ({"site": {"width_m": 12.15}}, REGULAR, "transverse mode 10"),
        ({"site": {"current_m_s": -0.6}}, REGULAR, "blocks waves"),
        ({"site": {"current_m_s": 0.6}}, REGULAR, "blocks the reflection"),
        ({}, REGULAR | {"height_m": 4}, "will break"),
        ({"rate_hz": 3}, REGULAR, "Raise sample_rate_hz"),
    ],
)
def test_a_doubtful_run_gets_one_warning_that_says_why(tank, waves, says):
    (warning,) = warnings(basin(**tank), waves)
    assert says in warning


def test_the_period_that_a_warning_suggests_is_resolved():
    tank = basin(gauges=HALF_WAVE_APART)
    (warning,) = warnings(tank, REGULAR)
    period_s = float(re.search(r"Try ([\d.]+) s", warning)[1])
    assert abs(period_s / 1.25 - 1) < 0.15
    assert warnings(tank, REGULAR | {"period_s": period_s}) == []


def test_a_sea_is_not_warned_of_one_mode_among_many():
    assert warnings(basin(site={"width_m": 12.15}), IRREGULAR | {"tp_s": 1.25}) == []


def test_each_array_is_judged_and_one_gauge_may_measure_transmission():
    arrays = [
        {"name": "good", "gauges": ["WG1", "WG3"]},
        {"name": "bad", "gauges": ["WG1", "WG2"]},
        {"name": "lee", "gauges": ["WG4"], "transmitted_from": "good"},
    ]
    tank = basin(gauges=[*HALF_WAVE_APART, {"x_m": 6.5}, {"x_m": 20}], arrays=arrays)
    (warning,) = warnings(tank, REGULAR)
    assert warning.startswith("Array bad ")


def test_a_plan_foretells_the_warnings_of_its_run():
    tank = basin(site={"width_m": 1.2}, gauges=HALF_WAVE_APART)
    foretold = make_plan(PlanRequest(waves=REGULAR), tank).warnings
    assert len(warnings(tank, REGULAR)) == 2
    assert set(warnings(tank, REGULAR)) < set(foretold)
