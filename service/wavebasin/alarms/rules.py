"""Holding results against the operators' rules. Delays count in sample time."""

import math
from collections.abc import Iterator, Sequence

from wavebasin.alarms.board import Board, Kind, alarm_id
from wavebasin.alarms.metrics import QUANTITIES, value_for
from wavebasin.alarms.validity import ValidityWatch
from wavebasin.model.alarm import Alarm, AlarmRule
from wavebasin.model.basin import Basin
from wavebasin.model.result import Result

DEADBAND_SHARE = 0.05  # wider than K_r of steady regular waves wanders, so a limit does not chatter
AFTER_RUN_S = 120.0  # a run's waves die down for this long; the driver waits as long for its echo
RUN_ENDED = "Its run ended."
_WHAT_IS_RAISED = ("metric", "above", "below", "severity", "interlock")


class _Limit:
    """One rule on one array."""

    def __init__(self, rule: AlarmRule, array: str) -> None:
        self.rule = rule
        self.kind = Kind(
            alarm_id(rule.name, array),
            *(rule.name, rule.severity, rule.guidance, array, rule.interlock),
        )
        self.beyond_s: float | None = None
        self.inside_s: float | None = None
        self.has_value = False
        self._breach: float | None = None

    def judge(
        self, board: Board, value: float | None, run_id: str | None, step_s: float, now_s: float
    ) -> None:
        rule, alarm = self.rule, board.active(self.kind.id)
        self.has_value = value is not None
        if value is None:  # says nothing either way, so the time beyond the limit is kept
            self.inside_s = None
            if alarm and alarm.value is not None:
                message = self._reading(alarm.value, "was last")
                board.set(self.kind, message, now_s, alarm.value)
        elif self._is_breach(value, held=bool(alarm)):
            self.beyond_s = 0 if self.beyond_s is None else self.beyond_s + step_s
            self.inside_s, self._breach = None, value
            if alarm or self.beyond_s >= rule.delay_s:
                board.set(self.kind, self._reading(value), now_s, value, run_id)
        else:
            self.inside_s = 0 if self.inside_s is None else self.inside_s + step_s
            self.beyond_s = None
            if alarm and self.inside_s < rule.off_delay_s:
                board.set(self.kind, self._reading(value), now_s, value)
            elif alarm:
                if self._breach is not None:  # what stays listed is what was wrong
                    board.set(self.kind, self._reading(self._breach), now_s, self._breach)
                board.clear(self.kind.id, f"Cleared at {self._shown(value)}.")

    def replaces(self, old: AlarmRule, board: Board, now_s: float) -> None:
        """Raise or clear a standing alarm anew after its rule was edited.

        The operator acknowledged the old rule's alarm, and not the new one's. The last value is
        judged at once, so that an interlock stays tripped through the new rule's delay.
        """
        alarm, rule = board.active(self.kind.id), self.rule
        if not alarm or all(getattr(old, key) == getattr(rule, key) for key in _WHAT_IS_RAISED):
            return
        value = alarm.value if old.metric == rule.metric else None
        same_limits = (old.above, old.below) == (rule.above, rule.below)
        if value is not None and self._is_breach(value, held=same_limits):
            board.raise_anew(self.kind, self._reading(value), now_s, value, alarm.run_id)
        else:
            board.clear(self.kind.id, "Its rule was changed.")

    def _excesses(self, value: float) -> Iterator[tuple[float, float, str]]:
        """For each limit: how far the value is beyond it, the limit, and its side."""
        for limit, sign, side in ((self.rule.above, 1, "above"), (self.rule.below, -1, "below")):
            if limit is not None:
                yield sign * (value - limit), limit, side

    def _is_breach(self, value: float, held: bool) -> bool:
        excess, limit, _ = max(self._excesses(value))
        band = DEADBAND_SHARE * abs(limit) if self.rule.deadband is None else self.rule.deadband
        return excess > (-band if held else 0)

    def _shown(self, value: float) -> str:
        return QUANTITIES[self.rule.metric].write(value)

    def _reading(self, value: float, verb: str = "is") -> str:
        excess, limit, side = max(self._excesses(value))
        place = side if excess > 0 else "near" if self._is_breach(value, True) else "back inside"
        what = QUANTITIES[self.rule.metric].words
        return f"{what} {verb} {self._shown(value)}, {place} the limit of {self._shown(limit)}."


