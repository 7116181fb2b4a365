"""This module separates a steep sea by fitting the power at each of many wavenumbers.

At one frequency a steep sea holds free waves, a little longer than linear theory says, and bound
waves of many lengths. The gauges' amplitudes are taken as Gaussian, with an unknown power at each
of many wavenumbers, both ways. The likeliest powers give the Wiener filter for each direction.
It needs no theory of the bound waves, and three gauges or more.

The powers are fitted at a few frequencies, the nodes. Each bin is brought to the two nodes beside
it by moving its free waves to their wavenumber (focusing, after Wang and Kaveh 1985). So the cost
hardly grows with the record, and the filter is smooth over frequency.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wavebasin.analysis.array.cross_modes import visible_modes
from wavebasin.analysis.array.response import Response, energy, phasors, response_of, single
from wavebasin.analysis.window import Window
from wavebasin.model.components import SEA_BAND
from wavebasin.waves.cross_modes import mode_shape, mode_wavenumber
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.types import Complexes, Floats

# All were chosen on twelve seas of a fourth-order flume, and checked on eight others.
NODE_STEP = 0.04  # of the frequency; focusing over a longer step adds to a false K_r
NODE_BINS = 6  # independent ones between two nodes, at least
RATIOS = np.array([1, 0.96, 0.985, 1.015, *np.arange(0.05, 1.1, 0.1)])
"""Wavenumbers over the linear one: the free waves, and those bound at sums of frequencies."""
SHORTER = np.linspace(0.05, 1, 10)
REACH = 2, 5
"""Waves bound at differences are shorter than free ones. They are spread up to so many times the
linear wavenumber, or the peak's: an incident and a reflected wave make one of both their k."""
ROUNDS = 8  # 25 change K_r by about 0.001
SMOOTHING = 0.25  # of a power's logarithm, taken from each neighbouring node in each round
FIRST_POWER, LEAST_POWER = 1e-3, 1e-6  # of a node's whole


@dataclass(frozen=True)
class WavenumberPowers:
    """This holds the fitted powers. Candidate wavenumbers are incident first, then reflected."""

    nodes: Response
    level: Floats
    """The mean squared amplitude in a bin at each node, which is the unit of `powers`."""
    bins: Floats
    """How many bins each node stands for."""
    powers: Floats
    excess_k: Floats
    """Shape (nodes, 2, candidates): by how much each is shorter than the free wave, in rad/m."""
    steering: Complexes
    """Shape (nodes, gauges, 2, candidates): what each gauge reads of each."""
    inverse: Complexes
    """The inverse of the covariance between the gauges, at each node."""
    planes: int
    """So many candidates of each direction are plane waves. The rest are cross-modes."""

    def influence(self, response: Response, x_m: float) -> Complexes:
        """Return weights like `response.influence`, for the whole trains at `x_m` from the middle.

        The amplitudes are carried back from `x_m` to the middle of the array, as if they were free
        waves.
        """
        return self._in_bins(response, self._seen_with(x_m) @ self.inverse)

    def doubt(self, frequency_hz: Floats, x_m: float) -> Floats:
        """Return the error variance of the amplitudes from `influence`, in shape (2, bins)."""
        seen = self._seen_with(x_m)
        known = np.vecdot(seen, seen @ self.inverse).real
        left = np.maximum(self.powers[..., : self.planes].sum(axis=2) - known, 0)
        at_nodes = left.T * self.level
        return np.array([np.interp(frequency_hz, self.nodes.frequency_hz, row) for row in at_nodes])

    @property
    def cross_mode_ratio(self) -> float | None:
        if self.planes == self.powers.shape[2]:
            return None
        whole = np.tensordot(self.level * self.bins, self.powers, 1) + 1e-300
        return float(np.sqrt(whole[:, self.planes :].sum() / whole[0, : self.planes].sum()))

    def cross_modes(self, response: Response, amplitudes: Complexes) -> Complexes:
        """Return the part of the gauges' `amplitudes` that belongs to cross-modes."""
        shape = *self.steering.shape[:2], -1
        modes = self.steering[..., self.planes :]
        weighted = (modes * self.powers[:, None, :, self.planes :]).reshape(shape)
        gains = weighted @ modes.reshape(shape).conj().mT @ self.inverse
        lower, along = _between(self.nodes.frequency_hz, response.frequency_hz)
        focused = _focused(self.nodes, response, amplitudes, lower)
        below, above = (np.einsum("bgh,hb->gb", gains[lower + up], focused[up]) for up in (0, 1))
        return np.asarray(below + along * (above - below))

    def _seen_with(self, x_m: float) -> Complexes:
        """Shape (nodes, 2, gauges): the covariance of each train at `x_m` with each gauge."""
        some = slice(self.planes)
        there = self.powers[..., some] * np.exp(self.excess_k[..., some] * x_m * [[-1j], [1j]])
        return np.asarray(np.vecdot(self.steering[..., some], there[:, None]).mT)

    def _in_bins(self, response: Response, gains: Complexes) -> Complexes:
        """Interpolate the nodes' filters, of shape (nodes, 2, gauges), to the bins."""
        lower, along = _between(self.nodes.frequency_hz, response.frequency_hz)

        def blended(values: Complexes) -> Complexes:
            values = single(np.moveaxis(values, 0, -1))
            return values.take(lower, -1) + single(along) * np.diff(values).take(lower, -1)

        filters = blended(gains)
        missed = blended(gains @ self.nodes.unit.T) - (filters[:, None] * response.unit).sum(axis=2)
        for sense in range(2):
            filters += missed[:, sense, None] * response.influence[sense]
        return filters


