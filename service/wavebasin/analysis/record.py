"""A saved record to one result for each array."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from wavebasin.analysis.chain import analyze_window
from wavebasin.analysis.derived.transmission import lone_gauge, with_k_t
from wavebasin.analysis.gauges.screening import Screening, healthy, present, too_few
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.stretches import longest, runs
from wavebasin.analysis.steady import fronts as staging
from wavebasin.analysis.steady.activity import STILL, is_still
from wavebasin.analysis.steady.kind import identify
from wavebasin.analysis.steady.own_waves import LEAST_SAMPLES, own_waves
from wavebasin.analysis.steady.part import sent_share, steady_part
from wavebasin.analysis.window import Window, in_order
from wavebasin.model.basin import Basin
from wavebasin.model.record import Record
from wavebasin.model.result import Flag, Result


def analyze_record(
    record: Record, basin: Basin, *, start_s: float | None = None, end_s: float | None = None
) -> list[Result]:
    """In the order of `basin.all_arrays`. Without an interval, the steady part is found."""
    results: dict[str, Result] = {}
    for array in in_order(basin):
        window = Window.of(record, basin, array).between(
            -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s
        )
        front = results.get(array.transmitted_from or "")
        chosen = start_s is not None or end_s is not None
        result = _analyze(window, chosen, bool(array.transmitted_from), front)
        results[array.name] = with_k_t(result, front)
    return [results[array.name] for array in basin.all_arrays]


def _analyze(window: Window, chosen: bool, behind: bool, front: Result | None) -> Result:
    if window.in_run and not chosen:
        window = window.between(0, math.inf)
    there = present(window)
    if window.samples.shape[1] < LEAST_SAMPLES:
        return there.label(window.refusal("short_record", "There are too few samples to analyse."))
    notes = []
    if (missing := np.isnan(window.samples)[there.rows].any(axis=0)).any():
        first, end = longest(runs(np.asarray(~missing)))
        at_s = window.start_s + int(missing.argmax()) / window.rate_hz
        message = f"Samples are missing, first at {at_s:.6g} s."
        if chosen or end - first < LEAST_SAMPLES:
            return there.label(
                window.refusal("gap", f"{message} Choose an interval without a gap.")
            )
        notes = [Flag(code="gap", message=f"{message} Only the longest unbroken part is used.")]
        window = window.cut(first, end)

    screening = healthy(window, there)
    if behind and len(screening.rows) == 1:
        return screening.label(lone_gauge(window.only(screening.rows), front))
    usable = window.only(screening.rows)
    if flag := too_few(screening):
        result = usable.result(flags=[flag], waves=window.kind)
    elif np.ptp(usable.samples, axis=1).max() < window.settings.still_water_m:
        return screening.label(usable.refusal("no_waves", STILL, waves=window.kind))
    elif chosen:
        seen = identify(usable)
        result = _staged(usable, seen, _separated(usable, screening, seen))
    else:
        attempt = partial(_steady, window, there, screening)
        result, screening = own_waves(usable, attempt) if window.in_run else attempt(-math.inf)
    return replace(screening, flags=[*screening.flags, *notes]).label(result)


def _steady(
    window: Window, there: Screening, overall: Screening, own_s: float
) -> tuple[Result, Screening]:
    """The result of the steady part of the waves from `own_s` on, and its gauges."""
    usable = window.only(overall.rows)
    seen = identify(usable.between(own_s, math.inf))
    start_s, end_s, due_s = steady_part(usable, seen, overall.noise_m2, own_s)
    part = window.between(start_s, end_s)
    screening = healthy(part, there)
    part = part.only(screening.rows)
    result = _staged(part, seen, _separated(part, screening, seen), due_s)
    if window.in_run and result.valid and seen.is_regular:
        rows = [row for row in screening.rows if row in overall.rows]
        if staging.unanswered(result, sent_share(window.only(rows), result)):
            result = staging.before_reflection(result)
    return result, screening


def _separated(window: Window, screening: Screening, seen: SeaState) -> Result:
    if flag := too_few(screening):
        return window.result(flags=[flag], waves=window.kind)
    if window.samples.shape[1] < LEAST_SAMPLES:
        message = "The record ends before the waves have set in."
        return window.refusal("transient", message, waves=window.kind)
    if is_still(window, window.end_s - window.start_s, screening.noise_m2):
        return window.refusal("no_waves", STILL, waves=window.kind)
    return analyze_window(window, seen).result


def _staged(window: Window, seen: SeaState, result: Result, due_s: float = -math.inf) -> Result:
    """With what the fronts say of it. `due_s` is when they let a steady part begin."""
    if not window.in_run or not window.gauges:
        return result
    if window.paddle_started_at_zero:
        due_s = max(due_s, staging.cleared_s(window, seen.frequency_hz)[1])
    # A sea that mostly lies after the front is little changed by what came before.
    early = 0 if seen.is_regular else 0.05 * (result.t_end_s - result.t_start_s)
    if result.valid and result.t_start_s + early + 1 / seen.frequency_hz < due_s:
        result = staging.before_reflection(result, due_s)
    if not window.paddle_started_at_zero:
        return result
    table = staging.front_arrivals(window, seen.frequency_hz, seen.reach)
    return result.model_copy(update=staging.labels(result, table))
