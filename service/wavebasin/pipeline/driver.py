"""The driver process: read a source, and publish frames."""

import logging
import os
import time

from wavebasin.bus.feed import Feed
from wavebasin.bus.node import Node, wait
from wavebasin.bus.subscriber import StateReader
from wavebasin.bus.wire import frame_page
from wavebasin.model.basin import Basin
from wavebasin.model.driver import (
    Block,
    DriverError,
    EndOfStream,
    Reopen,
    Steerable,
    Steering,
    StreamInfo,
)
from wavebasin.model.frame import Context
from wavebasin.model.messages import (
    REPEAT_S,
    Control,
    DriverStatus,
    RecorderStatus,
    SourceState,
    Water,
    WorkerStatus,
)
from wavebasin.model.set_up import SetUp
from wavebasin.pipeline.framer import Framer
from wavebasin.pipeline.process import Every, Stop
from wavebasin.pipeline.rate import RateMeter
from wavebasin.pipeline.run_tracker import RunTracker
from wavebasin.pipeline.settings import as_it_stands
from wavebasin.pipeline.sources import load_driver

log = logging.getLogger(__name__)

RING_BYTES = 160_000_000  # 10 minutes of 64 gauges at 1 kHz take 157 MB
WAIT_FOR_SERVER_S = 10.0  # it holds the calibration, and any run to go on with
LINGER_S = 10.0  # for the recorder to fetch a run's end; within the supervisor's time for a stop
LONGEST_BACK_OFF_S = 10.0  # a device that comes back is found this soon, without flooding the log
# How far an unpaced source may run ahead of the worker: well inside the ring.
UNPACED_LEAD_S = 120.0


def run_driver(basin: Basin, stop: Stop) -> None:
    with Node(basin, "driver") as node:
        loop = DriverLoop(basin, node)
        try:
            while not stop.requested:
                loop.step()
        finally:
            loop.close_source()
        loop.hand_over()


