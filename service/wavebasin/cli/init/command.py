"""`wavebasin init`: a basin file to start from."""

import json
import tomllib
from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from wavebasin.cli.flags import numbers
from wavebasin.cli.init.inputs import device_inputs, usual_inputs
from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.driver import DriverError
from wavebasin.model.errors import InputError

# Unevenly spaced, so that no one wavelength defeats every pair.
EXAMPLE_X_M = (6.0, 6.17, 6.45, 6.95, 7.6)
EXAMPLE_DEPTH_M, EXAMPLE_LENGTH_M = 1.2, 14.0


class DriverName(StrEnum):
    sim = "sim"
    ni = "ni"
    replay = "replay"
    stream = "stream"


def init(
    file: Annotated[
        Path | None,
        typer.Argument(help="The file to write, or - to print the text. Default: basin.toml."),
    ] = None,
    config: Annotated[Path | None, typer.Option(help="The same as FILE.")] = None,
    driver: Annotated[
        DriverName, typer.Option(help="Where the samples come from.")
    ] = DriverName.sim,
    depth: Annotated[float | None, typer.Option(help="Still-water depth in m.")] = None,
    length: Annotated[
        float | None, typer.Option(help="Distance from the wavemaker to the reflector, in m.")
    ] = None,
    x: Annotated[
        str | None, typer.Option(help="Gauge positions in m, such as 6,6.17,6.45.")
    ] = None,
    device: Annotated[str, typer.Option(help="The DAQ's name in NI MAX.")] = "Dev1",
    server: Annotated[
        str | None,
        typer.Option(help="The address of NI's gRPC Device Server, for a DAQ on another computer."),
    ] = None,
    source: Annotated[
        str, typer.Option(help="Where the stream driver reads its lines of numbers.")
    ] = "tcp://127.0.0.1:5000",
    record: Annotated[str, typer.Option(help="The file to replay.")] = "run12.csv",
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write a commented basin file."""
    path = file or config or Path("basin.toml")
    if path.is_dir():
        path /= "basin.toml"
    # A made-up length would put a real basin's wave fronts at the wrong times.
    if length is None and driver is DriverName.sim and x is None:
        length = EXAMPLE_LENGTH_M
    x_m = EXAMPLE_X_M if x is None else numbers("--x", x)
    values = {
        "driver": driver.value,
        "depth_m": EXAMPLE_DEPTH_M if depth is None else depth,
        "length_m": length,
        "x_m": x_m,
        "server": server,
        "source": source,
        "record": record,
    }
    text = _render(**values, daq=usual_inputs(device, len(x_m)))
    basin = parse(Basin, tomllib.loads(text), "init")
    if driver is DriverName.ni:
        try:
            text = _render(**values, daq=device_inputs(basin, device))
        except DriverError as error:
            typer.echo(f"The inputs are a guess, as {device} could not be asked. {error}", err=True)
    if str(path) == "-":
        typer.echo(text.encode(), nl=False)  # a basin file is UTF-8, whatever the console is
        return
    _write(path, text, force)
    shown = f'"{path}"' if " " in str(path) else path
    typer.echo(f"Wrote {path}.")
    examples = [what for what, given in (("depth", depth), ("gauge positions", x)) if given is None]
    if examples and driver is not DriverName.sim:
        typer.echo(f"Replace the example {' and '.join(examples)} in it with your own.")
    typer.echo(f"Check it:  wavebasin doctor --config {shown}")
    typer.echo(f"Start it:  wavebasin up --config {shown}")


def _render(**values: object) -> str:
    import jinja2

    environment = jinja2.Environment(trim_blocks=True, keep_trailing_newline=True)
    environment.filters["quoted"] = _toml_string
    template = files("wavebasin.cli.init").joinpath("basin.toml.jinja").read_text("utf-8")
    return environment.from_string(template).render(values)


def _toml_string(text: str) -> str:
    if not text.isprintable():
        raise InputError(f"{text!r} holds a character that cannot be printed. Type it again.")
    return json.dumps(text, ensure_ascii=False)


def _write(path: Path, text: str, replace: bool) -> None:
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with path.open("w" if replace else "x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists. Name another file, or replace it with --force.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Name another.") from None
