"""HDF5, and with it NetCDF-4 and MAT 7.3."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from wavebasin.files.readers.table import Table
from wavebasin.files.readers.variables import Variables, as_text

_ATTRIBUTES = ("units", "unit", "_FillValue", "missing_value", "scale_factor", "add_offset")


def read(path: Path) -> list[Table]:
    variables = Variables()
    with h5py.File(path, "r") as file:
        for name in file.attrs:
            if not name.startswith("_"):
                _add(variables, name, np.asarray(file.attrs[name]), {})
        file.visititems(lambda name, item: _visit(variables, name, item))
    return variables.tables()


def _visit(variables: Variables, name: str, item: Any) -> None:
    if not isinstance(item, h5py.Dataset) or name.startswith("#") or not item.size:
        return
    if item.external or item.is_virtual:  # an upload must not reach into other files
        return
    if "not a netCDF variable" in as_text(item.attrs.get("NAME", "")):  # a bare dimension
        return
    variables.reserve(item.size)
    values = np.asarray(item[()])
    if as_text(item.attrs.get("MATLAB_class", "")) == "char":
        variables.add_text(name, ("".join(map(chr, row)) for row in np.atleast_2d(values.T)))
    elif not h5py.check_ref_dtype(item.dtype):
        attributes = {key: item.attrs[key] for key in _ATTRIBUTES if key in item.attrs}
        _add(variables, name, values, attributes)


def _add(variables: Variables, name: str, values: Any, attributes: dict[str, Any]) -> None:
    if values.dtype.names:
        for key in values.dtype.names:
            variables.add(f"{name}/{key}", values[key], {})
    elif values.dtype.kind in "OSU":
        variables.add_text(name, values.flat)
    else:
        variables.add(name, values, attributes)
