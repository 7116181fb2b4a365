"""MAT files up to version 7. Version 7.3 is HDF5."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatlabOpaque

from wavebasin.files.readers.table import Table
from wavebasin.files.readers.variables import Variables
from wavebasin.model.errors import InputError


def read(path: Path) -> list[Table]:
    variables = Variables()
    contents = loadmat(path, appendmat=False)
    for name, value in contents.items():
        if not name.startswith("__"):
            _add(variables, name, value)
    tables = variables.tables()
    if not tables and any(isinstance(value, MatlabOpaque) for value in contents.values()):
        raise InputError(
            "it holds a MATLAB object, such as a table or a timetable, which only MATLAB reads."
            " Save the samples as a plain matrix."
        )
    return tables


def _add(variables: Variables, name: str, value: Any) -> None:
    if type(value) is not np.ndarray:  # an object, a function or a sparse matrix
        return
    if value.dtype.names:
        for number, struct in enumerate(value.flat, 1):
            for key in value.dtype.names:
                _add(variables, f"{name}{f'_{number}' * (value.size > 1)}/{key}", struct[key])
    elif value.dtype.kind == "U":
        variables.add_text(name, value.flat)
    elif value.dtype.kind != "O":
        variables.reserve(value.size)
        variables.add(name, value, {})
    elif all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in value.flat):
        variables.add_text(name, value.flat)
    else:
        for number, cell in enumerate(value.flat, 1):
            _add(variables, f"{name}_{number}", cell)
