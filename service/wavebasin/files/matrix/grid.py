"""From a matrix's bytes to its headings and the rows of cells below them."""

import csv
import io
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from wavebasin.files.matrix.headings import Heading, heading_of, is_unit, names_waves
from wavebasin.files.readers.cells import tidy
from wavebasin.files.readers.encoding import find_encoding
from wavebasin.files.readers.isolated import read_isolated
from wavebasin.model.errors import InputError

Entry = str | float
"""A workbook's numbers stay numbers, so that no decimal mark has to be told for them."""
Line = tuple[int, list[Entry]]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TITLE_LINES = 50  # that may stand above the headings
# A word or a quotation, with any unit in brackets that follows it.
_SPACED = re.compile(r'(?:"[^"]*"|\S+)(?: [(\[][^)\]]{0,20}[)\]])?')
_NO_HEADINGS = (
    "No line of headings was found. The matrix needs a column for the height and one for the"
    ' period, such as "H (mm)" and "T (s)", or "Hm0 (m)" and "Tp (s)".'
)


@dataclass(frozen=True)
class MatrixGrid:
    headings: list[Heading]
    lines: list[Line]
    titles: list[str]
    """The lines above the headings."""
    separator: str = ""
    warnings: tuple[str, ...] = ()


def grid_of(content: bytes) -> MatrixGrid:
    if content.startswith(_WORKBOOKS):
        return _of_workbook(content)
    try:
        text = content.decode(find_encoding(content), errors="replace")
    except InputError:
        raise InputError("The matrix must be a text table, such as CSV, or a workbook.") from None
    if grid := _of_text(text):
        return grid
    raise InputError(_NO_HEADINGS if text.strip() else "The matrix is empty.")


def _of_workbook(content: bytes) -> MatrixGrid:
    with tempfile.TemporaryDirectory(prefix="wavebasin-") as folder:
        path = Path(folder) / "matrix"
        path.write_bytes(content)
        try:
            sheets = cast(list[Any], read_isolated("workbook_cells", path))
        except InputError as error:
            raise InputError(f"The workbook cannot be read: {error}") from None
    found = [(name, grid) for name, lines in sheets if (grid := _of_sheet(lines))]
    if not found:
        raise InputError(_NO_HEADINGS)
    (name, grid), others = found[0], ", ".join(name for name, _ in found[1:])
    left = f"Only the sheet {name} was read. Paste the tests of {others} to add them."
    return MatrixGrid(
        grid.headings, grid.lines, grid.titles, grid.separator, (left,) if others else ()
    )


def _of_sheet(lines: list[Line]) -> MatrixGrid | None:
    # A CSV file that a spreadsheet failed to split stands whole in the first column.
    return _headed(lines) or _of_text("\n".join(str(cells[0]) for _, cells in lines))


def _of_text(text: str) -> MatrixGrid | None:
    """The grid of a text, split at the separator that gives the most known headings."""
    grids = [grid for mark in "\t;,| " if (grid := _headed(list(_split(text, mark)), mark))]
    return max(grids, key=lambda grid: sum(bool(h.field) for h in grid.headings), default=None)


def _split(text: str, separator: str) -> Iterator[Line]:
    stream = io.StringIO(text.replace("\0", ""), newline=None)
    if separator == " ":
        yield from ((n, [*_SPACED.findall(line)]) for n, line in enumerate(stream, 1))
        return
    reader, number = csv.reader(stream, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            yield number, [*cells]
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Line {number} is too long, or opens a quotation with no end.") from None


def _headed(raw: list[Line], separator: str = "") -> MatrixGrid | None:
    tidied = ((number, [_tidy(cell) for cell in cells]) for number, cells in raw)
    lines = [(n, cells) for n, cells in tidied if any(str(c).strip("-=:+") for c in cells)]
    for at, (_, cells) in enumerate(lines[:_TITLE_LINES]):
        labels, below = [str(cell) for cell in cells], lines[at + 1 :]
        if not names_waves([heading_of(label) for label in labels]):
            continue
        if below and _are_units(units := [str(cell) for cell in below[0][1]]):
            units += [""] * len(labels)
            pairs = zip(labels, units, strict=False)
            labels, below = [f"{a} ({b.strip('[]()')})" if b else a for a, b in pairs], below[1:]
        titles = [" ".join(str(cell) for cell in title).strip() for _, title in lines[:at]]
        tests = [line for line in below if line[1] != cells]  # the headings again, after a page
        return MatrixGrid([heading_of(label) for label in labels], tests, titles, separator)
    return None


def _are_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return not any(re.search(r"\d", cell) for cell in filled) and any(map(is_unit, filled))


def _tidy(cell: Entry) -> Entry:
    if not isinstance(cell, str):
        return cell
    text = " ".join("".join(c if c.isprintable() else " " for c in tidy(cell)).split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix('="')
