"""This module keeps a stream's recent samples, as block means on a grid of sample indices."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wavebasin.analysis.signal.decimate import block_size
from wavebasin.analysis.window import Window
from wavebasin.model.basin import Array, Basin
from wavebasin.model.frame import Context, Frame
from wavebasin.waves.types import Floats


class StreamHistory:
    """This holds one unbroken stretch of a stream. Blocks are numbered from the stream's start.

    It holds raw values, so that a new calibration applies to a whole window at once.
    """

    def __init__(self, frame: Frame, after_gap: bool) -> None:
        self.stream_id, self.next_index = frame.stream_id, frame.first_index
        self.block = block_size(frame.context.stream.rate_hz)
        self.rate_hz = frame.context.stream.rate_hz / self.block
        self.first = self.end = -(-frame.first_index // self.block)
        self.after_gap = after_gap
        self._base = self.first
        self._blocks = np.empty((len(frame.raw), 1024), np.float32)
        self._rest = frame.raw[:, :0]

    def continues_with(self, frame: Frame) -> bool:
        same = frame.stream_id == self.stream_id and len(frame.raw) == len(self._blocks)
        return same and frame.first_index == self.next_index

    def add(self, frame: Frame, keep_s: float) -> None:
        """Add a frame, and keep `keep_s` of the samples before it."""
        skip = max(self.end * self.block - frame.first_index, 0)
        raw = frame.raw[:, skip:]
        if self._rest.size:
            raw = np.concatenate([self._rest, raw], axis=1)
        count = raw.shape[1] // self.block
        self.next_index, self._rest = frame.end_index, raw[:, count * self.block :]
        held = self.end - self._base
        if held + count > self._blocks.shape[1]:
            kept = min(held, math.ceil(keep_s * self.rate_hz))
            roomier = np.empty((len(raw), (kept + count) * 5 // 4 + 256), np.float32)
            roomier[:, :kept] = self._blocks[:, held - kept : held]
            self._blocks, self._base, held = roomier, self.end - kept, kept
        means = self._blocks[:, held : held + count]
        if self.block == 1:
            means[:] = raw
        else:
            whole = raw[:, : count * self.block].reshape(len(raw), count, self.block)
            with np.errstate(invalid="ignore"):  # infinities of both signs
                means[:] = whole.sum(axis=2, dtype=float) / self.block
        means[np.isinf(means)] = np.nan
        self.end += count

    def raw(self, rows: NDArray[np.intp], first: int, end: int) -> NDArray[np.float32]:
        """Return the raw values of these blocks, with NaN where they are no longer kept."""
        kept = self._blocks[rows, max(first - self._base, 0) : max(end - self._base, 0)]
        lost = end - first - kept.shape[1]
        return np.pad(kept, ((0, 0), (lost, 0)), constant_values=np.nan) if lost else kept


class ArrayHistory:
    """This is one array's view of the history, under one context and in one run or outside any."""

    def __init__(
        self, stream: StreamHistory, context: Context, zero: int | None, basin: Basin, array: Array
    ) -> None:
        self._stream, self.basin, self.rate_hz = stream, basin, stream.rate_hz
        run = context.run if zero is not None else None
        nothing = np.empty((len(context.channels), 0), np.float32)
        record = Frame(stream.stream_id, 0, 0, nothing, context.changed(run=run)).record()
        record = replace(record, rate_hz=stream.rate_hz, block=stream.block)
        self.template = Window.of(record, basin, array, sliding=True)
        """A window with all but the samples."""
        names = [channel.name for channel in context.channels]
        self._rows = np.array(
            [names.index(name) for name in (*array.gauges, *self.template.others)]
        )
        scales = [context.scales[row] for row in self._rows]
        self._gain, self._offset = np.array([(s.gain, s.offset) for s in scales]).T[:, :, None]
        self.origin = -(-(zero or 0) // stream.block)
        """The first block of the run, or else of the stream."""
        self.first = max(stream.first, self.origin)
        self.after_gap = stream.after_gap and stream.first >= self.origin + (zero is not None)
        self._zero_block = ((zero or 0) - (stream.block - 1) / 2) / stream.block
        self._metres: Floats = np.empty((len(self._rows), 0))
        self._start = self._end = self._longest = 0

    def time_s(self, block: int) -> float:
        return (block - self._zero_block) / self.rate_hz

    def block_at(self, t_s: float) -> int:
        return round(t_s * self.rate_hz + self._zero_block)

    def window(self, end: int, seconds: float, not_before: int = 0) -> Window:
        """Return up to `seconds` of samples that end at block `end`. They may hold NaN."""
        first = max(end - round(seconds * self.rate_hz), self.first, not_before)
        if first >= end:
            return self.template.holding(
                self.template.samples, self.template.others, self.time_s(end)
            )
        if first < self._start or end > self._end:
            self._scale(first, end)
        samples = self._metres[:, first - self._start : end - self._start]
        samples.flags.writeable = False
        count = len(self.template.gauges)
        others = {name: samples[row] for row, name in enumerate(self.template.others, count)}
        return self.template.holding(samples[:count], others, self.time_s(first))

    def _scale(self, first: int, end: int) -> None:
        """Scale new blocks.

        Windows are views that cost no copy, so nothing in them is overwritten.
        """
        if first < self._start or end - self._start > self._metres.shape[1]:
            self._longest = max(self._longest, end - first)
            self._start = self._end = max(min(first, end - self._longest), self.first)
            self._metres = np.empty((len(self._rows), self._longest * 5 // 4 + 256))
        raw = self._stream.raw(self._rows, self._end, end)
        self._metres[:, self._end - self._start : end - self._start] = (
            raw - self._offset
        ) * self._gain
        self._end = end
