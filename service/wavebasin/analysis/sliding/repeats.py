"""This module decides when a live directional sea gets its full result, and what it gets between.

The full result comes at the end of each repeat period. While the sea goes on repeating sample for
sample, it is also the result of every later window. Otherwise a provisional K_r is given, unless
the last period showed that the sea does not suit the method.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from wavebasin.analysis.chain import Question, WindowAnalysis, analyze_window
from wavebasin.analysis.signal.trend import detrend, mean_variance
from wavebasin.analysis.sliding.history import ArrayHistory
from wavebasin.analysis.sliding.state import ArrayState
from wavebasin.analysis.steady.fronts import REPEAT_REACH, cleared_s, farthest_x_m
from wavebasin.analysis.steady.judge import not_steady
from wavebasin.analysis.steady.round_trip import Past, lookback_s
from wavebasin.analysis.window import Window

MOST_DIFFERENCE = 0.04  # of the waves' amplitude; it could hide about as much in K_r
COMPARED_S = 16.0  # about two wave groups
USUAL_HZ = 0.7  # for the fronts of a sea whose peak is not declared


class Repeats:
    def __init__(self, history: ArrayHistory) -> None:
        self._history = history
        self._full: tuple[tuple[int, list[int]], WindowAnalysis] | None = None

    def plan(
        self, end: int, state: ArrayState, asked: Question, recent: Window
    ) -> tuple[Callable[[], WindowAnalysis], bool]:
        """Return the analysis of the window up to block `end`, and whether a repeat ends there."""
        history, repeat_s, rows = self._history, recent.repeat_s, state.screening.rows
        provisional = partial(_provisional, recent, asked), False
        last = self._last_end(end, repeat_s) if repeat_s else None
        if not (repeat_s and last) or history.time_s(last) - repeat_s < state.since_s:
            return provisional
        whole, per_s = history.window(last, repeat_s).only(rows), recent.settings.results_per_s
        fresh = (end - last) * per_s < history.rate_hz * max(round(per_s), 1)
        complete = whole.samples.shape[1] == round(repeat_s * history.rate_hz)
        if not complete or np.isnan(whole.samples.sum()):
            return provisional
        stands = fresh or self._repeating(end, repeat_s, state)
        before = history.window(last, repeat_s + lookback_s(whole, asked.sea.frequency_hz)).only(
            rows
        )
        past = Past(whole if np.isnan(before.samples.sum()) else before)

        def run() -> WindowAnalysis:
            if not self._full or self._full[0] != (last, rows):
                self._full = (last, rows), analyze_window(whole, replace(asked, past=past))
            if not stands and self._full[1].unsuited is None:
                return provisional[0]()
            times = {"t_start_s": recent.end_s - repeat_s, "t_end_s": recent.end_s}
            return replace(self._full[1], result=self._full[1].result.model_copy(update=times))

        return run, fresh

    def _last_end(self, end: int, repeat_s: float) -> int | None:
        """The block at which the latest whole repeat period ended."""
        history, template, start_s = self._history, self._history.template, 0.0
        if template.run_id:
            frequency_hz = template.peak_hz or USUAL_HZ
            start_s = cleared_s(template, frequency_hz, REPEAT_REACH, farthest_x_m(template))
        count = int((history.time_s(end) - start_s) // repeat_s)
        return min(history.block_at(start_s + count * repeat_s), end) if count > 0 else None

    def _repeating(self, end: int, repeat_s: float, state: ArrayState) -> bool:
        """Whether the latest waves are those of one repeat period earlier."""
        history, rows = self._history, state.screening.rows
        last = self._last_end(end, repeat_s) or end
        seconds = min(max((end - last) / history.rate_hz, 2), COMPARED_S)
        now = history.window(end, seconds).samples[rows]
        lag = repeat_s * history.rate_hz
        later, earlier = (history.window(end - int(lag) - n, seconds).samples[rows] for n in (0, 1))
        if earlier.shape != now.shape:
            return False
        difference = detrend(now - later - (lag % 1) * (earlier - later))
        left_m2 = np.mean(difference**2) - 2.5 * state.screening.noise_m2
        return bool(left_m2 < MOST_DIFFERENCE**2 * mean_variance(now))


def _provisional(recent: Window, asked: Question) -> WindowAnalysis:
    found = analyze_window(recent, replace(asked, sea=replace(asked.sea, repeats=False)))
    flags = [not_steady(f.message) if f.code == "short_record" else f for f in found.result.flags]
    return replace(found, result=found.result.model_copy(update={"flags": flags}))
