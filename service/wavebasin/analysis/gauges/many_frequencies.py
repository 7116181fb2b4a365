"""This module finds why a sea does not fit: one gauge, the gauges' order, or the geometry.

A fault is the same at every frequency, which tells it from noise, and a gain from a position.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from wavebasin.analysis.array.response import Response, energy, power
from wavebasin.analysis.gauges.flume import FlumeTrials
from wavebasin.analysis.gauges.symptom import (
    INVERTED,
    LEAST_FAULT,
    SILENT,
    UNCLEAR,
    Suspicion,
    miscalibrated,
    misplaced,
)
from wavebasin.analysis.window import Window
from wavebasin.waves.second_order import sum_transfer
from wavebasin.waves.types import Complexes

HEALTHY_RESIDUAL = 0.07  # as for regular waves, and the bound waves that a sea adds
LEAST_MOVE_M = 0.02  # ten times the usual error of a position
STANDS_OUT = 8  # times the misfit energy of each other gauge, which sound ones do not reach
STEEP_MISFIT = 0.5  # of the bound waves' share, for each radian of the gauges' spread
MOST_STEEP_STRETCH = 0.04  # both as seas of a fourth-order flume have them
EXPLAINED = 0.25  # of the misfit's energy: what a cause may leave
SWAP_BINS = 24  # the strongest; each order of the gauges is tried on all of them


def residual_of(
    window: Window, response: Response, waves: Complexes, misfit: Complexes, noise: float
) -> float:
    """Return the misfit as an amplitude ratio, less what noise and the sea's steepness explain."""
    excess = energy(misfit) - (len(misfit) - 2) * noise * waves.shape[1]
    share = excess / (energy(response.at_gauges(waves) + misfit) + 1e-300)
    return math.sqrt(max(share - _steep_misfit(window, response, waves) ** 2, 0))


def _steepness(window: Window, response: Response, waves: Complexes) -> tuple[float, float]:
    """The bound waves' share of the amplitude by second-order theory, and the peak's k."""
    squares = power(waves).sum(axis=0)
    peak = int(squares.argmax())
    f = response.frequency_hz[peak]
    transfer = float(sum_transfer(f, f, window.depths_m.mean()))
    return transfer * float(window.samples[0].std()), float(response.k[0, peak])


def _steep_misfit(window: Window, response: Response, waves: Complexes) -> float:
    if window.settings.dispersion == "linear":
        return 0
    bound, k = _steepness(window, response, waves)
    return min(STEEP_MISFIT * bound * k * float(window.x_m.std()), HEALTHY_RESIDUAL)


def suspicion(
    window: Window, response: Response, waves: Complexes, misfit: Complexes
) -> Suspicion | None:
    measured = response.at_gauges(waves) + misfit
    residual = math.sqrt(energy(misfit) / (energy(measured) + 1e-300))
    if len(misfit) < 3 or residual < 0.005:
        return None
    if residual > 0.025 and (order := _wrong_order(window, response, measured)):
        return order
    found = None
    if len(misfit) > 3:
        found = _suspect(window, response, waves, misfit)
    elif residual > 0.015:
        found = _one_of_three(window, response, waves, misfit)
    if not found and residual < max(_steep_misfit(window, response, waves), 0.008):
        return None
    bins = np.argsort(-power(measured).sum(axis=0))[:SWAP_BINS]
    steep = min(_steepness(window, response, waves)[0], MOST_STEEP_STRETCH)
    trials = FlumeTrials(window, response.frequency_hz[bins], measured[:, bins], steep)
    off = power(misfit[:, bins])
    most_m2, causes = EXPLAINED * off.sum(), [trials.depth()]
    if found:  # these two are slow to try
        row = found.rows[0]
        without_m2 = off.sum() - off[row] @ (1 / np.maximum(response.freedom[row, bins], 0.01))
        spare = len(misfit) - 2
        most_m2 = max(without_m2 * spare / max(spare - 1, 1), EXPLAINED**2 * off.sum())
    if found or residual > HEALTHY_RESIDUAL:
        causes += [trials.decay(), trials.slope()]
    # The first is the simplest, so a later one must do clearly better.
    cause = None
    for other in filter(None, causes):
        if other.left_m2 < (cause.left_m2 / 2 if cause else most_m2):
            cause = other
    if not cause:
        return found
    cause = replace(cause, allowed_for=cause.kind == "decay" or residual < HEALTHY_RESIDUAL)
    return Suspicion("flume", found.rows[:1] if found else (), flume=cause)


