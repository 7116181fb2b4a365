"""Runs, and what is kept of them."""

import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, computed_field

from wavebasin.model.base import Output, Request, Text
from wavebasin.model.basin import Basin
from wavebasin.model.frame import RunId, Scale
from wavebasin.model.record import Record
from wavebasin.model.result import Result
from wavebasin.model.set_up import SetUp
from wavebasin.model.waves import Gains, Waves

INTERRUPTED = "wavebasin stopped before the run's end"
"""The one reason to end that leaves a run `interrupted`."""
SUMMARY_FAILED = "The summary failed."
"""How the warning begins that marks a run to be summed up again."""


def new_run_id() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"


def timestamp(unix_s: float) -> str:
    """ISO 8601 in UTC, the form of every wall time that we give out."""
    return datetime.fromtimestamp(unix_s, UTC).isoformat(timespec="milliseconds")


def _tidy_tags(tags: list[str]) -> list[str]:
    tidy = [" ".join(tag.split()) for tag in tags]
    if any("," in tag for tag in tidy):
        raise ValueError("a tag cannot hold a comma, which stands between tags")
    return sorted(set(filter(None, tidy)), key=lambda tag: (tag.casefold(), tag))


Tags = Annotated[
    list[Annotated[str, Field(max_length=100)]], Field(max_length=20), AfterValidator(_tidy_tags)
]


class AnalysisLabel(Output):
    number: int
    """0 is the original, made when the run ended."""
    name: str
    at: str | None = None
    by: str | None = None
    request: dict[str, Any] = {}
    """What was asked of it, as for `POST /runs/{id}/analysis`."""


class KeptAnalysis(AnalysisLabel):
    results: list[Result]

    def label(self) -> AnalysisLabel:
        return AnalysisLabel.model_validate(vars(self))

    def brief(self) -> Self:
        return self.model_copy(update={"results": [result.brief() for result in self.results]})


class KeptAnalyses(Output):
    analyses: list[KeptAnalysis]


class RunRequest(Request):
    name: Annotated[str, Field(max_length=200)] = ""
    notes: Text = ""
    tags: Tags = []
    waves: Waves | None = None
    gains: Gains | None = None
    """Corrections for the wavemaker, as `/runs/{id}/correction` gives them."""
    duration_s: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """End the run by itself at this sample time."""


class Run(Output):
    id: RunId
    name: str = ""
    notes: str = ""
    tags: list[str] = []
    waves: Waves | None = None
    gains: Gains | None = None
    duration_s: float | None = None
    """As requested. `elapsed_s` is how long it has really lasted."""
    origin: Literal["announced", "gate", "waves"] = "announced"
    state: Literal["waiting", "running", "finishing", "finished", "interrupted"] = "waiting"
    """`waiting` for the gate or the first samples; `finishing` until the summary is stored."""
    started_at: str
    ended_at: str | None = None
    end_reason: str | None = None
    elapsed_s: float = 0
    warnings: list[str] = []
    summary: list[Result] = []
    """One result for each array, over the steady part."""
    set_up: SetUp | None = None
    """The depth, the length and the gauges' positions that it was made with."""
    analysis: AnalysisLabel | None = None
    """The kept analysis that counts, and gives the summary. Null for the original."""
    deleted_at: str | None = None
    """When it was moved to the bin."""
    file_missing: bool = False
    """Its file is no longer in the data folder. Only its summary is left."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def target_height_m(self) -> float | None:
        """The declared H or Hm0, of all modes or components together. Null for bichromatic."""
        return self.waves.target_height_m if self.waves else None

    @property
    def is_open(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def summary_failed(self) -> bool:
        return any(warning.startswith(SUMMARY_FAILED) for warning in self.warnings)


def original_analysis(run: Run) -> KeptAnalysis:
    """Of a run for which no other counts."""
    return KeptAnalysis(number=0, name="Original", at=run.ended_at, results=run.summary)


class Event(Output):
    """Something that happened: a gap, an alarm's change, an operator's action."""

    at: str
    kind: str
    message: str
    run_id: str | None = None
    t_s: float | None = None
    alarm_id: str | None = None
    by: str | None = None
    """Who asked for it: the name that was given, and the address. Null if nobody did."""


@dataclass(frozen=True)
class Dossier:
    """All that an export or a report tells of one run or one analysed file."""

    title: str
    basin: Basin
    results: list[Result]
    pages: Callable[[], Iterator[Record]]
    """The samples in order, a few MB at a time, without holes: a gap is NaN."""
    sample_count: int
    scales: dict[str, Scale]
    """The calibration by channel name; empty for a record that came in metres."""
    events: list[Event]
    run: Run | None = None
    calibrated_at: str | None = None
    chosen_s: tuple[float | None, float | None] = (None, None)
    """The start and the end, as far as they were given by hand."""