def fit_powers(
    window: Window, response: Response, amplitudes: Complexes, peak_hz: float
) -> WavenumberPowers:
    """Fit the powers to `amplitudes`. `response` is the linear response in the same bins."""
    nodes = response_of(window, _nodes_hz(response.frequency_hz, window.duration_s, peak_hz))
    covariance, bins = _covariances(nodes, response, amplitudes)
    count, gauges = covariance.shape[:2]
    level = np.trace(covariance, axis1=1, axis2=2).real / gauges + 1e-300
    covariance /= level[:, None, None]
    excess_k, shapes, planes = _candidates(window, nodes, peak_hz)
    turns = phasors(excess_k[:, None] * (nodes.x_m[:, None, None] * [[-1], [1]]))
    steering = (turns * shapes * nodes.unit.T[..., None]).astype(complex)

    powers = np.full(excess_k.shape, FIRST_POWER)
    powers[..., 0] = 0.5
    # Few gauges take some short waves for ones of the other direction. The start decides then.
    incident, reflected = map(energy, response.solve(amplitudes))
    powers[:, 1] *= min(reflected / (incident + 1e-300), 1) + FIRST_POWER
    powers, inverse = _likeliest(steering.reshape(count, gauges, -1), covariance, powers)
    powers = powers * shapes.any(axis=1)
    level /= np.maximum(bins, 1e-9)
    return WavenumberPowers(nodes, level, bins, powers, excess_k, steering, inverse, planes)


def _nodes_hz(frequency_hz: Floats, duration_s: float, peak_hz: float) -> Floats:
    nodes_hz = [frequency_hz[0]]
    while len(nodes_hz) < 2 or nodes_hz[-1] < frequency_hz[-1]:
        last_hz = nodes_hz[-1]
        # Far from the peak there are few free waves to bring into focus.
        far = not SEA_BAND[0] / 1.2 < last_hz / peak_hz < SEA_BAND[1]
        step_hz = NODE_STEP * (3 * max(last_hz, peak_hz / 2) if far else last_hz)
        nodes_hz.append(last_hz + max(step_hz, NODE_BINS / duration_s))
    return np.asarray(np.interp(nodes_hz, [nodes_hz[0], nodes_hz[-1]], frequency_hz[[0, -1]]))


