"""This module plans gauges on several lines, to tell cross-modes from waves along the flume."""

import math

import numpy as np

from wavebasin.analysis.array.cross_modes import cross_modes_of
from wavebasin.model.limits import MAX_PLANNED_GAUGES
from wavebasin.model.plan import CrossModeLayout
from wavebasin.planning.gauges import SINGULAR
from wavebasin.planning.setting import Setting
from wavebasin.waves.cross_modes import mode_shape, mode_wavenumber
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.types import Floats

MOST_MODES = 4  # more would take over a dozen gauges
LINES = np.array([-0.4, -0.2, 0, 0.2, 0.4])  # of the width; the outer ones leave room for a probe
SPARE_GAUGES = 2  # beyond the unknowns, so that a misfit shows
DRAWS, ROUNDS, POINTS = 200, 12, 16  # layouts tried in each round, and frequencies in the band


def plan_cross_modes(
    setting: Setting, row_m: list[float], count: int | None, notes: list[str]
) -> CrossModeLayout | None:
    """Propose a layout over the same stretch as `row_m`, with the gauges at least as far apart."""
    if not (width_m := setting.width_m):
        return None
    k = wavenumber(np.linspace(*setting.band_hz, POINTS), setting.array_depth_m)
    modes = int(k[-1] * width_m / math.pi)
    if not modes:
        notes.append("No cross-mode travels in the band, so one line of gauges will do.")
        return None
    if modes > MOST_MODES:
        notes.append(
            f"{modes} cross-modes travel in the band, too many for an array to fit. Narrow the"
            " band, or keep the gauges on the centre line, where the odd ones do not show."
        )
        return None
    count = min(max(count or 0, 2 + 2 * modes + SPARE_GAUGES), MAX_PLANNED_GAUGES)
    gap_m = min(np.diff(row_m).min(), 0.05)
    x_m, y_m = _search(count, np.ptp(row_m), gap_m, width_m, k, modes)
    planes = np.exp(np.multiply.outer(np.outer(k, x_m), (-1j, 1j)))
    if not all(
        cross_modes_of(two, x_m, y_m, width_m, each) for two, each in zip(planes, k, strict=True)
    ):
        notes.append(
            "The proposed layout cannot separate the cross-modes over the whole band. Allow more"
            " room."
        )
    return CrossModeLayout(
        x_m=np.round(row_m[0] + x_m, 3).tolist(),
        y_m=y_m.round(3).tolist(),
        modes=modes,
        worst_condition=float(_worst(x_m[None], y_m[None], width_m, k, modes)[0]),
    )


def _search(
    count: int, span_m: float, gap_m: float, width_m: float, k: Floats, modes: int
) -> tuple[Floats, Floats]:
    """Random layouts, and then ever smaller changes to the best."""
    random, lines = np.random.default_rng(0), LINES[:: 2 if modes < 3 else 1] * width_m
    x_m, y_m = random.uniform(0, span_m, (DRAWS, count)), random.choice(lines, (DRAWS, count))
    for number in range(1, ROUNDS + 1):
        x_m = (x_m - x_m.min(axis=1, keepdims=True)).round(3)
        apart_m = np.hypot(x_m[:, None] - x_m[..., None], y_m[:, None] - y_m[..., None])
        crowded = (apart_m < gap_m).sum(axis=(1, 2)) - count
        best = np.argmin(_worst(x_m, y_m, width_m, k, modes) + SINGULAR * crowded)
        found = x_m[best], y_m[best]
        others = np.arange(DRAWS)[:, None] > 0
        x_m = np.clip(
            found[0] + others * random.normal(0, span_m / 6 / number, x_m.shape), 0, span_m
        )
        moved = others & (random.random(y_m.shape) < 0.5 / count)
        y_m = np.where(moved, random.choice(lines, y_m.shape), found[1])
    order = np.argsort(found[0])
    return found[0][order], found[1][order]


def _worst(x_m: Floats, y_m: Floats, width_m: float, k: Floats, modes: int) -> Floats:
    """For each layout: the largest condition number of all the waves that travel."""
    worst = np.ones(len(x_m))
    for each in k:
        along = mode_wavenumber(np.arange(modes + 1), each, width_m)
        # Just above its cut-off a mode is the same both ways, which no layout can help.
        waves = [(n, sense * k_n) for n, k_n in enumerate(along) if k_n for sense in (1, -1)]
        numbers, k_x = np.array([w for w in waves if w[1] > 0 or w[1] < -each / 3]).T
        unit = mode_shape(numbers, y_m[..., None], width_m) * np.exp(-1j * x_m[..., None] * k_x)
        squares = np.linalg.eigvalsh(unit.conj().mT @ unit)
        worst = np.maximum(worst, squares[:, -1] / np.maximum(squares[:, 0], 1e-12))
    return np.asarray(np.minimum(np.sqrt(worst), SINGULAR))
