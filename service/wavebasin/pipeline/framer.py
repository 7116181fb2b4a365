"""From a source's blocks to numbered frames that say what was in force. No I/O."""

import uuid
from collections.abc import Iterator

import numpy as np

from wavebasin.calibration.calm import MotionMeter
from wavebasin.calibration.still_reading import USUAL_M_PER_V
from wavebasin.model.basin import Basin
from wavebasin.model.driver import DriverError, StreamInfo
from wavebasin.model.frame import Context, Frame
from wavebasin.model.limits import MAX_SAMPLES_PER_S
from wavebasin.model.messages import Control, Position, Water
from wavebasin.model.set_up import SetUp
from wavebasin.pipeline.gate import gate_edges
from wavebasin.pipeline.run_tracker import RunTracker
from wavebasin.pipeline.scales import scales_for
from wavebasin.waves.types import Floats


class Framer:
    """Cuts one stream's blocks of samples into frames."""

    def __init__(
        self, basin: Basin, stream: StreamInfo, tracker: RunTracker, control: Control
    ) -> None:
        self._names = [channel.name for channel in stream.channels]
        needed = [gauge.name for gauge in basin.gauges] + ([stream.gate] if stream.gate else [])
        if missing := [name for name in needed if name not in self._names]:
            raise DriverError(f"The source gives no channel named {missing[0]}.")
        self._basin, self._tracker, self.stream = basin, tracker, stream
        self.position = Position(stream_id=uuid.uuid4().hex, index=0)
        self._gauge_rows = [self._names.index(gauge.name) for gauge in basin.gauges]
        self._motion = MotionMeter(stream.rate_hz, basin.analysis.still_water_m)
        self._longest = max(int(min(stream.rate_hz, MAX_SAMPLES_PER_S / len(self._names))), 1)
        self._in_force: object = None
        self.wrong_rate_hz: float | None = None
        self.set_up: SetUp | None = None
        tracker.open_stream(stream)
        self.follow(control)

    @property
    def water(self) -> Water:
        """Unknown while no gauge is calibrated."""
        return self._motion.water if self._measures_metres else Water()

    def follow(self, control: Control) -> None:
        calibration, excluded = in_force = control.calibration, control.excluded
        if in_force == self._in_force:
            return
        self._in_force = in_force
        scales = scales_for(self._basin, self.stream, calibration)
        self._context = Context(
            stream=self.stream,
            scales=scales,
            calibration_id=calibration.id if calibration else None,
            excluded=excluded,
        )
        # A usual gain lets waves open a run on gauges that were never calibrated.
        gains = [s.gain if s.calibrated else USUAL_M_PER_V for s in scales]
        used = [np.nan if name in excluded else 1 for name in self._names]
        self._m_per_unit = (np.array(gains) * used)[self._gauge_rows]
        self._measures_metres = any(scales[row].calibrated for row in self._gauge_rows)

    def frames(self, samples: Floats, unix_s: float) -> Iterator[Frame]:
        """`unix_s` is when the block was read. Frames last a second at most."""
        if samples.ndim != 2 or len(samples) != len(self._names):
            raise DriverError(
                f"The source gave samples of shape {samples.shape} for {len(self._names)} channels."
            )
        with np.errstate(over="ignore"):
            raw = samples.astype(np.float32)
        raw[np.isinf(raw)] = np.nan
        tracker, stream = self._tracker, self.stream
        step_s = 1 / (stream.rate_hz * stream.speed) if stream.speed else 0
        while raw.size and not tracker.needs_rearming:
            tracker.begin_frame(unix_s - raw.shape[1] * step_s)
            count = max(min(self._longest, tracker.samples_left or self._longest), 1)
            part, raw = raw[:, :count], raw[:, count:]
            if stream.gate:
                for edge in gate_edges(part[self._names.index(stream.gate)], tracker.gate_high):
                    tracker.gate_changed(*edge)
            run, wrong_hz, set_up, was = (
                tracker.mark,
                self.wrong_rate_hz,
                self.set_up,
                self._context,
            )
            if was.run is not run or was.wrong_rate_hz != wrong_hz or was.set_up is not set_up:
                self._context = was.changed(run=run, wrong_rate_hz=wrong_hz, set_up=set_up)
            frame = Frame(self.position.stream_id, self.position.index, unix_s, part, self._context)
            self.position = Position(stream_id=frame.stream_id, index=frame.end_index)
            yield frame
            self._motion.add(part[self._gauge_rows].astype(float), self._m_per_unit)
            tracker.end_frame(part.shape[1], unix_s, self._motion.motion_m)
