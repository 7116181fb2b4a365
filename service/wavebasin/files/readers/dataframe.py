"""A pandas DataFrame as a table, so that its times, names and units are found as in a file."""

import sys
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from wavebasin.files.readers.cells import clock_or_nan
from wavebasin.files.readers.table import MIN_ROWS, Column, Table, check_size, text_column
from wavebasin.files.readers.units import split_label, unit_of
from wavebasin.model.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


def is_dataframe(thing: object) -> TypeGuard["DataFrame"]:
    pandas = sys.modules.get("pandas")  # whoever has a DataFrame has imported it
    return pandas is not None and isinstance(thing, pandas.DataFrame)


def table_of(frame: Any, from_zero: bool) -> Table:
    """An index of times becomes a column. With `from_zero` they count from the first row."""
    if len(frame) < MIN_ROWS or not frame.size:
        raise InputError(
            f"DataFrame: it has {len(frame)} rows and {frame.shape[1]} columns."
            " It needs one row for each sample and one column for each gauge."
        )
    check_size(frame.size, frame.shape[1])
    units = frame.attrs.get("units")
    units = units if isinstance(units, dict) else {}
    columns = [_column(label, values, units.get(label)) for label, values in frame.items()]
    index = frame.index
    levels = [_column(n, index.get_level_values(at), None) for at, n in enumerate(index.names)]
    if index.nlevels == 1 and not levels[0].is_named_time:
        # Row numbers are kept only where they show that rows were dropped.
        steps, counted = np.diff(levels[0].values), index.dtype.kind in "iu"
        if any(column.is_named_time for column in columns) or not (steps > 0).all():
            levels = []
        elif counted:
            levels = [] if len(set(steps)) == 1 else levels
            from_zero = True
        else:
            levels[0].name = "time"
    for level in levels:
        if from_zero and (index.nlevels == 1 or level.is_named_time):
            level.values = level.values - level.values[0]
    return Table([*columns, *levels], index_columns=len(levels))


def _column(label: Any, series: Any, unit: object) -> Column:
    parts = label if isinstance(label, tuple) else [label]
    # pandas numbers the columns that have no names.
    heading = " ".join(part for part in parts if isinstance(part, str))
    name, named_unit = split_label(heading)
    if series.dtype.kind == "M":
        elapsed = (series - series.min()).to_numpy()
        return Column(elapsed / np.timedelta64(1, "s"), name, None, heading, clock=True)
    if series.dtype.kind == "m":
        return Column(series.to_numpy() / np.timedelta64(1, "s"), name, "s", heading)
    try:
        values = np.array(series.to_numpy(dtype=float, na_value=np.nan))
    except (TypeError, ValueError):
        if not np.isnan(clock_or_nan(str(series.to_numpy()[0]))):  # dates that were not parsed
            seconds = np.array([clock_or_nan(str(cell)) for cell in series])
            return Column(seconds, name, None, heading, clock=True)
        return text_column(map(str, series), name, heading)
    stated = (unit_of(unit) or unit) if isinstance(unit, str) else None
    return Column(values, name, named_unit or stated, heading)
