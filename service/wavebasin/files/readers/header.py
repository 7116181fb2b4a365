"""The names and units above a text table."""

import re
from dataclasses import dataclass

from wavebasin.files.readers import cells
from wavebasin.files.readers.layout import TextLayout, is_comment, is_empty, kind_of, split
from wavebasin.files.readers.units import lengths_in, split_label, stated_lengths, unit_of

MAX_HEADER_ROWS = 12  # names and units stand near the samples, unless settings come between
MAX_SETTINGS_ROWS = 300
_TIME_LABEL = re.compile(r"t|time|time ?stamp|elapsed(?: time)?|zeit|temps|tiempo|tempo|tijd", re.I)
_NAMES_LABEL = re.compile(r"(?:\w+[ _]?)?(?:names?|labels?|titles?):?", re.I)
_CHANNELS_LABEL = re.compile(r"(?:channel|gauge|probe|sensor|signal)s?:?", re.I)
_UNITS_LABEL = re.compile(r"(?:(?:eng\w*\.?|output|channel|physical|y)[ _]?)?units?:?", re.I)
_SENTENCE = re.compile(r"[:=](?![^\[(]*[\])])|\bin (?:[cm]?m|ft|feet|inches|\w*met[er]+s)\b")


@dataclass(frozen=True)
class Header:
    labels: list[str]
    units: list[str | None]
    """From a row of units."""
    loose_units: set[str]
    """Lengths that are stated, but not for one column."""
    has_settings: bool = False
    """Rows of settings stand between the names and the data."""


def find_header(notes: list[str], layout: TextLayout) -> Header:
    """Read the rows above the data that are as wide as it."""
    lines = [note for note in notes if not is_empty(note) and re.search(r"\w", note)]
    lines = lines[-MAX_SETTINGS_ROWS:][::-1]
    rows = [_fitted(line, layout) for line in lines]
    loose, nearest, end = _block_above_data(lines[:MAX_HEADER_ROWS], rows, layout)
    named = _names_above_settings(lines, rows, layout, nearest)
    if named is not None:
        end = max(end, named + 2)  # the units may stand above the names too
    at = nearest if named is None else named
    labels = [_unguarded(cell) for cell in (at is not None and rows[at]) or []]
    unit_rows = [row for row in rows[:end] if row and is_units(row)]
    # Other settings may be units too, such as that of an input's range.
    unit_rows = [row for row in unit_rows if any(map(_UNITS_LABEL.fullmatch, row))] or unit_rows
    width = len(layout.kinds)
    units = [unit_of(cell) for cell in unit_rows[-1]] if unit_rows else [None] * width
    settings = sum(not (row and is_units(row)) for row in rows[: at or 0])
    return Header(labels or [""] * width, [*units], loose | stated_lengths(notes), settings > 1)


def _block_above_data(
    lines: list[str], rows: list[list[str] | None], layout: TextLayout
) -> tuple[set[str], int | None, int]:
    """Upward from the data: lengths stated loosely, the nearest names, and where the block ends."""
    loose: set[str] = set()
    nearest, labels = None, list[str]()
    for at, (line, row) in enumerate(zip(lines, rows, strict=False)):
        # Above the names, words that happen to be as many as the columns are a title.
        if row is None or (labels and layout.separator and layout.separator not in line):
            if not labels and not re.search(r"[:=]\s*[-+]?\d", line):
                loose |= lengths_in(line) or _bare_lengths(line)
            if labels or len(split(line, layout.separator)) == 1 or is_comment(line):
                return loose, nearest, at
        elif _is_names(row, layout) and (not labels or _repeats(labels) > _repeats(row)):
            nearest, labels = at, row
    return loose, nearest, len(lines)


def _names_above_settings(
    lines: list[str], rows: list[list[str] | None], layout: TextLayout, nearest: int | None
) -> int | None:
    """The row of names, where a logger puts rows of serial numbers and the like below it."""
    names = {
        at: row
        for at, row in enumerate(rows)
        if row
        and _is_names(row, layout)
        and not _repeats(row[1:])
        and (at == nearest or _is_table_row(lines[at], row, layout))
    }
    for label in _TIME_LABEL, _NAMES_LABEL, _CHANNELS_LABEL:
        for at, row in names.items():
            if any(
                label.fullmatch(split_label(cell)[0]) for cell in row[: 1 + (label is _TIME_LABEL)]
            ):
                return at
    # With no label to go by, the names head the unbroken block, if that is a long one.
    block = next((at for at, row in enumerate(rows) if row is None), len(rows))
    top = max((at for at in names if at < block), default=None)
    return top if top is not None and top > (nearest or 0) + 2 else None


def _is_table_row(line: str, row: list[str], layout: TextLayout) -> bool:
    """As against a sentence with as many words."""
    numbered = sum(bool(re.search(r"\d", cell)) for cell in row)
    return layout.separator in line if layout.separator else 2 * numbered >= len(row)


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
        if len(row) == width + 1 and any(x.fullmatch(row[0]) for x in (_NAMES_LABEL, _UNITS_LABEL)):
            return row[1:]  # a label, above samples that have no time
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
    return lengths_in("".join(f"[{word}]" for word in words)) if is_units(words) else set()


def is_units(row: list[str]) -> bool:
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
    return 2 * len(words) > filled and 2 * filled >= len(row) and not is_units(row)


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking a name for a formula."""
    return cell[1:] if re.match(r"'[-=+@]", cell) else cell
