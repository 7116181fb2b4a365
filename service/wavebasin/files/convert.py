"""A column's unit, and its values in metres."""

from dataclasses import replace

import numpy as np

from wavebasin.files.choose import Role
from wavebasin.files.columns import FileColumn
from wavebasin.files.plausible import placeholders_to_nan
from wavebasin.files.read_options import ReadOptions
from wavebasin.files.readers.table import finite
from wavebasin.files.readers.units import COUNTS, METRES, RAW, VOLTS
from wavebasin.model.basin import Gauge, OtherChannel
from wavebasin.model.errors import InputError
from wavebasin.model.frame import Scale
from wavebasin.model.record import Channel
from wavebasin.waves.types import Floats


def gauge_unit(source: FileColumn, role: Role, options: ReadOptions) -> str:
    if unit := known_unit(source, options):
        return unit
    # Whole numbers are no metres.
    return COUNTS if is_whole(source) and scale_of(source, role, COUNTS) else "m"


def known_unit(source: FileColumn, options: ReadOptions) -> str | None:
    """The column's unit as the user or the file gives it. None if neither does."""
    if source.table.manifest and options.unit not in (None, "m"):
        raise InputError(f"an export is always in metres. Leave out {options.words.unit}.")
    stated = source.column.unit if source.column.unit != "-" else None
    if unit := options.unit or stated:
        return unit
    replay = (options.basin.acquisition.model_extra or {}).get("replay") if options.basin else None
    if replay and not source.table.units and str(replay.get("unit")) in (*METRES, *RAW):
        return str(replay["unit"])  # the basin file says how this laboratory saves its records
    # A unit on one gauge's heading alone is likely meant for its neighbours too, but not surely.
    beside = {c.unit for c in source.table.columns if c.unit in METRES and not c.aside}
    units = source.table.units or ({"m", *beside} if beside else set())
    if len(units) > 1:
        raise InputError(
            f"the unit of column {source.name!r} is unclear: the file mentions"
            f" {' and '.join(sorted(str(u) for u in source.table.units or beside))}."
            f" Give {options.words.unit}."
        )
    return next(iter(units), None)


def is_whole(source: FileColumn) -> bool:
    values = finite(source.column.values)
    return bool(values.any() and np.array_equal(values, np.rint(values)))


def scale_of(source: FileColumn, role: Role, unit: str) -> Scale | None:
    """From volts or counts to metres: by the basin file, else by the file's own gain."""
    raw = "V" if unit in VOLTS else unit
    if isinstance(role, Gauge) and raw == "V" and role.gain_m_per_v:
        return Scale(gain=role.gain_m_per_v, offset=role.offset_v)
    if isinstance(role, Gauge) and raw == COUNTS and role.gain_m_per_count:
        return Scale(gain=role.gain_m_per_count, offset=role.offset_counts)
    if raw in RAW and (stated := source.column.gain) and stated.per in (raw, None):
        return Scale(gain=stated.metres)
    return None


def convert(values: Floats, source: FileColumn, role: Role, options: ReadOptions) -> Channel:
    """Turn a copy of the source's values into the channel that is returned, in place."""
    column, manifest = source.column, source.table.manifest
    name = role.name if role else source.name
    known = manifest.channels[source.position - 1] if manifest else Channel(name)
    placeholders_to_nan(values)
    if isinstance(role, OtherChannel):
        return replace(known, name=name, unit=column.unit or role.unit)
    unit = gauge_unit(source, role, options)
    if unit in METRES:
        values *= METRES[unit]
        return replace(known, name=name, unit="m")
    if scale := scale_of(source, role, unit):
        values *= VOLTS.get(unit, 1)
        values -= scale.offset
        values *= scale.gain
        return Channel(name)
    key = "gain_m_per_v" if unit in VOLTS else "gain_m_per_count" if unit == COUNTS else None
    cure = f"{key} in a basin file" if key else f"other {options.words.columns}"
    otherwise = "" if options.unit else f", or {options.words.unit} if the heading is wrong"
    raise InputError(
        f"column {source.name!r} is in {unit}, which is not a length. Give {cure}{otherwise}."
    )
