"""What every reader gives."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from wavebasin.files.manifest import Manifest
from wavebasin.files.readers.units import SECONDS
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_FILE_COLUMNS, MAX_FILE_VALUES
from wavebasin.waves.types import Floats

Ints = NDArray[np.int64]
MIN_ROWS = 8  # fewer rows of numbers are more likely settings than samples
_TIME_NAME = re.compile(
    r"^(?:t|s|secs?|seconds?|x_value(?:_\d+)?)$|time|temps|zeit|tiempo|tempo|tijd|^tid|czas|elapsed"
    r"|\u0432\u0440\u0435\u043c\u044f|\u6642\u9593|\u65f6\u95f4|\uc2dc\uac04",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class StatedGain:
    metres: float
    per: str | None
    """Volts or counts. None where the file does not say."""


@dataclass(eq=False)
class Column:
    values: Floats
    """NaN where a cell is empty or is not a number."""
    name: str = ""
    unit: str | None = None
    label: str = ""
    """The heading as it was written, with its unit."""
    clock: bool = False
    """The values are clock times in seconds, so only their differences mean anything."""
    fault: str | None = None
    """The first cell that could not be read. It matters only if the column is used."""
    texts: list[str] = field(default_factory=list)
    """Of a column of names: the different ones, in the order in which they first come."""
    codes: Ints | None = None
    """Each row's place in `texts`, or -1."""
    aside: bool = False
    """It is known not to be a gauge, as the velocity beside an elevation is."""
    x_m: float | None = None
    y_m: float | None = None
    gain: StatedGain | None = None
    """These three are as the file states them."""

    @property
    def is_named_time(self) -> bool:
        return self.clock or self.unit in SECONDS or bool(_TIME_NAME.search(self.name))


@dataclass(eq=False)
class Table:
    """Equally long columns: a text file, a sheet, or the channels of a group."""

    columns: list[Column]
    name: str = ""
    rate_hz: float | None = None
    start_s: float = 0
    """The timing, where the format states it apart from the columns."""
    notes: list[str] = field(default_factory=list)
    """The text above the header."""
    units: set[str] = field(default_factory=set)
    """Units of length that are stated for no column in particular."""
    lines: Ints | None = None
    manifest: Manifest | None = None
    index_columns: int = 0
    """How many columns at the end are a DataFrame's index."""
    has_settings: bool = False
    """A logger's rows of settings stand between the names and the samples."""
    loses_steps: bool = False
    """Its writer is known to drop single rows, which are then no gaps."""

    @property
    def row_count(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def take(self, rows: Ints) -> "Table":
        """A copy with these rows only."""
        columns = [
            replace(c, values=c.values[rows], codes=None if c.codes is None else c.codes[rows])
            for c in self.columns
        ]
        return replace(
            self, columns=columns, lines=None if self.lines is None else self.lines[rows]
        )

    def place(self, row: int) -> str:
        return f"sample {row + 1}" if self.lines is None else f"line {self.lines[row]}"


def text_column(cells: Iterable[str], name: str, label: str) -> Column:
    places: dict[str, int] = {}
    codes = np.array([places.setdefault(cell, len(places)) for cell in cells], dtype=np.int64)
    nothing = np.full(len(codes), np.nan)
    return Column(nothing, name, None, label, fault="it holds text", texts=[*places], codes=codes)


def check_size(values: float, columns: int = 0) -> None:
    """Refuse a file before it expands beyond what memory is sure to hold."""
    if columns > MAX_FILE_COLUMNS:
        raise InputError(
            f"{columns} columns are more than the limit of {MAX_FILE_COLUMNS}."
            " Save one row for each sample and one column for each gauge."
        )
    if values > MAX_FILE_VALUES:
        raise InputError(
            f"it holds more than the limit of {MAX_FILE_VALUES:,} values. Split the file."
        )


def finite(values: Floats) -> Floats:
    """The finite values. If all are finite, no copy is made."""
    kept = np.isfinite(values)
    return values if kept.all() else values[kept]


def time_first(columns: list[Column]) -> list[Column]:
    """For the formats whose variables stand in no meaningful order."""
    return sorted(columns, key=lambda column: not column.is_named_time)


def own_table(manifest_text: str | bytes, rows: Sequence[Floats]) -> Table | None:
    """The samples of one of our exports. None if it was cut, rearranged or damaged since."""
    try:
        manifest = Manifest.model_validate_json(manifest_text)
    except ValueError:
        return None
    if [len(row) for row in rows] != [manifest.sample_count] * len(manifest.channels):
        return None
    columns = [
        Column(np.asarray(row, dtype=float), channel.name, channel.unit)
        for channel, row in zip(manifest.channels, rows, strict=True)
    ]
    return Table(columns, rate_hz=manifest.rate_hz, start_s=manifest.start_s, manifest=manifest)
