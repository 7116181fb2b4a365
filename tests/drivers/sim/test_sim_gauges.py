"""The gauges' volts, their errors and their faults."""

import numpy as np
import pytest
from pytest import approx

from tests.drivers.sim.basins import EXACT, RATE_HZ, REGULAR, X_M, basin, metres, started, steady
from wavebasin.model.driver import Steering
from wavebasin.waves.dispersion import wavenumber
from wavebasin_drivers.sim import Simulation

ONE_WAVE = EXACT | {"nonlinear": False, "reflection": 0}
K = wavenumber(0.8, 1.2)


def test_still_water_is_each_gauges_offset_with_noise_on_the_converters_steps():
    simulation = Simulation(basin({"noise_m": 0.002, "bits": 12}))
    volts = simulation.take(20_000)[:5]
    gains, offsets_v = np.array([(c.gain, c.offset) for c in simulation.info.channels[:5]]).T
    assert len(set(gains)) == len(set(offsets_v)) == 5
    assert volts.mean(axis=1) == approx(offsets_v, abs=0.001)
    assert volts.std(axis=1) * gains == approx(0.002, rel=0.02)
    assert np.abs(np.corrcoef(volts) - np.eye(5)).max() < 0.03
    assert np.diff(np.unique(volts)).min() == 20 / 4096
    assert not (volts % (20 / 4096)).any()


def test_a_wave_beyond_the_range_is_clipped():
    tank = basin(gauges=[{"x_m": 1, "gain_m_per_v": 0.001}])
    volts = started(tank, REGULAR).take(20 * RATE_HZ)[0]
    assert (volts.min(), volts.max()) == (-10, 10)


def test_a_gain_is_the_simulators_own_before_it_is_the_basin_files():
    gauges = [{"x_m": x, "gain_m_per_v": 0.05, "offset_v": 1} for x in (6, 7)]
    true = {"WG2": {"gain_m_per_v": -0.02, "offset_v": -2}}
    simulation = Simulation(basin(EXACT | {"gauges": true}, gauges=gauges))
    simulation.steer(Steering(level_m=0.1))
    assert simulation.take(20 * RATE_HZ)[:2, -1] == approx([3, -7], abs=1e-5)


def test_a_calibration_on_levels_finds_gains_that_are_not_declared():
    hidden, shown = (Simulation(basin({"calibrated": known})) for known in (False, True))
    assert all(channel.gain is None for channel in hidden.info.channels)
    levels_m, volts = [0, 0.1, -0.1], []
    for level_m in levels_m:
        hidden.steer(Steering(calibrating=True, level_m=level_m))
        moving, still = hidden.take(3 * RATE_HZ)[:5], hidden.take(10 * RATE_HZ)[:5]
        assert not level_m or moving.std(axis=1).min() > 50 * still.std(axis=1).max()
        volts.append(still.mean(axis=1))
    volts_per_m, offsets_v = np.polyfit(levels_m, volts, 1)
    assert 1 / volts_per_m == approx([c.gain for c in shown.info.channels[:5]], rel=1e-3)
    assert offsets_v == approx([c.offset for c in shown.info.channels[:5]], abs=1e-3)


def test_a_gauge_can_read_high_be_inverted_or_stand_elsewhere():
    true = {"WG1": {"gain_error": 0.1}, "WG2": {"gain_error": -2}, "WG3": {"x_error_m": 0.05}}
    lines = steady(basin(ONE_WAVE | {"gauges": true}), REGULAR, after_s=20)[:, 8]
    expected = [1.1, -1, np.exp(-0.05j * K), 1, 1]
    assert lines / (0.02 * np.exp(-1j * K * X_M)) == approx(expected, abs=1e-4)


def test_random_gauge_errors_have_the_deviations_asked_for():
    sim = ONE_WAVE | {"gain_error": 0.01, "position_error_m": 0.003}
    lines = steady(basin(sim, gauges=[{"x_m": 6}] * 250), REGULAR, after_s=20)[:, 8]
    error = np.log(lines / (0.02 * np.exp(-6j * K)))
    assert (error.real.std(), error.imag.std() / K) == approx((0.01, 0.003), rel=0.15)


def with_fault(fault, sim=None):
    """WG2 with the fault and without it, in metres. The fault ends after these samples."""
    faulty, healthy = (started(basin(sim), REGULAR) for _ in range(2))
    for simulation in (faulty, healthy):
        simulation.take(30 * RATE_HZ)
    faulty.steer(Steering(run_id="a", faults=[{"gauge": "WG2", "fault": fault}]))
    seen, true = metres(faulty, 200), metres(healthy, 200)
    assert np.array_equal(np.delete(seen, 1, axis=0), np.delete(true, 1, axis=0))
    faulty.steer(Steering(run_id="a"))
    assert np.array_equal(faulty.take(100), healthy.take(100))
    return seen[1], true[1]


def test_a_dead_gauge_is_constant():
    assert np.ptp(with_fault("dead")[0]) == 0


def test_a_noisy_gauge_has_five_millimetres_of_noise():
    assert np.subtract(*with_fault("noisy")).std() == approx(0.005, rel=0.05)


def test_a_spiking_gauge_jumps_about_once_a_second():
    error_m = np.subtract(*with_fault("spiking"))
    assert error_m[error_m != 0] == approx(0.1, abs=1e-4)
    assert np.count_nonzero(error_m) == approx(200, rel=0.25)


def test_a_drifting_gauge_gains_a_millimetre_a_second():
    error_m = np.subtract(*with_fault("drifting"))
    assert error_m == approx(0.001 * np.arange(len(error_m)) / RATE_HZ, abs=1e-4)


@pytest.mark.parametrize("gain", [0.05, -0.05])
def test_a_clipped_gauge_loses_its_crests(gain):
    seen, true = with_fault("clipped", {"gauges": {"WG2": {"gain_m_per_v": gain}}})
    assert seen - seen.max() == approx(np.minimum(true - 0.003, 0), abs=1e-4)


def test_a_fault_in_the_basin_file_outlasts_any_steering():
    simulation = started(basin({"faults": [{"gauge": "WG1", "fault": "dead"}]}), REGULAR)
    assert np.ptp(simulation.take(20 * RATE_HZ), axis=1)[:2].astype(bool).tolist() == [False, True]


def test_a_paddle_channel_carries_the_stroke_of_a_piston():
    channels = [{"name": "Paddle", "unit": "mm", "gain": 10}, {"name": "gate", "offset_v": 2}]
    simulation = started(basin(ONE_WAVE, channels=channels), REGULAR)
    assert [c.name for c in simulation.info.channels[5:]] == ["Paddle", "gate", "gate_"]
    paddle_v, other_v = simulation.take(20 * RATE_HZ)[5:7, -320:]
    kh = K * 1.2
    height_over_stroke = 2 * (np.cosh(2 * kh) - 1) / (np.sinh(2 * kh) + 2 * kh)
    assert 10 * paddle_v.std() * 8**0.5 == approx(40 / height_over_stroke, rel=1e-3)
    assert other_v == approx(2, abs=0.005)
