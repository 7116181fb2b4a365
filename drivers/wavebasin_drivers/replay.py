"""A saved record as a source of samples, paced by the clock."""

import logging
from typing import Annotated

from pydantic import Field

from wavebasin.files.dossier import in_basin_order
from wavebasin.files.read import read_record
from wavebasin.files.read_options import ReadOptions, SettingNames
from wavebasin.files.request import Unit
from wavebasin.model.base import Input, parse
from wavebasin.model.basin import Basin
from wavebasin.model.driver import Block, DriverError, EndOfStream, SourceChannel, StreamInfo
from wavebasin.model.limits import MAX_CHANNELS
from wavebasin.model.record import Record
from wavebasin.store.stored_run import is_run_file, open_run
from wavebasin_drivers.pacing import Pace

_WORDS = SettingNames(
    rate="sample_rate_hz in [acquisition]",
    unit="unit in [acquisition.replay]",
    columns="each gauge's column",
)
FileName = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]+$")]


class ReplayOptions(Input):
    """The `[acquisition.replay]` table."""

    file: FileName | Annotated[tuple[FileName, ...], Field(min_length=1, max_length=MAX_CHANNELS)]
    """Relative to the basin file. A list, where each gauge has a file of its own."""
    unit: Unit | None = None
    """Default: what the header says, else m."""
    speed: Annotated[float, Field(ge=0, le=10_000)] = 1
    """Times real time; 0 for as fast as it goes."""
    loop: bool = False


class ReplayDriver:
    def __init__(self, basin: Basin) -> None:
        self._options = parse(ReplayOptions, basin.acquisition.options, "acquisition.replay")
        # Read now, so that a bad file stops `up` with one line before anything starts.
        self._record = _read(basin, self._options)
        self._index = 0
        self._pace: Pace | None = None

    def open(self) -> StreamInfo:
        channels = tuple(
            SourceChannel(name=c.name, unit=c.unit, range=c.clip, delay_s=c.delay_s)
            for c in self._record.channels
        )
        rate_hz, speed = self._record.rate_hz, self._options.speed
        self._index, self._pace = 0, Pace(rate_hz, speed, len(channels))
        return StreamInfo(rate_hz=rate_hz, channels=channels, source="replay", speed=speed)

    def read(self) -> Block:
        if self._pace is None:
            raise DriverError("The replay is not open.")
        samples = self._record.samples
        if self._index == samples.shape[1] and not self._options.loop:
            raise EndOfStream
        first = self._index % samples.shape[1]
        if not (count := self._pace.take(samples.shape[1] - first)):
            return Block(samples[:, :0])
        # The record's end and its start do not join, so no window may span them.
        wrapped = first != self._index
        self._index = first + count
        return Block(samples[:, first : first + count], after_pause=wrapped)

    def close(self) -> None:
        self._pace = None


def _read(basin: Basin, options: ReplayOptions) -> Record:
    names = [options.file] if isinstance(options.file, str) else options.file
    paths = [basin.resolve(name) for name in names]
    if is_run_file(paths[0]):
        return in_basin_order(open_run(paths[0]).record(basin), basin, str(paths[0]))
    record = read_record(paths, ReadOptions(basin=basin, unit=options.unit, words=_WORDS))
    for flag in record.flags:
        logging.getLogger(__name__).warning("%s: %s", paths[0], flag.message)
    return record
