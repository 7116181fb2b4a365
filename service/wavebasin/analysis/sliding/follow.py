"""The sliding windows of one array."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from wavebasin.analysis.chain import WindowAnalysis, analyze_window
from wavebasin.analysis.derived.transmission import lone_gauge, with_k_t
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.sliding.history import ArrayHistory
from wavebasin.analysis.sliding.lengths import SPARE, pace_s, regular_span_s, span_s
from wavebasin.analysis.sliding.repeats import Repeats
from wavebasin.analysis.sliding.state import ArrayState, filling, state_at
from wavebasin.analysis.steady import fronts as staging
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, Result

log = logging.getLogger(__name__)
_Found = TypeVar("_Found")

LEAST_SEA_PERIODS = 25  # a sea's window grows from this to its full length
LEAST_TRIPS = 2.5  # to the reflector and back, so that it holds the same groups both ways
EARLY_INTERVAL, GROWN_S = 0.05, 64  # the widest interval of a result from a shorter window
_GAP = Flag(code="gap", message="Samples are missing in the window.")
_STOPPED = Flag(code="transient", message="The wavemaker has stopped.")
_FADING = Flag(code="transient", message="The waves are dying away.")


@dataclass(frozen=True)
class SlowAnalysis:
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
    state: ArrayState
    analysis: WindowAnalysis | None = None


class ArrayFollower:
    """What it remembers only saves work: each result follows from the samples alone."""

    def __init__(self, history: ArrayHistory, behind: bool) -> None:
        self._history, self._behind = history, behind
        self._look: _Look | None = None
        self.pace_s = pace_s(history.template)
        self._span_s = span_s(history.template.settings, history.template.trains_hz)
        self._logged: set[str] = set()
        self._repeats = Repeats(history)

    def at(self, tick: Tick, front: Result | None) -> Result | SlowAnalysis | None:
        """`front` is the result of the array that this one is compared with."""
        found = self._contained(tick, lambda: self._at(tick, front))
        if isinstance(found, SlowAnalysis):
            return replace(found, run=partial(self._contained, tick, found.run))
        return found

    def _contained(self, tick: Tick, work: Callable[[], _Found]) -> _Found | Result:
        """A fault in one array's analysis must not cost the other arrays their results."""
        try:
            return work()
        except Exception as error:
            template, name = self._history.template, type(error).__name__
            if name not in self._logged:
                self._logged.add(name)
                log.exception("The analysis of array %s failed.", template.array)
            self._look, end_s = None, self._history.time_s(tick.end)
            message = f"The analysis failed with {name}: {error!s:.200}. The samples are kept."
            return template.refusal("analysis_failed", message, t_start_s=end_s, t_end_s=end_s)

    def _at(self, tick: Tick, front: Result | None) -> Result | SlowAnalysis | None:
        end = tick.end
        if not self._look or self._look.end != tick.looked:
            self._look = _Look(tick.looked, state_at(self._history, tick.looked))
        state, sea = self._look.state, self._look.state.sea
        if self._behind and len(state.screening.rows) == 1:
            return self._alone(end, state, front) if front or tick.second else None
        if state.refusal or not sea:
            window = self._window(end, state, self._span_s)
            return self._refused(window, state, state.refusal or filling(state))
        if not tick.second and state.choice and state.choice.method.every_second:
            return None
        if sea.is_regular:
            return self._regular(end, self._look, sea, front)
        return self._sea(end, self._look, sea, front)

    def _window(self, end: int, state: ArrayState, seconds: float) -> Window:
        return self._history.window(end, seconds, state.first).only(state.screening.rows)

    def _labelled(
        self, state: ArrayState, result: Result, front: Result | None = None, **fields: object
    ) -> Result:
        sea, window = state.sea, self._history.template
        frequency_hz = sea.frequency_hz if sea else window.peak_hz
        if window.paddle_started_at_zero and frequency_hz:
            reach = (sea or SeaState(window.kind or "regular", frequency_hz)).reach
            fields |= staging.labels(result, staging.front_arrivals(window, frequency_hz, reach))
        return with_k_t(state.screening.label(result, **fields), front)

    def _refused(self, window: Window, state: ArrayState, flag: Flag) -> Result:
        kind = state.sea.kind if state.sea else window.kind
        return self._labelled(state, window.result(flags=[flag], waves=kind))

    def _obstacle(self, end: int, window: Window) -> Flag | None:
        if np.isnan(window.samples.sum()):
            return _GAP
        return _STOPPED if self._history.paddle_stopped(end) else None

    def _alone(self, end: int, state: ArrayState, front: Result | None) -> Result:
        window = self._window(
            end, state, self._history.time_s(end) - front.t_start_s if front else 0
        )
        return self._labelled(state, lone_gauge(window, front), front)

    def _regular(
        self, end: int, look: _Look, sea: SeaState, front: Result | None
    ) -> Result | SlowAnalysis:
        state, length_s = look.state, regular_span_s(self._history.template, sea.frequency_hz)
        window = self._window(end, state, length_s)
        if flag := self._obstacle(end, window):
            return self._refused(window, state, flag)
        if window.samples.shape[1] + 1 < length_s / SPARE * window.rate_hz:
            return self._refused(window, state, filling(state))
        if state.choice and state.choice.method.directional:
            return SlowAnalysis(
                lambda: self._labelled(
                    state,
                    self._settled(analyze_window(window, sea, state.choice).result, state),
                    front,
                )
            )
        if look.analysis is None:
            look.analysis = analyze_window(
                self._window(look.end, state, length_s), sea, state.choice
            )
        found = look.analysis
        if end != look.end:
            found = analyze_window(window, sea, state.choice, found)
        return self._labelled(state, self._settled(found.result, state), front)

    def _settled(self, result: Result, state: ArrayState) -> Result:
        if result.k_r is None:
            return result
        if result.t_start_s < state.settled_s:
            return staging.before_reflection(result, state.settled_s)
        if staging.unanswered(result, state.sent):
            return staging.before_reflection(result)
        return result

    def _sea(
        self, end: int, look: _Look, sea: SeaState, front: Result | None
    ) -> Result | SlowAnalysis:
        state, length_s = look.state, self._span_s
        whole = self._window(end, state, length_s)
        directions = state.choice and state.choice.method.directional
        if flag := self._obstacle(end, whole) or (_FADING if state.fading else None):
            return self._refused(whole, state, flag)
        window = whole.between(state.settled_s, whole.end_s)
        if self._repeats.applies(sea) and window.samples.size:
            run, needed = self._repeats.plan(end, state, sea, window)
            return SlowAnalysis(lambda: self._labelled(state, run(), front), needed)
        trips_s = LEAST_TRIPS * staging.round_trip_s(self._history.template, sea.frequency_hz)
        least_s = min(length_s, max(LEAST_SEA_PERIODS / sea.frequency_hz, trips_s))
        least_s = {"bichromatic": length_s, "directional": 1}.get(sea.kind, least_s)
        grown_s = min(length_s, GROWN_S)
        if window.samples.shape[1] + 1 < least_s * window.rate_hz:
            return self._too_soon(whole, state, least_s if directions else max(least_s, grown_s))
        if directions:
            return SlowAnalysis(
                lambda: self._labelled(
                    state, analyze_window(window, sea, state.choice).result, front
                )
            )
        if not sea.is_sea:
            return self._labelled(state, analyze_window(window, sea, state.choice).result, front)
        if look.analysis is None:
            then = self._window(look.end, state, length_s)
            look.analysis = analyze_window(
                then.between(state.settled_s, then.end_s), sea, state.choice
            )
        result = look.analysis.result
        if end != look.end and look.analysis.separation:
            moved = look.analysis.separation.moved_to(window, result)
            result = moved or analyze_window(window, sea, state.choice).result
        elif end != look.end:
            result = result.model_copy(
                update={"t_start_s": window.start_s, "t_end_s": window.end_s}
            )
        low, high = result.k_r_interval or (0, 0)
        growing = window.samples.shape[1] + 1 < grown_s * window.rate_hz
        if growing and (
            high - low > EARLY_INTERVAL or any(flag.code == "short_record" for flag in result.flags)
        ):
            return self._too_soon(whole, state, grown_s)
        return self._labelled(state, result, front)

    def _too_soon(self, whole: Window, state: ArrayState, needed_s: float) -> Result:
        if state.settled_s <= whole.start_s:
            return self._refused(whole, state, filling(state))
        due_s = state.settled_s + needed_s
        message = f"The waves and their reflection are building up. K_r is due by {due_s:.0f} s."
        return self._refused(whole, state, Flag(code="transient", message=message))
