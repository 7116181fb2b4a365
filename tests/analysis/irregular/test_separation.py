from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.flume import analyzed, basin_of
from tests.analysis.seas import DEPTH_M, X_M, as_measured, sea, window_of
from tests.analysis.windows import analysis_as, separate_irregular
from wavebasin.analysis.methods.irregular.in_time import elevations
from wavebasin.analysis.signal.transform import transform
from wavebasin.model.waves import IrregularWaves
from wavebasin.waves.dispersion import group_velocity, wavenumber
from wavebasin.waves.stokes import wavenumber_on_current


def beach(frequency_hz):
    return np.interp(frequency_hz, [0.4, 1.6], [0.5, 0.1])


def codes(result):
    return [flag.code for flag in result.flags]


@pytest.mark.parametrize("reflection", [0, 0.05, 0.3, 1, beach])
@pytest.mark.parametrize("x_m", [X_M, (6.25, 6.0), (6.7, 6.0, 6.25)])
def test_ten_minutes_give_k_r_within_0_005(reflection, x_m):
    truth = sea(1, reflection, repeat_s=4096)
    window = truth.window(600, x_m=x_m)
    drift = 0.2 + 1e-5 * np.arange(window.samples.shape[1]) / 16
    result = separate_irregular(replace(window, samples=window.samples + drift))
    assert result.valid
    assert result.k_r == pytest.approx(truth.k_r(result.band_hz), abs=0.005)


@pytest.mark.parametrize("declared", [True, False])
def test_a_whole_repeat_period_gives_the_exact_heights_and_periods(declared):
    truth = sea(2, beach, repeat_s=256, length_m=None)
    window = truth.window(300, repeat_s=256) if declared else truth.window(256)
    result = separate_irregular(window)
    below, m0, m1, m2 = (truth.moment(order, result.band_hz) for order in (-1, 0, 1, 2))
    assert result.t_end_s - result.t_start_s == pytest.approx(256)
    assert result.k_r == pytest.approx(truth.k_r(result.band_hz), abs=1e-4)
    assert result.hm0_incident_m == pytest.approx(4 * m0**0.5, rel=1e-3)
    assert result.tm01_s == pytest.approx(m0 / m1, rel=1e-3)
    assert result.tm02_s == pytest.approx((m0 / m2) ** 0.5, rel=1e-3)
    assert result.tm10_s == pytest.approx(below / m0, rel=1e-3)
    assert result.tp_s == pytest.approx(1.3, rel=0.015)


@pytest.mark.parametrize("duration_s", [64, 600])
def test_the_spectra_are_short_and_give_k_r_by_frequency(duration_s):
    result = separate_irregular(sea(3, beach).window(duration_s))
    spectrum = result.spectrum
    f, incident, k_r = np.array(
        [spectrum.frequency_hz, spectrum.incident_m2_hz, spectrum.k_r], float
    )
    assert 30 < len(f) <= 128
    assert 4 * (incident.sum() * (f[1] - f[0])) ** 0.5 == pytest.approx(result.hm0_incident_m, 0.01)
    lively = incident > 0.05 * incident.max()
    assert k_r[lively] == pytest.approx(beach(f[lively]), abs=0.02)


@pytest.mark.parametrize(("tp_s", "gamma"), [(0.9, 1), (1.3, 3.3), (2, 3.3), (3, 1)])
def test_64_s_without_reflection_read_under_0_005(tp_s, gamma):
    for seed in range(6):
        window = sea(seed, 0, tp_s=tp_s, gamma=gamma).window(64, sliding=True)
        result = separate_irregular(window)
        assert result.k_r < 0.005
        assert result.k_r_interval[0] == 0


def test_64_s_compare_the_groups_that_went_out_with_their_own_echo():
    for seed in range(10):
        result = separate_irregular(sea(seed, 0.4).window(64, sliding=True))
        assert result.k_r == pytest.approx(0.4, abs=0.003)


def test_noise_is_not_read_as_reflection():
    samples = sea(4, 0.05).samples(600)
    samples += np.random.default_rng(0).normal(0, 0.002, samples.shape)
    assert separate_irregular(window_of(samples, 16)).k_r == pytest.approx(0.05, abs=0.003)


def test_singular_frequencies_are_left_out_and_counted():
    result = separate_irregular(sea(5).window(600, x_m=(6, 6.6)))
    f = np.array(result.spectrum.frequency_hz)
    half_wavelengths = wavenumber(f, DEPTH_M) * 0.6 / np.pi
    off = np.abs(half_wavelengths - half_wavelengths.round())
    left_out = np.isnan(np.array(result.spectrum.incident_m2_hz, float))
    assert left_out[off < 0.08].all()
    assert not left_out[off > 0.12].any()
    share = result.bins_left_out / (result.bins_left_out + result.bins_used)
    assert share == pytest.approx(left_out.mean(), abs=0.02)
    assert result.k_r == pytest.approx(0.3, abs=0.005)
    assert codes(result) == ["ill_conditioned"]


