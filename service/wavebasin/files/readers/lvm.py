"""LabVIEW measurement files: a text table in segments, each of which may have a header."""

import itertools
import re
from collections.abc import Iterable

from wavebasin.files.readers import cells
from wavebasin.files.readers.table import Table
from wavebasin.files.readers.text import parse_lines
from wavebasin.files.readers.units import unit_of

LVM_MARK = "LabVIEW Measurement"
_ROW = re.compile(r"[\t,;]?\s*(?:[-+.\d]|NaN|Inf)")
_CLOCK_JITTER_S = 0.05  # segments are stamped by the computer's clock, which may be this late


def parse_lvm(chunks: Iterable[list[str]]) -> Table | None:
    chunks = iter(chunks)
    first = next(chunks)
    separator = first[0][len(LVM_MARK) :][:1]
    if not separator:
        separator = "," if any(line.startswith("Separator,") for line in first) else "\t"
    segments = _Segments(separator)
    cleaned = ([segments.clean(line) for line in c] for c in itertools.chain([first], chunks))
    table = parse_lines(cleaned, (separator,))
    if table:
        for column, unit in zip(table.columns[1:], segments.units, strict=False):
            if unit and not column.is_named_time:
                column.unit = column.unit or unit_of(unit) or unit[:20]
    return table


class _Segments:
    """Blanks the headers, and gives a time to the rows of a file that was saved without."""

    def __init__(self, separator: str) -> None:
        self.units: list[str] = []
        self._separator = separator
        self._header: dict[str, str] = {}
        self._named = self._in_header = False
        self._step_s: float | None = None
        self._time_s = 0.0
        self._began: tuple[float, float, float] | None = None
        """The last segment's X0, its clock time, and the time that its first row was given."""

    def clean(self, line: str) -> str:
        if not _ROW.match(line):
            return self._read_header(line)
        if self._in_header:
            self._begin_segment()
        if self._step_s and line.startswith(self._separator):
            mark = self._header.get("Decimal_Separator") or ("," if "," in line[1:] else ".")
            line = f"{self._time_s:.9f}".replace(".", "." if line[0] == "," else mark) + line
            self._time_s += self._step_s
        return line

    def _read_header(self, line: str) -> str:
        key, *values = (cell.strip() for cell in line.split(self._separator))
        if key == "X_Value" and not self._named:
            self._named = True
            return line
        if key == "Y_Unit_Label":
            self.units = self.units or values
        if key and values:
            self._header[key] = values[0]
            self._in_header |= key == "Delta_X"
        return ""

    def _begin_segment(self) -> None:
        self._in_header = False
        self._step_s = step_s = _step_s(self._header["Delta_X"])
        x0 = _number(self._header.get("X0", ""))
        clock_s = cells.clock_s(self._header.get("Time", "")) or 0
        if self._began is None:
            self._time_s = x0
        elif step_s:
            last_x0, last_clock_s, last_time_s = self._began
            by_x0 = x0 != last_x0
            elapsed_s = x0 - last_x0 if by_x0 else (clock_s - last_clock_s) % 86400
            lost_s = last_time_s + elapsed_s - self._time_s
            if lost_s > step_s / 2 + (0 if by_x0 else _CLOCK_JITTER_S):
                self._time_s += round(lost_s / step_s) * step_s
        self._began = x0, clock_s, self._time_s


def _number(text: str) -> float:
    parsed = cells.number(text.replace(",", "."), ".")
    return parsed[0] if parsed and abs(parsed[0]) < 1e12 else 0


def _step_s(text: str) -> float | None:
    """Delta_X has six decimals, so 128 Hz stands there as 0.007812. 1 means unknown."""
    step_s = _number(text)
    if not 1e-6 < step_s < 1:
        return None
    whole_s = 1 / round(1 / step_s)
    return whole_s if abs(whole_s - step_s) <= 5.01e-7 else step_s
