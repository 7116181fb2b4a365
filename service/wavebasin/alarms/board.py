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
    "raised", "active again", "returned", "acknowledged", "shelved", "unshelved", "removed"
]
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


def alarm_id(*names: str) -> str:
    """Safe in a URL, and the same after a restart."""
    readable = re.sub(r"[^a-z0-9]+", "-", " ".join(names).lower())[:40].strip("-")
    return f"{readable or 'alarm'}-{hashlib.sha256(repr(names).encode()).hexdigest()[:6]}"


class Board:
    """`changed` hears of each change, with the operator's note if there is one."""

    def __init__(
        self, stored: Iterable[Alarm], changed: Callable[[Alarm, Change, str], None]
    ) -> None:
        self._alarms = {alarm.id: alarm for alarm in stored}
        self._changed = changed

    def listed(self) -> list[Alarm]:
        """Those that are not normal, the most urgent first."""
        standing = [alarm for alarm in self._alarms.values() if alarm.state != "normal"]
        return sorted(
            standing,
            key=lambda a: (
                a.state == "shelved",
                a.acknowledged,
                not a.active,
                _URGENCY[a.severity],
            ),
        )

    def is_active(self, alarm_id: str) -> bool:
        return alarm_id in self._alarms and self._alarms[alarm_id].active

    def set(self, kind: Kind, message: str, now_s: float, value: float | None = None) -> None:
        """The cause is present."""
        before = self._alarms.get(kind.id) or Alarm(**vars(kind))
        alarm = before.model_copy(update={**vars(kind), "message": message, "value": value})
        if before.active:
            self._alarms[kind.id] = alarm
        elif before.state == "returned":  # still latched, so it is the same alarm
            self._put(alarm, "active again", active=True)
        else:
            shelved = before.shelved_until is not None
            self._put(
                alarm, "raised", active=True, acknowledged=shelved, raised_at=timestamp(now_s)
            )

    def clear(self, alarm_id: str) -> None:
        """The cause is known to have gone."""
        if self.is_active(alarm_id):
            alarm = self._alarms[alarm_id]
            self._put(alarm, "returned", active=False, message=f"Cleared. It read: {alarm.message}")

    def acknowledge(self, alarm_id: str, note: str = "") -> Alarm:
        alarm = self._get(alarm_id)
        if alarm.acknowledged:
            return alarm
        return self._put(alarm, "acknowledged", note, acknowledged=True)

    def shelve(self, alarm_id: str, duration_s: float, now_s: float, note: str = "") -> Alarm:
        alarm = self._get(alarm_id)
        if duration_s:
            until = timestamp(now_s + duration_s)
            return self._put(alarm, "shelved", note, acknowledged=True, shelved_until=until)
        if alarm.shelved_until is None:
            return alarm
        return self._put(
            alarm, "unshelved", note, acknowledged=not alarm.active, shelved_until=None
        )

    def tick(self, now_s: float) -> None:
        for alarm in list(self._alarms.values()):
            until = alarm.shelved_until
            if until and datetime.fromisoformat(until).timestamp() <= now_s:
                self.shelve(alarm.id, 0, now_s)

    def keep_only(self, alarm_ids: Iterable[str]) -> None:
        """Drop the alarms whose rules have gone."""
        for gone in self._alarms.keys() - set(alarm_ids):
            if (alarm := self._alarms[gone]).state != "normal":
                self._put(alarm, "removed", active=False, acknowledged=True, shelved_until=None)
            del self._alarms[gone]

    def _get(self, alarm_id: str) -> Alarm:
        if alarm_id not in self._alarms:
            raise NotFoundError(f"There is no alarm {alarm_id:.100}. GET /alarms lists them.")
        return self._alarms[alarm_id]

    def _put(self, alarm: Alarm, change: Change, note: str = "", **fields: object) -> Alarm:
        alarm = alarm.model_copy(update=fields)
        state = "shelved" if alarm.shelved_until else _STATE[alarm.active, alarm.acknowledged]
        alarm = self._alarms[alarm.id] = alarm.model_copy(update={"state": state})
        self._changed(alarm, change, note)
        return alarm
