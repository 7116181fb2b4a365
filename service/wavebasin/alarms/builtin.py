"""The alarms that need no rule: the service's own health."""

from collections.abc import Iterator

from wavebasin.alarms.board import Board, Kind
from wavebasin.alarms.clock import ClockWatch
from wavebasin.model.api import Status
from wavebasin.model.basin import Basin
from wavebasin.model.messages import AWAITING_WAVEMAKER, PROCESSES

START_S = 30.0  # processes that were never heard of get this long to start
DELAY_S = 1.5  # a busy computer can be this late with a status
HOLD_S = 3.0  # a passing event stays active this long, so that the page sounds its tone once

_AT_REST = (*AWAITING_WAVEMAKER, "ended")
_RESTARTS = "`wavebasin up` restarts it. If it stays down, read the log."
KINDS = {
    kind.id: kind
    for kind in (
        Kind("stale-data", "Stale data", "critical", "The figures shown are old. Check the DAQ."),
        Kind(
            "stale-results",
            "Stale results",
            "critical",
            "The analysis is stuck, or the computer is too busy. Close other programs.",
        ),
        Kind("source", "Acquisition failed", "critical", "Check the DAQ with `wavebasin doctor`."),
        Kind("clock-lost", "Clock lost", "critical", "Check the wavemaker and the clock's cable."),
        Kind(
            "rate",
            "Wrong sample rate",
            "critical",
            "Check sample_rate_hz. Correct the affected runs with `wavebasin analyze --rate`.",
        ),
        Kind(
            "gap",
            "Gap in the samples",
            "warning",
            "The run goes on. No live result uses samples from both sides of the gap.",
        ),
        Kind("low-disk", "Low disk", "warning", "Move old runs out of the data folder."),
        Kind(
            "recording",
            "Recording failed",
            "critical",
            "Free some disk space within 10 minutes, and do not stop wavebasin until then.",
        ),
        Kind(
            "catalog",
            "Catalog not saved",
            "warning",
            "Free some disk space before you restart wavebasin.",
        ),
        Kind(
            "catalog-rebuilt",
            "Catalog rebuilt",
            "warning",
            "Check the set-up, the calibration, the excluded gauges and the alarm rules.",
        ),
        Kind(
            "notify",
            "Notifications fail",
            "warning",
            "Check the network, and send a test message from the Alarms page.",
        ),
        Kind(
            "malformed",
            "Malformed message",
            "warning",
            "Install the same version of wavebasin on every computer.",
        ),
        Kind(
            "stalled-subscriber",
            "Frozen subscriber",
            "warning",
            "The other processes are not affected.",
        ),
        Kind("stalled-client", "Stalled browser", "info", "Other browsers are not affected."),
        *(Kind(f"process-{n}", f"The {n} is down", "critical", _RESTARTS) for n in PROCESSES[:-1]),
    )
}


class HealthWatch:
    def __init__(self, basin: Basin, board: Board) -> None:
        self._basin, self._board = basin, board
        self._began_s: float | None = None
        self._present: dict[str, float] = {}  # since when
        self._happened: dict[str, str] = {}
        self._seen_s: dict[str, float] = {}
        self._before: Status | None = None
        self._clock = ClockWatch()

    def happened(self, alarm_id: str, message: str) -> None:
        """A passing event. Its alarm returns by itself, and stays latched."""
        self._happened[alarm_id] = message

    def judge(
        self, status: Status, faults: dict[str, str | None], clock_s: float, now_s: float
    ) -> None:
        """Raise and clear the alarms of the service's own health.

        `faults` gives further causes by alarm id. `clock_s` is monotonic, and `now_s` is wall time.
        """
        self._began_s = clock_s if self._began_s is None else self._began_s
        starting = clock_s - self._began_s < START_S
        if self._before:
            self._happened.update(self._events(self._before, status))
        self._before = status
        faults = faults | {"clock-lost": self._clock.fault(status, clock_s)}
        if status.calibrating:  # its samples may be on the internal clock
            self._seen_s["clock-lost"] = clock_s
        causes = dict(self._conditions(status, starting)) | {k: m for k, m in faults.items() if m}
        self._present = {key: self._present.get(key, clock_s) for key in causes}
        due = {k: m for k, m in causes.items() if clock_s - self._present[k] >= DELAY_S}
        for key, message in (self._happened | due).items():
            self._seen_s[key] = clock_s
            self._board.set(
                KINDS[key], message, now_s, run_id=status.run.id if status.run else None
            )
        self._happened = {}
        for key in KINDS.keys() - causes.keys():
            if clock_s - self._seen_s.get(key, self._began_s) >= HOLD_S and _is_known(key, status):
                self._board.clear(key)

    def _conditions(self, status: Status, starting: bool) -> Iterator[tuple[str, str]]:
        for process in status.processes:
            if not process.alive and (process.pid or not starting):
                yield f"process-{process.name}", f"The {process.name} process does not answer."
            if process.name == "recorder" and process.error:
                yield "recording", process.error
        if status.state == "failed":
            yield "source", status.message or "The source has failed."
        expected = status.state not in _AT_REST
        if status.stale and expected and (status.data_age_s is not None or not starting):
            yield "stale-data", "No samples are arriving."
        free_mb, least_mb = status.free_disk_mb, self._basin.recording.low_disk_mb
        if free_mb is not None and free_mb < least_mb:
            yield "low-disk", f"Only {free_mb:.0f} MB are free. The limit is {least_mb:g} MB."

    def _events(self, before: Status, status: Status) -> Iterator[tuple[str, str]]:
        for was, process in zip(before.processes, status.processes, strict=True):
            name, old, new = process.name, was.traffic, process.traffic
            if was.pid and process.pid != was.pid:
                yield f"process-{name}", f"The {name} process stopped, and has started again."
            if new.malformed > old.malformed:
                yield "malformed", f"The {name} ignored a message that it could not read."
            if new.stalled_subscribers > old.stalled_subscribers:
                yield "stalled-subscriber", f"A process has stopped reading the {name}'s messages."
            if name == "recorder" and new.lost_samples > old.lost_samples and status.run:
                yield "gap", "Samples were lost, because the recorder was down for too long."
        if status.stalled_clients > before.stalled_clients:
            yield "stalled-client", "A browser or program stopped reading, and was disconnected."


def _is_known(key: str, status: Status) -> bool:
    """Whether the cause is known to be absent. Missing data never clears an alarm."""
    alive = {str(process.name): process.alive for process in status.processes}
    if key == "rate":
        return status.measured_rate_hz is not None
    if key in ("low-disk", "recording"):
        return alive["recorder"]
    if key == "clock-lost" and status.state == "waiting_for_clock":
        return False
    if key in ("source", "clock-lost", "stale-data"):
        return not status.stale or (alive["driver"] and status.state in _AT_REST)
    return alive.get(key.removeprefix("process-"), True)
