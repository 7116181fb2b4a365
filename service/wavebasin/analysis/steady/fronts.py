"""This module places a window among the predicted wave fronts (Bonnefoy 2010).

Times count from the paddle's start.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from wavebasin.analysis.steady.activity import RAMP_PERIODS, WaveTrain
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Front
from wavebasin.model.result import Result, Stage
from wavebasin.waves import fronts as theory
from wavebasin.waves.dispersion import group_velocity

REPEAT_REACH = 2.2  # a sea only repeats once these have arrived too
UNKNOWN_DISTANCE_M = 50.0  # behind the array: few flumes are longer
_FREQUENCY_STEP = 5e-3  # it moves a front by half a percent
_STAGES: tuple[Stage, ...] = ("before waves", "incident only", "reflected", "re-reflected")


@dataclass(frozen=True)
class FrontArrivals:
    fronts: tuple[Front, ...]
    passages_s: tuple[tuple[float, float], ...]
    """When each linear front reaches the array, and when it has cleared it."""

    def stage(self, start_s: float, end_s: float, valid: bool) -> Stage | None:
        """Name the window's stage.

        A valid window is never said to be at a front, because the waves that the paddle sends back
        may be faint.
        """
        if any(begin < end_s and start_s < clear for begin, clear in self.passages_s[:3]):
            again = len(self.passages_s) > 1 and valid
            return "reflected" if again else "front"
        passed = sum(clear <= start_s for _, clear in self.passages_s[:3])
        return None if passed and len(self.passages_s) == 1 else _STAGES[passed]


def front_arrivals(
    window: Window, frequency_hz: float, reach: float = 1, reflector_x_m: float | None = None
) -> FrontArrivals:
    """Predict the fronts. One has cleared when waves of `reach` times the frequency have passed."""
    x_m, site = tuple(gauge.x_m for gauge in window.gauges), window.site
    length_m = reflector_x_m or site.length_m
    return _front_arrivals(_held_hz(window, frequency_hz), reach, site.depth_m, length_m, x_m)


def _held_hz(window: Window, frequency_hz: float) -> float:
    """A measured frequency is rounded, so that the markers of the fronts hold still."""
    if frequency_hz == window.peak_hz:
        return frequency_hz
    return math.exp(round(math.log(frequency_hz) / _FREQUENCY_STEP) * _FREQUENCY_STEP)


@lru_cache(maxsize=256)
def _front_arrivals(
    f: float, reach: float, depth_m: float, length_m: float | None, x_m: tuple[float, ...]
) -> FrontArrivals:
    ends_m, middle_m = np.maximum([min(x_m), max(x_m)], 0), max(float(np.mean(x_m)), 0)
    passages = []
    for number in range(3 if length_m else 1):
        near_m, far_m = np.sort(theory.path_length(number, ends_m, length_m or 0))
        begin_s = near_m / group_velocity(f, depth_m) - theory.front_width(f, depth_m, near_m)
        clear_s = far_m / group_velocity(reach * f, depth_m)
        passages.append((float(begin_s), float(clear_s + theory.settling_time(f, depth_m, far_m))))
    count = None if length_m else 1
    linear_s = theory.arrival_times(f, depth_m, middle_m, length_m or 0)[:count].tolist()
    free_s = theory.free_arrival_times(f, depth_m, middle_m, length_m or 0)[:count].tolist()
    fronts = [
        Front(name=name, harmonic=1, t_s=t_s)
        for name, t_s in zip(theory.FRONT_NAMES, linear_s, strict=False)
    ]
    if reach == 1:
        fronts += [
            Front(name=name, harmonic=2, t_s=t_s)
            for name, t_s in zip(theory.FREE_FRONT_NAMES, free_s, strict=False)
        ]
    return FrontArrivals(tuple(sorted(fronts, key=lambda front: front.t_s)), tuple(passages))


def farthest_x_m(window: Window) -> float:
    """Return where the reflector is taken to stand until the waves show otherwise."""
    return window.site.length_m or max(gauge.x_m for gauge in window.gauges) + UNKNOWN_DISTANCE_M


def trip_s_per_m(window: Window, frequency_hz: float) -> float:
    """Return the time to the reflector and back, for each metre that it lies behind the array."""
    return _trip_s_per_m(_held_hz(window, frequency_hz), window.site.depth_m)


@lru_cache(maxsize=256)
def _trip_s_per_m(frequency_hz: float, depth_m: float) -> float:
    return 2 / float(group_velocity(frequency_hz, depth_m))


def started_s(window: Window, frequency_hz: float, train: WaveTrain | None = None) -> float:
    """Return when the paddle started, by time zero or a train's arrival, or -inf if unknown.

    Without a gate a run's paddle is taken to start at time zero, which is only cautious if it was
    running already: until the fronts have passed, the last run's waves may be there.
    """
    table = front_arrivals(window, frequency_hz)
    lead_s = table.fronts[0].t_s
    by_zero_s = -lead_s * window.waves_arrived_at_zero if window.in_run else -math.inf
    if not (train and train.began):
        return by_zero_s
    on_time = train.start_s < table.passages_s[0][1] + RAMP_PERIODS / frequency_hz
    return (
        0 if window.paddle_started_at_zero and on_time else max(train.start_s - lead_s, by_zero_s)
    )


def cleared_s(
    window: Window, frequency_hz: float, reach: float = 1, reflector_x_m: float | None = None
) -> float:
    """Return how long after the paddle's start a front has cleared the array.

    The front is the one reflected at `reflector_x_m`, or else the incident one.
    """
    return front_arrivals(window, frequency_hz, reach, reflector_x_m).passages_s[
        bool(reflector_x_m)
    ][1]


def labels(result: Result, table: FrontArrivals) -> dict[str, Any]:
    return {
        "stage": table.stage(result.t_start_s, result.t_end_s, result.valid),
        "fronts": table.fronts,
    }
