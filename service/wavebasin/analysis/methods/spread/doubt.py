"""This module estimates the errors of a spread sea's K_r, and the distance to a near wall."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.methods.spread.fit import DIRECTIONS_RAD, IS_BOUND, PowerFit
from wavebasin.analysis.methods.spread.lobes import glancing_ratio
from wavebasin.analysis.window import Window
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.types import Floats

# Where the gauges say nothing of it, the power in a direction is taken to be uncertain by its own
# size and a share of the mean, and to change over this angle.
UNSEEN_SHARE, SMOOTH_RAD = 0.1, math.radians(20)
# The next three make the interval hold on the development seas of `benchmarks/spread.py`.
OVERLAP = 3.0  # times the energy that the two lobes contest
CURVATURE = 0.3  # times the gauges' errors over the square of the phase across the array
LEAST_DOUBT = 0.01
# On the demo's array, a K_r of 0.25 reads 0.21 over 43 peak periods, and 0.25 over 128.
FEW_PERIODS, MOST_HIDDEN = 30, 0.05
WALL_WAVELENGTHS = np.arange(0, 3, 0.02)  # further off, the phases part within one band
LOCKED = 0.7  # of the coherence; at two wavelengths a spread sea keeps under 0.5


@dataclass(frozen=True)
class Doubt:
    """These are 95% half-widths, by cause. `gauges` is that of K_r, and the rest of K_r squared."""

    chance: float
    unresolved: float
    overlap: float
    glancing: float
    """K_r squared is larger by this much if a lobe beside the sea is a reflection."""
    gauges: float
    few_waves: float
    """K_r squared may be larger by this much, because a short sample hides part of a weak lobe."""

    @classmethod
    def of(cls, fit: PowerFit, share: Floats, k_r: float, window: Window, periods: float) -> Self:
        """Estimate the half-widths. `share` is the reflected share of each direction."""
        energy = fit.weights_m2 @ fit.power
        incident = energy @ (1 - share)
        chance, unresolved = _posterior(fit, (share - k_r**2 * (1 - share)) / incident)
        overlap = float(OVERLAP * energy @ (share * (1 - share)) / incident)
        glancing = max(glancing_ratio(energy) - k_r**2, 0) if window.site.wall_deg is None else 0
        gauges, few_waves = _of_gauges(fit, window.settings), (k_r * FEW_PERIODS / periods) ** 2
        return cls(
            Z_95 * chance, unresolved, overlap, glancing, gauges, min(few_waves, MOST_HIDDEN)
        )

    def interval(self, k_r: float, chance: bool = True) -> tuple[float, float]:
        squared = math.hypot(self.chance * chance, self.unresolved, self.overlap)
        below = k_r - math.sqrt(max(k_r**2 - squared, 0))
        above = math.sqrt(k_r**2 + squared + self.glancing + self.few_waves) - k_r
        low, high = k_r - math.hypot(below, self.gauges), k_r + math.hypot(above, self.gauges)
        return max(low, 0), high


def _posterior(fit: PowerFit, slope: Floats) -> tuple[float, float]:
    """Return two standard deviations of a sum over the powers, from their Fisher information.

    The first is by chance, which differs from band to band. The second is from what the array
    cannot resolve, which may be alike in all bands.
    """
    spectra, waves = fit.spectra, fit.waves
    scale = fit.power + UNSEEN_SHARE * fit.power.mean(axis=1, keepdims=True) * ~IS_BOUND
    scaled = waves * np.sqrt(scale)[:, None]
    between = scaled.conj().swapaxes(1, 2) @ (fit.inverse @ scaled)
    information = spectra.by_band(
        (between.real**2 + between.imag**2) * spectra.count[:, None, None]
    )
    gradient = spectra.by_band(scale * fit.weights_m2[:, None]) * slope
    prior = np.exp((np.cos(DIRECTIONS_RAD[:, None] - DIRECTIONS_RAD) - 1) / SMOOTH_RAD**2)
    left = np.linalg.solve(np.eye(len(prior)) + information @ prior, gradient[..., None])[..., 0]
    response = left @ prior
    by_chance = np.vdot(response, information @ response[..., None])
    return math.sqrt(abs(by_chance)), float(np.sqrt(np.abs(np.vecdot(left, response))).sum())


def _of_gauges(fit: PowerFit, settings: AnalysisSettings) -> float:
    """Return the half-width that the gauges' errors give to K_r.

    It grows as the array shrinks, because a spread sea and its reflection differ only in the
    surface's curvature across it.
    """
    cells, weights = fit.spectra.cells, fit.spectra.variance_m2
    k = math.exp(np.average(np.log(cells.k), weights=weights))
    radius_m2 = 2 * np.linalg.eigvalsh(np.cov(cells.xy_m, bias=True))[0]  # the narrowest way
    error = math.hypot(settings.gain_error, k * settings.position_error_m)
    return math.hypot(LEAST_DOUBT, CURVATURE * error / (k**2 * radius_m2))


def wall_wavelengths(fit: PowerFit, share: Floats, peak_k: float) -> float | None:
    """Return the distance to the reflector in wavelengths, if the two seas are locked in phase."""
    incident, reflected = fit.at_middle(1 - share), fit.at_middle(share)
    spectra = fit.spectra
    products = reflected * incident.conj()
    sums = np.bincount(spectra.cell_of_bin, products.real) + 1j * np.bincount(
        spectra.cell_of_bin, products.imag
    )
    turns = np.exp(2j * np.outer(WALL_WAVELENGTHS * math.tau / peak_k, spectra.cells.k))
    coherent = np.abs(turns @ sums)
    if coherent.max() <= LOCKED * np.linalg.norm(incident) * np.linalg.norm(reflected):
        return None
    return float(WALL_WAVELENGTHS[coherent.argmax()])
