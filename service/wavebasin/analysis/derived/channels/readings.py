"""This module gathers one channel's samples over an interval, page by page, in bounded memory."""

import math

import numpy as np

from wavebasin.analysis.window import LARGEST_M
from wavebasin.model.record import Record
from wavebasin.waves.types import Floats

MOST_BLOCKS = 2**18  # of one channel: over an hour at 64 Hz before any samples share a block
LOWEST_RATE_HZ = 25  # blocks grow no longer, which leaves 8 in a wave of 3 Hz


class Readings:
    """This keeps each block's mean, lowest and highest sample, so that no short peak is lost."""

    def __init__(self, first: Record, row: int, span: range, is_gauge: bool) -> None:
        """Start empty. `span` counts samples from the start of the `first` page."""
        self.channel, self.is_gauge = first.channels[row], is_gauge
        self._row, self._span = row, span
        self.block = block_for(len(span), first.rate_hz)
        self.rate_hz = first.rate_hz / self.block
        self.start_s = first.start_s + span.start / first.rate_hz
        self.end_s = first.start_s + span.stop / first.rate_hz
        self.low = self.record_low = math.inf
        self.high = self.record_high = -math.inf
        self.count, self.mean, self._squares = 0, 0.0, 0.0
        self._parts: list[Floats] = []
        self._rest = np.empty(0)

    def add(self, page: Record, at: int) -> None:
        """Take in a page of samples. `at` is the number of samples before it."""
        values = page.samples[self._row]
        sound = np.abs(values) <= (LARGEST_M if self.is_gauge else np.finfo(np.float32).max)
        values = np.where(sound, values, np.nan)
        self.record_low = float(np.fmin.reduce(values, initial=self.record_low))
        self.record_high = float(np.fmax.reduce(values, initial=self.record_high))
        values = values[max(self._span.start - at, 0) : max(self._span.stop - at, 0)]
        if len(known := values[~np.isnan(values)]):
            self.low, self.high = min(self.low, known.min()), max(self.high, known.max())
            # Chan's update of the variance, which a large offset cannot spoil.
            step, total = float(known.mean()) - self.mean, self.count + len(known)
            self._squares += len(known) * (float(known.var()) + step**2 * self.count / total)
            self.mean, self.count = self.mean + step * len(known) / total, total
        values = np.concatenate([self._rest, values])
        whole = len(values) - len(values) % self.block
        blocks, self._rest = values[:whole].reshape(-1, self.block), values[whole:]
        self._parts.append(np.array([blocks.mean(axis=1), blocks.min(axis=1), blocks.max(axis=1)]))

    @property
    def std(self) -> float:
        return math.sqrt(self._squares / self.count)

    @property
    def missing(self) -> int:
        return len(self._span) - self.count

    def blocks(self) -> Floats:
        """Return rows of means, lows and highs. A block with a missing sample is NaN."""
        return np.hstack(self._parts)


def block_for(count: int, rate_hz: float) -> int:
    return max(min(math.ceil(count / MOST_BLOCKS), int(rate_hz / LOWEST_RATE_HZ)), 1)
