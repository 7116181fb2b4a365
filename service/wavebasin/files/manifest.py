"""What our exports carry beside the samples, so that they can be analysed with no flags."""

from dataclasses import dataclass, field
from typing import Any

from wavebasin.model.base import Name, Output
from wavebasin.model.basin import Basin
from wavebasin.model.frame import Scale
from wavebasin.model.record import Channel, Record
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier, Event, Run
from wavebasin.model.waves import Waves

MANIFEST_KEY = "wavebasin_json"
ARCHIVE_MANIFEST = "wavebasin.json"
ARCHIVE_SAMPLES = "samples.csv"
# The other tables describe the installation, and notification URLs hold passwords.
SHARED_TABLES = {"basin", "gauges", "channels", "arrays", "analysis"}


class Manifest(Output):
    format_version: int = 1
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


@dataclass(frozen=True)
class FileRecord(Record):
    """With what a report should tell of where the samples came from."""

    scales: dict[str, Scale] = field(default_factory=dict)
    manifest: Manifest | None = None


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
