"""The life cycle of alarms: raised, acknowledged, returned, shelved. No I/O and no clock."""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from wavebasin.model.alarm import Alarm, Severity
from wavebasin.model.errors import NotFoundError
from wavebasin.model.run import timestamp

Change = Literal[
    "raised", "active again", "returned", "acknowledged", "shelved", "unshelved", "removed", "kept"
]
"""`kept`: an earlier run's alarm goes on under an id of its own, as a later run has raised it."""
MOST_KEPT = 100  # more than a night's campaign leaves; the history has all of them
_URGENCY = {"critical": 0, "warning": 1, "info": 2}
_STATE = {  # by (active, acknowledged)
    (True, False): "active",
    (True, True): "acknowledged",
    (False, False): "returned",
    (False, True): "normal",
}


@dataclass(frozen=True)
class Kind:
    """What an alarm is about."""

    id: str
    name: str
    severity: Severity
    guidance: str = ""
    array: str | None = None
    interlock: bool = False


def alarm_id(*names: str) -> str:
    """Safe in a URL, and the same after a restart."""
    readable = re.sub(r"[^a-z0-9]+", "-", " ".join(names).lower())[:40].strip("-")
    return f"{readable or 'alarm'}-{hashlib.sha256(repr(names).encode()).hexdigest()[:6]}"


class Board:
    """The state of every alarm. `changed` is called at each change, with words for the history."""

    def __init__(
        self, stored: Iterable[Alarm], changed: Callable[[Alarm, Change, str], None]
    ) -> None:
        self._alarms = {alarm.id: alarm for alarm in stored}
        self._changed = changed
        self._shelved_until_s: dict[str, float] = {}  # by the monotonic clock

    def listed(self) -> list[Alarm]:
        """The alarms that are not normal, the most urgent first."""
        standing = [alarm for alarm in self._alarms.values() if alarm.state != "normal"]
        standing.sort(key=lambda alarm: alarm.raised_at or "", reverse=True)
        return sorted(
            standing,
            key=lambda a: (
                a.state == "shelved",
                not a.active,
                a.acknowledged,
                _URGENCY[a.severity],
            ),
        )

    def active(self, alarm_id: str) -> Alarm | None:
        alarm = self._alarms.get(alarm_id)
        return alarm if alarm and alarm.active else None

    def was_raised_in(self, alarm_id: str, run_id: str | None) -> bool:
        return alarm_id in self._alarms and self._alarms[alarm_id].run_id == run_id

    def set(
        self,
        kind: Kind,
        message: str,
        now_s: float,
        value: float | None = None,
        run_id: str | None = None,
    ) -> None:
        """Report that the cause is present. This raises the alarm, or updates its message."""
        before = self._alarms.get(kind.id)
        fields = {**vars(kind), "message": message, "value": value}
        if before and before.active:
            self._alarms[kind.id] = before.model_copy(update=fields)
        elif (
            before
            and before.state == "returned"
            and (before.run_id, before.severity) == (run_id, kind.severity)
        ):  # still latched, so it is the same alarm
            self._put(before, "active again", message, active=True, **fields)
        else:
            self.raise_anew(kind, message, now_s, value, run_id)

    def raise_anew(
        self, kind: Kind, message: str, now_s: float, value: float | None, run_id: str | None
    ) -> None:
        before = self._alarms.get(kind.id)
        if before and before.state == "returned" and before.run_id != run_id:
            self._keep(before)
        shelved_until = before.shelved_until if before else None
        alarm = Alarm(
            **vars(kind),
            run_id=run_id,
            message=message,
            value=value,
            raised_at=timestamp(now_s),
            shelved_until=shelved_until,
        )
        self._put(alarm, "raised", message, active=True, acknowledged=bool(shelved_until))

    def _keep(self, alarm: Alarm) -> None:
        stamp = re.sub(r"\D", "", alarm.raised_at or "")
        self._put(alarm, "kept", id=f"{alarm.id}.{stamp}")
        kept = [alarm for alarm in self._alarms.values() if "." in alarm.id]
        kept.sort(key=lambda alarm: (not alarm.acknowledged, alarm.raised_at or ""))
        for old in kept[:-MOST_KEPT]:
            self._remove(old, f"Only the latest {MOST_KEPT} alarms of earlier runs stay listed.")

    def clear(self, alarm_id: str, why: str = "Cleared.") -> None:
        """Report that the cause is known to have gone."""
        if alarm := self.active(alarm_id):
            message = f"{why} It read: {alarm.message}"
            self._put(alarm, "returned", message, active=False, message=message)

    def acknowledge(self, alarm_id: str, note: str = "") -> Alarm:
        alarm = self._get(alarm_id)
        if alarm.acknowledged:
            return alarm
        return self._put(alarm, "acknowledged", note, acknowledged=True)

    def shelve(self, alarm_id: str, duration_s: float, now_s: float, note: str = "") -> Alarm:
        alarm = self._get(alarm_id)
        self._shelved_until_s.pop(alarm_id, None)
        if duration_s:
            until, detail = timestamp(now_s + duration_s), f"For {duration_s / 60:.4g} min. {note}"
            return self._put(alarm, "shelved", detail, acknowledged=True, shelved_until=until)
        if alarm.shelved_until is None:
            return alarm
        return self._put(
            alarm, "unshelved", note, acknowledged=not alarm.active, shelved_until=None
        )

    def tick(self, now_s: float, clock_s: float) -> None:
        """`clock_s` is monotonic, so that a step of the wall clock prolongs no silence."""
        for alarm in list(self._alarms.values()):
            if until := alarm.shelved_until:
                left_s = datetime.fromisoformat(until).timestamp() - now_s
                if self._shelved_until_s.setdefault(alarm.id, clock_s + left_s) <= clock_s:
                    self.shelve(alarm.id, 0, now_s)

    def keep_only(self, alarm_ids: Iterable[str]) -> None:
        """Drop the alarms whose rules have gone."""
        known = set(alarm_ids)
        for alarm in [a for a in self._alarms.values() if a.id.partition(".")[0] not in known]:
            self._remove(alarm, "Its rule or its array was removed.")

    def _remove(self, alarm: Alarm, why: str) -> None:
        if alarm.state != "normal":
            self._put(alarm, "removed", why, active=False, acknowledged=True, shelved_until=None)
        del self._alarms[alarm.id]

    def _get(self, alarm_id: str) -> Alarm:
        if alarm_id not in self._alarms:
            raise NotFoundError(f"There is no alarm {alarm_id:.100}. GET /alarms lists them.")
        return self._alarms[alarm_id]

    def _put(self, alarm: Alarm, change: Change, detail: str = "", **fields: object) -> Alarm:
        alarm = alarm.model_copy(update=fields)
        state = "shelved" if alarm.shelved_until else _STATE[alarm.active, alarm.acknowledged]
        alarm = self._alarms[alarm.id] = alarm.model_copy(update={"state": state})
        self._changed(alarm, change, detail)
        return alarm
