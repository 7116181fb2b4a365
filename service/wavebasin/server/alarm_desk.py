"""The alarms of the running service: judged, stored, streamed and sent out."""

import time
from collections.abc import Callable

from wavebasin.alarms.board import Board, Change
from wavebasin.alarms.builtin import KINDS, HealthWatch
from wavebasin.alarms.notify import Notifier
from wavebasin.alarms.rules import RuleWatch, merge_rules
from wavebasin.model.alarm import Alarm, AlarmRule
from wavebasin.model.api import AlarmList
from wavebasin.model.base import Output
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.store.catalog import Catalog


class _Edits(Output):
    rules: tuple[AlarmRule, ...]
    basin_file: tuple[AlarmRule, ...]
    """The file's rules when the edits were made."""


class AlarmDesk:
    """`told` gets each change, and a sentence for the history."""

    def __init__(self, basin: Basin, catalog: Catalog, told: Callable[[Alarm, str], None]) -> None:
        self._basin, self._catalog, self._told = basin, catalog, told
        self._notifier = Notifier(basin.server.notify)
        stored = catalog.setting("alarms", AlarmList)
        self.board = Board(stored.alarms if stored else [], self._changed)
        self.health, self.watch = HealthWatch(basin, self.board), RuleWatch(basin, self.board)
        self.rules = basin.alarms
        if edits := catalog.setting("rules", _Edits):
            self.rules = merge_rules(edits.basin_file, edits.rules, basin.alarms)

    def start(self) -> None:
        self._use_rules()

    def listed(self) -> list[Alarm]:
        return self.board.listed()

    def edit_rules(self, rules: tuple[AlarmRule, ...]) -> None:
        try:
            self._basin.check_rules(rules)
        except ValueError as error:
            raise InputError(str(error)) from None
        self.rules = rules
        self._catalog.put_setting("rules", _Edits(rules=rules, basin_file=self._basin.alarms))
        self._use_rules()

    def _use_rules(self) -> None:
        arrays = {array.name for array in self._basin.all_arrays}
        self.rules = tuple(rule for rule in self.rules if rule.array in (None, *arrays))
        self.watch.use(self.rules)
        self.board.keep_only([*self.watch.alarm_ids, *KINDS])

    def tick(self) -> None:
        self.board.tick(time.time())

    def close(self) -> None:
        self._notifier.close()

    def _changed(self, alarm: Alarm, change: Change, note: str) -> None:
        title = f"{alarm.name} ({alarm.array})" if alarm.array else alarm.name
        detail = alarm.message if change in ("raised", "active again") else note
        self._catalog.put_setting("alarms", AlarmList(alarms=self.board.listed()))
        self._told(alarm, f"{title}: {change}. {detail}".strip())
        if change in ("raised", "unshelved") and alarm.state == "active":
            place = self._basin.basin.name or "wavebasin"
            body = f"{alarm.message} {alarm.guidance}".strip()
            self._notifier.send(f"{place}, {alarm.severity}: {title}", body)
