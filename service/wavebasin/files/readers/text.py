"""Text tables. Clean stretches go through NumPy's parser, and the rest cell by cell."""

import itertools
import math
from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from wavebasin.files.readers import cells
from wavebasin.files.readers.encoding import find_encoding
from wavebasin.files.readers.header import find_header
from wavebasin.files.readers.layout import SEPARATORS, TextLayout, find_layout, is_comment, is_empty
from wavebasin.files.readers.start import find_start, settings_on_top
from wavebasin.files.readers.stated import read_stated
from wavebasin.files.readers.table import Column, Table, check_size
from wavebasin.files.readers.units import METRES, split_label
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_FILE_COLUMNS, MAX_FILE_LINE_CHARS
from wavebasin.waves.types import Floats

HEAD_LINES = 2000  # searched for the table; a longer preamble is unlikely, and slow to search
CHUNK_CHARS = 2**18  # parsed at once; a bad cell sends only its own chunk the slow way
MAX_FOOTER_LINES = 30  # room for a logger's closing statistics; more is taken for damage


def open_text(path: Path) -> TextIO:
    with path.open("rb") as binary:
        encoding = find_encoding(binary.read(2**16))
    return path.open(encoding=encoding, errors="replace")


def chunks_of(file: TextIO) -> Iterator[list[str]]:
    while text := file.read(CHUNK_CHARS):
        lines = (text + file.readline(MAX_FILE_LINE_CHARS + 1)).removesuffix("\n").split("\n")
        if max(map(len, lines)) > MAX_FILE_LINE_CHARS:
            raise InputError(
                f"a line is longer than {MAX_FILE_LINE_CHARS} characters."
                " Save one row for each sample and one column for each gauge."
            )
        yield lines


def parse_lines(
    chunks: Iterable[list[str]], separators: tuple[str | None, ...] = SEPARATORS
) -> Table | None:
    """The table in some lines of text, or None if they hold no rows of numbers."""
    chunks = iter(chunks)
    head: list[str] = []
    while len(head) < HEAD_LINES and (chunk := next(chunks, None)) is not None:
        head += chunk
    layout = find_layout(head[:HEAD_LINES], separators)
    start = find_start(head[:HEAD_LINES], layout) if layout else None
    if layout is None or start is None:
        return None
    body = _Body(layout, head[:start])
    for chunk in itertools.chain([head[start:]], chunks):
        body.add(chunk)
    return body.table()