def test_a_known_current_is_allowed_for():
    truth = sea(6, repeat_s=256)
    along, against = (wavenumber_on_current(truth.frequency_hz, DEPTH_M, u) for u in (0.08, -0.08))
    amplitudes = truth.incident * np.exp(-1j * np.outer(X_M, along))
    amplitudes += truth.reflected * np.exp(1j * np.outer(X_M, against))
    window = window_of(truth.series(amplitudes, 256, 16), 16, site={"current_m_s": 0.08})
    result = separate_irregular(window)
    assert result.k_r == pytest.approx(0.3, abs=1e-4)
    assert result.residual < 1e-3


def test_a_mild_slope_is_allowed_for():
    truth = sea(7, 0, repeat_s=256)
    x_m = np.linspace(6, 7.9, 191)
    depths_m = 0.6 - 0.1 * (x_m - 6)
    k = wavenumber(truth.frequency_hz, depths_m[:, None])
    speed = group_velocity(truth.frequency_hz, depths_m[:, None])
    field = truth.incident * np.exp(-0.01j * (k.cumsum(axis=0) - k / 2)) * (speed[0] / speed) ** 0.5
    rows = [round((x - 6) * 100) for x in X_M]
    window = window_of(truth.series(field[rows], 256, 16), 16, depths_m=depths_m[rows])
    assert separate_irregular(window).k_r < 0.001


def test_the_stretch_of_a_steep_sea_is_fitted():
    truth = sea(8, 0, hm0_m=0.12, repeat_s=256)
    truth.k = wavenumber_on_current(truth.frequency_hz, DEPTH_M, 0.015)
    linear, fitted = (
        separate_irregular(truth.window(256, dispersion=name)) for name in ("linear", "fitted")
    )
    assert linear.k_r > 0.01
    assert fitted.k_r < 0.002


def test_a_fast_multiplexed_converter_gives_the_same():
    truth, delays_s = sea(9, 0, repeat_s=128), np.arange(5) * 0.001
    late = np.exp(2j * np.pi * np.outer(delays_s, truth.frequency_hz))
    samples = truth.series(truth.amplitudes() * late, 128, 200)
    result = separate_irregular(window_of(samples, 200, delays_s=delays_s))
    assert result.k_r < 1e-4
    assert result.hm0_incident_m == pytest.approx(4 * truth.moment(0, result.band_hz) ** 0.5, 1e-4)


def test_the_band_is_declared_set_or_widened_for_a_second_sea():
    waves = IrregularWaves(hm0_m=0.05, tp_s=1.25)
    assert separate_irregular(sea().window(64, waves=waves)).band_hz == (0.4, 2.4)
    narrow = separate_irregular(sea(repeat_s=256).window(256, band_hz=(0.7, 0.9)))
    assert narrow.band_hz == (0.7, 0.9)
    assert narrow.band_energy_share == pytest.approx(sea().moment(0, (0.7, 0.9)) / 0.0125**2, 0.03)
    both = sea(1, tp_s=3.5).samples(600) + sea(2, tp_s=0.9, hm0_m=0.04).samples(600)
    assert separate_irregular(window_of(both, 16)).band_energy_share > 0.95


def test_long_waves_are_reported_apart():
    x_m = (2, 4, 6, 6.2, 6.55, 7.1)
    long = sea(1, 0.8, hm0_m=0.01, tp_s=8, gamma=20, repeat_s=512)
    samples = sea(0, 0.1, repeat_s=512).samples(512, x_m=x_m) + long.samples(512, x_m=x_m)
    result = separate_irregular(window_of(samples, 16, x_m))
    assert result.k_r == pytest.approx(0.1, abs=0.002)
    assert result.spectrum.long_waves.k_r == pytest.approx(0.8, abs=0.01)
    assert result.spectrum.long_waves.hm0_incident_m == pytest.approx(0.01, rel=0.02)


@pytest.mark.parametrize(("rate_hz", "duration_s"), [(16, 100), (100, 100), (100, 256)])
def test_the_separated_series_are_the_two_waves_at_the_first_gauge(rate_hz, duration_s):
    truth = sea(10, repeat_s=256)
    window = truth.window(duration_s, rate_hz, band_hz=(0.3, 3.2), start_s=7.0)
    turn = np.exp(-1j * truth.k * X_M[0])
    exact = truth.series(np.array([truth.incident * turn, truth.reflected / turn]), 256, rate_hz)
    start_s, step_s, rows = elevations(analysis_as("irregular", window).separation.whole, X_M[0])
    shown = separate_irregular(window).measures.series
    whole = shown.model_copy(
        update={"start_s": start_s, "incident_m": rows[0], "reflected_m": rows[1]}
    )
    assert len(whole.incident_m) * step_s > duration_s - 9
    assert len(shown.incident_m) == 256
    for series in whole, shown:
        t_s = series.start_s - 7 + series.step_s * np.arange(len(series.incident_m))
        for found, wave in zip((series.incident_m, series.reflected_m), exact, strict=True):
            error = found - np.interp(t_s, np.arange(len(wave)) / rate_hz, wave)
            assert error.std() < 0.025 * exact[0].std()


