"""Edits of the rules: merging them with the basin file's, and telling them in words."""

from collections.abc import Iterator, Sequence

from wavebasin.model.alarm import AlarmRule


def merge_rules(
    file_then: Sequence[AlarmRule], edited: Sequence[AlarmRule], file_now: Sequence[AlarmRule]
) -> tuple[AlarmRule, ...]:
    """The operators' edits, except where the basin file has changed since they made them."""
    then, now = ({rule.name: rule for rule in rules} for rules in (file_then, file_now))
    changed = {name for name in then | now if then.get(name) != now.get(name)}
    kept = [rule for rule in edited if rule.name not in changed]
    return (*kept, *(rule for rule in file_now if rule.name in changed))


def describe_edits(before: Sequence[AlarmRule], after: Sequence[AlarmRule]) -> Iterator[str]:
    """A sentence for each rule that differs."""
    then, now = ({rule.name: rule for rule in rules} for rules in (before, after))
    for name in then | now:
        old, new = then.get(name), now.get(name)
        if old and new:
            changes = [
                f"{key} from {_setting(old, key)} to {_setting(new, key)}"
                for key, value in new
                if getattr(old, key) != value
            ]
            if changes:
                yield f"Changed {name}: {', '.join(changes)}."
        elif rule := old or new:
            keys = dict.fromkeys(["metric", *rule.model_dump(exclude_defaults=True)])
            told = ", ".join(f"{key} {_setting(rule, key)}" for key in keys if key != "name")
            yield f"{'Added' if new else 'Deleted'} {name}: {told}."


def _setting(rule: AlarmRule, key: str) -> str:
    """The value of one key, in words. A limit on a height is in mm, as on the dashboard."""
    value = getattr(rule, key)
    if value is not None and key in ("above", "below", "deadband") and rule.metric.endswith("_m"):
        return f"{1000 * value:g} mm"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, str) and not value.isidentifier():
        return f'"{value:.200}"'
    return "unset" if value is None else str(value)
