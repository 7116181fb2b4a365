"""This module fits the two opposing waves in every bin of a band.

A group that passes while a taper rises is weighted differently at each gauge, and would read as
reflection. So the gauges get only a short taper, whose harm stays near the two ends. The long
taper that hides those ends comes after the separation, when each wave is known at one place.

With three gauges or more this fit is linear, and `steep.py` refines it. Two have none to spare, so
theory serves there.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from wavebasin.analysis.array.response import Response, energy, phasors, power, response_of, single
from wavebasin.analysis.array.two_waves import THEORY_ERROR
from wavebasin.analysis.array.wavenumbers import WavenumberPowers
from wavebasin.analysis.methods.irregular.bound import STRONG_REFLECTION, BoundWaves, fitted_size
from wavebasin.analysis.signal.transform import Transform, steps_for, under
from wavebasin.analysis.steady.sea_trains import SeaTrains
from wavebasin.waves.stokes import return_current, self_interaction
from wavebasin.waves.types import Bools, Complexes, Floats

SHORT_RAMP_S = 2.0  # about the time in which a group crosses an array
LONG_RAMP_S = 12.0  # with the next two, it leaves a false K_r under 0.005 on a minute of waves
LONG_RAMP_CROSSINGS = 3  # of the time in which the band's shortest waves cross the array
LONG_RAMP_PERIODS = 8  # so that the taper does not smear the peak
MARGIN_HZ = 0.15  # wider than the long taper spreads a frequency
CORE_BINS = 256  # enough to blame a gauge; the cost grows with them
LEAST_TURN_RAD = 3e-4  # across the array: less changes K_r in the fourth decimal
BOUND_LEFT = 0.9  # of what is taken out: mainly the waves at the differences of frequencies


@dataclass(frozen=True)
class BandFilter:
    """This filter separates the waves of any window of one length."""

    bins: slice
    """The band and a margin on each side."""
    band: slice
    """The band's place within `bins`."""
    response: Response
    taper: Floats | None
    """The long taper, scaled to keep the energy of a steady sea. None for a sea that repeats."""
    gain: Floats
    """Rounds off the edges in frequency, which would ring far into the window."""
    undo: Floats
    """The factor that undoes `gain` inside the band."""
    turn: Complexes | None = None
    """The factor on the gauges' amplitudes that takes out what steepness does to their phases."""
    bound: BoundWaves | None = None
    """The bound waves to take out."""

    @cached_property
    def in_band(self) -> Response:
        return self.response.of_bins(self.band)

    def apply(
        self, amplitudes: Complexes, carried: Complexes | None = None
    ) -> tuple[Complexes, Complexes]:
        """Separate the gauges' amplitudes, which are given in `bins` under the short taper.

        Gives the two free waves under that taper, and in the band the gauges' amplitudes as if the
        long one had travelled with each wave. Those are 0 in the bins left out.
        `carried` is what the gauges read of the bound waves, if that is known already.
        """
        amplitudes = single(amplitudes)
        if self.bound:
            if carried is None:
                carried = self.bound.at_gauges(self.response.solve(self._turned(amplitudes)))
            amplitudes = amplitudes - carried
        amplitudes = self._turned(amplitudes)
        bare = self.response.solve(amplitudes)
        if self.taper is None:
            return bare, amplitudes[:, self.band] * self.undo
        rows = np.vstack([single(bare), self.response.misfit(amplitudes, bare)])
        rows *= self.gain
        rows = under(self.taper, rows)[:, self.band]
        rows *= self.undo
        measured = self.in_band.at_gauges(rows[:2])
        measured += rows[2:]
        return bare, measured

    def _turned(self, amplitudes: Complexes) -> Complexes:
        return amplitudes if self.turn is None else amplitudes * self.turn


