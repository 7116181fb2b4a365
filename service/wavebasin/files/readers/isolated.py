"""Binary formats are read in a process of their own.

Their libraries are C and Rust. On a damaged file they can crash, hang, or take all the memory,
and none of that may end a campaign or a server.
"""

import importlib
import os
import pickle
import subprocess
import sys
from pathlib import Path

from wavebasin.files.readers.table import Table
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_READER_MEMORY_BYTES

_DAMAGED = "it is damaged, or too large to unpack{}. Save or copy it again, or split it."
_LEAST_MEMORY_BYTES = 2**30
_MEMORY_PER_BYTE = 200
_LEAST_TIME_S = 60
_BYTES_PER_S = 2e5


def read_isolated(reader: str, path: Path) -> list[Table]:
    """What `read(path)` of the module `reader` in this package gives."""
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__, reader, path],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_LEAST_TIME_S + path.stat().st_size / _BYTES_PER_S,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "HDF5_USE_FILE_LOCKING": "FALSE"},
        )
    except subprocess.TimeoutExpired:
        raise InputError(_DAMAGED.format("")) from None
    outcome: list[Table] | str = (
        _DAMAGED.format("") if child.returncode else pickle.loads(child.stdout)
    )
    if isinstance(outcome, str):
        raise InputError(outcome)
    return outcome


def _limit_memory(file_bytes: int) -> None:
    if sys.platform == "linux":
        import resource

        most = min(_LEAST_MEMORY_BYTES + _MEMORY_PER_BYTE * file_bytes, MAX_READER_MEMORY_BYTES)
        present, _ = resource.getrlimit(resource.RLIMIT_DATA)
        if present == resource.RLIM_INFINITY or present > most:
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _main(reader: str, path: Path) -> None:
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not mix with the answer
    _limit_memory(path.stat().st_size)
    try:
        outcome = importlib.import_module(f"{__package__}.{reader}").read(path)
    except InputError as error:
        outcome = str(error)
    except Exception as error:  # each library has errors of its own
        outcome = _DAMAGED.format(f" ({' '.join(str(error).split()) or type(error).__name__:.100})")
    with out:
        pickle.dump(outcome, out)


if __name__ == "__main__":
    _main(sys.argv[1], Path(sys.argv[2]))
