"""The true sample rate, against the computer's clock."""

from collections import deque

import numpy as np

from wavebasin.model.limits import RATE_TOLERANCE

# Reads come milliseconds late, so it takes seconds to tell a rate to 0.5%.
_SPAN_S, _LEAST_SPAN_S = 30.0, 4.0
_FEWEST_READS = 6  # kept even beyond the span, for a source that delivers in rare bursts
_SURE_AFTER_S = 4.0  # so that one stall of the computer voids no result


class RateMeter:
    def __init__(self) -> None:
        self._reads: deque[tuple[float, int]] = deque(maxlen=5000)
        self._off_since_s: float | None = None

    def wrong_rate_hz(self, declared_hz: float, before_hz: float | None) -> float | None:
        """The rate, once it has surely left the declared one. It changes as seldom as it can."""
        rate_hz = self.rate_hz
        if rate_hz is None:
            return before_hz
        now_s = self._reads[-1][0]
        if abs(rate_hz / declared_hz - 1) <= (
            0.8 * RATE_TOLERANCE if before_hz else RATE_TOLERANCE
        ):
            self._off_since_s = None
            return None
        self._off_since_s = now_s if self._off_since_s is None else self._off_since_s
        unchanged = before_hz and abs(rate_hz / before_hz - 1) <= RATE_TOLERANCE / 5
        return before_hz if unchanged or now_s - self._off_since_s < _SURE_AFTER_S else rate_hz

    def add(self, monotonic_s: float, end_index: int) -> None:
        self._reads.append((monotonic_s, end_index))
        while len(self._reads) > _FEWEST_READS and monotonic_s - self._reads[0][0] > _SPAN_S:
            self._reads.popleft()

    @property
    def rate_hz(self) -> float | None:
        """From the promptest read of the first third and of the last: a read is never early."""
        reads = self._reads
        if len(reads) < _FEWEST_READS or reads[-1][0] - reads[0][0] < _LEAST_SPAN_S:
            return None
        t_s, index = np.array(self._reads).T
        third = len(t_s) // 3
        first, last = 0, len(t_s) - 1
        for _ in range(3):
            late_s = t_s - index * (t_s[last] - t_s[first]) / (index[last] - index[first])
            first = int(late_s[:third].argmin())
            last = len(t_s) - third + int(late_s[-third:].argmin())
        span_s = t_s[last] - t_s[first]
        return float((index[last] - index[first]) / span_s) if span_s > _LEAST_SPAN_S / 4 else None
