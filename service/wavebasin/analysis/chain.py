"""This module takes a window of screened gauges through separating, judging and deriving."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wavebasin.analysis.derived.heights import height_interval_m
from wavebasin.analysis.gauges.judge import blame, judge_ambiguity, judge_fit, judge_sense
from wavebasin.analysis.methods.base import NO_CHANCE, Chance, Inseparable, Separation, Unsuited
from wavebasin.analysis.methods.registry import Choice, choose
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.steady.judge import (
    judge_arrival,
    judge_interval,
    judge_round_trip,
    judge_window,
)
from wavebasin.analysis.steady.passage import Passage
from wavebasin.analysis.steady.round_trip import Past, RoundTrip
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, GaugeState, Result

BUFFER_SIZE = 1024  # NumPy copies rows that are shorter than its buffer before it broadcasts


@dataclass(frozen=True)
class WindowAnalysis:
    result: Result
    separation: Separation | None = None
    """This and the later fields are set only if the waves are steady and fit the gauges."""
    blamed: list[Flag] = field(default_factory=list)
    trip: RoundTrip | Passage | None = None
    details: dict[str, Any] = field(default_factory=dict)
    chance: Chance = NO_CHANCE
    unsuited: list[Flag] | None = None
    """Set if the waves do not suit the method. It holds remarks for the next method's result."""


@dataclass(frozen=True)
class Question:
    """This holds what is known before a window is separated."""

    sea: SeaState
    choice: Choice | None = None
    past: Past | None = None
    """The samples before the window. If None, the waves are taken to have run all along."""
    by_hand: bool = False
    """Someone chose this interval, so it keeps its K_r even before the reflection has set in."""


def analyze_window(
    window: Window, asked: Question, earlier: WindowAnalysis | None = None
) -> WindowAnalysis:
    """Analyse one window, and fit it again without any gauge that is blamed.

    `earlier` is the analysis of a moment ago. Its findings on the gauges and on the round trip
    change slowly, so they are reused unless the fit has become worse.
    """
    choice, found = asked.choice or choose(window, asked.sea), None
    if earlier and earlier.separation:
        found = _Attempt(window, asked, choice, earlier.blamed, earlier).run()
        if found:
            return found
    with np.errstate():  # leaving it restores the buffer size
        np.setbufsize(BUFFER_SIZE)
        blamed: list[Flag] = []
        while found is None:
            found = _Attempt(window, asked, choice, blamed).run()
    if found.unsuited is not None and choice.instead:
        instead = choice.instead.remarking(found.unsuited)
        return analyze_window(window, replace(asked, choice=instead))
    return found


