"""The `wavebasin` command."""

import importlib
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from wavebasin.model.errors import InputError

# Command name -> the module in this package that holds a function of that name.
COMMANDS = {
    "demo": "demo.command",
    "sample": "sample.command",
    "init": "init.command",
    "doctor": "doctor.command",
    "up": "processes",
    "stop": "stop",
    "calibrate": "calibrate.command",
    "analyze": "analyze.command",
    "export": "export",
    "report": "report",
    "plan": "plan.command",
    "secrets": "secrets",
    "driver": "processes",
    "worker": "processes",
    "recorder": "processes",
    "server": "processes",
}


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"wavebasin {version('wavebasin')}")
        raise typer.Exit


def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Real-time acquisition and reflection monitoring for wave basins."""


def build_app(wanted: str | None = None) -> typer.Typer:
    """The command tree. Given a command's name it imports that one alone, to start fast."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in [wanted] if wanted in COMMANDS else COMMANDS:
        command = getattr(importlib.import_module(f"wavebasin.cli.{COMMANDS[name]}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page lacks some gauge names
            stream.reconfigure(errors="backslashreplace")
    try:
        build_app(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="wavebasin")
    except InputError as error:
        typer.echo(" ".join(str(error).splitlines()), err=True)
        sys.exit(2)
