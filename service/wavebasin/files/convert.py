"""A column's unit, and its values in metres."""

from dataclasses import replace

from wavebasin.files.choose import Role
from wavebasin.files.columns import FileColumn
from wavebasin.files.plausible import placeholders_to_nan
from wavebasin.files.read_options import ReadOptions
from wavebasin.files.readers.units import METRES, VOLTS
from wavebasin.model.basin import OtherChannel
from wavebasin.model.errors import InputError
from wavebasin.model.record import Channel
from wavebasin.waves.types import Floats


def gauge_unit(source: FileColumn, options: ReadOptions) -> str:
    if source.table.manifest and options.unit not in (None, "m"):
        raise InputError(f"an export is always in metres. Leave out {options.words.unit}.")
    stated = source.column.unit if source.column.unit != "-" else None
    if unit := options.unit or stated:
        return unit
    replay = (options.basin.acquisition.model_extra or {}).get("replay") if options.basin else None
    if replay and not source.table.units and str(replay.get("unit")) in METRES:
        return str(replay["unit"])  # the basin file says how this laboratory saves its records
    # A unit on one gauge's heading alone is likely meant for its neighbours too, but not surely.
    beside = {column.unit for column in source.table.columns if column.unit in METRES}
    units = source.table.units or ({"m", *beside} if beside else {"m"})
    if len(units) > 1:
        raise InputError(
            f"the unit of column {source.name!r} is unclear: the file mentions"
            f" {' and '.join(sorted(str(u) for u in source.table.units or beside))}."
            f" Give {options.words.unit}."
        )
    return str(next(iter(units)))


def convert(values: Floats, source: FileColumn, role: Role, options: ReadOptions) -> Channel:
    """Turn a copy of the source's values into the channel that is returned, in place."""
    column, manifest = source.column, source.table.manifest
    name = role.name if role else source.name
    known = manifest.channels[source.position - 1] if manifest else Channel(name)
    placeholders_to_nan(values)
    if isinstance(role, OtherChannel):
        return replace(known, name=name, unit=column.unit or role.unit)
    unit = gauge_unit(source, options)
    if unit in METRES:
        values *= METRES[unit]
        return replace(known, name=name, unit="m")
    if unit in VOLTS and role and role.gain_m_per_v:
        values *= VOLTS[unit]
        values -= role.offset_v
        values *= role.gain_m_per_v
        return Channel(name)
    cure = "gain_m_per_v in a basin file" if unit in VOLTS else f"other {options.words.columns}"
    raise InputError(
        f"column {source.name!r} is in {unit}, which is not a length. Give {cure},"
        f" or {options.words.unit} if the heading is wrong."
    )
