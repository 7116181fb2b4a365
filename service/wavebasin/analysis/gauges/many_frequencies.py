"""Why an irregular sea does not fit an array: one gauge, the order of the gauges, or the geometry.

A fault is the same at every frequency, which tells it from noise, and a gain from a position.
"""

import itertools

import numpy as np

from wavebasin.analysis.array.response import Response, energy, power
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
from wavebasin.waves.types import Complexes

HEALTHY_RESIDUAL = 0.07  # as for regular waves, and the bound waves that a sea adds
LEAST_MOVE_M = 0.02  # ten times the usual error of a position
STANDS_OUT = 8  # times the misfit energy of each other gauge, which sound ones do not reach
SWAP_BINS = 24  # the strongest; each order of the gauges is tried on all of them


def suspicion(
    window: Window, response: Response, waves: Complexes, misfit: Complexes, residual: float
) -> Suspicion | None:
    if len(misfit) < 3 or residual < 0.005:
        return None
    measured = response.at_gauges(waves) + misfit
    if residual > 0.025 and (order := _wrong_order(window, response, measured)):
        return order
    if len(misfit) > 3:
        return _suspect(window, response, waves, misfit)
    return _one_of_three(window, response, waves, misfit) if residual > 0.015 else None


def _suspect(
    window: Window, response: Response, waves: Complexes, misfit: Complexes
) -> Suspicion | None:
    """Leaving a gauge out changes a least-squares fit in a closed form.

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
