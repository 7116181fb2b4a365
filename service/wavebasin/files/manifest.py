"""What our exports carry beside the samples, so that they can be analysed with no flags."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, Self

from pydantic import model_validator

from wavebasin.model.base import Name, Output
from wavebasin.model.basin import Basin
from wavebasin.model.frame import Scale
from wavebasin.model.record import Channel, Record
from wavebasin.model.result import Flag, Result
from wavebasin.model.run import Dossier, Event, Run
from wavebasin.model.waves import Waves

MANIFEST_KEY = "wavebasin_json"
ARCHIVE_MANIFEST = "wavebasin.json"
ARCHIVE_SAMPLES = "samples.csv"
# The other tables describe the installation, and notification URLs hold passwords.
SHARED_TABLES = {"basin", "gauges", "channels", "arrays", "analysis"}
_LONGEST_DELAY_S = 100  # one step of the slowest stream


class Manifest(Output):
    format_version: Literal[1] = 1
    title: str
    basin: Basin
    driver: Name = "replay"
    channels: tuple[Channel, ...]
    """The exported channels, in their order."""
    rate_hz: float
    start_s: float
    sample_count: int
    waves: Waves | None = None
    paddle_started_at_zero: bool = False
    run: Run | None = None
    results: list[Result] = []
    calibration: dict[str, Scale] = {}
    calibrated_at: str | None = None
    events: list[Event] = []

    @model_validator(mode="after")
    def _undamaged(self) -> Self:
        """`Channel` and `Run` check nothing, as they seldom come from outside."""
        if not all(abs(channel.delay_s) <= _LONGEST_DELAY_S for channel in self.channels):
            raise ValueError("a channel's delay cannot be right")
        if self.run:
            datetime.fromisoformat(self.run.started_at)
        return self


@dataclass(frozen=True)
class FileRecord(Record):
    """With what a report should tell of where the samples came from."""

    scales: dict[str, Scale] = field(default_factory=dict)
    manifest: Manifest | None = None
    flags: tuple[Flag, ...] = ()
    """What was assumed or changed in reading it. Every result from it says so."""
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The x and y that the file states, by channel name."""


def manifest_json(dossier: Dossier, page: Record) -> str:
    """`page` is the first page of the samples that are exported."""
    manifest = Manifest(
        title=dossier.title,
        basin=dossier.basin,
        driver=dossier.basin.acquisition.driver if dossier.run else "replay",
        channels=page.channels,
        rate_hz=page.rate_hz,
        start_s=page.start_s,
        sample_count=dossier.sample_count,
        waves=page.waves,
        paddle_started_at_zero=page.paddle_started_at_zero,
        run=dossier.run and dossier.run.model_copy(update={"summary": []}),
        results=dossier.results,
        calibration=dossier.scales,
        calibrated_at=dossier.calibrated_at,
        events=dossier.events,
    )
    private: dict[str, Any] = {"basin": set(Basin.model_fields) - SHARED_TABLES}
    return manifest.model_dump_json(exclude=private)
