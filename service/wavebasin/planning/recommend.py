"""This module recommends one of a plan's layouts."""

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.model.directional import ArrayCover, DirectionalPlan
from wavebasin.model.plan import Layout, Recommendation

# Errors in K_r grow about as the condition number. Moving gauges takes a new survey and a new
# calibration, so it should take off a third of them.
WORTH_MOVING = 1.5


def recommend_row(present: Layout | None, optimised: Layout) -> Recommendation:
    """Recommend the present or the optimised row.

    Bonnefoy's rule is never chosen, because the search starts from it and also keeps within the
    available room.
    """
    best = optimised.worst_condition
    if present and len(present.x_m) == len(optimised.x_m):
        now = present.worst_condition
        if now <= (min(WORTH_MOVING * best, MAX_CONDITION) if best <= MAX_CONDITION else best):
            reason = (
                f"{_resolves(present)} The best layout found has a condition number of {best:.3g}."
            )
            return Recommendation(layout="present", x_m=present.x_m, reason=reason)
    reason = _resolves(optimised)
    if present:
        reason += f" The present layout has a condition number of {present.worst_condition:.3g}."
    return Recommendation(layout="optimised", x_m=optimised.x_m, reason=reason)


def recommend_plane(plan: DirectionalPlan) -> Recommendation:
    given, proposed = plan.given, plan.proposed
    now, best = _share(plan, given) if given else 0, _share(plan, proposed)
    if given and len(given.x_m) == len(proposed.x_m) and now >= best:
        reason = f"It resolves directions over {now:.0%} of the band."
        return Recommendation(layout="present", x_m=given.x_m, y_m=given.y_m, reason=reason)
    reason = f"It resolves directions over {best:.0%} of the band."
    if given:
        reason += f" The present layout does so over {now:.0%}."
    return Recommendation(layout="directional", x_m=proposed.x_m, y_m=proposed.y_m, reason=reason)


def _resolves(layout: Layout) -> str:
    part = "the whole band" if layout.worst_condition <= MAX_CONDITION else "a part of the band"
    if not layout.usable_hz:
        part = "no part of the band"
    return f"It resolves {part}, with a worst condition number of {layout.worst_condition:.3g}."


def _share(plan: DirectionalPlan, cover: ArrayCover) -> float:
    """Return the share of the wanted band that has a valid triad."""
    frequency_hz, (low_hz, high_hz) = np.array(plan.frequency_hz), plan.wanted_band_hz
    nearest = np.abs(frequency_hz - np.linspace(low_hz, high_hz, 100)[:, None]).argmin(axis=1)
    return float(np.mean(np.array(cover.valid_triads)[nearest] > 0))
