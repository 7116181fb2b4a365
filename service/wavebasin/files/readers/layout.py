"""How a text table is written: its separator, its decimal mark and the kind of each column."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

from wavebasin.files.readers import cells
from wavebasin.files.readers.table import check_size
from wavebasin.model.errors import InputError

Kind = Literal["number", "clock", "text"]
SEPARATORS = ("\t", ";", "|", None, ",")  # None is any run of spaces
SAMPLE_LINES = 60  # on which each layout is tried; more would slow every file
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]{2,}[!?]?(?:[,;\t]|$))|%|//|!|```)")
_EMPTY = re.compile(r"[\s,;|\"\0\x1a]*")


@dataclass(frozen=True)
class TextLayout:
    separator: str | None
    decimal: str
    kinds: tuple[Kind, ...]
    bare_first: bool = False
    """The first column is a date or a row number."""
    bare_last: bool = False
    """Each row ends in a separator."""

    def split(self, line: str) -> list[str]:
        row = split(line, self.separator)
        if self.separator is None and len(row) < len(self.kinds):
            row = re.sub(r"(?<=\d)-(?=\d*\.)", " -", line).split()  # full Fortran fields touch
        return row

    def is_data(self, line: str) -> bool:
        """Whether it has a value, and no text where a value belongs."""
        row = [cells.tidy(cell) for cell in self.split(line)]
        if is_comment(line) or len(row) < len(self.kinds):
            return False
        filled = [
            kind_of(cell, self.decimal) == kind
            for cell, kind in zip(row, self.kinds, strict=False)
            if kind != "text" and not cells.is_missing(cell)
        ]
        return bool(filled) and all(filled)


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def is_empty(line: str) -> bool:
    return bool(_EMPTY.fullmatch(line))


def split(line: str, separator: str | None) -> list[str]:
    line = line.rstrip("\n")
    if '"' not in line:
        return line.split(separator)
    if separator is None:
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def kind_of(cell: str, decimal: str) -> Kind:
    if cells.number(cell, decimal):
        return "number"
    return "text" if cells.clock_s(cell) is None else "clock"


def find_layout(
    head: list[str], separators: tuple[str | None, ...] = SEPARATORS
) -> TextLayout | None:
    """The layout under which the most of the file's opening lines reads as values."""
    lines = [line for line in head if re.search(r"\d", line) and not is_comment(line)]
    lines = lines[len(lines) // 4 :]  # past most titles
    lines = lines[:: len(lines) // SAMPLE_LINES + 1]
    best, best_score = None, 0.0
    for separator in separators:
        if (
            separator
            and len(separators) > 1
            and 2 * sum(separator in s for s in lines) < len(lines)
        ):
            continue
        rows = _usual_rows(lines, separator)
        for decimal in _decimal_marks(rows):
            bare_first = all(row[0].isdigit() or cells.is_date(row[0]) for row in rows)
            bare_last = not any(row[-1] for row in rows)
            layout = TextLayout(separator, decimal, _kinds(rows, decimal), bare_first, bare_last)
            score = _score(layout, rows)
            if score > best_score:
                best, best_score = layout, score
    if best and best.separator == ",":
        return _unless_decimal_commas(best, _usual_rows(lines, ","))
    return best


def _usual_rows(lines: list[str], separator: str | None) -> list[list[str]]:
    rows = [split(line, separator) for line in lines]
    if not rows:
        return []
    [(width, _)] = Counter(map(len, rows)).most_common(1)
    check_size(0, width)
    return [[cells.tidy(cell) for cell in row] for row in rows if len(row) == width]


def _decimal_marks(rows: list[list[str]]) -> tuple[str, ...]:
    """The likelier mark first: where 1,234 fits both, the mark that is used is the decimal one."""
    text = " ".join(cell for row in rows for cell in row)
    if "," not in text:
        return (".",)
    marks = (",", ".") if text.count(",") > text.count(".") else (".", ",")
    return (*marks, cells.EITHER) if "." in text else marks


def _kinds(rows: list[list[str]], decimal: str) -> tuple[Kind, ...]:
    kinds: list[Kind] = []
    for column in zip(*rows, strict=True):
        found = Counter(kind_of(cell, decimal) for cell in column if not cells.is_missing(cell))
        kinds.append(found.most_common(1)[0][0] if found else "number")
    return tuple(kinds)


def _score(layout: TextLayout, rows: list[list[str]]) -> float:
    """Values read, less cells that look like several values stuck together."""
    score = 0.0
    for row in rows:
        for cell in row:
            if kind_of(cell, layout.decimal) != "text":
                score += 1
            elif re.fullmatch(r"[-+\d\s.,;|:eE]*\d[-+\d\s.,;|:eE]*", cell):
                score -= 0 if cells.is_date(cell) else 2
        if layout.separator in ("\t", ";", "|"):
            score += 0.5  # these marks are never there by chance
    return score


def _unless_decimal_commas(layout: TextLayout, rows: list[list[str]]) -> TextLayout:
    """`-0,012` is one number, not two: no whole number is written as -0 or 012."""
    flat = [cell for row in rows for cell in row]
    if "," in layout.decimal or any("." in cell for cell in flat):
        return layout
    padded = sum(bool(re.fullmatch(r"-0|0\d+(?:[eE][-+]?\d+)?", row[-1])) for row in rows)
    if not (padded or "-0" in flat) or any(row[-1].startswith("-") for row in rows):
        return layout
    if len(layout.kinds) == 2:
        return TextLayout(None, ",", ("number",))
    raise InputError(
        "commas stand both between the columns and inside the numbers."
        " Save it again with semicolons or tabs between the columns."
    )
