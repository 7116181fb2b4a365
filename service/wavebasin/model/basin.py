"""The basin file."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, WithJsonSchema, model_validator

from wavebasin.model import limits
from wavebasin.model.alarm import AlarmRule
from wavebasin.model.base import Input, Name, nearest
from wavebasin.model.waves import Direction, Frequency, Period, Repeat, WaveKind

METHOD_NAMES = ["least-squares", "goda", "quarter-wave", "spair", "oblique", "cross-spectral"]
"""The analysis' registry adds those of further methods."""


def _is_method(name: str) -> str:
    if name not in METHOD_NAMES:
        raise ValueError(f"unknown method {name[:100]}. {nearest(name, METHOD_NAMES)}")
    return name


StoredMethod = Annotated[str, WithJsonSchema({"type": "string", "enum": METHOD_NAMES[:]})]
MethodName = Annotated[StoredMethod, AfterValidator(_is_method)]
Dispersion = Literal["fitted", "nonlinear", "linear"]
Depth = Annotated[float, Field(ge=0.005, le=100)]
Position = Annotated[float, Field(ge=-1e5, le=1e5)]


class Site(Input):
    """The `[basin]` table."""

    name: Name | None = None
    depth_m: Depth
    length_m: Annotated[float, Field(gt=0, le=2000)] | None = None
    """From the wavemaker to the reflector's still-water line."""
    width_m: Annotated[float, Field(gt=0, le=2000)] | None = None
    wall_deg: Direction | None = None
    """Of a straight reflector: the direction in which waves meet it squarely."""
    current_m_s: Annotated[float, Field(ge=-5, le=5)] = 0
    """A known uniform current, positive toward the reflector."""
    reflector_slope: Annotated[float, Field(ge=0, le=1000)] | None = None
    """Run over rise: 2 for 1:2, 0 for a vertical wall."""


class Acquisition(Input):
    """The `[acquisition]` table. Each driver has a table of its own inside it."""

    model_config = ConfigDict(extra="allow")

    driver: Name = "sim"
    sample_rate_hz: Annotated[float, Field(ge=1, le=limits.MAX_RATE_HZ)] | None = None
    """Default: the record's own rate for a replay, otherwise 64."""

    @model_validator(mode="after")
    def _only_tables(self) -> Self:
        for key, value in (self.model_extra or {}).items():
            if not isinstance(value, dict):
                raise ValueError(f"unknown key {key}. {nearest(key, Acquisition.model_fields)}")
        return self

    @property
    def rate_hz(self) -> float:
        return self.sample_rate_hz or 64.0

    @property
    def options(self) -> dict[str, Any]:
        """The chosen driver's table."""
        return dict((self.model_extra or {}).get(self.driver, {}))


class Gauge(Input):
    name: Name
    x_m: Position
    y_m: Position = 0
    depth_m: Depth | None = None
    channel: Name | None = None
    """The DAQ's physical channel."""
    column: int | str | None = None
    """The column in a saved record: its name or 1-based position."""
    gain_m_per_v: float | None = None
    offset_v: float = 0
    gain_m_per_count: float | None = None
    offset_counts: float = 0
    """For saved records that hold a converter's raw counts."""

    @model_validator(mode="after")
    def _has_gain(self) -> Self:
        if 0 in (self.gain_m_per_v, self.gain_m_per_count):
            raise ValueError(f"gauge {self.name} has a gain of 0. Leave it out if it is unknown.")
        return self


class OtherChannel(Input):
    """A signal that is no wave gauge, such as paddle position or a force."""

    name: Name
    unit: Name = "V"
    channel: Name | None = None
    column: int | str | None = None
    gain: float = 1
    """Units per volt."""
    offset_v: float = 0


class Array(Input):
    name: Name
    gauges: Annotated[tuple[Name, ...], Field(min_length=1)]
    transmitted_from: Name | None = None
    """The array in front of the model. This one, behind it, then reports `k_t`."""


class AnalysisSettings(Input):
    """The `[analysis]` table. A run's declared waves take precedence over it."""

    waves: WaveKind | None = None
    period_s: Period | None = None
    repeat_s: Repeat | None = None
    method: MethodName | None = None
    band_hz: tuple[Frequency, Frequency] | None = None
    window_periods: Annotated[int, Field(ge=2, le=limits.MAX_WINDOW_PERIODS)] = 10
    window_s: Annotated[float, Field(ge=8, le=limits.MAX_WINDOW_S)] = 64
    """The sliding window for irregular waves."""
    results_per_s: Annotated[float, Field(ge=0.01, le=limits.MAX_RESULTS_PER_S)] = 4
    still_water_m: Annotated[float, Field(gt=0, le=1)] = 0.0005
    """Water whose standard deviation is under this counts as still."""
    dispersion: Dispersion = "fitted"
    at_x_m: Position | None = None
    """Where a sea's incident train and statistics are wanted, such as the toe of a structure."""
    position_error_m: Annotated[float, Field(ge=0, le=1)] = 0.002
    gain_error: Annotated[float, Field(ge=0, le=1)] = 0.005
    directions: Literal["measured", "known", "only"] = "measured"
    """Directional seas: measure the incident directions, take the declared ones, or stop there."""

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.band_hz and self.band_hz[0] >= self.band_hz[1]:
            raise ValueError("band_hz must be [low, high]")
        return self


