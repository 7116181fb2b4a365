"""`demo`: the whole system on a simulated basin."""

import tempfile
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from wavebasin.bus.node import is_loopback
from wavebasin.cli.processes import DataDir, Host, Port, up
from wavebasin.files.basin_file import load_basin
from wavebasin.model.basin import Basin
from wavebasin.server.access.tokens import create_tokens, load_tokens


def demo(
    directional: Annotated[
        bool, typer.Option("--directional", help="Simulate a wide basin with a directional sea.")
    ] = False,
    host: Host = None,
    port: Port = None,
    data_dir: DataDir = None,
) -> None:
    """Run a simulated basin with a test under way. Without --data-dir its runs are not kept."""
    name = "directional.toml" if directional else "flume.toml"
    if data_dir is None:
        typer.echo("The demo's runs are deleted when it stops. To keep them, give --data-dir.")
    with tempfile.TemporaryDirectory(
        prefix="wavebasin-demo-", ignore_cleanup_errors=True
    ) as folder:
        config = Path(folder) / "basin.toml"
        config.write_bytes(files("wavebasin.cli.demo").joinpath(name).read_bytes())
        if host and not is_loopback(host):
            _make_tokens(load_basin(config))
        up(config, host, port, data_dir)


def _make_tokens(basin: Basin) -> None:
    """The demo's folder is new each time, so `wavebasin secrets` cannot fill it."""
    create_tokens(basin.resolve(basin.server.secrets_dir))
    for role, token in load_tokens(basin).by_role.items():
        typer.echo(f"The token to {role}: {token}")
