"""The recorder process: write frames and results to disk."""

import contextlib
import logging
import os
import shutil
import sqlite3
import tempfile
import time
from collections import deque
from pathlib import Path

from filelock import BaseFileLock, Timeout

from wavebasin.bus.feed import FeedReader
from wavebasin.bus.node import Node
from wavebasin.bus.subscriber import StateReader
from wavebasin.bus.wire import Page, read_frame, read_results
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.messages import REPEAT_S, Control, DriverStatus, RecorderStatus
from wavebasin.model.result import Result
from wavebasin.pipeline.finish import Finisher
from wavebasin.pipeline.process import Every, Stop
from wavebasin.pipeline.recording import RunRecording
from wavebasin.pipeline.settings import data_dir_of
from wavebasin.store.run_format import recorder_lock, runs_folder

log = logging.getLogger(__name__)

POLL_S = 0.03  # about one frame, and small beside the time between commits
COMMIT_S = 0.5  # what a power cut may lose, against the number of writes to disk
RETRY_S = 2.0  # after a failed write; the driver's ring holds the samples meanwhile
_PROBE_BYTES = 2**20  # a disk with less room would fail again at once


def claim_data_dir(data_dir: Path) -> BaseFileLock:
    """Make the folder and lock it. Release the lock when done."""
    try:
        runs_folder(data_dir).mkdir(parents=True, exist_ok=True)
        lock = recorder_lock(runs_folder(data_dir))
        lock.acquire(timeout=2)
    except Timeout:
        raise InputError(
            f"{data_dir}: another wavebasin records here. Stop it, or give another --data-dir."
        ) from None
    except OSError as error:
        raise InputError(
            f"{data_dir}: cannot write there ({error.strerror}). Give another --data-dir."
        ) from None
    return lock


def run_recorder(basin: Basin, stop: Stop) -> None:
    lock = claim_data_dir(data_dir_of(basin))
    try:
        with Node(basin, "recorder") as node, contextlib.closing(RecorderLoop(basin, node)) as loop:
            while not stop.requested:
                loop.step()
    finally:
        lock.release()


class RecorderLoop:
    def __init__(self, basin: Basin, node: Node) -> None:
        self._basin, self._node, self._data_dir = basin, node, data_dir_of(basin)
        self._frames = FeedReader(node, "driver", read_frame)
        self._results = FeedReader(node, "worker", read_results)
        self._driver = StateReader(node, "driver", DriverStatus)
        self._server = StateReader(node, "server", Control)
        self._finisher = Finisher()
        self._recording: RunRecording | None = None
        self._early: deque[tuple[Page, list[Result]]] = deque()
        self._commits, self._reports = Every(COMMIT_S), Every(REPEAT_S)
        self._error: str | None = None
        self._retry_at_s = 0.0

    def step(self) -> None:
        time.sleep(POLL_S)  # waking on each frame would take a core just when the worker needs it
        self._driver.receive()
        control, frames = self._server.receive(), self._frames.receive()
        if not self._early:
            self._early.extend(self._results.receive())
        try:
            if not (recording := self._recording):
                self._early.clear()
                if time.monotonic() >= self._retry_at_s:
                    self._begin()
            else:
                if control:
                    recording.follow(control)
                for _, frame in frames:
                    recording.add_frame(frame)
                while self._early and recording.is_ready_for(self._early[0][0]):
                    recording.add_results(*self._early.popleft())
                self._settle(recording)
        except (sqlite3.Error, OSError, InputError) as error:
            self._failed(error)
        if self._reports.due():
            self._node.publish_state(self._status())

    def _begin(self) -> None:
        """From the oldest frame that the driver keeps: what is already stored is skipped."""
        if self._error:
            runs_folder(self._data_dir).mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=runs_folder(self._data_dir), buffering=0) as probe:
                for _ in range(2):  # a short write is no error; the one after it is
                    probe.write(bytes(_PROBE_BYTES))
        self._recording = RunRecording(self._basin, self._data_dir, self._finisher)
        self._recording.take_up_unfinished()
        self._frames.seek(None)
        self._results.seek(None)

    def _settle(self, recording: RunRecording) -> None:
        if self._commits.due():
            recording.commit()
            if self._error and self._is_up_to_date():
                self._error = None
                log.info("Recording again.")
        recording.finish_ended(self._driver.fresh)
        self._finisher.poll()

    def _is_up_to_date(self) -> bool:
        driver, at = self._driver.fresh, self._frames.position
        if self._frames.at_end or not driver or not driver.position:
            return True
        head = driver.position
        return bool(at and at.stream_id == head.stream_id and at.index >= head.index)

    def _failed(self, error: Exception) -> None:
        if self._recording:
            self._recording.close()
        if not self._error:
            cause = getattr(error, "strerror", None) or error
            self._error = (
                f"Runs cannot be written ({cause}). Free some space: the last 10 minutes are kept"
                " in memory, and are then stored."
            )
            log.error("%s", self._error)
        self._recording, self._retry_at_s = None, time.monotonic() + RETRY_S

    def _status(self) -> RecorderStatus:
        writers = self._recording.writers if self._recording else {}
        unfinished = [w.analysed for w in writers.values() if w.analysed and not w.has_all_windows]
        free_mb = None
        with contextlib.suppress(OSError):
            free_mb = shutil.disk_usage(self._data_dir).free / 1e6
        return RecorderStatus(
            pid=os.getpid(),
            traffic=self._node.traffic,
            error=self._error,
            results_from=unfinished[0] if unfinished else self._frames.position,
            open_runs=[*writers, *self._finisher.run_ids],
            unreadable=self._finisher.unreadable,
            position=self._frames.position,
            free_disk_mb=free_mb,
        )

    def close(self) -> None:
        self._finisher.close()
        if self._recording:
            with contextlib.suppress(sqlite3.Error), contextlib.closing(self._recording):
                self._recording.commit()
