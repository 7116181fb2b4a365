import numpy as np
import pytest

from wavebasin.waves.dispersion import GRAVITY_M_S2, group_velocity, wavenumber
from wavebasin.waves.second_order import difference_transfer, sum_transfer


@pytest.mark.parametrize("depth_m", [0.3, 1.2, 5])
def test_a_train_with_itself_gives_the_stokes_harmonic(depth_m):
    k = wavenumber(0.6, depth_m)
    kh = k * depth_m
    stokes = k / 4 * np.cosh(kh) * (2 + np.cosh(2 * kh)) / np.sinh(kh) ** 3
    assert sum_transfer(0.6, 0.6, depth_m) / 2 == pytest.approx(stokes)


def test_deep_water_limits():
    k1, k2 = wavenumber([1.0, 0.7], 100)
    assert sum_transfer(1.0, 0.7, 100) == pytest.approx((k1 + k2) / 2)
    assert difference_transfer(1.0, 0.7, 100) == pytest.approx(-(k1 - k2) / 2)
    assert difference_transfer(0.7, 1.0, 100) == pytest.approx(-(k1 - k2) / 2)


@pytest.mark.parametrize("depth_m", [0.3, 1.2])
def test_a_long_group_has_the_set_down_of_radiation_stress(depth_m):
    speed = group_velocity(0.6, depth_m)
    n = speed * wavenumber(0.6, depth_m) / (2 * np.pi * 0.6)
    set_down = -GRAVITY_M_S2 * (2 * n - 0.5) / (GRAVITY_M_S2 * depth_m - speed**2)
    assert difference_transfer(0.6001, 0.5999, depth_m) == pytest.approx(set_down, rel=1e-4)
