"""Cross-modes from their closed form, on the layout that `plan` proposes."""

from functools import cache

import numpy as np
import pytest

import wavebasin
from tests.analysis.seas import sea, steep_samples
from wavebasin.model.plan import PlanRequest
from wavebasin.planning import make_plan
from wavebasin.waves.dispersion import wavenumber

WIDTH_M, DEPTH_M = 1.5, 1.2


@cache
def layout():
    plan = make_plan(PlanRequest(depth_m=DEPTH_M, width_m=WIDTH_M, band_hz=(0.5, 1.0)))
    assert (plan.cross_modes.modes, len(plan.cross_modes.x_m)) == (1, 6)
    assert plan.cross_modes.worst_condition < 4
    return 6 + np.array(plan.cross_modes.x_m), np.array(plan.cross_modes.y_m)


def first_mode(k):
    """What the gauges read of a unit mode, where it travels."""
    x_m, y_m = layout()
    along = np.sqrt(np.maximum(k**2 - (np.pi / WIDTH_M) ** 2, 0))
    return np.sin(np.pi * y_m / WIDTH_M)[:, None] * np.exp(-1j * np.outer(x_m, along)) * (along > 0)


def regular(share, period_s=1.2, back=0):
    k, x_m = wavenumber([1 / period_s], DEPTH_M), layout()[0][:, None]
    modes = share * first_mode(k) * np.exp(1j) + back * first_mode(k).conj()
    amplitudes = 0.01 * (np.exp(-1j * k * x_m) + 0.2 * np.exp(1j * k * x_m) + modes)
    return (amplitudes * np.exp(2j * np.pi * np.arange(800) / 20 / period_s)).real


def analyzed(samples, rate_hz=20, **options):
    x_m, y_m = layout()
    gains = np.random.default_rng(0).normal(1, 0.003, (len(x_m), 1))
    options = {"y_m": y_m, "width_m": WIDTH_M} | options
    return wavebasin.analyze(samples * gains, rate_hz, DEPTH_M, x_m, **options)


@pytest.mark.parametrize(("share", "back"), [(0, 0), (0.05, 0), (0.3, 0.4)])
def test_regular_waves_keep_their_k_r_beside_a_cross_mode(share, back):
    result = analyzed(regular(share, back=back))
    assert (result.valid, result.flags) == (True, [])
    assert result.k_r == pytest.approx(0.2, abs=0.004)
    assert result.k_r_interval[0] < 0.2 < result.k_r_interval[1]
    assert result.cross_mode_ratio == pytest.approx(np.hypot(share, back), abs=0.01)


def test_the_ratio_is_0_below_the_cut_off_and_unknown_on_one_line_or_without_a_width():
    assert analyzed(regular(0, 1.8)).cross_mode_ratio == 0
    assert analyzed(regular(0), width_m=None).cross_mode_ratio is None
    assert analyzed(regular(0), y_m=[0.3] * 6).cross_mode_ratio is None


@pytest.mark.parametrize("row", range(6))
def test_a_faulty_gauge_is_not_taken_for_a_cross_mode(row):
    samples = regular(0)
    samples[row] *= 1.15
    assert [flag.gauge for flag in analyzed(samples).flags] == [f"WG{row + 1}"]


@pytest.mark.parametrize("steep", [False, True])
@pytest.mark.parametrize("share", [0, 0.1, 0.3])
def test_a_sea_keeps_its_k_r_beside_a_cross_mode(share, steep):
    truth, x_m = sea(1, 0.2, hm0_m=0.07, tp_s=1.25, repeat_s=200), layout()[0]
    modes = share * truth.incident * first_mode(truth.k)
    samples = steep_samples(truth, 200, x_m) if steep else truth.samples(200, 16, x_m)
    result = analyzed(samples + truth.series(modes, 200, 16), 16)
    assert (result.valid, result.flags) == (True, [])
    assert result.k_r == pytest.approx(0.2, abs=0.008 if steep else 0.002)
    travelling = truth.incident * (truth.k > np.pi / WIDTH_M)
    expected = share * np.linalg.norm(travelling) / np.linalg.norm(truth.incident)
    assert result.cross_mode_ratio == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize(("width_m", "words"), [(0.3, "one line"), (30, "too many")])
def test_the_plan_says_why_it_has_no_layout(width_m, words):
    plan = make_plan(PlanRequest(depth_m=DEPTH_M, width_m=width_m, band_hz=(0.5, 1.0)))
    assert plan.cross_modes is None
    assert any(words in note for note in plan.notes)
