"""The run file: its tables, and its place in the data folder."""

import contextlib
import re
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from wavebasin.model.frame import RUN_ID_PATTERN
from wavebasin.store.database import Format

RUN_FORMAT = Format(
    "run file",
    0x57425255,  # "WBRU"
    (
        """
        CREATE TABLE meta (key TEXT PRIMARY KEY, json TEXT NOT NULL);
        CREATE TABLE contexts (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
        CREATE TABLE blocks (
            id INTEGER PRIMARY KEY,
            stream_id TEXT NOT NULL,
            first_index INTEGER NOT NULL,
            count INTEGER NOT NULL,
            unix_s REAL NOT NULL,
            context_id INTEGER NOT NULL REFERENCES contexts,
            samples BLOB NOT NULL
        );
        CREATE UNIQUE INDEX block_places ON blocks (stream_id, first_index, count, context_id);
        CREATE TABLE windows (
            t_end_s REAL NOT NULL, array TEXT NOT NULL, json TEXT NOT NULL, UNIQUE (t_end_s, array)
        );
        CREATE TABLE events (at TEXT NOT NULL, json TEXT NOT NULL UNIQUE);
        """,
        "",  # the same tables, but their JSON has keys and flags that release 0.1.0 refuses
    ),
)
_LOCK_NAME = "recorder.lock"


def runs_folder(data_dir: Path) -> Path:
    return data_dir / "runs"


def run_path(data_dir: Path, run_id: str) -> Path:
    return runs_folder(data_dir) / f"{run_id}.sqlite"


def unfinished_paths(folder: Path) -> list[Path]:
    """The run files that are still in WAL mode, which is quick to tell from their headers."""

    def in_wal_mode(path: Path) -> bool:
        with contextlib.suppress(OSError), path.open("rb") as file:
            return file.read(19)[18:] == b"\x02"
        return False

    return [path for path in run_paths(folder) if in_wal_mode(path)]


def run_paths(folder: Path) -> list[Path]:
    return sorted(p for p in folder.glob("*.sqlite") if re.fullmatch(RUN_ID_PATTERN, p.stem))


def recorder_lock(folder: Path) -> BaseFileLock:
    """Held for as long as a recorder writes to this folder of runs."""
    return FileLock(folder / _LOCK_NAME)


def is_being_recorded(path: Path) -> bool:
    if not (path.parent / _LOCK_NAME).exists():
        return False
    try:
        with recorder_lock(path.parent).acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # a read-only copy
        return False