class _ArrayWatch:
    def __init__(self, name: str, behind_model: bool, window_s: float) -> None:
        self.behind_model = behind_model
        self.validity = ValidityWatch(name, window_s)
        self.limits: list[_Limit] = []
        self._base: tuple[str, str | None] | None = None
        self._reached_s = 0.0
        self.judged_from_s = -math.inf
        self.saw_waves = False

    @property
    def alarm_ids(self) -> list[str]:
        kinds = [self.validity.invalid, self.validity.failed, *(one.kind for one in self.limits)]
        return [kind.id for kind in kinds]

    def step_to(self, result: Result, stream_id: str) -> float:
        """The sample time since the result before, or 0 in another run or stream."""
        if (stream_id, result.run_id) != self._base:
            after_run = self._base and self._base[1] and not result.run_id
            self.judged_from_s = result.t_end_s + AFTER_RUN_S if after_run else -math.inf
            self._base, self._reached_s = (stream_id, result.run_id), result.t_end_s
            self.validity.restart()
            for limit in self.limits:
                limit.beyond_s = limit.inside_s = None
        step_s = max(result.t_end_s - self._reached_s, 0)
        self._reached_s += step_s
        return step_s


class RuleWatch:
    """An array's alarms belong to the run whose results raised them, and end with it."""

    def __init__(self, basin: Basin, board: Board) -> None:
        self._board, window_s = board, basin.analysis.window_s
        self._arrays = {
            array.name: _ArrayWatch(array.name, bool(array.transmitted_from), window_s)
            for array in basin.all_arrays
        }

    @property
    def alarm_ids(self) -> list[str]:
        return [alarm_id for array in self._arrays.values() for alarm_id in array.alarm_ids]

    def failures(self) -> list[Alarm]:
        """The active alarms of arrays whose analysis has failed."""
        found = (self._board.active(array.validity.failed.id) for array in self._arrays.values())
        return [alarm for alarm in found if alarm]

    def blind_interlocks(self) -> list[Alarm]:
        """The "No valid K_r" alarms of arrays where an interlock rule has no value to judge."""
        found = (
            self._board.active(array.validity.invalid.id)
            for array in self._arrays.values()
            if any(limit.rule.interlock and not limit.has_value for limit in array.limits)
        )
        return [alarm for alarm in found if alarm]

    def use(
        self, rules: Sequence[AlarmRule], before: Sequence[AlarmRule] = (), now_s: float = 0
    ) -> None:
        """Watch these rules from now on. `before` are the rules that raised the standing alarms."""
        old = {rule.name: rule for rule in before}
        for name, array in self._arrays.items():
            kept = {limit.rule: limit for limit in array.limits}  # their delays run on
            own = [rule for rule in rules if rule.array in (None, name)]
            array.limits = [kept.get(rule) or _Limit(rule, name) for rule in own]
            for limit in array.limits:
                limit.replaces(old.get(limit.rule.name, limit.rule), self._board, now_s)

    def end_run(self, run_id: str) -> None:
        for alarm in filter(None, map(self._board.active, self.alarm_ids)):
            if alarm.run_id == run_id:
                self._board.clear(alarm.id, RUN_ENDED)

    def judge(
        self,
        result: Result,
        stream_id: str,
        target_m: float | None,
        now_s: float,
        run_has_ended: bool = False,
    ) -> None:
        """`target_m` is the height that the result's run declared.

        A run's last results come after its end. They can still raise an alarm, which then ends.
        """
        if not (array := self._arrays.get(result.array)):
            return
        board, run_id, step_s = self._board, result.run_id, array.step_to(result, stream_id)
        for alarm in filter(None, map(board.active, array.alarm_ids)):
            if alarm.run_id != run_id:
                board.clear(alarm.id, RUN_ENDED if alarm.run_id else "A run began.")
        if result.t_end_s < array.judged_from_s:
            return
        if not run_has_ended:
            array.validity.judge(board, result, step_s, now_s)
        still = run_id is None and any(flag.code == "no_waves" for flag in result.flags)
        array.saw_waves |= result.height_m is not None or result.valid
        for limit in array.limits:
            if still:
                limit.beyond_s = None
                # Release 0.1.0 stored alarms without their run, to stand until the next one.
                if array.saw_waves or limit.rule.interlock:
                    board.clear(limit.kind.id, "The waves have gone.")
            elif not (run_has_ended and board.was_raised_in(limit.kind.id, run_id)):
                value = value_for(limit.rule, result, None if array.behind_model else target_m)
                limit.judge(board, value, run_id, step_s, now_s)
        if run_id and run_has_ended:
            self.end_run(run_id)
