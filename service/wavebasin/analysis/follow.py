"""The sliding windows of one array."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis import staging
from wavebasin.analysis.bichromatic import separate_bichromatic
from wavebasin.analysis.directional.separate import separate_directional
from wavebasin.analysis.dispatch import Seen
from wavebasin.analysis.history import Tap
from wavebasin.analysis.irregular import Survey, survey_irregular
from wavebasin.analysis.measures import by_method, measure
from wavebasin.analysis.outlook import SPARE, Outlook, filling, look, regular_span_s, span_s
from wavebasin.analysis.regular import separate_regular
from wavebasin.analysis.repeats import Repeats
from wavebasin.analysis.transmission import lone_gauge, with_k_t
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Measures
from wavebasin.model.result import Flag, Result

LEAST_SEA_S, LEAST_SEA_PERIODS = 64, 30  # a longer window grows from this to its full length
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


@dataclass
class _Second:
    """What is worked out once a second, from the window that ends on it, when first needed."""

    end: int
    outlook: Outlook
    survey: Survey | None = None
    measures: Measures | None = None
    measured: bool = False


class Follower:
    """What it remembers only saves work: each result follows from the samples alone."""

    def __init__(self, tap: Tap, behind: bool) -> None:
        self._tap, self._behind = tap, behind
        self._second: _Second | None = None
        self._repeats = Repeats(tap)

    def at(self, end: int, second: int, front: Result | None) -> Result | Job | None:
        """The window up to block `end`. `second` is the last block that ended a whole second."""
        if not self._second or self._second.end != second:
            self._second = _Second(second, look(self._tap, second))
        outlook, seen = self._second.outlook, self._second.outlook.seen
        if self._behind and len(outlook.screening.rows) == 1:
            return self._alone(end, outlook, front)
        if outlook.refusal or not seen:
            window = self._window(end, outlook, span_s(self._tap.blank))
            return self._refused(window, outlook, outlook.refusal or filling(outlook))
        if end != second and (seen.kind in ("bichromatic", "directional") or outlook.directions):
            return None
        if seen.kind == "regular":
            return self._regular(end, self._second, seen, front)
        return self._sea(end, self._second, seen, front)

    def _window(self, end: int, outlook: Outlook, seconds: float) -> Window:
        return self._tap.window(end, seconds, outlook.first).only(outlook.screening.rows)

    def _labelled(
        self, outlook: Outlook, result: Result, front: Result | None = None, **fields: object
    ) -> Result:
        seen, window = outlook.seen, self._tap.blank
        frequency_hz = seen.frequency_hz if seen else staging.declared_hz(window)
        if window.paddle_started_at_zero and frequency_hz:
            reach = (seen or Seen(window.kind or "regular", frequency_hz)).reach
            fields |= staging.labels(result, staging.timetable(window, frequency_hz, reach))
        return with_k_t(outlook.screening.label(result, **fields), front)

    def _refused(self, window: Window, outlook: Outlook, flag: Flag) -> Result:
        kind = outlook.seen.kind if outlook.seen else window.kind
        return self._labelled(outlook, window.result(flags=[flag], waves=kind))

    def _obstacle(self, end: int, window: Window) -> Flag | None:
        if np.isnan(window.samples.sum()):
            return _GAP
        return _STOPPED if self._tap.paddle_stopped(end) else None

    def _alone(self, end: int, outlook: Outlook, front: Result | None) -> Result | None:
        if front is None:
            return None
        window = self._window(end, outlook, self._tap.time_s(end) - front.t_start_s)
        return self._labelled(outlook, lone_gauge(window, front), front)

    def _regular(self, end: int, second: _Second, seen: Seen, front: Result | None) -> Result | Job:
        outlook, length_s = second.outlook, regular_span_s(self._tap.blank, seen.frequency_hz)
        window = self._window(end, outlook, length_s)
        if flag := self._obstacle(end, window):
            return self._refused(window, outlook, flag)
        if window.samples.shape[1] + 1 < length_s / SPARE * window.rate_hz:
            return self._refused(window, outlook, filling(outlook))
        if outlook.directions:
            return Job(
                lambda: self._labelled(
                    outlook, self._settled(separate_directional(window), outlook), front
                )
            )
        found, fit = separate_regular(window, seen.frequency_hz)
        result = self._settled(by_method(found, fit) if fit else found, outlook)
        if not (fit and result.valid):
            return self._labelled(outlook, result)
        if not second.measured:
            then, fit_then = (
                separate_regular(self._window(second.end, outlook, length_s), seen.frequency_hz)
                if end != second.end
                else (found, fit)
            )
            second.measures, second.measured = fit_then and measure(then, fit_then), True
        return self._labelled(
            outlook, result, front, measures=second.measures or measure(found, fit)
        )

    def _settled(self, result: Result, outlook: Outlook) -> Result:
        # Without a gate the prediction is rough, and a plain reflection overrules it.
        faint = self._tap.blank.paddle_started_at_zero or (result.k_r or 0) < FAINT_K_R
        if result.valid and result.t_start_s < outlook.settled_s and faint:
            return staging.before_reflection(result, outlook.settled_s)
        return result

    def _sea(self, end: int, second: _Second, seen: Seen, front: Result | None) -> Result | Job:
        outlook, length_s = second.outlook, span_s(self._tap.blank)
        whole = self._window(end, outlook, length_s)
        if flag := self._obstacle(end, whole) or (_FADING if outlook.fading else None):
            return self._refused(whole, outlook, flag)
        window = whole.between(outlook.settled_s, whole.end_s)
        if self._repeats.applies(seen) and window.samples.size:
            run, needed = self._repeats.plan(end, outlook, seen, window)
            return Job(lambda: self._labelled(outlook, run(), front), needed)
        least_s = min(length_s, max(LEAST_SEA_S, LEAST_SEA_PERIODS / seen.frequency_hz))
        least_s = {"bichromatic": length_s, "directional": 1}.get(seen.kind, least_s)
        if window.samples.shape[1] + 1 < least_s * window.rate_hz:
            if window.start_s == whole.start_s and outlook.settled_s < whole.start_s:
                return self._refused(whole, outlook, filling(outlook))
            message = f"The waves are building up until about {outlook.settled_s + least_s:.0f} s."
            return self._refused(whole, outlook, Flag(code="transient", message=message))
        if outlook.directions:
            return Job(lambda: self._labelled(outlook, separate_directional(window), front))
        if seen.kind == "bichromatic":
            return self._labelled(outlook, separate_bichromatic(window), front)
        if second.survey is None:
            then = self._window(second.end, outlook, length_s)
            second.survey = survey_irregular(then.between(outlook.settled_s, then.end_s))
        result = second.survey.result if end == second.end else second.survey.update(window)
        return self._labelled(outlook, result, front)
