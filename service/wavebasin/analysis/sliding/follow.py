"""This module analyses the sliding windows of one array."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from wavebasin.analysis.chain import Question, WindowAnalysis, analyze_window
from wavebasin.analysis.derived.so_far import RunningMean
from wavebasin.analysis.derived.transmission import lone_gauge, with_k_t
from wavebasin.analysis.methods.registry import Choice
from wavebasin.analysis.methods.spread.method import SpreadMethod
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.sliding.history import ArrayHistory
from wavebasin.analysis.sliding.lengths import SPARE, pace_s
from wavebasin.analysis.sliding.repeats import Repeats
from wavebasin.analysis.sliding.spread import LongWindow
from wavebasin.analysis.sliding.state import ArrayState, state_at
from wavebasin.analysis.steady.fronts import front_arrivals, labels
from wavebasin.analysis.steady.judge import filling, too_soon
from wavebasin.analysis.window import LEAST_SAMPLES, MISSING_SAMPLES, Window
from wavebasin.model.result import Flag, Result

log = logging.getLogger(__name__)
_Found = TypeVar("_Found")
_GAP = Flag(code="gap", message=MISSING_SAMPLES)
_INCIDENT = "a_incident_m", "h_incident_m", "h_crest_trough_m", "hm0_incident_m"
_REFLECTED = "a_reflected_m", "h_reflected_m", "hm0_reflected_m"


@dataclass(frozen=True)
class SlowAnalysis:
    """This is a slow analysis. It holds its own samples, so it can run on another thread."""

    run: Callable[[], Result]
    needed: bool = False
    """It must not be dropped when the analysis falls behind."""


class Tick(NamedTuple):
    end: int
    """The block that ends the window."""
    looked: int
    """The block that ends the latest window to get the full analysis."""
    second: bool
    """It ends a whole second, as the windows of the slow methods do."""


@dataclass
class _Look:
    """What is worked out only at the slow pace, and only when it is first needed."""

    end: int
    state: ArrayState
    analysis: WindowAnalysis | None = None
    long: LongWindow | None = None


class ArrayFollower:
    """This gives one array's live results.

    Apart from `so_far`, what it remembers only saves work: results follow from the samples.
    """

    def __init__(self, history: ArrayHistory, behind: bool, so_far: RunningMean) -> None:
        self._history, self._behind, self._so_far = history, behind, so_far
        self._look: _Look | None = None
        self.pace_s = pace_s(history.template)
        self._logged: set[str] = set()
        self._repeats = Repeats(history)

    def at(self, tick: Tick, front: Result | None) -> Result | SlowAnalysis | None:
        """Analyse the window of this tick. `front` is the result of the array before the model."""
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
        if not self._look or self._look.end != tick.looked:
            self._look = _Look(tick.looked, state_at(self._history, tick.looked))
        look, end, state = self._look, tick.end, self._look.state

        def labelled(found: Result | WindowAnalysis) -> Result:
            return self._labelled(
                state, found if isinstance(found, WindowAnalysis) else WindowAnalysis(found), front
            )

        if self._behind and len(state.screening.rows) == 1:
            since_s = front.t_start_s if front else math.inf
            window = self._window(end, state, max(self._history.time_s(end) - since_s, 0))
            return labelled(lone_gauge(window, front)) if front or tick.second else None
        asked, whole = state.asked, self._window(end, state, state.length_s)
        if not (asked and asked.choice):
            return labelled(whole.result(flags=[state.refusal], waves=whole.kind))
        method, sea = asked.choice.method, asked.sea
        if method.every_second and not tick.second:
            return None
        if sea.is_transient:  # what has passed does not change between looks
            then = self._window(look.end, state, state.length_s)
            look.analysis = look.analysis or analyze_window(then, asked)
            return labelled(look.analysis.result.model_copy(update={"t_end_s": whole.end_s}))
        if np.isnan(whole.samples.sum()):
            return labelled(whole.result(flags=[_GAP], waves=sea.kind))
        window = whole.between(state.since_s, math.inf) if sea.is_sea else whole
        if method.directional and sea.is_sea and window.samples.size:
            run, needed = self._directional_sea(look, end, asked, asked.choice, window)
            return SlowAnalysis(lambda: labelled(run()), needed)
        if method.directional:
            return SlowAnalysis(lambda: labelled(_grown(window, state, asked)))
        if method.every_second:
            return labelled(_grown(window, state, asked))
        if look.analysis is None:
            then = self._window(look.end, state, state.length_s).between(state.since_s, math.inf)
            look.analysis = _grown(then, state, asked)
        if end == look.end:
            return labelled(look.analysis)
        slid = _slid(look.analysis, window, sea)
        return labelled(slid or _grown(window, state, asked, look.analysis))

    def _directional_sea(
        self, look: _Look, end: int, asked: Question, choice: Choice, window: Window
    ) -> tuple[Callable[[], WindowAnalysis], bool]:
        """Return the sea's analysis as a function, and whether it is `SlowAnalysis.needed`."""
        look.long = look.long or LongWindow(self._history, look.end, look.state, asked)
        if isinstance(choice.method, SpreadMethod):
            return partial(look.long.analysis, choice, window.end_s), False
        alone = replace(asked, choice=choice._replace(instead=None))
        first: Callable[[], WindowAnalysis] = partial(_grown, window, look.state, alone)
        needed = False
        if asked.sea.is_spread:
            first, needed = self._repeats.plan(end, look.state, alone, window)
        return partial(look.long.unless_suited, first, choice.instead, window.end_s), needed

    def _window(self, end: int, state: ArrayState, seconds: float) -> Window:
        return self._history.window(end, seconds, state.first).only(state.screening.rows)

    def _labelled(self, state: ArrayState, found: WindowAnalysis, front: Result | None) -> Result:
        template, result = self._history.template, found.result
        fields: dict[str, object] = {}
        if template.run_id:
            fields["so_far"] = self._so_far.add(result, found.chance)
        sea = state.asked.sea if state.asked else None
        if not sea and template.kind and template.peak_hz:
            sea = SeaState(template.kind, template.peak_hz)
        if sea and template.paddle_started_at_zero and not sea.is_transient:
            fields |= labels(result, front_arrivals(template, sea.frequency_hz, sea.reach))
        return with_k_t(state.screening.label(result, **fields), front, self._history.basin)


