"""This module makes the part of a plan that is about a 2-D array."""

import numpy as np

from wavebasin.analysis.methods.directional.triads import is_line
from wavebasin.model.directional import DirectionalPlan
from wavebasin.model.limits import MAX_DIRECTIONAL_GAUGES
from wavebasin.model.plan import PlanRequest
from wavebasin.planning.layout_2d import plan_directional
from wavebasin.planning.setting import Setting

USUAL_GAUGES = 8  # as in Draycott et al. 2016


def plan_directions(
    request: PlanRequest, setting: Setting, notes: list[str]
) -> DirectionalPlan | None:
    xy_m = setting.gauges.xy_m if setting.gauges else None
    in_plane = xy_m is not None and not is_line(xy_m)
    spread = setting.asked is not None and setting.asked.direction_deg is None
    if not (in_plane or spread if request.directional is None else request.directional):
        return None
    if request.gauge_count == 2 and not request.directional:
        notes.append("A 2-D layout takes three gauges or more.")
        return None

    count = USUAL_GAUGES
    if xy_m is not None and in_plane:
        count = min(xy_m.shape[1], MAX_DIRECTIONAL_GAUGES)
    plan = plan_directional(
        xy_m, setting.array_depth_m, setting.band_hz, request.gauge_count or count
    )
    proposed = plan.proposed
    apart_m = np.hypot(*np.array(proposed.co_array_m).T)
    if request.max_span_m and apart_m.max() > request.max_span_m:
        notes.append(
            f"The 2-D layout is {apart_m.max():.3g} m across, more than the"
            f" {request.max_span_m:g} m allowed. Raise the low end of the band to shrink it."
        )
    if request.min_spacing_m and apart_m.min() < request.min_spacing_m:
        notes.append(
            f"The 2-D layout has gauges {apart_m.min():.3g} m apart, closer than the"
            f" {request.min_spacing_m:g} m allowed. Lower the high end of the band to open it."
        )
    if xy_m is None and setting.length_m:  # it comes centred on the origin, which is the paddle
        x_m = np.round(np.array(proposed.x_m) + setting.length_m / 2, 3).tolist()
        return plan.model_copy(update={"proposed": proposed.model_copy(update={"x_m": x_m})})
    return plan
