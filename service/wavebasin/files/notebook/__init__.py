"""To and from pandas, xarray and pyplot, for those who finish their work in a notebook.

The tables and their names are those of the exports. pandas and xarray are optional.
"""

import importlib
from typing import Any


def optional(name: str) -> Any:
    """The library of that name, or an error that says how to get it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(
            f"This needs {name}, which is not installed with wavebasin. Run: pip install {name}"
        ) from error
