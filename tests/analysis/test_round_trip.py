"""The live K_r of an exact linear flume: when it comes, and that it is right while it is valid."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.live import Case
from tests.analysis.flume import analyzed, basin_of, codes, context_of, followed, frames_of
from tests.analysis.paddle import RATE_HZ, Flume, jonswap, ramp, sine, times_s
from wavebasin.model.driver import SourceChannel
from wavebasin.model.frame import RunMark
from wavebasin.model.waves import IrregularWaves

PERIOD_S = 1.4
FLUME = Flume()
ARRIVAL_S = FLUME.arrival_s(PERIOD_S)
DECLARED = {
    "regular": {"period_s": PERIOD_S, "height_m": 0.03},
    "bichromatic": {"periods_s": (PERIOD_S, 1.2 * PERIOD_S), "heights_m": (0.02, 0.015)},
    "irregular": {"tp_s": PERIOD_S, "hm0_m": 0.05},
}


def asked_for(kind, seconds, stretch=1, seed=1):
    period_s = PERIOD_S * stretch
    if kind == "irregular":
        return jonswap(seconds, 0.05, period_s, seed)
    second = 0 if kind == "regular" else sine(seconds, 0.015, 1.2 * period_s)
    return sine(seconds, 0.03 if kind == "regular" else 0.02, period_s) + second


def started(kind, seconds, flume=FLUME, seed=1):
    return flume.measured(asked_for(kind, seconds, seed=seed) * ramp(seconds, 0), seed)


def gated(kind):
    return {"waves": {"kind": kind} | DECLARED[kind], "gated": True}


def errors(results, k_r):
    return np.array([result.k_r - k_r for result in results if result.valid])


@pytest.mark.parametrize(
    ("flume", "known"),
    [(FLUME, False), (Flume(16, 0.9), True), (Flume(55, 0.05), False), (Flume(48, 0.6), True)],
)
def test_a_sea_gets_its_k_r_early_and_keeps_it_still(flume, known):
    arrival_s = flume.arrival_s(PERIOD_S)
    results = flume.live(started("irregular", arrival_s + 90, flume), known)
    assert not any(result.valid for result in results if result.t_end_s < arrival_s)
    later = [result for result in results if result.t_end_s > arrival_s + 20 * PERIOD_S]
    assert all(result.valid and not codes(result) - {"short_record"} for result in later)
    assert np.sqrt(np.mean(errors(results, flume.k_r) ** 2)) < 0.005
    assert later[-1].reflector_x_m == pytest.approx(flume.length_m, abs=0.1)


@pytest.mark.parametrize("kind", DECLARED)
@pytest.mark.parametrize(
    ("change", "k_r", "known", "run"),
    [
        (0.5, 0.9, False, False),
        (2, 0.1, False, True),
        (0, 0.6, True, True),
        ("period", 0.4, True, True),
    ],
)
def test_no_valid_window_is_wrong_through_a_start_and_a_change(kind, change, k_r, known, run):
    flume, seconds = replace(FLUME, k_r=k_r), 230
    before = asked_for(kind, seconds)
    after = asked_for(kind, seconds, 0.85, 2) if change == "period" else change * before
    asked = (before + ramp(seconds, 110) * (after - before)) * ramp(seconds, 0)
    results = flume.live(flume.measured(asked), known, gated(kind) if run else None)
    assert np.abs(errors(results, k_r)).max() < 0.02
    assert results[108].valid
    assert any(result.valid for result in results[-15:]) == (change != 0)


def test_a_new_period_over_the_old_ones_reflection_is_not_taken_for_a_sea():
    flume, before = Flume(46, 0.9, 15, 1.5), sine(290, 0.03, 1.57)
    asked = (before + ramp(290, 124) * (sine(290, 0.03, 1.1) - before)) * ramp(290, 5)
    results = flume.live(flume.measured(asked))
    assert np.abs(errors(results, 0.9)).max() < 0.02
    assert results[-1].valid


def test_a_first_k_r_does_not_rest_on_a_slope_that_chance_made():
    case = Case(4019)
    results = case.run("irregular", case.arrival_s + 20 * case.period_s)
    assert np.abs(errors(results, case.flume.k_r)).max() < 0.02


def test_two_undeclared_trains_keep_their_reflector_through_a_change_of_period():
    case = Case(2040)
    at_s = case.arrival_s + 60
    results = case.run("bichromatic", at_s + 90, "period", at_s)
    assert np.abs(errors(results, case.flume.k_r)).max() < 0.02
    assert results[-1].valid


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_before_the_reflection_there_are_heights_and_a_word_on_the_length(kind):
    flume = Flume(58)
    result = flume.live(started(kind, 60, flume), run=gated(kind))[-1]
    assert (result.valid, result.k_r, result.flags[0].code) == (False, None, "before_reflection")
    assert "Giving length_m would shorten the wait" in result.flags[0].message
    low_m, high_m = result.height_interval_m
    assert low_m < (0.03 if kind == "regular" else 0.05) < high_m


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_without_any_reflection_the_wait_ends_after_a_round_trip_of_50_m(kind):
    flume = Flume(k_r=0)
    due_s = Flume(flume.x_m[-1] + 50).arrival_s(PERIOD_S)
    valid = [result for result in flume.live(started(kind, 200, flume)) if result.valid]
    assert due_s < valid[0].t_end_s < due_s + 85
    assert max(result.k_r for result in valid) < 0.01


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_waves_that_were_running_already_do_not_wait(kind):
    samples = started(kind, 190, Flume(k_r=0))[:, 150 * RATE_HZ :]
    assert FLUME.live(samples)[-1].valid
    assert analyzed(samples, FLUME.basin(), RATE_HZ).valid


@pytest.mark.parametrize(("kind", "window_s"), [("regular", 14), ("irregular", 64)])
def test_a_reflector_that_fails_shows_within_one_window(kind, window_s):
    incident, reflected = FLUME.trains(asked_for(kind, 230) * ramp(230, 0))
    results = FLUME.live(incident + reflected * np.where(times_s(230) < 150, 1, 2))
    assert results[148].k_r == pytest.approx(0.25, abs=0.005)
    later = [result for result in results if result.t_end_s > 151 + window_s]
    assert [result.k_r for result in later] == pytest.approx([0.5] * len(later), abs=0.01)


@pytest.mark.parametrize("length_m", [18, 45])
def test_a_length_that_the_waves_contradict_is_remarked_on(length_m):
    result = FLUME.live(started("irregular", 130), known=length_m)[-1]
    assert result.k_r == pytest.approx(0.25, abs=0.005)
    assert f"from x = 30 m, but length_m is {length_m} m" in result.flags[0].message


def test_a_reflection_from_no_one_place_gives_a_plain_ratio_with_a_wide_interval():
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, 400)
    scattered = Flume(k_r=lambda f: 0.3 * np.exp(1j * np.interp(f, np.linspace(0, 2, 400), phases)))
    valid = [r for r in scattered.live(started("irregular", 330, scattered), True) if r.valid]
    assert len(valid) > 150
    assert np.mean([r.k_r_interval[0] < 0.3 < r.k_r_interval[1] for r in valid]) > 0.85
    assert np.mean([r.reflector_x_m is None for r in valid]) > 0.9


def test_a_start_pulse_on_the_gate_is_no_stop():
    samples = np.vstack([started("regular", 90), 5.0 * (times_s(90) < 0.5)])
    context = context_of(6, RATE_HZ)
    channels = [*context.stream.channels[:5], SourceChannel(name="gate", unit="V")]
    stream = {"rate_hz": RATE_HZ, "channels": channels, "gate": "gate"}
    run = RunMark(id="20260101-120000-abcd", zero_index=0, **gated("regular"))
    results = followed(frames_of(samples, context_of(6, stream=stream, run=run)), FLUME.basin(True))
    assert results[-1].k_r == pytest.approx(0.25, abs=0.01)


def test_the_value_so_far_narrows_and_starts_anew_with_other_waves():
    flume = Flume(k_r=lambda f: np.interp(f, [0.5, 1.4], [0.5, 0.1]))
    asked = asked_for("irregular", 620) * ramp(620, 0) * (1 - 0.7 * ramp(620, 450))
    results = flume.live(flume.measured(asked), True, gated("irregular"), results_per_s=0.5)
    early, late, other = (results[at_s // 2 - 1].so_far for at_s in (120, 440, 620))
    assert early.t_start_s == late.t_start_s < 30 and other.t_start_s > 400
    assert np.ptp(late.k_r_interval) < 0.7 * np.ptp(early.k_r_interval)
    assert late.height_interval_m[0] < 0.05 < late.height_interval_m[1] < 0.058
    assert 800 < late.enough_at_s < 3000  # about a thousand waves
    assert other.hm0_incident_m == pytest.approx(0.015, rel=0.25)
    assert flume.live(started("regular", 90), True)[-1].so_far is None  # there is no run


def test_the_intervals_of_a_seas_height_and_of_k_t_hold_the_truth():
    x_m = [*FLUME.x_m, 18, 18.2, 18.55]
    arrays = [
        {"name": "sea", "gauges": [f"WG{n}" for n in range(1, 6)]},
        {"name": "lee", "gauges": ["WG6", "WG7", "WG8"], "transmitted_from": "sea"},
    ]
    basin, held = basin_of(x_m, {"depth_m": 1}, arrays, results_per_s=1 / 32), []
    for seed in range(8):
        samples = FLUME.trains(asked_for("irregular", 620, seed=seed), x_m)
        samples = np.vstack([samples.sum(axis=0)[:5], 0.4 * samples[0, 5:]])[:, 100 * RATE_HZ :]
        results = followed(frames_of(samples, context_of(8, RATE_HZ), [10**6]), basin)[4:]
        for front, behind in zip(results[::2], results[1::2], strict=True):
            (low_m, high_m), (low, high) = front.height_interval_m, behind.k_t_interval
            held.append((low_m < 0.05 < high_m, low < 0.4 < high, high - low < 0.12))
    assert np.mean(held, axis=0).min() > 0.88
    assert np.mean(held, axis=0)[0] < 1


def test_a_short_sea_is_summed_up_over_the_whole_test_and_called_a_small_sample():
    asked = asked_for("irregular", 130, seed=5) * ramp(130, 0) * (1 - ramp(130, 90))
    asked *= 1 + 1.5 * np.exp(-(((times_s(130) - 8) / 2) ** 2))  # its highest wave comes early
    incident = FLUME.trains(asked)[0, 0]
    fields = {"waves": IrregularWaves(**DECLARED["irregular"]), "paddle_started_at_zero": True}
    result = analyzed(FLUME.measured(asked), FLUME.basin(True), RATE_HZ, **fields)
    assert (result.k_r, codes(result)) == (pytest.approx(0.25, abs=0.005), {"short_record"})
    made_m = 4 * incident[12 * RATE_HZ : 100 * RATE_HZ].std()
    assert result.hm0_incident_m == pytest.approx(made_m, rel=0.1)
    down = np.flatnonzero((incident[:-1] > 0) & (incident[1:] <= 0))
    heights_m = np.array([np.ptp(wave) for wave in np.split(incident, down + 1)])
    waves = result.measures.wave_by_wave.down
    assert waves.h_max_m == pytest.approx(heights_m.max(), rel=0.03)
    assert waves.count == pytest.approx((heights_m > 0.003).sum(), rel=0.12)