def _grown(
    window: Window, state: ArrayState, asked: Question, earlier: WindowAnalysis | None = None
) -> WindowAnalysis:
    """Analyse a window that may not be full yet.

    A sea then gets a K_r, and regular waves only their heights.
    """
    full = window.samples.shape[1] + 1 >= state.length_s / SPARE * window.rate_hz
    if full:
        return analyze_window(window, asked, earlier)
    found = analyze_window(window, asked) if window.samples.shape[1] >= LEAST_SAMPLES else None
    result = found.result if found else window.result(waves=asked.sea.kind)
    if (
        found
        and asked.sea.is_sea
        and not (result.flags and result.flags[0].code == "short_record" and not result.valid)
    ):
        return found
    waiting = too_soon() if state.since_s > window.start_s - 1 else filling(state.after_gap)
    heights = result.model_dump(include={"h_incident_m", "h_reflected_m"})
    return WindowAnalysis(window.result(flags=[waiting], waves=asked.sea.kind, **heights))


def _slid(found: WindowAnalysis, later: Window, sea: SeaState) -> WindowAnalysis | None:
    """The look's result, moved on to a later window. None if that needs a fit of its own."""
    result, end_s = found.result, later.end_s
    start_s = later.start_s if sea.is_sea else end_s - (result.t_end_s - result.t_start_s)
    fields: dict[str, Any] = {"t_start_s": max(start_s, result.t_start_s), "t_end_s": end_s}
    if found.blamed:
        later = later.without([flag.gauge for flag in found.blamed])
    drift = found.separation.drift(later) if found.separation and result.valid else None
    if drift and result.k_r and result.k_r_interval:
        (low, high), k_r, factor = result.k_r_interval, max(result.k_r + drift[0], 0), drift[1]
        shift = k_r - result.k_r
        fields |= {"k_r": k_r, "k_r_interval": (max(low + shift, 0) * (low > 0), high + shift)}
        for names, times in (_INCIDENT, factor), (_REFLECTED, factor * k_r / result.k_r):
            fields |= {name: m * times for name in names if (m := getattr(result, name))}
        if ends := result.height_interval_m:
            fields["height_interval_m"] = ends[0] * factor, ends[1] * factor
    elif not sea.is_sea:
        return None
    return WindowAnalysis(result.model_copy(update=fields), chance=found.chance)
