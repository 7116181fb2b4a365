"""The live analysis on a record that never ran live."""

from collections.abc import Iterator

import numpy as np

from wavebasin.analysis.live import LiveAnalysis
from wavebasin.analysis.window import NO_RUN
from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin.model.record import Record
from wavebasin.model.result import Result

FRAME_S = 10


def slide(record: Record, basin: Basin) -> Iterator[Result]:
    """The sliding windows from time zero on, in the record's own time and without plot data."""
    # The stream starts with the record, as one that starts later would have lost samples.
    zero, gated = -round(record.start_s * record.rate_hz), record.paddle_started_at_zero
    sources = tuple(
        SourceChannel(name=c.name, unit=c.unit, range=c.clip, delay_s=c.delay_s)
        for c in record.channels
    )
    context = Context(
        stream=StreamInfo(rate_hz=record.rate_hz, channels=sources, source="replay"),
        scales=tuple(Scale(unit=c.unit, calibrated=c.calibrated) for c in record.channels),
        excluded=tuple(c.name for c in record.channels if c.excluded),
        run=RunMark(
            id=record.run_id or NO_RUN,
            origin="waves" if record.waves_arrived_at_zero else "announced",
            waves=record.waves,
            zero_index=zero,
            gated=gated,
        ),
    )
    analysis, step = LiveAnalysis(basin), round(FRAME_S * record.rate_hz)
    for at in range(0, record.samples.shape[1], step):
        raw = record.samples[:, at : at + step].astype(np.float32)
        for result in analysis.push(Frame("0" * 32, at, 0, raw, context)):
            if result.run_id:
                yield result.brief().model_copy(update={"run_id": record.run_id})
