"""How the lines are written, told from the first of them as the file readers tell it."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wavebasin.files.readers import cells
from wavebasin.files.readers.header import Header, find_header
from wavebasin.files.readers.layout import TextLayout, find_layout, is_comment, is_empty
from wavebasin.files.readers.start import find_start
from wavebasin.files.readers.table import MIN_ROWS, Column
from wavebasin.files.readers.text import HEAD_LINES
from wavebasin.files.readers.units import split_label
from wavebasin.model.errors import InputError

_LEVELS = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}


class LineFormat:
    def __init__(self, earlier: list[str], lines: list[str], before: "LineFormat | None") -> None:
        """Raises `InputError` while `lines` do not show a table. `earlier` ones give no samples."""
        layout = find_layout(lines[-2 * MIN_ROWS :])
        head = earlier[:HEAD_LINES] + lines
        start = find_start(head, layout) if layout else None
        if layout is None or start is None:
            raise InputError(
                f"its lines are not rows of numbers. The last was {lines[-1]!a:.80}. On a serial"
                " port, check baud."
            )
        self.first = max(start - (len(head) - len(lines)), 0)
        """The first of `lines` that is a sample."""
        self.width, self.example = len(layout.kinds), head[start]
        self._notes = {note.strip() for note in head[:start]}
        self.header: Header = find_header(head[:start], layout)
        if not any(self.header.labels):  # a bad line may stand among the first samples
            above = next(n for n, line in enumerate(head) if layout.is_data(line))
            self.header = find_header(head[:above], layout) if above < start else self.header
        if not any(self.header.labels) and before and before.width == self.width:
            self.header = before.header  # a source may send it only once
        self._layout = _with_either_mark(layout, lines[self.first :][: 2 * MIN_ROWS])
        self._typed_units: dict[int, str | None] = {}

    def column(self, index: int, lines: Sequence[str]) -> Column:
        label, kind = self.header.labels[index], self._layout.kinds[index]
        name, unit = split_label(label)
        rows = [row for row in map(self.split, lines) if len(row) == self.width]
        values = np.array([self._value(index, row[index]) for row in rows])
        unit = self._typed_units.get(index) or unit or self.header.units[index]
        column = Column(values, name, unit, label, clock=kind == "clock")
        if kind == "text" or (self._layout.bare_last and index == self.width - 1):
            column.fault = "it holds no numbers"
        return column

    def split(self, line: str) -> list[str]:
        return self._layout.split(line)

    def is_remark(self, line: str) -> bool:
        """An empty line, a comment or the header again: none of them stands for a sample."""
        return (
            is_comment(line)
            or (is_empty(line) and not self._is_row(line))
            or (line.strip() in self._notes and not self._layout.is_data(line))
        )

    def is_new_header(self, line: str) -> bool:
        names = {cells.tidy(cell) for cell in self.split(line)}
        return bool(names & set(self.header.labels) - {""}) and not self._layout.is_data(line)

    def values(self, row: list[str], indices: Sequence[int]) -> list[float]:
        """NaN for a cell that cannot be read."""
        decimal = self._layout.decimal
        if decimal != ",":  # in which a point groups the digits
            with contextlib.suppress(ValueError):
                if decimal == ".":
                    return [float(row[index]) for index in indices]
                return [float(row[index].replace(",", ".")) for index in indices]
        return [self._value(index, row[index]) for index in indices]

    def _is_row(self, line: str) -> bool:
        return self.width > 1 and len(self.split(line)) == self.width

    def _value(self, index: int, cell: str) -> float:
        cell = cells.tidy(cell)
        if self._layout.kinds[index] == "clock":
            return cells.clock_or_nan(cell)
        if parsed := cells.number(cell, self._layout.decimal):
            value, unit = parsed
            return value if self._typed_units.setdefault(index, unit) == unit else math.nan
        return (
            _LEVELS.get(cell.lower(), math.nan) if self._layout.kinds[index] == "text" else math.nan
        )


def _with_either_mark(layout: TextLayout, lines: list[str]) -> TextLayout:
    """Still water may read as whole numbers, so a decimal comma can show only later."""
    row = [cells.tidy(cell) for line in lines for cell in layout.split(line)]
    grouped = any(cells.number(c, layout.decimal) != cells.number(c, cells.EITHER) for c in row)
    return layout if grouped or layout.separator == "," else replace(layout, decimal=cells.EITHER)
