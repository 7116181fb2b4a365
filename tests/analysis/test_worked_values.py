"""The papers' worked values and corrected misprints, where no other test holds them.

The determinant, the fronts and the kinematics are in plan/, Sandström's error bound is in
test_measures.py, and the directional cases are in directional/.
"""

import numpy as np
import pytest
import raschii

from tests.analysis.flume import analyzed, basin_of, regular
from wavebasin.analysis.array.solve import MAX_CONDITION, condition, plane_waves, separate
from wavebasin.analysis.methods.regular.envelope import antinode_and_node_m, smooth_slope_lag_deg
from wavebasin.waves import stokes
from wavebasin.waves.dispersion import GRAVITY_M_S2, frequency, group_velocity, wavenumber

DEPTHS_M = [0.3, 1.2, 20]


def test_buschings_smooth_slope_and_his_equations_9_and_10():
    assert smooth_slope_lag_deg(2) == pytest.approx(126.87, abs=0.005)
    assert smooth_slope_lag_deg(0) == 0
    assert antinode_and_node_m(132.6, 3.8)[0] == pytest.approx(1.20, abs=5e-4)
    assert antinode_and_node_m(123.2, 3.8)[1] == pytest.approx(0.30, abs=5e-4)


@pytest.mark.parametrize(("antinode_m", "lag_deg"), [(1.20, 132.6), (0.30 + 3.8 / 4, 123.2)])
def test_buschings_envelope_gives_his_phase_jump(antinode_m, lag_deg):
    k = 2 * np.pi / 3.8
    reflection = 0.4 * np.exp(-2j * k * (10 - antinode_m))
    samples = regular(30, reflection, amplitude_m=0.002, period_s=1 / frequency(k, 1.2).item())
    result = analyzed(samples, basin_of(site={"length_m": 10}))
    assert result.phase_lag_deg == pytest.approx(lag_deg, abs=0.1)


def test_the_oceanide_formulas_as_printed_swap_incident_and_reflected():
    x_m, k = np.array([1.0, 1.4]), wavenumber(0.8, 1.2)
    first, second = np.exp(-1j * k * x_m) + 0.3j * np.exp(1j * k * x_m)
    turn = np.exp(1j * k * 0.4)
    printed = np.array([second - first / turn, first * turn - second]) / (2j * turn.imag)
    ours = separate(np.array([[first], [second]]), *plane_waves(0.8, x_m, 1.2))
    assert (ours.incident[0], ours.reflected[0]) == pytest.approx((1, 0.3j))
    assert np.abs(printed) == pytest.approx([0.3, 1])


def test_godas_limits_are_the_limit_on_the_condition_number():
    spacings = [0.049, 0.051, 0.449, 0.451, 0.549, 0.551]
    turns = np.exp(2j * np.pi * np.array([np.zeros(6), spacings]))
    usable = condition(turns.conj(), turns) <= MAX_CONDITION
    assert usable.tolist() == [False, True, True, False, False, True]


def test_the_sliding_fourier_amplitude_is_two_over_the_duration_times_the_integral():
    samples = regular(12.5, 0, period_s=1.25)
    integral = samples[0] @ np.exp(-2j * np.pi * np.arange(400) / 40) / 32
    assert analyzed(samples).a_incident_m == pytest.approx(2 / 12.5 * abs(integral), rel=1e-4)


def test_bonnefoys_deep_water_wavenumbers_and_height():
    k = wavenumber(1, 1e3).item()
    k_i, k_r = stokes.steep_wavenumbers(1, 1e3, 0.02 / k, 0.01 / k, returning=False)
    assert k_i / k - 1 == pytest.approx(-(0.02**2) + 2 * 0.01**2, rel=0.01)
    assert k_r / k - 1 == pytest.approx(2 * 0.02**2 - 0.01**2, rel=0.01)
    assert stokes.crest_to_trough(0.2 / k, k, 1e3) == pytest.approx(0.4 / k * (1 + 3 / 8 * 0.2**2))


