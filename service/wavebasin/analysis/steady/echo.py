"""This module compares a sea's reflection with the very incident waves that caused it.

The groups that come back during a window are not those that go out during it. That makes the plain
ratio of energies wander by 10% on a minute of waves, and plain wrong after a change of height. So
the distance to the reflector is found from the phases, and the incident waves are carried there and
back before the two are compared.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.array.band_interval import student_95
from wavebasin.analysis.array.response import energy, phasors, power
from wavebasin.analysis.signal.transform import under
from wavebasin.analysis.steady.distance import find_distances
from wavebasin.analysis.steady.round_trip import (
    GROUP_PERIODS,
    Envelopes,
    Past,
    RoundTrip,
    round_trip,
)
from wavebasin.analysis.steady.sea_trains import SeaTrains
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes, Floats

LEAST_COHERENCE = 0.25  # of the reflected energy: a weaker echo is not the reflection
LEAST_EVIDENCE = 10  # in -log odds: over some 30 distances, chance reaches it once in a thousand
FIRST_PERIODS = 3 * GROUP_PERIODS  # of reflection: fewer groups place the reflector poorly
ROUGH_K_R = 0.02  # what a window is held to: a first K_r that may be further off waits a group
NO_GROUPS = 0.12  # a sea's energy varies by its own size, and hardly ever by so little
SLOPE_SIGMAS = 2  # so that a constant K_r seldom gets a slope
MOST_BLOCKS = 32  # more hardly sharpen an estimate of scatter


@dataclass(frozen=True)
class Compared:
    trip: RoundTrip
    chance: float
    """The 95% half-width by which K_r squared would differ on another stretch of the same sea."""
    energies: Floats
    """Shape (3, times): the energies that K_r is based on, that came back, and that go out now."""
    waves: Complexes | None = None
    """Shape (2, bins): what was sent and what came back. None without an echo."""
    kept: Floats | float = 0
    """The share of each bin's noise that is left in them."""
    unseen: float = 0
    """What K_r squared is expected to gain when the slowest waves have come back too."""


def compare(trains: SeaTrains, window: Window, past: Past) -> Compared:
    """Compare the reflected waves during `window` with the incident waves that caused them."""
    taper = trains.taper(window.start_s, window.end_s)
    present, weight = trains.in_time(trains.waves), taper**2
    found = _by_echo(trains, window, past, taper, present[0])
    if not found:
        # Energy travels at the group velocity whatever the phase, so the heights still tell.
        weighed_s = trains.times_s[weight >= weight.max() / 2]
        weighed = window.between(weighed_s[0], weighed_s[-1])
        trip = round_trip(_envelopes(trains, present), weighed, trains.peak_hz, past)
        found = Compared(trip, _chance(trains, present * weight), present[[0, 1, 0]])
    latest_s = window.end_s - 4 * GROUP_PERIODS / trains.peak_hz
    latest = present[0, (weight > 0.99) & (trains.times_s > latest_s)]
    if latest_s < window.start_s or not latest.size or latest.std() > NO_GROUPS * latest.mean():
        return found
    return replace(found, trip=replace(found.trip, is_train=True))


def _by_echo(
    trains: SeaTrains, window: Window, past: Past, taper: Floats, incident: Floats
) -> Compared | None:
    """Compare by the echo's delay, or return None if the reflection is no late copy.

    `incident` is the incident energy in time.
    """
    plain, weight = under(taper, trains.waves) * trains.weights, taper**2
    found = find_distances(trains, taper, plain[1], incident, bool(past.train and past.train.began))
    if not found:
        return None
    waves, kept, missing, back_s = _carried(trains, found.metres[0], taper, past.started_s)
    windowed, energies = under(taper, waves) * trains.weights, trains.in_time(waves)
    padding, shares = _padding(energies * weight), power(plain[0]) / (energy(plain[0]) + 1e-300)
    if not _is_echo(trains, windowed, padding, found.metres.min()):
        return None
    unseen, doubt = _unseen(trains, power(windowed), missing * shares, padding)
    chance = math.hypot(_chance(trains, energies * weight), doubt)
    # A sample's peak wanders. The frequency with a quarter of the energy below it holds still.
    periods = (window.end_s - np.interp(0.25, shares.cumsum(), back_s)) * trains.peak_hz
    rough = 2 * ROUGH_K_R * math.sqrt(energy(windowed[1]) / energy(windowed[0]))  # in K_r squared
    if periods < FIRST_PERIODS + GROUP_PERIODS * sum(off > rough for off in (chance, abs(unseen))):
        return None
    x_m = (window.x_m.mean() + found.metres).tolist()
    fading = _fading(trains, window, incident, energies[0] @ weight / weight.sum())
    trip = RoundTrip(found.sent, x_m[0] if len(x_m) == 1 else None, 0, min(x_m), True, fading)
    return Compared(trip, chance, np.vstack([energies, incident]), windowed, kept, unseen)


