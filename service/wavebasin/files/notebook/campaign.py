"""A campaign's table in a notebook."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from wavebasin.files.notebook import optional
from wavebasin.files.notebook.frames import dataframe
from wavebasin.files.summary.sheet import unit_of_field

if TYPE_CHECKING:
    from pandas import DataFrame
    from xarray import Dataset


@dataclass(frozen=True)
class CampaignTable:
    columns: dict[str, list[Any]]
    """As in the CSV file. An unknown number is None."""

    def to_dataframe(self) -> "DataFrame":
        """A row for each test."""
        return dataframe(self._arrays())

    def to_dataset(self) -> "Dataset":
        """Along `test`, which holds the tests' names. Each variable has its unit."""
        variables = {
            name: ("test", values, {"units": unit} if (unit := unit_of_field(name)) else {})
            for name, values in self._arrays().items()
            if name != "name"
        }
        return optional("xarray").Dataset(variables, {"test": self.columns["name"]})

    def _arrays(self) -> dict[str, Any]:
        return {
            name: np.array(values, dtype=str if isinstance(values[0], str) else float)
            for name, values in self.columns.items()
        }
