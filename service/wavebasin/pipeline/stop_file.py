"""Stopping processes that have no console, as under the Task Scheduler of Windows.

`wavebasin stop` writes a request beside the basin file. Each process that it names adds its
process id to the file, and stops as on Ctrl-C. So whoever may edit the basin file may stop it.
"""

import contextlib
import os
import secrets
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from wavebasin.pipeline.process import Stop

LOOK_S = 0.25
ANSWER_S = 2.0  # eight looks, so that a process on a busy computer answers too
_MARK = "wavebasin-stop"


def request_path(config: Path) -> Path:
    resolved = config.resolve()
    return resolved.with_name(f"{resolved.name}.stop")


def watch_for_request(config: Path, name: str, stop: Stop) -> None:
    path = request_path(config)
    left_over = _request(path)

    def watch() -> None:
        while (words := _request(path)) == left_over or name not in words:
            time.sleep(LOOK_S)
        with contextlib.suppress(OSError), open(path, "a", opener=_only_existing) as file:
            file.write(f"{os.getpid()}\n")
        stop.requested = True

    threading.Thread(target=watch, daemon=True).start()


def ask_to_stop(config: Path, names: Sequence[str]) -> list[int]:
    """The ids of the processes that have answered."""
    path = request_path(config)
    path.unlink(missing_ok=True)
    try:
        with path.open("x", encoding="ascii") as file:
            path.chmod(0o666)  # the service may run under another account
            file.write(f"{_MARK} {secrets.token_hex(8)} {' '.join(names)}\n")
        time.sleep(ANSWER_S)
        lines = path.read_text("ascii", "replace").splitlines()
        return [int(line) for line in lines if line.isdigit()]
    finally:
        _remove(path)


def _request(path: Path) -> list[str]:
    with contextlib.suppress(OSError), path.open(encoding="ascii", errors="replace") as file:
        words = file.readline(200).split()
        return words if words[:1] == [_MARK] else []
    return []


def _only_existing(name: str, flags: int) -> int:
    return os.open(name, flags & ~os.O_CREAT | getattr(os, "O_NOFOLLOW", 0))


def _remove(path: Path) -> None:
    """Windows refuses while another process is looking at it, which takes a moment."""
    for _ in range(20):
        with contextlib.suppress(PermissionError):
            path.unlink(missing_ok=True)
            return
        time.sleep(0.05)
