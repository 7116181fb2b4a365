import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

from tests.analysis.directional import seas
from tests.analysis.directional.seas import LAYOUT_M, off_deg, said
from tests.analysis.spread.seas import Case, make
from tests.analysis.windows import separate_directional
from wavebasin.cli.main import build_app

SHORT = Case(duration_s=300, repeat_s=512)


def analysed(case, site=None, **settings):
    window, truth = make(case, site, **{"waves": "directional"} | settings)
    return separate_directional(window), truth


def holds(result, k_r):
    return result.k_r_interval[0] <= k_r <= result.k_r_interval[1]


@pytest.mark.parametrize(
    "case",
    [
        Case(seed=101, k_r=0, mean_deg=-15),
        Case(seed=102, k_r=0.25, wall_deg=25, peak_hz=0.8, depth_m=0.6, bound=True),
        Case(seed=103, k_r=0.5, slope=-0.7, mean_deg=20, spreading=25, wall_m=5),
    ],
)
def test_a_double_summation_sea_that_nobody_declared_meets_the_targets(case):
    result, truth = analysed(case, waves=None)
    assert (result.method, result.waves, result.flags) == ("cross-spectral", "directional", [])
    assert result.k_r == approx(truth.k_r, abs=0.04)
    assert holds(result, truth.k_r)
    assert result.hm0_incident_m == approx(truth.hm0_m, rel=0.03)
    found = result.directional
    assert (result.direction_incident_deg, found.spread_deg) == approx(truth.incident, abs=3)
    if case.k_r:
        assert off_deg(result.direction_reflected_deg, truth.reflected[0]) < 4
        assert found.spread_reflected_deg == approx(truth.reflected[1], abs=4)
    else:
        assert (result.direction_reflected_deg, found.spread_reflected_deg) == (None, None)
    cell = found.frequency_step_hz * 11.25
    for grid, hm0_m in (
        (found.incident_m2_hz_deg, result.hm0_incident_m),
        (found.reflected_m2_hz_deg, result.hm0_reflected_m),
    ):
        assert 4 * np.sqrt(np.sum(grid) * cell) == approx(hm0_m, rel=1e-3)


@pytest.mark.parametrize(
    ("sea", "options"),
    [
        (seas.double_summation(repeat_s=128), {"declare": False}),
        (seas.double_summation(repeat_s=64), {}),
        (seas.paper_sea(repeat_s=256), {"duration_s": 200}),
    ],
)
def test_it_steps_in_where_a_condition_of_spair_fails(sea, options):
    result = separate_directional(seas.measure(sea, k_r=0.3, **options))
    assert (result.method, result.flags) == ("cross-spectral", [])
    assert holds(result, 0.3)


def test_a_wrong_repeat_period_is_remarked_on():
    result, _ = analysed(SHORT, repeat_s=100)
    assert (result.valid, result.method) == (True, "cross-spectral")
    assert "repeats every 100 s" in said(result)["poor_fit"]


def test_a_method_that_was_named_is_kept_and_its_refusal_names_this_one():
    result, _ = analysed(SHORT, method="spair")
    assert not result.valid
    assert "cross-spectral" in said(result)["mixed_directions"]


def test_more_repeats_of_the_same_waves_do_not_narrow_the_interval():
    once, often = (analysed(Case(repeat_s=64, duration_s=s))[0] for s in (64, 640))
    assert np.ptp(often.k_r_interval) == approx(np.ptp(once.k_r_interval), rel=0.15)


def test_a_near_wall_is_remarked_on_and_a_very_near_one_refused():
    near, truth = analysed(replace(SHORT, k_r=0.6, wall_m=1.2))
    assert "from 1.2 m away" in said(near)["ill_conditioned"]
    assert holds(near, truth.k_r)
    at, _ = analysed(replace(SHORT, k_r=0.6, wall_m=0.35, xy_m=LAYOUT_M / 2))
    assert not at.valid
    assert "too near a wall" in said(at)["ill_conditioned"]


@pytest.mark.parametrize("scale", [(0.15, 0.15), (1, 0.1), (0.1, 1)])
def test_an_array_that_is_too_small_either_way_is_refused(scale):
    result, _ = analysed(replace(SHORT, xy_m=LAYOUT_M * np.c_[list(scale)]))
    assert not result.valid
    assert "too small" in said(result)["ill_conditioned"]


def test_a_glancing_reflection_is_said_to_overlap():
    case = replace(SHORT, wall_deg=60, k_r=0.4)
    assert "wall_deg" in said(analysed(case)[0])["oblique"]


@pytest.mark.parametrize(
    ("gain", "move_m", "words"), [(-1, 0, ""), (1.15, 0, "too high"), (1, 0.12, "")]
)
def test_a_faulty_gauge_is_named_and_left_out(gain, move_m, words):
    window, truth = make(SHORT, waves="directional")
    window.samples[3] *= gain
    gauges = list(window.gauges)
    gauges[3] = gauges[3].model_copy(update={"y_m": gauges[3].y_m + move_m})
    result = separate_directional(replace(window, gauges=tuple(gauges)))
    assert [flag.gauge for flag in result.flags] == ["WG4"]
    assert words in result.flags[0].message
    assert holds(result, truth.k_r)


@pytest.mark.parametrize("depth_m", [0.25, 2])
def test_a_wrong_depth_gives_no_k_r(depth_m):
    result, _ = analysed(replace(SHORT, depth_m=depth_m), {"depth_m": 0.5 / depth_m})
    assert not result.valid
    assert "the depth" in said(result)["poor_fit"]


def test_seas_that_are_declared_to_run_both_ways_get_no_k_r():
    sea = seas.paper_sea(((0.6, 20, 0), (0.6, 20, 180)), repeat_s=256)
    result = separate_directional(seas.measure(sea, k_r=0.1, duration_s=200))
    assert not result.valid
    assert "cannot be told apart" in said(result)["mixed_directions"]


def test_the_command_takes_the_walls_angle(tmp_path):
    window, truth = make(replace(SHORT, wall_deg=60, k_r=0.4, spreading=40))
    np.savetxt(path := tmp_path / "sea.csv", window.samples.T, delimiter=",")
    x, y = (",".join(map(str, values)) for values in (window.x_m, window.y_m))
    flags = f"--rate 8 --depth 2 --x={x} --y={y} --unit m --waves directional --wall 60 --json"
    (found,) = json.loads(
        CliRunner().invoke(build_app("analyze"), ["analyze", str(path), *flags.split()]).stdout
    )["arrays"]
    assert found["k_r"] == approx(truth.k_r, abs=0.04)
    assert off_deg(found["direction_reflected_deg"], truth.reflected[0]) < 5
