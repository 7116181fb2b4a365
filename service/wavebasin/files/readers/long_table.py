"""Tables with a row for each time and gauge, and tables of one gauge and its velocities."""

import re
from dataclasses import replace

import numpy as np

from wavebasin.files.readers.table import MIN_ROWS, Column, Ints, Table, finite
from wavebasin.files.readers.units import METRES, unit_of
from wavebasin.model.limits import MAX_CHANNELS

LOOKED_AT = 20_000  # rows that show whether a column can be a key, before all of it is sorted
_ELEVATION = re.compile(
    r"eta|\u03b7|zeta|wse|wl|watlev|swlz|(?:free|water|wave)?[ _]?(?:surface|level)"
    r"|(?:(?:free|water|wave)[ _]?)?(?:surface[ _]?)?elev(?:ation)?",
    re.I,
)
_BESIDE_ELEVATION = re.compile(
    r"[uvwpxyz]|u[xyz]|[xyz]p|(?:[xyz][-_ ]?)?vel\w*|press\w*|depth|botlev|(?:swl|pos\d?)[xyz]",
    re.I,
)
_AXES = {axis: re.compile(rf"{axis}p?|swl{axis}|{axis}[ _]?pos\w*", re.I) for axis in "xy"}
_KEY = re.compile(
    r"(?:wave[ _]?)?(?:gauge|gage|probe|sensor|channel|station|point|wg|name|id|variable)"
    r"[ _]?(?:id|name|no\.?|nr|number)?",
    re.I,
)


def split_by_gauge(table: Table) -> list[Table]:
    """A table for each gauge of a long table. Any other stays one."""
    time = next((c for c in table.columns if c.is_named_time and not c.texts), None)
    if table.manifest or table.rate_hz or len(table.columns) < 2:
        return [table]
    if not (found := _find_key(table, time)):
        _find_elevation(table)
        return [table]
    keys, codes, names = found
    parts = []
    for code, name in enumerate(names):
        part = table.take(np.flatnonzero(codes == code))
        kept = [
            column
            for whole, column in zip(table.columns, part.columns, strict=True)
            if whole not in keys or _axis_of(whole)
        ]
        kept.sort(key=lambda column: not column.is_named_time)
        parts.append(_named(replace(part, columns=kept, index_columns=0), name))
    return parts


def _find_key(table: Table, time: Column | None) -> tuple[list[Column], Ints, list[str]] | None:
    """The columns that tell the gauges apart, each row's gauge, and the gauges' names."""
    others = [column for column in table.columns if column is not time]
    places = [column for column in others if _axis_of(column)]
    named = [[c] for c in others if _KEY.fullmatch(c.name)] + [places] * bool(places)
    if time is None and not named and not table.columns[0].name:
        time = others.pop(0)
    # Where times repeat or start again, any column may be the key. Else its name must say so.
    repeating = time and not (np.diff(finite(time.values)) > 0).all()
    unnamed = [[c] for c in others if repeating and (c.texts or _comes_in_order(c))]
    for keys in (*named, *unnamed):
        if (grouped := _grouped(keys)) and _shares_times(grouped[0], time, keys in named):
            return keys, *grouped
    return None


def _comes_in_order(column: Column) -> bool:
    """Whether the column's values first appear in rising or falling order.

    Gauges' numbers and positions do. The values of a wave that repeats exactly do not.
    """
    firsts = np.unique(finite(column.values[:LOOKED_AT]), return_index=True)[1]
    return bool((np.diff(firsts) > 0).all() or (np.diff(firsts) < 0).all())


def _grouped(keys: list[Column]) -> tuple[Ints, list[str]] | None:
    rows = [key.values if key.codes is None else key.codes for key in keys]
    if any(len(np.unique(row[:LOOKED_AT])) > MAX_CHANNELS for row in rows):
        return None
    joined = rows[0] + 1j * rows[-1]  # one number for an x and a y
    _, firsts, codes = np.unique(joined, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    codes, firsts = np.argsort(order)[codes], firsts[order]
    # A stray row, such as a footer or a line that was cut short, is no gauge.
    usual = np.bincount(codes) >= MIN_ROWS
    usual &= np.isfinite(joined[firsts]) & (joined[firsts].real >= 0 if keys[0].texts else True)
    codes, firsts = np.where(usual, np.cumsum(usual) - 1, -1)[codes], firsts[usual]
    if not 2 <= len(firsts) <= MAX_CHANNELS or (codes < 0).mean() > 0.01 + 2 / len(codes):
        return None
    return codes, [" ".join(_text(key, row) for key in keys) for row in firsts]


def _text(key: Column, row: int) -> str:
    if key.codes is not None:
        return key.texts[int(key.codes[row])]
    return f"{key.name or 'gauge'}{'=' if _axis_of(key) else ' '}{key.values[row]:g}"


def _shares_times(codes: Ints, time: Column | None, named: bool) -> bool:
    """Whether each group is a series of its own, and all cover the same stretch."""
    counts = np.bincount(codes[codes >= 0])
    if counts.min() < counts.max() / 2:
        return False
    if time is None:  # only their strict turn shows that these are gauges
        return named and bool((codes == np.arange(len(codes)) % len(counts)).all())
    series = [finite(time.values[codes == code]) for code in range(len(counts))]
    if any(len(t) < MIN_ROWS or (np.diff(t) > 0).mean() < 0.9 for t in series):
        return False
    if named:  # each gauge may be stamped at a moment of its own
        return bool(max(t.min() for t in series) < min(t.max() for t in series))
    return all(np.isin(series[0], t).mean() > 0.5 for t in series[1:])


def _named(table: Table, name: str) -> Table:
    """The gauge's own column takes its name, and a unit that stands in a column beside it."""
    _find_elevation(table)
    numbers = [c for c in table.columns if not (c.is_named_time or c.texts or c.aside)]
    moving = [c for c in numbers if (np.diff(finite(c.values)) < 0).any()] or numbers[-1:]
    for column in numbers:
        column.aside = column not in moving and _is_fixed(column)
    numbers = moving
    for column in numbers:
        column.name = name if len(numbers) == 1 else f"{name} {column.name}".strip()
        column.label = column.name
    for column in table.columns:
        if column.codes is not None and re.fullmatch("units?", column.name, re.I):
            units = {unit_of(column.texts[code]) for code in np.unique(column.codes)}
            if len(units) == 1 == len(numbers):
                numbers[0].unit = units.pop()
    return replace(table, name=name)


def _find_elevation(table: Table) -> None:
    """In a table of one gauge, set its position and its velocities aside."""
    places = {
        axis: column for column in table.columns if (axis := _axis_of(column)) and _is_fixed(column)
    }
    rest = [c for c in table.columns if not (c.is_named_time or c.texts or c in places.values())]
    levels = [column for column in rest if _ELEVATION.fullmatch(column.name)]
    if len(levels := levels or rest) != 1:
        return
    for column in table.columns:
        beside = column in places.values() or _BESIDE_ELEVATION.fullmatch(column.name)
        column.aside |= bool(beside) and column is not levels[0]
    for axis, column in places.items():
        in_m = float(np.nanmedian(column.values)) * METRES.get(column.unit or "m", np.nan)
        setattr(levels[0], f"{axis}_m", in_m if np.isfinite(in_m) else None)


def _axis_of(column: Column) -> str:
    return next((axis for axis, name in _AXES.items() if name.fullmatch(column.name)), "")


def _is_fixed(column: Column) -> bool:
    values = finite(column.values)
    return bool(values.size and np.ptp(values) <= 1e-5 * max(abs(values[0]), 1))
