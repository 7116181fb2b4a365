"""The true sample rate, against the computer's clock."""

from collections import deque

import numpy as np

_SPAN_S, _LEAST_SPAN_S = 30.0, 4.0


class RateMeter:
    def __init__(self) -> None:
        self._reads: deque[tuple[float, int]] = deque(maxlen=5000)

    def add(self, monotonic_s: float, end_index: int) -> None:
        self._reads.append((monotonic_s, end_index))
        while monotonic_s - self._reads[0][0] > _SPAN_S:
            self._reads.popleft()

    @property
    def rate_hz(self) -> float | None:
        """From the promptest read of the first third and of the last: a read is never early."""
        if len(self._reads) < 6 or self._reads[-1][0] - self._reads[0][0] < _LEAST_SPAN_S:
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
