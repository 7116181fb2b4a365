"""Reading lines as they come, and giving them out in blocks."""

import time
from collections import deque
from dataclasses import replace

import numpy as np

from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.driver import Block, DriverError, SourceChannel, StreamInfo
from wavebasin.model.errors import InputError
from wavebasin.model.source import SourceNote
from wavebasin_drivers.gate import gate_name
from wavebasin_drivers.pacing import BLOCKS_PER_S, LONGEST_WAIT_S
from wavebasin_drivers.stream.file import FileLink
from wavebasin_drivers.stream.lines import LineCutter
from wavebasin_drivers.stream.links import (
    HostLookup,
    Replaced,
    SerialLink,
    TcpLink,
    TextLink,
    UdpLink,
)
from wavebasin_drivers.stream.notes import describe
from wavebasin_drivers.stream.options import ADDRESS, SCHEME, StreamOptions
from wavebasin_drivers.stream.pauses import PauseWatch
from wavebasin_drivers.stream.samples import SampleReader

MOST_CHARS = 2**20  # in one read, so that a flood cannot keep the driver process from its bus
CATCH_UP_S = 0.15  # after a silence, for the rest of what a stalled link still owes
_CURES = {
    "tcp": "Check that its program runs and listens there, and that no firewall blocks it.",
    "udp": "Name an address of this computer, or 0.0.0.0, and a port that is free.",
    "serial": "Check its cable and name, and close any other program that has the port.",
    "file": "Check the path, and that its program lets others read the file.",
}


class StreamDriver:
    def __init__(self, basin: Basin) -> None:
        self._basin, self._rate_hz = basin, basin.acquisition.rate_hz
        self._options = parse(StreamOptions, basin.acquisition.options, "[acquisition.stream]")
        url = SCHEME.fullmatch(self._options.source)
        self._scheme, self._place = (url[1].lower(), url[2]) if url else ("file", "")
        address = ADDRESS.fullmatch(self._place)
        self._host = HostLookup(address[1] or address[2], int(address[3])) if address else None
        self._info = _stream_info(basin, self._options)
        self._link: TextLink | None = None
        self._reader: SampleReader | None = None
        self._cutter = LineCutter()

    def open(self) -> StreamInfo:
        self.close()
        try:
            self._link = link = self._connect()
        except OSError as error:
            raise self._explained(error) from None
        before = self._reader
        self._reader = SampleReader(self._basin, self._options, link.may_reorder)
        self._reader.form = before.form if before else None
        self._blocks: deque[Block] = deque()
        self._failure: DriverError | None = None
        self._pauses, self._due_s = PauseWatch(self._rate_hz), 0.0
        self._begin()
        return self._info

    def read(self) -> Block:
        if self._link is None:
            raise DriverError("The stream is not open.", retry=True)
        if not self._blocks and not self._failure:
            self._gather()
        if self._blocks:
            return self._blocks.popleft()
        if self._failure:  # only now that the samples before it are out
            raise self._failure
        return Block(np.empty((len(self._info.channels), 0)))

    def close(self) -> None:
        link, self._link = self._link, None
        if link:
            link.close()

    def notes(self) -> list[SourceNote]:
        return describe(self._reader, self._info, self._cutter.rest) if self._reader else []

    def _connect(self) -> TextLink:
        if self._scheme == "file":
            return FileLink(self._basin.resolve(self._options.source))
        if self._scheme == "serial":
            return SerialLink(self._place, self._options.baud)
        assert self._host
        if self._scheme == "tcp":
            return TcpLink(self._host.addresses())
        return UdpLink(self._host.addresses()[0], len(self._info.channels))

    def _begin(self) -> None:
        assert self._link and self._reader
        self._cutter = LineCutter(self._link.begins_midway)
        self._reader.begin([line for line in self._link.earlier.splitlines() if line])

    def _gather(self) -> None:
        assert self._reader
        lines: list[str] = []
        replaced = False
        try:
            try:
                self._receive(lines)
            except Replaced:
                replaced = True
            except OSError as error:
                self._failure = self._explained(error)
            finally:
                self._take(self._reader.add(lines))
        except InputError as error:
            # The source may yet be mended, or have begun badly, so it is tried again.
            self._failure = DriverError(f"{self._options.source}: {error}", retry=True)
        if not lines:
            self._pauses.note_silence()
        if replaced:
            self._begin()

    def _receive(self, lines: list[str]) -> None:
        """Until a block is due. It ends as a line comes, so that the rate can be measured."""
        assert self._link
        end_s, size = time.monotonic() + LONGEST_WAIT_S, 0
        while size < MOST_CHARS and (left_s := end_s - time.monotonic()) > 0:
            text = self._link.receive(left_s)
            size += len(text)
            if not (whole := self._cutter.add(text)):
                continue
            lines += whole
            now_s = time.monotonic()
            if self._pauses.is_short(len(lines), now_s):
                end_s = now_s + CATCH_UP_S if len(lines) == len(whole) else end_s
            elif now_s >= self._due_s:
                break
        self._due_s = time.monotonic() + 1 / BLOCKS_PER_S

    def _take(self, blocks: list[Block]) -> None:
        assert self._reader
        if not blocks:
            return
        count, choice = sum(block.samples.shape[1] for block in blocks), self._reader.choice
        timed = choice and choice.marks and choice.marks.is_time
        if self._pauses.note_samples(count, time.monotonic()) and not timed:
            blocks[0] = replace(blocks[0], after_pause=True)
        self._blocks += blocks

    def _explained(self, error: OSError) -> DriverError:
        cause = " ".join(str(error.strerror or error).split()).rstrip(".")
        return DriverError(f"{self._options.source}: {cause}. {_CURES[self._scheme]}", retry=True)


def _stream_info(basin: Basin, options: StreamOptions) -> StreamInfo:
    in_volts = options.unit == "V"
    channels = [SourceChannel(name=g.name, unit="V" if in_volts else "m") for g in basin.gauges]
    for other in basin.channels:
        # The service applies a gain only to volts, whatever the numbers are in truth.
        has_gain = bool({"gain", "offset_v"} & other.model_fields_set)
        channels.append(SourceChannel(name=other.name, unit="V" if has_gain else other.unit))
    gate = gate_name(basin) if options.gate else None
    channels += [SourceChannel(name=gate)] if gate else []
    rate_hz = basin.acquisition.rate_hz
    return StreamInfo(rate_hz=rate_hz, channels=tuple(channels), clock=options.clock, gate=gate)
