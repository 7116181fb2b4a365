"""Taking filter delays out of a device's samples, and bringing a raised rate down."""

import math
from collections.abc import Sequence

import numpy as np

from wavebasin.waves.types import Floats


class Averager:
    """Each sample is the mean over its whole interval, which need not hold whole device samples.

    `lags_s` is how long a signal takes to come out of each row's filter. A row that lags drops
    that many of its first samples, so that all rows tell of the same moment.
    """

    def __init__(self, device_hz: float, rate_hz: float, lags_s: Sequence[float]) -> None:
        self._ratio = device_hz / rate_hz
        self._skips = [math.ceil(lag_s * device_hz - 1e-9) for lag_s in lags_s]
        self.delays_s = [
            max((skip + (self._ratio - 1) / 2) / device_hz - lag_s, 0)
            for skip, lag_s in zip(self._skips, lags_s, strict=True)
        ]
        """How long after its nominal time a sample is centred. The analysis corrects this rest."""
        self.restart()

    def restart(self) -> None:
        self._held = np.empty((len(self._skips), 0))
        self._used = self._given = 0

    def add(self, samples: Floats) -> Floats:
        """The samples of the stream that are now complete."""
        if self._ratio == 1 and not any(self._skips):
            return samples
        held = self._held = np.hstack([self._held, samples])
        length = max(held.shape[1] - max(self._skips), 0)
        end = int((self._used + length) / self._ratio)
        if end <= self._given:
            return samples[:, :0]
        aligned = np.array(
            [row[skip : skip + length] for row, skip in zip(held, self._skips, strict=True)]
        )
        # Edges count from the stream's start, so that rounding does not add up.
        edges = np.arange(self._given, end + 1) * self._ratio - self._used
        whole = np.minimum(edges.astype(int), length - 1)
        sums = np.cumsum(aligned, axis=1)[:, whole] - aligned[:, whole] * (whole + 1 - edges)
        done = int(edges[-1])
        self._held, self._used, self._given = held[:, done:], self._used + done, end
        return np.asarray(np.diff(sums, axis=1) / self._ratio)
