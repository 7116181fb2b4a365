"""The kind, the peak and the part of records that mislead."""

import numpy as np
import pytest

from tests.analysis.flume import analyzed, basin_of, codes, regular
from tests.analysis.seas import sea

X_M = (6, 6.25, 6.65)


@pytest.fixture
def of_file(records):
    def of_file(name, length_m=None, **interval):
        time_s, *samples = np.loadtxt(records.parent / "inputs" / name, delimiter=",", skiprows=1).T
        basin = basin_of(X_M, {"depth_m": 0.8, "length_m": length_m})
        return analyzed(np.array(samples), basin, round(1 / time_s[1]), **interval)

    return of_file


@pytest.mark.parametrize(
    ("name", "k_r", "within"),
    [("reflection-comes-late.csv", 0.3, 0.015), ("long-ring-down.csv", 0.9, 0.05)],
)
def test_the_part_is_one_whose_reflection_belongs_to_its_waves(of_file, name, k_r, within):
    result = of_file(name)
    assert result.k_r == pytest.approx(k_r, abs=within)
    assert result.k_r_interval[0] < k_r < result.k_r_interval[1]


@pytest.mark.parametrize("length_m", [None, 30])
def test_a_record_that_ends_before_the_reflection_has_only_heights(of_file, length_m):
    result = of_file("ends-before-reflection.csv", length_m)
    assert (result.valid, result.k_r, codes(result)) == (False, None, {"before_reflection"})
    assert result.h_incident_m == pytest.approx(0.05, rel=0.01)
    chosen = of_file("ends-before-reflection.csv", length_m, start_s=20, end_s=35)
    assert (chosen.k_r, codes(chosen)) == (pytest.approx(0, abs=0.01), {"before_reflection"})


def test_a_fundamental_is_found_under_a_higher_free_harmonic(of_file):
    result = of_file("strong-second-harmonic.csv")
    assert (result.waves, 1 / result.frequency_hz) == ("regular", pytest.approx(2.4, abs=0.005))
    assert (result.h_incident_m, result.k_r) == pytest.approx((0.02, 0.15), rel=0.02)
    assert result.measures.second_harmonic.free_incident_m > result.a_incident_m


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("size", [1.2, 3])
def test_so_is_that_of_any_such_harmonic(order, size):
    harmonic = size * regular(40, 0.4, period_s=2.7 / order)
    result = analyzed(regular(40, 0.1, period_s=2.7) + harmonic)
    assert (1 / result.frequency_hz, result.k_r) == pytest.approx((2.7, 0.1), rel=0.01)


def test_a_sea_is_found_over_a_seiche(of_file):
    result = of_file("seiche-under-sea.csv")
    assert (result.hm0_incident_m, result.k_r) == pytest.approx((0.0295, 0.2), rel=0.02)
    assert result.spectrum.long_waves.hm0_total_m > 0.005


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_so_are_waves_over_a_seiche_that_is_higher_than_they_are(kind):
    waves = regular(300) if kind == "regular" else sea(3, 0.2, hm0_m=0.02).samples(300, 32)
    x_m = basin_of().gauges if kind == "regular" else basin_of((6, 6.2, 6.55, 7.1, 7.9)).gauges
    seiche = 0.008 * np.sin(2 * np.pi * np.arange(waves.shape[1]) / 32 / 40)
    result = analyzed(waves + seiche, basin_of([gauge.x_m for gauge in x_m]))
    assert (result.waves, result.k_r) == (kind, pytest.approx(0.2, abs=0.01))
