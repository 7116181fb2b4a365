"""The one judge of whether waves are steady enough to give a K_r."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.steady.change import Amplitudes, change_of
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag

TOLERATED_RMS, TOLERATED_SHARE = 1.8, 0.2  # as in a record's best part before a moving body
LULL_PERIODS, LEAST_LULL = 4, 0.02  # of the mean energy: the lulls between groups hold more


class Steadiness(NamedTuple):
    flags: list[Flag]
    usable: bool = True
    share: float = 0
    """By how much waves that are not steady change."""
    scatter: float = 0
    """The standard deviation of K_r from period to period."""


def not_steady(message: str) -> Flag:
    return Flag(code="transient", message=message)


def judge_window(
    window: Window, sea: SeaState, trains: Sequence[Amplitudes], coherent: bool
) -> Steadiness:
    """Whether the waves stay the same within the window.

    `coherent` says that regular trains explain the motion.
    """
    if not coherent:
        message = "The waves are not steady: a ramp or a front is passing, or they are irregular."
        return Steadiness([not_steady(message)], False)
    if sea.is_sea and _has_still_end(window, sea.frequency_hz):
        if window.sliding:
            return Steadiness([not_steady("The waves start or stop within the window.")], False)
        message = "The interval holds still water, which lowers Hm0. Choose a steady stretch."
        return Steadiness([not_steady(message)])
    if not trains:
        return Steadiness([])
    change = max(map(change_of, trains), key=lambda change: change.worst)
    # Among the many periods of a record, a few stray ones change nothing.
    if not (change.worst > 1 and (window.sliding or change.rms > 1 or change.worst > 3)):
        return Steadiness([], scatter=change.of_ratio)
    usable = not (window.sliding or change.rms > TOLERATED_RMS or change.share > TOLERATED_SHARE)
    then = ", so K_r is only their mean." if usable else ": a ramp or a front is passing."
    flag = not_steady(f"The waves change by {change.share:.0%} within the window{then}")
    return Steadiness([flag], usable, change.share, change.of_ratio)


def _has_still_end(window: Window, peak_hz: float) -> bool:
    size = max(round(LULL_PERIODS * window.rate_hz / peak_hz), 2)
    ends = np.array([window.samples[:, :size], window.samples[:, -size:]]).var(axis=2).sum(axis=1)
    return bool(ends.min() < LEAST_LULL * sum(row.var() for row in window.samples))
