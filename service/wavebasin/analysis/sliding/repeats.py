"""When a live directional sea gets its full result, and what stands in between.

The full result comes at the end of each repeat period. While the sea goes on repeating sample for
sample, it is also the result of every later window. Otherwise a provisional K_r is given.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wavebasin.analysis.chain import analyze_window
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.sliding.history import ArrayHistory
from wavebasin.analysis.sliding.state import ArrayState
from wavebasin.analysis.steady.fronts import REPEAT_REACH, front_arrivals
from wavebasin.analysis.steady.judge import not_steady
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result

MOST_DIFFERENCE = 0.04  # of the waves' amplitude; it could hide about as much in K_r
COMPARED_S = 16.0  # about two wave groups
USUAL_HZ = 0.7  # for the fronts of a sea whose peak is not declared


class Repeats:
    def __init__(self, history: ArrayHistory) -> None:
        self._history = history
        self._full: tuple[tuple[int, list[int]], Result] | None = None

    def applies(self, sea: SeaState) -> bool:
        template = self._history.template
        by_method = template.settings.method in ("spair", "oblique") and not template.kind
        return sea.kind == "directional" or bool(by_method and template.repeat_s)

    def plan(
        self, end: int, state: ArrayState, sea: SeaState, recent: Window
    ) -> tuple[Callable[[], Result], bool]:
        """The analysis for the window up to block `end`, and whether a repeat period ends there."""
        history, repeat_s, rows = self._history, recent.repeat_s, state.screening.rows
        last = self._last_end(end, repeat_s) if repeat_s else None
        if not (repeat_s and last) or history.time_s(last) - repeat_s < state.settled_s:
            return lambda: _provisional(recent, sea), False
        whole = history.window(last, repeat_s).only(rows)
        fresh = (
            end - last
        ) * history.template.settings.results_per_s < history.rate_hz * self._ticks
        complete = whole.samples.shape[1] == round(repeat_s * history.rate_hz)
        if not complete or np.isnan(whole.samples.sum()):
            return lambda: _provisional(recent, sea), False
        if not fresh and not self._repeating(end, repeat_s, state):
            return lambda: _provisional(recent, sea), False

        def run() -> Result:
            if not self._full or self._full[0] != (last, rows):
                self._full = (last, rows), analyze_window(whole, sea).result
            full = self._full[1]
            times = {"t_start_s": recent.end_s - repeat_s, "t_end_s": recent.end_s}
            return full.model_copy(update=times)

        return run, fresh

    @property
    def _ticks(self) -> int:
        return max(round(self._history.template.settings.results_per_s), 1)

    def _last_end(self, end: int, repeat_s: float) -> int | None:
        """The block at which the latest whole repeat period ended."""
        history, start_s = self._history, 0.0
        if history.template.run_id:
            frequency_hz = history.template.peak_hz or USUAL_HZ
            site = history.template.site
            guess = {"length_m": site.length_m or 2 * max(float(history.template.x_m.max()), 1)}
            placed = replace(history.template, site=site.model_copy(update=guess))
            start_s = front_arrivals(placed, frequency_hz, REPEAT_REACH).settled_s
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
        return bool(left_m2 < MOST_DIFFERENCE**2 * now.var(axis=1).mean())


def _provisional(recent: Window, sea: SeaState) -> Result:
    result = analyze_window(recent, SeaState("directional", sea.frequency_hz, repeats=False)).result
    flags = [not_steady(f.message) if f.code == "short_record" else f for f in result.flags]
    return result.model_copy(update={"flags": flags})
