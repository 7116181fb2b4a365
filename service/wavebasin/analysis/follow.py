"""The sliding windows of one array."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from wavebasin.analysis import staging
from wavebasin.analysis.directional.separate import separate_directional
from wavebasin.analysis.dispatch import Seen
from wavebasin.analysis.history import Tap
from wavebasin.analysis.irregular import separate_irregular
from wavebasin.analysis.outlook import Outlook, filling, look, regular_span_s, span_s
from wavebasin.analysis.regular import separate_regular
from wavebasin.analysis.repeats import Repeats
from wavebasin.analysis.transmission import lone_gauge, with_k_t
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, Result

LEAST_SEA_PERIODS = 30  # a sea's window grows from this to its full length
FAINT_K_R = 0.05
_GAP = Flag(code="gap", message="Samples are missing in the window.")
_STOPPED = Flag(code="transient", message="The wavemaker has stopped.")
_FADING = Flag(code="transient", message="The waves are dying away.")


@dataclass(frozen=True)
class Job:
    """A slow analysis. It holds its own samples, so it can run on another thread."""

    run: Callable[[], Result]
    needed: bool = False
    """It must not be dropped when the analysis falls behind."""


class Follower:
    """What it remembers only saves work: each result follows from the samples alone."""

    def __init__(self, tap: Tap, behind: bool) -> None:
        self._tap, self._behind = tap, behind
        self._outlook: tuple[int, Outlook] | None = None
        self._repeats = Repeats(tap)

    def at(self, end: int, second: int, front: Result | None) -> Result | Job | None:
        """The window up to block `end`. `second` is the last block that ended a whole second."""
        if not self._outlook or self._outlook[0] != second:
            self._outlook = second, look(self._tap, second)
        outlook, seen = self._outlook[1], self._outlook[1].seen
        if self._behind and len(outlook.screening.rows) == 1:
            return self._alone(end, outlook, front)
        if outlook.refusal or not seen:
            window = self._window(end, outlook, span_s(self._tap.blank))
            return self._refused(window, outlook, outlook.refusal or filling(outlook))
        if end != second and (seen.kind != "regular" or outlook.directions):
            return None
        if seen.kind == "regular":
            return self._regular(end, outlook, seen, front)
        return self._sea(end, outlook, seen, front)

    def _window(self, end: int, outlook: Outlook, seconds: float) -> Window:
        return self._tap.window(end, seconds, outlook.first).only(outlook.screening.rows)

    def _labelled(
        self, window: Window, outlook: Outlook, result: Result, front: Result | None = None
    ) -> Result:
        seen, fields = outlook.seen, {}
        frequency_hz = seen.frequency_hz if seen else staging.declared_hz(window)
        if window.paddle_started_at_zero and frequency_hz:
            reach = (seen or Seen(window.kind or "regular", frequency_hz)).reach
            fields = staging.labels(result, staging.timetable(self._tap.blank, frequency_hz, reach))
        return with_k_t(outlook.screening.label(result, **fields), front)

    def _refused(self, window: Window, outlook: Outlook, flag: Flag) -> Result:
        kind = outlook.seen.kind if outlook.seen else window.kind
        return self._labelled(window, outlook, window.result(flags=[flag], waves=kind))

    def _obstacle(self, end: int, window: Window) -> Flag | None:
        if np.isnan(window.samples.sum()):
            return _GAP
        return _STOPPED if self._tap.paddle_stopped(end) else None

    def _alone(self, end: int, outlook: Outlook, front: Result | None) -> Result | None:
        if front is None:
            return None
        window = self._window(end, outlook, self._tap.time_s(end) - front.t_start_s)
        return self._labelled(window, outlook, lone_gauge(window, front), front)

    def _regular(
        self, end: int, outlook: Outlook, seen: Seen, front: Result | None
    ) -> Result | Job:
        length_s = regular_span_s(self._tap.blank, seen.frequency_hz)
        window = self._window(end, outlook, length_s)
        if flag := self._obstacle(end, window):
            return self._refused(window, outlook, flag)
        if window.samples.shape[1] + 1 < length_s / 1.02 * window.rate_hz:
            return self._refused(window, outlook, filling(outlook))

        def finished(result: Result) -> Result:
            # Without a gate the prediction is rough, and a plain reflection overrules it.
            faint = window.paddle_started_at_zero or (result.k_r or 0) < FAINT_K_R
            if result.valid and result.t_start_s < outlook.settled_s and faint:
                result = staging.before_reflection(result, outlook.settled_s)
            return self._labelled(window, outlook, result, front)

        if outlook.directions:
            return Job(lambda: finished(separate_directional(window)))
        return finished(separate_regular(window, seen.frequency_hz)[0])

    def _sea(self, end: int, outlook: Outlook, seen: Seen, front: Result | None) -> Result | Job:
        length_s = span_s(self._tap.blank)
        whole = self._window(end, outlook, length_s)
        if flag := self._obstacle(end, whole) or (_FADING if outlook.fading else None):
            return self._refused(whole, outlook, flag)
        window = whole.between(outlook.settled_s, whole.end_s)
        finished = partial(self._labelled, window, outlook, front=front)
        if self._repeats.applies(seen) and window.samples.size:
            run, needed = self._repeats.plan(end, outlook, seen, window)
            return Job(lambda: finished(run()), needed)
        least_s = min(length_s, max(LEAST_SEA_PERIODS / seen.frequency_hz, length_s / 2))
        if seen.kind == "bichromatic":
            least_s = length_s
        if window.samples.shape[1] + 1 < least_s * window.rate_hz:
            if window.start_s == whole.start_s:
                return self._refused(whole, outlook, filling(outlook))
            due_s = outlook.settled_s + least_s
            message = f"The waves are building up. A first K_r is due at {due_s:.0f} s."
            return self._refused(whole, outlook, Flag(code="transient", message=message))
        if outlook.directions:
            return Job(lambda: finished(separate_directional(window)))
        return finished(separate_irregular(window))
