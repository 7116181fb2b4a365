"""What numerical flumes write in ways of their own.

The rest is general: SWASH's tables of several points are long tables, and DualSPHysics and
waves2Foam state their positions in rows above the samples, or in a column beside the elevation.
"""

import re

import numpy as np

from wavebasin.files.readers.table import Column, Table, finite
from wavebasin.model.errors import InputError

_NUMBER = r"([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)"
_FOAM_POINT = re.compile(rf"#\s*(Location|Probe) (\d+)\s*:?\s*\(\s*{_NUMBER}\s+{_NUMBER}\s")
_FOAM_FIELD = re.compile(r"p|p_rgh|U|alpha[.\w]*")
_REEF3D_POINT = re.compile(rf"\s*\d+[\s,;]+{_NUMBER}[\s,;]+{_NUMBER}[\s,;]*")
_FUNWAVE_NAME = re.compile(r"sta_\d{4,5}(?:\.\w+)?")
_SWASH_DRY = -99


def as_solver_wrote(table: Table, file_name: str) -> Table:
    """With its columns' meanings, units and positions. Any other table is given back as it is."""
    if _FUNWAVE_NAME.fullmatch(file_name) and not any(column.name for column in table.columns):
        return _funwave(table)
    for recognise in _openfoam, _reef3d, _swash:
        recognise(table, file_name)
    return table


def _openfoam(table: Table, file_name: str) -> None:
    """`interfaceHeight` gives two heights for each location: above the bed, and above the point."""
    points = [found for note in table.notes if (found := _FOAM_POINT.match(note))]
    if not points:
        return
    if _FOAM_FIELD.fullmatch(file_name) or any("Interface position" in n for n in table.notes):
        raise InputError(
            "this OpenFOAM file holds no table of surface elevations."
            " Give the height.dat that the interfaceHeight function writes."
        )
    time, *values = _filled(table)
    if len(values) == 2 * len(points) and points[0][1] == "Location":
        for above_bed, point in zip(values[::2], points, strict=True):
            above_bed.name, above_bed.aside = f"hB {point[2]}", True
        values = values[1::2]
    if len(values) == len(points):
        time.name, time.unit = "Time", "s"
        for column, point in zip(values, points, strict=True):
            column.name = f"{point[1]} {point[2]}"
            column.unit = "m" if point[1] == "Location" else None
            column.x_m, column.y_m = float(point[3]), float(point[4])


def _reef3d(table: Table, _: str) -> None:
    """A numbered list of x and y stands above the columns P1, P2 and so on."""
    if not any(note.lstrip('"').startswith("number of gauges:") for note in table.notes):
        return
    points = [found for note in table.notes if (found := _REEF3D_POINT.fullmatch(note))]
    if len(gauges := _filled(table)[1:]) == len(points):
        for column, point in zip(gauges, points, strict=True):
            column.unit, column.x_m, column.y_m = "m", float(point[1]), float(point[2])


def _swash(table: Table, _: str) -> None:
    by_name = {column.name.casefold(): column for column in table.columns}
    if not (level := by_name.get("watlev")):
        return
    level.values[level.values == _SWASH_DRY] = np.nan
    if (time := by_name.get("time")) and time.unit != "s" and "SWASH" in "".join(table.notes):
        hours, minutes = time.values // 10_000, time.values // 100 % 100  # written as hhmmss.sss
        time.values, time.unit = (hours * 3600 + minutes * 60 + time.values % 100).round(6), "s"


def _funwave(table: Table) -> Table:
    """A station holds the time, the elevation, u and v.

    They are written a whole buffer at a time. The step at which a buffer is full is lost, and the
    unused end of the last one is written as zeros.
    """
    if len(table.columns) < 4:
        return table
    for column, name, unit in zip(
        table.columns, ("time", "eta", "u", "v"), ("s", "m", "m/s", "m/s"), strict=False
    ):
        column.name, column.unit = name, unit
    for column in table.columns[4:]:
        column.aside = True
    time, *others = (column.values for column in table.columns)
    unused = (time == time[-1]) & ~np.any(others, axis=0)
    table = table.take(np.arange(np.flatnonzero(~unused).max(initial=len(time) // 10) + 1))
    table.loses_steps = True
    return table


def _filled(table: Table) -> list[Column]:
    """Without the empty column after a last separator."""
    last = table.columns[-1]
    return table.columns if last.name or finite(last.values).size else table.columns[:-1] or [last]
