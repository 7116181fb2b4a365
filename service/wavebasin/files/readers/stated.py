"""Gauge positions and gains that a file states in its headings and in the lines above them."""

import re

import numpy as np

from wavebasin.files.readers import cells
from wavebasin.files.readers.layout import TextLayout, split
from wavebasin.files.readers.table import Column, StatedGain, finite
from wavebasin.files.readers.units import COUNTS, METRES, unit_of

MAX_UNITLESS_SPACING = 5  # gauges of one array stand closer in m, so more is likely cm or mm
_NUMBERED_AXES = {-1.0: "x m", -2.0: "y m"}  # waves2Foam writes these in place of a time
_LENGTH = r"(?<![a-z])([cm]?m|ft)(?![a-z])"
_PLACE_WORDS = re.compile(
    r"pos(?:itions?)?|coord(?:inate)?s?|locations?|distances?|(?:wave ?)?(?:probe|gauge|sensor)s?"
    r"|from|to|the|paddle|wavemaker|of|in|[\W_]"
)
_GAIN_WORDS = re.compile(r"gain|slope|scal(?:e|ing)|calib|factor|sensitivity|multiplier")
_RAW = r"(v|volts?|counts?|cts|bits?|lsb)\b"
_PER = re.compile(rf"{_LENGTH} ?(?:/|per|_per_) ?{_RAW}|\b{_RAW} ?(?:/|per) ?{_LENGTH}")
_AXIS_VALUE = re.compile(
    r"(?<![a-z])([xy]) ?[=:] ?([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) ?([cm]?m\b|ft\b)?", re.I
)


def read_stated(notes: list[str], layout: TextLayout, columns: list[Column]) -> None:
    """Give the columns what the notes state of them."""
    for column in columns:
        _place_by_text(column, column.label)
    filled = [c for c in columns if np.isfinite(c.values[:1000]).any() or c.name]
    channels = [c for c in filled if not (c.is_named_time or c.texts or _rises(c))]
    for note in notes:
        label, values = _labelled_values(note[:20_000], layout, columns, channels)
        if values:
            _place_by_row(label, values)
            _gain_by_row(label, values)
        elif _AXIS_VALUE.search(note[:500]):  # such as "WG1: x = 6.25 m"
            words = note[:500].casefold()
            named = [c for c in channels if c.name and _mentions(words, c.name.casefold())]
            if len(meant := named or channels) == 1:
                _place_by_text(meant[0], note[:500])


def _rises(column: Column) -> bool:
    steps = np.diff(finite(column.values[:1000]))
    return bool((steps > 0).sum() > 10 * (steps < 0).sum() and column.unit not in METRES)


def _mentions(text: str, name: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))


def _labelled_values(
    note: str, layout: TextLayout, columns: list[Column], channels: list[Column]
) -> tuple[str, dict[Column, float]]:
    """A label and its numbers: one under each heading, or a list with one for each channel."""
    row = [cells.tidy(cell) for cell in split(note, layout.separator)]
    marks = layout.decimal if layout.separator == "," else cells.EITHER
    numbers = [cells.number(cell, marks) for cell in row]
    if len(row) == len(columns):
        found_in = {column: n for column, n in zip(columns, numbers, strict=True) if n}
        under = {column: n[0] for column, n in found_in.items() if column in channels}
        words_in = {c: cell for c, cell in zip(columns, row, strict=True) if c not in found_in}
        label = " ".join(cell for c, cell in words_in.items() if not c.texts).strip()
        label = (label or " ".join(words_in.values())).casefold()
        apart = [n[0] for column, n in found_in.items() if column not in channels]
        if len(apart) == 1 and apart[0] in _NUMBERED_AXES:
            return _NUMBERED_AXES[apart[0]], under
        plain = not (apart or re.search(r"\d", label) or any(n[1] for n in found_in.values()))
        if layout.separator and label.strip() and plain:
            return label, under
    listed = re.fullmatch(r"(\D*?)([-+]?\.?\d[-+\d\s.,;|eE\"]*)([cm]?m|ft)?[\])\s,;]*", note)
    if not listed:
        return "", {}
    for separators in r"[\s;|\"]+|,(?!\d)", r"[\s;|\",]+":  # a comma may be the decimal mark
        words = filter(None, re.split(separators, listed[2]))
        found = [cells.number(word, cells.EITHER) for word in words]
        if len(found) == len(channels) and all(found):
            values = {c: n[0] for c, n in zip(channels, found, strict=True) if n}
            return f"{listed[1]} {listed[3] or ''}".casefold(), values
    return "", {}


def _place_by_row(label: str, values: dict[Column, float]) -> None:
    unit = re.search(_LENGTH, label)
    rest = _PLACE_WORDS.sub("", re.sub(_LENGTH, "", label))
    # Without x or a unit, "Position" may be a slot's number. "Probe [m]" names no position.
    axis = rest or ("x" if unit and re.search("pos|dist|loc", label) else "")
    spacing = np.diff(sorted(values.values()))
    if not unit and spacing.size and spacing.min() >= MAX_UNITLESS_SPACING:
        return
    if axis in ("x", "y"):
        for column, value in values.items():
            setattr(column, f"{axis}_m", value * METRES[unit[1] if unit else "m"])


def _place_by_text(column: Column, text: str) -> None:
    for axis, value, unit in _AXIS_VALUE.findall(text):
        in_m = float(value.replace(",", ".")) * METRES[unit_of(unit) or "m"]
        setattr(column, f"{axis.lower()}_m", in_m)


def _gain_by_row(label: str, values: dict[Column, float]) -> None:
    per = _PER.search(label)
    if not (_GAIN_WORDS.search(label) or (per and not label.replace(per[0], "").strip(" #[]():"))):
        return
    for column, value in values.items():
        if not 0 < abs(value) < np.inf:
            continue
        if per:
            length, raw = per[1] or per[4], per[2] or per[3]
            gain = METRES[length] * (value if per[1] else 1 / value)
            column.gain = StatedGain(gain, "V" if raw.startswith("v") else COUNTS)
        elif column.unit in METRES and column.unit and column.gain is None:
            column.gain = StatedGain(METRES[column.unit] * value, None)
