"""Judging and proposing gauge positions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from wavebasin.model.errors import InputError
from wavebasin.model.plan import PlanRequest
from wavebasin.planning import make_plan
from wavebasin.waves.dispersion import wavenumber

X_M = (6.0, 6.17, 6.45, 6.95, 7.6)
DEEP_M = 1000


def plan(**request):
    return make_plan(PlanRequest(**request))


def deep_hz(wavelength_m):
    return (9.81 / (2 * np.pi * wavelength_m)) ** 0.5


def worst_condition(x_m, band_hz, depth_m):
    k = wavenumber(np.linspace(*band_hz, 1500), depth_m)
    return np.linalg.cond(np.exp(1j * np.outer(k, x_m)[..., None] * [-1, 1])).max()


def test_the_determinant_of_bonnefoys_three_gauges():
    made = plan(depth_m=DEEP_M, x_m=(0, 0.57, 1.12), period_s=1 / deep_hz(np.pi), gauge_count=2)
    assert made.wave.determinant == approx(8.9401, abs=5e-5)


def test_the_curves_are_those_of_the_least_squares_matrices():
    made = plan(depth_m=1.2, x_m=X_M, band_hz=(0.3, 1.5), gauge_count=2)
    hz, x_m = np.array(made.frequency_hz), np.array(X_M)
    k, free = wavenumber(hz, 1.2), wavenumber(2 * hz, 1.2)
    for curves, wavenumbers in (
        (made.present.fundamental, [k, -k]),
        (made.present.bound_and_free, [2 * k, free]),
        (made.present.second_harmonic, [2 * k, free, -free]),
    ):
        matrix = np.exp(-1j * np.einsum("wf,g->fgw", wavenumbers, x_m))
        normal = matrix.conj().swapaxes(1, 2) @ matrix / len(x_m)
        assert curves.determinant == approx(np.linalg.det(normal).real)
        assert curves.condition == approx(np.linalg.cond(matrix))


def test_two_gauges_are_usable_between_godas_limits():
    layout = plan(depth_m=DEEP_M, x_m=(0, 0.5), band_hz=(0.2, 1.76)).present
    limits = [deep_hz(0.5 / share) for share in (0.05, 0.45, 0.55, 0.95)]
    assert np.ravel(layout.usable_hz) == approx(limits, rel=0.002)
    assert layout.second_harmonic is None


def test_in_deep_water_the_second_harmonic_has_the_fundamentals_determinant():
    layout = plan(depth_m=DEEP_M, x_m=X_M, band_hz=(0.5, 1.5), gauge_count=2).present
    assert layout.bound_and_free.determinant == approx(layout.fundamental.determinant)


def test_bound_and_free_waves_are_singular_at_bonnefoys_critical_spacing():
    k, free = wavenumber([0.5, 1], 1.0)
    wavelength_m, free_m = 2 * np.pi / k, 2 * np.pi / free
    critical_m = wavelength_m * free_m / (wavelength_m - 2 * free_m)
    layout = plan(depth_m=1, x_m=(0, critical_m), band_hz=(0.5, 0.6)).present
    assert layout.bound_and_free.condition[0] == approx(1e6)


def test_the_false_reflection_is_that_of_misplaced_gauges():
    made = plan(depth_m=1.2, x_m=X_M, period_s=1.1, position_error_m=0.003, gauge_count=2)
    k, x_m = wavenumber(1 / 1.1, 1.2), np.array(X_M)[:, None]
    true_m = x_m + np.random.default_rng(0).normal(0, 0.003, (5, 20_000))
    waves = np.linalg.lstsq(np.exp(1j * k * x_m * [-1, 1]), np.exp(-1j * k * true_m))[0]
    assert made.wave.false_k_r == approx(np.mean(np.abs(waves[1] / waves[0]) ** 2) ** 0.5, rel=0.02)


def test_bonnefoys_worked_layout_and_a_better_one():
    band_hz = (deep_hz(4.5), deep_hz(1.1))
    made = plan(depth_m=DEEP_M, band_hz=band_hz, gauge_count=4)
    assert made.bonnefoy.x_m == approx([0, 0.28, 0.57, 1.12], abs=0.01)
    rule, best = (worst_condition(p.x_m, band_hz, DEEP_M) for p in (made.bonnefoy, made.optimised))
    assert made.bonnefoy.worst_condition == approx(rule, rel=1e-3)
    assert made.optimised.worst_condition == approx(best, rel=1e-3)
    assert best < 0.9 * rule


@settings(max_examples=12)
@given(st.integers(2, 8), st.floats(0.3, 5), st.floats(0.25, 0.6), st.floats(1.3, 2.4))
def test_the_optimised_layout_beats_the_rule(count, depth_m, low_hz, ratio):
    band_hz = (low_hz, ratio * low_hz)
    made = plan(depth_m=depth_m, band_hz=band_hz, gauge_count=count)
    rule, best = (worst_condition(p.x_m, band_hz, depth_m) for p in (made.bonnefoy, made.optimised))
    assert len(made.optimised.x_m) == count
    # Three even gauges peak at an overlap of 1/3 within an octave. The rule can reach that too.
    assert best < rule or (count == 3 and best == approx(2**0.5, abs=1e-4))


def test_the_best_pair_is_the_closed_form_one():
    k_low, k_high = wavenumber([0.5, 1], 1.0)
    best_m = plan(depth_m=1, band_hz=(0.5, 1), gauge_count=2).optimised.x_m[1]
    assert best_m == approx(np.pi / (k_low + k_high), abs=0.002)


def test_a_proposal_keeps_to_the_room_the_spacing_and_the_basin():
    asked = {"depth_m": 1.2, "band_hz": (0.3, 1.8), "max_span_m": 0.9, "min_spacing_m": 0.12}
    made = plan(x_m=(9.7, 9.9), length_m=10, gauge_count=6, **asked)
    x_m = np.array(made.optimised.x_m)
    assert np.diff(x_m).min() > 0.12 - 1e-9
    assert np.ptp(x_m) < 0.9 + 1e-9
    assert x_m.max() <= 10
    assert any("more than the 0.9 m allowed" in note for note in made.notes)
    with pytest.raises(InputError, match=r"do not fit in 0\.9 m"):
        plan(gauge_count=9, **asked)


def test_a_band_too_wide_for_the_gauges_is_said_to_be():
    made = plan(depth_m=1, band_hz=(0.1, 2.5), gauge_count=2)
    assert any("No layout of 2 gauges" in note for note in made.notes)


def test_oblique_waves_are_judged_along_their_direction():
    waves = {"kind": "regular", "period_s": 1.2, "height_m": 0.05, "direction_deg": 60}
    oblique = plan(depth_m=1, x_m=(0, 0.6), waves=waves)
    straight = plan(depth_m=1, x_m=(0, 0.3), period_s=1.2)
    assert oblique.wave.condition == approx(straight.wave.condition)
    assert any("Turn them" in note for note in oblique.notes)


def test_the_co_array_and_the_valid_triads_of_a_triangle():
    made = plan(depth_m=DEEP_M, x_m=(0, 0.4, 0), y_m=(0, 0, 0.3), band_hz=(0.5, 1.1))
    cover, hz = made.directional.given, np.array(made.directional.frequency_hz)
    pairs = [(0.4, 0), (0, 0.3), (0.4, -0.3)]
    assert sorted(cover.co_array_m) == sorted(pairs + [(-x, -y) for x, y in pairs])
    valid = (hz > deep_hz(0.3 / 0.05)) & (hz < deep_hz(0.5 / 0.45))
    assert cover.valid_triads == valid.astype(int).tolist()
    assert len(made.directional.proposed.x_m) == 3


def test_eight_proposed_gauges_have_triads_over_the_band_of_draycotts_tank():
    made = plan(depth_m=2, band_hz=(0.2, 1.2), directional=True, length_m=25)
    proposed = made.directional.proposed
    assert (len(proposed.x_m), np.mean(proposed.x_m)) == approx((8, 12.5), abs=0.01)
    assert proposed.band_hz[0] <= 0.21 and proposed.band_hz[1] >= 1.19
    assert made.warnings == []


def test_a_two_dimensional_plan_is_made_only_where_it_is_wanted():
    sea = {"kind": "directional", "hm0_m": 0.1, "tp_s": 1.5}
    line, plane = {"x_m": (0, 0.4, 0.9)}, {"x_m": (0, 0.4, 0), "y_m": (0, 0, 0.3)}
    assert plan(depth_m=2, **line).directional is None
    assert plan(depth_m=2, directional=False, **plane).directional is None
    assert plan(depth_m=2, gauge_count=2, **plane).directional is None
    made = plan(depth_m=2, waves=sea, max_span_m=0.4, min_spacing_m=0.2, **line)
    assert len(made.directional.proposed.x_m) == 8
    assert sum("line array" in warning for warning in made.warnings) == 1
    assert sum("The 2-D layout" in note for note in made.notes) == 2


def test_periods_give_the_band_of_their_frequencies():
    assert plan(depth_m=1, period_range_s=(0.8, 2), gauge_count=2).band_hz == (0.5, 1.25)
    for wrong in ({"period_range_s": (2, 1)}, {"period_range_s": (1, 2), "band_hz": (1, 2)}):
        with pytest.raises(ValueError, match="give"):
            PlanRequest(**wrong)


def test_a_layout_is_recommended_and_then_left_alone():
    asked = {"depth_m": 1.2, "band_hz": (0.5, 1.2)}
    better = plan(x_m=(6, 7, 8), **asked).recommended  # singular where a wave is 2 m long
    assert better.layout == "optimised"
    assert worst_condition(better.x_m, **asked) < 3
    kept = plan(x_m=[x_m + 0.01 * at for at, x_m in enumerate(better.x_m)], **asked)
    assert (kept.recommended.layout, kept.recommended.x_m) == ("present", kept.present.x_m)
    assert len(plan(x_m=better.x_m, gauge_count=2, **asked).recommended.x_m) == 2


def test_a_row_is_not_recommended_for_directions():
    found = plan(depth_m=1, x_m=(6, 6.2, 6.5), band_hz=(0.6, 1), directional=True, gauge_count=3)
    assert found.recommended.layout == "directional"
    assert found.recommended.y_m == found.directional.proposed.y_m
