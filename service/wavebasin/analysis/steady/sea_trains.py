"""This module holds a sea's incident and reflected waves, so that they can be followed in time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebasin.analysis.array.response import Response, power
from wavebasin.analysis.signal.transform import Transform, envelope, rise, steps_for
from wavebasin.analysis.steady.round_trip import GROUP_PERIODS, leak_of
from wavebasin.waves.types import Complexes, Floats


@dataclass(frozen=True)
class SeaTrains:
    """This holds the incident and reflected waves at the array's middle, over a long stretch."""

    spectra: Transform
    response: Response
    waves: Complexes
    """Shape (2, bins), under the transform's taper and with no sharp edge over frequency."""
    weights: Floats
    """The factor from `waves` to the amplitudes in the band. It is 0 outside the band."""
    peak_hz: float

    @cached_property
    def times_s(self) -> Floats:
        """Return the times at which the waves' envelope is given."""
        count = steps_for(self.waves.shape[1])
        return self.spectra.window.start_s + np.arange(count) / (count * self.spectra.step_hz)

    @cached_property
    def trip_s_per_m(self) -> Floats:
        return np.asarray(self.response.slowness.sum(axis=0))

    @cached_property
    def leak(self) -> float:
        squares = power(self.waves[0] * self.weights) + 1e-300
        return leak_of(power(self.response.influence[1]).sum(axis=0) @ squares / squares.sum())

    def at_peak(self, values: Floats) -> float:
        return float(np.interp(self.peak_hz, self.response.frequency_hz, values))

    def taper(self, start_s: float, end_s: float) -> Floats:
        """Return a taper that avoids the ends, where waves have reached only some gauges."""
        window, ramp_s = self.spectra.window, GROUP_PERIODS / self.peak_hz
        crossing_s = float(np.ptp(self.response.x_m)) * self.at_peak(self.trip_s_per_m) / 2
        guard_s = min(self.spectra.ramp_s + crossing_s, window.duration_s / 8)
        start_s, end_s = max(start_s, window.start_s + guard_s), min(end_s, window.end_s - guard_s)
        inside_s = np.minimum(self.times_s - start_s, end_s - self.times_s)
        return rise(np.clip(inside_s / min(ramp_s, abs(end_s - start_s) / 2 + 1e-9), 0, 1))

    def in_time(self, waves: Complexes) -> Floats:
        """Return the waves' energies at `times_s`."""
        return power(envelope(waves * self.weights, len(self.times_s)))
