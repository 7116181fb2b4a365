"""`wavebasin sample`: a small record to try `analyze` on. `docs/make/sample.py` made it."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from wavebasin.model.errors import InputError


def sample(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("sample.csv"),
) -> None:
    """Write a small computed record of an irregular sea, whose true K_r is 0.25."""
    record = files(__package__).joinpath("sample.csv").read_bytes()
    try:
        if not file.exists():
            file.write_bytes(record)
        elif file.read_bytes() != record:
            raise InputError(f"{file} exists already. Give another name.")
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}.") from None
    name = f'"{file}"' if " " in str(file) else file
    typer.echo(f"Wrote {file}. Analyse it with:")
    typer.echo(f"  wavebasin analyze {name} --depth 0.6 --x 8,8.2,8.55,9.1")
