"""The set-up in force, which the catalog keeps beside the basin file."""

from pathlib import Path

from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.set_up import SetUp, SetUpEdits, checked, differences
from wavebasin.store.catalog import Catalog, stored_setting


def _key(basin: Basin) -> str:
    """Each driver has its own set-up, so that practice on the simulator moves no real gauge."""
    return f"set-up/{basin.acquisition.driver}"


def keep_set_up(catalog: Catalog, in_file: Basin, in_force: Basin) -> None:
    edits = SetUpEdits(edited=SetUp.of(in_force), basin_file=SetUp.of(in_file))
    catalog.put_setting(_key(in_file), edits)


def take_up_set_up(catalog: Catalog, in_file: Basin) -> tuple[Basin, str | None]:
    """The basin in force at a start, and in words what the basin file has changed in it."""
    edits = catalog.setting(_key(in_file), SetUpEdits)
    basin, clash = _merged(edits, in_file)
    keep_set_up(catalog, in_file, basin)
    if changes := edits and differences(edits.edited, SetUp.of(basin)):
        return basin, f"The basin file changed the set-up: {changes}.{clash}"
    return basin, None


def basin_in_force(data_dir: Path, in_file: Basin) -> Basin:
    """Read the basin with its set-up in force, from a process other than the server."""
    return _merged(stored_setting(data_dir, _key(in_file), SetUpEdits), in_file)[0]


def _merged(edits: SetUpEdits | None, in_file: Basin) -> tuple[Basin, str]:
    try:
        return checked(edits.over(in_file)) if edits else in_file, ""
    except InputError as error:
        return in_file, f" The earlier changes do not fit it, and were dropped ({error})"
