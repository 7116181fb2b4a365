"""Tells a clock that stopped from samples that only came late. No I/O: times are passed in."""

from collections.abc import Callable

SHORTEST_PAUSE_S = 0.1  # a shorter pause cannot be told from late delivery over USB
REPORT_AFTER_S = 0.5  # soon enough for an operator, and too long for a busy link to set it off
SLACK_SAMPLES = 3  # at a low rate, a read may come back empty between two samples


class SilenceTimer:
    """Follows the reads of one stream.

    Only reads that came back empty count as silence. So a pause always lies between two
    blocks, never inside one, and a clock that is merely slow is not taken for a stopped one.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._last_samples_at_s: float | None = None
        self.silent_s = 0.0

    @property
    def has_started(self) -> bool:
        return self._last_samples_at_s is not None

    @property
    def is_worth_reporting(self) -> bool:
        return self.silent_s >= self._at_least(REPORT_AFTER_S)

    def note_empty(self, waited_s: float) -> None:
        self.silent_s += waited_s

    def note_samples(self, count: int, now_s: float, backlog: Callable[[], int]) -> bool:
        """Whether time went by unsampled before these samples.

        A busy USB or network link also falls silent, but then delivers all that it owes.
        """
        last_s, silent_s = self._last_samples_at_s, self.silent_s
        self._last_samples_at_s, self.silent_s = now_s, 0.0
        shortest_s = self._at_least(SHORTEST_PAUSE_S)
        if last_s is None or silent_s < shortest_s:
            return False
        unsampled_s = now_s - last_s - (count + backlog()) / self._rate_hz
        return unsampled_s > shortest_s / 2

    def _at_least(self, duration_s: float) -> float:
        return max(duration_s, SLACK_SAMPLES / self._rate_hz)