def _suspect(
    window: Window, response: Response, waves: Complexes, misfit: Complexes
) -> Suspicion | None:
    """Find the gauge without which the rest fit. Leaving one out has a closed form.

    Steepness or a wrong depth would look like a misplaced outermost gauge, so each fit may also
    stretch the waves as those do.
    """
    freedom = np.maximum(response.freedom, 0.01)
    twice_kh = np.clip(2 * response.k * window.depths_m.mean(), 1e-6, 40)
    by_depth = response.k * twice_kh / (np.sinh(twice_kh) + twice_kh) * [[1], [-1]]
    changes = by_depth, response.k * response.slowness
    columns = np.array([*(response.stretch_misfit(waves, change) for change in changes), misfit])
    products = (columns.conj()[:, None] * columns).real
    whole, lost = products.sum(axis=(2, 3)), np.vecdot(products, 1 / freedom).T
    grams = np.concatenate([whole - lost, whole[None]])  # without each gauge, then with all
    ridge = np.diag(1e-3 * whole.diagonal()[:2] + 1e-300)
    stretches = np.linalg.solve(grams[:, :2, :2] + ridge, grams[:, :2, 2:])[:, :, 0]
    left = np.maximum(grams[:, 2, 2] - np.vecdot(stretches, grams[:, 2, :2]), 0)
    row = int(left[:-1].argmin())
    if left[-1] - left[row] <= STANDS_OUT * left[row] / (len(misfit) - 3):
        return None
    off = (misfit[row] - stretches[row] @ columns[:2, row]) / freedom[row]
    symptom, _ = _symptom(window, response, waves, row, off)
    return Suspicion("gauge", (row,), symptom) if symptom else None


def _one_of_three(
    window: Window, response: Response, waves: Complexes, misfit: Complexes
) -> Suspicion | None:
    """Any two gauges fit exactly, so only the shape of the misfit over frequency is a clue."""
    off = misfit / np.maximum(response.freedom, 0.01)
    trials = [_symptom(window, response, waves, row, off[row]) for row in range(3)]
    row = int(np.argmin([unexplained for _, unexplained in trials]))
    symptom, unexplained = trials[row]
    if not symptom or unexplained > 0.2:
        return None
    return Suspicion("gauge", (row, (row + 1) % 3, (row + 2) % 3), symptom)


def _symptom(
    window: Window, response: Response, waves: Complexes, row: int, off: Complexes
) -> tuple[str | None, float]:
    """The simplest fault that puts a gauge `off` from the others, and the share that it leaves.

    None if it is no more than sound gauges have.
    """
    settings, k, weights = window.settings, response.k, np.maximum(response.freedom[row], 0.01)
    parts = response.unit[:, row] * (waves - response.influence[:, row] * off)
    expected, typical_k = parts.sum(axis=0), k.mean() + 1e-9
    total, signal = weights @ power(off) + 1e-300, weights @ power(expected) + 1e-300
    least_gain = max(LEAST_FAULT, 5 * settings.gain_error)
    least_move_m = max(LEAST_MOVE_M, 5 * settings.position_error_m)
    if total < signal * min(least_gain, least_move_m * typical_k) ** 2 / 2:
        return None, 0
    gain = np.vdot(expected, weights * off).real / signal
    move_m, reach_m = 0.0, np.pi / typical_k
    for _ in range(4):
        moves_m = move_m + np.linspace(-reach_m, reach_m, 9)
        turns = np.exp(moves_m[:, None, None] * k * [[-1j], [1j]])
        left = power((turns * parts).sum(axis=1) - expected - off) @ weights / total
        move_m, reach_m = moves_m[left.argmin()], reach_m / 4
    by_move, by_gain = float(left.min()), float(1 - gain**2 * signal / total)
    if min(by_gain, by_move) > 0.4:
        large = total > (2 * least_gain) ** 2 * signal
        return (UNCLEAR if large else None), 1
    if by_move < by_gain:
        return (misplaced(move_m) if abs(move_m) > least_move_m else None), by_move
    if gain < -0.9 and abs(gain) > least_gain:
        return (INVERTED if gain < -1.1 else SILENT), by_gain
    return (miscalibrated(gain) if abs(gain) > least_gain else None), by_gain


def _wrong_order(window: Window, response: Response, measured: Complexes) -> Suspicion | None:
    """Two swapped gauges, or all in reverse, if undoing that makes the waves fit."""
    bins = np.argsort(-power(measured).sum(axis=0))[:SWAP_BINS]
    response, measured = response.of_bins(bins), measured[:, bins]

    off = power(response.misfit(measured, response.solve(measured))).sum(axis=1)
    pairs = list(itertools.combinations(sorted(np.argsort(-off)[:8].tolist()), 2))
    orders = np.tile(np.arange(len(measured)), (len(pairs) + 1, 1))
    for order, (first, second) in zip(orders, pairs, strict=False):
        order[first], order[second] = second, first
    along = np.argsort(window.x_m)
    orders[-1, along] = along[::-1]
    tried = measured.T[:, orders.T]  # frequencies, gauges, orders
    waves = response.influence.transpose(2, 0, 1) @ tried
    misfits = tried * response.fade[:, None, None] - response.unit.T @ waves
    incident, reflected = power(waves).sum(axis=0)
    left = power(misfits).sum(axis=(0, 1)) * (1 + 3 * (reflected > 1.2 * incident))
    if left.min() > min(off.sum() / 9, HEALTHY_RESIDUAL**2 * energy(measured)):
        return None
    return Suspicion("order") if left[-1] == left.min() else Suspicion("swap", pairs[left.argmin()])
