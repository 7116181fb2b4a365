"""Results and runs as Datasets. They are the NetCDF export, so that the two cannot differ."""

import io
from typing import TYPE_CHECKING

from wavebasin.files.export import netcdf
from wavebasin.files.notebook import optional
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier

if TYPE_CHECKING:
    from xarray import Dataset


def run_dataset(dossier: Dossier) -> "Dataset":
    optional("xarray")  # before a long run is read in vain
    netcdf.write(dossier, file := io.BytesIO())
    return _opened(file)


def result_dataset(result: Result) -> "Dataset":
    """The values are scalars, and a spectrum lies along `spectrum_frequency_hz`."""
    netcdf.write_results([result], file := io.BytesIO())
    dataset = _opened(file).squeeze("result")
    if "spectrum" in dataset.dims:
        dataset = dataset.drop_vars("spectrum_array").swap_dims(spectrum="spectrum_frequency_hz")
    return dataset


def _opened(file: io.BytesIO) -> "Dataset":
    # Times stay in seconds, as `t_start_s` and `t_end_s` are.
    with optional("xarray").open_dataset(file, engine="h5netcdf", decode_times=False) as dataset:
        return dataset.load()
