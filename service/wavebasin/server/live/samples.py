"""The newest samples, and how old they are."""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wavebasin.model.frame import Frame

KEEP_S = 60.0  # the traces that a new page shows, and a calibration's longest average
STALE_S = 2.0  # many frames, so that a busy computer does not make the display flicker
_DRIFT = 0.01  # how fast the estimate of the two clocks' difference may grow


class RecentSamples:
    def __init__(self) -> None:
        self.newest: Frame | None = None
        self._frames: deque[Frame] = deque()
        self._offset_s = self._arrived_s = self._resumed_s = 0.0

    def add(self, frame: Frame) -> bool:
        """Whether the frame joins the one before it."""
        last, now_s = self.newest, time.monotonic()
        self._resumed_s = now_s if self.stale else self._resumed_s
        same_stream = last is not None and last.stream_id == frame.stream_id
        # The driver's host has its own wall clock. The promptest frame tells the difference.
        offset_s = now_s - frame.unix_s
        drifted_s = self._offset_s + _DRIFT * (now_s - self._arrived_s)
        self._offset_s = min(offset_s, drifted_s) if same_stream else offset_s
        self.newest, self._arrived_s = frame, now_s
        joins = last is not None and same_stream and last.end_index == frame.first_index
        if not joins:
            self._frames.clear()
        self._frames.append(frame)
        while frame.end_index - self._frames[0].end_index > KEEP_S * frame.context.stream.rate_hz:
            self._frames.popleft()
        return joins

    def __iter__(self) -> Iterator[Frame]:
        """The frames since the last gap, of `KEEP_S` at most."""
        return iter(self._frames)

    def age_of(self, unix_s: float) -> float:
        """The age in seconds of something that the driver stamped with this wall time."""
        now_s = time.monotonic() - self._offset_s if self.newest else time.time()
        return max(now_s - unix_s, 0.0)

    @property
    def age_s(self) -> float | None:
        return self.age_of(self.newest.unix_s) if self.newest else None

    @property
    def flowing_s(self) -> float:
        """For how long samples have been arriving."""
        return 0.0 if self.stale else time.monotonic() - self._resumed_s

    @property
    def overdue_s(self) -> float:
        """The age at which data is stale. A slowed source takes longer over each sample."""
        stream = self.newest.context.stream if self.newest else None
        return STALE_S + (1 / (stream.rate_hz * stream.speed) if stream and stream.speed else 0)

    @property
    def stale(self) -> bool:
        return self.age_s is None or self.age_s > self.overdue_s

    def latest(self, seconds: float) -> Frame | None:
        """Up to so many seconds without a gap; None if they are stale."""
        if not self.newest or self.stale:
            return None
        first = self.newest.end_index - max(round(seconds * self.newest.context.stream.rate_hz), 1)
        frames = [frame for frame in self._frames if frame.end_index > first]
        raw = np.concatenate([frame.raw for frame in frames], axis=1)
        raw = raw[:, max(first - frames[0].first_index, 0) :]
        return replace(self.newest, first_index=self.newest.end_index - raw.shape[1], raw=raw)
