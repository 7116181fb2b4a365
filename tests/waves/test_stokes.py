"""Dispersion and third-order theory, against their definitions and raschii's stream function."""

import numpy as np
import pytest
from raschii import FentonWave

from wavebasin.waves import stokes
from wavebasin.waves.dispersion import frequency, group_velocity, wavenumber


def test_the_wavenumber_solves_the_dispersion_relation_at_any_depth():
    f, depths_m = np.geomspace(1e-3, 30, 60), np.array([[0.005], [1], [100]])
    k = wavenumber(f, depths_m)
    assert np.allclose(9.81 * k * np.tanh(k * depths_m), (2 * np.pi * f) ** 2, rtol=1e-12, atol=0)


def test_the_group_velocity_is_the_slope_of_that_relation():
    k = np.geomspace(0.01, 50, 20)
    slope = 2 * np.pi * (frequency(1.0001 * k, 1.2) - frequency(0.9999 * k, 1.2)) / (0.0002 * k)
    assert group_velocity(frequency(k, 1.2), 1.2) == pytest.approx(slope, rel=1e-6)


def test_a_current_shifts_a_wave_until_it_blocks_it():
    k = stokes.wavenumber_on_current(1.0, 5, -0.3)
    assert 2 * np.pi * frequency(k, 5) - 0.3 * k == pytest.approx(2 * np.pi)
    assert np.isnan(stokes.wavenumber_on_current(1.0, 5, -0.4))  # past a quarter of its speed


@pytest.mark.parametrize(("depth_m", "height_m"), [(3, 0.06), (0.8, 0.05), (0.45, 0.03)])
def test_a_gentle_stream_function_wave_follows_third_order_theory(depth_m, height_m):
    wave, k = FentonWave(height=height_m, depth=depth_m, length=3, N=10), 2 * np.pi / 3
    lines = np.abs(np.fft.rfft(wave.surface_elevation(np.arange(64) * 3 / 64, 0).ravel())) / 32
    assert stokes.bound_second_harmonic(lines[1], k, depth_m) == pytest.approx(lines[2], rel=0.02)
    added_m = stokes.crest_to_trough(lines[1], k, depth_m) - 2 * lines[1]
    assert added_m == pytest.approx(height_m - 2 * lines[1], rel=0.03)
    for speed_m_s, returning in (wave.c, False), (wave.data["Q"] / depth_m, True):
        linear = wavenumber(speed_m_s / 3, depth_m)
        steep = stokes.steep_wavenumbers(speed_m_s / 3, depth_m, lines[1], returning=returning)[0]
        assert steep - linear == pytest.approx(k - linear, rel=0.05)
