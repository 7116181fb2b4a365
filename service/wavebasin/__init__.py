"""Real-time acquisition and reflection monitoring for wave basins.

The names in `__all__` are public, and keep working. All else is internal.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wavebasin.client import Client, ServiceError
    from wavebasin.model.basin import Basin
    from wavebasin.model.driver import (
        Block,
        Driver,
        DriverError,
        EndOfStream,
        SourceChannel,
        Steering,
        StreamInfo,
    )
    from wavebasin.model.errors import InputError
    from wavebasin.model.result import Result
    from wavebasin.offline.samples import analyze
    from wavebasin.store.stored_run import open_run

__all__ = [
    "Basin",
    "Block",
    "Client",
    "Driver",
    "DriverError",
    "EndOfStream",
    "InputError",
    "Result",
    "ServiceError",
    "SourceChannel",
    "Steering",
    "StreamInfo",
    "analyze",
    "open_run",
]
_HOMES = {
    "Basin": "model.basin",
    "Client": "client",
    "InputError": "model.errors",
    "Result": "model.result",
    "ServiceError": "client",
    "analyze": "offline.samples",
    "open_run": "store.stored_run",
}


def __getattr__(name: str) -> object:
    """Imports on first use, so that commands start fast."""
    if name not in __all__:
        raise AttributeError(f"module 'wavebasin' has no attribute {name!r}")
    return getattr(importlib.import_module(f"wavebasin.{_HOMES.get(name, 'model.driver')}"), name)