@dataclass(frozen=True)
class Split:
    """This holds a separated sea.

    Amplitudes are at the middle of the array, and are 0 in the bins left out.
    """

    filter: BandFilter
    bins: slice
    response: Response
    bare: Complexes
    """The incident and the reflected waves in the filter's bins, under the short taper alone."""
    waves: Complexes
    """Shape (2, bins): the same two waves under the long taper."""
    measured: Complexes
    """Shape (gauges, bins): what the gauges read."""
    misfit: Complexes
    """Shape (gauges, bins): what free linear waves and any cross-modes leave unexplained."""
    linear: Response
    """The response by linear least squares, whatever `response` is."""
    refinable: bool = False
    """The separation is linear so far, and `steep.refined` is to follow."""
    powers: WavenumberPowers | None = None
    nonlinear: float = 0
    """The share, from 0 to 1, that power over wavenumber has in `response`."""
    gauge_share: float = 1
    """The share of the misfit's energy that the gauges' errors explain."""
    doubt: Floats | float = 0.0
    """The error variance in each bin of the reflected waves."""
    stretch_doubt: Floats | float = 0.0
    """The standard deviation of the wavenumbers in rad/m that steepness leaves."""
    bound_doubt: float = 0
    """The reflected energy that bound waves may have added without showing."""

    @property
    def used(self) -> Bools:
        return self.response.used

    def trains(self, spectra: Transform, peak_hz: float) -> SeaTrains:
        weights = np.zeros(self.bare.shape[1])
        weights[self.filter.band] = self.filter.undo
        waves = self.bare * self.filter.gain
        return SeaTrains(spectra, self.filter.response, waves, weights, peak_hz)

    @cached_property
    def core(self) -> tuple[Response, Complexes, Complexes]:
        """Return the response, waves and misfit in the strongest bins, with few bound waves."""
        count = min(max(int(self.used.sum()) // 3, 1), CORE_BINS)
        bins = np.argpartition(-power(self.waves).sum(axis=0), count - 1)[:count]
        response = self.linear.of_bins(bins)
        return (
            response,
            response.solve(self.measured[:, bins]),
            self.misfit[:, bins].astype(complex),
        )


def split(
    spectra: Transform, bins: slice, peak_hz: float, *, pairs: bool = False, steep: bool = True
) -> Split:
    """Separate the waves by least squares, or as the mean over Goda's usable `pairs`."""
    margin = round(MARGIN_HZ / spectra.step_hz) if spectra.ramp_s else 0
    wide = slice(max(bins.start - margin, 1), min(bins.stop + margin, spectra.size // 2))
    response = response_of(spectra.window, spectra.frequency_hz(wide))
    if pairs:
        response = _by_pairs(response)
    taper = _long_taper(spectra, response, peak_hz) if spectra.ramp_s else None
    band = slice(bins.start - wide.start, bins.stop - wide.start)
    amplitudes = single(spectra.tapered(wide))
    filter = BandFilter(wide, band, response, taper, *_softening(response, band, taper))
    window, parts = spectra.window, _filtered(amplitudes, bins, filter)
    if not steep or window.settings.dispersion == "linear" or not parts.waves.any():
        return parts
    if window.settings.dispersion == "fitted" and len(window.gauges) > 2 and not pairs:
        return replace(parts, refinable=True)
    turn, stretch_doubt = _stretch(spectra, parts, peak_hz)
    bound, carried, bound_doubt = _bound_waves(spectra, parts, turn, peak_hz)
    if bound or turn is not None:
        known = carried if taper is None else None  # else it has the long taper twice
        parts = _filtered(amplitudes, bins, replace(filter, turn=turn, bound=bound), known)
    return replace(parts, stretch_doubt=stretch_doubt, bound_doubt=bound_doubt)


def _filtered(
    amplitudes: Complexes, bins: slice, filter: BandFilter, carried: Complexes | None = None
) -> Split:
    response, (bare, measured) = filter.in_band, filter.apply(amplitudes, carried)
    waves = (
        bare[:, filter.band] * response.used if filter.taper is None else response.solve(measured)
    )
    return Split(
        filter, bins, response, bare, waves, measured, response.misfit(measured, waves), response
    )


def _softening(response: Response, band: slice, taper: Floats | None) -> tuple[Floats, Floats]:
    """`BandFilter.gain` and `BandFilter.undo`."""
    used, condition = response.used, single(response.condition)
    gain = np.ones_like(condition)
    if taper is not None:
        corners = [-1, band.start, band.stop - 1, len(used)]
        edges = single(np.interp(np.arange(len(used)), corners, [0, np.pi / 2, np.pi / 2, 0]))
        determinant = (2 / (condition + 1 / condition)) ** 2
        gain = np.sin(edges) ** 2 * determinant / (determinant + 0.5)
    return gain, used[band] / gain[band]


def _long_taper(spectra: Transform, response: Response, peak_hz: float) -> Floats:
    count, guard_s = steps_for(len(response.frequency_hz)), spectra.ramp_s / 2
    crossing_s = np.ptp(response.x_m) * min(max(response.slowness.max(), 0), 10)
    ramp_s = max(LONG_RAMP_S, LONG_RAMP_CROSSINGS * crossing_s, LONG_RAMP_PERIODS / peak_hz)
    taper = spectra.taper(count, min(ramp_s, spectra.duration_s / 2 - guard_s), guard_s)
    short = spectra.taper(count)
    return np.asarray(taper * np.linalg.norm(short) / np.linalg.norm(short * taper))


def _stretch(
    spectra: Transform, parts: Split, peak_hz: float
) -> tuple[Complexes | None, Floats | float]:
    """`BandFilter.turn` and `Split.stretch_doubt`."""
    window, response = spectra.window, parts.filter.response
    speed = steepness_speed(parts.response, parts.waves, window.depths_m.mean())
    whole = abs(speed) * _per_speed(parts.response)
    if window.settings.dispersion == "fitted":  # pairs cannot check a theory so rough for a sea
        return None, whole
    change = speed * _per_speed(response)
    turn_rad = abs(np.interp(peak_hz, response.frequency_hz, change)) * np.ptp(response.x_m)
    turn = phasors(np.outer(single(response.x_m), single(-change)))
    return (turn if turn_rad > LEAST_TURN_RAD else None), THEORY_ERROR * whole


def _bound_waves(
    spectra: Transform, parts: Split, turn: Complexes | None, peak_hz: float
) -> tuple[BoundWaves | None, Complexes | None, float]:
    """`BandFilter.bound`, what the gauges read of it with these waves, and `Split.bound_doubt`."""
    filter, response = parts.filter, parts.response
    strong = energy(parts.waves[1]) > STRONG_REFLECTION**2 * energy(parts.waves[0])
    bound = BoundWaves.of(spectra, filter.bins, filter.response.unit[: 1 + strong], peak_hz)
    if bound is None:
        return None, None, 0
    if turn is not None:
        bound = replace(bound, unit=bound.unit * turn[:, bound.carriers].conj())
    free = np.zeros_like(parts.bare)
    free[:, filter.band] = parts.waves
    in_theory = bound.at_gauges(free)
    carried = in_theory[:, filter.band] * parts.used
    if filter.taper is not None:  # made from tapered waves, they have the taper twice
        squares = filter.taper**2
        carried *= float((squares @ filter.taper) / (squares @ squares))
    waves = response.solve(carried)
    evidence = [(waves[1], parts.waves[1])]
    if len(carried) > 2:
        evidence.append((response.misfit(carried, waves), parts.misfit))
    size, doubt = fitted_size(spectra.padding, *evidence)
    left = (doubt or BOUND_LEFT * size) ** 2 * energy(waves[1])
    return (replace(bound, size=size), size * in_theory, left) if size else (None, None, left)


def _per_speed(response: Response) -> Floats:
    """By how much a current of 1 m/s lowers the incident wavenumbers and raises the others."""
    return np.asarray(response.k[0] * response.slowness[0])


def steepness_speed(response: Response, waves: Complexes, depth_m: float) -> float:
    """Return the current in m/s that would carry the waves along as their own steepness does."""
    squares = power(waves)
    weights = squares[0] ** 2 + 1e-300
    f = response.frequency_hz @ weights / weights.sum()
    k = np.interp(f, response.frequency_hz, response.k[0]) + 1e-9
    # Another wave's amplitude counts twice as much as a wave's own. Stokes' C grows without
    # limit in shallow water, where his theory no longer holds.
    own = 2 * min(float(self_interaction(k, depth_m)), 5.0) * 2 * np.pi * f * k
    return float((own + return_current(1.0, f, depth_m)) * (squares[0].sum() - squares[1].sum()))


def _by_pairs(response: Response) -> Response:
    """Goda's limits on a spacing are the limit on the condition number of two gauges."""
    influence = np.zeros_like(response.influence)
    count = np.zeros(influence.shape[-1])
    for pair in map(list, combinations(range(len(response.x_m)), 2)):
        two = response.of_gauges(pair)
        influence[:, pair] += two.influence * two.used
        count += two.used
    mean = np.where(count > 0, influence / np.maximum(count, 1), response.influence)
    fade = np.where(count > 0, 1, response.fade * (1 - 1e-9))
    return replace(response, influence=mean, fade=fade)