def _between(nodes_hz: Floats, frequency_hz: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The node below each bin, and the share of the way to the next."""
    place = np.interp(frequency_hz, nodes_hz, np.arange(len(nodes_hz)))
    lower = np.minimum(place.astype(int), len(nodes_hz) - 2)
    return lower, place - lower


def _focused(
    nodes: Response, response: Response, amplitudes: Complexes, lower: NDArray[np.intp]
) -> list[Complexes]:
    """The amplitudes with their free waves moved to the node below, and to the one above."""
    waves = single(response.solve(amplitudes))
    rest = amplitudes - response.at_gauges(waves)
    return [rest + (nodes.unit.take(lower + up, -1) * waves[:, None]).sum(axis=0) for up in (0, 1)]


def _covariances(
    nodes: Response, response: Response, amplitudes: Complexes
) -> tuple[Complexes, Floats]:
    """Return the covariances summed over the bins near each node, and the number of those bins."""
    lower, along = _between(nodes.frequency_hz, response.frequency_hz)
    count, gauges = len(nodes.frequency_hz), len(amplitudes)
    covariance, bins = np.zeros((count, gauges, gauges), complex), np.zeros(count)
    edges = np.searchsorted(lower, np.arange(count)).tolist()
    focused = _focused(nodes, response, amplitudes, lower)
    for side, weights in enumerate((1 - along, along)):
        weighted = focused[side] * np.sqrt(weights)
        back = weighted.conj().T
        bins += np.bincount(lower + side, weights, count)
        for node, (first, end) in enumerate(pairwise(edges), side):
            covariance[node] += weighted[:, first:end] @ back[first:end]
    return covariance, bins


def _candidates(window: Window, nodes: Response, peak_hz: float) -> tuple[Floats, Floats, int]:
    """`WavenumberPowers.excess_k`, each candidate's shape across the flume, and `planes`."""
    k, width_m = nodes.k.T[..., None], window.site.width_m
    peak_k = float(wavenumber(peak_hz, window.depths_m.mean()))
    shortest = np.maximum(REACH[0] * k, REACH[1] * peak_k)
    along = [k * RATIOS, 1.1 * k + SHORTER * (shortest - 1.1 * k)]
    planes, gauges = len(RATIOS) + len(SHORTER), len(window.gauges)
    shapes = [np.ones((len(k), gauges, 2, planes))]
    # Near its cut-off a mode's wavenumber changes quickly between two nodes.
    around = k + np.gradient(k, axis=0) * [-0.5, 0, 0.5]
    for number in visible_modes(window.y_m, width_m, peak_k) or ():
        assert width_m
        along.append(mode_wavenumber(number, around, width_m))
        shape = mode_shape(number, window.y_m, width_m)
        shapes.append(shape[:, None, None] * (along[-1] > 0)[:, None])
    return np.concatenate(along, axis=2) - k, np.concatenate(shapes, axis=3), planes


def _likeliest(steering: Complexes, seen: Complexes, first: Floats) -> tuple[Floats, Complexes]:
    """The powers that make the covariances `seen` likeliest, and the inverse of those they give.

    Each gauge's own noise is one more candidate. The multiplicative step keeps the powers positive.
    A Hermitian matrix is kept as the sum of its real and imaginary parts, which halves the work.
    """
    count, gauges, candidates = steering.shape
    real, imaginary = steering.mT.real, steering.mT.imag
    parts = np.empty((count, candidates + 1, gauges, gauges))
    sides = np.stack([imaginary + real, imaginary - real], 3), np.stack([real, imaginary], 2)
    np.matmul(*sides, out=parts[:, :-1])
    parts[:, -1] = np.eye(gauges)
    flat = parts.reshape(count, candidates + 1, -1)
    powers = np.column_stack([first.reshape(count, -1), np.full(count, FIRST_POWER)])
    both = np.empty((count, 2, gauges, gauges), complex)

    def inverted() -> Complexes:
        summed = (powers[:, None] @ flat).reshape(seen.shape)
        return np.linalg.inv(summed * (0.5 + 0.5j) + summed.mT * (0.5 - 0.5j))

    for left in reversed(range(ROUNDS)):
        both[:, 1] = inverse = inverted()
        both[:, 0] = inverse @ seen @ inverse
        traces = np.maximum((both.real + both.imag).reshape(count, 2, -1) @ flat.mT, 1e-12)
        powers *= traces[:, 0] / traces[:, 1]
        if left:
            logs = np.log(powers)
            powers[1:-1] *= np.exp(SMOOTHING * np.diff(logs, 2, axis=0))
        np.maximum(powers, 1e-6 * LEAST_POWER, out=powers)
        np.maximum(powers[:, -1], LEAST_POWER, out=powers[:, -1])
    return powers[:, :-1].reshape(first.shape), inverted()
