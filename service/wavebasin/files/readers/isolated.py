"""Binary formats are read in a process of their own.

Their libraries are C and Rust. On a damaged file they can crash, hang, or take all the memory,
and none of that may end a campaign or a server.
"""

import contextlib
import importlib
import os
import pickle
import subprocess
import sys
import threading
import time
from pathlib import Path

from wavebasin.files.readers.table import Table
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_READER_MEMORY_BYTES

Answer = list[Table] | str
"""The tables, or why there are none."""

_DAMAGED = "it is damaged, or too large to unpack{}. Save or copy it again, or split it."
# These limits are generous: they are to stop a damaged file, and never a sound one.
_LEAST_MEMORY_BYTES = 2**30
_MEMORY_PER_BYTE = 200  # a compressed file grows many times over when it is read
_LEAST_TIME_S = 60
_LEAST_CPU_S = 15
_BYTES_PER_S = 2e5  # the slowest reading that is waited for
_WATCH_EVERY_S = 0.1  # a runaway reader takes little memory in this time


def read_isolated(reader: str, path: Path) -> list[Table]:
    """What `read(path)` of the module `reader` in this package gives."""
    file_bytes = path.stat().st_size
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, reader, path],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "HDF5_USE_FILE_LOCKING": "FALSE"},
    ) as child:
        assert child.stdout
        threading.Thread(target=_watch, args=(child, file_bytes), daemon=True).start()
        try:
            outcome: Answer = pickle.load(child.stdout)  # from the pipe straight into the arrays
        except (EOFError, pickle.UnpicklingError):
            outcome = _DAMAGED.format("")
        except BaseException:
            child.kill()
            raise
    if isinstance(outcome, str):
        raise InputError(outcome)
    return outcome


def _watch(child: "subprocess.Popen[bytes]", file_bytes: int) -> None:
    """End a child that takes too long or too much. Only on Linux can it limit itself."""
    import psutil

    deadline_s = time.monotonic() + _LEAST_TIME_S + file_bytes / _BYTES_PER_S
    while child.poll() is None:
        held_bytes = 0
        with contextlib.suppress(psutil.Error):  # it may just have ended
            started = psutil.Process(child.pid)  # on Windows, a launcher of the real one
            held_bytes = sum(p.memory_info().rss for p in (started, *started.children()))
        if held_bytes > _most_bytes(file_bytes) or time.monotonic() > deadline_s:
            child.kill()
        time.sleep(_WATCH_EVERY_S)


def _most_bytes(file_bytes: int) -> int:
    return min(_LEAST_MEMORY_BYTES + _MEMORY_PER_BYTE * file_bytes, MAX_READER_MEMORY_BYTES)


def limit_this_process(file_bytes: int) -> None:
    """These limits act at once, and hold even if the parent is killed."""
    if sys.platform == "linux":
        import resource

        for kind, most in (
            (resource.RLIMIT_DATA, _most_bytes(file_bytes)),
            (resource.RLIMIT_CPU, _LEAST_CPU_S + int(file_bytes / _BYTES_PER_S)),
            (resource.RLIMIT_CORE, 0),
        ):
            present, _ = resource.getrlimit(kind)
            if present == resource.RLIM_INFINITY or present > most:
                resource.setrlimit(kind, (most, most))


def answer(reader: str, path: Path) -> Answer:
    try:
        return list(importlib.import_module(f"{__package__}.{reader}").read(path))
    except ImportError as error:
        return f"its reader cannot be loaded ({error}). Install wavebasin again."
    except InputError as error:
        return str(error)
    except Exception as error:  # each library has errors of its own
        return _DAMAGED.format(f" ({' '.join(str(error).split()) or type(error).__name__:.100})")


def _main(reader: str, path: Path) -> None:
    with os.fdopen(os.dup(1), "wb") as out:
        os.dup2(2, 1)  # whatever a library prints must not mix with the answer
        limit_this_process(path.stat().st_size)
        pickle.dump(answer(reader, path), out, protocol=5)


if __name__ == "__main__":
    _main(sys.argv[1], Path(sys.argv[2]))
