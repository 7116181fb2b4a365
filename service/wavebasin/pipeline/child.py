"""Long work in a child process, which holds up neither its parent's threads nor its memory.

The child is kept for the next call, since loading the libraries costs more than most of the work.
It ends when its input closes, so it outlives no parent. A `ProcessPoolExecutor`'s would.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import psutil

from wavebasin.model.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")
# A niceness of 5 gets a third of what others get of a busy core, so the work still ends.
LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5)


class Child:
    """A child process that runs functions, for one caller at a time."""

    def __init__(self, *, low_priority: bool = False) -> None:
        self._low_priority = low_priority
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, work: Callable[P, T], /, *args: P.args, **named: P.kwargs) -> T:
        """`work` is a function of a module. Raises what it raises, or `ChildProcessError`."""
        job = pickle.dumps((work, args, named))
        if not self._process or self._process.poll() is not None:
            self.close()
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            )
            if self._low_priority:
                with contextlib.suppress(psutil.Error):
                    psutil.Process(self._process.pid).nice(LOW_PRIORITY)
        process = self._process
        assert process.stdin and process.stdout
        try:
            process.stdin.write(job)
            process.stdin.flush()
            answer: tuple[T, Exception | None] = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            self.close()
            raise ChildProcessError(
                f"The process that did the work ended with code {process.returncode}."
            ) from error
        if answer[1]:
            raise answer[1]
        return answer[0]

    def close(self) -> None:
        """Another thread may call it, to break off a call."""
        if process := self._process:
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with contextlib.suppress(OSError):
                    pipe.close()


def _answer(work: Callable[..., object], args: tuple[object], named: dict[str, object]) -> bytes:
    try:
        return pickle.dumps((work(*args, **named), None))
    except (InputError, OSError) as error:
        return pickle.dumps((None, error))
    except Exception:  # not every exception survives the way back, and none keeps its traceback
        return pickle.dumps((None, RuntimeError(traceback.format_exc())))


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that is printed spoils an answer
    with contextlib.suppress(EOFError, OSError), answers:
        while True:
            answers.write(_answer(*pickle.load(sys.stdin.buffer)))
            answers.flush()


if __name__ == "__main__":
    _serve()