def test_the_return_current_shifts_k_by_its_speed_over_the_group_velocity():
    k = wavenumber(1, 5).item()
    with_it, without = (
        stokes.steep_wavenumbers(1, 5, 0.02 / k, returning=on)[0] for on in (True, False)
    )
    current_m_s = -(0.02**2) * (2 * np.pi / k) * GRAVITY_M_S2 / (2 * 5 * (2 * np.pi) ** 2)
    assert (with_it - without) / k == pytest.approx(-current_m_s / group_velocity(1, 5), rel=0.01)
    assert with_it / k - 1 == pytest.approx(-(0.02**2) * (1 - 1 / (5 * k)), rel=0.01)  # section 6


@pytest.mark.parametrize("depth_m", DEPTHS_M)
def test_stokes_frequency_correction_at_finite_depth(depth_m):
    kh, c = 2.5 * depth_m, stokes.self_interaction(2.5, depth_m)
    if kh < 10:
        wave = raschii.FentonWave(0.008, depth_m, 2 * np.pi / 2.5, N=8)
        linear_m_s = np.sqrt(GRAVITY_M_S2 * np.tanh(kh) / 2.5)
        assert (wave.c / linear_m_s - 1) / 0.01**2 == pytest.approx(c, rel=0.005)
    # The other form in print counts from a level that the waves have set down.
    other = (8 + np.cosh(4 * kh) - 2 * np.tanh(kh) ** 2) / (16 * np.sinh(kh) ** 4)
    assert c - 1 / (2 * np.sinh(2 * kh) ** 2) == pytest.approx(other)


@pytest.mark.parametrize("depth_m", DEPTHS_M)
def test_the_bound_second_harmonic_equals_bonnefoys_form(depth_m):
    w, g, k = 2 * np.pi * 0.8, GRAVITY_M_S2, wavenumber(0.8, depth_m)
    forced = 3 * (w**4 - g**2 * k**2) / (-4 * w**2 + 2 * g * k * np.tanh(2 * k * depth_m))
    his = 0.03**2 / g * (forced + (3 * w**4 - g**2 * k**2) / (4 * w**2))
    assert stokes.bound_second_harmonic(0.03, k, depth_m) == pytest.approx(his)


@pytest.mark.parametrize("depth_m", DEPTHS_M)
def test_sandstroms_equation_4_is_second_order_theory_once_corrected(depth_m):
    k, a, k_r = 2.5, 0.02, 0.4
    kx, wt = np.linspace(0, 3, 7)[:, None], np.linspace(0, 2 * np.pi, 16, endpoint=False)
    tanh, sinh2 = np.tanh(k * depth_m), np.sinh(k * depth_m) ** 2

    def oscillating(last_factor):
        one = (1 + k_r) ** 2 * (np.cos(wt) ** 2 + (3 * np.cos(2 * wt) - tanh**2) / (4 * sinh2))
        two = (1 - k_r) ** 2 * (np.sin(wt) ** 2 - (3 * np.cos(2 * wt) + tanh**2) / (4 * sinh2))
        last = last_factor * (1 + 3 / (2 * sinh2)) * np.sin(2 * wt) * np.sin(2 * kx)
        second = -a * k * a / (2 * tanh) * ((one - two) * np.cos(2 * kx) + last)
        return second - second.mean(axis=1, keepdims=True)

    # His first order is a sin(kx - wt) + K_r a sin(kx + wt).
    bound = stokes.bound_second_harmonic(a, k, depth_m)
    theory = -bound * (np.cos(2 * (kx - wt)) + k_r**2 * np.cos(2 * (kx + wt)))
    assert oscillating(1 - k_r**2) == pytest.approx(theory, abs=1e-12)
    assert np.abs(oscillating((1 - k_r) ** 2) - theory).max() > 0.1 * bound
