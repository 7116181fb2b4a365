"""This module gives the whole trains, with their bound harmonics and long waves, at any x."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from wavebasin.analysis.array.response import Response, energy, phasors, power, response_of, single
from wavebasin.analysis.array.wavenumbers import WavenumberPowers
from wavebasin.analysis.methods.irregular.split import Split, steepness_speed
from wavebasin.analysis.methods.irregular.steep import whole_bins
from wavebasin.analysis.signal.transform import Transform
from wavebasin.waves.types import Complexes

SURVEY_ERROR = 0.003  # of a wavenumber, from those of the depth and the current
BOUND_SPREAD = 0.3  # of the wavenumbers of the bound waves at one frequency, on that flume


class WholeTrains:
    def __init__(self, spectra: Transform, parts: Split, peak_hz: float) -> None:
        self.spectra, self.parts, self.peak_hz = spectra, parts, peak_hz
        self._classical = spectra.window.settings.dispersion == "linear"
        self.bins = parts.bins if self._classical else whole_bins(spectra, parts.bins, peak_hz)
        self._band = slice(parts.bins.start - self.bins.start, parts.bins.stop - self.bins.start)
        self._measured = single(spectra.tapered(self.bins))
        self._kept: dict[float, Complexes] = {}

    def at(self, x_m: float) -> Complexes:
        """Return the two trains' amplitudes in `bins` under the short taper, of shape (2, bins)."""
        if x_m not in self._kept:
            share = self.parts.nonlinear
            trains = (1 - share) * self._by_theory(x_m) if share < 1 else 0
            if share and self.parts.powers:
                trains = trains + share * self._by_wavenumber(self.parts.powers, x_m)
            self._kept[x_m] = np.asarray(trains)
        return self._kept[x_m]

    def error_share(self, x_m: float) -> float:
        """Return the expected rms error of the incident train at `x_m`, over its own rms."""
        parts, window = self.parts, self.spectra.window
        squares, k = power(self.at(x_m)[0, self._band]), parts.linear.k[0]
        off_m = abs(self._nearest(x_m)[1])
        left = float(squares @ ((SURVEY_ERROR * k * off_m) ** 2 + window.settings.gain_error**2))
        if parts.powers:
            doubt = parts.powers.doubt(parts.linear.frequency_hz, self._from_middle(x_m))[0]
            left += parts.nonlinear * float(doubt.sum())
        if len(window.gauges) < 3 or window.settings.dispersion != "fitted":
            speed = steepness_speed(parts.linear, parts.waves, window.depths_m.mean())
            slip = 2 * speed * k * parts.linear.slowness[0] * off_m
            left += float(squares @ np.minimum(slip**2, 2)) + self._bound_error(off_m)
        return math.sqrt(left / (float(squares.sum()) + 1e-300))

    @cached_property
    def _response(self) -> Response:
        return response_of(self.spectra.window, self.spectra.frequency_hz(self.bins))

    def _from_middle(self, x_m: float) -> float:
        return float(x_m - self.spectra.window.x_m.mean())

    def _nearest(self, x_m: float) -> tuple[int, float]:
        """The gauge's row, and how far `x_m` lies beyond it."""
        beyond_m = x_m - self.spectra.window.x_m
        row = int(np.abs(beyond_m).argmin())
        return row, float(beyond_m[row])

    def _unit(self, response: Response, x_m: float) -> Complexes:
        """What unit free waves are at `x_m`, with the bed level from the nearest gauge on."""
        row, beyond_m = self._nearest(x_m)
        unit = response.unit[:, row]
        return unit * phasors(response.k * [[-beyond_m], [beyond_m]]) if beyond_m else unit

    def _by_wavenumber(self, powers: WavenumberPowers, x_m: float) -> Complexes:
        influence = powers.influence(self._response, self._from_middle(x_m))
        trains = (influence * self._measured).sum(axis=1) * self._unit(self._response, x_m)
        trains *= self._response.frequency_hz <= powers.nodes.frequency_hz[-1]
        row, beyond_m = self._nearest(x_m)
        if not beyond_m and powers.cross_mode_ratio is None:
            trains[0] = self._measured[row] - trains[1]  # the filter takes a little for noise
        return np.asarray(trains)

    def _by_theory(self, x_m: float) -> Complexes:
        """Return a linear fit's free waves, plus shares of the rest at the nearest gauge."""
        parts, filter, band = self.parts, self.parts.filter, self._band
        row, beyond_m = self._nearest(x_m)
        if self._classical:
            return parts.bare[:, filter.band] * parts.used * self._unit(parts.linear, x_m)
        free = np.zeros((2, self._measured.shape[1]), complex)
        free[:, band] = parts.bare[:, filter.band] * parts.linear.unit[:, row]
        if filter.turn is not None:
            free[:, band] *= filter.turn[row, filter.band].conj()
        if band.start:
            below = self.spectra.frequency_hz(slice(self.bins.start, parts.bins.start))
            long = response_of(self.spectra.window, below)
            free[:, : band.start] = long.solve(self._measured[:, : band.start]) * long.unit[:, row]
        # Bound waves grow as the square of their carriers, and so their energy as K_r to the 4th.
        ratio = (energy(parts.waves[1]) / (energy(parts.waves[0]) + 1e-300)) ** 2
        rest = np.zeros_like(free)
        for sense, unit in enumerate(filter.bound.unit if filter.bound else ()):
            assert filter.bound
            bound = replace(filter.bound, unit=unit[None, row : row + 1])
            rest[sense, band] = bound.at_gauges(parts.bare[sense:])[0, filter.band]
        left = self._measured[row] - (free + rest).sum(axis=0)
        rest += left * (np.array([[1], [ratio]]) / (1 + ratio))
        if beyond_m:
            f, linear = self._response.frequency_hz, parts.linear
            k, slowness = (
                np.interp(self.peak_hz, linear.frequency_hz, values[0])
                for values in (linear.k, linear.slowness)
            )
            # Those at sums keep pace with the crests, and those at differences with the groups.
            bound_k = f * np.where(f < self.peak_hz, 2 * np.pi * slowness, k / self.peak_hz)
            rest *= phasors(np.outer([-beyond_m, beyond_m], bound_k))
            free *= phasors(self._response.k * [[-beyond_m], [beyond_m]])
        return np.asarray(free + rest)

    def _bound_error(self, off_m: float) -> float:
        """The energy that theory may misplace of the bound waves in the band."""
        parts, filter = self.parts, self.parts.filter
        if not filter.bound:
            return parts.bound_doubt
        bound = replace(filter.bound, unit=filter.bound.unit[:, :1]).at_gauges(parts.bare)
        slip = np.minimum((BOUND_SPREAD * filter.response.k[0] * off_m) ** 2, 2)
        return parts.bound_doubt + float(power(bound[0]) @ slip)
