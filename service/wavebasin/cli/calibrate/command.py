"""`wavebasin calibrate`: calibrate and zero the gauges of the running service."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from wavebasin.calibration.gains import listed
from wavebasin.cli.calibrate import guide
from wavebasin.cli.calibrate.guide import Call
from wavebasin.cli.calibrate.service import connect
from wavebasin.cli.calibrate.text import print_gauges, print_history
from wavebasin.model.calibration import CalibrationHistory, GaugeList, LevelRequest, Session
from wavebasin.model.errors import InputError

# What to do -> the other options that it can use. The guided calibration takes them all.
_GOES_WITH = {"--zero": ("--gauges",), "--gain": ("--note",), "--show": (), "--history": ()}


class Moved(StrEnum):
    water = "water"
    gauges = "gauges"


def calibrate(
    config: Annotated[
        Path | None,
        typer.Option(
            help="The service's basin file. Default: basin.toml, if the current folder has one."
        ),
    ] = None,
    url: Annotated[
        str | None, typer.Option(help="The address of the service. Default: from the basin file.")
    ] = None,
    moved: Annotated[Moved | None, typer.Option(help="What you move to each level.")] = None,
    levels: Annotated[
        str | None, typer.Option(help="The levels, positive upward, such as 0,50mm,-50mm.")
    ] = None,
    gauges: Annotated[
        str | None, typer.Option(help="Calibrate or zero only these gauges, such as WG1,WG2.")
    ] = None,
    average: Annotated[
        float | None, typer.Option(help="How many seconds to average at each level.")
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", help="Ask no questions, and accept the good fits.")
    ] = False,
    note: Annotated[str, typer.Option(help="A note to keep in the history of calibrations.")] = "",
    zero: Annotated[bool, typer.Option("--zero", help="Take still water as zero.")] = False,
    gain: Annotated[
        list[str] | None,
        typer.Option(help="Set a gain in m/V, as in WG1=0.0503. Repeat the flag for each gauge."),
    ] = None,
    show: Annotated[bool, typer.Option("--show", help="Print gains, age and drift.")] = False,
    history: Annotated[bool, typer.Option("--history", help="Print past calibrations.")] = False,
) -> None:
    """Calibrate the gauges of the running service level by level, zero them, or set gains."""
    _check_options(
        {"--zero": zero, "--gain": gain, "--show": show, "--history": history}
        | {"--moved": moved, "--levels": levels, "--gauges": gauges, "--yes": yes}
        | {"--average": average is not None, "--note": note}
    )
    names, typed = guide.read_names(gauges), _read_gains(gain or ())
    listed_levels = [guide.read_level(text) for text in levels.split(",")] if levels else []
    guide.check_note(note)
    if yes and len({level.level_m for level in listed_levels}) < 3:
        raise InputError("--yes needs three levels or more, as in --levels 0,50mm,-50mm.")
    with connect(config, url) as call:
        if history:
            _print_history(call)
        elif show:
            _print_state(call)
        elif zero:
            zeroed = call("POST", "/calibration/zero", {"gauges": names})["changed"]
            typer.echo(f"Zeroed {listed(zeroed)}.")
            _print_state(call)
        elif typed:
            call("POST", "/calibration/gains", {"gauges": typed, "note": note})
            _print_state(call)
        elif not _guided(call, moved, names, average, listed_levels, yes, note):
            raise typer.Exit(1)


def _check_options(options: dict[str, object]) -> None:
    given = [name for name, value in options.items() if value]
    if given and given[0] in _GOES_WITH:
        for other in given[1:]:
            if other not in _GOES_WITH[given[0]]:
                raise InputError(f"{other} does not go with {given[0]}. Leave one of them out.")


def _read_gains(texts: Sequence[str]) -> dict[str, dict[str, float]]:
    gains = {}
    for text in texts:
        name, _, number = (part.strip() for part in text.rpartition("="))
        if name in gains:
            raise InputError(f"--gain names {name} twice. Give each gauge once.")
        if not name or not guide.is_number(number):
            raise InputError(f"--gain {text}: give a name and metres per volt, as in WG1=0.0503.")
        gains[name] = {"gain_m_per_v": float(number)}
    return gains


def _guided(
    call: Call,
    moved: Moved | None,
    names: Sequence[str] | None,
    average_s: float | None,
    levels: Sequence[LevelRequest],
    unattended: bool,
    note: str,
) -> bool:
    """Whether every gauge was accepted."""
    under_way = call("GET", "/calibration")["session"]
    if under_way and not (moved or names or average_s or levels):
        session = Session(**under_way)
        guide.recall(session)
        taken = guide.converse(call, note)  # it is not ours, so leaving does not reject it
    elif under_way:
        raise InputError(
            "A calibration is under way. Run `wavebasin calibrate` without levels or gauges to"
            " finish or reject it."
        )
    else:
        moved = moved or _ask_what_moves(call, unattended)
        request = {"moved": moved, "gauges": names, "average_s": average_s}
        session = Session(**call("POST", guide.SESSION, request))
        taken = guide.lead(call, session, levels, unattended, note)
    if taken and not session.practice:
        typer.echo(f"Put the {session.moved} back, then zero: wavebasin calibrate --zero")
    return len(taken) == len(session.gauges)


def _ask_what_moves(call: Call, unattended: bool) -> Moved:
    """A wrong guess would turn every gain's sign, so only the simulator gets a default."""
    if call("GET", "/gauges")["simulated"]:
        return Moved.water
    if unattended:
        raise InputError("Say what you will move: --moved water, or --moved gauges.")
    while True:
        answer = typer.prompt("What will you move, the water or the gauges?").strip().lower()
        for choice in Moved:
            if answer and choice.startswith(answer.removeprefix("the ")):
                return choice


def _print_state(call: Call) -> None:
    print_gauges(GaugeList(**call("GET", "/gauges")).gauges)
    for warning in call("GET", "/calibration")["warnings"]:
        typer.echo(warning)


def _print_history(call: Call) -> None:
    history = CalibrationHistory(**call("GET", "/calibration/history?limit=100"))
    if not history.total:
        typer.echo("Nothing has been calibrated or zeroed yet.")
        return
    print_history(history.calibrations)
    if older := history.total - len(history.calibrations):
        typer.echo(f"{older} older ones are at /api/v1/calibration/history.")
