"""One continuous, hardware-timed analog input task."""

import contextlib
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from wavebasin.model.basin import Basin
from wavebasin.model.driver import Block, DriverError, Reopen, Steering, StreamInfo
from wavebasin.model.source import DeviceInputs, SourceNote
from wavebasin.waves.types import Floats
from wavebasin_drivers.ni.connection import Connection
from wavebasin_drivers.ni.devices import list_inputs
from wavebasin_drivers.ni.errors import NO_SAMPLES_YET, ErrorContext, explain
from wavebasin_drivers.ni.options import NiOptions, read_options, scan_list
from wavebasin_drivers.ni.silence import SHORTEST_PAUSE_S, SilenceTimer
from wavebasin_drivers.ni.task import ReadyTask, configure
from wavebasin_drivers.pacing import BLOCKS_PER_S

READ_TIMEOUT_S = SHORTEST_PAUSE_S
HUNG_AFTER_S = 5.0  # of silence on a clock that cannot stop; sooner would reopen on a hiccup


class NiDriver:
    """NI-DAQmx, on this machine or through NI's gRPC device server."""

    def __init__(self, basin: Basin) -> None:
        self._declared = read_options(basin)
        self._scan = scan_list(basin, self._declared)
        self._basin = basin
        self._options = self._declared
        self._silence = SilenceTimer(basin.acquisition.rate_hz)
        self._ready: ReadyTask | None = None
        self._connection: Connection | None = None
        self._task: Any = None
        self._reader: Any = None
        self._worked_before = False
        self._calibrating = False
        self._clock_stood_still = False

    def open(self) -> StreamInfo:
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        self.close()
        self._options = self._wanted()
        self._connection = connection = Connection(self._options.server)
        try:
            with self._explained(reading=False):
                self._task = connection.new_task(self._scan[0].device)
                ready = configure(self._task, connection, self._basin, self._options, self._scan)
                self._task.start()
        except DriverError:
            self.close()
            raise
        self._reader = AnalogMultiChannelReader(self._task.in_stream)
        self._reader.verify_array_shape = False  # it would ask the device before each read
        self._silence = SilenceTimer(ready.device_hz)
        self._ready, self._worked_before = ready, True
        return ready.info

    def read(self) -> Block:
        if self._reader is None or self._ready is None:
            raise DriverError("The DAQ is not open.", retry=True)
        if self._options != self._wanted():
            raise Reopen(
                "Changing to the DAQ's own clock, with no trigger, to calibrate."
                if self._calibrating
                else "Going back to the wavemaker's signals."
            )
        with self._explained(reading=True):
            samples = self._fetch(self._ready.device_hz)
            if not samples.size:
                return self._nothing_came(samples)
            paused = self._silence.note_samples(
                samples.shape[1], time.monotonic(), lambda: self._task.in_stream.avail_samp_per_chan
            )
        if paused and self._options.clock:
            self._ready.averager.restart()
        scales = np.array([[entry.scale] for entry in self._scan])
        return Block(
            self._ready.averager.add(samples * scales),
            after_pause=paused and self._options.clock is not None,
        )

    def notes(self) -> list[SourceNote]:
        return self._ready.notes if self._ready else []

    def inputs_of(self, device: str) -> DeviceInputs:
        self.close()
        self._connection = Connection(self._options.server)
        with contextlib.closing(self), self._explained(reading=False):
            return list_inputs(self._connection, device)

    def steer(self, steering: Steering) -> None:
        self._calibrating = steering.calibrating
        self._clock_stood_still &= steering.calibrating

    def close(self) -> None:
        task, connection = self._task, self._connection
        self._task = self._reader = self._connection = None
        if task is not None:
            from nidaqmx.errors import Error

            with contextlib.suppress(Error):  # a device that is gone has nothing to release
                task.close()
        if connection is not None:
            connection.close()

    def _wanted(self) -> NiOptions:
        """A calibration needs samples whether or not the wavemaker runs."""
        if self._calibrating and (self._declared.trigger or self._clock_stood_still):
            return self._declared.free_running()
        return self._declared

    def _fetch(self, device_hz: float) -> Floats:
        from nidaqmx.errors import DaqReadError

        rows, wanted = len(self._scan), math.ceil(device_hz / BLOCKS_PER_S)
        buffer = np.full((rows, wanted), np.nan)
        try:
            count = self._reader.read_many_sample(buffer, wanted, READ_TIMEOUT_S)
        except DaqReadError as error:
            if error.error_code != NO_SAMPLES_YET:
                raise
            count = error.samps_per_chan_read
        # A short read is packed at the front: buffer[:, :count] would mix the gauges up.
        samples = buffer.ravel()[: rows * count].reshape(rows, count)
        if count < wanted and np.isnan(samples).any():
            # Older servers tell how many samples a timed-out read took, but do not send them.
            raise DriverError(
                "The NI gRPC Device Server dropped the samples of a short read. Update it.",
                retry=True,
            )
        return samples

    def _nothing_came(self, samples: Floats) -> Block:
        self._silence.note_empty(READ_TIMEOUT_S)
        if self._options.trigger and not self._silence.has_started:
            return Block(samples, waiting_for="trigger")
        if self._options.clock and self._silence.is_worth_reporting:
            self._clock_stood_still = self._calibrating
            return Block(samples, waiting_for="clock")
        if self._silence.silent_s > HUNG_AFTER_S:
            raise DriverError("The DAQ gives no samples. Check its cable and power.", retry=True)
        return Block(samples)

    @contextlib.contextmanager
    def _explained(self, *, reading: bool) -> Iterator[None]:
        from nidaqmx.errors import Error

        assert self._connection is not None
        try:
            yield
        except Error as error:
            situation = ErrorContext(
                self._options, self._scan, self._connection, self._worked_before, reading
            )
            raise explain(error, situation) from error
