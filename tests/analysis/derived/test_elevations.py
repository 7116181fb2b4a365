from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.derived.paddle_flume import RATE_HZ, X_M, play
from wavebasin.analysis.derived.elevations import separation_filter

REGULAR = {"kind": "regular", "period_s": 1.4, "height_m": 0.05}
PAIR = {"kind": "bichromatic", "periods_s": [1, 1.6], "heights_m": [0.02, 0.03]}
SEA = {"kind": "irregular", "hm0_m": 0.05, "tp_s": 1.4, "repeat_s": 128}


def filter_for(window):
    return separation_filter(window, window.peak_hz, np.array(window.trains_hz))


@pytest.mark.parametrize(("x_m", "most_error"), [(X_M, 0.02), ((7, 7.25, 7.7), 0.03)])
@pytest.mark.parametrize(("waves", "delay_s"), [(REGULAR, 2.8), (PAIR, 4), (SEA, 5.6)])
def test_each_sample_is_right_through_the_ramp_and_the_fronts(waves, delay_s, x_m, most_error):
    played = play(waves, 90, x_m=x_m, again=0.5)
    found, samples = filter_for(played.window), played.window.samples.copy()
    samples[1:] += 0.01  # gauges that were not zeroed
    assert found.delay / RATE_HZ == pytest.approx(delay_s, abs=0.15)
    truths = np.array([played.incident_m, played.reflected_m])[:, found.delay : -found.delay]
    assert np.abs(found.apply(samples) - truths).max() < most_error * played.incident_m.max()


def test_a_gauge_that_is_sampled_late_is_allowed_for():
    window = play(REGULAR, 90).window
    late = (window.channels[0], *(replace(c, delay_s=1 / RATE_HZ) for c in window.channels[1:]))
    samples = np.vstack([window.samples[0, :-1], window.samples[1:, 1:]])
    found = filter_for(replace(window, channels=late)).apply(samples)[1]
    assert found == pytest.approx(filter_for(window).apply(window.samples)[1][:-1], abs=3e-4)


def test_a_bound_harmonic_stays_in_the_incident_waves():
    window = play(REGULAR, 20).window
    phase = 2 * np.pi * np.arange(400) / RATE_HZ / 1.4 - 2.1136 * np.array(X_M)[:, None]
    reflected = filter_for(window).apply(np.cos(phase) + 0.2 * np.cos(2 * phase))[1]
    assert np.abs(reflected).max() < 0.01


def test_a_spacing_that_cannot_separate_the_waves_knows_its_error():
    assert filter_for(play(REGULAR, 20, x_m=(7, 8.49)).window).error > 0.3
    assert filter_for(play(REGULAR, 20, x_m=(7, 7.7)).window).error < 0.03
