"""This module separates every frequency by the chosen method, and estimates the errors."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.methods.directional.field import Field, WavePair, resultant
from wavebasin.analysis.methods.directional.peak_fit import DOUBTFUL_SPREAD_RAD, PeakFit
from wavebasin.analysis.methods.directional.scan import KnownDirections, aliased
from wavebasin.analysis.methods.directional.spair import in_line, is_backward, spair
from wavebasin.analysis.methods.directional.triads import directions, find_triads
from wavebasin.model.result import Flag
from wavebasin.waves.types import Bools

MAX_BIN_MISFIT = 0.35  # of the amplitude: a wrong direction leaves more
MIN_GAUGES_TO_SEARCH = 5  # fewer can fit a wrong pair of directions as well
MISLED = 3  # times the misfit that the strongest frequencies have
IN_LINE_RAD = math.radians(10)  # a lesser turn hardly changes an in-line K_r
TOLERATED_K_R_BIAS = 0.01  # the accuracy that the method is held to
MAX_INTERVAL = 0.3  # a K_r that is known no better is not given


@dataclass(frozen=True)
class Solution:
    split: WavePair
    trusted: Bools
    """The frequencies that are resolved, fit, and have one possible direction."""
    peak: PeakFit
    in_line: bool

    @property
    def bias(self) -> float:
        """Return how far K_r lies above that of the freer fit, at their shared frequencies."""
        incident, reflected = self.split.energies_m2[:, self.peak.bins].sum(axis=1)
        return math.sqrt(reflected / (incident + 1e-300)) - self.peak.fit.split.k_r

    def interval(self, k_r: float, chance: float = 0) -> tuple[float, float]:
        """Return the 95% interval from noise, gauge errors, bias and waves that are not plane.

        `chance` is how far K_r may differ on another stretch of the same sea.
        """
        error, floor = self.peak.step.k_r_error()
        fitted, used = self.split, self.trusted
        count, condition = len(fitted.field.amplitude_m), fitted.waves.condition[used]
        noise_m2 = self.peak.noise_m2 * ((condition + 1 / condition) ** 2).sum() / (8 * count)
        noise = noise_m2 / (fitted.energies_m2[0, used].sum() + 1e-300)
        # As much error as the misfit shows is inside the two waves, and does not average out.
        unseen = max(floor, self.peak.residual)
        half = Z_95 * math.hypot(error, 0.002 * k_r + 0.0005, chance / Z_95)
        low = max(k_r - max(self.bias, 0) - half, 0)
        low = math.sqrt(max(low**2 - 2 * unseen**2 - 2 * noise, 0))
        return low, k_r - min(self.bias, 0) + half

    def oblique_flag(self) -> Flag | None:
        """Return a flag if an in-line fit meets a reflection that is, or may be, at an angle."""
        if self.peak.fit.sea.in_line:
            return Flag(
                code="oblique",
                message="These gauges cannot tell the reflection's own direction, so it is taken"
                " to come straight back. Four or more that are not in line can tell it.",
            )
        turn_rad, step = self.peak.turn_rad, self.peak.step
        if not self.in_line or not turn_rad or turn_rad < IN_LINE_RAD + 3 * step.turn_error_rad():
            return None
        return Flag(
            code="oblique",
            message=f"The reflection is not in line: it is oblique, turned by about"
            f" {math.degrees(turn_rad):.0f} degrees, and an in-line fit misreads K_r by about"
            f" {self.bias:+.3f}. Use the method oblique.",
        )

    def doubt_flag(self) -> Flag | None:
        if self.peak.spread_rad <= DOUBTFUL_SPREAD_RAD:
            return None
        return Flag(
            code="poor_fit",
            message=f"Two plane waves leave a residual of {self.peak.residual:.2f}. The"
            " reflection may be curved or spread, or one frequency may hold several directions.",
        )

    def reversed_flag(self, sea: KnownDirections) -> Flag | None:
        """Return a flag if the waves run against their declared directions."""
        energy = self.split.energies_m2[0] * self.trusted
        if resultant(self.split.incident_rad - sea.toward, energy).real > -0.3:
            return None
        return Flag(
            code="reversed",
            message="The stronger waves run against the declared direction. A direction is where"
            " waves travel to, counter-clockwise from +x: check it, and the gauges' positions.",
        )


def solve_oblique(field: Field, sea: KnownDirections, peak: PeakFit) -> Solution:
    fitted = peak.fit.extended(field, sea).split
    searched = np.full(len(field.k), not sea.known and not (sea.long_crested and len(field.k) > 1))
    solution = _judged(fitted, searched, peak, in_line=False)
    if len(field.amplitude_m) >= MIN_GAUGES_TO_SEARCH or sea.known or sea.long_crested:
        return solution
    by_triads = find_triads(field.xy_m).reach(field.k)
    return replace(solution, trusted=solution.trusted & by_triads)


def solve_spair(
    field: Field, sea: KnownDirections, peak: PeakFit, *, directions_only: bool
) -> Solution:
    """Separate by SPAIR.

    The paper leaves out frequencies with no valid triad; here their direction is searched for over
    all gauges.
    """
    if sea.known:
        return _judged(in_line(field, sea.toward), np.zeros(len(field.k), bool), peak, True)
    triads = find_triads(field.xy_m)
    by_triads = triads.reach(field.k)
    direction = sea.toward.copy()
    if by_triads.any():
        part = field.at(by_triads)
        if directions_only:
            direction[by_triads] = directions(triads, part.amplitude_m, part.k)
        else:
            direction[by_triads] = spair(part, triads, sea.at(by_triads))
    searched = ~by_triads
    fitted = in_line(field, direction)
    if not directions_only and len(field.amplitude_m) >= MIN_GAUGES_TO_SEARCH:
        # A strong reflection can mislead all of a frequency's few triads.
        expected_m2 = (peak.fit.raw.residual + 0.005) ** 2 * field.power_m2 + peak.noise_m2
        searched |= fitted.misfit_m2 > MISLED**2 * expected_m2
    if searched.any():
        rest = peak.fit.extended(field.at(searched), sea.at(searched))
        direction[searched] = rest.incident_rad
        fitted = in_line(field, direction)
    if not directions_only and (backward := is_backward(fitted, sea)).any():
        fitted = in_line(field, direction + np.pi * backward)
    solution = _judged(fitted, ~by_triads, peak, True)
    if len(field.amplitude_m) < MIN_GAUGES_TO_SEARCH:
        return replace(solution, trusted=solution.trusted & by_triads)
    return solution


def _judged(fitted: WavePair, searched: Bools, peak: PeakFit, in_line: bool) -> Solution:
    allowed_m2 = MAX_BIN_MISFIT**2 * fitted.field.power_m2 + 2 * peak.noise_m2
    trusted = fitted.resolved & (fitted.misfit_m2 <= allowed_m2)
    short = searched & (fitted.field.k * fitted.field.radius_m > 1.25)
    trusted[short] &= ~aliased(fitted.field.at(short), fitted.incident_rad[short])
    return Solution(fitted, trusted, peak, in_line)
