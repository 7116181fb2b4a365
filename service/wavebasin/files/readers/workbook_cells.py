"""A small workbook's cells as text. Like the other binary readers, it runs in its own process."""

import itertools
from datetime import datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_FILE_COLUMNS, MAX_TESTS

_MOST_ROWS = 3 * MAX_TESTS  # with text in them: enough to tell that there are too many tests


def read(path: Path) -> list[tuple[str, list[tuple[int, list[str | float]]]]]:
    """Each visible sheet's name, and its rows that hold anything, with their numbers."""
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    except PasswordError:
        raise InputError("the workbook has a password. Save it without one.") from None
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(about.name)
            numbered = enumerate(sheet.iter_rows() if sheet.height else (), 1)
            filled = ((number, row) for number, row in numbered if row.count("") < len(row))
            rows = [
                (number, [_cell(value) for value in row[:MAX_FILE_COLUMNS]])
                for number, row in itertools.islice(filled, _MOST_ROWS)
            ]
            sheets.append((about.name, rows))
    return sheets


def _cell(value: object) -> str | float:
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return float(value) if type(value) in (int, float) else str(value)  # type: ignore[arg-type]
