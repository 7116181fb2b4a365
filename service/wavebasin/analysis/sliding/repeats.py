"""When a live directional sea gets its full result, and what stands in between.

The full result comes at the end of each repeat period. While the sea goes on repeating sample for
sample, it is also the result of every later window. Otherwise a provisional K_r is given.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wavebasin.analysis.dispatch import Seen
from wavebasin.analysis.methods.directional.separate import (
    provisional_directional,
    separate_directional,
)
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.sliding.history import Tap
from wavebasin.analysis.sliding.outlook import Outlook
from wavebasin.analysis.steady.fronts import REPEAT_REACH, declared_hz, timetable
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result

MOST_DIFFERENCE = 0.04  # of the waves' amplitude; it could hide about as much in K_r
COMPARED_S = 16.0
USUAL_HZ = 0.7  # for the fronts of a sea whose peak is not declared


class Repeats:
    def __init__(self, tap: Tap) -> None:
        self._tap = tap
        self._full: tuple[tuple[int, list[int]], Result] | None = None

    def applies(self, seen: Seen) -> bool:
        blank = self._tap.blank
        by_method = blank.settings.method in ("spair", "oblique") and not blank.kind
        return seen.kind == "directional" or bool(by_method and blank.repeat_s)

    def plan(
        self, end: int, outlook: Outlook, seen: Seen, recent: Window
    ) -> tuple[Callable[[], Result], bool]:
        """The analysis for the window up to block `end`, and whether a repeat period ends there."""
        tap, repeat_s, rows = self._tap, recent.repeat_s, outlook.screening.rows
        last = self._last_end(end, repeat_s) if repeat_s else None
        if not (repeat_s and last) or tap.time_s(last) - repeat_s < outlook.settled_s:
            return lambda: provisional_directional(recent), False
        whole = tap.window(last, repeat_s).only(rows)
        fresh = (end - last) * tap.blank.settings.results_per_s < tap.rate_hz * self._ticks
        complete = whole.samples.shape[1] == round(repeat_s * tap.rate_hz)
        if not complete or np.isnan(whole.samples.sum()):
            return lambda: provisional_directional(recent), False
        if not fresh and not self._repeating(end, repeat_s, outlook):
            return lambda: provisional_directional(recent), False

        def run() -> Result:
            if not self._full or self._full[0] != (last, rows):
                self._full = (last, rows), separate_directional(whole)
            full = self._full[1]
            if not full.valid and any(flag.code == "transient" for flag in full.flags):
                return provisional_directional(recent)
            times = {"t_start_s": recent.end_s - repeat_s, "t_end_s": recent.end_s}
            return full.model_copy(update=times)

        return run, fresh

    @property
    def _ticks(self) -> int:
        return max(round(self._tap.blank.settings.results_per_s), 1)

    def _last_end(self, end: int, repeat_s: float) -> int | None:
        """The block at which the latest whole repeat period ended."""
        tap, start_s = self._tap, 0.0
        if tap.blank.run_id:
            frequency_hz = declared_hz(tap.blank) or USUAL_HZ
            site = tap.blank.site
            guess = {"length_m": site.length_m or 2 * max(float(tap.blank.x_m.max()), 1)}
            placed = replace(tap.blank, site=site.model_copy(update=guess))
            start_s = timetable(placed, frequency_hz, REPEAT_REACH).settled_s
        count = int((tap.time_s(end) - start_s) // repeat_s)
        return min(tap.block_at(start_s + count * repeat_s), end) if count > 0 else None

    def _repeating(self, end: int, repeat_s: float, outlook: Outlook) -> bool:
        """Whether the latest waves are those of one repeat period earlier."""
        tap, rows = self._tap, outlook.screening.rows
        last = self._last_end(end, repeat_s) or end
        seconds = min(max((end - last) / tap.rate_hz, 2), COMPARED_S)
        now = tap.window(end, seconds).samples[rows]
        lag = repeat_s * tap.rate_hz
        later, earlier = (tap.window(end - int(lag) - n, seconds).samples[rows] for n in (0, 1))
        if earlier.shape != now.shape:
            return False
        difference = detrend(now - later - (lag % 1) * (earlier - later))
        left_m2 = np.mean(difference**2) - 2.5 * outlook.screening.noise_m2
        return bool(left_m2 < MOST_DIFFERENCE**2 * now.var(axis=1).mean())