def _carried(
    trains: SeaTrains, distance_m: float, taper: Floats, started_s: float
) -> tuple[Complexes, Floats, Floats, Floats]:
    """Both waves at the time of the reflected one, and only such groups as were seen going out.

    Also gives `Compared.kept`, the share of each bin that is still on its way, as short waves take
    longer, and when its first group came back.
    """
    spectra, times_s, response = trains.spectra, trains.times_s, trains.response
    travel, seen = phasors(-distance_m * response.k.sum(axis=0)), trains.taper(-np.inf, np.inf)
    waves = under(seen, np.array([trains.waves[0], trains.waves[1] * travel.conj()])) * travel
    trip_s, later = distance_m * trains.trip_s_per_m, np.cumsum(taper[::-1] ** 2)[::-1]
    seen_s = times_s[np.argmax(seen > 0.7)] + trip_s
    arrived_s = started_s + max(spectra.window.x_m.mean(), 0) * response.slowness[0] + trip_s
    back_s = np.maximum(seen_s, arrived_s)
    noisy, returned = np.interp([seen_s, back_s], times_s, later)
    # Beyond this the transform's end wraps round to its start.
    fits = trip_s < 1 / spectra.step_hz - (spectra.window.end_s - times_s[np.argmax(taper > 0)])
    kept = fits * noisy / (times_s < spectra.window.end_s).sum()
    missing = 1 - np.minimum(fits * returned / (trains.at_peak(returned) + 1e-9), 1)
    return waves * fits, kept, missing, back_s


def _padding(energies: Floats) -> float:
    """Bins for each independent one, as the two waves fill only a part of the time."""
    both = np.sqrt(energies.prod(axis=0))
    return float(len(both) * (both @ both) / (2 * both.sum() ** 2 + 1e-300) + 1e-300)


def _is_echo(trains: SeaTrains, waves: Complexes, padding: float, distance_m: float) -> bool:
    """Whether the two are too much alike for chance, given how few independent groups they hold."""
    squares = power(waves)
    behind_m = distance_m - trains.response.x_m.max()
    near = behind_m * trains.at_peak(trains.response.k[0]) < math.tau
    if behind_m <= 0 or (near and squares[1].sum() < trains.leak**2 * squares[0].sum()):
        return False  # the errors of the gauges give as much from there
    coherence = abs(np.vdot(*waves)) ** 2 / (squares.sum(axis=1).prod() + 1e-300)
    # The squares of like waves scatter by their own size, so their product counts twice.
    independent = 2 * squares.sum(axis=1).prod() / (squares[0] @ squares[1] + 1e-300) / padding
    evidence = (independent - 1) * -math.log(max(1 - coherence, 1e-6))
    return bool(coherence > LEAST_COHERENCE and evidence > LEAST_EVIDENCE)


def _unseen(
    trains: SeaTrains, squares: Floats, missing: Floats, padding: float
) -> tuple[float, float]:
    """`Compared.unseen` and its doubt, if K_r squared goes on along its line over frequency.

    `missing` are shares of the sea. A slope counts only as far as it stands out from its scatter.
    """
    sent, back = squares / (squares[0].sum() + 1e-300)
    off_hz = trains.response.frequency_hz - trains.response.frequency_hz @ sent
    lever = (missing @ off_hz) / (sent @ off_hz**2 + 1e-300)
    tilt = back @ off_hz
    left = (back - sent * (back.sum() + tilt * off_hz / (sent @ off_hz**2 + 1e-300))) * off_hz
    shown = max(1 - 2 * SLOPE_SIGMAS**2 * padding * (left @ left) / (tilt**2 + 1e-300), 0)
    return float(lever * tilt * shown), float(abs(lever * tilt) * (1 - shown / 2))


def _chance(trains: SeaTrains, energies: Floats) -> float:
    """Estimate `Compared.chance` from the scatter between wave groups."""
    held = np.flatnonzero(energies[0] > 1e-3 * energies[0].max())
    if len(held) < 2:
        return 1
    periods = np.ptp(trains.times_s[held]) * trains.peak_hz
    number = int(np.clip(periods / GROUP_PERIODS, 4, MOST_BLOCKS))
    edges = np.linspace(held[0], held[-1], number, endpoint=False).astype(int)
    edges[0] = 0
    out, back = np.add.reduceat(energies, edges, axis=1) + 1e-150
    scatter = (back - out * back.sum() / out.sum()) / out.sum()
    free = max(out.sum() ** 2 / (out @ out) - 1, 1)
    return float(student_95(free) * np.sqrt(scatter @ scatter * (1 + 1 / free)))


def _fading(trains: SeaTrains, window: Window, energies: Floats, sent: float) -> float:
    latest = trains.taper(window.end_s - 4 * GROUP_PERIODS / trains.peak_hz, window.end_s) ** 2
    return math.sqrt(energies @ latest / (latest.sum() * sent + 1e-300))


def _envelopes(trains: SeaTrains, energies: Floats) -> Envelopes:
    times_s, inside = trains.times_s, np.flatnonzero(trains.taper(-np.inf, np.inf))
    size = int(np.clip(GROUP_PERIODS / trains.peak_hz / (times_s[1] - times_s[0]), 1, len(inside)))
    inside = inside[len(inside) % size :]
    incident, reflected = np.sqrt(energies[:, inside].reshape(2, -1, size).mean(axis=2))
    step_s, before = times_s[size] - times_s[0], math.sqrt(np.mean(incident[:MOST_BLOCKS] ** 2))
    return Envelopes(times_s[inside[0]], step_s, incident, reflected, before, trains.leak)
