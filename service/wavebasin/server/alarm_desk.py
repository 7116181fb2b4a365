"""The alarms of the running service: judged, stored, streamed and sent out."""

import math
import time
from collections.abc import Callable

from wavebasin.alarms.board import Board, Change
from wavebasin.alarms.builtin import KINDS, HealthWatch
from wavebasin.alarms.edits import describe_edits, merge_rules
from wavebasin.alarms.notify import addresses, place_of
from wavebasin.alarms.outbox import SHOWN, Outbox
from wavebasin.alarms.rules import RuleWatch
from wavebasin.model.alarm import Alarm, AlarmRule
from wavebasin.model.api import AlarmList
from wavebasin.model.base import Output
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.run import Run, timestamp
from wavebasin.model.wall_time import wall_time
from wavebasin.store.catalog import Catalog

REMIND_S = 600.0  # an alarm that comes and goes in one run is sent no more often than this


class _Rules(Output):
    rules: tuple[AlarmRule, ...]


class _Edits(_Rules):
    basin_file: tuple[AlarmRule, ...]
    """The file's rules when the edits were made."""


class AlarmDesk:
    """`note` gets each sentence for the history, with the ids of its alarm and its run.

    `show` gets each alarm that has changed its state.
    """

    def __init__(
        self,
        basin: Basin,
        catalog: Catalog,
        note: Callable[[str, str | None, str | None], None],
        show: Callable[[Alarm], None] = lambda _: None,
    ) -> None:
        self._basin, self._catalog, self._note, self._show = basin, catalog, note, show
        self.outbox = Outbox(
            addresses(basin.server.notify), catalog.deliveries(SHOWN), catalog.put_delivery
        )
        stored = catalog.setting("alarms", AlarmList)
        self.board = Board(stored.alarms if stored else [], self._changed)
        self.health, self.watch = HealthWatch(basin, self.board), RuleWatch(basin, self.board)
        rules, arrays = basin.alarms, {array.name for array in basin.all_arrays}
        if edits := catalog.setting("rules", _Edits):
            rules = merge_rules(edits.basin_file, edits.rules, basin.alarms)
        self.rules = tuple(rule for rule in rules if rule.array in (None, *arrays))
        self._run_id: str | None = None
        self._sent_s: dict[str, float] = {}

    def start(self) -> None:
        before = self._catalog.setting("rules in force", _Rules)
        self._use_rules(before.rules if before else self.rules, "The basin file changed the rules.")

    def listed(self) -> list[Alarm]:
        return self.board.listed()

    def edit_rules(self, rules: tuple[AlarmRule, ...]) -> None:
        try:
            self._basin.check_rules(rules)
        except ValueError as error:
            raise InputError(str(error)) from None
        before, self.rules = self.rules, rules
        self._catalog.put_setting("rules", _Edits(rules=rules, basin_file=self._basin.alarms))
        self._use_rules(before, "The rules were edited.")

    def _use_rules(self, before: tuple[AlarmRule, ...], cause: str) -> None:
        if edits := list(describe_edits(before, self.rules)):
            self._note(" ".join([cause, *edits]), None, self._run_id)
        self.watch.use(self.rules, before, time.time())
        self.board.keep_only([*self.watch.alarm_ids, *KINDS])
        self._catalog.put_setting("rules in force", _Rules(rules=self.rules))

    def see_run(self, run: Run) -> None:
        """Call it at each change of a run. A run's end also ends the alarms of its rules."""
        if not run.is_open:
            self.watch.end_run(run.id)
            self._run_id = None if self._run_id == run.id else self._run_id
        elif run.id != self._run_id:
            self._run_id = run.id
            for alarm in self.listed():  # or the run's own record would not know of them
                if alarm.active and alarm.run_id != run.id:
                    sentence = f"{alarm.title}: standing since before the run. {alarm.message}"
                    self._note(sentence, alarm.id, run.id)

    def tick(self) -> None:
        self.board.tick(time.time(), time.monotonic())
        self.outbox.tick()

    def _changed(self, alarm: Alarm, change: Change, detail: str) -> None:
        # Sent before it is stored: a crash in between then repeats a message, and loses none.
        if self._is_news(alarm, change):
            self._send(alarm)
        self._catalog.put_setting("alarms", AlarmList(alarms=self.listed()))
        self._show(alarm)
        if change != "kept":
            # A fault of the service outlasts the run in which it began, and bears on the next.
            lasting = alarm.id in KINDS and (alarm.active or change == "returned")
            run_id = self._run_id if lasting else alarm.run_id
            self._note(f"{alarm.title}: {change}. {detail}".strip(), alarm.id, run_id)

    def _is_news(self, alarm: Alarm, change: Change) -> bool:
        if alarm.state != "active" or alarm.id == "notify":
            return False
        quiet_s = time.monotonic() - self._sent_s.get(alarm.id, -math.inf)
        return change in ("raised", "unshelved") or quiet_s >= REMIND_S

    def _send(self, alarm: Alarm) -> None:
        self._sent_s[alarm.id] = time.monotonic()
        # With its time, since a message that is tried again may come an hour late.
        when = wall_time(timestamp(time.time()))
        origin = f"At {when}, in run {alarm.run_id}." if alarm.run_id else f"At {when}."
        body = " ".join(filter(None, (alarm.message, alarm.guidance, origin)))
        title = f"{place_of(self._basin)}, {alarm.severity}: {alarm.title}"
        self.outbox.send(title, body, alarm.id)
