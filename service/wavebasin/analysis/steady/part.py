"""This module proposes the parts of a record to analyse when nobody has chosen one."""

from collections.abc import Iterator

import numpy as np

from wavebasin.analysis.array.propagation import propagation_of
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.periods import resolves, tune_periods
from wavebasin.analysis.steady.activity import RAMP_PERIODS, WaveTrain
from wavebasin.analysis.steady.change import LEAST_PERIODS, pair_by_period, plateaus
from wavebasin.analysis.steady.fronts import REPEAT_REACH, cleared_s, farthest_x_m, started_s
from wavebasin.analysis.window import Window

LEAST_RUN_PERIODS = 3  # after the reflected front, when time zero says where that is

Span = tuple[float, float]


def steady_parts(window: Window, sea: SeaState, train: WaveTrain, carried: bool) -> Iterator[Span]:
    """Return the parts to try within one train of waves, the likeliest first.

    `carried` says that the method sets a sea's reflection against the waves that caused it.
    """
    f, length_m = sea.frequency_hz, window.site.length_m
    start_s = started_s(window, f, train)

    def after(reach: float, reflector_x_m: float | None) -> float:
        return max(
            start_s + cleared_s(window, f, reach, reflector_x_m), train.start_s, window.start_s
        )

    if sea.is_regular:
        least = LEAST_RUN_PERIODS if window.in_run else LEAST_PERIODS
        least += train.ended * RAMP_PERIODS
        fronts_s = [after(1, length_m), after(1, farthest_x_m(window))]
        starts_s = [t_s for t_s in fronts_s if (train.end_s - t_s) * f >= least]
        for t_s in dict.fromkeys(starts_s or [max(train.start_s, window.start_s)]):
            yield from _plateaus(window.between(t_s, train.end_s), f)
        return
    ramp_s = RAMP_PERIODS / f
    end_s = train.end_s - train.ended * 2 * ramp_s
    if window.repeat_s and end_s - after(1, length_m) >= window.repeat_s:
        settled_s = after(REPEAT_REACH, length_m)
        yield max(min(settled_s, end_s - window.repeat_s), after(1, length_m)), end_s
    places_m = [length_m, farthest_x_m(window)]
    for reflector_x_m in dict.fromkeys([None, *places_m] if carried else [*places_m, None]):
        if end_s - after(sea.reach, reflector_x_m) > (train.end_s - train.start_s) / 2:
            yield after(sea.reach, reflector_x_m), end_s
        elif end_s > after(1, reflector_x_m):
            yield after(1, reflector_x_m), end_s
    if end_s > after(
        1, length_m
    ):  # the waves may have changed, or their reflection come, on the way
        yield (after(1, length_m) + end_s) / 2, end_s
    if end_s <= after(1, None):
        yield (after(1, None) if window.in_run else train.start_s + ramp_s), end_s


def _plateaus(part: Window, frequency_hz: float) -> Iterator[Span]:
    if not resolves(part.samples.shape[1], part.rate_hz, frequency_hz):
        yield part.start_s, part.end_s
        return
    periods = tune_periods(part.samples, part.rate_hz, frequency_hz)
    projector, condition = propagation_of(part, periods.frequency_hz).inverse()
    if condition > MAX_CONDITION:  # along x; the waves may yet be separated at an angle
        projector = np.eye(2, len(part.gauges), dtype=complex)
    edges = np.append(periods.first + periods.starts, part.samples.shape[1])
    for first, end in plateaus(pair_by_period(part, periods, projector)):
        # One more sample, lest the rounding of the ends costs a whole period.
        yield (
            part.start_s + (edges[first] - 1) / part.rate_hz,
            part.start_s + edges[end] / part.rate_hz,
        )
