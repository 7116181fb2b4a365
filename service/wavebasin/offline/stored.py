"""Analysing a stored run again, with the code that ran live."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from wavebasin.analysis.live import LiveAnalysis
from wavebasin.analysis.record import analyze_record
from wavebasin.analysis.signal.decimate import block_means
from wavebasin.analysis.window import Window, repeat_of
from wavebasin.files.dossier import in_basin_order
from wavebasin.files.request import (
    AnalysisRequest,
    apply,
    check_interval,
    counted_request,
    declared,
    narrow,
)
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.frame import at_true_rate
from wavebasin.model.record import PAGE_VALUES, Record
from wavebasin.model.result import Flag, Result
from wavebasin.model.set_up import SetUp, set_up_in
from wavebasin.store.exclusions import Exclusions
from wavebasin.store.stored_run import StoredRun

MOST_VALUES = 2**22  # of one array, 32 MB; beyond that its samples are averaged in blocks
LOWEST_RATE_HZ = 25  # the averaging stops here, which leaves 8 samples in a wave of 3 Hz
FIRST_S = 1200.0  # of a run: more tells nothing new of its wavemaker


def as_requested(stored: StoredRun, request: AnalysisRequest, basin: Basin | None = None) -> Basin:
    """The set-up to analyse with. `stored` takes on the request's rate, gauges and waves."""
    title = stored.path.name
    if request.unit:
        raise InputError(f"{title}: a stored run knows its unit. Leave that out.")
    if request.rate_hz:
        stored.correct_rate(request.rate_hz)
    first, end = stored.span
    check_interval(request, first / stored.rate_hz, end / stored.rate_hz, title)
    basin = apply(request, narrow(request, stored.corrected_by(basin) if basin else stored.basin))
    if request.columns:
        stored.choose_gauges({gauge.name for gauge in basin.gauges})
    in_basin_order(stored.excerpt(first, first + 1), basin, title)  # refuses an unknown gauge
    stored.run = stored.run.model_copy(update={"waves": declared(request, stored.run.waves)})
    return basin.model_copy(update={"acquisition": stored.basin.acquisition})


def as_counted(stored: StoredRun) -> StoredRun:
    """Give `stored` the set-up of the analysis that counts. It keeps all its gauges."""
    if stored.run.analysis:
        used = as_requested(stored, counted_request(stored.run))
        basin = set_up_in(stored.basin, SetUp.of(used))
        stored.basin = basin.model_copy(update={"analysis": used.analysis})
    return stored


def summarize(
    stored: StoredRun,
    basin: Basin | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
) -> list[Result]:
    """One result for each array, over the interval or else the steady part."""
    basin = basin or stored.basin
    results = []
    for array in basin.all_arrays:  # one at a time, to hold few gauges in memory
        needed = [a for a in basin.all_arrays if a.name == array.transmitted_from] + [array]
        needed[0] = needed[0].model_copy(update={"transmitted_from": None})
        names = {name for a in needed for name in a.gauges}
        gauges = tuple(gauge for gauge in basin.gauges if gauge.name in names)
        part = basin.model_copy(update={"arrays": tuple(needed), "gauges": gauges})
        record = thinned_record(stored, basin, sorted(names), start_s, end_s)
        results.append(_with_sound_gauges(record, part, stored.exclusions(), start_s, end_s))
    return at_true_rate(results, stored.context)


def _with_sound_gauges(
    record: Record, basin: Basin, exclusions: Exclusions, start_s: float | None, end_s: float | None
) -> Result:
    """The last array's result. A gauge that was put back is used, unless it changes the result.

    It may have been lifted or wiped while it was excluded.
    """

    def without(names: Collection[str]) -> Result:
        channels = tuple(replace(c, excluded=c.name in names) for c in record.channels)
        chosen = replace(record, channels=channels)
        return analyze_record(chosen, basin, start_s=start_s, end_s=end_s)[-1]

    left_out = exclusions.left_out(start_s, end_s)
    result = without(left_out)
    ever = exclusions.seconds(start_s, end_s).keys() & {gauge.name for gauge in basin.gauges}
    if ever <= set(left_out):
        return result
    if (check := without(ever)).valid:
        return result if _agrees(result, check) else check
    used = {gauge.name for gauge in result.gauges if gauge.used}
    flags = [
        Flag(
            code="excluded_gauge",
            message=f"{name} was excluded for {excluded_s:.3g} s of this interval. It is used,"
            " and the other gauges are too few to check it.",
            gauge=name,
        )
        for name, excluded_s in exclusions.seconds(result.t_start_s, result.t_end_s).items()
        if name in used
    ]
    return result.model_copy(update={"flags": result.flags + flags})


def _agrees(result: Result, check: Result) -> bool:
    height_m = result.hm0_incident_m or result.h_incident_m
    pairs = (result.k_r, check.k_r_interval), (height_m, check.height_interval_m)
    return result.valid and all(
        not ends or (value is not None and ends[0] <= value <= ends[1]) for value, ends in pairs
    )


def run_window(stored: StoredRun, array_name: str) -> Window:
    """One array and the other channels, from the still water before the run on."""
    basin = stored.basin
    array = next(array for array in basin.all_arrays if array.name == array_name)
    names = [*array.gauges, *(channel.name for channel in basin.channels)]
    return Window.of(thinned_record(stored, basin, names, None, FIRST_S), basin, array)


def thinned_record(
    stored: StoredRun, basin: Basin, names: list[str], start_s: float | None, end_s: float | None
) -> Record:
    """These gauges over the interval. A long one comes as block means, as the worker sees it."""
    (first, end), rate_hz = stored.span, stored.rate_hz
    if start_s is not None:
        first = min(max(first, math.floor(start_s * rate_hz)), end)
    if end_s is not None:
        end = max(min(end, math.ceil(end_s * rate_hz)), first)
    # Blocks that do not fill a repeat period would keep the sea from repeating.
    whole = round(rate_hz * (repeat_of(stored.run.waves, basin.analysis) or 1))
    wanted = len(names) * (end - first) / MOST_VALUES
    sizes = [n for n in range(1, int(rate_hz / LOWEST_RATE_HZ) + 1) if whole % n == 0] or [1]
    block = next((n for n in sizes if n >= wanted), sizes[-1])
    if block == 1:
        return stored.excerpt(first, end, basin, names)
    first, end = first + -first % block, end - end % block
    head = stored.excerpt(first, first, basin, names)
    means = np.empty((len(head.channels), (end - first) // block))
    step = PAGE_VALUES // len(names) // block * block
    for at in range(first, end, step):
        page = stored.excerpt(at, min(at + step, end), basin, names).samples
        means[:, (at - first) // block :][:, : step // block] = block_means(page, block)
    start_s = (first + (block - 1) / 2) / rate_hz
    return replace(head, samples=means, rate_hz=rate_hz / block, start_s=start_s, block=block)


def sliding_windows(stored: StoredRun, basin: Basin | None = None) -> Iterator[Result]:
    """The sliding windows. With the run's own basin, they are those that were seen live."""
    analysis = LiveAnalysis(basin or stored.basin)
    for frame in stored.frames(basin):
        results = at_true_rate(analysis.push(frame), frame.context)
        yield from (result for result in results if result.run_id == stored.run.id)
