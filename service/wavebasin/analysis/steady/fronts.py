"""What the predicted fronts say of a window (Bonnefoy 2010), timed from the paddle's start."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from wavebasin.analysis.steady.activity import WaveTrain
from wavebasin.analysis.steady.change import SENT_CHANGE
from wavebasin.analysis.steady.judge import not_steady
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Front
from wavebasin.model.result import Result, Stage
from wavebasin.waves import fronts as theory
from wavebasin.waves.dispersion import group_velocity

REPEAT_REACH = 2.2  # a sea only repeats once these have arrived too
HARMLESS_K_R = 0.003
_FREQUENCY_STEP = 5e-3
_STAGES: tuple[Stage, ...] = ("before waves", "incident only", "reflected", "re-reflected")


@dataclass(frozen=True)
class FrontArrivals:
    fronts: tuple[Front, ...]
    passages_s: tuple[tuple[float, float], ...]
    """When each linear front reaches the array, and when it has cleared it."""

    @property
    def settled_s(self) -> float:
        """When the reflected waves have set in; without a known reflector, the incident ones."""
        return self.passages_s[:2][-1][1]

    def stage(self, start_s: float, end_s: float, valid: bool) -> Stage | None:
        """A valid window is never at a front: waves that the paddle sends back may be faint."""
        if any(begin < end_s and start_s < clear for begin, clear in self.passages_s[:3]):
            again = len(self.passages_s) > 1 and valid
            return "reflected" if again else "front"
        passed = sum(clear <= start_s for _, clear in self.passages_s[:3])
        return None if passed and len(self.passages_s) == 1 else _STAGES[passed]


def front_arrivals(window: Window, frequency_hz: float, reach: float = 1) -> FrontArrivals:
    """Fronts have cleared once waves of `reach` times the frequency have passed."""
    x_m = tuple(gauge.x_m for gauge in window.gauges)
    if frequency_hz != window.peak_hz:  # so that the markers hold still
        frequency_hz = math.exp(round(math.log(frequency_hz) / _FREQUENCY_STEP) * _FREQUENCY_STEP)
    return _front_arrivals(frequency_hz, reach, window.site.depth_m, window.site.length_m, x_m)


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


def round_trip_s(window: Window, frequency_hz: float) -> float:
    """From the array to the reflector and back; 0 if that is not placed."""
    linear = [
        front.t_s for front in front_arrivals(window, frequency_hz).fronts if front.harmonic == 1
    ]
    return linear[1] - linear[0] if len(linear) > 1 else 0


def cleared_s(window: Window, frequency_hz: float, reach: float = 1) -> tuple[float, float]:
    """The soonest that a run's incident front has cleared the array, and that its waves are set.

    Until then the last run's waves may be passing, however steady they look. Without a gate the
    paddle is taken to start at time zero, which is only cautious if it was running already.
    """
    if not window.in_run:
        return -math.inf, -math.inf
    table = front_arrivals(window, frequency_hz, reach)
    lead_s = table.fronts[0].t_s if window.waves_arrived_at_zero else 0
    return table.passages_s[0][1] - lead_s, table.settled_s - lead_s


def settled_s(window: Window, train: WaveTrain, frequency_hz: float, reach: float) -> float:
    """When the waves of a train have set in, by time zero or else by their own arrival."""
    table = front_arrivals(window, frequency_hz, reach)
    arrived_s = train.start_s + table.settled_s - table.fronts[0].t_s
    if window.paddle_started_at_zero:
        late = train.began and train.start_s > table.passages_s[0][1] + 3 / frequency_hz
        return arrived_s if late else max(table.settled_s, train.start_s)
    soonest_s = cleared_s(window, frequency_hz, reach)[1]
    return max(arrived_s if train.began else train.start_s, soonest_s)


def labels(result: Result, table: FrontArrivals) -> dict[str, Any]:
    return {
        "stage": table.stage(result.t_start_s, result.t_end_s, result.valid),
        "fronts": table.fronts,
    }


def unanswered(result: Result, sent: float) -> bool:
    """Whether the waves that come back were sent at another height: `sent` times the present.

    K_r is off by as much as the two differ.
    """
    off = abs(sent - 1)
    return off > SENT_CHANGE and (off > 0.5 or off * (result.k_r or 0) > HARMLESS_K_R)


def before_reflection(result: Result, due_s: float | None = None) -> Result:
    """A result from before the reflected waves had set in keeps its heights, but has no K_r."""
    message = "The reflection of the present waves has not reached the array yet."
    if due_s is not None:
        message = f"K_r needs a window from {due_s:.0f} s on, when the reflected waves have set in."
    flags = [not_steady(message), *result.flags]
    void = dict.fromkeys(("k_r", "k_r_interval", "phase_lag_deg", "measures", "spectrum"))
    return result.model_copy(update={"valid": False, "flags": flags} | void)
