"""This module fits two opposing waves by weighted least squares, at many frequencies at once.

Arrays have the shape (gauges, frequencies). The convention is that of `numpy.fft.rfft`:
eta = Re[(a_i exp(-ikx) + a_r exp(+ikx)) exp(iwt)].
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.dispersion import group_velocity_of_k
from wavebasin.waves.stokes import wavenumber_on_current
from wavebasin.waves.types import Complexes, Floats

MAX_CONDITION = 1 / math.tan(0.05 * math.pi)
"""6.31, the condition number of two gauges at Goda's limit of 0.05 wavelengths apart."""
MOST_K_R = 1.1  # a wall gives 1, and the errors of its gauges up to a tenth more


@dataclass(frozen=True)
class LeastSquares:
    incident: Complexes
    reflected: Complexes
    """Shape (frequencies,). Meaningless where `condition` is large."""
    misfit: Complexes
    """Measured less fitted, for each gauge."""
    condition: Floats


def plane_waves(
    frequency_hz: ArrayLike, x_m: Floats, depths_m: ArrayLike, current_m_s: float = 0
) -> tuple[Complexes, Complexes]:
    """Return what each gauge reads of a unit incident wave and of a unit reflected one.

    With a depth for each gauge the phase is integrated along a mild slope, and the unit is the
    amplitude at the mean depth. A wave that the current blocks is 0.
    """
    frequencies = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
    depths = np.broadcast_to(np.asarray(depths_m, dtype=float), x_m.shape)
    incident = _travelling(frequencies, x_m, depths, current_m_s)
    if not current_m_s:
        return incident, incident.conj()
    reflected = _travelling(frequencies, x_m, depths, -current_m_s).conj()
    return np.nan_to_num(incident), np.nan_to_num(reflected)


def _travelling(frequencies: Floats, x_m: Floats, depths_m: Floats, current: float) -> Complexes:
    k_mean = wavenumber_on_current(frequencies, depths_m.mean(), current)
    if depths_m.min() == depths_m.max():
        return np.asarray(np.exp(-1j * (x_m[:, None] * k_mean)))
    order = np.argsort(x_m)
    x, depths = x_m[order, None], depths_m[order, None]
    k = wavenumber_on_current(frequencies, depths, current)
    k_midway = wavenumber_on_current(frequencies, (depths[1:] + depths[:-1]) / 2, current)
    steps = np.diff(x, axis=0) * (k[1:] + 4 * k_midway + k[:-1]) / 6  # Simpson
    phase = np.vstack([np.zeros_like(k_mean), np.cumsum(steps, axis=0)])
    phase += k_mean * x.mean() - phase.mean(axis=0)
    speed = group_velocity_of_k(k, depths) + current
    mean_speed = group_velocity_of_k(k_mean, depths.mean()) + current
    return np.asarray((np.sqrt(mean_speed / speed) * np.exp(-1j * phase))[np.argsort(order)])


def _normal(
    incident: Complexes, reflected: Complexes, weights: ArrayLike
) -> tuple[Floats, Floats, Complexes]:
    """The 2 by 2 normal matrix: its two diagonal terms and the one above the diagonal."""
    factors = np.asarray(weights)
    weighted = incident.conj() * factors
    return (
        (weighted * incident).real.sum(axis=0),
        ((reflected.real**2 + reflected.imag**2) * factors).sum(axis=0),
        (weighted * reflected).sum(axis=0),
    )


def condition_of_normal(first: Floats, second: Floats, cross: Complexes) -> Floats:
    middle, spread = (first + second) / 2, np.sqrt((first - second) ** 2 / 4 + np.abs(cross) ** 2)
    largest = middle + spread + 1e-300
    return np.asarray(np.sqrt(largest / np.maximum(middle - spread, 1e-12 * largest)))


def condition(incident: Complexes, reflected: Complexes, weights: ArrayLike = 1.0) -> Floats:
    """Return the ratio of the singular values: 1 at best, and 1e6 for a singular spacing."""
    return condition_of_normal(*_normal(incident, reflected, weights))


def determinant(incident: Complexes, reflected: Complexes, weights: ArrayLike = 1.0) -> Floats:
    """Return the normal matrix's determinant.

    Unweighted, it is 4 sum sin^2(k dx) over the pairs of gauges.
    """
    first, second, cross = _normal(incident, reflected, weights)
    return np.asarray(np.maximum(first * second - np.abs(cross) ** 2, 0))


def separate(
    amplitudes: Complexes, incident: Complexes, reflected: Complexes, weights: ArrayLike = 1.0
) -> LeastSquares:
    """Fit the two waves to the gauges' complex amplitudes. Weights multiply squared misfits."""
    first, second, cross = _normal(incident, reflected, weights)
    weighted = amplitudes * np.asarray(weights)
    along = (incident.conj() * weighted).sum(axis=0)
    against = (reflected.conj() * weighted).sum(axis=0)
    det = np.maximum(first * second - np.abs(cross) ** 2, 1e-13 * (first + second) ** 2 + 1e-300)
    a_incident = (second * along - cross * against) / det
    a_reflected = (first * against - cross.conj() * along) / det
    misfit = amplitudes - a_incident * incident - a_reflected * reflected
    return LeastSquares(a_incident, a_reflected, misfit, condition_of_normal(first, second, cross))


def residual(misfit: Complexes, amplitudes: Complexes) -> float:
    """Return the misfit as a share of the measured amplitude."""
    return math.sqrt(np.vdot(misfit, misfit).real / (np.vdot(amplitudes, amplitudes).real + 1e-300))
