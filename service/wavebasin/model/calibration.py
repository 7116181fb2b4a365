"""Gauge calibrations: elevation = gain * (volts - offset)."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from wavebasin.model.base import Input, Name, Output, Request, Value
from wavebasin.model.basin import Basin
from wavebasin.model.driver import Fault
from wavebasin.model.limits import MAX_CHANNELS

MAX_LEVELS = 25  # several times what a calibration takes
MAX_AVERAGE_S = 50  # with the settling, it must fit the minute of samples that the server keeps
Note = Annotated[str, Field(max_length=500)]
GaugeNames = Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_CHANNELS)]
Moved = Literal["water", "gauges"]
"""What a level measures: how far the water rose, or how far the gauges were raised."""


class GaugeCalibration(Output):
    """One gauge. A value of None leaves the basin file's in force."""

    gain_m_per_v: Value = None
    offset_v: Value = None
    channel: str | None = None
    """The DAQ channel that the basin file gave this gauge at the time."""
    column: int | str | None = None
    """The column of a stream that the basin file gave this gauge at the time."""
    calibrated_at: str | None = None
    """When the gain was fitted or typed. Zeroing does not renew it."""
    zeroed_at: str | None = None
    points: tuple[tuple[float, float], ...] = ()
    """The elevations in m and the volts that the gain was fitted to."""
    r_squared: Value = None
    max_residual_m: Value = None
    gain_drift: Value = None
    """The gain over the one before it, less 1."""
    zero_drift_m: Value = None
    """What still water read before the latest zeroing."""


class Calibration(Output):
    """Complete in itself: gauges that it did not touch are carried forward."""

    id: int
    at: str
    driver: str
    kind: Literal["levels", "typed", "zero"]
    gauges: dict[str, GaugeCalibration]
    changed: tuple[str, ...] = ()
    """The gauges that it touched."""
    note: str = ""

    def fitting(self, basin: Basin) -> Self:
        """Without the gauges that have since left the basin file or moved to another input."""
        kept = {
            now.name: then
            for now in basin.gauges
            if (then := self.gauges.get(now.name))
            and then.channel == now.channel
            and (self.driver != "stream" or then.column == now.column)
        }
        return self.model_copy(update={"gauges": kept})


class SessionRequest(Input):
    moved: Moved
    """`water`: a level is how far the water rose. `gauges`: how far the gauges were raised."""
    gauges: GaugeNames | None = None
    """Default: all."""
    average_s: Annotated[float, Field(ge=1, le=MAX_AVERAGE_S)] | None = None
    """Default: whole sloshing periods of the basin, or 10 s if its length is unknown."""


class LevelRequest(Input):
    level_m: Annotated[float, Field(ge=-5, le=5)]
    """Upward from where the water and the gauges stand in a test."""
    force: bool = False
    """Average at once, without waiting for still water."""


class AcceptRequest(Request):
    gauges: GaugeNames | None = None
    """Default: those whose fit is good. A poor one is taken only if it is named."""
    note: Note = ""


class ZeroRequest(Input):
    gauges: GaugeNames | None = None
    """Default: all that are not excluded. A zero that has jumped is taken only if it is named."""


class TypedGain(Input):
    gain_m_per_v: Annotated[float, Field(ge=-100, le=100)] | None = None
    """Default: the gain stays as it is, and so does its age."""
    offset_v: Annotated[float, Field(ge=-100, le=100)] | None = None
    """Default: the zero stays as it is."""

    @field_validator("gain_m_per_v")
    @classmethod
    def _not_zero(cls, gain: float | None) -> float | None:
        if gain is not None and abs(gain) < 1e-9:
            raise ValueError("a gain cannot be 0")
        return gain

    @model_validator(mode="after")
    def _gives_one(self) -> Self:
        if self.gain_m_per_v is None and self.offset_v is None:
            raise ValueError("give gain_m_per_v, offset_v or both")
        return self


class GainsRequest(Request):
    gauges: Annotated[dict[Name, TypedGain], Field(min_length=1, max_length=MAX_CHANNELS)]
    note: Note = ""


class Level(Output):
    """The gauges' readings at one level, in the order of the session's gauges."""

    level_m: float
    elevation_m: float
    """What a calibrated gauge would read. Raising a gauge lowers it."""
    volts: tuple[Value, ...]
    spread_v: tuple[Value, ...]
    """The standard deviation while averaging."""
    clipped: tuple[bool, ...]


class GaugeFit(Output):
    gauge: str
    verdict: Literal["good", "poor", "failed"]
    """A failed fit cannot be accepted."""
    message: str = ""
    gain_m_per_v: Value = None
    offset_v: Value = None
    residuals_m: tuple[Value, ...] = ()
    """Fitted less true elevation, at each level."""
    max_residual_m: Value = None
    r_squared: Value = None
    gain_drift: Value = None
    """The fitted gain over the one in force, less 1."""
    suspect_level: int | None = None
    """The one level without which the rest lie on a line, counting from 0."""
    residuals_without_suspect_m: tuple[Value, ...] = ()
    """At each level, from the line through the rest. Empty if no level is suspect."""


class Measuring(Output):
    level_m: float
    stage: Literal["waiting", "averaging"] = "waiting"
    progress: float = 0
    """From 0 to 1."""
    message: str = "Waiting for still water."


class Session(Output):
    """A guided calibration that is under way."""

    moved: Moved
    gauges: tuple[str, ...]
    average_s: float
    practice: bool
    """On the simulated basin, which goes to each level by itself."""
    paused: bool = False
    """Left alone for long, so it no longer holds runs back. Its next level resumes it."""
    measuring: Measuring | None = None
    levels: tuple[Level, ...] = ()
    fits: tuple[GaugeFit, ...] = ()
    """One for each gauge, from the second distinct level on."""


class GaugeState(Output):
    """A gauge as it is now."""

    name: str
    channel: str | None = None
    volts: Value = None
    """The mean of the last half second; None without samples, or if the source gives no volts."""
    gain_m_per_v: Value = None
    offset_v: Value = None
    gain_from: Literal["calibration", "basin file", "source"] | None = None
    """None for an uncalibrated gauge."""
    calibration: GaugeCalibration | None = None
    age_h: Value = None
    excluded: bool = False
    symptom: Literal["dead", "clipped"] | None = None
    """What its volts show, which needs neither waves nor a calibration."""
    fault: Fault | None = None
    """The fault that is being injected into a simulated gauge."""


class GaugeChange(Input):
    """Only the keys that are given change."""

    excluded: bool | None = None
    fault: Fault | None = None
    """Null clears the fault."""


class GaugeList(Output):
    gauges: list[GaugeState]
    simulated: bool
    """Whether faults can be injected."""


class CalibrationState(Output):
    current: Calibration | None
    warnings: list[str]
    session: Session | None


class CalibrationHistory(Output):
    calibrations: list[Calibration]
    """Newest first."""
    total: int
