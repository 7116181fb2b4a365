"""One group or one solitary wave, against closed forms."""

import numpy as np
import pytest

from tests.analysis.transients import RATE_HZ, analysed, group, measured, set_up, solitary
from wavebasin.analysis.derived.channels.statistics import channel_statistics
from wavebasin.analysis.derived.series import separated_columns
from wavebasin.analysis.live import slide
from wavebasin.analysis.record import analyze_record
from wavebasin.analysis.sliding import state
from wavebasin.files.dossier import dossier_of
from wavebasin.model.basin import Basin

X_M, WIDE_M = [6, 6.25, 6.65, 7.1], [6, 6.6, 7.4, 8.5]


def codes(result):
    return [flag.code for flag in result.flags]


@pytest.mark.parametrize(
    ("count", "length_m", "k_r", "paddle", "spectrum", "focus_m"),
    [
        (3, 16, 0.25, 0, "gauss", 6.3),
        (2, 9, 0.5, 0, "flat", 8),
        (4, 12, 0.9, 0.9, "jonswap", 11),
        (3, 20, 0.05, 0.9, "flat", 3),
    ],
)
def test_a_linear_group(count, length_m, k_r, paddle, spectrum, focus_m):
    x_m, lagging = X_M[:count], k_r * np.exp(2j)
    samples, incident, _ = group(
        x_m, 0.8, length_m, lagging, 110, focus=(focus_m, 35), paddle=paddle, spectrum=spectrum
    )
    result = analysed(measured(samples), x_m, 0.8)
    assert (result.valid, result.flags, result.transient.shape) == (True, [], "group")
    assert result.k_r == pytest.approx(k_r, abs=0.01)
    assert result.k_r_interval[0] < k_r < result.k_r_interval[1]
    assert result.a_incident_m == pytest.approx(incident.max(), rel=0.02)
    assert result.reflector_x_m == pytest.approx(length_m, abs=0.2)
    focus = result.transient.focus
    assert (focus.x_m, focus.t_s) == pytest.approx((focus_m, 35), abs=0.15)
    assert focus.crest_m == pytest.approx(0.05, rel=0.03)


@pytest.mark.parametrize("share", [0.1, 0.3])
@pytest.mark.parametrize(("length_m", "k_r", "paddle"), [(18, 0.6, 0), (10, 0.3, 0), (12, 1, 0.9)])
def test_a_solitary_wave(share, length_m, k_r, paddle):
    x_m, height_m = WIDE_M[:3], 0.4 * share
    result = analysed(measured(solitary(x_m, 0.4, length_m, k_r, 40, height_m, paddle)), x_m, 0.4)
    assert (result.valid, result.flags, result.transient.shape) == (True, [], "solitary")
    assert result.k_r == pytest.approx(k_r, abs=0.03)
    assert result.h_incident_m == pytest.approx(height_m, rel=0.03)
    assert result.transient.speed_m_s == pytest.approx((9.81 * (0.4 + height_m)) ** 0.5, rel=0.02)


def test_two_reflectors_both_count():
    near, _, _ = group(X_M, 0.8, 10, 0.2, 110)
    far = group(X_M, 0.8, 22, 0.4, 110)[2][:, : near.shape[1]]
    assert analysed(measured(near + far), X_M, 0.8).k_r == pytest.approx(0.2**0.5, abs=0.01)


def test_the_series_are_the_true_waves_and_a_channel_gets_its_response():
    samples, incident, reflected = group(X_M, 0.8, 9, 0.5, 70)
    record, basin = set_up(measured(samples, gain_error=0), X_M, 0.8)
    results = analyze_record(record, basin)
    columns = separated_columns(record, basin, results)
    at = np.round(columns["time [s]"] * RATE_HZ).astype(int)
    assert np.abs(columns["WG4 incident [m]"] - incident[3, at]).max() < 5e-4
    assert np.abs(columns["WG4 reflected [m]"] - reflected[3, at]).max() < 5e-4
    first = channel_statistics(dossier_of("", record, basin, results))[0]
    assert first.response.overall == pytest.approx(samples[0].max() / incident.max(), rel=0.03)


def test_k_t_is_by_energy_though_the_group_has_spread_behind_the_model():
    x_m = [6, 6.25, 6.65, 20, 20.3]
    samples = np.vstack(
        [group(x_m[:3], 0.8, 12, 0.3, 70)[0], 0.4 * group(x_m[3:], 0.8, 30, 0, 70)[0]]
    )
    record, basin = set_up(measured(samples), x_m, 0.8)
    arrays = [
        {"name": "front", "gauges": ["WG1", "WG2", "WG3"]},
        {"name": "lee", "gauges": ["WG4", "WG5"], "transmitted_from": "front"},
    ]
    basin = Basin(**basin.model_dump() | {"arrays": arrays})
    assert analyze_record(record, basin)[1].k_t == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("length_m", [None, 25])
