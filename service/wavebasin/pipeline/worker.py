"""The worker process: turn frames into results."""

import logging
import os
import time

from wavebasin.analysis.live import LiveAnalysis
from wavebasin.bus.feed import Feed, FeedReader
from wavebasin.bus.node import Node, wait
from wavebasin.bus.subscriber import StateReader
from wavebasin.bus.wire import read_frame, results_page
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.frame import Frame, at_true_rate
from wavebasin.model.messages import (
    REPEAT_S,
    SILENT_S,
    DriverStatus,
    Position,
    RecorderStatus,
    WorkerStatus,
)
from wavebasin.model.result import Flag, Result
from wavebasin.model.set_up import SetUp, set_up_in
from wavebasin.pipeline.process import Every, Stop

log = logging.getLogger(__name__)

# Results for a consumer that was away; the recorder computes any that are lost.
RING_BYTES = 32 * 2**20
OVERLAP_S = 20.0  # a slow window may have been under way for this long when the last worker died


def run_worker(basin: Basin, stop: Stop) -> None:
    with Node(basin, "worker") as node:
        feed = Feed(node, RING_BYTES)
        WorkerLoop(basin, node, feed, _where_to_resume(node, stop)).run(stop)


class WorkerLoop:
    def __init__(self, basin: Basin, node: Node, feed: Feed, resume: Position | None) -> None:
        self._basin, self._node, self._feed, self._resume = basin, node, feed, resume
        self._analysis = LiveAnalysis(basin, background=True)
        self._set_up: SetUp | None = None
        self._frames = FeedReader(node, "driver", read_frame)
        self._frames.seek(resume)
        self._has_rewound = resume is None
        self._overlap: list[Result] = []
        self._failure: Flag | None = None
        self._done: Position | None = None
        self._reports, self._complaints = Every(REPEAT_S), Every(10)

    def run(self, stop: Stop) -> None:
        while not stop.requested:
            wait([*self._frames.sockets, self._feed.socket], 0.05)
            for page, frame in self._frames.receive():
                if stop.requested or self._rewinds(frame):
                    break
                self._publish(frame, at_true_rate(self._analyse(frame), frame.context))
                self._done = page.end
                self._keep_in_touch()
            self._keep_in_touch()

    def _rewinds(self, frame: Frame) -> bool:
        """The first frame tells how much history the same windows need."""
        resume, rewound, self._has_rewound = self._resume, self._has_rewound, True
        if rewound or not resume or frame.stream_id != resume.stream_id:
            return False
        back_s = self._analysis.history_for(frame.context) + OVERLAP_S
        index = max(resume.index - round(back_s * frame.context.stream.rate_hz), 0)
        if (run := frame.context.started_run) and run.zero_index is not None:
            index = min(index, max(run.zero_index, 0))  # for `so_far`, as far as the ring reaches
        self._frames.seek(Position(stream_id=resume.stream_id, index=index))
        return True

    def _analyse(self, frame: Frame) -> list[Result]:
        if (set_up := frame.context.set_up) is not self._set_up:
            if set_up != self._set_up:
                self._basin = set_up_in(self._basin, set_up)
                self._analysis.use(self._basin)
            self._set_up = set_up
        try:
            results = self._analysis.push(frame)
            # An unpaced source can wait, and may end before a later frame brings them out.
            results += [] if frame.context.stream.speed else self._analysis.flush()
        except InputError:
            raise
        except Exception as error:  # a restart would only meet the same samples again
            return self._failed(frame, error)
        # To an analysis that has started afresh the samples before are missing, but they are not.
        if failure := self._failure:
            self._failure = None if any(result.valid for result in results) else failure
            return [
                r.model_copy(update={"flags": [failure if f.code == "gap" else f for f in r.flags]})
                for r in results
            ]
        return results

    def _failed(self, frame: Frame, error: Exception) -> list[Result]:
        """For a fault that all arrays share. The analysis itself contains those of one."""
        if self._complaints.due():
            log.exception("The analysis failed, and starts afresh. The samples are kept.")
        self._analysis = LiveAnalysis(self._basin, background=True)
        message = f"The analysis failed with {type(error).__name__}: {error!s:.200}."
        self._failure = Flag(code="analysis_failed", message=f"{message} The samples are kept.")
        run, t_s = frame.context.started_run, frame.context.time_s(frame.end_index)
        told = {"t_start_s": t_s, "t_end_s": t_s, "flags": [self._failure]}
        return [
            Result.model_validate({"array": array.name, "run_id": run and run.id} | told)
            for array in self._basin.all_arrays
        ]

    def _publish(self, frame: Frame, results: list[Result]) -> None:
        resume, run = self._resume, frame.context.run
        if resume and frame.stream_id == resume.stream_id and frame.end_index <= resume.index:
            if resume.index - frame.end_index < OVERLAP_S * frame.context.stream.rate_hz:
                self._overlap += [result.brief() for result in results if result.run_id]
            return
        again = [result for result in self._overlap if run and result.run_id == run.id]
        self._overlap = []
        self._feed.publish(results_page(frame, results, again))

    def _keep_in_touch(self) -> None:
        self._feed.serve()
        if self._reports.due():
            status = WorkerStatus(pid=os.getpid(), traffic=self._node.traffic, position=self._done)
            self._node.publish_state(status)


def _where_to_resume(node: Node, stop: Stop) -> Position | None:
    """Where the recorder's windows end. None for the oldest frame kept."""
    driver, recorder = (
        StateReader(node, "driver", DriverStatus),
        StateReader(node, "recorder", RecorderStatus),
    )
    deadline_s = time.monotonic() + SILENT_S
    while time.monotonic() < deadline_s and not stop.requested:
        node.publish_state(WorkerStatus(pid=os.getpid()))
        wait([driver.socket, recorder.socket], REPEAT_S)
        driver.receive()
        recorder.receive()
        if driver.latest and (recorder.latest or not driver.latest.stream):
            break
    driver.socket.close()
    recorder.socket.close()
    if not driver.latest or not driver.latest.stream:
        return None
    return recorder.latest.results_from if recorder.latest else driver.latest.position