def test_the_incident_waves_are_counted_one_by_one():
    result = separate_irregular(sea(11, 0.9).window(1024))
    waves = result.measures.wave_by_wave
    assert waves.source == "incident"
    assert waves.down.h_third_m == pytest.approx(0.96 * 0.05, rel=0.03)
    assert waves.up.t_mean_s == pytest.approx(result.tm02_s, rel=0.04)
    assert waves.exceedance.height_m[-1] == pytest.approx(waves.down.h_max_m, abs=1e-6)
    assert waves.exceedance.probability == pytest.approx(waves.exceedance.rayleigh, abs=0.05)


def test_goda_takes_the_mean_of_the_usable_pairs():
    result = separate_irregular(sea(12).window(600, x_m=(6, 6.02, 6.3, 6.8), method="goda"))
    pairs = result.measures.goda.pairs
    assert result.method == "goda"
    assert result.k_r == pytest.approx(0.3, abs=0.002)
    assert [pair.usable for pair in pairs] == [False] + [True] * 5
    assert [pair.k_r for pair in pairs[1:]] == pytest.approx([0.3] * 5, abs=0.005)


@pytest.mark.parametrize(
    ("window", "code"),
    [
        (window_of(np.zeros((5, 1024)), 16), "no_waves"),
        (window_of(np.random.default_rng(0).normal(0, 0.003, (5, 1024)), 16), "no_waves"),
        (sea().window(64, band_hz=(5, 7)), "no_waves"),
        (sea().window(64, band_hz=(20, 30)), "short_record"),
        (sea().window(1), "short_record"),
        (sea().window(10), "short_record"),
        (sea().window(64, x_m=(6,)), "ill_conditioned"),
        (sea().window(64, x_m=(6, 6)), "ill_conditioned"),
        (sea().window(64, x_m=(6, 6.02, 6.03)), "ill_conditioned"),
        (sea().window(64, site={"current_m_s": 2}), "ill_conditioned"),
        (window_of(sea().samples(64) * (np.arange(1024) > 200), 16, sliding=True), "transient"),
    ],
)
def test_what_cannot_be_separated_is_refused(window, code):
    result = separate_irregular(window)
    assert (result.valid, result.k_r, codes(result)) == (False, None, [code])


@pytest.mark.parametrize(
    ("name", "hm0_m", "k_r"), [("absorber", 0.0325, 0.091), ("wall", 0.0342, 0.780)]
)
def test_the_jsce_records_give_their_authors_values(records, name, hm0_m, k_r):
    samples = np.loadtxt(records / f"jsce-irregular-{name}.txt").T[:, 704:4800] / 100
    window = window_of(samples, 10, (0, 0.15), site={"depth_m": 0.3}, band_hz=(0.54, 2.16))
    result = separate_irregular(window)
    assert (result.valid, result.flags) == (True, [])
    assert result.hm0_incident_m == pytest.approx(hm0_m, rel=0.01)
    assert result.k_r == pytest.approx(k_r, abs=0.015)
    linear = window.settings.model_copy(update={"dispersion": "linear"})  # as the authors' is
    assert separate_irregular(replace(window, settings=linear)).k_r == pytest.approx(k_r, abs=0.002)
    for first in range(0, 3400, 400):
        minute = separate_irregular(replace(window.cut(first, first + 640), sliding=True))
        assert minute.k_r == pytest.approx(k_r, abs=0.035)


@pytest.mark.parametrize("x_m", [X_M, X_M[:2]])
@pytest.mark.parametrize("noise_m", [1e-5, 1.5e-3])
def test_noise_does_not_make_a_sea_seem_to_repeat(x_m, noise_m):
    def untapered(seed, duration_s, repeat_s):
        window = as_measured(sea(seed, repeat_s=repeat_s), seed, duration_s, x_m, noise_m=noise_m)
        return not transform(window).ramp_s

    assert sum(untapered(seed, 64, 256) for seed in range(100)) <= 3
    assert all(untapered(seed, 128, 128) for seed in range(50))


@pytest.mark.parametrize("mark", [9.9e37, -1e100])
def test_an_overload_mark_is_refused_without_overflow(mark):
    window = sea().window(64)
    window.samples[1, 500] = mark
    assert not analyzed(window.samples, basin_of(X_M), 16, start_s=0).valid


def test_an_offset_of_metres_costs_no_precision():
    window = sea(repeat_s=4096).window(128)
    raised = separate_irregular(replace(window, samples=window.samples + 5))
    assert raised.k_r == pytest.approx(separate_irregular(window).k_r, abs=1e-5)
