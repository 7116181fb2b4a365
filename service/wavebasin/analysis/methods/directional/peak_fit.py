"""This module tests whether two plane waves explain the strongest frequencies at every gauge."""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.methods.directional.field import Field, WavePair, split
from wavebasin.analysis.methods.directional.oblique import ObliqueFit, Step, fit_oblique
from wavebasin.analysis.methods.directional.scan import KnownDirections
from wavebasin.analysis.methods.directional.triads import is_line
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.types import Floats

PEAK_BINS = 96  # enough to learn the gauges' errors; the cost grows with them
HEALTHY_RESIDUAL = 0.02  # twice what sound gauges leave
MAX_RESIDUAL = 0.15  # as for a long-crested sea
# The misfit over the phase that a wave gathers across the array is an angle: about half the
# spread of the directions that one frequency holds.
DOUBTFUL_SPREAD_RAD = 0.045
MAX_SPREAD_RAD = 0.08
MAX_SCATTER_RAD = np.radians(25)  # no one reflector scatters its directions so widely
SAME_WAY_RAD = np.radians(80)  # nearer to the incident direction, it is a second incident wave
VISIBLE_K_R = 0.03  # a weaker wave's direction is that of the gauges' errors


@dataclass(frozen=True)
class PeakFit:
    step: Step
    bins: np.typing.NDArray[np.intp]
    noise_m2: float

    @property
    def fit(self) -> ObliqueFit:
        return self.step.fit

    def excess(self, fitted: WavePair) -> float:
        """Return the residual, less what white noise explains."""
        misfit_m2 = fitted.misfit_m2.mean() - self.noise_m2
        return float(np.sqrt(max(misfit_m2, 0) / (fitted.field.power_m2.mean() + 1e-300)))

    @property
    def residual(self) -> float:
        """Return the misfit that neither the two waves nor small gauge errors explain."""
        return self.excess(self.fit.split)

    @property
    def spread_rad(self) -> float:
        """Return the spread of directions within one frequency that the residual would mean."""
        field = self.fit.measured
        if self.residual < HEALTHY_RESIDUAL:
            return 0.0
        return self.residual / (_mean(field.k, field.power_m2) * field.radius_m)

    @property
    def mixed(self) -> bool:
        """Say whether frequencies hold more than one incident wave."""
        fitted = self.fit.split
        if self.spread_rad > MAX_SPREAD_RAD or self.residual > MAX_RESIDUAL:
            return True
        # A second incident wave can also pass for a reflection, but not for a likely one.
        erratic = self.fit.scatter_rad > MAX_SCATTER_RAD and self.residual > HEALTHY_RESIDUAL / 2
        return erratic or (fitted.k_r > VISIBLE_K_R and _runs_alongside(fitted))

    @property
    def turn_rad(self) -> float | None:
        """Return the rms turn of the reflection from straight back, if it can be told."""
        fitted = self.fit.split
        if not self.fit.turns or not self.step.sees_reflection:
            return None
        return float(np.sqrt(_mean(fitted.turn_rad**2, fitted.energies_m2[1])))


def fit_peak(
    field: Field, sea: KnownDirections, settings: AnalysisSettings, noise_m2: float
) -> PeakFit:
    bins = field.strongest(PEAK_BINS)
    return PeakFit(fit_oblique(field.at(bins), sea.at(bins), settings), bins, noise_m2)


def faulty_gauge(whole: PeakFit, settings: AnalysisSettings) -> int | None:
    """Return the one gauge without which the others agree, if there is one."""
    field, raw = whole.fit.measured, whole.fit.raw
    count, residual = field.xy_m.shape[1], whole.excess(raw)
    if residual < HEALTHY_RESIDUAL or count < (4 if whole.fit.sea.in_line else 5):
        return None
    left = [
        split(field.without(n), raw.incident_rad, raw.reflected_rad).residual for n in range(count)
    ]
    for gauge in np.argsort(left)[:2].tolist():
        rest = field.without(gauge)
        if left[gauge] > 0.8 * raw.residual or is_line(rest.xy_m) != is_line(field.xy_m):
            continue
        if whole.excess(fit_oblique(rest, whole.fit.sea, settings).fit.raw) < 0.4 * residual:
            return int(gauge)
    return None


def _runs_alongside(fitted: WavePair) -> bool:
    energy = fitted.energies_m2[1]
    near = np.abs(fitted.turn_rad) > np.pi - SAME_WAY_RAD
    same_way = np.cos(fitted.incident_rad) * np.cos(fitted.reflected_rad) > 0
    return _mean(1.0 * (near & same_way), energy) > 0.5


def _mean(values: Floats, weights: Floats) -> float:
    return float(values @ weights / (weights.sum() + 1e-300))
