"""The 95% interval of a K_r that is a ratio of energies summed over frequencies."""

import numpy as np

from wavebasin.analysis.response import Response, energy, power
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.types import Complexes, Floats

Z_95 = 1.96


def gauge_scatter(
    response: Response,
    waves: Complexes,
    misfit_energy: float,
    settings: AnalysisSettings,
    stretch_doubt: Floats | float = 0.0,
) -> tuple[float, float]:
    """The bias and the variance that errors of gain and position give to K_r squared.

    Each gauge's errors are the same at all frequencies. They are widened until they explain
    `misfit_energy`. `stretch_doubt` is the standard deviation of the wavenumbers.
    """
    readings, slopes = response.at_gauges(waves), response.slopes(waves)
    errors = np.array([settings.gain_error * readings, settings.position_error_m * slopes])
    unexplained = 1 - (response.unit * response.influence).real.sum(axis=0)
    expected = float(np.vdot(power(errors).sum(axis=0), unexplained))
    widening = max(1, misfit_energy / expected) if len(readings) > 2 and expected > 0 else 1
    # Shape (2, errors, frequencies): what one standard deviation of each does to each wave.
    effects = (response.influence[:, None] * errors).reshape(2, -1, waves.shape[1])
    effects *= np.sqrt(widening)
    if np.any(stretch_doubt):
        stretched = response.solve(1j * readings * response.x_m[:, None] * stretch_doubt)
        effects = np.concatenate([effects, stretched[:, None]], axis=1)
    incident = energy(waves[0])
    ratio = energy(waves[1]) / incident
    along = [(effects[w] @ waves[w].conj()).real for w in (0, 1)]
    linear = 2 * (along[1] - ratio * along[0]) / incident
    parts = np.ascontiguousarray(effects[1]).view(float)
    square = parts @ parts.T / incident
    return float(np.trace(square)), float(linear @ linear + 2 * np.sum(square**2))


def interval(k_r: float, bias: float, half_width: float) -> tuple[float, float]:
    """From the bias and the 95% half-width of K_r squared. It always holds the estimate."""
    low = np.sqrt(max(k_r**2 - bias - half_width, 0))
    return float(low), float(np.sqrt(k_r**2 + max(half_width - bias, 0)))
