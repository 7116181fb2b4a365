"""Simulated basins, and a plain separation that owes nothing to the analysis package."""

import numpy as np

from wavebasin.model.basin import Basin
from wavebasin.model.driver import Steering
from wavebasin_drivers.sim import Simulation

X_M = np.array([6.0, 6.17, 6.45, 6.95, 7.6])
RATE_HZ = 32
REGULAR = {"kind": "regular", "period_s": 1.25, "height_m": 0.04}
IRREGULAR = {"kind": "irregular", "hm0_m": 0.05, "tp_s": 1.3, "repeat_s": 64}
EXACT = {"noise_m": 0, "bits": 24}


def basin(sim=None, site=None, gauges=None, rate_hz=RATE_HZ, **tables):
    gauges = [{"x_m": x} for x in X_M] if gauges is None else gauges
    return Basin.model_validate(
        {
            "basin": {"depth_m": 1.2, "length_m": 14} | (site or {}),
            "acquisition": {"sample_rate_hz": rate_hz, "sim": sim or {}},
            "gauges": [{"name": f"WG{n}"} | gauge for n, gauge in enumerate(gauges, 1)],
            **tables,
        }
    )


def started(basin, waves, **steering):
    """A simulation whose next sample is the first of a run."""
    simulation = Simulation(basin)
    simulation.take(int(basin.acquisition.rate_hz))
    simulation.steer(Steering(run_id="a", waves=waves, **steering))
    return simulation


def metres(simulation, seconds):
    """The next elevations, by the calibration that the simulator declares."""
    volts = simulation.take(round(seconds * simulation.info.rate_hz))
    rows = zip(simulation.info.channels, volts, strict=True)
    return np.array([channel.gain * (v - channel.offset) for channel, v in rows if channel.gain])


def steady(basin, waves, seconds=10, after_s=160, **steering):
    """Complex amplitudes by gauge, at multiples of 1 / seconds, phased from the run's start."""
    simulation = started(basin, waves, **steering)
    simulation.take(round(after_s * simulation.info.rate_hz))
    samples = metres(simulation, seconds)
    lines = np.fft.rfft(samples) * 2 / samples.shape[1]
    return lines * np.exp(-2j * np.pi * np.arange(lines.shape[1]) / seconds * after_s)


def fit(amplitudes, *phases):
    """The amplitudes of waves that lag by `phases` at the gauges, which must explain them all."""
    matrix = np.exp(-1j * np.array(phases).T)
    waves = np.linalg.lstsq(matrix, amplitudes)[0]
    assert np.abs(matrix @ waves - amplitudes).max() < 2e-3 * np.abs(amplitudes).max()
    return waves
