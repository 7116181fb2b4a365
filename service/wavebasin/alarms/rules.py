"""Holding results against the operators' rules. Delays count in sample time."""

from collections.abc import Sequence

from wavebasin.alarms.board import Board, Kind, alarm_id
from wavebasin.model.alarm import AlarmRule, Metric
from wavebasin.model.basin import Basin
from wavebasin.model.result import Result

DEADBAND_SHARE = 0.05
FAULT_S = 20.0
PATIENCE_S = 60.0
_PASSING = {
    "no_waves",
    "transient",
    "before_reflection",
    "gap",
    "short_record",
    "provisional",
    "excluded_gauge",
}
_WORDS: dict[Metric, tuple[str, str]] = {
    "k_r": ("K_r", "{:.3f}"),
    "h_incident_m": ("The incident height", "{:.4f} m"),
    "h_reflected_m": ("The reflected height", "{:.4f} m"),
    "hm0_incident_m": ("The incident Hm0", "{:.4f} m"),
    "hm0_reflected_m": ("The reflected Hm0", "{:.4f} m"),
    "height_deviation": ("The incident height's deviation from its target", "{:.1%}"),
}


class _Limit:
    """One rule on one array."""

    def __init__(self, rule: AlarmRule, array: str) -> None:
        self.rule = rule
        self.kind = Kind(alarm_id(rule.name, array), rule.name, rule.severity, rule.guidance, array)
        self.beyond_s: float | None = None
        self.inside_s: float | None = None

    def judge(self, board: Board, value: float | None, step_s: float, now_s: float) -> None:
        rule, active = self.rule, board.is_active(self.kind.id)
        if value is None:  # says nothing either way, so the time beyond the limit is kept
            self.inside_s = None
        elif message := self._breach(value, active):
            self.beyond_s = 0 if self.beyond_s is None else self.beyond_s + step_s
            self.inside_s = None
            if active or self.beyond_s >= rule.delay_s:
                board.set(self.kind, message, now_s, value)
        else:
            self.inside_s = 0 if self.inside_s is None else self.inside_s + step_s
            self.beyond_s = None
            if self.inside_s >= rule.off_delay_s:
                board.clear(self.kind.id)

    def _breach(self, value: float, active: bool) -> str | None:
        rule = self.rule
        what, form = _WORDS[rule.metric]
        for limit, sign, side in ((rule.above, 1, "above"), (rule.below, -1, "below")):
            if limit is None:
                continue
            band = DEADBAND_SHARE * abs(limit) if rule.deadband is None else rule.deadband
            excess = sign * (value - limit)
            if excess > (-band if active else 0):
                place = side if excess > 0 else "near"
                return f"{what} is {form.format(value)}, {place} the limit of {form.format(limit)}."
        return None


class _Validity:
    """Raises an alarm when an array's results stay invalid."""

    def __init__(self, array: str, window_s: float) -> None:
        guidance = "Nothing is watching the reflection. The result's flags say what to check."
        self.kind = Kind(alarm_id("invalid", array, ""), "No valid K_r", "warning", guidance, array)
        self._window_s = window_s
        self.invalid_s = self.faulty_s = 0.0

    def judge(self, board: Board, result: Result, step_s: float, now_s: float) -> None:
        passing = any(
            flag.code in ("no_waves", "transient", "before_reflection") for flag in result.flags
        )
        faults = [flag for flag in result.flags if flag.code not in _PASSING]
        if result.valid or (result.run_id is None and passing):  # between runs, that is normal
            self.invalid_s = self.faulty_s = 0
            board.clear(self.kind.id)
            return
        self.invalid_s += step_s
        self.faulty_s = self.faulty_s + step_s if faults and not passing else 0
        # The waves must come, and fill a window, before a K_r is due.
        due_s = PATIENCE_S + 2 * max(self._window_s, result.t_end_s - result.t_start_s)
        if self.faulty_s >= FAULT_S or self.invalid_s >= due_s:
            reasons = [flag.message for flag in faults or result.flags]
            board.set(self.kind, " ".join(["No result is valid.", *reasons[:1]]), now_s)


class RuleWatch:
    def __init__(self, basin: Basin, board: Board) -> None:
        self._basin, self._board = basin, board
        window_s = basin.analysis.window_s
        self._validity = {array.name: _Validity(array.name, window_s) for array in basin.all_arrays}
        self._limits: dict[str, list[_Limit]] = {}
        self._last: dict[str, tuple[object, float]] = {}

    @property
    def alarm_ids(self) -> list[str]:
        limits = [limit.kind.id for limits in self._limits.values() for limit in limits]
        return limits + [validity.kind.id for validity in self._validity.values()]

    def use(self, rules: Sequence[AlarmRule]) -> None:
        self._limits = {
            name: [_Limit(rule, name) for rule in rules if rule.array in (None, name)]
            for name in self._validity
        }

    def judge(self, result: Result, stream_id: str, target_m: float | None, now_s: float) -> None:
        """`target_m` is the height that the result's run declared."""
        if result.array not in self._validity:
            return
        limits, validity = self._limits[result.array], self._validity[result.array]
        base = stream_id, result.run_id
        last_base, last_s = self._last.get(result.array, (None, 0.0))
        if base != last_base:
            last_s, validity.invalid_s, validity.faulty_s = result.t_end_s, 0, 0
            for limit in limits:
                limit.beyond_s = limit.inside_s = None
        step_s = max(result.t_end_s - last_s, 0)
        self._last[result.array] = base, last_s + step_s
        validity.judge(self._board, result, step_s, now_s)
        behind_model = any(a.transmitted_from for a in self._basin.arrays if a.name == result.array)
        for limit in limits:
            value = _value(limit.rule.metric, result, None if behind_model else target_m)
            limit.judge(self._board, value, step_s, now_s)


def _value(metric: Metric, result: Result, target_m: float | None) -> float | None:
    if not result.valid:
        return None
    if metric != "height_deviation":
        value: float | None = getattr(result, metric)
        return value
    return abs(result.height_m / target_m - 1) if result.height_m and target_m else None


def merge_rules(
    file_then: Sequence[AlarmRule], edited: Sequence[AlarmRule], file_now: Sequence[AlarmRule]
) -> tuple[AlarmRule, ...]:
    """The operators' edits, except where the basin file has changed since they made them."""
    then, now = ({rule.name: rule for rule in rules} for rules in (file_then, file_now))
    changed = {name for name in then | now if then.get(name) != now.get(name)}
    kept = [rule for rule in edited if rule.name not in changed]
    return (*kept, *(rule for rule in file_now if rule.name in changed))
