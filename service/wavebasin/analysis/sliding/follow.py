"""The sliding windows of one array."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wavebasin.analysis.derived.transmission import lone_gauge, with_k_t
from wavebasin.analysis.dispatch import Seen
from wavebasin.analysis.methods.bichromatic import separate_bichromatic
from wavebasin.analysis.methods.directional.separate import separate_directional
from wavebasin.analysis.methods.irregular import Survey, survey_irregular
from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.analysis.methods.regular.measures import by_method, measure
from wavebasin.analysis.methods.regular.separate import separate_regular
from wavebasin.analysis.sliding.history import Tap
from wavebasin.analysis.sliding.outlook import (
    SPARE,
    Outlook,
    filling,
    outlook_at,
    pace_s,
    regular_span_s,
    span_s,
)
from wavebasin.analysis.sliding.repeats import Repeats
from wavebasin.analysis.steady import fronts as staging
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Measures
from wavebasin.model.result import Flag, Result

LEAST_SEA_PERIODS = 25  # a sea's window grows from this to its full length
LEAST_TRIPS = 2.5  # to the reflector and back, so that it holds the same groups both ways
EARLY_INTERVAL, GROWN_S = 0.05, 64  # the widest interval of a result from a shorter window
MEASURED_PERIODS = 20  # single waves are counted over these at most
_GAP = Flag(code="gap", message="Samples are missing in the window.")
_STOPPED = Flag(code="transient", message="The wavemaker has stopped.")
_FADING = Flag(code="transient", message="The waves are dying away.")


@dataclass(frozen=True)
class Job:
    """A slow analysis. It holds its own samples, so it can run on another thread."""

    run: Callable[[], Result]
    needed: bool = False
    """It must not be dropped when the analysis falls behind."""


class Tick(NamedTuple):
    end: int
    """The block that ends the window."""
    looked: int
    """That of the latest window that gets the full analysis."""
    second: bool
    """It ends a whole second, as the windows of the slow methods do."""


@dataclass
class _Look:
    """What is worked out only at the slow pace, and only when it is first needed."""

    end: int
    outlook: Outlook
    survey: Survey | None = None
    regular: tuple[Result, RegularFit | None] | None = None
    measures: Measures | None = None


class Follower:
    """What it remembers only saves work: each result follows from the samples alone."""

    def __init__(self, tap: Tap, behind: bool) -> None:
        self._tap, self._behind = tap, behind
        self._look: _Look | None = None
        self.pace_s = pace_s(tap.blank)
        self._repeats = Repeats(tap)

    def at(self, tick: Tick, front: Result | None) -> Result | Job | None:
        """`front` is the result of the array that this one is compared with."""
        end = tick.end
        if not self._look or self._look.end != tick.looked:
            self._look = _Look(tick.looked, outlook_at(self._tap, tick.looked))
        outlook, seen = self._look.outlook, self._look.outlook.seen
        if self._behind and len(outlook.screening.rows) == 1:
            return self._alone(end, outlook, front) if front or tick.second else None
        if outlook.refusal or not seen:
            window = self._window(end, outlook, span_s(self._tap.blank))
            return self._refused(window, outlook, outlook.refusal or filling(outlook))
        if not tick.second and (seen.kind in ("bichromatic", "directional") or outlook.directions):
            return None
        if seen.kind == "regular":
            return self._regular(end, self._look, seen, front)
        return self._sea(end, self._look, seen, front)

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

    def _alone(self, end: int, outlook: Outlook, front: Result | None) -> Result:
        window = self._window(end, outlook, self._tap.time_s(end) - front.t_start_s if front else 0)
        return self._labelled(outlook, lone_gauge(window, front), front)

    def _regular(self, end: int, look: _Look, seen: Seen, front: Result | None) -> Result | Job:
        outlook, length_s = look.outlook, regular_span_s(self._tap.blank, seen.frequency_hz)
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
        if look.regular is None:
            then = self._window(look.end, outlook, length_s)
            look.regular = separate_regular(then, seen.frequency_hz)
        (found, fit), (earlier, earlier_fit) = look.regular, look.regular
        if end != look.end:
            found, fit = separate_regular(
                window, seen.frequency_hz, earlier if earlier_fit else None
            )
        result = self._settled(by_method(found, fit) if fit else found, outlook)
        if not (fit and result.valid):
            return self._labelled(outlook, result)
        if earlier_fit and not look.measures:
            look.measures = _measured(earlier, earlier_fit)
        return self._labelled(
            outlook, result, front, measures=look.measures or _measured(found, fit)
        )

    def _settled(self, result: Result, outlook: Outlook) -> Result:
        if result.k_r is None:
            return result
        if result.t_start_s < outlook.settled_s:
            return staging.before_reflection(result, outlook.settled_s)
        if staging.unanswered(result, outlook.sent):
            return staging.before_reflection(result)
        return result

    def _sea(self, end: int, look: _Look, seen: Seen, front: Result | None) -> Result | Job:
        outlook, length_s = look.outlook, span_s(self._tap.blank)
        whole = self._window(end, outlook, length_s)
        if flag := self._obstacle(end, whole) or (_FADING if outlook.fading else None):
            return self._refused(whole, outlook, flag)
        window = whole.between(outlook.settled_s, whole.end_s)
        if self._repeats.applies(seen) and window.samples.size:
            run, needed = self._repeats.plan(end, outlook, seen, window)
            return Job(lambda: self._labelled(outlook, run(), front), needed)
        trips_s = LEAST_TRIPS * staging.round_trip_s(self._tap.blank, seen.frequency_hz)
        least_s = min(length_s, max(LEAST_SEA_PERIODS / seen.frequency_hz, trips_s))
        least_s = {"bichromatic": length_s, "directional": 1}.get(seen.kind, least_s)
        grown_s = min(length_s, GROWN_S)
        if window.samples.shape[1] + 1 < least_s * window.rate_hz:
            return self._too_soon(
                whole, outlook, least_s if outlook.directions else max(least_s, grown_s)
            )
        if outlook.directions:
            return Job(lambda: self._labelled(outlook, separate_directional(window), front))
        if seen.kind == "bichromatic":
            return self._labelled(outlook, separate_bichromatic(window), front)
        if look.survey is None:
            then = self._window(look.end, outlook, length_s)
            look.survey = survey_irregular(then.between(outlook.settled_s, then.end_s))
        result = look.survey.result
        if end != look.end:
            times = {"t_start_s": window.start_s, "t_end_s": window.end_s}
            result = look.survey.update(window) if result.valid else result.model_copy(update=times)
        low, high = result.k_r_interval or (0, 0)
        growing = window.samples.shape[1] + 1 < grown_s * window.rate_hz
        if growing and (
            high - low > EARLY_INTERVAL or any(flag.code == "short_record" for flag in result.flags)
        ):
            return self._too_soon(whole, outlook, grown_s)
        return self._labelled(outlook, result, front)

    def _too_soon(self, whole: Window, outlook: Outlook, needed_s: float) -> Result:
        if outlook.settled_s <= whole.start_s:
            return self._refused(whole, outlook, filling(outlook))
        due_s = outlook.settled_s + needed_s
        message = f"The waves and their reflection are building up. K_r is due by {due_s:.0f} s."
        return self._refused(whole, outlook, Flag(code="transient", message=message))


def _measured(result: Result, fit: RegularFit) -> Measures:
    count = round(MEASURED_PERIODS * fit.window.rate_hz / fit.frequency_hz)
    latest = fit.window.cut(max(fit.window.samples.shape[1] - count, 0))
    return measure(result, replace(fit, window=latest))
