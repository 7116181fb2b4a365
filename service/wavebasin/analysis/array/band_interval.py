"""This module gives the 95% interval of a K_r that is a ratio of energies over a band."""

import numpy as np

from wavebasin.analysis.array.response import Response, energy, power, single
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.types import Complexes, Floats

Z_95 = 1.96  # standard deviations of a normal law, on either side
SAMPLED_BINS = 256  # for the second-order terms, which vary slowly over frequency


def student_95(freedom: float) -> float:
    """Return Student's factor for a two-sided 95% interval, within 3%."""
    return Z_95 + 2.4 / freedom + 3.5 / freedom**2 + 5 / freedom**4


def gauge_scatter(
    response: Response,
    waves: Complexes,
    misfit_energy: float,
    settings: AnalysisSettings,
    stretch_doubt: Floats | float = 0.0,
) -> tuple[float, float]:
    """Return the bias and the variance that errors of gain and position give to K_r squared.

    Each gauge's errors are the same at all frequencies. They are widened until they explain
    `misfit_energy`. `stretch_doubt` is the standard deviation of the wavenumbers.
    """
    incident = energy(waves[0])
    ratio = energy(waves[1]) / incident
    # The first-order terms all but cancel over frequency, so they need every bin.
    pull = (response.influence * single(waves.conj() * [[-ratio], [1]])[:, None]).sum(axis=0)
    readings, slopes = response.at_gauges(waves), response.slopes(waves)
    sizes = np.array([settings.gain_error, settings.position_error_m])
    back = pull.conj()
    linear = np.array([np.vecdot(back, readings), np.vecdot(back, slopes)]).real
    linear = linear * (2 * sizes[:, None] / incident)

    some = slice(None, None, waves.shape[1] // SAMPLED_BINS + 1)
    sampled, share = response.of_bins(some), energy(waves[0, some]) / incident + 1e-300
    errors = np.array([readings[:, some], slopes[:, some]]) * sizes[:, None, None]
    expected = float(np.vdot(power(errors).sum(axis=0), sampled.freedom)) / share
    widening = max(1, misfit_energy / expected) if len(readings) > 2 and expected > 0 else 1
    # Shape (errors, frequencies): what one standard deviation of each does to the reflected wave.
    effects = (sampled.influence[1] * errors).reshape(-1, errors.shape[-1]) * np.sqrt(widening)
    by_stretch = 0
    if np.any(stretch_doubt):
        by_stretch = 2 * np.sum(response.x_m @ (pull * readings).imag * stretch_doubt) / incident
        moved = 1j * response.x_m[:, None] * (readings * stretch_doubt)[:, some]
        effects = np.vstack([effects, sampled.solve(moved)[1]])
    square = (effects @ effects.conj().T).real / (share * incident)
    variance = widening * np.sum(linear**2) + by_stretch**2 + 2 * np.sum(square**2)
    return float(np.trace(square)), float(variance)


def interval(k_r: float, bias: float, half_width: float, doubt: float = 0) -> tuple[float, float]:
    """Return the interval of K_r from the bias and the 95% half-width of K_r squared.

    The interval always holds the estimate. `doubt` is a further bias that may or may not be there.
    """
    low = np.sqrt(max(k_r**2 - bias - doubt - half_width, 0))
    return float(low), float(np.sqrt(k_r**2 + max(half_width - bias, 0)))
