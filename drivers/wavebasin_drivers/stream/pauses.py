"""Telling a source that paused from one that only delivers late. No I/O: times are passed in."""

import math

PAUSE_S = 0.5  # less time without samples cannot be told from a busy computer at the other end
SLACK_SAMPLES = 3  # at a low rate, that is less than the time between two lines
SAME_PACE = 0.05  # two bursts this alike are the source's habit


class PauseWatch:
    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._last_s: float | None = None
        self._was_silent = False
        self._short_hz = 0.0

    def note_silence(self) -> None:
        """Only reads that came back empty count: we may have been busy ourselves."""
        self._was_silent = True

    def is_short(self, count: int, now_s: float) -> bool:
        """Whether a silence was longer than the samples after it account for."""
        if self._last_s is None or not self._was_silent:
            return False
        unsampled_s = now_s - self._last_s - count / self._rate_hz
        return unsampled_s > max(PAUSE_S, SLACK_SAMPLES / self._rate_hz)

    def note_samples(self, count: int, now_s: float) -> bool:
        """Whether the source paused before them.

        Bursts that all fall short alike mean a wrong rate, which the service measures and names.
        """
        before_hz, short = self._short_hz, self.is_short(count, now_s)
        self._short_hz = count / (now_s - (self._last_s or 0)) if short else 0
        self._last_s, self._was_silent = now_s, False
        return short and not math.isclose(self._short_hz, before_hz, rel_tol=SAME_PACE)
