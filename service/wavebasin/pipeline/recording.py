"""Sorting frames, results and events into run files."""

import logging
import sqlite3
import time
from collections import deque
from dataclasses import dataclass
from pathlib import Path

from wavebasin.bus.wire import Page
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.frame import Frame, RunMark
from wavebasin.model.messages import Control, DriverStatus, Position
from wavebasin.model.result import Result
from wavebasin.model.run import INTERRUPTED, Run, timestamp
from wavebasin.model.set_up import SetUp, missed_change
from wavebasin.pipeline.finish import Finisher
from wavebasin.pipeline.settings import as_it_stands
from wavebasin.store.damage import means_damage
from wavebasin.store.run_format import run_path, runs_folder, unfinished_paths
from wavebasin.store.run_rescue import needs_rescue, rescue_run
from wavebasin.store.run_writer import RunWriter
from wavebasin.store.stored_run import open_run

log = logging.getLogger(__name__)

LOOK_BACK_S = 20.0  # time zero may be set this far before the frame that tells it
GRACE_S = 0.5  # for the server's last word on a run
WAIT_FOR_WINDOWS_S = 8.0  # after that they are computed from the stored samples
WAIT_FOR_DRIVER_S = 20.0  # a driver that restarts in this time can still deliver the run's end
ORPHAN_S = 2.0  # a few repeats of the state, in case a process still claims the run
_FROM_SERVER = ("name", "notes", "tags", "waves", "gains", "duration_s", "started_at", "warnings")


@dataclass
class _Ending:
    reason: str
    since_s: float
    wait_s: float
    last: Position | None
    """The driver's position when the end was heard of."""


