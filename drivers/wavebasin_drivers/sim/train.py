"""One run's waves as samples.

Time is cut into chunks of about half a wave period, counted from the paddle's start. Across a
chunk the amplitudes move linearly, and the sum over components is taken only at a few Chebyshev
nodes and interpolated from there. The cost then hardly depends on the sample rate.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from wavebasin.waves.types import Complexes, Floats
from wavebasin_drivers.sim.field import WaveField

CHUNK_S = (0.2, 2.0)  # shorter chunks cost more calls, and longer ones more nodes each
SPARE_NODES = 10  # beyond pi nodes a period, the error is under a millionth


class Train:
    def __init__(self, field: WaveField, rate_hz: float, start_index: int) -> None:
        self._field, self._start_index = field, start_index
        self.end_index = math.inf
        """The sample by which the waves have died."""
        self._size = math.ceil(np.clip(field.period_s / 2, *CHUNK_S) * rate_hz)
        self._chunk_s = self._size / rate_hz
        self._stop_s = math.inf

        nodes = math.ceil(np.pi * field.frequency_hz.max(initial=0) * self._chunk_s) + SPARE_NODES
        self._nodes, self._to_samples = _interpolation(nodes, self._size)
        angle = 2 * np.pi * np.outer(field.frequency_hz, self._nodes * self._chunk_s)
        # Rows alternate as a complex array's parts do, so one real product gives the real part.
        self._waves = np.stack([np.cos(angle), -np.sin(angle)], axis=1).reshape(-1, angle.shape[1])
        self._chunk: tuple[int, Floats] = (-1, np.empty(0))
        self._knot: tuple[int, Complexes] = (0, field.amplitudes_m(0, math.inf))

    def stop(self, index: int) -> None:
        """Ramp the paddle down from the first chunk that has not begun by sample `index`."""
        if self._stop_s == math.inf:
            chunks = max(0, math.ceil((index - self._start_index) / self._size))
            self._stop_s = chunks * self._chunk_s
            fading = math.ceil(self._field.settled_s / self._chunk_s) if chunks else 0
            self.end_index = self._start_index + (chunks + fading) * self._size

    def add_to(self, water_m: Floats, index: int) -> None:
        """Add these waves to samples that start at `index`."""
        at = max(index, self._start_index)
        while at < min(index + water_m.shape[1], self.end_index):
            number, skipped = divmod(at - self._start_index, self._size)
            if number != self._chunk[0]:
                self._chunk = (number, self._synthesize(number))
            part = self._chunk[1][:, skipped : skipped + index + water_m.shape[1] - at]
            water_m[:, at - index : at - index + part.shape[1]] += part
            at += part.shape[1]

    def _synthesize(self, number: int) -> Floats:
        start_s = number * self._chunk_s
        turn = np.exp(2j * np.pi * self._field.frequency_hz * start_s)
        before, after = self._amplitudes_m(number), self._amplitudes_m(number + 1)
        at_nodes = (before * turn).view(float) @ self._waves
        if after is not before:
            at_nodes += (((after - before) * turn).view(float) @ self._waves) * self._nodes
        return np.asarray(at_nodes @ self._to_samples)

    def _amplitudes_m(self, number: int) -> Complexes:
        """At the start of a chunk."""
        time_s = number * self._chunk_s
        steady = self._knot[0] * self._chunk_s >= self._field.settled_s and time_s <= self._stop_s
        if number != self._knot[0] and not steady:
            self._knot = (number, self._field.amplitudes_m(time_s, self._stop_s))
        return self._knot[1]


def _interpolation(nodes: int, samples: int) -> tuple[Floats, Floats]:
    """Times from 0 to 1, and the matrix from values at those times to evenly spaced samples."""
    even = np.arange(samples) / samples
    if samples <= nodes:
        return even, np.eye(samples)
    points = chebyshev.chebpts1(nodes)
    at_points, at_samples = (chebyshev.chebvander(u, nodes - 1) for u in (points, 2 * even - 1))
    return (points + 1) / 2, np.asarray(np.linalg.solve(at_points.T, at_samples.T), dtype=float)
