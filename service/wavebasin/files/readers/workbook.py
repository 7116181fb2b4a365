"""Excel and OpenDocument workbooks, and our own archive of CSV tables. All but .xls are zips."""

import io
import itertools
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from wavebasin.files.manifest import ARCHIVE_MANIFEST, ARCHIVE_SAMPLES
from wavebasin.files.readers.layout import SEPARATORS
from wavebasin.files.readers.table import Table, check_size, own_table
from wavebasin.files.readers.text import chunks_of, parse_lines
from wavebasin.model.errors import InputError

_CHUNK_ROWS = 4096  # held as Python objects at once, which bounds the memory


def read(path: Path) -> list[Table]:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = set(archive.namelist())
            if {ARCHIVE_MANIFEST, ARCHIVE_SAMPLES} <= names:
                return _own(archive)
            if not names & {"[Content_Types].xml", "content.xml"}:
                raise InputError("it is a zip archive. Unpack it, and give the records inside.")
    try:
        with path.open("rb") as file:  # by content, whatever the file is called
            book = CalamineWorkbook.from_filelike(file)
    except PasswordError:
        raise InputError("the workbook has a password. Save it without one.") from None
    sheets = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [table for name in sheets if (table := _table(book.get_sheet_by_name(name)))]


def _own(archive: zipfile.ZipFile) -> list[Table]:
    with io.TextIOWrapper(archive.open(ARCHIVE_SAMPLES), encoding="utf-8-sig") as file:
        table = parse_lines(chunks_of(file), (",",))
    if table is None:
        return []
    rows = [column.values for column in table.columns[1:]]
    return [own_table(archive.read(ARCHIVE_MANIFEST), rows) or table]


def _table(sheet: Any) -> Table | None:
    if not sheet.height:
        return None
    check_size(sheet.height * sheet.width, sheet.width)
    # A CSV file that a spreadsheet failed to split stands whole in the first column.
    table = parse_lines(_chunks(sheet), ("\t",) if sheet.width > 1 else SEPARATORS)
    if table:
        table.name = sheet.name
    return table


def _chunks(sheet: Any) -> Iterator[list[str]]:
    """The sheet as tab-separated text, so that titles and units are found as in a text file."""
    # One stray cell at the sheet's end makes a million empty rows, which must cost little.
    rows = (() if row.count("") == len(row) else row for row in sheet.iter_rows())
    lines = ("\t".join(map(_text, row)) for row in rows)
    while chunk := list(itertools.islice(lines, _CHUNK_ROWS)):
        yield chunk


def _text(cell: object) -> str:
    if isinstance(cell, datetime | time):
        return f"{cell:%H:%M:%S.%f}"
    if isinstance(cell, timedelta):
        return _text(datetime.min + cell % timedelta(days=1))
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).replace('"', "'").split())
