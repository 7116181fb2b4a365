"""Whether the wavemaker may go on. In a run, what is not known to be well is not ok."""

from collections.abc import Iterator, Sequence

from wavebasin.alarms.board import Board
from wavebasin.alarms.rules import RuleWatch
from wavebasin.model.alarm import Interlock
from wavebasin.model.api import Status
from wavebasin.model.messages import AWAITING_WAVEMAKER


def interlock(board: Board, watch: RuleWatch, status: Status, old: Sequence[str]) -> Interlock:
    """Whether the wavemaker may go on. `old` lists why results are out of date, if they are."""
    tripped = [alarm for alarm in board.listed() if alarm.active and alarm.interlock]
    reasons = [f"{alarm.title}: {alarm.message}" for alarm in tripped]
    if status.run:
        reasons += _unwatched(board, status, old)
        faults = watch.failures() + watch.blind_interlocks()
        reasons += [f"{alarm.title}: {alarm.message}" for alarm in faults]
    return Interlock(ok=not reasons, reasons=reasons, run_id=status.run.id if status.run else None)


def _unwatched(board: Board, status: Status, old: Sequence[str]) -> Iterator[str]:
    for process in (p for p in status.processes if p.name in ("driver", "worker")):
        if not process.alive:
            yield f"The {process.name} process does not answer."
        elif restart := board.active(f"process-{process.name}"):  # too quick to be missed
            yield restart.message
    # Such samples come only once the wavemaker starts, which it would never do if not ok.
    awaited = status.run and status.run.state == "waiting" and status.state in AWAITING_WAVEMAKER
    if not status.stale:
        yield from old
    elif not awaited:
        yield "No samples are arriving."
