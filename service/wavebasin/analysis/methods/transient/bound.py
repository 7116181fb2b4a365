"""This module gives the bound waves of a steep incident group, which are not free waves."""

import numpy as np

from wavebasin.analysis.methods.transient.motion import Motion
from wavebasin.waves.bound_sea import bound_sea
from wavebasin.waves.types import Complexes

MOST = 1.3  # times second-order theory: the higher orders add up to that in a breaking group


def bound_waves(motion: Motion, waves: Complexes, free: Complexes, rest: Complexes) -> Complexes:
    """Return the second-order waves by gauge and frequency, scaled to fit the gauges.

    `waves` is what each gauge reads of a unit incident wave, and `free` the incident spectrum.
    `rest` is what they read beside the reflected waves.
    """
    numbers = np.flatnonzero(motion.in_band[1:]) + 1
    theory = np.zeros_like(rest)
    if len(numbers) < 2:
        return theory
    depth_m, step_hz = float(motion.window.depths_m.mean()), float(motion.frequency_hz[1])
    found = bound_sea(numbers, step_hz, 2 * (waves * free)[:, numbers], depth_m) / 2
    count = min(found.shape[1], theory.shape[1])
    theory[:, 1:count] = found[:, 1:count]
    as_free = (waves.conj() * theory).sum(axis=0) / ((np.abs(waves) ** 2).sum(axis=0) + 1e-12)
    telling = (theory - waves * as_free) * motion.in_band
    share = np.vdot(telling, rest).real / (np.vdot(telling, telling).real + 1e-300)
    return np.asarray(np.clip(share, 0, MOST) * theory)
