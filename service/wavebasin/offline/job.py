"""One record or stored run, from its files to its results and the files that are asked for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from wavebasin.analysis.derived.channels.statistics import channel_statistics
from wavebasin.analysis.derived.verdict import verdict_of
from wavebasin.files.export.campaign import TableRow, campaign_columns, workbook_bytes
from wavebasin.files.export.csv import table_bytes, write_table
from wavebasin.files.export.tables import Columns
from wavebasin.files.replacing import replacing
from wavebasin.files.report import render_report
from wavebasin.files.request import AnalysisRequest
from wavebasin.files.summary.text import summary_text, table_text
from wavebasin.model.basin import Basin
from wavebasin.model.campaign import Acceptance
from wavebasin.model.channels import ChannelStatistics
from wavebasin.model.errors import InputError
from wavebasin.model.result import Result
from wavebasin.model.run import Run
from wavebasin.model.waves import Waves
from wavebasin.offline.analyze import analyze_files
from wavebasin.store.stored_run import is_run_file


@dataclass(frozen=True)
class AnalysisJob:
    paths: tuple[Path, ...]
    request: AnalysisRequest
    basin: Basin | None = None
    windows: bool = False
    report: Path | None = None
    series: Path | None = None
    scale: float | None = None
    wave_list: Path | None = None

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.report, self.series, self.wave_list) if path]

    def __post_init__(self) -> None:
        if self.windows and self.outputs:
            raise InputError(
                "--report, --series and --wave-list cover the whole interval. Leave out --windows."
            )


@dataclass(frozen=True)
class Outcome:
    file: str
    results: list[Result] = field(default_factory=list)
    text: str = ""
    error: str = ""
    warning: str = ""
    channels: list[ChannelStatistics] = field(default_factory=list)
    run: Run | None = None
    waves: Waves | None = None
    """Their target."""
    behind: tuple[str, ...] = ()
    """The arrays behind a model."""


def run_job(job: AnalysisJob) -> Outcome:
    found = analyze_files(job.paths, job.request, job.basin, windows=job.windows)
    dossier, warning = found.dossier, ""
    channels = [] if job.windows else channel_statistics(dossier)
    if job.report:
        with replacing(job.report) as partial:
            page = render_report(dossier, job.scale, channels)
            partial.write_text(page, encoding="utf-8", errors="replace")
    if job.series:
        from wavebasin.analysis.derived.series import separated_columns

        if columns := separated_columns(found.record(), dossier.basin, dossier.results):
            write_table(dict(columns), job.series)
        else:
            warning = f"{job.series} is not written: the analysis gave no separated waves."
    if job.wave_list:
        from wavebasin.analysis.derived.series import wave_columns

        if waves := wave_columns(found.record(), dossier.basin, dossier.results):
            write_table(dict(waves), job.wave_list)
        else:
            why = "only a valid result of irregular waves has single incident waves"
            warning = f"{warning} {job.wave_list} is not written: {why}.".strip()
    if job.windows:
        text = table_text(dossier.results, scale=job.scale)
    else:
        text = summary_text(dossier, found.rate_hz, job.scale, channels)
    run = dossier.run
    known: dict[str, Any] = {
        "run": run,
        "waves": job.request.target or (run.waves if run else None),
        "behind": tuple(array.name for array in dossier.basin.arrays if array.transmitted_from),
    }
    return Outcome(
        str(job.paths[0]), dossier.results, text, warning=warning, channels=channels, **known
    )


def write_results_table(
    outcomes: Sequence[Outcome], path: Path, scale: float | None, accept: Acceptance
) -> None:
    """A campaign's columns, with a row for each result, and one for each file that failed."""
    pairs = [(o, result) for o in outcomes for result in ([None] if o.error else o.results)]
    rows = [_table_row(outcome, result, accept) for outcome, result in pairs]
    files, errors = [o.file for o, _ in pairs], [o.error for o, _ in pairs]
    columns: Columns = {"file": files, **campaign_columns(rows, scale), "error": errors}
    with replacing(path) as partial:
        is_workbook = path.suffix.lower() == ".xlsx"
        partial.write_bytes(workbook_bytes(columns) if is_workbook else table_bytes(columns))


def _table_row(outcome: Outcome, result: Result | None, accept: Acceptance) -> TableRow:
    run = outcome.run
    name, notes = (run and run.name) or Path(outcome.file).stem, run.notes if run else ""
    row = TableRow(name, result, outcome.waves, run, notes=notes)
    # The limits are not meant for an array behind the model.
    if accept == Acceptance() or (result and result.array in outcome.behind):
        return row
    verdict, reasons = verdict_of(result, outcome.waves, accept)
    return replace(row, accept=accept, verdict=verdict, reasons=reasons)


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
    """A value that is equal for all the paths that lead to one file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return path.absolute()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
