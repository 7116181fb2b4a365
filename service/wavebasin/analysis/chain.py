"""The one way of a window whose gauges are screened: separate it, judge it, derive the rest."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wavebasin.analysis.gauges.judge import Verdict, blame, judge_fit
from wavebasin.analysis.methods.base import Inseparable, Separation
from wavebasin.analysis.methods.registry import Choice, choose
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.steady.judge import judge_window
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, GaugeState, Result

BUFFER_SIZE = 1024  # NumPy copies rows that are shorter than its buffer before it broadcasts


@dataclass(frozen=True)
class WindowAnalysis:
    result: Result
    separation: Separation | None = None
    """That of a valid result."""
    blamed: list[Flag] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)


def analyze_window(
    window: Window,
    sea: SeaState,
    choice: Choice | None = None,
    earlier: WindowAnalysis | None = None,
) -> WindowAnalysis:
    """`earlier` is that of a moment ago. Its blame and details stand while the fit is no worse."""
    choice, found = choice or choose(window, sea), None
    with np.errstate():  # which restores the size
        np.setbufsize(BUFFER_SIZE)
        if earlier and earlier.separation:
            found = _attempt(window, sea, choice, earlier.blamed, earlier)
        blamed: list[Flag] = []
        while found is None:
            found = _attempt(window, sea, choice, blamed)
    return found


def _attempt(
    window: Window,
    sea: SeaState,
    choice: Choice,
    blamed: list[Flag],
    earlier: WindowAnalysis | None = None,
) -> WindowAnalysis | None:
    """None if a gauge is added to `blamed`, or the fit is worse than the `earlier` one."""
    out = [flag.gauge for flag in blamed if flag.gauge]
    states = [GaugeState(name=name, health="suspect", used=False) for name in out]
    fields: dict[str, Any] = {"waves": sea.kind, "method": choice.name, "gauges": states}
    remarks = [*blamed, *choice.flags]

    def refused(reasons: list[Flag]) -> WindowAnalysis:
        return WindowAnalysis(window.result(flags=[*reasons, *remarks], **fields))

    try:
        found = choice.method.separate(window.without(out) if out else window, sea, choice.name)
        fields |= found.labels
        steadiness = judge_window(found.window, sea, found.trains, found.coherent)
        if not steadiness.usable:
            return refused(steadiness.flags)
        remarks += [*steadiness.flags, *found.flags]
        if earlier and earlier.separation:
            if found.residual > 1.2 * earlier.separation.residual + 0.002:
                return None
            suspected = Verdict([], True)
        else:
            suspected = blame(found, steadiness.share, bool(out))
            if any(flag.gauge for flag in suspected.flags):
                blamed += suspected.flags
                return None
        if not suspected.usable:
            return refused(suspected.flags)
        remarks += suspected.flags
        verdict = judge_fit(found, found.k_r)
        if not verdict.usable:
            return refused(verdict.flags)
        remarks += verdict.flags
        values = found.values(steadiness.scatter)
    except Inseparable as error:
        fields |= error.labels
        return refused(error.flags)
    flags = [*remarks, *values.pop("flags", ())]
    result = window.result(valid=True, flags=flags, **fields | values)
    details = earlier.details if earlier else found.details(result)
    return WindowAnalysis(
        result.model_copy(update=details), found, [*blamed, *suspected.flags], details
    )
