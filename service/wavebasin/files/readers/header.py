"""The names and units above a text table."""

import re
from dataclasses import dataclass

from wavebasin.files.readers import cells
from wavebasin.files.readers.layout import TextLayout, is_comment, is_empty, kind_of, split
from wavebasin.files.readers.units import lengths_in, stated_lengths, unit_of

MAX_HEADER_ROWS = 12  # names and units stand near the samples; farther up are only comments
_SENTENCE = re.compile(r"[:=](?![^\[(]*[\])])|\bin (?:[cm]?m|ft|feet|inches|\w*met[er]+s)\b")


@dataclass(frozen=True)
class Header:
    labels: list[str]
    units: list[str | None]
    """From a row of units."""
    loose_units: set[str]
    """Lengths that are stated, but not for one column."""


def find_header(notes: list[str], layout: TextLayout) -> Header:
    """Read the block of rows that stands right above the data and is as wide as it."""
    width = len(layout.kinds)
    labels, units = [""] * width, list[str | None]([None] * width)
    loose = stated_lengths(notes)
    rows = [note for note in notes if not is_empty(note) and re.search(r"\w", note)]
    for line in reversed(rows[-MAX_HEADER_ROWS:]):
        # Above the names, words that happen to be as many as the columns are a title.
        title = any(labels) and layout.separator and layout.separator not in line
        row = None if title else _fitted(line, layout)
        if row is None:
            if not any(labels) and not re.search(r"[:=]\s*[-+]?\d", line):
                loose |= lengths_in(line) or _bare_lengths(line)
            if any(labels) or len(split(line, layout.separator)) == 1 or is_comment(line):
                break
        elif _is_units(row):
            units = [unit_of(cell) for cell in row]
        elif _is_names(row, layout) and (not any(labels) or _repeats(labels) > _repeats(row)):
            labels = [_unguarded(cell) for cell in row]
    return Header(labels, units, loose)


def _repeats(names: list[str]) -> bool:
    """Loggers add a row such as "Smp, Smp, Smp" below the names."""
    filled = [name for name in names if name]
    return len(set(filled)) < len(filled)


def _fitted(line: str, layout: TextLayout) -> list[str] | None:
    """The line's cells, if there is a way to split it into one for each column."""
    width = len(layout.kinds)
    if is_comment(line) and not re.match(r"#[,;\t]", line):  # "#" can head a row index
        line = line.lstrip(" #%/!")
    ways = [split(line, layout.separator)] if layout.separator else []
    if not _SENTENCE.search(line):
        words = split(line, None)
        with_units = _joined(words, r"[\[(].*")
        ways += [
            re.split(r"\s*\t\s*|\s{2,}", line.strip()),
            split(line, ","),
            split(line, ";"),
            with_units,
            words,
            _joined(with_units, r"\d+(?: [\[(].*)?"),
        ]
    for way in ways:
        row = [cell.strip().strip('"').strip() for cell in way]
        while len(row) > width and row[-1] in ("", "Comment"):
            row.pop()
        if len(row) == width:
            return row
    return _without_one(ways, layout)


def _without_one(ways: list[list[str]], layout: TextLayout) -> list[str] | None:
    """A date, a row name or the empty column after a last separator may have no heading."""
    for way in ways:
        if len(way) == len(layout.kinds) - 1 > 1 and (layout.bare_first or layout.bare_last):
            row = [cell.strip() for cell in way]
            return [*row, ""] if layout.bare_last else ["", *row]
    return None


def _joined(words: list[str], pattern: str) -> list[str]:
    """Join the words that match `pattern` to the word before them."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(pattern, word):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _bare_lengths(line: str) -> set[str]:
    """The lengths in a row of units that does not line up with the columns."""
    if _SENTENCE.search(line):
        return set()
    words = re.split(r"[\s,;#]+", line.strip())
    return lengths_in("".join(f"[{word}]" for word in words)) if _is_units(words) else set()


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    known = [cell for cell in filled if unit_of(cell)]
    # Gauges may be called N, S, M or H; a row of units has a lower-case one, or repeats itself.
    named = len(set(known)) == len(known) and all(len(c) == 1 and c.isupper() for c in known)
    settings = sum(bool(cells.number(cell, cells.EITHER)) for cell in filled) >= len(known)
    return 2 * len(known) >= len(filled) and not named and not settings  # as in "40, Hz, 0.8, m"


def _is_names(row: list[str], layout: TextLayout) -> bool:
    words = [
        cell
        for cell in map(cells.tidy, row)
        if not cells.is_missing(cell) and kind_of(cell, layout.decimal) == "text"
    ]
    filled = sum(map(bool, row))
    return 2 * len(words) > filled and 2 * filled >= len(row)


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking a name for a formula."""
    return cell[1:] if re.match(r"'[-=+@]", cell) else cell
