"""The state of the running service. It lives in the event loop, so nothing in it needs a lock."""

import asyncio
import logging
import os
import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version

from pydantic import BaseModel

from wavebasin.alarms.interlock import interlock
from wavebasin.alarms.metrics import blind_rules
from wavebasin.bus.wire import MalformedError, Page, parse_results
from wavebasin.calibration.gains import calibration_warnings
from wavebasin.model.alarm import Alarm, Interlock
from wavebasin.model.api import AlarmList, Process, Status, Topic
from wavebasin.model.base import Output
from wavebasin.model.basin import Basin
from wavebasin.model.components import gain_warnings
from wavebasin.model.errors import ConflictError
from wavebasin.model.frame import Frame
from wavebasin.model.messages import Control, DriverStatus, RecorderStatus
from wavebasin.model.result import Result
from wavebasin.model.run import Event, Run, RunRequest, timestamp
from wavebasin.model.set_up import SetUp, SetUpChange, differences
from wavebasin.pipeline.process import Every
from wavebasin.pipeline.settings import data_dir_of
from wavebasin.server.access.caller import CALLER
from wavebasin.server.alarm_desk import AlarmDesk
from wavebasin.server.live.elevations import LiveElevations
from wavebasin.server.live.link import BusMessages, Link
from wavebasin.server.live.peers import Peers
from wavebasin.server.live.results import LAGGING, LiveResults
from wavebasin.server.live.samples import RecentSamples
from wavebasin.server.live.stream import Hub
from wavebasin.server.live.traces import live_traces
from wavebasin.server.runs.edits import RunEdits
from wavebasin.server.runs.registry import Runs
from wavebasin.server.runs.warnings import (
    forget_restless_water,
    renew_blind_rules,
    warnings_at_start,
)
from wavebasin.store.catalog import Catalog
from wavebasin.store.set_up import keep_set_up, take_up_set_up

log = logging.getLogger(__name__)

TICK_S = 0.1  # how often the page redraws its traces
STATUS_S = 0.45  # on every fifth tick, so twice a second
ELEVATIONS_S = 0.15  # every second tick: their own delay is seconds
CLIENTS_FIRST_S = 0.003  # results are sent on before they are parsed and judged
VERSION = version("wavebasin")


class _Excluded(Output):
    gauges: tuple[str, ...]


