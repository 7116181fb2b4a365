from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.seas import sea, window_of
from tests.analysis.windows import separate_bichromatic
from wavebasin.analysis.sliding.lengths import span_s
from wavebasin.model.basin import AnalysisSettings
from wavebasin.model.waves import BichromaticWaves
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.second_order import difference_transfer, sum_transfer

X_M = (3.0, 5.0, 6.0, 6.2, 6.55, 7.1, 7.9)
DEPTH_M, F1, F2 = 0.6, 0.63, 0.81
WAVES = BichromaticWaves(periods_s=(1 / F2, 1 / F1), heights_m=(0.016, 0.02))


def window(duration_s=30, x_m=X_M, f1=F1, f2=F2, a2=0.008j, echo=1, **options):
    """Second-order theory, with free waves at the difference and at one third-order frequency."""
    x, t_s = np.array(x_m)[:, None], np.arange(round(duration_s * 32)) / 32

    def wave(amplitude, f, sense):
        return amplitude * np.exp(1j * (2 * np.pi * f * t_s - sense * wavenumber(f, DEPTH_M) * x))

    total = wave(1e-4, f2 - f1, 1) + wave(3e-4j, f2 - f1, -1) + wave(2e-4, 2 * f2 - f1, 1)
    for sense, r1, r2 in (1, 1, 1), (-1, 0.4 * echo, 0.1j * echo):
        one, two = wave(0.01 * r1, f1, sense), wave(a2 * r2, f2, sense)
        total += one + two + sum_transfer(f1, f2, DEPTH_M) * one * two
        total += (
            sum_transfer(f1, f1, DEPTH_M) * one**2 + sum_transfer(f2, f2, DEPTH_M) * two**2
        ) / 2
        total += difference_transfer(f2, f1, DEPTH_M) * two * one.conj()
    options = {"waves": WAVES, "site": {"depth_m": DEPTH_M, "length_m": 12}} | options
    return window_of(total.real + 0.1 + 1e-5 * t_s, 32, x_m, **options)


def codes(result):
    return [flag.code for flag in result.flags]


@pytest.mark.parametrize("waves", [WAVES, None])
@pytest.mark.parametrize("duration_s", [16, 200])
def test_each_frequency_has_its_own_k_r(waves, duration_s):
    result = separate_bichromatic(window(duration_s, waves=waves))
    one, two = result.measures.bichromatic.primaries
    assert (result.valid, result.flags, result.waves) == (True, [], "bichromatic")
    assert (one.frequency_hz, two.frequency_hz) == pytest.approx((F1, F2), rel=2e-4)
    assert (one.k_r, two.k_r) == pytest.approx((0.4, 0.1), abs=0.001)
    assert (one.a_incident_m, two.a_incident_m) == pytest.approx((0.01, 0.008), rel=0.002)
    assert one.phase_lag_deg == pytest.approx(
        np.degrees(-24 * wavenumber(F1, DEPTH_M)) % 360, abs=1
    )
    assert result.k_r == pytest.approx(np.hypot(4, 0.8) / np.hypot(10, 8), abs=0.001)
    assert result.k_r_interval[0] < result.k_r < result.k_r_interval[1]


def test_sum_difference_and_third_order_waves_are_split():
    found = separate_bichromatic(window()).measures.bichromatic
    assert [each.frequency_hz for each in found.sums] == pytest.approx([1.26, 1.44, 1.62], 2e-4)
    for each in *found.sums, found.difference:
        assert each.bound_m == pytest.approx(each.bound_theory_m, rel=0.02)
    assert max(each.free_wave_ratio for each in found.sums) < 0.02
    long = found.difference
    assert long.bound_m == pytest.approx(-difference_transfer(F2, F1, DEPTH_M) * 8e-5, rel=0.02)
    assert (long.free_incident_m, long.free_reflected_m) == pytest.approx((1e-4, 3e-4), rel=0.03)
    lower, upper = found.third_order
    assert (lower.frequency_hz, upper.frequency_hz) == pytest.approx((0.45, 0.99), rel=1e-3)
    assert upper.a_incident_m == pytest.approx(2e-4, rel=0.02)
    assert max(lower.measured_m, upper.a_reflected_m) < 3e-6


def test_a_short_array_cannot_split_the_long_waves():
    long = separate_bichromatic(window(x_m=(6, 6.15, 6.35))).measures.bichromatic.difference
    assert (long.bound_m, long.free_incident_m, long.free_reflected_m) == (None, None, None)
    assert long.measured_m > 0


def test_components_that_share_a_frequency_are_not_reported():
    found = separate_bichromatic(window(f1=0.6, f2=0.9, waves=None)).measures.bichromatic
    assert found.difference.measured_m is found.third_order[0].measured_m is None
    assert found.primaries[0].k_r == pytest.approx(0.4, abs=0.001)
    assert codes(separate_bichromatic(window(f1=0.5, f2=1, waves=None))) == ["poor_fit"]


def test_a_singular_spacing_costs_only_its_own_frequency():
    result = separate_bichromatic(window(x_m=(6, 6 + np.pi / wavenumber(F2, DEPTH_M))))
    one, two = result.measures.bichromatic.primaries
    assert (codes(result), two.k_r) == (["ill_conditioned"], None)
    assert result.k_r == one.k_r == pytest.approx(0.4, abs=0.01)


def test_a_faulty_gauge_is_left_out():
    faulty = window()
    faulty.samples[3] *= -1
    result = separate_bichromatic(faulty)
    assert [(flag.code, flag.gauge) for flag in result.flags] == [("suspect_gauge", "WG4")]
    assert result.measures.bichromatic.primaries[1].k_r == pytest.approx(0.1, abs=0.001)


def test_other_periods_than_the_declared_are_found_and_flagged():
    result = separate_bichromatic(window(f1=0.5, f2=0.7))
    assert (result.valid, codes(result)) == (True, ["poor_fit"])
    assert result.measures.bichromatic.primaries[0].frequency_hz == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("wrong", "code"),
    [
        (window(4), "short_record"),
        (replace(window(), samples=np.zeros((7, 960))), "no_waves"),
        (window(a2=0), "no_waves"),
        (window(x_m=(6, 6.01)), "ill_conditioned"),
        (window(x_m=(6,)), "ill_conditioned"),
        (window(echo=np.arange(960) > 400, sliding=True), "transient"),
        (sea().window(64), "transient"),
        (window(echo=15), "reversed"),
    ],
)
def test_what_cannot_be_separated_is_refused(wrong, code):
    result = separate_bichromatic(wrong)
    assert (result.valid, result.k_r) == (False, None)
    assert code in codes(result)


def test_the_sliding_window_holds_whole_beats():
    assert span_s(AnalysisSettings(), WAVES.trains_hz) == pytest.approx(3 / 0.18)
    close = BichromaticWaves(periods_s=(1, 1.01), heights_m=(0.02, 0.02))
    assert span_s(AnalysisSettings(), close.trains_hz) == pytest.approx(101)
