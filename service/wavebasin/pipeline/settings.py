"""The basin file with the command line's settings in place of its own."""

import contextlib
from pathlib import Path

from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.store.set_up import basin_in_force


def overridden(
    basin: Basin,
    host: str | None = None,
    port: int | None = None,
    data_dir: Path | None = None,
    base_port: int | None = None,
) -> Basin:
    """A `data_dir` given here counts from the working directory, not from the basin file."""
    folder = str(data_dir.absolute()) if data_dir else None
    tables = {}
    for name, given in (
        ("server", {"host": host, "port": port}),
        ("recording", {"data_dir": folder}),
        ("bus", {"base_port": base_port}),
    ):
        table = getattr(basin, name)
        changes = {key: value for key, value in given.items() if value is not None}
        tables[name] = parse(type(table), table.model_dump() | changes, "the command line")
    return basin.model_copy(update=tables)


def as_it_stands(basin: Basin) -> Basin:
    """`basin` with the operators' changes of the set-up, if the catalog can be read from here."""
    with contextlib.suppress(InputError):
        return basin_in_force(data_dir_of(basin), basin)
    return basin


def data_dir_of(basin: Basin) -> Path:
    return basin.resolve(basin.recording.data_dir)
