"""This module finds why regular waves do not fit: one gauge, two swapped, or the geometry."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.array.propagation import Propagation
from wavebasin.analysis.array.response import energy
from wavebasin.analysis.array.solve import MAX_CONDITION, residual, separate
from wavebasin.analysis.array.two_waves import EXPLAINED, LEAST_CHI2, TwoWaves, fit_two_waves
from wavebasin.analysis.gauges.flume import FlumeTrials
from wavebasin.analysis.gauges.symptom import LEAST_FAULT, Suspicion, Symptom, symptom_of
from wavebasin.analysis.window import Window
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.types import Complexes, Floats

HEALTHY_RESIDUAL = 0.05  # sound laboratory arrays leave 0.01 to 0.05
HEALTHY_STRETCH = 0.03  # of the wavenumber, from errors of depth and current
GAUGES_FOR_ANOTHER_FAULT = 5  # as one fault takes four to find
LEAST_SECOND_FAULT = 0.085  # the fewer gauges that are left judge each other less surely
LEAST_MOVE_M = 0.03  # one frequency tells a move less surely than a sea does
LEAST_ROUGH_CHI2 = 5.5  # set with the LHEEA and NTNU records in view
ROUGH_GAIN, ROUGH_PHASE_RAD, ROUGH_STRETCH = 0.02, 0.035, 0.01
"""The errors of a healthy laboratory array. Cross waves and bent supports turn the phases."""
_CLEARLY_BETTER = 2.5  # in chi2: odds of 3.5 to 1
_MOST_CANDIDATES = 4  # of a large array, as each costs a fit


@dataclass(frozen=True)
class Suspect:
    row: int
    symptom: str
    """Ends a sentence that starts with the gauge's name."""
    rest: TwoWaves
    """The fit of the other gauges."""
    size: float
    """The size of the fault, as a share of the reading."""
    off_m: float
    rivals: tuple[int, ...]
    """Other gauges whose fault would explain the misfit about as well."""
    chi2: float

    def explains_better(self, other: TwoWaves) -> bool:
        """Say whether this fault beats a fit of all gauges, allowing for its two unknowns."""
        return _cost(self.rest) + 6 < _cost(other)


@dataclass(frozen=True)
class _Trial:
    row: int
    rest: TwoWaves
    symptom: Symptom
    size: float
    off_m: float
    cost: float
    exact: bool
    """The other gauges are as good as the settings state."""
    faulty: bool


def outweighs(found: Suspicion, fit: TwoWaves) -> bool:
    """Say whether one fault explains the gauges as well as a fit with cross-modes does."""
    left = found.flume.left_m2 * fit.weights.mean() if found.flume else found.chi2
    return bool(left < fit.chi2 + _chance(len(fit.weights)))


def flume_suspicion(
    window: Window,
    frequency_hz: float,
    amplitudes: Complexes,
    fit: TwoWaves,
    found: Suspicion | None,
) -> Suspicion | None:
    """Return the suspicion `found`, unless a property of the flume explains the misfit as well."""
    count, weight = len(amplitudes), float(fit.weights.mean())
    if count < 4 or _cost(fit) < LEAST_CHI2 or (found and found.cause != "gauge"):
        return found
    if not (found or fit.surprise) and _stretch_explains(fit, window.x_m) < 0.5:
        return None  # the trials are slow, and even sound arrays reach this line
    steep = 3 * math.sqrt(fit.prior[0])
    trials = FlumeTrials(window, np.array([frequency_hz]), amplitudes[:, None], steep)
    most, causes = _chance(count), [trials.depth()]
    if found or residual(fit.misfit, amplitudes) > HEALTHY_RESIDUAL:
        causes.append(trials.slope())
    if not found:
        most = max(most, EXPLAINED * fit.chi2)
    else:
        most = max(min(found.chi2 + _CLEARLY_BETTER, most), min(found.chi2, EXPLAINED * fit.chi2))
    best = None
    for price, cause in enumerate(causes):
        if cause and (cost := weight * cause.left_m2 + _CLEARLY_BETTER * price) < most:
            followed = fit.chi2 < weight * cause.left_m2 + _chance(count)
            most, best = cost, replace(cause, allowed_for=followed)
    return Suspicion("flume", found.rows[:1] if found else (), flume=best) if best else found


def _stretch_explains(fit: TwoWaves, x_m: Floats) -> float:
    """The share of the misfit's energy that another wavelength would take away, to first order."""
    moved = fit.slope * x_m
    seen = moved - fit.waves @ (fit.projector @ moved)
    return float(np.vdot(seen, fit.misfit).real ** 2 / (energy(seen) * energy(fit.misfit) + 1e-300))


