"""One cell of a text table: a number, a clock time, nothing, or text."""

import math
import re
import unicodedata

from wavebasin.files.readers.units import unit_of

_MISSING = re.compile(
    r"|[-+]?(?:nan|inf|infinity|1\.#\w+)|n/?a|n\.a\.|null|none|missing|[-\u2013\u2014*?.]+|#.{2,12}",
    re.IGNORECASE,
)
_DATE = r"\d{1,4}[-/.](?:\d{1,2}|[A-Za-z]{3})[-/.]\d{1,4}"
_CLOCK = re.compile(
    rf"(?:{_DATE}[T_, ]+)?(\d{{1,3}}):(\d\d?)(?::(\d\d?))?(?:[.,](\d+)|:(\d{{3}}))?"
    r" ?([AP]M)? ?(?:Z|UTC|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping}]\d{{3}})+|\d+"
    # A bare "1," is a number followed by a separator, but "1." is Fortran.
    fraction = r"\.\d*" if decimal == "." else r",\d+"
    value = rf"[-+]?(?:(?:{whole})(?:{fraction})?|\{decimal}\d+)(?:[eEdD][-+]?\d+)?"
    return re.compile(rf"({value})(?: ?([^\d(\[]{{1,12}}))?")


EITHER = ".,"
"""A spreadsheet that took only some cells for numbers saves both marks, and groups no digits."""
_NUMBER = {
    ".": _number_pattern(".", ",' "),
    ",": _number_pattern(",", ".' "),
    EITHER: re.compile(r"([-+]?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:[eEdD][-+]?\d+)?)()"),
}
_ACCOUNTING = re.compile(r"\(([\d.,][\d.,eE+-]*)\)|([\d.,][\d.,eE+-]*)-")
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ",' "),
    ",": str.maketrans("dD,", "ee.", ".' "),
    EITHER: str.maketrans("dD,", "ee.", ""),
}


def tidy(cell: str) -> str:
    """Without padding and quotes, and with plain digits, spaces and minus signs."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    return cell.strip(" \t\n\"'\0\x1a")


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell))


def number(cell: str, decimal: str) -> tuple[float, str | None] | None:
    """The value of a tidy cell and the unit typed beside it, or None if it is not a number."""
    if cell.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(cell)):
        cell = f"-{negative[1] or negative[2]}"
    match = _NUMBER[decimal].fullmatch(cell)
    if not match:
        return None
    unit = unit_of(match[2]) if match[2] else None
    if match[2] and unit in (None, "-"):
        return None
    return float(match[1].translate(_TO_PYTHON[decimal])), unit


def clock_s(cell: str) -> float | None:
    """Seconds into the day. The date is not read: 01/02/2024 is ambiguous, and not needed."""
    match = _CLOCK.fullmatch(cell)
    if not match:
        return None
    first, second, third, fraction, millis, half = match.groups()
    part = float(f"0.{fraction or millis or 0}")
    if third is None:  # a spreadsheet's mm:ss.0
        return int(first) * 60 + int(second) + part
    hours = int(first) % 12 + 12 * (half.upper() == "PM") if half else int(first)
    return hours * 3600 + int(second) * 60 + int(third) + part


def clock_or_nan(cell: str) -> float:
    seconds = clock_s(tidy(cell))
    return math.nan if seconds is None else seconds
