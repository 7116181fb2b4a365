"""A dossier for a record that was read from a file, and its samples as they are given out."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from wavebasin.files.manifest import FileRecord
from wavebasin.model.base import nearest
from wavebasin.model.basin import Acquisition, Basin
from wavebasin.model.errors import InputError
from wavebasin.model.record import PAGE_VALUES, Record
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier


def dossier_of(title: str, record: Record, basin: Basin, results: list[Result]) -> Dossier:
    rows, count = record.samples.shape
    step = max(PAGE_VALUES // rows, 1)

    def pages() -> Iterator[Record]:
        for first in range(0, count, step):
            start_s = record.start_s + first / record.rate_hz
            yield replace(record, samples=record.samples[:, first : first + step], start_s=start_s)

    read = record if isinstance(record, FileRecord) else None
    dossier = Dossier(title, basin, results, pages, count, read.scales if read else {}, events=[])
    if not (own := read and read.manifest):
        return dossier
    basin = basin.model_copy(update={"acquisition": Acquisition(driver=own.driver)})
    return replace(
        dossier,
        title=own.title,
        basin=basin,
        run=own.run,
        events=own.events,
        calibrated_at=own.calibrated_at,
    )


def ordered_pages(dossier: Dossier) -> tuple[Record, Iterator[Record]]:
    """The first page, and all the pages, in the basin's order."""
    pages = (in_basin_order(page, dossier.basin, dossier.title) for page in dossier.pages())
    first = next(pages, None)
    if first is None:
        raise InputError(f"{dossier.title} holds no samples.")
    return first, itertools.chain([first], pages)


def in_basin_order(record: Record, basin: Basin, title: str) -> Record:
    """The gauges, then those of the other channels that were recorded, and no gate."""
    places = {channel.name: row for row, channel in enumerate(record.channels)}
    for gauge in basin.gauges:
        if gauge.name not in places:
            raise InputError(f"{title} holds no gauge {gauge.name}. {nearest(gauge.name, places)}")
    names = [gauge.name for gauge in basin.gauges] + [other.name for other in basin.channels]
    rows = [places[name] for name in names if name in places]
    channels = tuple(record.channels[row] for row in rows)
    return replace(record, channels=channels, samples=record.samples[rows])
