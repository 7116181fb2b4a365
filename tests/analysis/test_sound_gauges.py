"""Exact gauges are not blamed for what the waves or the flume do."""

import numpy as np
import pytest

import wavebasin
from tests.analysis.flume import X_M
from tests.analysis.seas import sea, window_of
from wavebasin.analysis.gauges.health import check_gauges
from wavebasin.waves.dispersion import group_velocity, wavenumber

T_S = np.arange(1200) / 20


def columns(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:].T


def sound(result):
    named = any(flag.gauge or flag.code == "suspect_gauge" for flag in result.flags)
    return not named and all(g.used and g.health == "ok" for g in result.gauges)


def waves(kind, x_m, depths_m, decay_per_m=0, period_s=1.8):
    """With a K_r of 0.2 at the middle of the gauges, over a bed that is straight between them."""
    truth = sea(1, 0.2, tp_s=period_s, hm0_m=0.02, repeat_s=256)
    f = truth.frequency_hz if kind == "irregular" else np.array([1 / period_s])
    fine_m = np.linspace(x_m[0], x_m[-1], 200)
    bed_m = np.interp(fine_m, x_m, np.broadcast_to(depths_m, len(x_m)))[:, None]
    k = wavenumber(f, bed_m)
    phase = (k.cumsum(axis=0) - k / 2) * (fine_m[1] - fine_m[0])
    turn = np.exp(-1j * phase - decay_per_m * (fine_m[:, None] - np.mean(x_m)))
    pair = (truth.incident, truth.reflected) if kind == "irregular" else (0.005, 0.001j)
    field = (pair[0] * turn + pair[1] / turn) / np.sqrt(group_velocity(f, bed_m))
    at = np.array([[np.interp(x, fine_m, column) for column in field.T] for x in x_m])
    return truth.series(at, 256, 20) if len(f) > 1 else (at * np.exp(2j * np.pi * f * T_S)).real


def test_shallow_waves_that_trade_energy_with_their_harmonics(records):
    x_m = [19, 19.25, 19.66, 20.19, 20.69, 21.39, 22.29]
    samples = columns(records.parent / "flume" / "regular-shallow.csv")[:7]
    result = wavebasin.analyze(samples, 20, 0.4, x_m, start_s=100)
    assert sound(result) and result.flags == []
    assert result.k_r == pytest.approx(0.25, abs=0.01)
    samples[3] *= -1
    assert wavebasin.analyze(samples, 20, 0.4, x_m, start_s=100).flags[0].gauge == "WG4"


def test_long_waves_in_swash_give_their_values(records):
    samples = [np.loadtxt(records / f"swash-wg0{n}.txt", comments="%")[:, 0] for n in (1, 2, 3)]
    result = wavebasin.analyze(samples, 10, 1.2375, [5, 20, 30])
    assert sound(result)
    assert result.k_r == pytest.approx(0.21, abs=0.015)
    assert result.height_m == pytest.approx(0.237, rel=0.03)


@pytest.mark.parametrize("kind", ["regular", "irregular"])
@pytest.mark.parametrize("x_m", [(2, 2.3, 2.75, 9), (2, 2.4, 3.1, 4.5, 6, 9)])
def test_decay_is_named_and_allowed_for(kind, x_m):
    result = wavebasin.analyze(waves(kind, x_m, 0.8, 0.0356), 20, 0.8, x_m)
    assert sound(result)
    assert "decay of the waves by 3.5% a metre" in result.flags[0].message
    assert result.k_r == pytest.approx(0.2, abs=0.003 if kind == "regular" else 0.025)


@pytest.mark.parametrize("kind", ["regular", "irregular"])
@pytest.mark.parametrize("period_s", [1.3, 1.8, 2.5])
@pytest.mark.parametrize("count", [4, 5])
def test_a_wrong_depth_is_named_and_gives_no_wrong_k_r(kind, period_s, count):
    x_m = X_M[-count:]
    result = wavebasin.analyze(waves(kind, x_m, 0.6, period_s=period_s), 20, 1.2, x_m)
    assert sound(result)
    assert "A depth of 0.6 m, and not the 1.2 m given" in result.flags[0].message
    assert not result.valid or result.k_r == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_a_slope_that_was_not_declared_is_named(kind):
    x_m = np.array([6, 6.3, 6.8, 7.6, 8.7, 10])
    result = wavebasin.analyze(waves(kind, x_m, 0.6 - 0.08 * (x_m - 6)), 20, 0.6, x_m)
    assert sound(result)
    assert "from a depth of 0.6 to 0.2" in result.flags[0].message


def test_two_faults_at_once_are_a_reason_to_look_further():
    x_m = np.array([6, 6.2, 6.5, 6.9, 7.3, 7.9, 8.4])
    samples = waves("regular", x_m, 0.8) * np.array([1, -1, 1, 1, 1.3, 1, 1])[:, None]
    flags = wavebasin.analyze(samples, 20, 0.8, x_m).flags
    assert [flag.gauge for flag in flags] == ["WG2", "WG5"]
    assert "Several gauges disagree together" in flags[1].message


def passing(shape, x_m):
    if shape == "solitary":
        return 0.1 / np.cosh(1.08 * (x_m[:, None] - 2.2 * (T_S - 25))) ** 2
    f = np.linspace(0.5, 1.6, 120)[:, None, None]
    lag = wavenumber(f, 0.4) * (x_m[:, None] - x_m[1])
    group = np.hanning(120) @ np.exp(1j * (2 * np.pi * f * (T_S - 30) - lag)).swapaxes(0, 1) / 60
    return 0.05 * (group + 0.25 * group**2 + 0.1 * group**3 + 0.04 * group**4).real


@pytest.mark.parametrize("shape", ["solitary", "focused"])
@pytest.mark.parametrize("x_m", [(6, 7, 8.5), (3, 10, 18, 25), (2, 2.3, 2.75, 14)])
@pytest.mark.parametrize("rate_hz", [10, 20])
def test_a_single_group_leaves_every_gauge_healthy(shape, x_m, rate_hz):
    samples = passing(shape, np.array(x_m, float))[:, :: 20 // rate_hz]
    samples += np.random.default_rng(0).normal(0, 2e-5, samples.shape)
    window = window_of(samples, rate_hz, x_m, site={"depth_m": 0.4})
    for part in window, *(window.between(end_s - 16, end_s) for end_s in range(20, 60, 4)):
        assert check_gauges(part).faults == {}