class _Body:
    """Gathers the rows below the header."""

    def __init__(self, layout: TextLayout, notes: list[str]) -> None:
        self._layout = layout
        self._notes = notes
        self._known = {note.strip() for note in notes}
        """Some loggers repeat their header."""
        self._width = len(layout.kinds)
        self._next_line = len(notes) + 1
        self._columns = [array("d") for _ in layout.kinds]
        """These grow in place. Joining blocks at the end would hold the table twice."""
        self._lines = array("q")
        self._faults: dict[int, tuple[int, str]] = {}
        self._units: dict[int, str] = {}
        self._texts: dict[int, dict[str, int]] = {
            index: {} for index, kind in enumerate(layout.kinds) if kind == "text"
        }
        """A column of text holds each row's place in these, as it may name the gauge."""
        self._footer_lines = 0
        """How many rows at the end, so far, are not whole rows of values."""

    def add(self, lines: list[str]) -> None:
        numbers = np.arange(self._next_line, self._next_line + len(lines), dtype=np.int64)
        self._next_line += len(lines)
        if "" in lines:
            numbers = numbers[[bool(line) for line in lines]]
            lines = [line for line in lines if line]
        block = self._parse_fast(lines)
        if block is None:
            kept = [not (is_empty(s) or is_comment(s) or s.strip() in self._known) for s in lines]
            numbers = numbers[np.array(kept, dtype=bool)]
            rows = map(self._parse_row, itertools.compress(lines, kept), numbers.tolist())
            block = np.array(list(rows), dtype=float).reshape(-1, self._width)
        else:
            self._footer_lines = 0
        self._lines.frombytes(numbers.tobytes())
        check_size(len(self._lines) * self._width)
        for column, values in zip(self._columns, block.T, strict=True):
            column.frombytes(values.tobytes())

    def _parse_fast(self, lines: list[str]) -> Floats | None:
        layout = self._layout
        text = "\n".join(lines)
        if not text.strip() or "#" in text or (layout.decimal == "," and "." in text):
            return None
        if "," in layout.decimal:
            if layout.separator == ",":
                return None
            lines = text.replace(",", ".").split("\n")
        elif "D" in text or "d" in text:
            lines = text.replace("D", "e").replace("d", "e").split("\n")
        converters: dict[int | str, Callable[[str], Any]] = {
            index: cells.clock_or_nan if kind == "clock" else partial(self._code, index)
            for index, kind in enumerate(layout.kinds)
            if kind != "number"
        }
        if layout.bare_last:
            converters[self._width - 1] = lambda cell: float(cell or "nan")
        try:
            block = np.loadtxt(
                lines,
                delimiter=layout.separator,
                comments=None,
                quotechar='"',
                converters=converters or None,
                ndmin=2,
            )
        except (ValueError, IndexError):
            return None
        return block if block.shape == (len(lines), self._width) else None

    def _parse_row(self, line: str, number: int) -> list[float]:
        row = self._layout.split(line)
        values = [math.nan] * self._width
        self._footer_lines += 1
        if len(row) < self._width:  # nobody can tell which cell is missing
            return values
        whole = True
        for index, (kind, cell) in enumerate(zip(self._layout.kinds, row, strict=False)):
            if kind == "text":
                values[index] = self._code(index, cell)
                continue
            value = self._parse_cell(index, cells.tidy(cell))
            if value is None:
                whole = False
                self._faults.setdefault(index, (number, f"holds {cell.strip()!r:.40}"))
            else:
                values[index] = value
        if any(cells.number(cells.tidy(c), self._layout.decimal) for c in row[self._width :]):
            for index in range(self._width):
                self._faults.setdefault(index, (number, f"has {len(row)} cells, not {self._width}"))
        elif whole:
            self._footer_lines = 0
        return values

    def _code(self, index: int, cell: str) -> float:
        texts, cell = self._texts[index], cells.tidy(cell)
        if cell and len(texts) <= MAX_FILE_COLUMNS:
            return texts.setdefault(cell, len(texts))
        return texts.get(cell, math.nan)

    def _parse_cell(self, index: int, cell: str) -> float | None:
        if self._layout.kinds[index] == "clock":
            if (seconds := cells.clock_s(cell)) is not None:
                return seconds
        elif parsed := cells.number(cell, self._layout.decimal):
            value, unit = parsed
            return value if not unit or self._units.setdefault(index, unit) == unit else None
        return math.nan if cells.is_missing(cell) else None

    def _rows_above_footer(self) -> int:
        footer = self._footer_lines if self._footer_lines <= MAX_FOOTER_LINES else 0
        count = max(len(self._lines) - footer, 1)
        numbers = [c for index, c in enumerate(self._columns) if index not in self._texts]
        first = next((c for c in numbers if not math.isnan(c[0])), self._columns[0])
        # Means or stray cells, set apart by an empty line and with no time, are no samples either.
        for row in range(count - 1, max(count - 1 - MAX_FOOTER_LINES, 0), -1):
            if not math.isnan(first[row]):
                break
            if not math.isnan(first[row - 1]) and self._lines[row] > self._lines[row - 1] + 1:
                return row
        return count

    def table(self) -> Table | None:
        if not self._lines:  # all were copies of a line in the header
            return None
        lines = np.frombuffer(self._lines, np.int64)[: self._rows_above_footer()]
        values = [np.frombuffer(column)[: len(lines)] for column in self._columns]
        codes = {i: np.nan_to_num(values[i], nan=-1).astype(np.int64) for i in self._texts}
        for index in codes:
            values[index][:] = np.nan
        first = settings_on_top(values)
        values, lines = [column[first:] for column in values], lines[first:]
        header = find_header(self._notes, self._layout)
        columns = []
        for index, label in enumerate(header.labels):
            name, unit = split_label(label)
            units = {unit, header.units[index], self._units.get(index)} - {None, "-"}
            if len(units) > 1 and units <= METRES.keys():  # the reader must be told which
                header.loose_units.update(filter(None, units))
                unit = None
            else:
                unit = self._units.get(index) or (unit if unit in units else header.units[index])
            kind = self._layout.kinds[index]
            column = Column(values[index], name, unit, label, clock=kind == "clock")
            line, fault = self._faults.get(index, (math.inf, ""))
            if kind == "text":
                column.fault = "it holds text"
                column.texts, column.codes = [*self._texts[index]], codes[index][first:]
            elif line <= lines[-1]:
                column.fault = f"line {line} {fault}"
            columns.append(column)
        read_stated(self._notes, self._layout, columns)
        return Table(
            columns,
            notes=self._notes,
            units=header.loose_units,
            lines=lines,
            has_settings=header.has_settings,
        )
