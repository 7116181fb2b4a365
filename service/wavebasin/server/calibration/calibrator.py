"""Calibrating, zeroing and excluding the gauges of the running service."""

import asyncio
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal

from wavebasin.analysis.gauges.health import PIECE_S
from wavebasin.calibration.gains import calibration_warnings, doubt_of_gain, listed
from wavebasin.calibration.still_reading import averaging_s
from wavebasin.model.base import nearest
from wavebasin.model.basin import Basin
from wavebasin.model.calibration import (
    AcceptRequest,
    Calibration,
    CalibrationState,
    GainsRequest,
    GaugeCalibration,
    GaugeChange,
    GaugeList,
    GaugeState,
    LevelRequest,
    Session,
    SessionRequest,
    ZeroRequest,
)
from wavebasin.model.driver import GaugeFault, SourceChannel, StreamInfo
from wavebasin.model.errors import ConflictError, InputError, NotFoundError
from wavebasin.model.frame import Frame
from wavebasin.model.run import timestamp
from wavebasin.server.calibration import entries
from wavebasin.server.calibration.session import (
    GuidedCalibration,
    KeptLevels,
    read_gauges,
    read_zeros,
    refuse_jumps,
)

if TYPE_CHECKING:
    from wavebasin.server.service import Service

IDLE_S = 1800.0  # a session that is left alone for this long stops holding runs back
REOPEN_S = 5.0  # for a DAQ to change to its internal clock
POLL_S = 0.1  # small beside the seconds that a zeroing takes
SHOWN_S = 0.5  # averaged for the volts on the screen: steady to read, yet quick to follow


