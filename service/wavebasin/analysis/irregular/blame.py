"""Why an irregular sea does not fit an array: one gauge, the order of the gauges, or the geometry.

A fault is the same at every frequency, which tells it from noise, and a gain from a position.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.blame import LEAST_FAULT
from wavebasin.analysis.irregular.split import Split
from wavebasin.analysis.response import Response, energy, power
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag
from wavebasin.waves.types import Complexes, Floats

NOTED_RESIDUAL = 0.07
MOST_RESIDUAL = 0.15
LEAST_MOVE_M = 0.02
STANDS_OUT = 8  # times the misfit energy that each of the other gauges leaves
SWAP_BINS = 24


@dataclass(frozen=True)
class Finding:
    flag: Flag
    usable: bool = False
    """Whether the K_r of all the gauges still stands."""
    row: int | None = None
    """The gauge to solve without."""


def diagnose(window: Window, parts: Split, noise: float) -> Finding | None:
    """What is wrong, if anything. `noise` is what noise adds to a squared amplitude."""
    count = len(window.gauges)
    if count < 3:
        return None
    response, waves, misfit = parts.core
    measured = response.at_gauges(waves) + misfit
    residual = np.sqrt(max(energy(misfit) - (count - 2) * noise * waves.shape[1], 0))
    residual /= np.sqrt(energy(measured)) + 1e-300
    if residual < 0.005:
        return None
    if count > 3 and (suspect := _suspect(window, response, waves, misfit)):
        return suspect
    if residual > 0.03 and (order := _wrong_order(window, response, measured)):
        return Finding(order)
    if residual < NOTED_RESIDUAL:
        return None
    message = (
        f"The gauges disagree by {residual:.0%}: check their positions and calibration, the depth"
        " and the sample rate, and that the waves travel along the array."
    )
    if count == 3:
        message += " Three gauges are too few to tell which of them is wrong."
    return Finding(Flag(code="poor_fit", message=message), usable=residual < MOST_RESIDUAL)


def _suspect(
    window: Window, response: Response, waves: Complexes, misfit: Complexes
) -> Finding | None:
    """Leaving a gauge out changes a least-squares fit in a closed form."""
    freedom = np.maximum(response.freedom, 0.01)
    explained = (power(misfit) / freedom).sum(axis=1)
    row = int(explained.argmax())
    rest = max(energy(misfit) - explained[row], 0)
    if explained[row] < STANDS_OUT * rest / (len(misfit) - 3):
        return None
    stretched = response.stretch_misfit(waves, response.k * [[1], [-1]])
    if np.vdot(stretched, misfit).real ** 2 > (explained[row] - rest) * energy(stretched):
        return None  # a wrong depth would look like a misplaced outermost gauge
    off = misfit[row] / freedom[row]
    parts = response.unit[:, row] * (waves - response.influence[:, row] * off)
    symptom = _symptom(window, response.k, parts, off, freedom[row])
    if not symptom:
        return None
    name = window.gauges[row].name
    message = f"{name} {symptom}. It was left out."
    return Finding(Flag(code="suspect_gauge", message=message, gauge=name), row=row)


def _symptom(
    window: Window, k: Floats, parts: Complexes, off: Complexes, weights: Floats
) -> str | None:
    """The simplest fault that puts a reading `off` from the two `parts` that it should sum."""
    settings, expected = window.settings, parts.sum(axis=0)
    total, signal = weights @ power(off), weights @ power(expected) + 1e-300
    gain = np.vdot(expected, weights * off).real / signal
    left_by_gain = total - gain**2 * signal

    def left_by(moves_m: Floats) -> Floats:
        turns = np.exp(moves_m[:, None, None] * k * [[-1j], [1j]])
        return power((turns * parts).sum(axis=1) - expected - off) @ weights

    move_m, reach_m = 0.0, np.pi / (np.median(k) + 1e-9)
    if total < (LEAST_FAULT**2 * signal) * min(1, (LEAST_MOVE_M * np.median(k) / LEAST_FAULT) ** 2):
        return None
    for _ in range(3):
        moves_m = move_m + np.linspace(-reach_m, reach_m, 17)
        left = left_by(moves_m)
        move_m, reach_m = moves_m[left.argmin()], reach_m / 8
    if min(left_by_gain, left.min()) > 0.4 * total:
        large = total > (2 * LEAST_FAULT) ** 2 * signal
        return "disagrees with the others: check its position and channel" if large else None
    if left.min() < left_by_gain:
        if abs(move_m) < max(LEAST_MOVE_M, 5 * settings.position_error_m):
            return None
        way = "further from" if move_m > 0 else "nearer to"
        return (
            f"seems misplaced, about {100 * abs(move_m):.0f} cm {way} the wavemaker than its x_m:"
            " check its position"
        )
    if abs(gain) < max(LEAST_FAULT, 5 * settings.gain_error):
        return None
    if gain < -1.1:
        return "seems inverted: check the sign of its gain"
    if gain < -0.9:
        return "hardly follows the waves: check its cable and calibration"
    return f"reads {abs(gain):.0%} too {'high' if gain > 0 else 'low'}: check its calibration"


def _wrong_order(window: Window, response: Response, measured: Complexes) -> Flag | None:
    """Two swapped gauges, or all in reverse, if undoing that makes the waves fit."""
    bins = np.argsort(-power(measured).sum(axis=0))[:SWAP_BINS]
    response, measured = response.of_bins(bins), measured[:, bins]

    def left(order: list[int]) -> float:
        waves = response.solve(measured[order])
        backwards = energy(waves[1]) > 1.2 * energy(waves[0])
        return energy(response.misfit(measured[order], waves)) * (1 + 3 * backwards)

    rows = list(range(len(measured)))
    off = power(response.misfit(measured, response.solve(measured))).sum(axis=1)
    along = np.argsort(window.x_m)
    orders = {(): along[::-1][np.argsort(along)].tolist()}
    swaps: dict[tuple[int, ...], list[int]] = {
        pair: [dict(zip(pair, pair[::-1], strict=True)).get(row, row) for row in rows]
        for pair in itertools.combinations(sorted(np.argsort(-off)[:8].tolist()), 2)
    }
    costs = {pair: left(order) for pair, order in (orders | swaps).items()}
    best = min(costs, key=costs.__getitem__)
    if costs[best] > min(off.sum() / 9, NOTED_RESIDUAL**2 * energy(measured)):
        return None
    if not best:
        message = "The gauges seem to be in reverse order: check their channels and positions."
        return Flag(code="reversed", message=message)
    one, other = (window.gauges[row].name for row in best)
    message = f"{one} and {other} seem swapped: check their channels and positions."
    return Flag(code="suspect_gauge", message=message, gauge=one)
