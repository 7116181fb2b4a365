"""The two opposing waves in every bin of a band."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from wavebasin.analysis.irregular.transform import Transform
from wavebasin.analysis.response import Response, energy, power, response_of
from wavebasin.waves.stokes import return_current, self_interaction
from wavebasin.waves.types import Bools, Complexes, Floats


@dataclass(frozen=True)
class Split:
    """Amplitudes are those at the middle of the array, and 0 in the bins left out."""

    bins: slice
    response: Response
    measured: Complexes
    """Shape (gauges, bins), freed of the taper's effect."""
    waves: Complexes
    """Shape (2, bins): incident and reflected."""
    misfit: Complexes
    noise: Floats
    """What noise adds to the squares of `waves`."""
    stretch_doubt: Floats
    """The standard deviation of the wavenumbers in rad/m that steepness leaves."""

    @property
    def used(self) -> Bools:
        return self.response.used


def split(spectra: Transform, bins: slice, *, pairs: bool = False, steep: bool = True) -> Split:
    """By least squares, or as the mean over Goda's usable `pairs`."""
    window = spectra.window
    response = response_of(window, spectra.frequency_hz(bins))
    if pairs:
        response = _by_pairs(response)
    measured = _untapered(spectra.amplitudes(bins), response)
    waves = response.solve(measured)
    misfit = response.misfit(measured, waves)
    doubt = np.zeros_like(response.frequency_hz)
    if steep and window.settings.dispersion != "linear" and response.used.any():
        per_speed = response.k[0] * response.slowness[0]
        speed = _steepness_speed(response, waves, window.depths_m.mean())
        if window.settings.dispersion == "fitted" and len(measured) > 2:
            speed = _fitted_speed(response, waves, misfit, per_speed, 2 * abs(speed))
        elif window.settings.dispersion == "fitted":
            # Two gauges cannot check the theory, which is rough for a broad spectrum.
            speed, doubt = 0.0, abs(speed) * per_speed
        if speed:
            measured = measured * _turn(-np.outer(response.x_m, speed * per_speed))
            waves = response.solve(measured)
            misfit = response.misfit(measured, waves)
    noise = spectra.noise * power(response.influence).sum(axis=1)
    return Split(bins, response, measured, waves, misfit, noise, doubt)


def _turn(angle: Floats) -> Complexes:
    """exp(i angle) for small angles, at a fraction of its cost and exactly of size 1."""
    square = angle**2 / 4
    return np.asarray((1 - square + 1j * angle) / (1 + square))


def _untapered(tapered: list[Complexes], response: Response) -> Complexes:
    """The amplitudes as if each gauge's taper had travelled with each of the two waves.

    A group that passes during a ramp is weighted differently at each gauge, and would read as
    reflection. To second order in the group delay, the difference follows from the waves under
    the taper's derivatives.
    """
    if len(tapered) == 1:
        return tapered[0]
    x_m = response.x_m[:, None]
    sense = np.array([[1], [-1]])
    delay = sense * response.slowness
    spreading = np.zeros_like(delay)
    if len(response.frequency_hz) > 2:
        spreading = np.gradient(delay, 2 * np.pi * np.diff(response.frequency_hz[:2])[0], axis=1)
    second = response.solve(tapered[2])
    first = response.solve(tapered[1] - x_m * response.at_gauges(delay * second))
    linear = response.at_gauges(delay * first + 0.5j * spreading * second)
    linear += x_m * response.at_gauges(0.5 * delay**2 * second)
    linear *= x_m
    return tapered[0] - linear


def _steepness_speed(response: Response, waves: Complexes, depth_m: float) -> float:
    """Steep waves carry each other along as a current of this many m/s would."""
    squares = power(waves)
    if not squares[0].any():
        return 0.0
    f = np.average(response.frequency_hz, weights=squares[0] ** 2 + 1e-300)
    k = np.interp(f, response.frequency_hz, response.k[0])
    # Another wave's amplitude counts twice as much as a wave's own. Stokes' C outgrows all
    # measure in shallow water, where his theory no longer holds.
    own = 2 * min(float(self_interaction(k, depth_m)), 5.0) * 2 * np.pi * f * k
    return float((own + return_current(1.0, f, depth_m)) * (squares[0].sum() - squares[1].sum()))


def _fitted_speed(
    response: Response, waves: Complexes, misfit: Complexes, per_speed: Floats, most: float
) -> float:
    """That speed as the gauges show it, kept within what the steepness could cause."""
    change = response.at_gauges(1j * per_speed * waves) * response.x_m[:, None]
    seen = response.misfit(change, response.solve(change))
    return float(np.clip(np.vdot(seen, misfit).real / (energy(seen) + 1e-300), -most, most))


def _by_pairs(response: Response) -> Response:
    """Goda's limits on a spacing are the limit on the condition number of two gauges."""
    influence = np.zeros_like(response.influence)
    count = np.zeros(influence.shape[-1])
    for pair in map(list, combinations(range(len(response.x_m)), 2)):
        two = response.of_gauges(pair)
        influence[:, pair] += two.influence
        count += two.used
    return replace(response, influence=influence / np.maximum(count, 1), used=count > 0)
