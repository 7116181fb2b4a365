"""NetCDF-3. NetCDF-4 is HDF5."""

from pathlib import Path

from scipy.io import netcdf_file

from wavebasin.files.readers.table import Table
from wavebasin.files.readers.variables import Variables


def read(path: Path) -> list[Table]:
    variables = Variables()
    with netcdf_file(path, mmap=False) as file:
        for name, variable in file.variables.items():
            variables.reserve(variable.data.size)
            variables.add(name, variable.data, vars(variable))
    return variables.tables()