def suspicion(
    amplitudes: Complexes,
    fit: TwoWaves,
    propagation: Propagation,
    settings: AnalysisSettings,
    unsteady: float,
    again: bool,
) -> Suspicion | None:
    """Return the simplest fault, for `judge.Fit`. `settings` must leave the wavenumber free."""
    found = (_another if again else _find_suspect)(amplitudes, fit, propagation, settings)
    if found and found.off_m < unsteady * (abs(fit.a_i) + abs(fit.a_r)):
        found = None
    if not again and (found or residual(fit.misfit, amplitudes) > HEALTHY_RESIDUAL):
        swap = _find_swap(amplitudes, fit, propagation, settings)
        if swap and not (found and found.explains_better(swap[2])):
            return Suspicion("swap", swap[:2])
    if found and _rest_fit_well(found, amplitudes, propagation, settings):
        return Suspicion("gauge", (found.row, *found.rivals), found.symptom, chi2=found.chi2)
    return None


def _another(
    amplitudes: Complexes, fit: TwoWaves, propagation: Propagation, settings: AnalysisSettings
) -> Suspect | None:
    enough = len(amplitudes) >= GAUGES_FOR_ANOTHER_FAULT
    found = _find_suspect(amplitudes, fit, propagation, settings) if enough else None
    return found if found and found.size > LEAST_SECOND_FAULT else None


def _rest_fit_well(
    suspect: Suspect, amplitudes: Complexes, propagation: Propagation, settings: AnalysisSettings
) -> bool:
    """Say whether the other gauges fit well, if need be without one more.

    This is checked because a wrong geometry also fits better with fewer gauges.
    """
    others = np.arange(len(amplitudes)) != suspect.row
    amplitudes, propagation, fit = amplitudes[others], propagation.rows(others), suspect.rest
    if (
        residual(fit.misfit, amplitudes) <= HEALTHY_RESIDUAL
        and abs(fit.surprise) <= HEALTHY_STRETCH
    ):
        return True
    another = None if suspect.rivals else _another(amplitudes, fit, propagation, settings)
    return another is not None and _rest_fit_well(another, amplitudes, propagation, settings)


def _find_suspect(
    amplitudes: Complexes, fit: TwoWaves, propagation: Propagation, settings: AnalysisSettings
) -> Suspect | None:
    """The one gauge that disagrees with all the others, if there is one. Needs four gauges.

    Where the others are as good as the settings state, a small fault shows. Where they are not,
    it must stand out from the errors that healthy laboratory arrays have.
    """
    count = len(amplitudes)
    if count < 4 or _cost(fit) < LEAST_CHI2:
        return None
    freedom = np.maximum(1 - (fit.waves * fit.projector.T).sum(axis=1).real, 0.02)
    gains = np.abs(fit.misfit) ** 2 / freedom * fit.weights
    rough = _rough_chi2(fit, propagation)
    # Fits are slow, and even a sound laboratory array reaches this line in every window.
    if (
        rough < LEAST_ROUGH_CHI2
        and not fit.surprise
        and fit.chi2 - gains.max() > 3 * _chance(count)
    ):
        return None
    rows = np.argsort(-gains).tolist()[: count if count <= 7 else _MOST_CANDIDATES]
    trials = [
        t for row in rows if (t := _leave_out(row, amplitudes, fit, rough, propagation, settings))
    ]
    trials = [t for t in trials if t.exact] or trials
    best = min((t for t in trials if t.faulty), key=lambda t: t.cost, default=None)
    if best is None:
        return None
    near = [t for t in trials if t is not best and t.cost - best.cost < _CLEARLY_BETTER]
    if any(t.exact and not t.faulty for t in near):
        return None  # a harmless error of another gauge explains it
    rivals = tuple(t.row for t in near if t.faulty or t.size > LEAST_FAULT)
    return Suspect(
        best.row,
        best.symptom.words,
        best.rest,
        best.size,
        best.off_m,
        rivals,
        best.cost if best.exact else _cost(best.rest),
    )


