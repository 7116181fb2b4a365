"""What the HTTP routes and the live stream take and give."""

from typing import Annotated, Literal

from pydantic import Field

from wavebasin.model.alarm import Alarm, AlarmRule, Delivery
from wavebasin.model.base import Output, Request, Text, Value
from wavebasin.model.basin import AnalysisSettings, Array, Basin, Gauge, OtherChannel, Site
from wavebasin.model.channels import ChannelStatistics
from wavebasin.model.limits import MAX_ALARM_RULES
from wavebasin.model.messages import ProcessName, SourceState, Traffic, Water
from wavebasin.model.result import Result
from wavebasin.model.run import Event, KeptAnalyses, Run, Tags
from wavebasin.model.set_up import SetUp
from wavebasin.model.waves import Component

Topic = Literal[
    "reflection", "alarm", "status", "run", "traces", "alarms", "interlock", "elevations"
]


class Problem(Output):
    code: str
    message: str


class ErrorBody(Output):
    """The one shape of every error."""

    error: Problem


class Process(Output):
    name: ProcessName
    pid: int | None = None
    alive: bool
    error: str | None = None
    traffic: Traffic = Traffic()


class Status(Output):
    version: str
    source: Literal["live", "simulated", "replay"] | None = None
    """None until the source has opened."""
    driver: str
    state: SourceState
    message: str | None = None
    """What is wrong with the source, if anything."""
    clock: Literal["wavemaker", "internal"] | None = None
    locked: bool = False
    """Whether samples are arriving on the wavemaker's clock."""
    sample_rate_hz: Value = None
    measured_rate_hz: Value = None
    speed: float = 1
    """Times real time, for a simulation or a replay."""
    data_age_s: Value = None
    """Since the last samples arrived; None if none has."""
    stale: bool = True
    t_s: Value = None
    """Sample time from the run's start; without a run, from the start of acquisition."""
    gate_high: bool | None = None
    water: Water = Water()
    run: Run | None = None
    set_up: SetUp | None = None
    """The depth, the length and the gauges' positions in force."""
    calibrating: bool = False
    processes: list[Process]
    free_disk_mb: Value = None
    stream_clients: int = 0
    stalled_clients: int = 0
    """Stream clients that stopped reading and were dropped, since the server started."""
    warnings: list[str] = []


class BasinInfo(Output):
    """The basin file, less its addresses and secrets."""

    basin: Site
    gauges: tuple[Gauge, ...]
    channels: tuple[OtherChannel, ...]
    arrays: tuple[Array, ...]
    analysis: AnalysisSettings
    in_file: SetUp | None = None
    """What the basin file itself says, where the set-up has been changed since."""

    @classmethod
    def of(cls, basin: Basin, in_file: Basin | None = None) -> "BasinInfo":
        shown = {name: value for name, value in basin if name in cls.model_fields}
        written = SetUp.of(in_file or basin)
        shown["in_file"] = None if written == SetUp.of(basin) else written
        return cls(**shown | {"arrays": basin.all_arrays})


class LiveResult(Result):
    age_s: float
    """Live results only: the time since the last sample of the window was read."""
    stale: bool
    """Live results only: true when a newer window is overdue. A stale result keeps its values and
    gains the flag `stale`, but it no longer describes the basin."""


class Reflection(Output):
    arrays: list[LiveResult]
    """Empty until the first window ends."""
    age_s: Value = None
    """That of the oldest."""
    stale: bool = True


class Results(Output):
    arrays: list[Result]


class Trace(Output):
    name: str
    unit: str
    values: list[Value]
    """None in a gap."""


class Traces(Output):
    """Samples for drawing. Value i stands at `t_start_s + i * step_s`."""

    run_id: str | None = None
    stream_id: str | None = None
    """Live: when this or `run_id` changes, so does the time base."""
    t_start_s: float
    step_s: float
    envelope: bool = False
    """Zoomed out: the values are by turns the least and the greatest of two steps."""
    channels: list[Trace]


class Elevations(Output):
    """The separated waves at one gauge of an array. Value i stands at `t_start_s + i * step_s`."""

    array: str
    run_id: str | None = None
    stream_id: str
    """When this or `run_id` changes, so does the time base."""
    gauge: str | None = None
    delay_s: Value = None
    """How far the newest value lies behind the newest sample. Each value has its true time."""
    t_start_s: Value = None
    step_s: Value = None
    incident_m: list[Value] = []
    reflected_m: list[Value] = []
    reason: str | None = None
    """Why there are no values, if there are none."""


class ElevationList(Output):
    arrays: list[Elevations]
    """Empty while no samples are arriving."""


class FileAnalysis(Results):
    title: str
    traces: Traces
    mean_levels_m: dict[str, float] = {}
    """Of each gauge over the record. `traces` hold the values of the file, with this in them."""
    channels: list[ChannelStatistics] = []


class Paged(Output):
    total: int
    offset: int
    limit: int


class RunPage(Paged):
    runs: list[Run]
    """Newest first. Their summaries lack the data for plots."""


class WindowPage(Paged):
    windows: list[Result]


class EventPage(Paged):
    events: list[Event]


class RunChange(Request):
    """Only the keys that are given change."""

    name: Annotated[str, Field(max_length=200)] | None = None
    notes: Text | None = None
    tags: Tags | None = None
    analysis: Annotated[int, Field(ge=0)] | None = None
    """The number of the kept analysis that is to count; 0 for the original."""


class AnalysisList(KeptAnalyses):
    counts: int
    """The number of the one that gives the run's summary."""


class TagList(Output):
    tags: list[str]


class ComponentList(Output):
    components: list[Component]


class Liveness(Output):
    ok: bool
    """Whether all four processes answer, and no analysis has failed."""
    processes: dict[str, bool]
    failures: list[str] = []
    """Each array whose analysis has failed, with the error."""


class AlarmList(Output):
    alarms: list[Alarm]
    """Those that are not normal, the most urgent first."""


class Deliveries(Output):
    addresses: int
    """How many the basin file gives."""
    deliveries: list[Delivery]
    """Newest first."""


class AlarmRules(Request):
    rules: Annotated[tuple[AlarmRule, ...], Field(max_length=MAX_ALARM_RULES)]


class Acknowledgement(Request):
    note: Annotated[str, Field(max_length=500)] = ""


class Shelving(Acknowledgement):
    duration_s: Annotated[float, Field(ge=0, le=86_400)] = 1800
    """The alarm returns by itself after this long; 0 brings it back now."""
