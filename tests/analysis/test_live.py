"""Sliding windows of closed-form waves."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.analysis.flume import (
    PERIOD_S,
    RATE_HZ,
    X_M,
    basin_of,
    codes,
    context_of,
    followed,
    frames_of,
    regular,
)
from tests.analysis.seas import sea
from wavebasin.analysis.live import LiveAnalysis
from wavebasin.model.frame import RunMark, Scale
from wavebasin.model.waves import IrregularWaves, RegularWaves

WAVES = RegularWaves(period_s=PERIOD_S, height_m=0.01)


def a_run(zero_index, waves=WAVES, **fields):
    return RunMark(id="20260101-120000-abcd", waves=waves, zero_index=zero_index, **fields)


def test_windows_hold_whole_periods_and_come_at_the_set_rate():
    results = followed(frames_of(regular(30)), basin_of(results_per_s=10))
    assert np.allclose([r.t_end_s for r in results], np.arange(1, 301) / 10, atol=1 / RATE_HZ)
    for result in results:
        if result.t_end_s < 12.9:
            assert (result.valid, result.k_r, codes(result)) == (False, None, {"transient"})
        elif result.t_end_s > 13.1:
            assert result.k_r == pytest.approx(0.2, abs=0.001)
            assert result.t_end_s - result.t_start_s == pytest.approx(10 * PERIOD_S, abs=0.02)
            assert result.measures.envelope


def test_fast_sampling_loses_no_height_and_no_phase():
    delays_s = np.arange(5) * 2e-4
    context = context_of(5, 1000, run=a_run(1237, RegularWaves(period_s=0.8, height_m=0.004)))
    channels = [
        channel.model_copy(update={"delay_s": delay_s})
        for channel, delay_s in zip(context.stream.channels, delays_s, strict=True)
    ]
    context = context_of(5, run=context.run, stream={"rate_hz": 1000, "channels": channels})
    samples = regular(12, period_s=0.8, rate_hz=1000, amplitude_m=0.001, delays_s=delays_s - 1.237)
    result = followed(frames_of(samples, context))[-1]
    assert result.h_incident_m == pytest.approx(0.002, rel=2e-4)
    assert result.phase_incident_deg == pytest.approx(0, abs=0.2)
    assert result.residual < 1e-4


def eventful(kind, seconds, rate_hz):
    if kind == "regular":
        samples = regular(seconds, rate_hz=rate_hz, arrivals_s=(3, 8), noise_m=1e-4)
    else:
        samples = sea().samples(seconds, rate_hz, X_M)
    samples[1, round(0.45 * samples.shape[1])] = np.nan
    return samples


@settings(max_examples=8)
@given(
    sizes=st.lists(st.integers(1, 900), min_size=1, max_size=6),
    rate_hz=st.sampled_from([20, 128]),
    kind=st.sampled_from(["regular", "irregular"]),
    zero_index=st.none() | st.integers(0, 200),
)
def test_results_do_not_depend_on_frame_cuts(sizes, rate_hz, kind, zero_index):
    samples = eventful(kind, 90, rate_hz)
    basin = basin_of(results_per_s=1.7, window_s=20, window_periods=5)
    context = context_of(5, rate_hz, run=a_run(zero_index, None))
    at_once = followed(frames_of(samples, context, [10**6]), basin)
    assert followed(frames_of(samples, context, sizes), basin) == at_once
    assert at_once[-1].valid


@pytest.mark.parametrize(
    ("kind", "waves"),
    [
        ("regular", None),
        ("regular", WAVES),
        ("irregular", None),
        ("irregular", IrregularWaves(hm0_m=0.05, tp_s=1.3)),
    ],
)
def test_results_do_not_depend_on_a_restart(kind, waves):
    rate_hz, rng = 100, np.random.default_rng(len(kind) + bool(waves))
    basin = basin_of(site={"length_m": 14}, results_per_s=0.5, window_s=24, window_periods=3)
    context = context_of(5, rate_hz, run=a_run(333, waves))
    samples = eventful(kind, 440, rate_hz)
    samples[:, : 300 * rate_hz] *= 0.001
    unbroken = followed(frames_of(samples, context), basin)
    history_s = LiveAnalysis(basin).history_for(context)
    first = int(rng.integers(500, 2500))
    restarted = followed(frames_of(samples[:, first:], context, first_index=first), basin)
    caught_up_s = (first - 333) / rate_hz + history_s
    later = [result for result in restarted if result.t_end_s > caught_up_s]
    assert later == unbroken[-len(later) :]
    assert sum(result.valid for result in later) > 10


@pytest.mark.parametrize("period_s", [None, PERIOD_S])
@pytest.mark.parametrize("how", ["jump", "stream", "nan", "inf in one gauge"])
def test_no_window_spans_a_gap(how, period_s):
    samples, at = regular(40), 20 * RATE_HZ + 7
    if how == "nan":
        samples[:, at] = np.nan
    elif how.startswith("inf"):
        samples[3, at] = np.inf
    rest = {"jump": {"first_index": at + 1}, "stream": {"stream": "b" * 32}}
    frames = [*frames_of(samples[:, :at])]
    frames += frames_of(samples[:, at:], **rest.get(how, {"first_index": at}))
    results = followed(frames, basin_of(period_s=period_s))
    assert results[79].valid
    for result in results[80:130]:
        assert (result.valid, result.k_r, codes(result)) == (False, None, {"gap"})
    assert all(result.valid for result in results[138:])


@pytest.mark.parametrize("k_r", [0.05, 0.2, 0.8])
@pytest.mark.parametrize("period_s", [None, PERIOD_S])
def test_fronts_and_ramps_give_no_k_r_but_the_true_one(k_r, period_s):
    samples = regular(90, k_r, arrivals_s=(5, 30), noise_m=5e-5)
    samples -= regular(90, k_r, arrivals_s=(55, 80))
    results = followed(frames_of(samples), basin_of(period_s=period_s, results_per_s=2))
    valid = [result for result in results if result.valid]
    assert all(abs(r.k_r - k_r) < 0.01 and 43 < r.t_end_s < 57 for r in valid)
    assert len(valid) > 14
    assert codes(results[-1]) == {"no_waves"}
    assert all(state.health == "ok" for result in results for state in result.gauges)


def test_a_run_uses_only_its_own_samples_and_its_own_clock():
    samples = regular(50)
    frames = [*frames_of(samples[:, :640]), *frames_of(samples[:, 640:], first_index=640)]
    context = context_of(5, run=a_run(660))
    frames = [replace(f, context=context) if f.first_index >= 640 else f for f in frames]
    results = followed(frames)
    before = [result for result in results if result.run_id is None]
    own = results[len(before) :]
    assert before[-1].valid
    assert own[0].t_end_s == 0.25
    assert min(result.t_start_s for result in own) == 0
    # The front clears the last gauge, 7.6 m out, at 1.05 m/s and after two periods.
    assert next(result.t_start_s for result in own if result.valid) == pytest.approx(10, abs=0.25)


def test_a_miscalibrated_gauge_is_left_out_of_every_window():
    samples = regular(20, noise_m=2e-5) * [[1], [1], [1], [1.12], [1]]
    for result in followed(frames_of(samples), basin_of(period_s=PERIOD_S))[-24:]:
        assert [(flag.code, flag.gauge) for flag in result.flags] == [("suspect_gauge", "WG4")]
        assert [state.used for state in result.gauges] == [True, True, True, False, True]
        assert result.k_r == pytest.approx(0.2, abs=0.002)


def test_a_new_calibration_applies_to_the_whole_window():
    samples = regular(20) / 2
    doubled = context_of(5, scales=[Scale(gain=2, offset=0.3)] * 5)
    frames = [*frames_of(samples[:, :600]), *frames_of(samples[:, 600:], doubled, first_index=600)]
    heights_m = [round(result.h_incident_m, 5) for result in followed(frames)[-8:]]
    assert heights_m == [0.005] * 3 + [0.01] * 5


def test_arrays_are_followed_side_by_side_and_give_k_t():
    x_m = (*X_M, 10, 10.5, 11)
    samples = np.vstack([regular(), 0.4 * regular(reflection=0.1, x_m=x_m[5:])])
    arrays = [
        {"name": "lee", "gauges": ["WG6", "WG7"], "transmitted_from": "sea"},
        {"name": "lone", "gauges": ["WG8"], "transmitted_from": "sea"},
        {"name": "sea", "gauges": ["WG1", "WG3", "WG4"]},
    ]
    last = {r.array: r for r in followed(frames_of(samples), basin_of(x_m, arrays=arrays))}
    assert (last["sea"].k_r, last["lee"].k_r) == pytest.approx((0.2, 0.1), abs=0.001)
    assert last["lee"].k_t == pytest.approx(0.4, abs=0.001)
    assert last["lone"].k_r is None
    assert last["lone"].k_t == pytest.approx(0.4, abs=0.041)


def test_regular_waves_are_told_soon_after_they_follow_a_sea():
    samples = np.hstack([sea().samples(70, RATE_HZ, X_M), regular(30, amplitude_m=0.015)])
    results = followed(frames_of(samples), basin_of(results_per_s=1, dispersion="linear"))
    assert (results[68].waves, results[68].valid) == ("irregular", True)
    assert results[-1].waves == "regular"
    assert results[-1].h_incident_m == pytest.approx(0.03, rel=0.001)


@pytest.mark.parametrize("growth_per_s", [2e-5, 4e-4])
def test_between_two_looks_k_r_and_the_height_follow_the_samples(growth_per_s):
    """The slower change is followed without a new fit, and the faster one needs some."""
    t_s = np.arange(45 * RATE_HZ) / RATE_HZ
    incident = regular(45, 0)
    samples = incident + (regular(45, 0.5) - incident) * (0.4 + 2 * growth_per_s * t_s)
    results = [r for r in followed(frames_of(samples), basin_of(results_per_s=4)) if r.t_end_s > 20]
    true = [0.2 + growth_per_s * (r.t_start_s + r.t_end_s) / 2 for r in results]
    assert [r.k_r for r in results] == pytest.approx(true, abs=3e-4)
    assert [r.h_reflected_m / r.h_incident_m for r in results] == pytest.approx(true, abs=3e-4)
    assert len({r.k_r for r in results}) == len(results)
