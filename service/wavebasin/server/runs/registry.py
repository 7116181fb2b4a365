"""The runs as the server knows them, from their announcement until their files are whole."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from pathlib import Path

from wavebasin.model.errors import ConflictError, InputError, NotFoundError
from wavebasin.model.frame import Frame
from wavebasin.model.messages import DriverStatus, Progress, RecorderStatus
from wavebasin.model.run import (
    INTERRUPTED,
    Run,
    RunRequest,
    new_run_id,
    original_analysis,
    timestamp,
)
from wavebasin.model.set_up import SetUp, missed_change
from wavebasin.server.runs.on_disk import RunsOnDisk
from wavebasin.store.catalog import Catalog
from wavebasin.store.database import remove_database
from wavebasin.store.run_filter import RunFilter
from wavebasin.store.run_format import run_path
from wavebasin.store.stored_run import StoredRun, open_run

_POLL_S = 0.05  # small beside the time that a summary takes
_LABELS = ("name", "notes", "tags")  # the catalog's word on these counts, not the file's


class Runs:
    """Starts, follows, ends and lists the runs.

    `changed` is called at each change of a run. `warn` and `set_up` give the warnings and the set-
    up that a new run gets.
    """

    def __init__(
        self,
        catalog: Catalog,
        data_dir: Path,
        changed: Callable[[Run], None],
        warn: Callable[[], list[str]],
        set_up: Callable[[], SetUp],
    ) -> None:
        self._set_up = set_up
        self._catalog, self._data_dir, self._changed, self._warn = catalog, data_dir, changed, warn
        self._live = {run.id: run for run in catalog.unfinished_runs()}
        # Open when the server last stopped. Only a driver that still has it can keep it open.
        self._unconfirmed = {run.id for run in self._live.values() if run.is_open}
        self._settled: set[str] = set()
        self.on_disk = RunsOnDisk(catalog, data_dir)
        self._progress: Progress | None = None
        self._clock_step_s = 0.0

    @property
    def progress(self) -> Progress | None:
        """How far the open run has come.

        Its time is corrected for any step of the wall clock, since a restarted driver reads that
        clock.
        """
        at = self._progress
        return at and at.model_copy(update={"unix_s": at.unix_s + self._clock_step_s})

    @property
    def open_run(self) -> Run | None:
        return next((run for run in self._live.values() if run.is_open), None)

    @property
    def unfinished(self) -> list[Run]:
        return list(self._live.values())

    @property
    def to_tell(self) -> list[Run]:
        """The unfinished runs that the driver and the recorder must know of."""
        return [run for run in self._live.values() if run.id not in self._unconfirmed]

    def live(self, run_id: str | None) -> Run | None:
        return self._live.get(run_id or "")

    def has_ended(self, run_id: str | None) -> bool:
        """Whether the run has ended. False for an unknown one: results may come before frames."""
        run = (self._live.get(run_id) or self._catalog.run(run_id)) if run_id else None
        return bool(run and not run.is_open)

    def get(self, run_id: str) -> Run:
        if run := self._live.get(run_id) or self._catalog.run(run_id):
            return self._as_it_is(run)
        raise NotFoundError(f"There is no run {run_id:.100}. GET /runs lists them.")

    def listed(self, wanted: RunFilter, offset: int, limit: int) -> tuple[list[Run], int]:
        runs, total = self._catalog.runs(wanted, offset, limit)
        return [self._as_it_is(run) for run in runs], total

    def _as_it_is(self, run: Run) -> Run:
        if live := self._live.get(run.id):
            return live
        missing = not run_path(self._data_dir, run.id).is_file()
        return (
            run if missing == run.file_missing else run.model_copy(update={"file_missing": missing})
        )

    def is_yet_to_be_stored(self, run: Run) -> bool:
        return run.id in self._live and self._read(run.id) is None

    def stored(self, run: Run) -> StoredRun:
        """The run's file, with the labels and the summary that it has now. Safe in any thread."""
        path = run_path(self._data_dir, run.id)
        if not path.is_file():
            if run.id in self._live:
                raise ConflictError("Nothing of this run is stored yet. Ask again in a moment.")
            raise NotFoundError(f"The file {path.name} is no longer in the data folder.")
        try:
            stored = open_run(path)
        except InputError as error:
            raise ConflictError(str(error).replace(str(path), path.name)) from None
        own = (*_LABELS, "analysis", "summary") if run.analysis or stored.run.analysis else _LABELS
        stored.run = stored.run.model_copy(update={key: getattr(run, key) for key in own})
        return stored

    def repeated(self, request: RunRequest, key: str | None) -> Run | None:
        """The run that this very request has started before, if any."""
        if key is None:
            run = self.open_run
            return run if run and run.origin == "announced" and _asks_for(request, run) else None
        if not (run_id := self._catalog.run_id_for(key)):
            return None
        run = self.get(run_id)
        if (request.waves, request.gains) != (run.waves, run.gains):
            raise ConflictError(f"That Idempotency-Key started other waves, in run {run.id}.")
        return run

    def start(self, request: RunRequest, key: str | None, warnings: list[str]) -> Run:
        if running := self.open_run:
            if running.origin == "announced":
                raise ConflictError(f"Run {running.id} is still open. Stop it first.")
            self._end(running, "another run was started")
        run = Run(
            **vars(request),
            id=new_run_id(),
            started_at=timestamp(time.time()),
            warnings=warnings + self._warn(),
            set_up=self._set_up(),
        )
        return self._put(run, key)

    def stop(self, run_id: str) -> Run:
        run = self.get(run_id)
        return self._end(run, "stopped") if run.is_open else run

    async def once_stored(self, run_id: str, timeout_s: float) -> Run:
        """The run, once its file is complete, or as it stands after `timeout_s`."""
        deadline_s = time.monotonic() + timeout_s
        while run_id in self._live and time.monotonic() < deadline_s:
            await asyncio.sleep(_POLL_S)
        return self.get(run_id)

    def change(self, run_id: str, **fields: object) -> Run:
        return self._put(self.get(run_id).model_copy(update=fields))

    def erase(self, run: Run) -> None:
        """Delete the run and its file for good."""
        if run.id in self._live:
            raise ConflictError("This run is still being stored. Ask again in a moment.")
        path = run_path(self._data_dir, run.id)
        try:
            remove_database(path)
        except OSError as error:
            raise ConflictError(
                f"{path.name} cannot be erased ({error.strerror}). Close whatever has it open."
            ) from None
        self._catalog.erase_run(run.id)
        self._changed(run)

    def see_frame(self, frame: Frame) -> None:
        context, mark = frame.context, frame.context.run
        if not mark or mark.id in self._settled:
            return
        if not (run := self._live.get(mark.id)):
            if self._catalog.run(mark.id):
                self._settled = {mark.id}
                return
            if running := self.open_run:
                if running.origin == "announced" and running.state == "waiting":
                    return  # the driver is about to hear of that one; this is adopted later
                self._end(running, "another run began")
            ago_s = max(context.time_s(frame.end_index), 0) / (context.stream.speed or float("inf"))
            at = timestamp(frame.unix_s + self._clock_step_s - ago_s * bool(context.started_run))
            # Only the simulator declares waves that nobody announced.
            name = "Simulated test" if mark.waves and mark.origin != "announced" else ""
            run = Run(id=mark.id, name=name, origin=mark.origin, waves=mark.waves, started_at=at)
            set_up = context.set_up or self._set_up()
            warnings = self._warn() + missed_change(set_up, self._set_up())
            known = {"warnings": warnings, "set_up": set_up}
            run = self._live[run.id] = run.model_copy(update=known)
            if not context.started_run:
                self._put(run)
        if context.started_run and run.is_open:
            elapsed_s = context.time_s(frame.end_index)
            self._progress = Progress(elapsed_s=elapsed_s, unix_s=frame.unix_s, gated=mark.gated)
            self._live[run.id] = run.model_copy(update={"state": "running", "elapsed_s": elapsed_s})
            if run.state == "waiting":
                self._put(self._live[run.id])

    def see_driver(self, driver: DriverStatus) -> None:
        if driver.position:  # one that has only just started has stamped no frame
            self._clock_step_s = driver.clock_step_s
        for run in [run for run in self._live.values() if run.is_open]:
            if run.id in driver.ended:
                self._end(run, driver.ended[run.id])
            elif run.id not in self._unconfirmed:
                continue
            elif run.id != driver.run_id:
                self._end(run, INTERRUPTED)
            elif run.state == "waiting" or self.progress:  # a driver could now resume it
                self._unconfirmed.discard(run.id)

    def see_recorder(self, recorder: RecorderStatus) -> None:
        for run_id in recorder.open_runs:
            self.on_disk.expect(run_id)

    def settle(self, recorder: RecorderStatus | None) -> None:
        """Take over the outcome of the runs whose files have become whole."""
        busy = set(recorder.open_runs if recorder else ())
        ended = [run for run in self._live.values() if not run.is_open and run.id not in busy]
        for run in ended:
            if (stored := self._read(run.id)) and stored.complete:
                self._take(stored.run)
            elif recorder and (cause := recorder.unreadable.get(run.id)):
                warnings = [*run.warnings, f"The run's file cannot be read: {cause}"]
                self._take(run.model_copy(update={"state": "interrupted", "warnings": warnings}))
        for run in self.on_disk.news(busy | self._live.keys()):
            self._take(run)

    def _take(self, whole: Run) -> None:
        if known := self._live.get(whole.id) or self._catalog.run(whole.id):
            own = [*_LABELS, "started_at", "deleted_at"]
            if known.analysis:  # it stood in for a summary that had failed
                self._catalog.put_analysis(whole.id, original_analysis(whole))
                own += ["analysis", "summary"]
            whole = whole.model_copy(update={key: getattr(known, key) for key in own})
        elif stored := self._read(whole.id):
            with contextlib.suppress(ValueError):
                for analysis in stored.analyses():
                    self._catalog.put_analysis(whole.id, analysis)
        if whole.summary_failed:
            self.on_disk.expect_summary(whole.id)
        self._put(whole, whole=True)

    def _read(self, run_id: str) -> StoredRun | None:
        try:
            return open_run(run_path(self._data_dir, run_id))
        except InputError:
            return None

    def _end(self, run: Run, reason: str) -> Run:
        self._unconfirmed.discard(run.id)
        self._progress = None
        ended = {"state": "finishing", "end_reason": reason, "ended_at": timestamp(time.time())}
        return self._put(run.model_copy(update=ended))

    def _put(self, run: Run, key: str | None = None, *, whole: bool = False) -> Run:
        self._catalog.put_run(run, key)
        if whole:
            self._live.pop(run.id, None)
        elif run.id in self._live or run.is_open:
            self._live[run.id] = run
        self._changed(run)
        return run


def _asks_for(request: RunRequest, run: Run) -> bool:
    return all(getattr(run, field) == value for field, value in vars(request).items())
