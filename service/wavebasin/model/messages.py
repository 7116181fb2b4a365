"""State that the processes tell each other. Each repeats its whole state, so none shakes hands."""

from typing import Literal

from wavebasin.model.base import Output, Value
from wavebasin.model.calibration import Calibration
from wavebasin.model.driver import GaugeFault, StreamInfo
from wavebasin.model.run import Event, Run
from wavebasin.model.set_up import SetUp

ProcessName = Literal["driver", "worker", "recorder", "server"]
PROCESSES: tuple[ProcessName, ...] = ("driver", "worker", "recorder", "server")
SourceState = Literal[
    "starting", "acquiring", "waiting_for_clock", "waiting_for_trigger", "failed", "ended"
]
AWAITING_WAVEMAKER: tuple[SourceState, ...] = ("waiting_for_clock", "waiting_for_trigger")
"""The states in which a sound source gives no samples until the wavemaker starts."""
REPEAT_S = 0.25  # how soon a restarted process catches up, against traffic on the bus
SILENT_S = 3.0  # a process that misses 12 repeats counts as down, and not merely busy


class Position(Output):
    """The place just before a sample."""

    stream_id: str
    index: int


class Progress(Output):
    """How far a run had come, so that it can go on in a new stream."""

    elapsed_s: float
    unix_s: float
    gated: bool


class Control(Output):
    """From the server."""

    runs: list[Run] = []
    """Those not yet stored whole. At most one is open."""
    progress: Progress | None = None
    events: list[Event] = []
    """The latest events of those runs."""
    unsummed: list[str] = []
    """Stored runs whose summary failed, and is to be tried again."""
    calibration: Calibration | None = None
    excluded: tuple[str, ...] = ()
    set_up: SetUp | None = None
    """For the next run. An open one keeps its own."""
    calibrating: bool = False
    level_m: float = 0
    faults: tuple[GaugeFault, ...] = ()

    def run(self, run_id: str) -> Run | None:
        return next((run for run in self.runs if run.id == run_id), None)


class Traffic(Output):
    """Counts of trouble on the bus since the process started."""

    malformed: int = 0
    stalled_subscribers: int = 0
    resent_pages: int = 0
    lost_samples: int = 0


class ProcessStatus(Output):
    pid: int
    traffic: Traffic = Traffic()
    error: str | None = None


class Water(Output):
    motion_m: Value = None
    """Standard deviation of the surface over the last seconds, median of the gauges."""
    calm: bool = False
    calm_in_s: Value = None
    """When the motion will have died down, if it is decaying."""


class DriverStatus(ProcessStatus):
    state: SourceState = "starting"
    stream: StreamInfo | None = None
    position: Position | None = None
    measured_rate_hz: Value = None
    gate_high: bool | None = None
    water: Water = Water()
    clock_step_s: float = 0
    """How far its host's wall clock has been set forward of the frames' times, which never step."""
    run_id: str | None = None
    ended: dict[str, str] = {}
    """The latest runs to end, with their reasons."""


class WorkerStatus(ProcessStatus):
    position: Position | None = None


class RecorderStatus(ProcessStatus):
    results_from: Position | None = None
    """Where a restarted worker must resume for no window to be lost."""
    open_runs: list[str] = []
    unreadable: dict[str, str] = {}
    """The runs whose files it can neither finish nor rescue, with the causes."""
    position: Position | None = None
    free_disk_mb: Value = None
