"""From a request on files, a stored run or a record to its results."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wavebasin.analysis.live import slide
from wavebasin.analysis.record import analyze_record
from wavebasin.files.dossier import dossier_of
from wavebasin.files.load import load_for_analysis
from wavebasin.files.manifest import FileRecord
from wavebasin.files.request import AnalysisRequest, counted_request
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.frame import at_true_rate
from wavebasin.model.record import Record
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier
from wavebasin.offline.stored import as_requested, sliding_windows, summarize
from wavebasin.offline.unused import noting_unused
from wavebasin.store.stored_run import StoredRun, is_run_file, open_run


@dataclass(frozen=True)
class Analysis:
    dossier: Dossier
    rate_hz: float
    record: Callable[[], Record]
    """A stored run is read whole only if this is called."""

    @property
    def results(self) -> list[Result]:
        """One for each array, or else the sliding windows."""
        return self.dossier.results


def analyze_files(
    paths: Sequence[Path],
    request: AnalysisRequest,
    basin: Basin | None = None,
    *,
    fallback: Basin | None = None,
    title: str = "",
    windows: bool = False,
    afresh: bool = False,
) -> Analysis:
    """A stored run, a record, or one file for each gauge.

    `fallback` gives the geometry that neither the request, `basin` nor the file itself does.
    """
    if is_run_file(paths[0]):
        found = analyze_run(open_run(paths[0]), request, basin, windows=windows, afresh=afresh)
    else:
        title = title or paths[0].name + (f" and {len(paths) - 1} more" if paths[1:] else "")
        record, basin = load_for_analysis(paths, request, basin, fallback)
        found = analyze_loaded(record, request, basin, title, windows=windows)
    if windows and not found.results:
        raise InputError(f"{paths[0]}: it holds no whole window. Leave out --windows.")
    return found


def analyze_loaded(
    record: Record, request: AnalysisRequest, basin: Basin, title: str, *, windows: bool = False
) -> Analysis:
    """`record` and `basin` already hold the request's waves and geometry."""
    if request.columns:  # a gauge that is asked for is used, though an operator excluded it
        record = replace(
            record, channels=tuple(replace(c, excluded=False) for c in record.channels)
        )
    if windows:
        results = _within(request, slide(record, basin))
    else:
        results = analyze_record(record, basin, start_s=request.start_s, end_s=request.end_s)
    results = noting_unused(results, request)
    if isinstance(record, FileRecord) and record.flags:
        results = [r.model_copy(update={"flags": [*r.flags, *record.flags]}) for r in results]
    dossier = _as_chosen(dossier_of(title, record, basin, results), request)
    return Analysis(dossier, record.rate_hz, lambda: record)


def analyze_run(
    stored: StoredRun,
    request: AnalysisRequest,
    basin: Basin | None = None,
    *,
    windows: bool = False,
    afresh: bool = False,
) -> Analysis:
    """The stored results, unless `afresh`, `basin` or the request asks for something else."""
    asked = request.model_dump(exclude_defaults=True).keys()
    played, afresh = stored.run.waves, afresh or basin is not None
    if windows or afresh or asked:
        counted, stored.run = request, stored.run.model_copy(update={"analysis": None})
    else:
        counted = counted_request(stored.run)
    used = as_requested(stored, counted, basin)
    if not windows:
        results = [] if afresh or asked else stored.run.summary
        results = results or summarize(stored, used, request.start_s, request.end_s)
    elif stored.run.waves != played:  # the frames carry the waves that were declared then
        results = at_true_rate(_within(request, slide(stored.record(used), used)), stored.context)
    else:
        results = [] if afresh or asked - {"start_s", "end_s"} else stored.windows()
        results = _within(request, results or (w.brief() for w in sliding_windows(stored, used)))
    results = noting_unused(results, request)
    dossier = _as_chosen(stored.dossier(used, results), counted)
    return Analysis(dossier, stored.rate_hz, lambda: stored.record(used))


def _as_chosen(dossier: Dossier, request: AnalysisRequest) -> Dossier:
    return replace(dossier, chosen_s=(request.start_s, request.end_s))


def _within(request: AnalysisRequest, windows: Iterable[Result]) -> list[Result]:
    start_s, end_s = request.start_s, request.end_s
    return [
        window
        for window in windows
        if (start_s is None or window.t_start_s >= start_s - 1e-9)
        and (end_s is None or window.t_end_s <= end_s + 1e-9)
    ]
