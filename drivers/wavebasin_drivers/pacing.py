"""Giving out samples that are already at hand as if a clock took them."""

import time

from wavebasin.model.limits import MAX_SAMPLES_PER_S

BLOCKS_PER_S = 20  # a block then delays a result by 50 ms at most; more would cost more calls
LONGEST_WAIT_S = 0.25  # half of what a read may take, so that a stop is prompt


class Pace:
    """`speed` is times real time, or 0 for no waiting. The time counts from the first `take`."""

    def __init__(self, rate_hz: float, speed: float, channels: int) -> None:
        self._per_s = rate_hz * speed
        wanted = round(self._per_s / BLOCKS_PER_S if speed else rate_hz)
        self._block = min(max(wanted, 1), MAX_SAMPLES_PER_S // channels)  # it must fit a message
        self._since_s: float | None = None
        self._taken = 0

    def take(self, most: int | None = None) -> int:
        """Wait until the next block is due, and give its length; 0 if that is still far off."""
        count = min(self._block, most or self._block)
        if self._per_s:
            if self._since_s is None:
                self._since_s = time.monotonic()
            # Each deadline counts from the start, so that late blocks do not add up.
            wait_s = self._since_s + (self._taken + count) / self._per_s - time.monotonic()
            time.sleep(min(max(wait_s, 0), LONGEST_WAIT_S))
            if wait_s > LONGEST_WAIT_S:
                return 0
        self._taken += count
        return count