class _Attempt:
    """One try, without the gauges that have been blamed so far."""

    def __init__(
        self,
        window: Window,
        asked: Question,
        choice: Choice,
        blamed: list[Flag],
        earlier: WindowAnalysis | None = None,
    ) -> None:
        self._window, self._asked, self._choice = window, asked, choice
        self._blamed, self._earlier = blamed, earlier
        self._out = [flag.gauge for flag in blamed if flag.gauge]
        states = [GaugeState(name=name, health="suspect", used=False) for name in self._out]
        self._fields: dict[str, Any] = {
            "waves": asked.sea.kind,
            "method": choice.name,
            "gauges": states,
        }
        self._remarks = [*blamed, *choice.flags]

    def run(self) -> WindowAnalysis | None:
        """Return None if another gauge gets blamed, or if the fit is worse than the earlier one."""
        try:
            return self._judged(self._asked.sea, self._earlier)
        except Inseparable as error:
            unsuited = error.remarks if isinstance(error, Unsuited) else None
            return WindowAnalysis(self._refused(error.flags, **error.labels), unsuited=unsuited)

    def _refused(self, reasons: list[Flag], **fields: Any) -> Result:
        return self._window.result(flags=[*reasons, *self._remarks], **self._fields | fields)

    def _judged(self, sea: SeaState, earlier: WindowAnalysis | None) -> WindowAnalysis | None:
        window = self._window.without(self._out) if self._out else self._window
        found = earlier.separation.again(window) if earlier and earlier.separation else None
        found = found or self._choice.method.separate(window, sea, self._choice.name)
        arrival = judge_arrival(window, found.arrival)
        if not arrival.usable:
            return WindowAnalysis(self._refused(arrival.flags))
        self._fields |= found.labels

        steadiness = judge_window(found.window, sea, found.trains, found.coherent)
        if not steadiness.usable:
            heights = found.latest_heights() if window.sliding else {}
            return WindowAnalysis(self._refused(steadiness.flags, **heights))
        self._remarks += [*arrival.flags, *steadiness.flags, *found.flags]

        doubts: list[Flag] = []
        if earlier and earlier.separation:
            if found.residual > 1.2 * earlier.separation.residual + 0.002:
                return None
        else:
            doubts, usable = blame(found, steadiness.share, bool(self._out))
            if any(flag.gauge for flag in doubts):
                self._blamed += doubts
                return None
            if not usable:
                return WindowAnalysis(self._refused(doubts))
        self._remarks += doubts
        misfit, usable = judge_fit(found)
        if not usable:
            return WindowAnalysis(self._refused(misfit))
        self._remarks += misfit

        past = self._asked.past or Past(window)
        if not (trip := earlier.trip if earlier else None):
            trip = found.round_trip(replace(past, window=past.window.without(self._out)), sea)
        self._fields["reflector_x_m"] = trip.reflector_x_m
        result, details, chance = self._valued(found, past, trip, steadiness.scatter)
        return WindowAnalysis(result, found, [*self._blamed, *doubts], trip, details, chance)

    def _valued(
        self, found: Separation, past: Past, trip: RoundTrip | Passage, scatter: float
    ) -> tuple[Result, dict[str, Any], Chance]:
        sea, values = self._asked.sea, {}
        ambiguous, usable = judge_ambiguity(found.window, found.ambiguity())
        if not usable:
            return self._refused(ambiguous), {}, NO_CHANCE
        if (k_r := found.k_r) is None:
            values = found.values(scatter)
            k_r = values.get("k_r") or 0
        settled = judge_round_trip(found.window, sea, trip, past, k_r)
        if not (settled.usable or self._asked.by_hand):
            return self._without_k_r(settled.flags, found, values), {}, NO_CHANCE
        if backward := judge_sense(found, k_r):
            return self._refused([backward]), {}, NO_CHANCE
        values = values or found.values(math.hypot(scatter, settled.scatter))
        if wide := judge_interval(found.window, sea, values.get("k_r_interval") or (0, 0)):
            return self._without_k_r([wide], found, values), {}, NO_CHANCE
        if settled.factor != 1:
            ends = [end * settled.factor for end in values["k_r_interval"]]
            values |= {"k_r": values["k_r"] * settled.factor, "k_r_interval": ends}
        flags = [*self._remarks, *settled.flags, *ambiguous, *values.pop("flags", ())]
        result = self._window.result(valid=True, flags=flags, **self._fields | values)
        details = (self._earlier and self._earlier.details) or found.details(result)
        chance = found.chance(result)
        interval = {"height_interval_m": height_interval_m(result, found.window, chance.height)}
        return result.model_copy(update=details | interval), details, chance

    def _without_k_r(self, why: list[Flag], found: Separation, values: dict[str, Any]) -> Result:
        """Return a result with heights but no K_r. A sea's reflected height is then as measured."""
        try:
            values = values or found.values(0)
        except Inseparable:
            return self._refused(why, **found.latest_heights())
        void = ("flags", "k_r", "k_r_interval", "phase_lag_deg", "spectrum", "directional")
        kept = {name: value for name, value in values.items() if name not in void}
        result = self._refused(
            why, **kept | (found.latest_heights() if self._asked.sea.is_sea else {})
        )
        interval = height_interval_m(result, found.window, found.chance(result).height)
        return result.model_copy(update={"height_interval_m": interval})