class Calibrator:
    """At most one guided session, and the calibration in force. Lives in the event loop."""

    def __init__(self, service: "Service") -> None:
        self._service = service
        self._names = [gauge.name for gauge in self._basin.gauges]
        self._simulated = self._basin.acquisition.driver == "sim"
        self._stream: StreamInfo | None = None
        self._guided: GuidedCalibration | None = None
        self._paused = self._zeroing = False
        self._touched_s = 0.0
        self._kept_key = f"levels/{self._basin.acquisition.driver}"
        self._take_up_levels()
        service.on_tick.append(self._tick)

    @property
    def _basin(self) -> Basin:
        return self._service.basin

    def state(self) -> CalibrationState:
        current = self._service.control.calibration
        return CalibrationState(
            current=current,
            warnings=calibration_warnings(self._basin, current, time.time()),
            session=self._guided.view(self._paused) if self._guided else None,
        )

    def history(self) -> list[Calibration]:
        return self._service.catalog.calibrations(self._basin.acquisition.driver)

    def gauges(self) -> GaugeList:
        frame, control = self._latest(SHOWN_S), self._service.control
        sources = self._sources
        in_volts = [name for name in self._names if name in sources and sources[name].unit == "V"]
        reading = read_gauges(frame, in_volts, SHOWN_S).volts if frame and in_volts else ()
        volts = dict(zip(in_volts, reading, strict=False))
        symptoms = self._symptoms(in_volts)
        stored = control.calibration.fitting(self._basin).gauges if control.calibration else {}
        faults = {fault.gauge: fault.fault for fault in control.faults}
        now_s = time.time()
        return GaugeList(
            gauges=[
                GaugeState(
                    **entries.in_force(g, stored.get(g.name), sources.get(g.name), now_s),
                    volts=volts.get(g.name),
                    excluded=g.name in control.excluded,
                    symptom=symptoms.get(g.name),
                    fault=faults.get(g.name),
                )
                for g in self._basin.gauges
            ],
            simulated=self._simulated,
        )

    def gauge(self, name: str) -> GaugeState:
        self._chosen([name], error=NotFoundError)
        return self._states([name])[0]

    def change_gauge(self, name: str, change: GaugeChange) -> GaugeState:
        before, service = self.gauge(name), self._service
        if change.fault and not self._simulated:
            raise ConflictError("A fault can be injected only into the simulated basin.")
        if change.excluded is not None and change.excluded != before.excluded:
            excluded = {*service.control.excluded} ^ {name}
            service.steer(excluded=tuple(n for n in self._names if n in excluded))
            what = "excluded" if change.excluded else "put back"
            service.note("gauge", f"{name} was {what} by hand.")
        if "fault" in change.model_fields_set and change.fault != before.fault:
            faults = [fault for fault in service.control.faults if fault.gauge != name]
            faults += [GaugeFault(gauge=name, fault=change.fault)] if change.fault else []
            service.steer(faults=tuple(faults))
            service.note("gauge", f"The simulated {name} is now {change.fault or 'sound'}.")
        return self.gauge(name)

    def type_gains(self, request: GainsRequest) -> Calibration:
        states = self._states(self._chosen(request.gauges))
        self._require_idle("change gains")
        for name, given in request.gauges.items():
            source, depth_m = self._sources.get(name), self._basin.basin.depth_m
            if doubt := doubt_of_gain(name, given.gain_m_per_v or 0, source, depth_m):
                raise InputError(doubt)
        at = timestamp(time.time())
        typed = {s.name: entries.typed(s, request.gauges[s.name], at) for s in states}
        new_gain = any(given.gain_m_per_v for given in request.gauges.values())
        return self._store("typed" if new_gain else "zero", typed, at, request.note)

    async def zero(self, request: ZeroRequest) -> Calibration:
        """Zero on the water of the last seconds; where there is none, on that of the next."""
        names = self._chosen(request.gauges or self._included())
        self._require_idle("zero")
        self._zeroing = True
        try:
            frame = await self._samples_to_zero_on()
        finally:
            self._zeroing = False
            self._steer()
        self._require_idle("zero")
        states = self._states(names)
        zeros_v = read_zeros(self._basin, frame, states)
        if not request.gauges:
            refuse_jumps(states, zeros_v)
        at = timestamp(time.time())
        pairs = zip(states, zeros_v, strict=True)
        return self._store("zero", {s.name: entries.zeroed(s, v, at) for s, v in pairs}, at)

    def start(self, request: SessionRequest) -> Session:
        names = self._chosen(request.gauges or self._names)
        self._require_idle("start another" if self._guided else "calibrate")
        if self._guided:
            raise ConflictError("A calibration is paused. Go on with it, or reject it.")
        gains = [state.gain_m_per_v for state in self._states(names)]
        self._guided = GuidedCalibration(self._basin, request, names, gains, self._simulated)
        self._service.note("calibration", f"A calibration of {listed(names)} has begun.")
        return self._resume()

    def session(self) -> Session:
        return self._require_session().view(self._paused)

    def measure(self, request: LevelRequest) -> Session:
        guided = self._require_session()
        self._require_no_run("calibrate")
        guided.ask(request, self._latest(SHOWN_S))
        return self._resume()

    def stop_measuring(self) -> Session:
        self._require_session().stop_waiting()
        return self.session()

    def drop_level(self, index: int, level_m: float | None = None) -> Session:
        self._require_session().drop(index, level_m)
        self._keep_levels()
        return self.session()

    def accept(self, request: AcceptRequest) -> Calibration:
        guided = self._require_session()
        self._require_no_run("accept a calibration")
        fits = guided.acceptable(request.gauges and self._chosen(request.gauges))
        at = timestamp(time.time())
        fitted = {
            state.name: entries.fitted(state, fit, guided.points(state.name), at)
            for state, fit in zip(self._states([fit.gauge for fit in fits]), fits, strict=True)
        }
        calibration = self._store("levels", fitted, at, request.note)
        self._end()
        return calibration

    def reject(self) -> None:
        self._require_session()
        self._end()
        self._service.note("calibration", "The calibration was rejected. The gains are as before.")

    def _tick(self) -> None:
        guided = self._guided
        if guided is None or self._paused:
            return
        if self._service.runs.open_run or time.monotonic() - self._touched_s > IDLE_S:
            guided.pause()
            self._paused = True
            self._steer()
        elif guided.needs_s:
            guided.advance(self._latest(guided.needs_s))
            if not guided.needs_s:
                self._keep_levels()

    def _keep_levels(self) -> None:
        kept = self._guided.kept if self._guided else KeptLevels()
        self._service.catalog.put_setting(self._kept_key, kept)

    def _take_up_levels(self) -> None:
        """Paused: nobody may be there to end the session, and it must hold no run back."""
        kept = self._service.catalog.setting(self._kept_key, KeptLevels)
        if not kept or not kept.levels:
            return
        self._guided = GuidedCalibration.restored(self._basin, kept, self._simulated)
        self._paused = self._guided is not None
        if not self._guided:
            self._keep_levels()
            message = "The levels of an unfinished calibration were discarded: its gauges changed."
            self._service.note("calibration", message)

    def _resume(self) -> Session:
        self._paused, self._touched_s = False, time.monotonic()
        self._steer()
        return self.session()

    def _end(self) -> None:
        self._guided, self._paused = None, False
        self._keep_levels()
        self._steer()

    def _steer(self) -> None:
        guided = None if self._paused else self._guided
        wanted = guided is not None or self._zeroing, guided.practice_level_m if guided else 0.0
        control = self._service.control
        if wanted != (control.calibrating, control.level_m):
            self._service.steer(calibrating=wanted[0], level_m=wanted[1])

    async def _samples_to_zero_on(self) -> Frame:
        needed_s, began_s = averaging_s(self._basin.basin), time.monotonic()
        while True:
            frame, waited_s = self._latest(needed_s), time.monotonic() - began_s
            if frame is None:
                # Between runs the wavemaker's clock may stand still, or its trigger be awaited.
                self._steer()
                if waited_s > REOPEN_S:
                    raise ConflictError("No samples are coming. Check the DAQ, and zero again.")
            elif frame.raw.shape[1] + 1 >= needed_s * frame.context.stream.rate_hz:
                return frame
            elif waited_s > REOPEN_S + 2 * needed_s:
                raise ConflictError(f"Zeroing needs {needed_s:.0f} s of samples without a gap.")
            await asyncio.sleep(POLL_S)

    def _store(
        self,
        kind: Literal["levels", "typed", "zero"],
        changed: dict[str, GaugeCalibration],
        at: str,
        note: str = "",
    ) -> Calibration:
        service, before = self._service, self._service.control.calibration
        column_of = {gauge.name: gauge.column for gauge in self._basin.gauges}
        changed = {n: g.model_copy(update={"column": column_of[n]}) for n, g in changed.items()}
        calibration = Calibration(
            id=service.catalog.next_calibration_id(),
            at=at,
            driver=self._basin.acquisition.driver,
            kind=kind,
            gauges=(before.gauges if before else {}) | changed,
            changed=tuple(changed),
            note=note,
        )
        service.steer(calibration=calibration)
        done = {"levels": "Calibrated", "typed": "Typed in the gain of", "zero": "Zeroed"}[kind]
        service.note("calibration", f"{done} {listed(list(changed))}.")
        return calibration

    def _symptoms(self, names: Sequence[str]) -> dict[str, Literal["dead", "clipped"]]:
        if not names or not (frame := self._latest(PIECE_S)):
            return {}
        reading = read_gauges(frame, names, PIECE_S)
        return {
            name: "clipped" if cramped else "dead"
            for name, cramped, frozen in zip(names, reading.cramped, reading.frozen, strict=True)
            if cramped or frozen
        }

    def _latest(self, seconds: float) -> Frame | None:
        frame = self._service.samples.latest(seconds)
        if frame:
            self._stream = frame.context.stream
        return frame

    @property
    def _sources(self) -> dict[str, SourceChannel]:
        return {source.name: source for source in self._stream.channels} if self._stream else {}

    def _states(self, names: Iterable[str]) -> list[GaugeState]:
        by_name = {state.name: state for state in self.gauges().gauges}
        return [by_name[name] for name in names]

    def _included(self) -> list[str]:
        if names := [name for name in self._names if name not in self._service.control.excluded]:
            return names
        raise ConflictError("Every gauge is excluded. Put one back, or name those to zero.")

    def _chosen(self, names: Iterable[str], error: type[InputError] = InputError) -> Sequence[str]:
        """In the basin file's order."""
        wanted = list(names)
        for name in wanted:
            if name not in self._names:
                raise error(f"There is no gauge {name:.100}. {nearest(name, self._names)}")
        return [name for name in self._names if name in wanted]

    def _require_session(self) -> GuidedCalibration:
        if self._guided is None:
            raise NotFoundError("No calibration is under way. Start one.")
        return self._guided

    def _require_no_run(self, action: str) -> None:
        if self._service.runs.open_run:
            raise ConflictError(
                f"A run is on, and keeps the calibration it began with. Stop it and let the water"
                f" settle, then {action}."
            )

    def _require_idle(self, action: str) -> None:
        self._require_no_run(action)
        if self._guided and not self._paused:
            raise ConflictError(f"A calibration is under way. Accept or reject it, then {action}.")
        if self._zeroing:
            raise ConflictError(f"The gauges are being zeroed. Wait a moment, then {action}.")
        self._latest(SHOWN_S)
        if self._stream and all(channel.unit != "V" for channel in self._stream.channels):
            raise ConflictError("This source gives elevations, not volts. It needs no calibration.")
