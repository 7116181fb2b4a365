"""`wavebasin stop`."""

import contextlib
import time
from pathlib import Path
from typing import Annotated

import psutil
import typer

from wavebasin.model.errors import InputError
from wavebasin.pipeline.stop_file import ask_to_stop, request_path
from wavebasin.pipeline.supervisor import STOP_S

# The driver goes first, because it waits until the recorder has the end of the run.
_ORDER = (("up", "driver"), ("worker", "recorder", "server"))
_PATIENCE_S = 5 * STOP_S  # `up` gives each of its four processes STOP_S


def stop(
    config: Annotated[Path, typer.Option(metavar="FILE", help="The basin file.")] = Path(
        "basin.toml"
    ),
) -> None:
    """Stop the service that runs on this computer with this basin file, and wait until it ends."""
    if not config.is_file():
        raise InputError(f"{config}: there is no such basin file. Name it with --config.")
    answered = False
    for names in _ORDER:
        try:
            pids = ask_to_stop(config, names)
        except OSError as error:
            if answered and not config.exists():  # the demo takes its folder with it
                break
            raise InputError(
                f"{request_path(config)}: cannot write the request to stop ({error.strerror})."
                " Run this as a user who may write in that folder."
            ) from None
        answered |= bool(pids)
        deadline_s = time.monotonic() + _PATIENCE_S
        while pids := list(filter(_is_running, pids)):
            if time.monotonic() > deadline_s:
                typer.echo(f"Process {pids[0]} has not stopped. Read its log.", err=True)
                raise typer.Exit(1)
            time.sleep(0.1)
    if not answered:
        typer.echo(f"Nothing that runs with {config} has answered.", err=True)
        raise typer.Exit(1)
    typer.echo("Stopped.")


def _is_running(pid: int) -> bool:
    with contextlib.suppress(psutil.Error):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return psutil.pid_exists(pid)
