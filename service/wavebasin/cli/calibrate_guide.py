"""The guided calibration as a dialogue in a terminal."""

import contextlib
import re
import time
from collections.abc import Callable, Sequence
from typing import Any

import typer

from wavebasin.analysis.calibration import in_mm, listed
from wavebasin.cli.calibrate_text import print_fits
from wavebasin.model.base import parse
from wavebasin.model.calibration import LevelRequest, Session
from wavebasin.model.errors import InputError

Call = Callable[..., Any]
"""(method, path under the API, optional body) -> the answer's JSON."""

SESSION = "/calibration/session"
POLL_S = 0.25
_PER_M = {"m": 1, "cm": 100, "mm": 1000}
_HELP = """\
Set each level, then type it: 0, 50mm, -0.05 (a bare number is in metres).
Take three or more, with 0 where the gauges stand in a test. Other words:
  force 50mm   average at once, without waiting for still water
  drop 2       forget the second level
  accept       take the good fits; `accept WG1,WG2` takes just those, even if poor
  reject       leave the gains as they were
Ctrl-C gives up a level that is being waited for."""


def read_level(text: str, force: bool = False) -> LevelRequest:
    found = re.fullmatch(r"([+-]?(?:\d+\.?\d*|\.\d+))\s*(m|cm|mm)?", text.strip().lower())
    if not found:
        raise InputError(f"{text!r} is not a level. Write it as 0.05 or 50mm.")
    level = {"level_m": float(found[1]) / _PER_M[found[2] or "m"], "force": force}
    return parse(LevelRequest, level, f"Level {text.strip()} (for millimetres, add mm)")


def step_through(call: Call, levels: Sequence[LevelRequest], confirm: bool) -> Session:
    """Take the listed levels, if need be with a halt before each."""
    session = Session(**call("GET", SESSION))
    for level in levels:
        if not session.practice:
            what = "water" if session.moved == "water" else "gauges"
            words = f"Set the {what} to {in_mm(level.level_m)}"
            if confirm:
                typer.prompt(f"{words}, then press Enter", "", show_default=False)
            else:
                typer.echo(f"{words}.")
        session = _take(call, level)
    if session.fits:
        print_fits(session)
    return session


def converse(call: Call, note: str) -> list[str]:
    """Until the operator accepts or rejects. Returns the gauges that were accepted."""
    typer.echo(_HELP)
    while True:
        line = typer.prompt("Level, accept or reject").strip()
        word, _, rest = line.partition(" ")
        try:
            match word.lower():
                case "accept":
                    return accept(call, split_names(rest), note)
                case "reject":
                    call("DELETE", SESSION)
                    return []
                case "drop" if rest.strip().isdecimal():
                    session = _drop(call, int(rest))
                case "force":
                    session = _take(call, read_level(rest, force=True))
                case _:
                    session = _take(call, read_level(line))
            if session.fits:
                print_fits(session)
        except KeyboardInterrupt:
            call("DELETE", f"{SESSION}/measuring")
            typer.echo("\nThat level was given up.")
        except InputError as error:
            typer.echo(str(error))
            call("GET", SESSION)  # if the session or the service is gone, so is the dialogue


def accept(call: Call, names: Sequence[str] | None, note: str) -> list[str]:
    asked = Session(**call("GET", SESSION)).gauges
    taken: list[str] = call("POST", f"{SESSION}/accept", {"gauges": names, "note": note})["changed"]
    typer.echo(f"Accepted {listed(taken)}.")
    if left := [name for name in asked if name not in taken]:
        typer.echo(f"Not accepted, and left as before: {listed(left)}.")
    return taken


def abandon(call: Call) -> None:
    """An open session would hold every run back."""
    with contextlib.suppress(InputError):
        call("DELETE", SESSION)


def split_names(text: str | None) -> list[str] | None:
    return [name.strip() for name in (text or "").split(",") if name.strip()] or None


def _drop(call: Call, number: int) -> Session:
    count = len(call("GET", SESSION)["levels"])
    if not 1 <= number <= count:
        raise InputError(f"There is no level {number}: {count} have been taken.")
    return Session(**call("DELETE", f"{SESSION}/levels/{number - 1}"))


def _take(call: Call, level: LevelRequest) -> Session:
    session = Session(**call("POST", f"{SESSION}/levels", level.model_dump()))
    count, said = len(session.levels), set()
    while session.measuring:
        message = session.measuring.message
        # The figure in a message changes all the time. Once of each kind is enough.
        if (kind := re.sub(r"[\d.]", "", message)) not in said:
            typer.echo(f"  {in_mm(level.level_m)}: {message}")
            said.add(kind)
        time.sleep(POLL_S)
        session = Session(**call("GET", SESSION))
    if len(session.levels) <= count:
        raise InputError("That level was not taken: a run began, or somebody gave it up.")
    typer.echo(f"Level {len(session.levels)} taken at {in_mm(level.level_m)}.")
    return session
