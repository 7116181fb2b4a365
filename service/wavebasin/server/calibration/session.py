"""A guided calibration, and a zeroing, as logic on recent samples. No I/O and no clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from wavebasin.calibration.gains import LEAST_RESPONSE_V, fit_gauges, in_mm, listed
from wavebasin.calibration.still_reading import (
    Reading,
    averaging_s,
    jumped,
    motions_m,
    take_reading,
)
from wavebasin.model.base import Output
from wavebasin.model.basin import Basin
from wavebasin.model.calibration import (
    MAX_LEVELS,
    GaugeFit,
    GaugeState,
    Level,
    LevelRequest,
    Measuring,
    Session,
    SessionRequest,
)
from wavebasin.model.errors import ConflictError, NotFoundError
from wavebasin.model.frame import Frame
from wavebasin.waves.types import Bools, Floats

SETTLE_S = 2.0  # of still water before the average begins
PATIENCE = 3  # averaging times for which a few restless gauges may hold up the rest


def read_gauges(frame: Frame, names: Sequence[str], last_s: float) -> Reading:
    stream = frame.context.stream
    row_of = {channel.name: row for row, channel in enumerate(stream.channels)}
    if missing := [name for name in names if name not in row_of]:
        raise ConflictError(
            f"The driver gives no {listed(missing)}. Start it with the server's basin file."
        )
    rows = [row_of[name] for name in names]
    volts = frame.raw[rows, -max(round(last_s * stream.rate_hz), 1) :].astype(float)
    return take_reading(volts, [stream.channels[row] for row in rows], stream.rate_hz)


def read_zeros(basin: Basin, frame: Frame, states: Sequence[GaugeState]) -> Floats:
    """The volts of still water, or `ConflictError` with the reason why there are none."""
    names, gains = [state.name for state in states], [state.gain_m_per_v for state in states]
    reading = read_gauges(frame, names, averaging_s(basin.basin))
    # A gauge that is zeroed alone is still compared with all the others.
    sources = {channel.name for channel in frame.context.stream.channels}
    every = [gauge.name for gauge in basin.gauges if gauge.name in sources]
    frozen = _named(every, np.array(read_gauges(frame, every, averaging_s(basin.basin)).frozen))
    motion_m, limit_m = motions_m(reading, gains), basin.analysis.still_water_m
    restless = _named(names, motion_m > limit_m)
    if restless and not _are_few(restless, names):
        raise ConflictError(f"{_water_moves(motion_m, limit_m)} Wait until it is calm.")
    for faulty, fault in (
        (restless, f"moving by up to {1000 * np.nan_to_num(motion_m).max():.1f} mm"),
        (_named(names, np.array(reading.cramped)), "clipped, or too near the end of its range"),
        ([name for name in names if name in frozen], "dead, with a reading that does not change"),
        (_named(names, ~np.isfinite(reading.volts)), "missing samples"),
    ):
        if faulty:
            raise ConflictError(
                f"{listed(faulty)} cannot be zeroed: {fault}. Wait, or exclude each faulty gauge."
            )
    return reading.volts


def refuse_jumps(states: Sequence[GaugeState], zeros_v: Floats) -> None:
    """`ConflictError` if a few gauges have not followed the water since they were last zeroed."""
    shifts_m = np.array(
        [
            state.gain_m_per_v * (zero_v - (state.offset_v or 0))
            if state.gain_m_per_v and state.calibration and state.calibration.zeroed_at
            else np.nan
            for state, zero_v in zip(states, zeros_v, strict=True)
        ]
    )
    names, odd = [state.name for state in states], jumped(shifts_m)
    odd &= ~_zeroed_later(states)
    if odd.any() and _are_few(_named(names, odd), _named(names, np.isfinite(shifts_m))):
        jump_m = np.abs(shifts_m[odd] - np.nanmedian(shifts_m)).max()
        raise ConflictError(
            f"{listed(_named(names, odd))} cannot be zeroed with the others: it has shifted by"
            f" {1000 * jump_m:.0f} mm against them. Check its cable, or exclude it."
            " If it was moved, zero it by itself first."
        )


def _zeroed_later(states: Sequence[GaugeState]) -> Bools:
    """Than most gauges, and so perhaps at another level of the water."""
    times = [(state.calibration and state.calibration.zeroed_at) or "" for state in states]
    return np.array(times) > sorted(times)[len(times) // 2]


class KeptLevels(Output):
    """What is kept of a session, for the server's next start."""

    request: SessionRequest | None = None
    channels: dict[str, str | None] = {}
    """Its gauges in order, each with the channel that it had."""
    gains_before: tuple[float | None, ...] = ()
    levels: tuple[Level, ...] = ()


