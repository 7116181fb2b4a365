"""Steep waves, the interval, and what the analysis says of a faulty array."""

import numpy as np
import pytest

from benchmarks import trust
from tests.analysis.flume import X_M, analyzed, basin_of, codes, regular


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("case", ["deep, ka = 0.3", "kh = 0.75, H/h = 0.45"])
def test_a_steep_wave_shows_no_false_reflection(case, closed):
    result = trust.stream_function(case, closed)
    assert (result.valid, result.flags) == (True, [])
    assert result.k_r <= 0.005
    assert result.wavenumber_rad_m == pytest.approx(
        2 * np.pi / trust.STEEP_CASES[case][1], rel=0.002
    )


@pytest.mark.parametrize("case", ["deep, ka = 0.2", "kh = 0.75, H/h = 0.2"])
def test_the_crest_to_trough_height_is_that_of_the_stream_function(case):
    result, height_m = trust.stream_function(case, True), trust.STEEP_CASES[case][2]
    assert result.h_crest_trough_m == pytest.approx(height_m, rel=0.004)
    assert result.h_incident_m < 0.99 * height_m


def test_linear_theory_reads_a_false_reflection_but_blames_no_gauge():
    result = trust.stream_function("deep, ka = 0.2", False, dispersion="linear")
    assert result.k_r == pytest.approx(0.03, abs=0.005)
    assert trust.blamed(result) == []


def test_the_interval_holds_the_truth_and_is_narrow():
    held, widths, false_blames = trust.coverage(150)
    assert 0.9 <= held <= 0.99
    assert np.percentile(widths, 95) < 0.025
    assert false_blames == 0


@pytest.mark.parametrize("fault", trust.FAULTS)
def test_a_fault_is_pinned_on_its_gauge(fault):
    right, wrong = trust.pinned(fault, 60)
    assert right >= 0.95
    assert wrong <= 0.01


@pytest.mark.parametrize(
    ("gain", "moved_m", "symptom"),
    [
        (1.1, 0, "reads 10% too high"),
        (0.5, 0, "reads 50% too low"),
        (-1, 0, "seems inverted"),
        (1, 0.05, "about 5 cm further from the wavemaker"),
    ],
)
def test_the_fault_is_described_and_its_gauge_left_out(gain, moved_m, symptom):
    samples = regular(x_m=np.add(X_M, [0, 0, moved_m, 0, 0]), noise_m=2e-5)
    samples[2] *= gain
    result = analyzed(samples)
    (flag,) = result.flags
    assert (flag.code, flag.gauge) == ("suspect_gauge", "WG3")
    assert symptom in flag.message
    assert [state.used for state in result.gauges] == [True, True, False, True, True]
    assert result.k_r == pytest.approx(0.2, abs=0.002)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_a_reversed_array_is_flagged(count):
    x_m = np.array(X_M[-count:])
    result = analyzed(regular(x_m=x_m), basin_of(14 - x_m))
    assert (result.valid, result.k_r, codes(result)) == (False, None, {"reversed"})


@pytest.mark.parametrize("pair", [(0, 1), (1, 2), (0, 4), (2, 3), (3, 4)])
def test_swapped_channels_are_named(pair):
    samples = regular(noise_m=2e-5)
    samples[[*pair]] = samples[[*pair[::-1]]]
    result = analyzed(samples)
    assert (result.valid, result.k_r) == (False, None)
    assert f"WG{pair[0] + 1} and WG{pair[1] + 1} seem swapped" in result.flags[0].message


@pytest.mark.parametrize("x_m", [(6, 6.4, 6.8, 7.2, 7.6), 1.5 * np.array(X_M), 100 * np.array(X_M)])
def test_a_geometry_that_does_not_fit_gives_no_k_r(x_m):
    result = analyzed(regular(), basin_of(x_m))
    assert (result.valid, result.k_r) == (False, None)
    assert "poor_fit" in codes(result)


def test_three_gauges_are_too_few_to_tell_which_is_at_fault():
    x_m = (6, 6.45, 6.95)
    result = analyzed(regular(x_m=x_m) * [[1], [1.15], [1]], basin_of(x_m))
    assert "too few gauges to tell which" in result.flags[0].message
    assert all(state.health == "ok" for state in result.gauges)
    assert result.k_r_interval[0] < 0.2 < result.k_r_interval[1]
