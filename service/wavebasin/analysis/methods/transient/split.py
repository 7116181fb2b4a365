"""This module separates the two directions of an event, by least squares at each frequency.

An array cannot resolve every frequency: a solitary wave's energy lies near zero, and a pair of
gauges is singular at some. A transient makes up for that by being short. What the gauges leave open
is chosen so that there are no waves where the water is still, and none against a far higher wave.
"""

from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION, plane_waves
from wavebasin.analysis.methods.transient.bound import bound_waves
from wavebasin.analysis.methods.transient.motion import Motion
from wavebasin.waves.solitary import solitary_speed
from wavebasin.waves.stokes import wavenumber_on_current
from wavebasin.waves.types import Complexes, Floats

HIDDEN = 0.06  # of a passing wave: so much leaks into the other direction if it is steep
SHARING_STEPS, MASKING_STEPS, SPEED_STEPS = 6, 20, 3  # more change K_r by under 0.002
SETTLED = 0.002  # of the waves: a step that changes them by less is the last
MOST_STRETCH = 0.3  # of a wavenumber: further off, the fit could lock on another wave


@dataclass(frozen=True)
class Medium:
    """This says how the incident (0) and the reflected (1) waves cross the array."""

    x_m: float
    """The position of the middle gauge, where the waves are given."""
    k: Floats
    """The wavenumbers at that gauge, by direction and frequency."""
    phases: Floats
    sizes: Floats
    """By direction, gauge and frequency."""
    stretch: Floats
    """By direction: the factor on theory's wavenumbers that fits the gauges."""

    @property
    def waves(self) -> Complexes:
        return np.asarray(self.sizes * np.exp(1j * self.phases * self.stretch[:, None, None]))


@dataclass(frozen=True)
class SplitMotion:
    medium: Medium
    spectra: Complexes
    """The free waves, by direction and frequency."""
    bound: Complexes
    """The bound waves of the incident group, by gauge and frequency."""
    condition: Floats
    residual: float


def medium_of(motion: Motion, heights_m: tuple[float, float]) -> Medium:
    """Work out how the waves travel. All of a solitary wave has one speed, set by its height."""
    window, f = motion.window, motion.frequency_hz
    x_m, depths_m, order = window.x_m, window.depths_m, np.argsort(window.x_m)
    middle = int(np.abs(x_m - (x_m.min() + x_m.max()) / 2).argmin())
    currents = window.site.current_m_s * np.array([1, -1])
    if motion.is_solitary:
        speeds = solitary_speed(np.array(heights_m)[:, None], depths_m) + currents[:, None]
        speeds = np.maximum(speeds, 0.01)
        k = 2 * np.pi * f / speeds[..., None]
        sizes = np.sqrt(speeds[:, [middle]] / speeds)[..., None] * np.ones_like(f)
    else:
        f = np.maximum(f, f[1] / 10)
        k = np.array([wavenumber_on_current(f, depths_m[:, None], c) for c in currents.tolist()])
        k = np.nan_to_num(k)
        sizes = np.abs(plane_waves(f, x_m, depths_m, window.site.current_m_s))
        sizes = sizes / np.maximum(sizes[:, [middle]], 1e-9)
    steps = np.diff(x_m[order])[:, None] * (k[:, order[1:]] + k[:, order[:-1]]) / 2
    phases = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0), (0, 0)))[:, np.argsort(order)]
    phases = (phases - phases[:, [middle]]) * np.array([-1, 1])[:, None, None]
    return Medium(float(x_m[middle]), k[:, middle], phases, sizes, np.ones(2))


def split(motion: Motion) -> SplitMotion:
    medium = medium_of(motion, (motion.crest_m, motion.crest_m / 2))
    bound = np.zeros_like(motion.spectra)
    found = _solved(motion, medium, bound)
    if motion.is_solitary:
        high, low = motion.series(found.spectra, 2).max(axis=1).tolist()
        medium = medium_of(motion, (high, low))
    for _ in range(SPEED_STEPS):
        series = motion.series(found.spectra)
        alone = motion.transform(series * unhidden(motion.power(series)))
        medium = replace(medium, stretch=_stretch(motion, medium, alone, bound))
        if not motion.is_solitary:
            waves = medium.waves
            bound = bound_waves(motion, waves[0], alone[0], motion.spectra - waves[1] * alone[1])
        before, found = found, _solved(motion, medium, bound)
        if _settled(found.spectra, before.spectra, SETTLED):
            break
    return found


def _settled(spectra: Complexes, before: Complexes, share: float) -> bool:
    return bool(np.linalg.norm(spectra - before) < share * np.linalg.norm(spectra))


def unhidden(power: Floats) -> Floats:
    """Return each direction's weight: near 1, but near 0 where it may be a leak of the other."""
    return np.asarray(power**2 / (power**2 + (HIDDEN**2 * power[::-1]) ** 2))


def _solved(motion: Motion, medium: Medium, bound: Complexes) -> SplitMotion:
    waves, free = medium.waves, motion.spectra - bound
    sizes, axes = np.linalg.eigh(np.einsum("agf,bgf->fab", waves.conj(), waves))
    read = np.einsum("fae,agf,gf->ef", axes.conj(), waves.conj(), free, optimize=True)
    (weak, strong), (open_axis, sure_axis) = np.maximum(sizes.T, 1e-12), axes.T
    sure = sure_axis * read[1] / strong
    enough = np.maximum(weak, strong / MAX_CONDITION**2)
    spectra = sure + open_axis * read[0] / enough
    # No wave is much higher than the gauges' motion, while two that cancel at them could be.
    moving = motion.power(motion.series(motion.spectra)).max(axis=0)
    for sharing, steps in (True, SHARING_STEPS), (False, MASKING_STEPS):
        for _ in range(steps):
            series, before = motion.series(spectra), spectra
            power = motion.power(series)
            if sharing:
                guess = series.sum(axis=0) * power / power.sum(axis=0)
            else:
                guess = series * unhidden(power) * np.minimum(np.sqrt(2 * moving / power), 1)
            guessed = (open_axis.conj() * motion.transform(guess)).sum(axis=0)
            spectra = sure + open_axis * (read[0] + (enough - weak) * guessed) / enough
            if _settled(spectra, before, SETTLED / 10):
                break
    misfit = free - np.einsum("agf,af->gf", waves, spectra)
    left, read = (motion.seen_in_band(np.array([misfit, free])) ** 2).sum(axis=(1, 2))
    share = float(np.sqrt(left / (read + 1e-300)))
    return SplitMotion(medium, spectra, bound, np.sqrt(strong / weak), share)


def _stretch(motion: Motion, medium: Medium, alone: Complexes, bound: Complexes) -> Floats:
    """One Gauss-Newton step. A wave that passes alone shows its speed even to two gauges."""
    parts = medium.waves * alone[:, None] * motion.in_band
    misfit = (motion.spectra - bound) * motion.in_band - parts.sum(axis=0)
    slopes = 1j * medium.phases * parts
    squares = (np.abs(slopes) ** 2).sum(axis=(1, 2))
    # A reflection that is as small as a leak keeps the speed of theory.
    step = (slopes.conj() * misfit).real.sum(axis=(1, 2)) / (
        squares + HIDDEN**2 * squares.max() + 1e-300
    )
    return np.asarray(np.clip(medium.stretch + step, 1 - MOST_STRETCH, 1 + MOST_STRETCH))
