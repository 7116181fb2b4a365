"""A saved record as a source of samples, paced by the clock."""

import time
from typing import Annotated

from pydantic import Field

from wavebasin.files.dossier import in_basin_order
from wavebasin.files.read import read_record
from wavebasin.files.read_options import ReadOptions, Words
from wavebasin.files.request import Unit
from wavebasin.model.base import Input, parse
from wavebasin.model.basin import Basin
from wavebasin.model.driver import Block, DriverError, EndOfStream, SourceChannel, StreamInfo
from wavebasin.model.limits import MAX_CHANNELS, MAX_SAMPLES_PER_S
from wavebasin.model.record import Record
from wavebasin.store.stored_run import is_run_file, open_run

BLOCKS_PER_S = 20
LONGEST_WAIT_S = 0.25
_WORDS = Words(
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
        self._index = self._played = 0
        self._opened_s: float | None = None

    def open(self) -> StreamInfo:
        self._index = self._played = 0
        self._opened_s = time.monotonic()
        channels = tuple(
            SourceChannel(name=c.name, unit=c.unit, range=c.clip, delay_s=c.delay_s)
            for c in self._record.channels
        )
        rate_hz, speed = self._record.rate_hz, self._options.speed
        return StreamInfo(rate_hz=rate_hz, channels=channels, source="replay", speed=speed)

    def read(self) -> Block:
        if self._opened_s is None:
            raise DriverError("The replay is not open.")
        samples, rate_hz = self._record.samples, self._record.rate_hz
        if self._index == samples.shape[1] and not self._options.loop:
            raise EndOfStream
        first = self._index % samples.shape[1]
        per_s = rate_hz * self._options.speed
        count = max(round(per_s / BLOCKS_PER_S if per_s else rate_hz), 1)
        count = min(count, MAX_SAMPLES_PER_S // len(samples), samples.shape[1] - first)
        if per_s:
            # Each deadline counts from the start, so that late blocks do not add up.
            wait_s = self._opened_s + (self._played + count) / per_s - time.monotonic()
            time.sleep(min(max(wait_s, 0), LONGEST_WAIT_S))
            if wait_s > LONGEST_WAIT_S:
                return Block(samples[:, :0])
        # The record's end and its start do not join, so no window may span them.
        wrapped = first != self._index
        self._index, self._played = first + count, self._played + count
        return Block(samples[:, first : first + count], after_pause=wrapped)

    def close(self) -> None:
        self._opened_s = None


def _read(basin: Basin, options: ReplayOptions) -> Record:
    names = [options.file] if isinstance(options.file, str) else options.file
    paths = [basin.resolve(name) for name in names]
    if is_run_file(paths[0]):
        return in_basin_order(open_run(paths[0]).record(basin), basin, str(paths[0]))
    return read_record(paths, ReadOptions(basin=basin, unit=options.unit, words=_WORDS))