class Service:
    def __init__(self, basin: Basin) -> None:
        self.basin_file, data_dir = basin, data_dir_of(basin)
        self.link = Link(basin)
        self.catalog = Catalog(data_dir)
        basin, self._changed_by_file = take_up_set_up(self.catalog, basin)
        self.basin = basin
        """With the set-up in force. It is replaced when that changes, so keep no copy."""
        self.hub, self.samples, self._peers = Hub(), RecentSamples(), Peers()
        self.results = LiveResults(basin, self.samples)
        self.elevations = LiveElevations(basin, self.samples, self.results)
        self.runs = Runs(
            self.catalog, data_dir, self._run_changed, self._warnings, lambda: SetUp.of(self.basin)
        )
        self.run_edits = RunEdits(self.runs, self.catalog, partial(self.note_change, "run"))
        self.alarms = AlarmDesk(basin, self.catalog, self._note_alarm, self._show_alarm)
        self.on_tick: list[Callable[[], None]] = []
        self._events: deque[Event] = deque(maxlen=100)
        self._undrawn: list[Frame] = []
        self._unparsed: deque[tuple[Page, list[str], bool]] = deque()
        self._began_s, self._status_due = time.monotonic(), Every(STATUS_S)
        self._elevations_due = Every(ELEVATIONS_S)
        self._logged: dict[str, str] = {}
        self._judged: Result | None = None  # an alarm that it raises takes its time
        self._shown_alarms: list[Alarm] = []
        self._shown_interlock: Interlock | None = None
        self._excluded_key = f"excluded/{basin.acquisition.driver}"
        excluded = self.catalog.setting(self._excluded_key, _Excluded) or _Excluded(gauges=())
        self.control = Control(
            calibration=next(iter(self.catalog.calibrations(basin.acquisition.driver, 1)), None),
            excluded=tuple(g.name for g in basin.gauges if g.name in excluded.gauges),
            set_up=SetUp.of(basin),
        )

    async def run(self) -> None:
        """Follow the bus and do the periodic work, until cancelled or until the bus fails."""
        for run in self.runs.unfinished:
            self.alarms.see_run(run)
        self.alarms.start()
        if self._changed_by_file:
            self.note_change("set-up", self._changed_by_file)
        if changes := differences(SetUp.of(self.basin_file), SetUp.of(self.basin)):
            log.info("The set-up differs from the basin file: %s.", changes)
        self._tell()
        self.link.start(self._hear)
        while self.link.is_running:
            await asyncio.sleep(TICK_S)
            alarms = self._judge, self.alarms.tick, self._show_interlock
            for work in (self._draw, self._keep_runs, *self.on_tick, *alarms, self._separate):
                try:
                    work()
                except Exception:  # the others must go on, and the alarms above all
                    log.exception("A periodic check failed.")

    def close(self) -> None:
        self.link.close()
        self.catalog.close()

    def steer(self, **fields: object) -> None:
        """Change what the other processes are told."""
        self.control = self.control.model_copy(update=fields)
        if "calibration" in fields and self.control.calibration:
            self.catalog.add_calibration(self.control.calibration)
        if "excluded" in fields:
            self.catalog.put_setting(self._excluded_key, _Excluded(gauges=self.control.excluded))
        self._tell()

    def change_set_up(self, change: SetUpChange) -> None:
        """Change the set-up between runs. The driver passes it on to the others in its frames."""
        if run := self.runs.open_run:
            raise ConflictError(f"Run {run.id} is open, and keeps its set-up. Stop it first.")
        basin = change.applied_to(self.basin)
        if changes := differences(SetUp.of(self.basin), SetUp.of(basin)):
            self.basin = basin
            keep_set_up(self.catalog, self.basin_file, basin)
            self.elevations.use(basin)
            self.steer(set_up=SetUp.of(basin))
            self.note_change("set-up", f"Changed the set-up: {changes}.")
            self.hub.publish("status", self.status())

    def note(self, kind: str, message: str) -> None:
        """Write an event to the log, the history, and the open run's file."""
        run = self.runs.open_run
        self._note(kind, message, None, run.id if run else None)

    def note_change(self, kind: str, message: str, run_id: str | None = None) -> None:
        """Write an edit, such as a new name, to the log and the history, but to no run's file."""
        at = timestamp(time.time())
        log.info("%s", message)
        event = Event(at=at, kind=kind, message=message, run_id=run_id, by=CALLER.get())
        self.catalog.add_event(event)

    def _note_alarm(self, message: str, alarm_id: str | None, run_id: str | None) -> None:
        self._note("alarm", message, alarm_id, run_id)

    def _note(self, kind: str, message: str, alarm_id: str | None, run_id: str | None) -> None:
        run, judged = self.runs.live(run_id), self._judged
        t_s = run.elapsed_s if run and run.state != "waiting" else None
        event = Event(
            at=timestamp(time.time()),
            kind=kind,
            message=message,
            run_id=run_id,
            t_s=judged.t_end_s if run and judged and judged.run_id == run_id else t_s,
            alarm_id=alarm_id,
            by=CALLER.get(),
        )
        log.info("%s", message)
        self.catalog.add_event(event)
        if run:
            self._events.append(event)
            self._tell()

    def start_run(self, request: RunRequest, key: str | None, warnings: list[str]) -> Run:
        """Start a run, with `warnings` about its waves. A retry gives the same run again."""
        if run := self.runs.repeated(request, key):
            return run
        if self.control.calibrating:
            raise ConflictError("A calibration is under way. Accept or reject it.")
        warnings += warnings_at_start(self.status())
        warnings += gain_warnings(request.waves, request.gains)
        warnings += blind_rules(self.basin, self.alarms.rules, request.waves, None)
        return self.runs.start(request, key, warnings)

    def warn_of_blind_rules(self) -> None:
        """Keep the open run's warnings true: rules are edited, and undeclared waves show late."""
        if run := self.runs.open_run:
            kind = self.results.kind_in(run.id)
            renew_blind_rules(
                self.runs, blind_rules(self.basin, self.alarms.rules, run.waves, kind)
            )

    def interlock(self) -> Interlock:
        status = self.status()
        old = self.results.why_old(status.run.id) if status.run else []
        return interlock(self.alarms.board, self.alarms.watch, status, old)

    def status(self) -> Status:
        peers, frame, stale = self._peers, self.samples.newest, self.samples.stale
        driver, recorder = peers.driver, peers.recorder
        stream = (driver.stream if driver else None) or (frame.context.stream if frame else None)
        own = Process(name="server", pid=os.getpid(), alive=True, traffic=self.link.traffic)
        silent = "The driver process does not answer." if peers.has_heard("driver") else None
        told = driver or DriverStatus(pid=0, state="failed" if silent else "starting", error=silent)
        return Status(
            version=VERSION,
            source=stream.source if stream else None,
            driver=self.basin.acquisition.driver,
            state=told.state,
            message=told.error,
            clock=stream.clock if stream else None,
            locked=bool(stream and stream.clock == "wavemaker" and told.state == "acquiring")
            and not stale,
            sample_rate_hz=stream.rate_hz if stream else None,
            measured_rate_hz=told.measured_rate_hz,
            speed=stream.speed if stream else 1,
            data_age_s=self.samples.age_s,
            stale=stale,
            t_s=frame.context.time_s(frame.end_index) if frame else None,
            gate_high=told.gate_high,
            water=told.water,
            run=self.runs.open_run,
            set_up=self.control.set_up,
            calibrating=self.control.calibrating,
            processes=[*peers.processes(), own],
            free_disk_mb=recorder.free_disk_mb if recorder else None,
            stream_clients=len(self.hub),
            stalled_clients=self.hub.stalled,
            warnings=self._warnings(),
        )

    def greeting(self, topics: set[str]) -> Iterator[tuple[Topic, BaseModel]]:
        """What a new client of the stream has missed."""
        yield "status", self.status()
        for result in self.results.reflection().arrays:
            yield "reflection", result
        for alarm in self.alarms.listed():
            yield "alarm", alarm
        yield "alarms", AlarmList(alarms=self.alarms.listed())
        yield "interlock", self.interlock()
        if "traces" in topics:
            self._draw()  # for the other clients, or this one would get the newest frames twice
            for traces in live_traces(self.samples):
                yield "traces", traces
        for elevations in self.elevations.past() if "elevations" in topics else ():
            yield "elevations", elevations

    def _warnings(self) -> list[str]:
        return calibration_warnings(self.basin, self.control.calibration, time.time())

    def _tell(self, at_once: bool = True) -> None:
        runs = self.runs.to_tell
        events = [event for event in self._events if any(event.run_id == run.id for run in runs)]
        state = {"runs": runs, "progress": self.runs.progress, "events": events}
        unsummed = {"unsummed": self.runs.on_disk.unsummed}
        self.control = self.control.model_copy(update=state | unsummed)
        self.link.tell(self.control, at_once=at_once)

    def _hear(self, news: BusMessages) -> None:
        for frame in news.frames:
            self._hear_frame(frame)
        for page, texts in news.results:
            self._hear_results(page, texts)
        for name, state in news.states.items():
            self._peers.hear(name, state)
            if isinstance(state, DriverStatus):
                self.runs.see_driver(state)
            elif isinstance(state, RecorderStatus):
                self.runs.see_recorder(state)

    def _hear_frame(self, frame: Frame) -> None:
        last = self.samples.newest
        joins = self.samples.add(frame)
        if last and not joins and last.stream_id != frame.stream_id:
            was, run = last.context.started_run, frame.context.started_run
            if was and run and was.id == run.id:
                end_s = last.context.time_s(last.end_index)
                start_s = frame.context.time_s(frame.first_index)
                message = f"Samples are missing from {end_s:.2f} s to {start_s:.2f} s."
                self.alarms.health.happened("gap", message)
        self._undrawn.append(frame)
        self.runs.see_frame(frame)

    def _hear_results(self, page: Page, texts: list[str]) -> None:
        if not self.results.reach(page) or not texts:
            return
        fresh = self.results.fresh_texts(page, texts)
        for text in fresh or ():
            self.hub.publish("reflection", text)
        self._unparsed.append((page, texts, fresh is not None))
        asyncio.get_running_loop().call_later(CLIENTS_FIRST_S, self._take_results)

    def _take_results(self) -> None:
        page, texts, streamed = self._unparsed.popleft()
        try:
            results = parse_results(texts)
        except MalformedError as error:
            self.alarms.health.happened("malformed", f"The server ignored {error}.")
            return
        self.results.add(page, results)
        # What the worker kept from before our start fills the trend, and is no news.
        if self.samples.age_of(page.unix_s) > time.monotonic() - self._began_s:
            return
        for result in () if streamed else results:
            self.hub.publish("reflection", self.results.aged(result, page))
        if self.control.calibrating:  # the gauges are being moved
            return
        for result in results:
            run, ended = self.runs.live(result.run_id), self.runs.has_ended(result.run_id)
            target_m = run.target_height_m if run else None
            self._judged = result
            try:
                self.alarms.watch.judge(result, page.stream_id, target_m, time.time(), ended)
            finally:
                self._judged = None

    def _draw(self) -> None:
        frames, self._undrawn = self._undrawn, []
        for traces in live_traces(frames) if self.hub.wants("traces") else ():
            self.hub.publish("traces", traces)

    def _separate(self) -> None:
        if self.hub.wants("elevations") and self._elevations_due.due():
            for elevations in self.elevations.news():
                self.hub.publish("elevations", elevations)

    def _keep_runs(self) -> None:
        self._tell(at_once=False)
        self.runs.settle(self._peers.recorder)

    def _judge(self) -> None:
        if not self._status_due.due():
            return
        self.catalog.save()
        if loss := self.catalog.loss:
            self.catalog.loss = None
            self.runs.on_disk.scan()
            self.alarms.health.happened("catalog-rebuilt", loss)
        self.hub.drop_stalled()
        status = self.status()
        lags = self.results.lags and self._peers.is_alive("worker")
        faults = {
            "catalog": self.catalog.error,
            "rate": self.samples.newest.context.rate_fault if self.samples.newest else None,
            "stale-results": LAGGING if lags else None,
            "notify": self.alarms.outbox.fault,
        }
        forget_restless_water(self.runs, status)
        self.alarms.health.judge(status, faults, time.monotonic(), time.time())
        self.hub.publish("status", status)
        self._show_alarms()
        self._shown_interlock = None  # it is repeated, so that silence can be told from ok
        self.warn_of_blind_rules()

    def _run_changed(self, run: Run) -> None:
        if self._logged.get(run.id) != run.state:
            self._logged = {run.id: run.state}
            reason = f": {run.end_reason}" if run.state == "finishing" else ""
            log.info("Run %s is %s%s.", run.id, run.state, reason)
        self._tell()
        self.hub.publish("run", run)
        self.alarms.see_run(run)

    def _show_alarm(self, alarm: Alarm) -> None:
        self.hub.publish("alarm", alarm)
        asyncio.get_running_loop().call_soon(self._show_alarms)  # once for a burst of changes

    def _show_alarms(self) -> None:
        if (alarms := self.alarms.listed()) != self._shown_alarms:
            self._shown_alarms = alarms
            self.hub.publish("alarms", AlarmList(alarms=alarms))

    def _show_interlock(self) -> None:
        if self.hub.wants("interlock") and (now := self.interlock()) != self._shown_interlock:
            self._shown_interlock = now
            self.hub.publish("interlock", now)
