"""Failed gauges are named and left out, and sound ones are not."""

import numpy as np
import pytest

from tests.analysis.flume import (
    RATE_HZ,
    X_M,
    analyzed,
    basin_of,
    codes,
    context_of,
    followed,
    frames_of,
    regular,
    wavenumber,
)
from tests.analysis.seas import sea

NOISE_M = 1e-4


def waves(kind, seconds=90):
    clean = regular(seconds, 0.3, amplitude_m=0.015) if kind == "regular" else None
    clean = sea().samples(seconds, RATE_HZ, X_M) if clean is None else clean
    return clean + NOISE_M * np.random.default_rng(1).standard_normal(clean.shape)


def spoiled(samples, fault):
    rng, count = np.random.default_rng(2), len(samples)
    return {
        "frozen": np.full(count, 0.02),
        "loose": NOISE_M * rng.standard_normal(count),
        "missing": np.full(count, np.nan),
        "flat": np.minimum(samples, 0.008),
        "noisy": samples + 0.004 * rng.standard_normal(count),
        "spiking": samples + 0.1 * (np.arange(count) % 150 == 75),
        "drifting": samples + np.linspace(0, 0.04, count),
    }[fault]


FAULTS = {
    "frozen": ("dead", "dead_gauge"),
    "loose": ("dead", "dead_gauge"),
    "missing": ("dead", "dead_gauge"),
    "flat": ("clipped", "clipped"),
    "noisy": ("noisy", "suspect_gauge"),
    "spiking": ("spiking", "suspect_gauge"),
    "drifting": ("drifting", "suspect_gauge"),
}


@pytest.mark.parametrize("kind", ["regular", "irregular"])
@pytest.mark.parametrize("fault", FAULTS)
def test_the_array_carries_on_without_a_failed_gauge(fault, kind):
    samples = waves(kind)
    samples[1] = spoiled(samples[1], fault)
    basin = basin_of(results_per_s=0.1)
    for result in analyzed(samples, basin), followed(frames_of(samples), basin)[-1]:
        health, code = FAULTS[fault]
        assert [(flag.code, flag.gauge) for flag in result.flags] == [(code, "WG2")]
        assert [(g.health, g.used) for g in result.gauges[:2]] == [("ok", True), (health, False)]
        assert result.k_r == pytest.approx(0.3, abs=0.01)


def test_a_gauge_at_the_end_of_its_range_is_clipped():
    samples = waves("regular", 20)
    top = 0.98 * samples[3].max()
    samples[3] = np.minimum(samples[3], top)
    result = analyzed(samples, channels={"WG4": {"clip": (-0.1, top)}})
    assert [(flag.code, flag.gauge) for flag in result.flags] == [("clipped", "WG4")]


def test_a_gauge_that_dies_never_gives_a_wrong_k_r():
    samples = waves("regular", 40)
    samples[2, 20 * RATE_HZ :] = 0
    results = followed(frames_of(samples), basin_of(period_s=1.3))[60:]
    assert all(abs(result.k_r - 0.3) < 0.01 for result in results if result.valid)
    assert all(r.valid and codes(r) == {"dead_gauge"} for r in results if r.t_end_s > 25)


@pytest.mark.parametrize("noise_m", [0, NOISE_M])
def test_a_gauge_on_a_node_is_not_dead(noise_m):
    x_m = np.array([-0.6, -0.25, 0, 0.4]) + 2.5 * np.pi / wavenumber()
    result = analyzed(regular(reflection=1, x_m=x_m, noise_m=noise_m), basin_of(x_m))
    assert result.flags == []
    assert result.k_r == pytest.approx(1, abs=0.003)


def test_a_level_that_rises_at_all_gauges_is_the_water():
    samples = waves("regular", 30)
    assert analyzed(samples + np.linspace(0, 0.02, samples.shape[1])).flags == []


def test_a_pair_keeps_a_gauge_with_a_mild_fault_but_not_a_dead_one():
    x_m, samples = (X_M[0], X_M[2]), waves("regular")[[0, 2]]
    drifting = analyzed(np.array([samples[0], spoiled(samples[1], "drifting")]), basin_of(x_m))
    assert [(g.health, g.used) for g in drifting.gauges] == [("ok", True), ("drifting", True)]
    assert drifting.k_r == pytest.approx(0.3, abs=0.005)
    dead = analyzed(np.array([samples[0], spoiled(samples[1], "frozen")]), basin_of(x_m))
    assert (dead.k_r, codes(dead)) == (None, {"dead_gauge", "ill_conditioned"})


def test_an_excluded_gauge_is_left_out_at_once():
    samples = regular()
    samples[4] *= 1.04
    frames = [*frames_of(samples[:, :600])]
    frames += frames_of(samples[:, 600:], context_of(5, excluded=["WG5"]), first_index=600)
    result = followed(frames)[-5]
    assert [(flag.code, flag.gauge) for flag in result.flags] == [("excluded_gauge", "WG5")]
    assert (result.gauges[4].health, result.gauges[4].used) == ("excluded", False)
    assert result.k_r == pytest.approx(0.2, abs=2e-4)


@pytest.mark.parametrize(("count", "k_r"), [(1, pytest.approx(0.2, abs=0.001)), (5, None)])
def test_an_uncalibrated_gauge_is_not_used(count, k_r):
    samples = regular()
    samples[:count] *= 20
    channels = {f"WG{n + 1}": {"calibrated": False} for n in range(count)}
    result = analyzed(samples, channels=channels)
    assert (result.k_r, codes(result)) == (k_r, {"uncalibrated"})
