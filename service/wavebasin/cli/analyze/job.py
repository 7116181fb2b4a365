"""One record or stored run, from its files to its results and the files that are asked for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from wavebasin.analysis.record import analyze_record
from wavebasin.files.dossier import dossier_of
from wavebasin.files.export.csv import write_table
from wavebasin.files.load import load_for_analysis
from wavebasin.files.replacing import replacing
from wavebasin.files.report import render_report
from wavebasin.files.request import AnalysisRequest
from wavebasin.files.summary.text import summary_text, table_text
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.record import Record
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier
from wavebasin.store.stored_run import is_run_file, open_run


@dataclass(frozen=True)
class Job:
    paths: tuple[Path, ...]
    request: AnalysisRequest
    basin: Basin | None = None
    windows: bool = False
    report: Path | None = None
    series: Path | None = None
    scale: float | None = None


@dataclass(frozen=True)
class Outcome:
    file: str
    results: list[Result] = field(default_factory=list)
    text: str = ""
    error: str = ""
    warning: str = ""


@dataclass(frozen=True)
class Analysed:
    dossier: Dossier
    rate_hz: float
    record: Callable[[], Record]
    """A stored run is read whole only if this is called."""


def run_job(job: Job) -> Outcome:
    found = analysed(job)
    dossier, warning = found.dossier, ""
    if job.report:
        write_report(dossier, job.scale, job.report)
    if job.series:
        from wavebasin.analysis.derived.series import separated_columns

        if columns := separated_columns(found.record(), dossier.basin, dossier.results):
            write_table(dict(columns), job.series)
        else:
            warning = f"{job.series} is not written: the analysis gave no separated waves."
    if job.windows:
        text = table_text(dossier.results, scale=job.scale)
    else:
        text = summary_text(dossier, found.rate_hz, job.scale)
    return Outcome(str(job.paths[0]), dossier.results, text, warning=warning)


def analysed(job: Job) -> Analysed:
    found = _of_run(job) if is_run_file(job.paths[0]) else _of_record(job)
    if not job.windows:
        return found
    start_s, end_s = job.request.start_s, job.request.end_s
    within = [
        result
        for result in found.dossier.results
        if (start_s is None or result.t_start_s >= start_s - 1e-9)
        and (end_s is None or result.t_end_s <= end_s + 1e-9)
    ]
    if not within:
        raise InputError(f"{job.paths[0]}: it holds no whole window. Leave out --windows.")
    return replace(found, dossier=replace(found.dossier, results=within))


def _of_record(job: Job) -> Analysed:
    request = job.request
    record, basin = load_for_analysis(job.paths, request, job.basin)
    if job.windows:
        from wavebasin.analysis.sliding.slide import slide

        results = list(slide(record, basin))
    else:
        results = analyze_record(record, basin, start_s=request.start_s, end_s=request.end_s)
    title = job.paths[0].name + (f" and {len(job.paths) - 1} more" if job.paths[1:] else "")
    return Analysed(dossier_of(title, record, basin, results), record.rate_hz, lambda: record)


def _of_run(job: Job) -> Analysed:
    """What was stored, unless a basin file or a flag asks for something else."""
    from wavebasin.analysis.sliding.slide import slide
    from wavebasin.pipeline.rate import at_true_rate
    from wavebasin.pipeline.rework import as_requested, rewindow, summarize

    request, stored = job.request, open_run(job.paths[0])
    played = stored.run.waves
    basin = as_requested(stored, request, job.basin)
    asked = request.model_dump(exclude_defaults=True).keys()
    if not job.windows:
        results = [] if job.basin or asked else stored.run.summary
        results = results or summarize(stored, basin, request.start_s, request.end_s)
    elif stored.run.waves != played:  # the frames carry the waves that were declared then
        results = at_true_rate(list(slide(stored.record(basin), basin)), stored.context)
    else:
        results = [] if job.basin or asked - {"start_s", "end_s"} else stored.windows()
        results = results or [result.brief() for result in rewindow(stored, basin)]
    return Analysed(stored.dossier(basin, results), stored.rate_hz, lambda: stored.record(basin))


def write_report(dossier: Dossier, scale: float | None, path: Path) -> None:
    with replacing(path) as partial:
        partial.write_text(render_report(dossier, scale), encoding="utf-8", errors="replace")


def check_outputs(outputs: Iterable[Path | None], inputs: Sequence[Path | None]) -> None:
    """Refuse to write over a record, a run or another output."""
    read, written = {_identity(path) for path in inputs if path}, set()
    for path in filter(None, outputs):
        if _identity(path) in read or is_run_file(path):
            raise InputError(f"{path}: writing it would destroy a record. Give another name.")
        if _identity(path) in written:
            raise InputError(f"{path}: two outputs have this name. Give each its own.")
        written.add(_identity(path))


def _identity(path: Path) -> object:
    """The same for all the names of one file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return path.absolute()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
