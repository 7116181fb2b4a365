"""This module gives the two-gauge estimates: Goda's, and Sandström's quarter-wave one."""

import itertools
import math

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION, plane_waves
from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Goda, GodaPair, QuarterWave
from wavebasin.waves.types import Complexes, Floats

MOST_PAIRS = 28  # all those of 8 gauges
QUARTER_TOLERANCE = 0.05  # in wavelengths; `error_bound` says what the spacing costs


def closest_pairs(x_m: Floats) -> list[list[int]]:
    """Return the rows of the pairs to report."""
    places, pairs = x_m.tolist(), list(itertools.combinations(range(len(x_m)), 2))
    if len(pairs) > MOST_PAIRS:
        pairs.sort(key=lambda pair: abs(places[pair[0]] - places[pair[1]]) or math.inf)
    return [list(pair) for pair in sorted(pairs[:MOST_PAIRS])]


def pair_result(
    window: Window, pair: list[int], k: float, heights_m: tuple[float, float] | None
) -> GodaPair:
    """Build a pair's result from its incident and reflected height, which are None if unusable."""
    one, other = window.gauges[pair[0]], window.gauges[pair[1]]
    incident_m, reflected_m = heights_m or (None, None)
    return GodaPair(
        gauges=(one.name, other.name),
        spacing_wavelengths=abs(one.x_m - other.x_m) * k / (2 * math.pi),
        usable=heights_m is not None,
        k_r=reflected_m / incident_m if incident_m and reflected_m is not None else None,
        h_incident_m=incident_m,
        h_reflected_m=reflected_m,
    )


def unit_waves(fit: RegularFit) -> Complexes:
    """Return what each gauge reads of unit waves with the fitted k, in shape (2, gauges)."""
    window = fit.window
    x_m, depths_m = window.x_m, window.depths_m
    unit = np.exp(np.outer((-1j * fit.k_i, 1j * fit.k_r), x_m))
    if depths_m.min() < depths_m.max():
        on_slope, level = (
            np.array(plane_waves(fit.frequency_hz, x_m, depths, window.site.current_m_s))[:, :, 0]
            for depths in (depths_m, depths_m.mean())
        )
        unit *= on_slope * level.conj()
    return np.asarray(unit)


def goda(fit: RegularFit, unit: Complexes) -> Goda:
    """Separate with each pair, and average the pairs that do not diverge (Océanide's note)."""
    pairs = closest_pairs(fit.window.x_m)
    one, other = np.array(pairs).T
    (incident, reflected), measured = unit, fit.harmonics[:, 0]
    turn = reflected / incident
    # The condition number of two gauges is the cotangent of half the angle between their rows.
    usable = np.abs(np.angle(turn[one] / turn[other])) >= 4 * math.atan(1 / MAX_CONDITION)
    determinant = np.where(usable, turn[other] - turn[one], 1)
    scaled = measured / incident
    a_r = (scaled[other] - scaled[one]) / determinant
    heights_m = 2 * np.abs([scaled[one] - a_r * turn[one], a_r])
    found = [
        pair_result(fit.window, pair, (fit.k_i + fit.k_r) / 2, tuple(heights) if ok else None)
        for pair, heights, ok in zip(pairs, heights_m.T.tolist(), usable.tolist(), strict=True)
    ]
    if not usable.any():
        return Goda(pairs=found, usable_pairs=0)
    incident_m, reflected_m = heights_m[:, usable].mean(axis=1).tolist()
    return Goda(
        pairs=found,
        usable_pairs=int(usable.sum()),
        k_r=reflected_m / incident_m if incident_m else None,
        h_incident_m=incident_m,
        h_reflected_m=reflected_m,
    )


def quarter_wave_error(k_r: float, spacing_wavelengths: float = 0.25) -> float:
    """Return the largest relative error of the mean of two heights, wherever the pair stands.

    At a quarter of a wavelength it is Sandström's sqrt(1 + K_r^2) - 1.
    """
    # The two gauges stand at these angles, plus and minus `half`, on the envelope's cycle.
    half, middle = 2 * math.pi * spacing_wavelengths, np.linspace(0, np.pi, 37)
    squares = 1 + k_r**2 + 2 * k_r * np.cos([middle - half, middle + half])
    return float(np.abs(np.sqrt(np.maximum(squares, 0)).mean(axis=0) - 1).max())


def quarter_wave(fit: RegularFit) -> QuarterWave | None:
    """Estimate the height from the pair whose spacing is nearest an odd number of quarter waves."""
    x_m = fit.window.x_m
    spacings = np.abs(x_m[:, None] - x_m) * ((fit.k_i + fit.k_r) / (4 * math.pi))
    off = np.abs(spacings % 0.5 - 0.25)
    one, other = divmod(int(off.argmin()), len(x_m))
    if off[one, other] > QUARTER_TOLERANCE:
        return None
    spacing = float(spacings[one, other])
    return QuarterWave(
        gauges=(fit.window.gauges[one].name, fit.window.gauges[other].name),
        spacing_wavelengths=spacing,
        h_incident_m=abs(fit.harmonics[one, 0]) + abs(fit.harmonics[other, 0]),
        error_bound=quarter_wave_error(abs(fit.a_r / fit.a_i), spacing),
    )
