"""What a rule can watch: each metric's value in a result, and the runs in which it has none."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from wavebasin.model.alarm import AlarmRule, Metric
from wavebasin.model.basin import Array, Basin
from wavebasin.model.result import Result, reflected_height_m
from wavebasin.model.waves import WaveKind, Waves

BLIND = "The alarm rule "
"""How each warning of `blind_rules` begins."""


@dataclass(frozen=True)
class Watched:
    words: str
    write: Callable[[float], str]
    read: Callable[[Result], float | None]
    needs_reflection: bool = False
    lacking_in: tuple[WaveKind, ...] = ()


def _in_mm(height_m: float) -> str:
    """Heights are stored in metres, and read in mm as on the dashboard."""
    return f"{1000 * height_m:.1f} mm"


_SEAS: tuple[WaveKind, ...] = ("bichromatic", "irregular", "directional")
QUANTITIES: dict[Metric, Watched] = {
    "k_r": Watched("K_r", "{:.3f}".format, lambda r: r.k_r if r.valid else None, True),
    "incident_height_m": Watched("The incident height", _in_mm, lambda r: r.height_m),
    "reflected_height_m": Watched("The reflected height", _in_mm, reflected_height_m, True),
    "h_incident_m": Watched("The incident height", _in_mm, lambda r: r.h_incident_m, False, _SEAS),
    "h_reflected_m": Watched(
        "The reflected height", _in_mm, lambda r: r.h_reflected_m, True, _SEAS
    ),
    "hm0_incident_m": Watched(
        "The incident Hm0", _in_mm, lambda r: r.hm0_incident_m, False, ("regular", "transient")
    ),
    "hm0_reflected_m": Watched(
        "The reflected Hm0", _in_mm, lambda r: r.hm0_reflected_m, True, ("regular", "transient")
    ),
    "height_deviation": Watched(
        "The incident height's deviation from its target", "{:.1%}".format, lambda r: r.height_m
    ),
    "cross_mode_ratio": Watched(
        "The cross-mode ratio", "{:.3f}".format, lambda r: r.cross_mode_ratio
    ),
}


def value_for(rule: AlarmRule, result: Result, target_m: float | None) -> float | None:
    """None where the result says nothing either way.

    A height counts also in a result that has no K_r yet. But every run begins with low waves, so
    one that is too low counts only once those waves have come.
    """
    quantity = QUANTITIES[rule.metric]
    if (value := quantity.read(result)) is None:
        return None
    is_low = rule.below is not None and value < rule.below
    if rule.metric == "height_deviation":
        if not target_m:
            return None
        is_low, value = value < target_m, abs(value / target_m - 1)
    coming = {"transient", "no_waves", "before_reflection" if quantity.needs_reflection else ""}
    on_the_way = not result.valid and any(flag.code in coming for flag in result.flags)
    return None if is_low and on_the_way else value


def blind_rules(
    basin: Basin, rules: Sequence[AlarmRule], waves: Waves | None, kind: WaveKind | None
) -> Iterator[str]:
    """A warning for each rule that cannot fire in a run. `kind` is what the gauges have seen."""
    kind = waves.kind if waves else kind
    for rule in rules:
        arrays = [array for array in basin.all_arrays if rule.array in (None, array.name)]
        causes = [_why_blind(rule.metric, basin, array, waves, kind) for array in arrays]
        if all(causes):
            yield f"{BLIND}{rule.name} cannot fire in this run: {causes[0]}"


def _why_blind(
    metric: Metric, basin: Basin, array: Array, waves: Waves | None, kind: WaveKind | None
) -> str | None:
    quantity = QUANTITIES[metric]
    if quantity.needs_reflection and len(array.gauges) < 2:
        return f"{array.name} has one gauge, and measuring reflected waves takes two or more."
    if metric == "cross_mode_ratio":
        y_m = [gauge.y_m for gauge in basin.gauges_of(array)]
        if not basin.basin.width_m or len(set(y_m)) < 2 or len(y_m) < 4 or kind == "directional":
            return "it needs width_m, long-crested waves, and four gauges on two lines or more."
    if kind in quantity.lacking_in:
        serves = "reflected_height_m" if quantity.needs_reflection else "incident_height_m"
        return f"{kind} waves have no {metric}. Use {serves}, which works for all waves."
    if metric == "height_deviation" and array.transmitted_from:
        return f"{array.name} stands behind the model, where the waves have no target."
    if metric == "height_deviation" and not (waves and waves.target_height_m):
        return "the run does not declare a single target height."
    return None