class Recording(Input):
    data_dir: str = "wavebasin-data"
    pre_run_s: Annotated[float, Field(ge=0, le=300)] = 20
    """Still water kept from before a run."""
    post_run_s: Annotated[float, Field(ge=0, le=3600)] = 30
    """The longest that a run goes on after its gate has dropped."""
    low_disk_mb: Annotated[float, Field(ge=0)] = 1000
    calibration_max_age_h: Annotated[float, Field(gt=0)] = 24


class Server(Input):
    host: Name = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 8000
    allowed_hosts: tuple[Name, ...] = ()
    """Names by which browsers reach the server, besides this machine's own."""
    tls: bool = False
    secrets_dir: str = "secrets"
    notify: tuple[str, ...] = ()
    """Apprise URLs."""


class Bus(Input):
    """Where each process listens. Each takes two ports, counted up from `base_port`."""

    base_port: Annotated[int, Field(ge=1024, le=65528)] | None = None
    driver_host: Name = "127.0.0.1"
    worker_host: Name = "127.0.0.1"
    recorder_host: Name = "127.0.0.1"
    server_host: Name = "127.0.0.1"


class Basin(Input):
    """A whole basin file."""

    basin: Site
    acquisition: Acquisition = Acquisition()
    gauges: Annotated[tuple[Gauge, ...], Field(min_length=1, max_length=limits.MAX_CHANNELS)]
    channels: tuple[OtherChannel, ...] = ()
    arrays: Annotated[tuple[Array, ...], Field(max_length=limits.MAX_ARRAYS)] = ()
    analysis: AnalysisSettings = AnalysisSettings()
    alarms: Annotated[tuple[AlarmRule, ...], Field(max_length=limits.MAX_ALARM_RULES)] = ()
    recording: Recording = Recording()
    server: Server = Server()
    bus: Bus = Bus()

    _folder: Path = Path()

    @property
    def all_arrays(self) -> tuple[Array, ...]:
        """The declared arrays; without any, all gauges form "main"."""
        return self.arrays or (Array(name="main", gauges=tuple(g.name for g in self.gauges)),)

    def gauges_of(self, array: Array) -> tuple[Gauge, ...]:
        by_name = {gauge.name: gauge for gauge in self.gauges}
        return tuple(by_name[name] for name in array.gauges)

    def resolve(self, path: str) -> Path:
        """A path as the basin file means it: relative to that file."""
        return self._folder / Path(path).expanduser()

    def located_in(self, folder: Path) -> Self:
        located = self.model_copy()
        located._folder = folder
        return located

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        gauges = [gauge.name for gauge in self.gauges]
        arrays = [array.name for array in self.all_arrays]
        _unique("gauges or channels", gauges + [channel.name for channel in self.channels])
        _unique("arrays", arrays)
        for array in self.arrays:
            _unique(f"gauges in array {array.name}", list(array.gauges))
            for name in array.gauges:
                _known(f"array {array.name}", "gauge", name, gauges)
            _known(f"array {array.name}", "array", array.transmitted_from, arrays)
        self.check_rules(self.alarms)
        return self

    def check_rules(self, rules: tuple[AlarmRule, ...]) -> None:
        """Raise `ValueError` if alarm rules do not fit this basin."""
        _unique("alarms", [rule.name for rule in rules])
        for rule in rules:
            _known(f"alarm {rule.name}", "array", rule.array, [a.name for a in self.all_arrays])

    @model_validator(mode="after")
    def _fits(self) -> Self:
        length_m = self.basin.length_m
        behind = {name for array in self.arrays if array.transmitted_from for name in array.gauges}
        for gauge in self.gauges:
            # Gauges behind a model stand beyond the reflector by design.
            if length_m and gauge.x_m > length_m * (10 if gauge.name in behind else 1):
                raise ValueError(
                    f"gauge {gauge.name} has x_m = {gauge.x_m:g}, beyond the {length_m:g} m basin."
                    " Positions are in metres."
                )
        count = len(self.gauges) + len(self.channels)
        if count > limits.MAX_CHANNELS:
            raise ValueError(f"{count} channels are more than the limit of {limits.MAX_CHANNELS}")
        if count * self.acquisition.rate_hz > limits.MAX_SAMPLES_PER_S:
            raise ValueError(
                f"{count} channels at {self.acquisition.rate_hz:g} Hz are more than the limit of"
                f" {limits.MAX_SAMPLES_PER_S} samples a second. Lower sample_rate_hz."
            )
        return self


def _unique(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{count} {what} are named {name}. Names must differ.")


def _known(owner: str, what: str, name: str | None, known: list[str]) -> None:
    if name is not None and name not in known:
        raise ValueError(f"{owner} names an unknown {what}, {name}. {nearest(name, known)}")