class RunRecording:
    """Writes each frame, result and event to the file of its run.

    After a `sqlite3.Error` or `OSError`, close it, and give a new one the ring from its start.
    """

    def __init__(self, basin: Basin, data_dir: Path, finisher: Finisher) -> None:
        self._basin, self._data_dir, self._finisher = basin, data_dir, finisher
        self.writers: dict[str, RunWriter] = {}
        self._endings: dict[str, _Ending] = {}
        self._closed: set[str] = set(finisher.run_ids)
        self._before: deque[Frame] = deque()
        self._before_s = 0.0
        self._reached: dict[str, int] = {}
        self._control = Control()
        self._frame_unix_s = self._windows_unix_s = self._windows_heard_s = 0.0

    def take_up_unfinished(self) -> None:
        for path in unfinished_paths(runs_folder(self._data_dir)):
            if writer := self._writer(Run(id=path.stem, started_at=timestamp(time.time()))):
                self._frame_unix_s = max(self._frame_unix_s, writer.end_unix_s)

    def _writer(self, run: Run) -> RunWriter | None:
        """The run's writer, opened if need be. None if the run's file is already complete."""
        if run.id in self.writers or run.id in self._closed:
            return self.writers.get(run.id)
        path = run_path(self._data_dir, run.id)
        if not _is_complete(path) and (writer := self._open(path, run)):
            if writer.run.state != "finishing":
                self.writers[run.id] = writer
                return writer
            writer.close()
            self._finisher.add(path)
        self._closed.add(run.id)
        return None

    def _open(self, path: Path, run: Run) -> RunWriter | None:
        """Open a run file, and mend it if it is damaged.

        None if it cannot be mended: one bad file must not stop the recording of others.
        """
        try:
            if needs_rescue(path):
                log.error("%s: %s", run.id, rescue_run(path, run, self._basin))
            return RunWriter(path, run, self._basin)
        except (sqlite3.Error, ValueError) as error:
            if isinstance(error, sqlite3.Error) and not means_damage(error):
                raise
            self._finisher.give_up(path, error)
            return None

    def add_frame(self, frame: Frame) -> None:
        self._reached[frame.stream_id], self._frame_unix_s = frame.end_index, frame.unix_s
        if mark := frame.context.run:
            is_known = mark.id in self.writers or mark.id in self._closed
            writer = self.writers.get(mark.id) if is_known else self._open_for(frame, mark)
            if writer:
                if not writer.start:
                    self._add_water_before(writer, frame)
                writer.add_frame(frame)
        self._before.append(frame)
        self._before_s += _length_s(frame)
        while self._before_s > self._basin.recording.pre_run_s + LOOK_BACK_S:
            self._before_s -= _length_s(self._before.popleft())

    def _open_for(self, frame: Frame, mark: RunMark) -> RunWriter | None:
        """Open the file of a run that only a frame has told of.

        Its set-up is checked here too, because the server may be down for the whole run.
        """
        used = frame.context.set_up
        in_force = self._control.set_up or SetUp.of(as_it_stands(self._basin))
        run = Run(
            id=mark.id,
            origin=mark.origin,
            waves=mark.waves,
            started_at=timestamp(frame.unix_s),
            set_up=used,
            warnings=missed_change(used, in_force) if used else [],
        )
        return self._writer(run)

    def _add_water_before(self, writer: RunWriter, frame: Frame) -> None:
        wanted_s = self._basin.recording.pre_run_s
        if frame.context.started_run:
            wanted_s += max(frame.context.time_s(frame.first_index), 0)
        left_s = self._before_s
        for earlier in self._before:
            left_s -= _length_s(earlier)
            if left_s < wanted_s and earlier.stream_id == frame.stream_id:
                writer.add_frame(earlier)
        writer.analysed = Position(stream_id=frame.stream_id, index=frame.first_index)

    def is_ready_for(self, page: Page) -> bool:
        """Whether the frame of these results has been seen, so that their run is open."""
        if page.stream_id in self._reached and page.end_index <= self._reached[page.stream_id]:
            return True
        return page.unix_s < self._frame_unix_s

    def add_results(self, page: Page, results: list[Result]) -> None:
        self._windows_unix_s, self._windows_heard_s = page.unix_s, time.monotonic()
        for run_id, writer in self.writers.items():
            if own := [result for result in results if result.run_id == run_id]:
                writer.add_windows(own)
            writer.note_analysed(page.start, page.end)

    def follow(self, control: Control) -> None:
        before, self._control = self._control, control
        for run_id in control.unsummed:
            self._finisher.try_again(run_path(self._data_dir, run_id))
        for run in control.runs:
            is_new = run.id not in self.writers or not before.run(run.id)
            if not (writer := self._writer(run.model_copy(update={"state": "waiting"}))):
                continue
            writer.update(**{field: getattr(run, field) for field in _FROM_SERVER})
            if is_new or control.events != before.events:
                writer.add_events(event for event in control.events if event.run_id == run.id)
            if control.calibration and run.is_open:
                writer.add_calibration(control.calibration.fitting(self._basin))

    def commit(self) -> None:
        for writer in self.writers.values():
            writer.commit()

    def finish_ended(self, driver: DriverStatus | None) -> None:
        """Hand on the runs that have ended and are whole. `driver` is None while it is down."""
        now_s = time.monotonic()
        for run_id, writer in list(self.writers.items()):
            heard = self._ending(run_id, driver)
            if heard is None:
                self._endings.pop(run_id, None)
                continue
            ending = self._endings.setdefault(run_id, heard)
            if (ending.reason, ending.wait_s) != (heard.reason, heard.wait_s):
                ending = self._endings[run_id] = heard
            if now_s - ending.since_s >= ending.wait_s and self._is_whole(writer, ending, driver):
                self._hand_on(writer, ending, driver)

    def _ending(self, run_id: str, driver: DriverStatus | None) -> _Ending | None:
        run, now_s = self._control.run(run_id), time.monotonic()
        if driver is None:
            if run and not run.is_open:
                return _Ending(run.end_reason or "stopped", now_s, WAIT_FOR_DRIVER_S, None)
        elif run_id in driver.ended:
            return _Ending(driver.ended[run_id], now_s, GRACE_S, driver.position)
        elif not run and driver.run_id != run_id and driver.state != "starting":
            return _Ending(INTERRUPTED, now_s, ORPHAN_S, driver.position)
        return None

    def _is_whole(self, writer: RunWriter, ending: _Ending, driver: DriverStatus | None) -> bool:
        last, head = ending.last, driver.position if driver else None
        if last and self._reached.get(last.stream_id, 0) < last.index:
            # Once a later stream arrives, the rest of that one has gone with its driver.
            lost = head and head.stream_id != last.stream_id and head.stream_id in self._reached
            if not lost:
                return False
        if writer.has_all_windows or self._windows_unix_s > writer.end_unix_s:
            return True
        return time.monotonic() - max(self._windows_heard_s, ending.since_s) > WAIT_FOR_WINDOWS_S

    def _hand_on(self, writer: RunWriter, ending: _Ending, driver: DriverStatus | None) -> None:
        writer.commit()
        head, end = driver.position if driver else None, writer.end
        same_stream = head and end and head.stream_id == end.stream_id
        step_s = driver.clock_step_s if driver and same_stream else 0
        ended_at = timestamp(writer.end_unix_s + step_s if end else time.time())
        writer.update(state="finishing", ended_at=ended_at, end_reason=ending.reason)
        writer.commit()
        writer.close()
        run_id = writer.path.stem
        del self.writers[run_id], self._endings[run_id]
        self._closed.add(run_id)
        self._finisher.add(writer.path)

    def close(self) -> None:
        for writer in self.writers.values():
            writer.close()


def _length_s(frame: Frame) -> float:
    return float(frame.raw.shape[1] / frame.context.stream.rate_hz)


def _is_complete(path: Path) -> bool:
    try:
        return open_run(path).complete
    except InputError:
        return False
