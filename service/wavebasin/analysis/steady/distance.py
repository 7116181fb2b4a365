"""This module finds how far behind the array a sea is reflected, from the phases of its waves."""

import math
from typing import NamedTuple

import numpy as np

from wavebasin.analysis.array.response import energy, phasors, power
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.analysis.signal.transform import envelope, under
from wavebasin.analysis.steady.sea_trains import SeaTrains
from wavebasin.waves.types import Complexes, Floats

ROUGHLY_ALIKE = 0.8  # of the likeness at the highest correlation, as guessed without dispersion
MOST_RIVALS = 32  # each costs a transform; two trains have about as many in a 60 m flume
AS_ALIKE = 2, 0.01  # a rival leaves at most twice as much unexplained as the best, and 1% more


class Distances(NamedTuple):
    """These are distances from the array's middle. A sea has one, and regular trains have many."""

    metres: Floats
    """The possible distances, the likeliest first."""
    sent: Floats
    """The same ratio as `RoundTrip.sent`, for each distance."""


def find_distances(
    trains: SeaTrains, taper: Floats, reflected: Complexes, incident: Floats, began: bool
) -> Distances | None:
    """Find the distances.

    `reflected` is under `taper`, and `incident` is the incident energy in time.

    `began` says that the water was still before the samples.
    """
    times_s, per_m_s = trains.times_s - trains.times_s[0], trains.at_peak(trains.trip_s_per_m)
    if len(reflected) < 16 or not per_m_s > 0 or not reflected.any():
        return None
    first_s, last_s = times_s[taper > 0][[0, -1]]
    room_s = 1 / trains.spectra.step_hz - trains.spectra.duration_s + first_s
    step_m, sizes = _correlation(trains, reflected, min(room_s, last_s) / per_m_s)
    tops = np.flatnonzero((np.diff(sizes, prepend=0) > 0) & (np.diff(sizes, append=np.inf) <= 0))
    tops = np.append(sizes.argmax(), tops[tops != sizes.argmax()])

    # The correlation favours places from which more has come back. The likeness does not.
    trips_s = tops * step_m * per_m_s
    held = np.fft.irfft(np.fft.rfft(taper) * np.fft.rfft(incident).conj(), len(taper))
    guess = sizes[tops] ** 2 / (np.interp(trips_s, times_s, held).clip(0) + 1e-300)
    alike = (guess > ROUGHLY_ALIKE * guess[0]) | (sizes[tops] > ROUGHLY_ALIKE * sizes[tops[0]])
    rivals = tops[1:][(alike & (began | (trips_s < first_s)))[1:]]
    if len(rivals) > MOST_RIVALS:
        spread = np.linspace(0, len(rivals) - 1, MOST_RIVALS - 1, dtype=int)
        rivals = np.union1d(rivals[np.argsort(sizes[rivals])][spread], rivals[0])
    tried_m = np.append(tops[0], rivals) * step_m
    unexplained, sent = (
        _likeness(trains, tried_m, taper, reflected) if len(rivals) else np.ones((2, 1))
    )
    order = np.argsort(unexplained)
    order = order[unexplained[order] <= AS_ALIKE[0] * unexplained.min() + AS_ALIKE[1]]
    best_m, doubt = _refined(trains, tried_m[order[0]], taper, reflected)
    sent = np.append(sent[order] / sent[order[0]], [1 - doubt, 1 + doubt])
    return Distances(np.append(best_m, tried_m[order[1:]]), sent)


def _correlation(
    trains: SeaTrains, reflected: Complexes, farthest_m: float
) -> tuple[float, Floats]:
    """An echo from D turns the cross-spectrum by (k_i + k_r) D, so an FFT over k looks for D."""
    cross, step_k = reflected * trains.waves[0].conj() * trains.weights, 0.5 / max(farthest_m, 1)
    cell = np.round(trains.response.k.sum(axis=0) / step_k).astype(int)
    cell = np.minimum(cell, int(9 * trains.at_peak(cell)))  # at three times the peak frequency
    gridded = np.bincount(cell, cross.real) + 1j * np.bincount(cell, cross.imag)
    size = fast_size(2 * len(gridded) + 64)
    step_m = 2 * np.pi / (size * step_k)
    return step_m, np.abs(envelope(gridded, size)[: int(farthest_m / step_m) + 1])


def _likeness(trains: SeaTrains, tried_m: Floats, taper: Floats, reflected: Complexes) -> Floats:
    """For each distance: the share of the reflection left unexplained, and the height sent."""
    travel = phasors(-np.outer(tried_m, trains.response.k.sum(axis=0)))
    sent = under(taper, trains.waves[0] * travel) * trains.weights
    energies = power(sent).sum(axis=1) + 1e-300
    return np.array(
        [1 - power(sent.conj() @ reflected) / energies / energy(reflected), energies**0.5]
    )


def _refined(
    trains: SeaTrains, near_m: float, taper: Floats, reflected: Complexes
) -> tuple[float, float]:
    """The distance, and the share by which the doubt that is left in it moves the height sent."""
    spacing_m = 0.75 / trains.at_peak(trains.response.k[0])  # an eighth of a wavelength
    tried_m = near_m + spacing_m * np.arange(-1, 4)
    unexplained, sent = _likeness(trains, tried_m, taper, reflected)
    best = 1 + int(unexplained[1:-1].argmin())
    before, least, behind = unexplained[best - 1 : best + 2]
    bend = abs(before + behind - 2 * least) / 2 + 1e-300
    beyond = float(np.clip((before - behind) / (4 * bend), -3, 3))
    doubt = math.sqrt(np.clip(least - bend * beyond**2, 1e-3, AS_ALIKE[1]) / bend)
    slope = abs(sent[best + 1] - sent[best - 1]) / (2 * sent[best])
    return float(tried_m[best] + beyond * spacing_m), min(slope * doubt, 0.5)
