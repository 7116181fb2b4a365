"""This module plans a 2-D array: its co-array, its valid triads, and a proposed layout."""

import math
from functools import lru_cache

import numpy as np

from wavebasin.analysis.methods.directional.triads import (
    SEPARATION_WAVELENGTHS,
    find_triads,
    is_line,
)
from wavebasin.model.directional import ArrayCover, DirectionalPlan
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_DIRECTIONAL_GAUGES
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.types import Floats

CURVE_POINTS = 96  # enough for a smooth plot
LEAST_SPACING_M = 0.05  # room for the probes and their clamps
SEARCH_STEPS = 1200  # a better layout against a wait of about a second
ENOUGH_TRIADS = 4  # so that one that is misled is outvoted


def plan_directional(
    xy_m: Floats | None, depth_m: float, band_hz: tuple[float, float], count: int = 8
) -> DirectionalPlan:
    """Say how the gauges at `xy_m`, shape (2, n), cover a band, and propose `count` places."""
    if not 3 <= count <= MAX_DIRECTIONAL_GAUGES:
        raise InputError(f"A 2-D array takes 3 to {MAX_DIRECTIONAL_GAUGES} gauges, not {count}.")
    frequency_hz = np.linspace(0.5 * band_hz[0], 1.3 * band_hz[1], CURVE_POINTS)
    k = wavenumber(frequency_hz, depth_m)
    layout_m = np.array(_propose(*wavenumber(np.array(band_hz), depth_m).tolist(), count))
    if xy_m is not None:
        layout_m = layout_m + xy_m.mean(axis=1, keepdims=True)
    layouts = {"proposed layout": layout_m.round(3)}
    warnings = []
    if xy_m is not None and xy_m.shape[1] > MAX_DIRECTIONAL_GAUGES:
        warnings.append(f"A directional array takes {MAX_DIRECTIONAL_GAUGES} gauges at most.")
    elif xy_m is not None:
        layouts = {"array": xy_m} | layouts
    wanted = wavenumber(np.linspace(*band_hz, CURVE_POINTS), depth_m)
    for name, gauges_m in layouts.items():
        covered = find_triads(gauges_m, None).valid(wanted).any(axis=0).mean()
        if is_line(gauges_m):
            warnings.append(f"The {name} is a line, and a line array cannot tell directions.")
        elif covered < 1:
            warnings.append(
                f"The {name} has no valid triad (three gauges that are spaced to suit the"
                f" wavelength) in {1 - covered:.0%} of the band from {band_hz[0]:.3g} to"
                f" {band_hz[1]:.3g} Hz."
            )
    covers = {name: _cover(gauges_m, frequency_hz, k) for name, gauges_m in layouts.items()}
    return DirectionalPlan(
        frequency_hz=frequency_hz.round(5).tolist(),
        wanted_band_hz=band_hz,
        given=covers.get("array"),
        proposed=covers["proposed layout"],
        warnings=warnings,
    )


def _co_array_m(xy_m: Floats) -> Floats:
    return np.asarray((xy_m[:, :, None] - xy_m[:, None])[:, ~np.eye(xy_m.shape[1], dtype=bool)])


def _cover(xy_m: Floats, frequency_hz: Floats, k: Floats) -> ArrayCover:
    valid = find_triads(xy_m, None).valid(k)
    runs = np.flatnonzero(np.diff(valid.any(axis=0), prepend=False, append=False)).reshape(-1, 2)
    band_hz = None
    if len(runs):
        first, stop = runs[np.diff(runs).argmax()]
        band_hz = round(frequency_hz[first], 4), round(frequency_hz[stop - 1], 4)
    return ArrayCover(
        x_m=xy_m[0].tolist(),
        y_m=xy_m[1].tolist(),
        co_array_m=_co_array_m(xy_m).T.round(4).tolist(),
        triads=len(valid),
        valid_triads=valid.sum(axis=0).tolist(),
        band_hz=band_hz,
    )


def _merit(xy_m: Floats, k: Floats) -> float:
    """High for valid triads at every frequency, good separation every way, and no repeated pair."""
    pairs = _co_array_m(xy_m)
    length = np.hypot(*pairs)
    crowding = np.maximum(1 - length / LEAST_SPACING_M, 0).sum()
    triads = np.minimum(find_triads(xy_m, 200).valid(k).sum(axis=0), 3 * ENOUGH_TRIADS)
    angle = np.linspace(0, np.pi, 6, endpoint=False)
    along = xy_m.T @ np.array([np.cos(angle), np.sin(angle)])
    likeness = np.abs(np.exp(2j * along[..., None] * k[::3]).mean(axis=0)) ** 2
    some = pairs[:, :56]
    apart = np.hypot(*(some[:, :, None] - some[:, None])) / length[:56] + np.eye(len(some.T))
    return float(
        np.log(triads + 0.02).mean()
        + np.log(1.001 - likeness.max(axis=0)).mean()
        + np.minimum(apart.min(axis=0), 0.3).mean() * 4
        - 10 * crowding
    )


@lru_cache(maxsize=16)
def _propose(k_low: float, k_high: float, count: int) -> Floats:
    """A spiral from the smallest useful triad to the largest, improved by a seeded search."""
    low, high = SEPARATION_WAVELENGTHS
    inner_m = max(0.3 * high * 2 * np.pi / k_high, 0.7 * LEAST_SPACING_M)
    outer_m = max(1.2 * low * 2 * np.pi / k_low, 2 * inner_m)
    turn = np.arange(count) * np.pi * (3 - math.sqrt(5))
    xy_m = np.geomspace(inner_m, outer_m, count) * np.array([np.cos(turn), np.sin(turn)])
    k, random = np.geomspace(0.97 * k_low, 1.03 * k_high, 16), np.random.default_rng(0)
    best = _merit(xy_m, k)
    for reach in np.geomspace(0.6, 0.05, SEARCH_STEPS * 8 // max(count, 8)):
        trial_m, gauge = xy_m.copy(), random.integers(count)
        size_m = np.hypot(*xy_m[:, gauge]) + inner_m
        trial_m[:, gauge] += reach * size_m * random.standard_normal(2)
        if np.hypot(*trial_m[:, gauge]) < 1.3 * outer_m and (merit := _merit(trial_m, k)) > best:
            xy_m, best = trial_m, merit
    return np.asarray(xy_m - xy_m.mean(axis=1, keepdims=True))
