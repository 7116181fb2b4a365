from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.analysis.directional.seas import (
    LAYOUT_M,
    long_crested,
    measure,
    off_deg,
    paper_sea,
    regular,
    said,
)
from tests.analysis.windows import separate_directional
from wavebasin.analysis.methods.directional.amplitudes import periodic
from wavebasin.analysis.methods.directional.method import needs_directions
from wavebasin.analysis.methods.directional.spair import in_line
from wavebasin.model.waves import IrregularWaves, RegularWaves

SEA = paper_sea(repeat_s=256)
OBLIQUE = {"method": "oblique"}
UNTOLD = {"waves": None, "repeat_s": None}


def declared_regular(direction_deg):
    return RegularWaves(period_s=1 / 0.7, height_m=0.02, direction_deg=direction_deg)


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize("turn_deg", [0, 15, -40, 60, -60, 90])
def test_a_turned_reflection_is_recovered(turn_deg, given):
    settings = OBLIQUE | {"directions": "known" if given else "measured"}
    options = {"declare": given, "settings": settings, "seed": turn_deg % 7}
    result = separate_directional(measure(SEA, k_r=0.3, turn_deg=turn_deg, **options))
    assert (result.method, result.flags) == ("oblique", [])
    assert result.k_r == approx(0.3, abs=0.003)
    assert result.directional.turn_deg == approx(turn_deg, abs=1)
    assert off_deg(result.direction_reflected_deg, 180 + turn_deg) < 2


@pytest.mark.parametrize(("turn_deg", "reads"), [(40, 0.25), (60, 0.20), (90, 0.12)])
def test_an_in_line_fit_reads_a_turned_reflection_low_and_is_refused(turn_deg, reads):
    window = measure(SEA, k_r=0.3, turn_deg=turn_deg)
    field = periodic(window, 256).field
    field = field.at(field.strongest(200))
    known = np.radians(np.rint(field.frequency_hz * 256) % 32 * 11.25)
    assert in_line(field, known).k_r == approx(reads, abs=0.03)  # it depends on the layout
    result = separate_directional(window)
    assert (result.valid, result.k_r) == (False, None)
    assert f"turned by about {turn_deg} degrees" in said(result)["oblique"]


def test_a_turn_that_hardly_changes_k_r_is_flagged_on_a_valid_result():
    result = separate_directional(measure(SEA, k_r=0.1, turn_deg=20))
    assert result.k_r == approx(0.1, abs=0.01)
    assert result.k_r_interval[0] < 0.1 < result.k_r_interval[1]
    assert list(said(result)) == ["oblique"]


@pytest.mark.parametrize(("wall_deg", "k_r"), [(0, 0.1), (20, 0.9)])
def test_a_straight_wall_mirrors_each_direction(wall_deg, k_r):
    result = separate_directional(measure(SEA, k_r=k_r, wall_deg=wall_deg, settings=OBLIQUE))
    assert result.k_r == approx(k_r, abs=0.005)
    assert off_deg(result.direction_reflected_deg, 180 + 2 * wall_deg) < 3
    assert "oblique" in said(separate_directional(measure(SEA, k_r=k_r, wall_deg=wall_deg)))


@pytest.mark.parametrize(("seed", "mean_deg"), [(29, 1), (416, -1), (448, -47), (484, 50)])
def test_no_reflection_is_made_out_of_gauge_errors(seed, mean_deg):
    sea = paper_sea(((0.75, 10, mean_deg),), repeat_s=64, seed=seed)
    result = separate_directional(measure(sea, seed=seed, settings=OBLIQUE))
    assert result.k_r < 0.015
    assert result.k_r_interval[0] == 0
    assert result.direction_reflected_deg is None


@pytest.mark.parametrize("declare", [True, False])
@pytest.mark.parametrize("direction_deg", [20, -45])
def test_an_oblique_regular_wave_on_an_end_wall(direction_deg, declare):
    options = {"settings": UNTOLD, "declare": declare and declared_regular(direction_deg)}
    window = measure(regular(direction_deg), k_r=0.3, wall_deg=0, **options)
    result = separate_directional(window)
    assert needs_directions(window, 0.7)
    assert (result.waves, result.k_r) == ("regular", approx(0.3, abs=0.01))
    assert (result.a_incident_m, result.frequency_hz) == approx((0.01, 0.7), rel=0.015)
    assert result.phase_incident_deg == approx(np.degrees(1), abs=2)
    assert off_deg(result.direction_incident_deg, direction_deg) < 1
    assert off_deg(result.direction_reflected_deg, 180 - direction_deg) < 2


def test_a_live_window_that_the_reflected_front_crosses_gives_no_k_r():
    before, after = (measure(regular(30), k_r=k, settings=UNTOLD, declare=False) for k in (0, 0.3))
    before.samples[:, 100:] = after.samples[:, 100:]
    result = separate_directional(replace(before, sliding=True))
    assert (result.valid, list(said(result))) == (False, ["transient"])


@pytest.mark.parametrize("declare", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_minute_of_an_oblique_irregular_sea(seed, declare):
    """Its groups come back later than they go out, so the bare ratio would wander by 10%."""
    waves = declare and IrregularWaves(hm0_m=0.08, tp_s=1 / 0.6, direction_deg=35)
    sea = long_crested(35, repeat_s=256, seed=seed)
    window = measure(sea, k_r=0.3, wall_deg=0, duration_s=64, settings=UNTOLD, declare=waves)
    result = separate_directional(window)
    assert needs_directions(window, 0.7)
    assert (result.waves, result.k_r) == ("irregular", approx(0.3, abs=0.01))
    assert off_deg(result.direction_incident_deg, 35) < 1
    assert off_deg(result.direction_reflected_deg, 145) < 2


def test_waves_along_x_are_left_to_the_flume_methods():
    for sea in (regular(0), long_crested(0, repeat_s=64)):
        assert not needs_directions(measure(sea, k_r=0.3, settings=UNTOLD, declare=False), 0.7)


def test_a_line_array_takes_a_declared_direction_and_says_what_it_assumes():
    line_m = np.array([[0, 0.2, 0.5, 0.9], [0, 0, 0, 0]])
    options = {"settings": UNTOLD, "declare": declared_regular(30)}
    result = separate_directional(measure(regular(30), xy_m=line_m, k_r=0.3, wall_deg=0, **options))
    assert result.k_r == approx(0.3, abs=0.01)
    assert result.direction_reflected_deg is None
    assert "straight back" in said(result)["oblique"]


def test_three_gauges_find_a_regular_reflection_if_the_incident_direction_is_declared():
    options = {"xy_m": LAYOUT_M[:, 3:6], "settings": UNTOLD, "declare": declared_regular(25)}
    result = separate_directional(measure(regular(25), k_r=0.3, wall_deg=0, errors=0.2, **options))
    assert result.k_r == approx(0.3, abs=0.01)
    assert off_deg(result.direction_reflected_deg, 155) < 2
