"""Where a text table's samples begin, below its titles, names and settings."""

import math
import re

import numpy as np

from wavebasin.files.readers import cells
from wavebasin.files.readers.header import is_units
from wavebasin.files.readers.layout import TextLayout, is_comment, is_empty
from wavebasin.files.readers.table import MIN_ROWS
from wavebasin.files.readers.units import unit_of
from wavebasin.waves.types import Floats

COMPARED_ROWS = 200  # enough to show how the samples vary from row to row
MAX_SETTINGS = 100  # rows of numbers among a logger's settings
_FAILURE = re.compile(r"err|fail|fault|bad|invalid|ov(?:er|[flr])|under|open", re.IGNORECASE)


def find_start(head: list[str], layout: TextLayout) -> int | None:
    """The first row of samples, even if it has a word in place of a value."""
    start = _first_sound_row(head, layout)
    if start is None:
        return None
    if skipped := _numbers_above_samples(head, start, layout):
        rest = find_start(head[skipped:], layout)
        return start if rest is None else skipped + rest
    below = None
    for index in reversed(range(start)):
        if is_empty(head[index]) or is_comment(head[index]):
            continue
        if (row := _unlabelled_values(head[index], layout)) is None:
            break
        if below is None:
            rows = (_unlabelled_values(s, layout) for s in head[start : start + COMPARED_ROWS])
            below = np.array([values for values in rows if values is not None])
        if not _leads_into(row, below):
            break
        start, below = index, np.vstack([row, below[:COMPARED_ROWS]])
    return start


def _numbers_above_samples(head: list[str], start: int, layout: TextLayout) -> int:
    """The line after rows that look like samples and are not, or 0."""
    rows = [at for at in range(start, len(head))[:MAX_SETTINGS] if not is_empty(head[at])]
    top = [
        [cells.number(cells.tidy(c), cells.EITHER) for c in layout.split(head[at])]
        for at in rows[:5]
    ]
    for column in zip(*top, strict=False):
        values = [number[0] if number else math.nan for number in column]
        # waves2Foam's x, y and z stand above the times, which are not whole as counts are.
        if values[:3] == [-1, -2, -3] and any(value % 1 > 0 for value in values[3:]):
            return rows[2] + 1
    for at in rows:
        row = [cells.tidy(cell) for cell in layout.split(head[at])]
        if any(map(unit_of, row)) and is_units(row) and head[at] not in head[:start]:
            return (
                at + 1 if not layout.is_data(head[at]) and not _has_values(head[at], layout) else 0
            )
    return 0


def _first_sound_row(head: list[str], layout: TextLayout) -> int | None:
    """The first row of values, unless a header follows it: then it was a setting."""
    start, run = None, 0
    for index, line in enumerate(head):
        if start is None and _numbers_columns(line, head[index + 1 : index + 2], layout):
            continue
        if layout.is_data(line):
            start, run = (index if start is None else start), run + 1
            if run == MIN_ROWS:
                return start
        elif not is_empty(line) and not is_comment(line) and not _has_values(line, layout):
            start, run = None, 0
    return None


def _numbers_columns(line: str, below: list[str], layout: TextLayout) -> bool:
    """pandas heads columns that have no names with 0, 1, 2."""
    row = [cell for cell in map(cells.tidy, layout.split(line)) if cell]
    counted = row in ([str(n + first) for n in range(len(row))] for first in (0, 1))
    marks = any(set(".,") & set(cell) for text in below for cell in layout.split(text))
    return counted and marks


def _has_values(line: str, layout: TextLayout) -> bool:
    row = [cells.tidy(cell) for cell in layout.split(line)]
    return 2 * sum(
        bool(cells.is_missing(c) or cells.number(c, layout.decimal)) for c in row
    ) >= len(row)


def _unlabelled_values(line: str, layout: TextLayout) -> Floats | None:
    """With NaN for words. None without values, or after a label, as in "x, 2.0, 2.25"."""
    split = layout.split(line)
    if len(split) < len(layout.kinds):
        return None
    values: list[float] = []
    for kind, cell in zip(layout.kinds, map(cells.tidy, split), strict=False):
        if kind == "clock":
            values.append(cells.clock_or_nan(cell))
        elif kind == "number":
            values.append((cells.number(cell, layout.decimal) or [math.nan])[0])
        else:
            continue
        if len(values) == 1 and math.isnan(values[0]) and _is_label(cell):
            return None
    return None if np.isnan(values).all() else np.array(values)


def _is_label(cell: str) -> bool:
    return not (cells.is_missing(cell) or _FAILURE.match(cell))


def _leads_into(row: Floats, below: Floats) -> bool:
    """Whether the row is one step before the others: by its time, or else by most of its values."""
    if len(below) < MIN_ROWS:
        return False
    with np.errstate(all="ignore"):
        steps, step = np.diff(below, axis=0), below[0] - row
        least, most = np.fmin.reduce(steps), np.fmax.reduce(steps)
        known = np.isfinite(step)
        times = known & (least >= 0) & (most > 0)
        fits = (least / 2 <= step) & (step <= 2 * most)
        if times.any():
            return bool(fits[times.argmax()])
        return bool(2 * (np.abs(step) <= 2 * np.fmax(most, -least)).sum() > known.sum())


def settings_on_top(columns: list[Floats]) -> int:
    """How many of the first rows are settings that have no label."""
    timed = np.isfinite(columns[0][: MAX_SETTINGS + COMPARED_ROWS])
    first = int(timed.argmax())
    steps = np.diff(columns[0][first : len(timed)])
    if first and len(steps) >= max(first, MIN_ROWS) and (steps > 0).all():  # they have no time
        return first
    return int(_starts_with_setting(columns))


def _starts_with_setting(columns: list[Floats]) -> bool:
    """Whether the first row lies far outside the rest, as positions or a count of rows do."""
    if len(columns[0]) <= MIN_ROWS:
        return False
    first, low, high = np.transpose(
        [(values[0], np.fmin.reduce(values[1:]), np.fmax.reduce(values[1:])) for values in columns]
    )
    with np.errstate(all="ignore"):
        wild = np.abs(first - (low + high) / 2) > 2 * (high - low)
    return bool(2 * wild.sum() > len(wild))
