"""This module fits the most likely power in each direction, with each gauge's gain and place."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebasin.analysis.methods.spread.cross_spectra import CrossSpectra
from wavebasin.waves.types import Complexes, Floats

STEP_RAD = np.pi / 36
# The waves that are tried: free ones, and then fewer that are bound to the sea, and so longer.
DIRECTIONS_RAD: Floats = np.r_[-36:36, -36:36:4] * STEP_RAD
IS_BOUND = np.arange(len(DIRECTIONS_RAD)) >= 72
BOUND_WAVENUMBER = 0.58  # of a free wave's: a half in deep water, and more in a basin's depth
BOUND_FROM = 1.6  # times the peak frequency: two waves of a sea add up to no less
ROUNDS = 40  # twice as many move K_r by about 0.001
MOVING_ROUNDS = range(8, 36, 4)  # these move the gauges instead
SETTLING_ROUNDS = 6  # before the gains are freed, which would else mimic the first guess
STRETCH = 0.05  # how far the wavelengths may be from linear theory, as in a steep sea
FIRST_NOISE, LEAST_NOISE = 1e-2, 1e-5  # of a gauge's variance; no gauge is truer than 0.3%


@dataclass(frozen=True)
class PowerFit:
    spectra: CrossSpectra
    waves: Complexes
    """What each gauge reads of a unit wave: shape (cells, gauges, directions)."""
    power: Floats
    """Shape (cells, directions), on the scale of the cross-spectra. A band has one shape."""
    noise: Floats
    """Shape (cells, gauges): the power that no free wave of the right length explains."""
    gains: Floats
    """What each gauge reads of the true elevation."""
    moves_m: Floats
    """Shape (2, gauges): how far each stands from its stated place."""

    @cached_property
    def inverse(self) -> Complexes:
        """Return the inverse of the covariance between the gauges."""
        return _inverse(self.waves, self.power, self.noise)

    @property
    def matrix(self) -> Complexes:
        """Return the cross-spectra that gauges with equal gains would give."""
        return self.spectra.matrix / np.outer(self.gains, self.gains)

    @property
    def weights_m2(self) -> Floats:
        """Return each cell's variance for a unit power, scaled to sum to the measured one."""
        return np.asarray(
            self.spectra.variance_m2 / (self.power.sum(axis=1) + self.noise.mean(axis=1))
        )

    @property
    def misfits(self) -> Floats:
        """Return each gauge's noise, as an amplitude ratio."""
        variance_m2 = self.spectra.variance_m2
        return np.asarray(np.sqrt(variance_m2 @ self.noise / variance_m2.sum()))

    def variance_m2(self, share: Floats) -> Floats:
        """Return each cell's variance of the waves that have this share of each direction.

        It is the expected value, given the samples. Unlike a share of the measured variance, it
        holds at the nodes and antinodes before a wall.
        """
        own = _covariance(self.waves, self.power * share)
        wiener = own @ self.inverse
        seen = wiener @ self.matrix @ _adjoint(wiener) + own - wiener @ own
        return np.asarray(_diagonal(seen).mean(axis=1).clip(0) * self.spectra.variance_m2)

    def at_middle(self, share: Floats) -> Complexes:
        """Return the Wiener estimate of that share of the waves at the array's middle, by bin."""
        weights = (self.inverse @ (self.waves @ (self.power * share)[..., None]))[..., 0].conj()
        amplitude_m = self.spectra.bins.amplitude_m.T / self.gains
        return np.asarray((weights[self.spectra.cell_of_bin] * amplitude_m).sum(axis=1))


