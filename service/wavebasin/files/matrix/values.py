"""One cell of a test matrix, as a number in SI."""

import math
import re
from collections.abc import Iterable

from wavebasin.files.matrix.grid import Entry
from wavebasin.files.matrix.headings import Heading
from wavebasin.files.readers.cells import number
from wavebasin.files.readers.units import METRES, SECONDS

_PLAIN = {"": 1.0}
_HERTZ = {"Hz": 1.0}
_SHARE = {"": 1.0, "%": 0.01}
UNITS: dict[str, dict[str, float]] = {
    **dict.fromkeys(("height", "height2", "hm0", "amplitude", "crest", "depth", "focusx"), METRES),
    **dict.fromkeys(("period", "period2", "tp", "duration", "repeat", "focust"), SECONDS),
    **dict.fromkeys(("frequency", "fp"), _HERTZ),
    **dict.fromkeys(("count", "gamma", "spreading", "seed", "gain"), _PLAIN),
    **dict.fromkeys(("krbelow", "heightwithin"), _SHARE),
    "direction": {"deg": 1.0, "°": 1.0, "rad": 180 / math.pi},
}
"""Those that each numeric field may come in. The first is taken where none is named."""

_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}(?![\d.,eE])")  # 1,200 or 1.200
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")


def decimal_marks(entries: Iterable[Entry]) -> set[str]:
    """The decimal marks that the cells show beyond doubt."""
    texts = [e for e in entries if isinstance(e, str) and not _EITHER_WAY.match(e)]
    return {found[1] for text in texts if (found := re.search(r"([.,])\d+[^.,]*$", text))}


def value_of(entry: Entry, heading: Heading, marks: set[str]) -> float:
    """The cell's number in SI units. Raises `ValueError` with the cause."""
    field, unit = heading.field or "", heading.unit
    units = UNITS[field]
    if isinstance(entry, str) and units is SECONDS and (clock := _CLOCK.fullmatch(entry)):
        return _seconds(clock, unit)
    value, typed = (entry, None) if isinstance(entry, float) else _number(entry, units, marks)
    if units is _SHARE and not typed:
        # A spreadsheet stores 5% as 0.05, and people write 5 for it. No limit is meant otherwise.
        return value / 100 if value > 2 or (value >= 0.5 and _in_percent(heading, value)) else value
    if (unit := typed or unit or next(iter(units))) not in units:
        raise ValueError(f"{unit:.20} is not its unit. Known: {', '.join(units) or 'none'}.")
    return value * units[unit]


def _in_percent(heading: Heading, value: float) -> bool:
    if heading.field == "heightwithin":
        return heading.unit == "%" or value >= 1
    return heading.unit == "%" and value > 1


def _number(text: str, units: dict[str, float], marks: set[str]) -> tuple[float, str | None]:
    bare = text.lstrip("<≤±= ").removeprefix("+/-").strip() if units is _SHARE else text
    if _EITHER_WAY.match(bare):
        if len(marks) != 1:
            raise ValueError(
                f"{text} may have a decimal mark or a thousands separator. Write it without the"
                " separator, or with another number of decimals."
            )
        tried = list(marks)
    else:
        tried = [".", ","] if bare.rfind(".") >= bare.rfind(",") else [",", "."]
    for mark in tried:
        if (found := number(bare, mark)) and math.isfinite(found[0]):
            return found
    raise ValueError(f'"{text:.40}" is not a number.')


def _seconds(clock: re.Match[str], unit: str | None) -> float:
    first, second = int(clock[1]), int(clock[2])
    if clock[3]:
        return first * 3600 + second * 60 + int(clock[3])
    if unit not in ("mm:ss", "hh:mm", "h:mm"):
        raise ValueError(
            f"{clock[0]} may be hours or minutes. Write it as h:mm:ss, or add (mm:ss) or (hh:mm)"
            " to the heading."
        )
    return (first * 60 + second) * (1 if unit == "mm:ss" else 60)
