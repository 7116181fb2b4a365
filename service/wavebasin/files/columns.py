"""Which column is the time, and which are the gauges."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wavebasin.files.manifest import Manifest
from wavebasin.files.readers.table import Column, Table, finite
from wavebasin.files.readers.units import COUNTS, METRES, VOLTS
from wavebasin.model.errors import InputError

MAX_LISTED = 16  # columns in a message, which has to stay readable


@dataclass(eq=False)
class FileColumn:
    """A column in its place."""

    path: Path
    table: Table
    column: Column
    position: int
    """From 1, counted through all the tables of its file."""
    time: Column | None
    name: str
    likely: bool
    """Whether it is taken for a gauge when no columns are named."""


def find_sources(files: Sequence[tuple[Path, list[Table]]]) -> list[FileColumn]:
    sources: list[FileColumn] = []
    for path, tables in files:
        before = len(sources)
        for table in tables:
            sources += _sources(path, table, len(sources) - before)
    _name_apart(sources, per_file=len(files) > 1)
    return sources


def paths_of(sources: Sequence[FileColumn]) -> list[Path]:
    return list(dict.fromkeys(source.path for source in sources))


def manifest_of(sources: Sequence[FileColumn]) -> Manifest | None:
    """What one of our own exports says of itself."""
    return sources[0].table.manifest if len(paths_of(sources)) == 1 else None


def _sources(path: Path, table: Table, before: int) -> list[FileColumn]:
    axes = [] if table.manifest else [column for column in table.columns if _rises(column)]
    # A file that states its own rate needs no time column, and a ramp in it is not one.
    named = [column for column in axes if column.is_named_time]
    fitting = [c for c in axes if c in named or _steps_at(c, table.rate_hz)]
    time = max(fitting, key=_likeness_to_time, default=None)
    first = table.columns.index(time) if time and not table.index_columns else -1
    if all(column in axes or not _has_numbers(column) for column in table.columns[first + 1 :]):
        first = -1
    sources, gauges_seen = [], False
    for index, column in enumerate(table.columns):
        if gauges_seen and column in named and index < len(table.columns) - 1 - table.index_columns:
            time = column  # each channel may have times of its own
        likely = index > first and column not in axes and _may_be_gauge(column)
        gauges_seen |= likely
        position = before + index + 1
        sources.append(FileColumn(path, table, column, position, time, column.name[:80], likely))
    return sources


def _rises(column: Column) -> bool:
    """Times and row numbers rise; water goes up and down."""
    values = finite(column.values)
    rises, falls = int((values[1:] > values[:-1]).sum()), int((values[1:] < values[:-1]).sum())
    if column.is_named_time and falls > 10 * rises:
        return True  # the wrong way round, which is for the timebase to refuse
    return rises >= 3 and rises > 10 * falls and (column.is_named_time or column.unit not in METRES)


def _steps_at(column: Column, rate_hz: float | None) -> bool:
    return not rate_hz or bool(abs(np.median(np.diff(finite(column.values))) * rate_hz - 1) < 0.2)


def _likeness_to_time(column: Column) -> tuple[bool, bool, bool]:
    whole = bool(np.all(np.nan_to_num(column.values[:1000]) % 1 == 0))
    return column.is_named_time, not whole, not column.clock


def _has_numbers(column: Column) -> bool:
    return bool(np.isfinite(column.values).any())


def _may_be_gauge(column: Column) -> bool:
    if column.clock or column.aside or column.unit not in (None, "-", COUNTS, *METRES, *VOLTS):
        return False
    return _has_numbers(column) or bool(column.name and not column.fault)


def _name_apart(sources: list[FileColumn], per_file: bool) -> None:
    """Give every column a name of its own, by its file, its table or its position."""
    counts = Counter(source.name for source in sources)
    for source in sources:
        if per_file and source.likely and (not source.name or counts[source.name] > 1):
            source.name = source.path.stem[:80]
        elif source.name and counts[source.name] > 1 and source.table.name:
            source.name = f"{source.table.name[:15]}/{source.name}"
    counts = Counter(source.name for source in sources)
    for number, source in enumerate(sources, 1):
        if not source.name:
            source.name = f"column {source.position}"
        elif counts[source.name] > 1:
            source.name = f"{source.name} ({number})"


def likely_gauges(sources: Sequence[FileColumn], count: int | None) -> list[FileColumn]:
    """The columns after the time column. Raw and empty ones count only if they are needed."""
    likely = [source for source in sources if source.likely]
    filled = [source for source in likely if _has_numbers(source.column)]
    lengths = [source for source in filled if source.column.unit not in (COUNTS, *VOLTS)]
    for choice in (lengths, filled, likely):
        if len(choice) == count:
            return choice
    return lengths or filled


def by_name(sources: Sequence[FileColumn], name: str) -> list[FileColumn]:
    """The columns of that name; failing that, those that differ in case and punctuation only."""
    for key in (str, _loose):
        for own in (True, False):
            names = ([s.name] if own else [s.column.name, s.column.label] for s in sources)
            found = [s for s, n in zip(sources, names, strict=True) if key(name) in map(key, n)]
            if key(name) and found:
                return found
    return []


def _loose(name: str) -> str:
    # Marks between digits stay: WG1.1 is not WG11.
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", folded)


def pick(sources: Sequence[FileColumn], wanted: int | str) -> FileColumn:
    """The column with that name or position."""
    if isinstance(wanted, int):
        found = [source for source in sources if source.position == wanted]
    else:
        found = by_name(sources, wanted)
    if not found:
        raise InputError(f"there is no column {wanted}. The columns are {listing(sources)}.")
    if len(found) > 1:
        raise InputError(f"{wanted} could be any of {listing(found)}. Give its position.")
    if found[0].column is found[0].time:
        raise InputError(
            f"column {wanted} is the time or a row number, not a gauge. Positions count from 1,"
            f" and the columns are {listing(sources)}."
        )
    return found[0]


def listing(sources: Sequence[FileColumn]) -> str:
    shown = [
        str(s.position) if s.name == f"column {s.position}" else f"{s.position} {s.name!r}"
        for s in sources[:MAX_LISTED]
    ]
    return ", ".join(shown) + (", ..." if len(sources) > MAX_LISTED else "")
