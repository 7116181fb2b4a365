"""Which column feeds which channel. A guess that could be wrong is refused."""

import contextlib
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wavebasin.files.columns import FileColumn, by_name, listing, pick
from wavebasin.files.readers.table import Table
from wavebasin.files.readers.units import METRES, VOLTS
from wavebasin.model.basin import Basin, Gauge, OtherChannel
from wavebasin.model.errors import InputError
from wavebasin_drivers.stream.marks import MarkColumn, WrongStep, as_counter, as_time
from wavebasin_drivers.stream.options import StreamOptions
from wavebasin_drivers.stream.table import LineFormat

RISING_S = 1.5  # water does not rise at an even pace for so long, as a time or a counter does
LOOKED_AT = 200  # lines, where the rate would give more in that time
_COUNTER_NAME = re.compile(r"#|n[or]?\.?|i|idx|index|count(er)?|samples?|seq\w*|record|scan", re.I)


@dataclass(frozen=True)
class ColumnChoice:
    indices: list[int]
    """For the gauges, the other channels and any gate, counted from 0."""
    factors: list[float]
    """For each gauge, to metres or volts."""
    marks: MarkColumn | None
    unit_assumed: bool


def choose_columns(
    basin: Basin, options: StreamOptions, form: LineFormat, lines: list[str]
) -> ColumnChoice:
    """Raises `InputError` while `lines` leave it open."""
    rate_hz = basin.acquisition.rate_hz
    table = Table([form.column(index, lines[:LOOKED_AT]) for index in range(form.width)])
    every = [
        FileColumn(Path(), table, column, place, None, column.name or f"column {place}", True)
        for place, column in enumerate(table.columns, 1)
    ]
    entries: list[Gauge | OtherChannel] = [*basin.gauges, *basin.channels]
    counter, time, gate = (
        pick(every, key) if key else None for key in (options.counter, options.time, options.gate)
    )
    found = {e.name: pick(every, e.column) for e in entries if e.column is not None}
    free = [c for c in every if c not in (counter, time, gate, *found.values())]
    for entry in entries:
        if entry.name not in found and by_name(free, entry.name):
            free.remove(found.setdefault(entry.name, pick(free, entry.name)))
    named = [g.name for g in basin.gauges if g.column is None and g.name in found]
    if named and (rest := [g.name for g in basin.gauges if g.name not in found]):
        raise InputError(
            f"gauge {named[0]} has a column of its name, but {rest[0]} has none. Set its column in"
            f" the basin file. The columns are {listing(every)}."
        )

    marks = None
    if counter:
        marks = as_counter(counter.position - 1, counter.column)
    elif time:
        marks = as_time(time.position - 1, time.column, rate_hz)
    for source in [c for c in free if c.column.is_named_time or _COUNTER_NAME.fullmatch(c.name)]:
        free.remove(source)
        marks = marks or _as_marks(source, rate_hz)

    rest = [entry.name for entry in entries if entry.name not in found]
    while rest and len(free) > len(rest) and not _may_be_signal(free[0], form, lines):
        source = free.pop(0)
        if not source.column.fault:
            unnamed = _as_marks(source, rate_hz) if len(lines) >= RISING_S * rate_hz else None
            if unnamed is None:
                raise InputError(
                    f"there are more columns than gauges, and column {source.position} does not"
                    " move as water does. Give each gauge its column in the basin file."
                )
            marks = marks or unnamed
    if len(free) < len(rest):
        raise InputError(
            f"there is no column for {rest[len(free)]}. A line reads {form.example!a:.80}."
        )
    found |= dict(zip(rest, free, strict=False))

    chosen = [found[entry.name] for entry in entries] + ([gate] if gate else [])
    for source in chosen:
        if [*chosen, counter, time].count(source) > 1:
            raise InputError(f"column {source.position} is given twice. Each needs its own.")
    units = [_unit(source, form, options) for source in chosen[: len(basin.gauges)]]
    return ColumnChoice(
        indices=[source.position - 1 for source in chosen],
        factors=[METRES.get(unit or "m", 1) for unit in units],
        marks=marks,
        unit_assumed=None in units,
    )


def _as_marks(source: FileColumn, rate_hz: float) -> MarkColumn | None:
    index, column = source.position - 1, source.column
    if not column.is_named_time:
        with contextlib.suppress(InputError):
            return as_counter(index, column)
    try:
        return as_time(index, column, rate_hz)
    except InputError as error:
        if isinstance(error, WrongStep) and column.is_named_time:
            raise
    return None


def _may_be_signal(source: FileColumn, form: LineFormat, lines: list[str]) -> bool:
    """A label, a time or a device's number never falls. A wrapping counter seldom does."""
    if source.column.fault:
        return bool(re.search(r"err|fail|ov[erf]", form.split(lines[0])[source.position - 1], re.I))
    steps = np.diff(form.column(source.position - 1, lines).values)
    return bool((steps < 0).sum() * 10 > (steps > 0).sum())


def _unit(source: FileColumn, form: LineFormat, options: StreamOptions) -> str | None:
    if options.unit:
        return options.unit
    stated = {source.column.unit} - {None, "-"} or form.header.loose_units
    if len(stated) > 1 or not stated <= METRES.keys():
        cure = 'Set unit = "V"' if stated <= VOLTS.keys() else "Check the column, or set unit"
        raise InputError(
            f"column {source.position} is in {' or '.join(sorted(map(str, stated)))}. {cure} in"
            " [acquisition.stream]."
        )
    return next(iter(stated), None)