@dataclass
class _Wait:
    """A level that has been asked for and not yet taken."""

    request: LevelRequest
    shown: Measuring
    stream_id: str | None = None
    mostly_still_from: int = 0
    all_still_from: int = 0


class GuidedCalibration:
    """Takes levels one at a time, each once the water has been still for long enough."""

    def __init__(
        self,
        basin: Basin,
        request: SessionRequest,
        names: Sequence[str],
        gains_before: Sequence[float | None],
        practice: bool,
    ) -> None:
        self.names = tuple(names)
        self.levels: list[Level] = []
        self.fits: tuple[GaugeFit, ...] = ()
        self.average_s = request.average_s or averaging_s(basin.basin)
        self.practice_level_m = 0.0
        self._still_m = basin.analysis.still_water_m
        self._moved, self._practice, self._gains_before = request.moved, practice, gains_before
        self._wait: _Wait | None = None
        self._left_behind: Level | None = None
        channel_of = {gauge.name: gauge.channel for gauge in basin.gauges}
        self._begun = KeptLevels(
            request=request,
            channels={name: channel_of[name] for name in names},
            gains_before=tuple(gains_before),
        )

    @classmethod
    def restored(cls, basin: Basin, kept: KeptLevels, practice: bool) -> Self | None:
        """None if a gauge has since left the basin file or moved to another channel."""
        channels = {gauge.name: gauge.channel for gauge in basin.gauges}
        if not kept.request or not kept.channels.items() <= channels.items():
            return None
        guided = cls(basin, kept.request, list(kept.channels), kept.gains_before, practice)
        guided.levels = list(kept.levels)
        guided._refit()
        return guided

    @property
    def kept(self) -> KeptLevels:
        return self._begun.model_copy(update={"levels": tuple(self.levels)})

    @property
    def needs_s(self) -> float:
        """How far back `advance` looks; 0 while it has nothing to do."""
        return SETTLE_S + self.average_s if self._wait else 0

    def view(self, paused: bool) -> Session:
        return Session(
            moved=self._moved,
            gauges=self.names,
            average_s=self.average_s,
            practice=self._practice,
            paused=paused,
            measuring=self._wait.shown if self._wait else None,
            levels=tuple(self.levels),
            fits=self.fits,
        )

    def ask(self, request: LevelRequest, latest: Frame | None) -> None:
        """Begin to wait for a level, in place of any that is being waited for."""
        if len(self.levels) >= MAX_LEVELS:
            raise ConflictError(
                f"{MAX_LEVELS} levels are the limit. Drop a level, or accept the calibration."
            )
        if self._wait:
            latest = None  # the simulator may not yet stand at the level last asked for
        self._wait = _Wait(request, Measuring(level_m=request.level_m))
        elevation_m = self._elevation_m(request.level_m)
        if self._practice and elevation_m != self.practice_level_m:
            # The simulator hears of its new level a moment later, which at speed is long.
            old_level_m = self._elevation_m(self.practice_level_m)
            reading = read_gauges(latest, self.names, SETTLE_S / 4) if latest else None
            self._left_behind = self._level(old_level_m, reading) if reading else None
            self.practice_level_m = elevation_m

    def stop_waiting(self) -> None:
        self._wait = None

    def pause(self) -> None:
        self._wait, self._left_behind, self.practice_level_m = None, None, 0.0

    def acceptable(self, names: Sequence[str] | None) -> list[GaugeFit]:
        """The fits of the named gauges, or all the good ones; else `ConflictError` says why not."""
        if self._wait:
            raise ConflictError("A level is being measured. Wait for it, or give it up.")
        if not self.fits:
            raise ConflictError("There is nothing to accept yet. Take three levels or more.")
        if names is None:
            if good := [fit for fit in self.fits if fit.verdict == "good"]:
                return good
            first = self.fits[0]
            raise ConflictError(
                f"No fit is good. {first.gauge}: {first.message} To take a poor fit all the same,"
                " name its gauge."
            )
        fits = {fit.gauge: fit for fit in self.fits}
        for name in names:
            if name not in fits:
                raise ConflictError(f"{name} is not part of this calibration.")
            if fits[name].verdict == "failed":
                raise ConflictError(f"{name} cannot be accepted. {fits[name].message}")
        return [fits[name] for name in names]

    def points(self, name: str) -> list[tuple[float, float]]:
        """A gauge's elevations in m, and volts."""
        row = self.names.index(name)
        return [(lv.elevation_m, v) for lv in self.levels if (v := lv.volts[row]) is not None]

    def drop(self, index: int, level_m: float | None = None) -> None:
        if not 0 <= index < len(self.levels):
            raise NotFoundError(f"There is no level {index}: {len(self.levels)} have been taken.")
        if level_m not in (None, self.levels[index].level_m):
            raise ConflictError("The levels have changed meanwhile, so none was dropped.")
        del self.levels[index]
        self._refit()

    def advance(self, frame: Frame | None) -> None:
        """Look at the latest `needs_s` of samples, and take the level if they allow it."""
        wait = self._wait
        if wait is None:
            return
        if frame is None:
            wait.shown = Measuring(level_m=wait.request.level_m, message="No samples are coming.")
            return
        if frame.stream_id != wait.stream_id or frame.end_index < wait.all_still_from:
            # Only samples from after the request count, and none from before a gap.
            wait.stream_id = frame.stream_id
            wait.mostly_still_from = wait.all_still_from = frame.end_index
        if self._has_waited_enough(wait, frame):
            reading = read_gauges(frame, self.names, self.average_s)
            self.levels.append(self._level(wait.request.level_m, reading))
            self._wait = None
            self._refit()

    def _has_waited_enough(self, wait: _Wait, frame: Frame) -> bool:
        rate_hz, end = frame.context.stream.rate_hz, frame.end_index
        mostly_s = (end - wait.mostly_still_from) / rate_hz
        all_s = (end - wait.all_still_from) / rate_hz
        if mostly_s < SETTLE_S:
            return False

        reading = read_gauges(frame, self.names, min(mostly_s, self.needs_s))
        if obstacle := self._obstacle(wait.request, reading, frame.context.excluded):
            wait.mostly_still_from = wait.all_still_from = end
            wait.shown = Measuring(level_m=wait.request.level_m, message=obstacle)
            return False
        restless: list[str] = []
        if all_s >= SETTLE_S and not wait.request.force:
            reading = read_gauges(frame, self.names, min(all_s, self.needs_s))
            restless = self._restless(reading, frame.context.excluded)
        if restless:
            wait.all_still_from, all_s = end, 0
            message = f"Waiting for {listed(restless)} to settle."
            wait.shown = Measuring(level_m=wait.request.level_m, message=message)
        elif all_s >= SETTLE_S:
            wait.shown = Measuring(
                level_m=wait.request.level_m,
                stage="averaging",
                progress=min((all_s - SETTLE_S) / self.average_s, 1),
                message="Averaging.",
            )
        unbroken = frame.raw.shape[1] + 1 >= self.needs_s * rate_hz
        return unbroken and max(all_s, mostly_s / PATIENCE) >= self.needs_s

    def _obstacle(self, request: LevelRequest, reading: Reading, excluded: Sequence[str]) -> str:
        if request.force:
            return ""
        restless = self._restless(reading, excluded)
        if restless and not _are_few(restless, self.names):
            return _water_moves(motions_m(reading, self._gains), self._still_m)
        for level in filter(None, [self._left_behind, *self.levels]):
            step_m = abs(level.level_m - request.level_m)
            change_v = np.abs(reading.volts - np.array(level.volts, dtype=float))
            if step_m and not np.any(change_v > LEAST_RESPONSE_V / 2 + 2 * reading.spread_v):
                what = "water" if self._moved == "water" else "gauges"
                return (
                    f"The gauges read as they did at {in_mm(level.level_m)}."
                    f" Waiting for the {what} to be moved to {in_mm(request.level_m)}."
                    " If that is done, check the gauges, or force the level."
                )
        return ""

    def _restless(self, reading: Reading, excluded: Sequence[str]) -> list[str]:
        moving = _named(self.names, motions_m(reading, self._gains) > self._still_m)
        return [name for name in moving if name not in excluded]

    @property
    def _gains(self) -> list[float | None]:
        """The best known so far."""
        fitted = {f.gauge: f.gain_m_per_v for f in self.fits if f.verdict != "failed"}
        pairs = zip(self.names, self._gains_before, strict=True)
        return [fitted.get(name, before) for name, before in pairs]

    def _elevation_m(self, level_m: float) -> float:
        return level_m if self._moved == "water" else 0 - level_m

    def _level(self, level_m: float, reading: Reading) -> Level:
        return Level(
            level_m=level_m,
            elevation_m=self._elevation_m(level_m),
            volts=tuple(reading.volts),
            spread_v=tuple(reading.spread_v),
            clipped=reading.clipped,
        )

    def _refit(self) -> None:
        self.fits = fit_gauges(self.names, self.levels, self._gains_before, self._still_m)


def _named(names: Sequence[str], chosen: np.ndarray) -> list[str]:
    return [name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]


def _are_few(some: Sequence[str], names: Sequence[str]) -> bool:
    """So few that the fault is theirs, and not the water's."""
    return 3 * len(some) <= len(names)


def _water_moves(motion_m: Floats, limit_m: float) -> str:
    typical_m = np.median(motion_m[motion_m > limit_m])
    return (
        f"The water is moving by {1000 * typical_m:.2f} mm. It counts as still under"
        f" {1000 * limit_m:g} mm."
    )
