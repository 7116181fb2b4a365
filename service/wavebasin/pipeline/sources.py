"""Finding the driver that a basin file names."""

from importlib.metadata import entry_points

from wavebasin.model.base import nearest
from wavebasin.model.basin import Basin
from wavebasin.model.driver import Driver
from wavebasin.model.errors import InputError


def load_driver(basin: Basin) -> Driver:
    """The driver, with its options checked and no device touched."""
    installed = {entry.name: entry for entry in entry_points(group="wavebasin.drivers")}
    name = basin.acquisition.driver
    if name not in installed:
        raise InputError(f"acquisition.driver: {name} is not installed. {nearest(name, installed)}")
    for table in basin.acquisition.model_extra or {}:
        if table not in installed and name not in (basin.acquisition.model_extra or {}):
            # Most likely the chosen driver's table, misspelt; its options would be lost.
            raise InputError(f"acquisition: unknown key {table}. {nearest(table, installed)}")
    try:
        driver: Driver = installed[name].load()(basin)
    except ImportError as error:
        raise InputError(f"the {name} driver cannot be loaded: {error}") from None
    return driver
