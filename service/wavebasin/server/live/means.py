"""The newest samples as block means in physical units. Only new ones are converted."""

from dataclasses import replace

import numpy as np

from wavebasin.analysis.signal.decimate import block_means, block_size
from wavebasin.model.frame import Context
from wavebasin.model.record import Record
from wavebasin.server.live.samples import KEEP_S, RecentSamples


class RecentMeans:
    """Blocks are counted from the stream's start, so each record continues the one before."""

    def __init__(self, samples: RecentSamples) -> None:
        self._samples = samples
        self._context: Context | None = None
        self._means = np.empty((0, 0))
        self.stream_id = ""
        self.end = 0
        """The number of the block after the last."""

    def update(self) -> Record | None:
        """The latest `KEEP_S` or less without a gap, in the newest calibration. None if stale."""
        if not (newest := self._samples.newest):
            return None
        context, rate_hz = newest.context, newest.context.stream.rate_hz
        block = block_size(rate_hz)
        goes_on = newest.stream_id == self.stream_id and context == self._context
        new_s = (newest.end_index - self.end * block) / rate_hz if goes_on else KEEP_S
        if not (frame := self._samples.latest(min(new_s, KEEP_S))):
            return None
        first, end = -(-frame.first_index // block), frame.end_index // block
        if end > max(first, self.end if goes_on else 0):
            raw = frame.raw[:, first * block - frame.first_index : end * block - frame.first_index]
            means = block_means(context.scale(raw), block)
            if goes_on and first == self.end:
                means = np.hstack([self._means, means])[:, -round(KEEP_S * rate_hz / block) :]
            self._means, self._context = means, context
            self.stream_id, self.end = frame.stream_id, end
        elif not goes_on:
            return None
        middle = (self.end - self._means.shape[1]) * block + (block - 1) / 2
        return replace(
            replace(frame, raw=frame.raw[:, :0]).record(),
            samples=self._means,
            rate_hz=rate_hz / block,
            start_s=context.time_s(0) + middle / rate_hz,
            block=block,
        )
