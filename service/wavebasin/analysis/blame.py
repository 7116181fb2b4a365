"""Why regular waves do not fit an array: one gauge, two swapped, or the geometry."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.medium import Medium
from wavebasin.analysis.solve import MAX_CONDITION, condition, separate
from wavebasin.analysis.two_waves import TwoWaves, fit_two_waves
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.types import Complexes

HEALTHY_RESIDUAL = 0.05
LEAST_FAULT = 0.055
"""Of a gauge's reading. Healthy gauges differ by 2 to 3%."""
LEAST_SIGMAS = 5.0
_CLEARLY_BETTER = 2.5
_MOST_CANDIDATES = 4


@dataclass(frozen=True)
class Suspect:
    row: int
    symptom: str
    """Ends a sentence that starts with the gauge's name."""
    rest: TwoWaves
    """The fit of the other gauges."""
    rivals: tuple[int, ...]
    """Other gauges whose fault would explain the misfit about as well."""

    def explains_better(self, other: TwoWaves) -> bool:
        """Than a fit of all the gauges, which has two numbers fewer to play with."""
        return self.rest.chi2 + _surprise_cost(self.rest) + 6 < other.chi2 + _surprise_cost(other)


@dataclass(frozen=True)
class _Trial:
    row: int
    rest: TwoWaves
    symptom: str
    size: float
    cost: float


def stands_out(amplitudes: Complexes, fit: TwoWaves) -> list[int]:
    """The gauges worth leaving out in turn, by the fit's own leverage; usually none."""
    if fit.chi2 < LEAST_SIGMAS**2:
        return []
    freedom = np.maximum(1 - (fit.waves * fit.projector.T).sum(axis=1).real, 0.02)
    off = np.abs(fit.misfit) / freedom
    if not fit.surprise and (off < 0.5 * LEAST_FAULT * np.abs(amplitudes)).all():
        return []
    ranked = np.argsort(-(off**2) * freedom * fit.weights).tolist()
    return list(ranked if len(ranked) <= 6 else ranked[:_MOST_CANDIDATES])


def find_suspect(
    amplitudes: Complexes, fit: TwoWaves, medium: Medium, settings: AnalysisSettings
) -> Suspect | None:
    """The one gauge that disagrees with all the others, if there is one. Needs four gauges."""
    count = len(amplitudes)
    rows = stands_out(amplitudes, fit) if count >= 4 else []
    trials = [t for row in rows if (t := _leave_out(row, amplitudes, fit, medium, settings))]
    if not trials:
        return None
    best, *others = sorted(trials, key=lambda trial: trial.cost)
    # Sound gauges leave a misfit of their own, against which the fault must stand out.
    scatter = max(best.rest.chi2 / (2 * count - 6), 1)
    gain = fit.chi2 + _surprise_cost(fit) - best.rest.chi2
    if best.size < LEAST_FAULT or gain < LEAST_SIGMAS**2 or gain < 12 * scatter:
        return None
    rivals = tuple(t.row for t in others if t.cost - best.cost < _CLEARLY_BETTER * scatter)
    return Suspect(best.row, best.symptom, best.rest, rivals)


def _surprise_cost(fit: TwoWaves) -> float:
    return min((fit.surprise / 0.003) ** 2, 25)


def _leave_out(
    row: int, amplitudes: Complexes, fit: TwoWaves, medium: Medium, settings: AnalysisSettings
) -> _Trial | None:
    others = np.arange(len(amplitudes)) != row
    if condition(*medium.waves[others].T) > MAX_CONDITION:
        return None
    rest = fit_two_waves(amplitudes[others], fit.weights[others], medium.rows(others), settings)
    parts = medium.waves[row] * np.exp(medium.turning[row] * (rest.k / medium.k - 1))
    parts *= (rest.a_i, rest.a_r)
    reading, expected = complex(amplitudes[row]), complex(parts.sum())
    symptom, unexplained_m = _symptom(reading, parts, rest)
    # On a node a gauge reads next to nothing, and small errors would look large.
    size = abs(reading - expected) / max(abs(expected), 0.7 * abs(rest.a_i))
    leverage = float(np.sum(np.abs(parts / (rest.a_i, rest.a_r or 1) @ rest.projector) ** 2))
    strangeness = min(unexplained_m**2 * fit.weights[row] / (1 + leverage), 8)
    return _Trial(row, rest, symptom, size, rest.chi2 + _surprise_cost(rest) + strangeness)


def _symptom(reading: complex, parts: Complexes, rest: TwoWaves) -> tuple[str, float]:
    """The simplest fault that gives this reading, and how many metres of it that leaves over."""
    expected = complex(parts.sum())
    gain = (reading * expected.conjugate()).real / (abs(expected) ** 2 + 1e-300)
    left_by_gain = abs(reading - gain * expected)
    moves_m = np.linspace(-1, 1, 629) * math.pi / rest.k[0]
    left = np.abs(np.exp(np.outer(moves_m, rest.k * (-1j, 1j))) @ parts - reading)
    off = abs(reading - expected)
    # A standing wave repeats itself on the far side of a node: prefer the nearer place.
    nearest = int(np.argmin(left + 0.05 * abs(rest.a_i) * np.abs(moves_m) * rest.k[0]))
    left_by_move, move_m = float(left[nearest]), float(moves_m[nearest])
    inverted = abs(gain + 1) < 0.25 and left_by_gain < 0.15 * off
    by_gain = (
        f"reads {abs(gain - 1):.0%} too {'high' if gain > 1 else 'low'}: check its calibration"
    )
    way = "further from" if move_m > 0 else "nearer to"
    by_move = (
        f"seems misplaced, about {100 * abs(move_m):.0f} cm {way} the wavemaker than its x_m:"
        " check its position"
    )
    least = min(left_by_gain, left_by_move)
    if inverted or (gain < -0.1 and left_by_gain < min(left_by_move, 0.3 * off)):
        return "seems inverted: check the sign of its gain", left_by_gain
    if least > 0.5 * off:
        return "disagrees with the others: check its calibration, position and channel", least
    if abs(gain) < 0.1 and left_by_gain < left_by_move:
        return "hardly follows the waves: check its cable and calibration", least
    if max(left_by_gain, left_by_move) < 0.25 * off:
        return f"{by_gain}. Or it {by_move}", least
    return (by_gain if left_by_gain <= left_by_move else by_move), least


def find_swap(
    amplitudes: Complexes, fit: TwoWaves, medium: Medium, settings: AnalysisSettings
) -> tuple[int, int, TwoWaves] | None:
    """The two gauges whose exchange makes the waves fit, and that fit."""
    count = len(amplitudes)
    worst = np.argsort(-np.abs(fit.misfit))[:12].tolist()
    pairs = list(itertools.combinations(sorted(worst), 2))
    swapped = np.repeat(amplitudes[:, None], len(pairs), axis=1)
    for column, (one, other) in enumerate(pairs):
        swapped[[one, other], column] = amplitudes[[other, one]]
    linear = separate(swapped, medium.waves[:, :1], medium.waves[:, 1:])
    backwards = np.abs(linear.reflected) > 1.1 * np.abs(linear.incident)
    column = int(np.argmin(np.linalg.norm(linear.misfit, axis=0) * (1 + 2 * backwards)))
    mended = fit_two_waves(swapped[:, column], fit.weights, medium, settings)
    share = np.linalg.norm(mended.misfit) / np.linalg.norm(amplitudes)
    if share > HEALTHY_RESIDUAL * min(1, (count - 2) / 2) or mended.chi2 > fit.chi2 / 9:
        return None
    return (*pairs[column], mended) if abs(mended.surprise) < 0.03 else None