def test_a_record_that_ends_before_the_reflection_has_heights_and_no_k_r(length_m):
    result = analysed(measured(group(X_M, 0.8, 25, 0.3, 45)[0]), X_M, 0.8, length_m)
    assert (result.k_r, codes(result)) == (None, ["before_reflection"])
    assert result.a_incident_m == pytest.approx(0.05, rel=0.02)


def test_no_reflection_is_a_k_r_of_zero_once_it_would_have_passed():
    assert analysed(measured(group(X_M, 0.8, 12, 0, 70)[0]), X_M, 0.8, 12).k_r < 0.01


def one(shape):
    if shape == "group":
        return group(X_M, 0.8, 14, 0.3, 66, paddle=0.9)[0], X_M, 0.8
    return solitary(WIDE_M, 0.4, 16, 0.3, 40, 0.1, paddle=0.9), WIDE_M, 0.4


@pytest.mark.parametrize("shape", ["group", "solitary"])
def test_live_the_k_r_comes_once_the_reflection_has_passed_and_stays(shape):
    samples, *site = one(shape)
    windows = list(slide(*set_up(measured(samples, 3), *site)))
    first = next(n for n, window in enumerate(windows) if window.valid)
    waiting = {code for window in windows[:first] for code in codes(window)}
    assert waiting == {"no_waves", "transient", "before_reflection"}
    assert [w.k_r for w in windows[first:]] == pytest.approx([0.3] * len(windows[first:]), abs=0.01)
    assert not any(window.flags for window in windows[first:])


def test_live_the_echoes_of_a_wave_that_has_left_the_window_get_no_k_r(monkeypatch):
    monkeypatch.setattr(state, "MOST_LOOKBACK_S", 50)
    samples = measured(group(X_M[:3], 0.8, 16, 0.4, 110, paddle=0.9)[0])[:, ::2]
    windows = list(slide(*set_up(samples, X_M[:3], 0.8, 16, rate_hz=RATE_HZ / 2)))
    valid = [window.k_r for window in windows if window.valid]
    assert valid == pytest.approx([0.4] * len(valid), abs=0.01)
    assert (codes(windows[-1]), round(windows[-1].so_far.k_r, 2)) == (["no_waves"], 0.4)


def test_a_second_wave_takes_over_live_and_is_remarked_on_in_a_record():
    samples = np.hstack([solitary(WIDE_M, 0.4, 14, k_r, 30, 0.08) for k_r in (0.3, 0.6)])
    case = measured(samples), WIDE_M, 0.4
    assert list(slide(*set_up(*case)))[-1].k_r == pytest.approx(0.6, abs=0.01)
    result = analysed(*case)
    assert result.k_r == pytest.approx(0.3, abs=0.01)
    assert "A further wave follows" in result.flags[0].message


@pytest.mark.parametrize("shape", ["group", "solitary"])
@pytest.mark.parametrize(
    "fault", [lambda y: 1.1 * y, np.negative, np.zeros_like, lambda y: np.minimum(y, 0.035)]
)
def test_a_faulty_gauge_is_named_and_left_out(shape, fault):
    samples, *site = one(shape)
    samples = measured(samples) - measured(0 * samples, noise_m=0)
    samples[1] = fault(samples[1])
    result = analysed(samples, *site)
    assert [flag.gauge for flag in result.flags] == ["WG2"]
    assert result.k_r == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize("shape", ["group", "solitary"])
def test_wrong_set_ups_get_no_k_r_and_an_undeclared_wave_gets_advice(shape):
    samples, x_m, depth_m = one(shape)
    samples = measured(samples)
    assert codes(analysed(samples[::-1], x_m, depth_m))[0] == "reversed"
    assert not analysed(samples, [100 * x for x in x_m], depth_m).valid
    assert "--waves transient" in analysed(samples, x_m, depth_m, waves=None).flags[-1].message


def test_the_far_gauge_of_a_wide_array_is_not_dead_while_it_waits_for_the_wave():
    x_m = [10.79, 11.31, 12.09, 12.83, 14.26]
    result = analysed(measured(solitary(x_m, 0.39, 22.8, 0.8, 70, 0.041, 0.9), 1076), x_m, 0.39)
    assert (result.valid, result.flags) == (True, [])


def test_steady_waves_are_not_one_group():
    time_s = np.arange(60 * RATE_HZ) / RATE_HZ
    waves = 0.03 * np.cos(5 * time_s - 2.62 * np.array(X_M)[:, None])
    for samples in waves, waves * (time_s > 10):
        assert codes(analysed(samples, X_M, 0.8, 12)) == ["transient"]
