"""`up`, and each process alone."""

from pathlib import Path
from typing import Annotated

import typer

from wavebasin.files.basin_file import parse_basin, read_basin_file
from wavebasin.model.basin import Basin
from wavebasin.model.messages import ProcessName
from wavebasin.pipeline.process import Stop, start_log
from wavebasin.pipeline.settings import data_dir_of, overridden
from wavebasin.pipeline.stop_file import watch_for_request
from wavebasin.pipeline.supervisor import FROM_TERMINAL, basin_file_from_supervisor, supervise

Config = Annotated[Path, typer.Option(metavar="FILE", help="The basin file.")]
Host = Annotated[str | None, typer.Option(help="The address to serve on. Default: 127.0.0.1.")]
Port = Annotated[int | None, typer.Option(help="The port to serve on; 0 picks one. Default: 8000.")]
DataDir = Annotated[Path | None, typer.Option(metavar="DIR", help="Where runs are stored.")]
BasePort = Annotated[int | None, typer.Option(hidden=True)]
Supervised = Annotated[bool, typer.Option("--supervised", hidden=True)]
_DEFAULT = Path("basin.toml")


def _begin(name: str, config: Path, supervised: bool = False) -> tuple[bytes, Stop]:
    """Gives the basin file's content."""
    stop = Stop()
    stop.on_signals("SIGTERM", "SIGBREAK", *(() if supervised else FROM_TERMINAL))
    start_log(name)
    if not supervised:
        watch_for_request(config, name, stop)
        return read_basin_file(config), stop
    content = basin_file_from_supervisor()
    stop.on_closed_input()
    return content, stop


def up(
    config: Config = _DEFAULT, host: Host = None, port: Port = None, data_dir: DataDir = None
) -> None:
    """Start the four processes of the service, and restart any that dies.

    Ctrl-C or `wavebasin stop` ends them.
    """
    from wavebasin.bus.node import free_base_port

    content, stop = _begin("up", config)
    basin = overridden(parse_basin(content, config), host, port, data_dir)
    port = _check(basin)
    base_port = basin.bus.base_port or free_base_port()
    shared = ["--config", str(config.absolute()), "--base-port", str(base_port)]
    stored = ["--data-dir", str(data_dir_of(basin))]
    served = ["--host", basin.server.host, "--port", str(port)]
    extra: dict[ProcessName, list[str]] = {"recorder": stored, "server": stored + served}
    raise typer.Exit(supervise(lambda name: shared + extra.get(name, []), content, stop))


def _check(basin: Basin) -> int:
    """Say once what each process would say of a bad set-up. Gives the server's port."""
    from wavebasin.alarms.notify import addresses
    from wavebasin.bus.node import check_ports
    from wavebasin.pipeline.recorder import claim_data_dir
    from wavebasin.pipeline.sources import load_driver
    from wavebasin.server.access.listener import listen

    load_driver(basin)
    addresses(basin.server.notify)
    with listen(basin) as listener:
        port: int = listener.getsockname()[1]
    check_ports(basin)
    claim_data_dir(data_dir_of(basin)).release()
    return port


def driver(
    config: Config = _DEFAULT, base_port: BasePort = None, supervised: Supervised = False
) -> None:
    """Run the driver alone: read the gauges, and publish frames."""
    content, stop = _begin("driver", config, supervised)
    from wavebasin.pipeline.driver import run_driver

    run_driver(overridden(parse_basin(content, config), base_port=base_port), stop)


def worker(
    config: Config = _DEFAULT, base_port: BasePort = None, supervised: Supervised = False
) -> None:
    """Run the worker alone: turn frames into results."""
    content, stop = _begin("worker", config, supervised)
    from wavebasin.pipeline.worker import run_worker

    run_worker(overridden(parse_basin(content, config), base_port=base_port), stop)


def recorder(
    config: Config = _DEFAULT,
    data_dir: DataDir = None,
    base_port: BasePort = None,
    supervised: Supervised = False,
) -> None:
    """Run the recorder alone: write runs to disk."""
    content, stop = _begin("recorder", config, supervised)
    from wavebasin.pipeline.recorder import run_recorder

    run_recorder(
        overridden(parse_basin(content, config), data_dir=data_dir, base_port=base_port), stop
    )


def server(
    config: Config = _DEFAULT,
    host: Host = None,
    port: Port = None,
    data_dir: DataDir = None,
    base_port: BasePort = None,
    supervised: Supervised = False,
) -> None:
    """Run the server alone: the dashboard, the API and the alarms."""
    content, stop = _begin("server", config, supervised)
    from wavebasin.server.serve import serve

    serve(overridden(parse_basin(content, config), host, port, data_dir, base_port), stop)
