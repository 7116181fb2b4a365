"""The warnings that the state of the basin gives a run, at its start and while it is open."""

from collections.abc import Iterable, Iterator

from wavebasin.alarms.metrics import BLIND
from wavebasin.model.api import Status
from wavebasin.server.runs.registry import Runs

_RESTLESS = "The water still moved"


def warnings_at_start(status: Status) -> Iterator[str]:
    if status.state in ("failed", "ended"):
        yield f"No samples are arriving. {status.message or 'The record has ended.'}"
    if status.water.motion_m and not status.water.calm and not status.run:
        yield f"{_RESTLESS} by {status.water.motion_m * 1000:.1f} mm at the start."


def forget_restless_water(runs: Runs, status: Status) -> None:
    """Take that warning back if the water has become calm while the run waits for its gate."""
    run = runs.open_run
    if run and run.state == "waiting" and status.water.calm:
        _replace(runs, _RESTLESS, [])


def renew_blind_rules(runs: Runs, blind: Iterable[str]) -> None:
    """Replace the open run's warnings of alarm rules that cannot fire."""
    _replace(runs, BLIND, list(blind))


def _replace(runs: Runs, beginning: str, new: list[str]) -> None:
    """Put `new` in place of the open run's warnings that have this beginning."""
    run = runs.open_run
    if run and new != [warning for warning in run.warnings if warning.startswith(beginning)]:
        others = [warning for warning in run.warnings if not warning.startswith(beginning)]
        runs.change(run.id, warnings=others + new)