def fit_power(spectra: CrossSpectra, position_error_m: float, own_noise: bool = False) -> PowerFit:
    """Fit the powers by sparse Bayesian learning, whose fixed-point rule keeps them positive.

    With `own_noise` each gauge has its own. That shows a faulty one, but narrows the spread.
    """
    vectors = spectra.cells.wave_vector(DIRECTIONS_RAD[:, None]).transpose(2, 0, 1).copy()
    vectors[..., IS_BOUND] *= BOUND_WAVENUMBER
    stated_m = spectra.cells.xy_m
    waves, moves_m = np.exp(-1j * (stated_m.T @ vectors)), np.zeros_like(stated_m)
    cells, gauges, directions = waves.shape
    power = np.full((cells, directions), 1 / directions)
    mean_hz = spectra.by_band(spectra.cells.frequency_hz) / spectra.by_band(np.ones(cells))
    power[:, IS_BOUND] *= (mean_hz > BOUND_FROM * spectra.peak_hz)[spectra.band_of_cell, None]
    noise, factors = np.full((cells, gauges), FIRST_NOISE), np.ones(gauges)
    count, band = spectra.count[:, None], spectra.band_of_cell

    def ratio(seen: Floats, expected: Floats) -> Floats:
        return (spectra.by_band(count * seen) / spectra.by_band(count * expected))[band]

    level = np.ones(cells)
    for number in range(ROUNDS):
        inverse = _inverse(waves, power, noise)
        if number >= SETTLING_ROUNDS:
            factors = _better_factors(factors, inverse, spectra, level)
        whitened = inverse @ (spectra.matrix * np.outer(factors, factors))
        level = _diagonal(whitened).mean(axis=1) + 1e-30
        seen = whitened @ inverse / level[:, None, None]
        if position_error_m and number in MOVING_ROUNDS:
            turning = [_covariance(waves, power * k) * -1j for k in vectors.swapaxes(0, 1)]
            moves_m = _better_moves(moves_m, turning, inverse, seen, spectra, position_error_m)
            waves = np.exp(-1j * ((stated_m + moves_m).T @ vectors))
            continue
        power *= ratio(_along(waves, seen), _along(waves, inverse))
        noises = _diagonal(seen), _diagonal(inverse)
        noise *= ratio(*(n if own_noise else n.sum(axis=1, keepdims=True) for n in noises))
        noise = noise.clip(LEAST_NOISE)
    power, noise = power * level[:, None], noise * level[:, None]
    return PowerFit(spectra, waves, power, noise, 1 / factors, moves_m)


def _better_moves(
    moves_m: Floats,
    turning: list[Complexes],
    inverse: Complexes,
    seen: Complexes,
    spectra: CrossSpectra,
    error_m: float,
) -> Floats:
    """A scoring step toward the likeliest positions, which `error_m` holds near those stated.

    `turning` is how a gauge's row of the covariance changes as it moves along x, and along y.
    """
    count = spectra.count
    slope = np.array([2 * count @ _diagonal(each @ (seen - inverse)) for each in turning])

    def information(one: Complexes, other: Complexes) -> Floats:
        first, second = one @ inverse, other @ inverse
        terms = first * second.swapaxes(1, 2) + (first @ _adjoint(other)) * inverse.conj()
        return np.asarray(2 * np.tensordot(count, terms.real, 1))

    curvature = np.block([[information(one, other) for other in turning] for one in turning])
    # A gauge that has moved far may move further, and all may move apart together.
    stated_m = spectra.cells.xy_m
    own_m = moves_m - stated_m * np.vdot(stated_m, moves_m) / np.vdot(stated_m, stated_m)
    variances = np.tile(error_m**2 + (own_m**2).mean(axis=0), 2)
    prior = np.linalg.inv(np.diag(variances) + STRETCH**2 * np.outer(stated_m, stated_m))
    step_m = np.linalg.solve(curvature + prior, slope.ravel() - prior @ moves_m.ravel())
    moves_m = moves_m + step_m.reshape(moves_m.shape)
    # The waves cannot show a shift or a turn of the whole array, so the stated ones stand.
    turn = np.array([-stated_m[1], stated_m[0]])
    moves_m -= turn * np.vdot(turn, moves_m) / np.vdot(turn, turn)
    return np.asarray(moves_m - moves_m.mean(axis=1, keepdims=True))


def _better_factors(
    factors: Floats, inverse: Complexes, spectra: CrossSpectra, level: Floats
) -> Floats:
    """A Newton step toward the likeliest corrections of the gains, which all bands share."""
    weights = spectra.count / level / spectra.count.sum()
    form = np.einsum("c,cgh,chg->gh", weights, inverse, spectra.matrix).real
    step = np.linalg.solve(form + np.diag(factors**-2), 1 / factors - form @ factors)
    better = np.maximum(factors + step, factors / 2)
    return np.asarray(better * np.mean(1 / better))


def _along(waves: Complexes, matrix: Complexes) -> Floats:
    """The quadratic form of each direction's wave."""
    parts = np.einsum("cgd,cgd->cd", waves.view(float), (matrix @ waves).view(float))
    return np.asarray(np.maximum(parts[:, ::2] + parts[:, 1::2], 1e-30))


def _inverse(waves: Complexes, power: Floats, noise: Floats) -> Complexes:
    total = _covariance(waves, power) + noise[:, None] * np.eye(noise.shape[1])
    return np.asarray(np.linalg.inv(total), complex)


def _covariance(waves: Complexes, power: Floats) -> Complexes:
    return np.asarray((waves * power[:, None]) @ _adjoint(waves))


def _adjoint(matrix: Complexes) -> Complexes:
    return matrix.conj().swapaxes(1, 2)


def _diagonal(matrix: Complexes) -> Floats:
    return np.asarray(np.einsum("cgg->cg", matrix).real)
