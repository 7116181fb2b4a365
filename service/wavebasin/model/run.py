"""Runs, and what is kept of them."""

import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Literal

from pydantic import Field, computed_field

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


class RunRequest(Request):
    name: Annotated[str, Field(max_length=200)] = ""
    notes: Text = ""
    waves: Waves | None = None
    gains: Gains | None = None
    """Corrections for the wavemaker, as `/runs/{id}/correction` gives them."""
    duration_s: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """End the run by itself at this sample time."""


class Run(Output):
    id: RunId
    name: str = ""
    notes: str = ""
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


class Event(Output):
    """Something that happened: a gap, an alarm's change, an operator's action."""

    at: str
    kind: str
    message: str
    run_id: str | None = None
    t_s: float | None = None
    alarm_id: str | None = None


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