class DriverLoop:
    def __init__(self, basin: Basin, node: Node) -> None:
        self._basin, self._node, self._source = basin, node, load_driver(basin)
        self._feed = Feed(node, RING_BYTES)
        self._server = StateReader(node, "server", Control)
        self._worker = StateReader(node, "worker", WorkerStatus)
        self._recorder = StateReader(node, "recorder", RecorderStatus)
        self._tracker, self._rate, self._reports = RunTracker(basin), RateMeter(), Every(REPEAT_S)
        self._control, self._steering = Control(), Steering()
        self._set_up = SetUp.of(basin)
        self._framer: Framer | None = None
        self._described: tuple[Context, bytes] | None = None
        self._state: SourceState = "starting"
        self._error: str | None = None
        self._is_open, self._failures = False, 0
        self._epoch_s = time.time() - time.monotonic()
        self._open_at_s = time.monotonic() + WAIT_FOR_SERVER_S

    def step(self) -> None:
        self._listen()
        try:
            self._steer()
            if self._is_open and self._tracker.needs_rearming:
                self.close_source()
            if not self._is_open and time.monotonic() >= self._open_at_s:
                self._open()
            if self._is_open and not self._is_far_ahead():
                self._take(self._source.read())
            else:
                wait([self._feed.socket, self._server.socket, self._worker.socket], 0.05)
        except EndOfStream:
            log.info("The record has ended.")
            self._tracker.end("the record ended")
            self.close_source()
            self._state, self._open_at_s = "ended", float("inf")
        except Reopen as reason:
            log.info("%s", reason)
            self.close_source()
            self._open_at_s = 0
        except DriverError as error:
            self._failed(error)

    def _listen(self) -> None:
        first = self._server.latest is None
        if control := self._server.receive():
            self._control = control
            self._tracker.follow(control)
            if self._framer:
                self._framer.follow(control)
            if first and self._state == "starting":
                self._open_at_s = 0
        self._worker.receive()
        self._recorder.receive()
        self._feed.serve()
        if self._reports.due():
            if (framer := self._framer) and framer.stream.source == "live":
                declared_hz = framer.stream.rate_hz
                framer.wrong_rate_hz = self._rate.wrong_rate_hz(declared_hz, framer.wrong_rate_hz)
            self._node.publish_state(self._status())

    def _steer(self) -> None:
        control, mark = self._control, self._tracker.mark
        holder = control.run(mark.id) if mark else control  # a run keeps its set-up to its end
        if holder and holder.set_up and holder.set_up != self._set_up:
            self._set_up = holder.set_up
        # A run that waves opened has nothing to play.
        played = mark if mark and (mark.origin == "announced" or mark.waves) else None
        run = control.run(played.id) if played else None
        steering = Steering(
            run_id=played.id if played else None,
            waves=played.waves if played else None,
            gains=run.gains if run else None,
            calibrating=control.calibrating,
            level_m=control.level_m,
            faults=control.faults,
            set_up=self._set_up,
        )
        if steering != self._steering:
            self._steering = steering
            self._reports.hurry()
            if isinstance(self._source, Steerable):
                self._source.steer(steering)

    def _open(self) -> None:
        if self._server.latest is None:
            self._set_up = SetUp.of(as_it_stands(self._basin))
            self._steer()
        stream = self._source.open()
        self._is_open = True
        self._begin_stream(stream)
        self._state = "waiting_for_trigger" if stream.triggered else "acquiring"
        self._error = None
        log.info("Sampling %d channels at %g Hz.", len(stream.channels), stream.rate_hz)

    def _begin_stream(self, stream: StreamInfo) -> Framer:
        before, in_run = self._framer, self._tracker.started
        self._framer = Framer(self._basin, stream, self._tracker, self._control)
        if before and before.stream.clock == stream.clock:
            self._framer.wrong_rate_hz = before.wrong_rate_hz
        self._rate = RateMeter()
        # Wall time within a stream follows the monotonic clock, so that it never steps. Nor may
        # it within a run, whose gap is measured by it.
        if not (before and in_run):
            self._epoch_s = time.time() - time.monotonic()
        return self._framer

    def _take(self, block: Block) -> None:
        framer, now_s = self._framer, time.monotonic()
        assert framer is not None
        if block.after_pause and framer.position.index:
            self._tracker.source_paused()
            framer = self._begin_stream(framer.stream.model_copy(update={"triggered": False}))
        framer.set_up = self._set_up
        for frame in framer.frames(block.samples, self._epoch_s + now_s):
            if not self._described or self._described[0] is not frame.context:
                self._described = frame.context, frame.context.model_dump_json().encode()
            self._feed.publish(frame_page(frame, self._described[1]))
        if block.samples.size:
            self._state, self._failures = "acquiring", 0
            self._rate.add(time.perf_counter(), framer.position.index)  # finer, on Windows
        if block.waiting_for == "trigger":
            self._state = "waiting_for_trigger"
        elif block.waiting_for == "clock":
            self._state, self._rate = "waiting_for_clock", RateMeter()
            self._tracker.source_paused()

    def _is_far_ahead(self) -> bool:
        """A source without a pace of its own takes the worker's, or it would outrun the ring."""
        framer, worker = self._framer, self._worker.latest
        if not framer or framer.stream.speed:
            return False
        done = worker.position if worker else None
        index = done.index if done and done.stream_id == framer.position.stream_id else 0
        behind = done is not None and done.stream_id != framer.position.stream_id
        lead_s = (framer.position.index - index) / framer.stream.rate_hz
        return lead_s > (0 if behind else UNPACED_LEAD_S)

    def _failed(self, error: DriverError) -> None:
        self.close_source()
        if str(error) != self._error:
            log.error("%s", error)
        self._state, self._error = "failed", str(error)
        pause_s = min(0.25 * (2 ** min(self._failures, 10) - 1), LONGEST_BACK_OFF_S)
        self._open_at_s = time.monotonic() + pause_s if error.retry else float("inf")
        self._failures += 1

    def close_source(self) -> None:
        self._is_open = False
        self._source.close()

    def hand_over(self) -> None:
        """End the run, and keep the ring at hand until the recorder has all of it."""
        mark, deadline_s = self._tracker.mark, time.monotonic() + LINGER_S
        self._tracker.end("wavebasin was shut down")
        self._state = "ended"
        self._reports.hurry()
        self._listen()
        while (recorder := self._recorder.fresh) and time.monotonic() < deadline_s:
            if not recorder.open_runs and (
                not mark or recorder.position == self._status().position
            ):
                break
            wait([self._feed.socket], 0.05)
            self._listen()

    def _status(self) -> DriverStatus:
        framer, mark, rate_hz = self._framer, self._tracker.mark, self._rate.rate_hz
        flowing = framer if self._state == "acquiring" else None
        speed = flowing.stream.speed if flowing else 0
        return DriverStatus(
            pid=os.getpid(),
            traffic=self._node.traffic,
            error=self._error,
            state=self._state,
            stream=framer.stream if framer else None,
            position=framer.position if framer else None,
            measured_rate_hz=rate_hz / speed if rate_hz and speed else None,
            gate_high=self._tracker.gate_high if flowing else None,
            water=flowing.water if flowing else Water(),
            clock_step_s=time.time() - time.monotonic() - self._epoch_s,
            run_id=mark.id if mark else None,
            ended=self._tracker.ended,
        )
