"""The guided calibration as a dialogue in a terminal."""

import contextlib
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import typer

from wavebasin.calibration.gains import in_mm, listed
from wavebasin.cli.calibrate.text import print_fits
from wavebasin.model.base import parse
from wavebasin.model.calibration import AcceptRequest, LevelRequest, Session
from wavebasin.model.errors import InputError

Call = Callable[..., Any]
"""(method, path under the API, optional body) -> the answer's JSON."""

SESSION = "/calibration/session"
POLL_S = 0.25  # often enough for the progress to look smooth
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?"
_PER_M = {"m": 1, "cm": 100, "mm": 1000}
_HELP = """\
Set each level, then type it: 0, 50mm, -0.05 (a bare number is in metres).
Take three or more, with 0 where the gauges stand in a test. You can also type:
  force 50mm   average at once, without waiting for still water
  drop 2       forget the second level
  accept       use the good fits; `accept WG1,WG2` uses only those gauges, even if poor
  reject       leave the gains as they were
Ctrl-C stops the wait for a level."""


def read_level(text: str, force: bool = False) -> LevelRequest:
    found = re.fullmatch(rf"({_NUMBER})\s*(m|cm|mm)?", text.strip().lower())
    if not found:
        raise InputError(f"{text!r} is not a level. Write it as 0.05 or 50mm.")
    level = {"level_m": float(found[1]) / _PER_M[found[2] or "m"], "force": force}
    return parse(LevelRequest, level, f"Level {text.strip()} (for millimetres, add mm)")


def is_number(text: str) -> bool:
    return re.fullmatch(_NUMBER, text) is not None


def read_names(text: str | None) -> list[str] | None:
    return [name.strip() for name in (text or "").split(",") if name.strip()] or None


def check_note(note: str) -> None:
    """Now, and not after ten minutes of levels."""
    parse(AcceptRequest, {"note": note}, "calibrate")


def lead(
    call: Call, session: Session, levels: Sequence[LevelRequest], unattended: bool, note: str
) -> list[str]:
    """Take a new session to its end. Returns the gauges that were accepted."""
    typer.echo(f"Calibrating {listed(session.gauges)}; each level takes {session.average_s:.0f} s.")
    if session.practice:
        typer.echo("This is the simulated basin, which goes to each level by itself.")
    try:
        if not unattended:
            with _carrying_on(call):
                _step_through(call, session, levels, halt=True)
            return converse(call, note, leaving_rejects=True)
        if any(f.verdict == "good" for f in _step_through(call, session, levels, halt=False).fits):
            return _accept(call, None, note)
        typer.echo("No fit is good.")
        return _reject(call)
    except BaseException:
        with contextlib.suppress(InputError):  # an open session would hold every run back
            _reject(call)
        raise


def recall(session: Session) -> None:
    """Tell where a session stands that was begun elsewhere."""
    typer.echo(
        f"Going on with the calibration of {listed(session.gauges)}, moving the {session.moved}."
        f" Levels so far: {', '.join(in_mm(level.level_m) for level in session.levels) or 'none'}."
    )
    if session.fits:
        print_fits(session)


def converse(call: Call, note: str, leaving_rejects: bool = False) -> list[str]:
    """Until the operator accepts or rejects. Returns the gauges that were accepted."""
    typer.echo(_HELP)
    while True:
        try:
            line = typer.prompt("Level, accept or reject").strip()
        except typer.Abort:
            if leaving_rejects and not _may_reject(call):
                continue
            raise
        word, _, rest = line.partition(" ")
        with _carrying_on(call):
            match word.lower():
                case "accept":
                    return _accept(call, read_names(rest), note)
                case "reject":
                    if not _may_reject(call):
                        continue
                    return _reject(call)
                case "drop":
                    session = _drop(call, rest.strip())
                case "force":
                    session = _take(call, read_level(rest, force=True))
                case _:
                    session = _take(call, read_level(line))
            if session.fits:
                print_fits(session)


@contextlib.contextmanager
def _carrying_on(call: Call) -> Iterator[None]:
    """A slip, or Ctrl-C during a wait, costs none of the levels that were taken."""
    try:
        yield
    except KeyboardInterrupt:
        call("DELETE", f"{SESSION}/measuring")
        typer.echo("\nThat level was given up.")
    except InputError as error:
        call("GET", SESSION)  # if the session or the service is gone, so is the dialogue
        typer.echo(str(error))


def _step_through(
    call: Call, session: Session, levels: Sequence[LevelRequest], halt: bool
) -> Session:
    for level in levels:
        words = f"Set the {session.moved} to {in_mm(level.level_m)}"
        if halt and not session.practice:
            typer.prompt(f"{words}, then press Enter", "", show_default=False)
        elif not session.practice:
            typer.echo(f"{words}.")
        session = _take(call, level)
    if session.fits:
        print_fits(session)
    return session


def _accept(call: Call, names: Sequence[str] | None, note: str) -> list[str]:
    asked = Session(**call("GET", SESSION)).gauges
    taken: list[str] = call("POST", f"{SESSION}/accept", {"gauges": names, "note": note})["changed"]
    typer.echo(f"Accepted {listed(taken)}.")
    if left := [name for name in asked if name not in taken]:
        typer.echo(f"Not accepted, and left as before: {listed(left)}.")
    return taken


def _at_terminal() -> bool:
    return sys.stdin.isatty()


def _may_reject(call: Call) -> bool:
    """A script that pipes its lines in is not asked."""
    count = len(call("GET", SESSION)["levels"]) if _at_terminal() else 0
    return not count or typer.confirm(f"Reject the calibration, and lose its levels ({count})?")


def _reject(call: Call) -> list[str]:
    call("DELETE", SESSION)
    typer.echo("The calibration was rejected. The gains are as before.")
    return []


def _drop(call: Call, number: str) -> Session:
    count = len(call("GET", SESSION)["levels"])
    if number not in map(str, range(1, count + 1)):
        raise InputError(f"Give the number of a level, as in drop 1. {count} have been taken.")
    return Session(**call("DELETE", f"{SESSION}/levels/{int(number) - 1}"))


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
