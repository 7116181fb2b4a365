"""The worker process: turn frames into results."""

import os
import time

from wavebasin.analysis.live import LiveAnalysis
from wavebasin.bus.feed import Feed, Follower
from wavebasin.bus.node import Node, wait
from wavebasin.bus.subscriber import Watch
from wavebasin.bus.wire import read_frame, results_page
from wavebasin.model.basin import Basin
from wavebasin.model.messages import (
    REPEAT_S,
    SILENT_S,
    DriverStatus,
    Position,
    RecorderStatus,
    WorkerStatus,
)
from wavebasin.pipeline.process import Every, Stop

RING_BYTES = 32 * 2**20


def run_worker(basin: Basin, stop: Stop) -> None:
    with Node(basin, "worker") as node:
        feed, reports = Feed(node, RING_BYTES), Every(REPEAT_S)
        analysis = LiveAnalysis(basin, background=True)
        resume, rate_hz = _where_to_resume(node, stop)
        frames = Follower(node, "driver", read_frame)
        if resume:
            index = max(resume.index - round(analysis.history_s * rate_hz), 0)
            frames.seek(Position(stream_id=resume.stream_id, index=index))
        done = None

        def keep_in_touch() -> None:
            feed.serve()
            if reports.due():
                status = WorkerStatus(pid=os.getpid(), traffic=node.traffic, position=done)
                node.publish_state(status)

        while not stop.requested:
            wait([*frames.sockets, feed.socket], 0.05)
            for page, frame in frames.receive():
                results = analysis.push(frame)
                # Before that point the analysis only gathers its history.
                if (
                    not resume
                    or page.stream_id != resume.stream_id
                    or page.end_index > resume.index
                ):
                    feed.publish(results_page(frame, results))
                done = page.end
                keep_in_touch()
                if stop.requested:
                    break
            keep_in_touch()


def _where_to_resume(node: Node, stop: Stop) -> tuple[Position | None, float]:
    """Where the recorder's windows end, and the sample rate. None for the oldest frame kept."""
    driver, recorder = Watch(node, "driver", DriverStatus), Watch(node, "recorder", RecorderStatus)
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
        return None, 0
    resume = recorder.latest.results_from if recorder.latest else driver.latest.position
    return resume, driver.latest.stream.rate_hz
