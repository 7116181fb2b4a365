"""Starting the four processes, restarting one that dies, and stopping them in order."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable

from wavebasin.model.messages import PROCESSES, ProcessName
from wavebasin.pipeline.process import Stop

log = logging.getLogger(__name__)

BAD_INPUT = 2  # the exit status of a process that has said what is wrong
START_S = 10.0  # a process that dies sooner is taken to have failed at its start
LONGEST_BACK_OFF_S = 10.0  # so that a process that keeps failing neither spins nor stays down long
STOP_S = 15.0  # longer than the driver lingers for the recorder
FROM_TERMINAL = tuple(name for name in ("SIGINT", "SIGHUP") if hasattr(signal, name))
# The matrices are small; thread pools would only make the processes fight for cores.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def basin_file_from_supervisor() -> bytes:
    """As it was when `up` started: an edit since must not reach one restarted process alone."""
    return bytes.fromhex(sys.stdin.readline())


class SupervisedProcess:
    def __init__(self, name: ProcessName, arguments: list[str], basin_file: bytes) -> None:
        self.name, self._basin_file = name, basin_file
        self._command = [sys.executable, "-m", "wavebasin", name, *arguments, "--supervised"]
        self._quick_deaths = 0
        self._restart_at_s: float | None = None
        self.restarts = 0
        self._start()

    def _start(self) -> None:
        # Ctrl-C or a hang-up must reach us alone, or the recorder would stop before the driver.
        # On Windows a process group does that; elsewhere the child inherits the ignoring.
        numbers = [getattr(signal, name) for name in FROM_TERMINAL]
        handlers = [signal.signal(number, signal.SIG_IGN) for number in numbers]
        try:
            self.process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                env=_ONE_THREAD | dict(os.environ),
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        finally:
            for number, handler in zip(numbers, handlers, strict=True):
                signal.signal(number, handler)
        assert self.process.stdin is not None
        with contextlib.suppress(OSError):  # it died at once, which is noticed later
            self.process.stdin.write(self._basin_file.hex().encode() + b"\n")
            self.process.stdin.flush()
        self._started_s, self._restart_at_s = time.monotonic(), None

    def keep_alive(self) -> None:
        now_s = time.monotonic()
        if self._restart_at_s is None and (code := self.process.poll()) is not None:
            self.ask_to_stop()
            self._quick_deaths = self._quick_deaths + 1 if now_s - self._started_s < START_S else 0
            pause_s = min(max(self._quick_deaths - 1, 0), LONGEST_BACK_OFF_S)
            log.error("The %s has stopped (status %d). Starting it again.", self.name, code)
            self._restart_at_s = now_s + pause_s
        if self._restart_at_s is not None and now_s >= self._restart_at_s:
            self.restarts += 1
            self._start()

    def ask_to_stop(self) -> None:
        if self.process.stdin:
            with contextlib.suppress(OSError):
                self.process.stdin.close()

    def wait(self) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(STOP_S)
            return
        log.error("The %s did not stop, and was killed.", self.name)
        self.process.kill()
        self.process.wait()


def supervise(arguments: Callable[[ProcessName], list[str]], basin_file: bytes, stop: Stop) -> int:
    """Run until stopped, or until a process refuses its input at the start. The exit status."""
    children = [SupervisedProcess(name, arguments(name), basin_file) for name in PROCESSES]
    try:
        while not stop.requested:
            for child in children:
                if child.process.poll() == BAD_INPUT and not child.restarts:
                    return BAD_INPUT
                child.keep_alive()
            time.sleep(0.05)
        log.info("Stopping.")
        return 0
    finally:
        for group in (children[:1], children[1:]):  # the driver first: it sees the run stored
            for child in group:
                child.ask_to_stop()
            for child in group:
                child.wait()
