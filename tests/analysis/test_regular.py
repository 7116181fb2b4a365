"""Regular waves from closed forms, through the analysis of a record."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.flume import (
    PERIOD_S,
    RATE_HZ,
    X_M,
    analyzed,
    basin_of,
    codes,
    regular,
    wavenumber,
)
from wavebasin.model.waves import RegularWaves


@given(
    period_s=st.floats(0.8, 2.2),
    periods=st.floats(5.2, 25),
    k_r=st.floats(0, 1),
    phase=st.floats(0, 6.28),
    rate_hz=st.sampled_from([10, 32, 100, 333.3]),
    order=st.permutations(range(5)),
    declared=st.booleans(),
)
def test_small_waves_give_k_r_within_a_thousandth(
    period_s, periods, k_r, phase, rate_hz, order, declared
):
    x_m = np.array(X_M)[order]
    samples = regular(
        periods * period_s,
        k_r * np.exp(1j * phase),
        x_m=x_m,
        amplitude_m=0.002,
        period_s=period_s,
        rate_hz=rate_hz,
    )
    samples += 0.1 * x_m[:, None] + np.linspace(0, 0.002, samples.shape[1])  # offset and drift
    result = analyzed(samples, basin_of(x_m, period_s=period_s if declared else None), rate_hz)
    assert (result.waves, result.valid, result.flags) == ("regular", True, [])
    assert result.k_r == pytest.approx(k_r, abs=0.001)
    assert result.h_incident_m == pytest.approx(0.004, rel=0.002)
    assert result.frequency_hz == pytest.approx(1 / period_s, rel=0.001)


@pytest.mark.parametrize("x_m", [(6, 6.6), (6, 6.2, 6.9)])
def test_few_gauges_are_enough(x_m):
    result = analyzed(regular(reflection=0.3j, x_m=x_m), basin_of(x_m))
    assert result.k_r == pytest.approx(0.3, abs=0.001)


def test_phases_refer_to_the_origin_of_x_and_t():
    samples = regular(40, 0.3 * np.exp(0.5j), amplitude_m=0.002)

    later = analyzed(samples, basin_of(period_s=PERIOD_S), start_s=10)
    assert later.phase_incident_deg == pytest.approx(0, abs=0.2)
    assert later.phase_reflected_deg == pytest.approx(np.degrees(0.5), abs=0.2)


@pytest.mark.parametrize("lag_deg", [30, 126.87, 300])
def test_the_phase_lag_is_taken_at_the_reflector(lag_deg):
    reflection = 0.4 * np.exp(-1j * (np.radians(lag_deg) + 2 * wavenumber() * 14))
    samples = regular(reflection=reflection, amplitude_m=0.002)
    assert analyzed(samples, basin_of(site={"length_m": 14})).phase_lag_deg == pytest.approx(
        lag_deg, abs=0.5
    )
    assert analyzed(samples).phase_lag_deg is None


def test_the_multiplexer_delay_is_corrected():
    delays_s = 0.004 * np.array([0, 3, 1, 4, 2])
    samples = regular(delays_s=delays_s)
    known = {f"WG{n}": {"delay_s": delay_s} for n, delay_s in enumerate(delays_s, 1)}
    assert analyzed(samples).residual > 0.01
    corrected = analyzed(samples, channels=known)
    assert corrected.residual < 1e-4
    assert corrected.k_r == pytest.approx(0.2, abs=2e-4)


def test_a_known_current_is_allowed_for():
    samples = regular(k=(wavenumber(current_m_s=0.15), wavenumber(current_m_s=-0.15)))
    result = analyzed(samples, basin_of(site={"current_m_s": 0.15}, dispersion="linear"))
    assert result.k_r == pytest.approx(0.2, abs=0.001)
    assert analyzed(samples, basin_of(dispersion="linear")).residual > 100 * result.residual


def test_waves_shoal_over_a_depth_for_each_gauge():
    x_m = np.linspace(6, 8, 201)
    depths_m = 0.4 - 0.05 * (x_m - 6)
    k = np.array([wavenumber(1.8, depth_m) for depth_m in depths_m])
    phase = np.concatenate([[0], np.cumsum((k[1:] + k[:-1]) / 2 * 0.01)])
    speed = (1 + 2 * k * depths_m / np.sinh(2 * k * depths_m)) / k
    at = [0, 25, 70, 130, 200]
    amplitudes = 0.002 * ((np.exp(-1j * phase) + 0.25 * np.exp(1j * phase)) / speed**0.5)[at]
    samples = (amplitudes[:, None] * np.exp(2j * np.pi * np.arange(640) / RATE_HZ / 1.8)).real
    result = analyzed(samples, basin_of(x_m[at], depths_m=depths_m[at].tolist()))
    assert result.k_r == pytest.approx(0.25, abs=0.001)
    assert result.residual < 0.001


def test_another_period_than_the_declared_one_is_measured_and_flagged():
    result = analyzed(regular(), waves=RegularWaves(period_s=2.6, height_m=0.01))
    assert result.k_r == pytest.approx(0.2, abs=0.001)
    assert "The period is 1.3 s, and not the declared 2.6 s" in result.flags[0].message


HALF_WAVE_M = np.pi / wavenumber()
NOISE = np.random.default_rng(0).standard_normal((5, 1000))


@pytest.mark.parametrize("kind", [None, "regular", "irregular"])
@pytest.mark.parametrize("samples", [0 * NOISE, 1e-4 * NOISE + 0.3, 3e-3 * NOISE])
def test_still_water_gives_no_k_r(samples, kind):
    result = analyzed(samples, basin_of(waves=kind))
    assert (result.valid, result.k_r, codes(result)) == (False, None, {"no_waves"})


@pytest.mark.parametrize(
    "x_m",
    [(6,), (6, 6), (6, 6.05), (6, 6 + HALF_WAVE_M), (6, 6 + HALF_WAVE_M, 6 + 2 * HALF_WAVE_M)],
)
def test_a_singular_spacing_gives_no_k_r(x_m):
    result = analyzed(regular(x_m=x_m), basin_of(x_m))
    assert (result.valid, result.k_r, codes(result)) == (False, None, {"ill_conditioned"})


@pytest.mark.parametrize("count", [0, 1, 15, 40, 70])
@pytest.mark.parametrize("period_s", [None, PERIOD_S])
def test_a_short_record_gives_no_k_r(count, period_s):
    result = analyzed(regular()[:, :count], basin_of(period_s=period_s))
    assert (result.valid, result.k_r) == (False, None)
    assert result.flags
