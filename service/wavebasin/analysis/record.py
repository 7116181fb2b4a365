"""This module analyses a saved record, and gives one result for each array."""

import math

import numpy as np

from wavebasin.analysis.chain import Question, analyze_window
from wavebasin.analysis.derived.transmission import lone_gauge, with_k_t
from wavebasin.analysis.gauges.screening import healthy, present, too_few
from wavebasin.analysis.signal.stretches import longest, runs
from wavebasin.analysis.steady.activity import STILL
from wavebasin.analysis.steady.kind import identify
from wavebasin.analysis.steady.single import first_high_wave, single_wave_advice
from wavebasin.analysis.summary import over_best_part, over_interval
from wavebasin.analysis.window import LEAST_SAMPLES, TOO_FEW_SAMPLES, Window, in_order
from wavebasin.model.basin import Basin
from wavebasin.model.record import Record
from wavebasin.model.result import Flag, Result


def analyze_record(
    record: Record, basin: Basin, *, start_s: float | None = None, end_s: float | None = None
) -> list[Result]:
    """Return a result for each of `basin.all_arrays`. Without an interval, find the steady part."""
    results: dict[str, Result] = {}
    for array in in_order(basin):
        whole, chosen = Window.of(record, basin, array), None
        if start_s is not None or end_s is not None:
            chosen = whole.between(
                -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s
            )
        elif whole.in_run:
            whole = whole.between(0, math.inf)
        front = results.get(array.transmitted_from or "")
        result = _analyze(whole, chosen, bool(array.transmitted_from), front)
        results[array.name] = with_k_t(result, front, basin)
    return [results[array.name] for array in basin.all_arrays]


def _analyze(whole: Window, chosen: Window | None, behind: bool, front: Result | None) -> Result:
    window = chosen or whole
    there, notes = present(window), []
    if window.samples.shape[1] < LEAST_SAMPLES:
        return there.label(window.refusal("short_record", TOO_FEW_SAMPLES))
    missing = np.asarray(np.isnan(whole.samples)[there.rows].any(axis=0))
    unbroken = runs(~missing)
    if chosen:
        missing = np.asarray(np.isnan(chosen.samples)[there.rows].any(axis=0))
    if missing.any():
        first, end = longest(unbroken)
        which = "longest unbroken part"
        if window.is_transient and (high := first_high_wave(whole.only(there.rows))):
            first, end = next((run for run in unbroken if run[1] > high), (first, end))
            which = "unbroken part with the incident wave"
        at_s = window.start_s + int(missing.argmax()) / window.rate_hz
        message = f"Samples are missing, first at {at_s:.6g} s."
        if chosen or end - first < LEAST_SAMPLES:
            message += " Choose an interval without a gap."
            return there.label(window.refusal("gap", message))
        notes = [Flag(code="gap", message=f"{message} Only the {which} is used.")]
        window = window.cut(first, end)

    screening = healthy(window, there)
    usable = window.only(screening.rows)
    if behind and len(screening.rows) == 1:
        return screening.label(lone_gauge(usable, front))
    if flag := too_few(screening):
        result = screening.label(usable.result(flags=[flag], waves=window.kind))
    elif np.ptp(usable.samples, axis=1).max() < window.settings.still_water_m:
        return screening.label(usable.refusal("no_waves", STILL, waves=window.kind))
    elif window.is_transient:
        asked = Question(identify(usable), by_hand=bool(chosen))
        result = screening.label(analyze_window(usable, asked).result)
    elif chosen:
        at = round((chosen.start_s - whole.start_s) * whole.rate_hz)
        around = whole.cut(*next(run for run in unbroken if run[1] > at))
        result = over_interval(around, chosen, screening)
    else:
        result = over_best_part(window, there, screening)
    if not window.kind and len(screening.rows) > 1 and not (result.valid and result.frequency_hz):
        notes += single_wave_advice(usable)
    return result.model_copy(update={"flags": [*result.flags, *notes]})
