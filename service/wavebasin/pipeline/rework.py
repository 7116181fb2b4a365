"""Analysing a stored run again, with the code that ran live."""

from collections.abc import Iterator

from wavebasin.analysis.live import LiveAnalysis
from wavebasin.analysis.record import analyze_record
from wavebasin.files.dossier import in_basin_order
from wavebasin.files.request import AnalysisRequest, apply, check_interval, declared, narrow
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.result import Result
from wavebasin.pipeline.rate import at_true_rate
from wavebasin.store.stored_run import StoredRun


def rework(
    stored: StoredRun, request: AnalysisRequest | None = None, basin: Basin | None = None
) -> tuple[Basin, list[Result]]:
    """The set-up that was used, and one result for each array."""
    request = request or AnalysisRequest()
    basin = as_requested(stored, request, basin)
    return basin, summarize(stored, basin, request.start_s, request.end_s)


def as_requested(stored: StoredRun, request: AnalysisRequest, basin: Basin | None = None) -> Basin:
    """The set-up to analyse with. `stored` takes on the request's rate and waves."""
    title = stored.path.name
    if request.unit:
        raise InputError(f"{title}: a stored run knows its unit. Leave that out.")
    if request.rate_hz:
        stored.correct_rate(request.rate_hz)
    first, end = stored.span
    check_interval(request, first / stored.rate_hz, end / stored.rate_hz, title)
    basin = apply(request, narrow(request, basin or stored.basin))
    in_basin_order(stored.excerpt(first, first + 1), basin, title)  # refuses an unknown gauge
    stored.run = stored.run.model_copy(update={"waves": declared(request, stored.run.waves)})
    return basin.model_copy(update={"acquisition": stored.basin.acquisition})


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
        record = stored.record(basin, sorted(names))
        results.append(analyze_record(record, part, start_s=start_s, end_s=end_s)[-1])
    return at_true_rate(results, stored.context)


def rewindow(stored: StoredRun, basin: Basin | None = None) -> Iterator[Result]:
    """The sliding windows. With the run's own basin, they are those that were seen live."""
    analysis = LiveAnalysis(basin or stored.basin)
    for frame in stored.frames(basin):
        results = at_true_rate(analysis.push(frame), frame.context)
        yield from (result for result in results if result.run_id == stored.run.id)