def _rough_chi2(fit: TwoWaves, propagation: Propagation) -> float:
    """The misfit in units of a laboratory array's errors, with the waves fitted again for those."""
    reading = fit.waves @ (fit.a_i, fit.a_r)
    along = np.exp(-1j * np.angle(reading))[:, None]
    stretched = (fit.waves * propagation.turning) @ (fit.a_i, fit.a_r) * ROUGH_STRETCH
    misfit = fit.misfit + stretched * (fit.surprise / ROUGH_STRETCH)
    columns = np.column_stack([fit.waves, 1j * fit.waves, stretched, misfit]) * along
    squares, floor = np.abs(reading) ** 2, 1 / fit.weights + (ROUGH_GAIN * abs(fit.a_r)) ** 2
    scatter = np.sqrt(np.outer((ROUGH_GAIN**2, ROUGH_PHASE_RAD**2), squares) + floor)
    rows = np.vstack([columns.real, columns.imag]) / scatter.reshape(-1, 1)
    gram = rows.T @ rows
    gram[range(5), range(5)] += (1e-9, 1e-9, 1e-9, 1e-9, 1)
    return float(gram[5, 5] - gram[5, :5] @ np.linalg.solve(gram[:5, :5], gram[:5, 5]))


def _cost(fit: TwoWaves) -> float:
    """Return the misfit, plus a penalty for a wavenumber that theory does not allow."""
    return fit.chi2 + min((fit.surprise / 0.003) ** 2, 25)


def _chance(gauges: int) -> float:
    """Return the chi2 that all but one of these gauges seldom exceed if they are as stated."""
    freedom = 2 * gauges - 6
    return freedom + 4.5 * math.sqrt(2 * freedom)


def _leave_out(
    row: int,
    amplitudes: Complexes,
    fit: TwoWaves,
    rough: float,
    propagation: Propagation,
    settings: AnalysisSettings,
) -> _Trial | None:
    count = len(amplitudes)
    others = np.arange(count) != row
    without = propagation.rows(others)
    if without.inverse()[1] > MAX_CONDITION:
        return None
    rest = fit_two_waves(amplitudes[others], fit.weights[others], without, settings)
    unit = propagation.waves[row] * np.exp(propagation.turning[row] * (rest.k / propagation.k - 1))
    parts, reading = unit * (rest.a_i, rest.a_r), complex(amplitudes[row])
    symptom, expected = symptom_of(reading, parts, rest.k), complex(parts.sum())
    # On a node a gauge reads next to nothing, and small errors would look large.
    scale_m = max(abs(expected), 0.7 * abs(rest.a_i), 1e-30)
    size, gain = abs(reading - expected) / scale_m, _cost(fit) - _cost(rest)
    leverage = float(np.sum(np.abs(unit @ rest.projector) ** 2))
    strangeness = symptom.left_m**2 * fit.weights[row] / (1 + leverage)
    if _cost(rest) >= _chance(count):
        # Phases stray further than gains do, so it takes more to blame one.
        cost, odds = _rough_chi2(rest, without), 2 * (symptom.cause != "gain")
        faulty = size > LEAST_FAULT and rough - cost > LEAST_ROUGH_CHI2 + 2 * odds
        cost += odds
        return _Trial(row, rest, symptom, size, size * scale_m, cost, False, faulty)
    moved = symptom.cause == "position" and abs(symptom.move_m) > LEAST_MOVE_M
    simple = _cost(rest) + strangeness < _chance(count) + 3
    faulty = (moved or size > LEAST_FAULT) and (simple or rough > LEAST_ROUGH_CHI2)
    cost = _cost(rest) + min(strangeness, 8)
    return _Trial(
        row, rest, symptom, size, size * scale_m, cost, True, faulty and gain > LEAST_CHI2
    )


def _find_swap(
    amplitudes: Complexes, fit: TwoWaves, propagation: Propagation, settings: AnalysisSettings
) -> tuple[int, int, TwoWaves] | None:
    """The two gauges whose exchange makes the waves fit, and that fit."""
    count = len(amplitudes)
    worst = np.argsort(-np.abs(fit.misfit))[:12].tolist()
    pairs = list(itertools.combinations(sorted(worst), 2))
    swapped = np.repeat(amplitudes[:, None], len(pairs), axis=1)
    for column, (one, other) in enumerate(pairs):
        swapped[[one, other], column] = amplitudes[[other, one]]
    linear = separate(swapped, propagation.waves[:, :1], propagation.waves[:, 1:])
    backwards = np.abs(linear.reflected) > 1.1 * np.abs(linear.incident)
    column = int(np.argmin(np.linalg.norm(linear.misfit, axis=0) * (1 + 2 * backwards)))
    mended = fit_two_waves(swapped[:, column], fit.weights, propagation, settings)
    share = np.linalg.norm(mended.misfit) / np.linalg.norm(amplitudes)
    if share > HEALTHY_RESIDUAL * min(1, (count - 2) / 2) or mended.chi2 > fit.chi2 / 9:
        return None
    return (*pairs[column], mended) if abs(mended.surprise) < HEALTHY_STRETCH else None
