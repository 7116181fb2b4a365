"""Telling a damaged SQLite file from one that cannot be reached, and reading what is left of it."""

import contextlib
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from wavebasin.store.database import Format, connect_read_only, remove_database

Row = tuple[Any, ...]

FILLER = b"\xff"
"""Stands for what was cut off. Zeros would pass for samples; this is no page and no number."""
_PAGE_BYTES = 4096  # SQLite's default, which our files keep
_MOST_FILLED_BYTES = 2**32  # a header that claims more is itself damaged
_MOST_MISSES = 5000  # in a row, with growing steps: they pass over a day's blocks of samples
_DAMAGE_CODES = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def means_damage(error: Exception) -> bool:
    """Whether the error shows a damaged file, and not a full disk, a lock or missing rights."""
    if not isinstance(error, sqlite3.DatabaseError) or isinstance(error, sqlite3.ProgrammingError):
        return isinstance(error, UnicodeDecodeError)
    # Text that is not UTF-8 is refused by Python, without a code.
    return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF in _DAMAGE_CODES


def is_damaged(path: Path) -> bool:
    """Whether SQLite finds the file damaged. False if it does not exist. Nothing is changed."""
    size, wal = path.stat().st_size if path.is_file() else None, _beside(path, "-wal")
    if not size:  # SQLite would take an empty file for a new one, and delete its log
        return size == 0 and wal.is_file() and wal.stat().st_size > 0
    try:
        with contextlib.closing(connect_read_only(path)) as db:
            return bool(size % 512 or db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok")
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if means_damage(error):
            return True
        raise


def copy_readable(
    path: Path,
    file_format: Format,
    target: sqlite3.Connection,
    is_sound: Callable[[str, Row], bool],
) -> set[str]:
    """Copy the rows that can be read and are sound. Gives the tables that have lost some."""
    tables = target.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
    short = set()
    with _padded_copy(path, file_format) as source:
        for (table,) in tables:
            for row in _rows(source, table):
                try:
                    if row is None or not is_sound(table, row):
                        short.add(table)
                    else:
                        marks = ", ".join("?" * len(row))
                        target.execute(f"INSERT INTO {table} VALUES ({marks})", row)
                except (ValueError, TypeError, sqlite3.IntegrityError):
                    short.add(table)
    return short


@contextlib.contextmanager
def replacement(path: Path, file_format: Format) -> Iterator[tuple[sqlite3.Connection, Path]]:
    """A new database to fill, and where it stands until `put_in_place`."""
    new = _beside(path, ".new")
    remove_database(new)
    try:
        with contextlib.closing(file_format.open_for_writing(new)) as db, db:
            yield db, new
    except BaseException:
        remove_database(new)
        raise


def aside_path(path: Path) -> Path:
    """Where a damaged file is kept. An earlier one is never overwritten."""
    names = (f"{path.stem}.damaged{n or ''}{path.suffix}" for n in range(10**6))
    return next(aside for name in names if not (aside := path.with_name(name)).exists())


def put_in_place(new: Path, path: Path, aside: Path | None) -> None:
    """Move `new` to `path`, after copying the old file to `aside`. `path` is never missing."""
    for suffix in ("", "-wal") if aside else ():
        if aside and _beside(path, suffix).is_file():
            shutil.copyfile(_beside(path, suffix), _beside(aside, suffix))
    for suffix in ("-wal", "-shm"):
        _beside(path, suffix).unlink(missing_ok=True)
    new.replace(path)


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


@contextlib.contextmanager
def _padded_copy(path: Path, file_format: Format) -> Iterator[sqlite3.Connection]:
    """Open a copy that is filled up to its stated size. SQLite refuses a shorter file."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix="rescue-") as folder:
        copy = Path(folder) / "copy"
        if path.stat().st_size < _PAGE_BYTES:  # the list of tables is gone, but it is always alike
            file_format.open_for_writing(copy).close()
        else:
            shutil.copyfile(path, copy)
        with copy.open("r+b") as file:
            claimed = int.from_bytes(file.read(32)[28:], "big") * _PAGE_BYTES
            size = file.seek(0, 2)
            file.write(FILLER * (-size % _PAGE_BYTES))
            while file.tell() < claimed <= _MOST_FILLED_BYTES:
                file.write(FILLER * _PAGE_BYTES)
        if _beside(path, "-wal").is_file():
            shutil.copyfile(_beside(path, "-wal"), _beside(copy, "-wal"))
        with contextlib.closing(sqlite3.connect(copy)) as db:
            yield db


def _rows(db: sqlite3.Connection, table: str) -> Iterator[Row | None]:
    """Each row, or None for a failed read. One at a time, as a scan would stop at a bad page."""
    sql = f"SELECT rowid, * FROM {table} WHERE rowid >= ? ORDER BY rowid LIMIT 1"
    at = misses = 0
    while misses < _MOST_MISSES:
        try:
            row = db.execute(sql, (at,)).fetchone()
        except (sqlite3.Error, UnicodeDecodeError, MemoryError, OverflowError) as error:
            if isinstance(error, sqlite3.Error) and not means_damage(error):
                raise
            if str(error).startswith("no such table"):  # a later format added it
                return
            misses += 1
            at += 1 + misses // 100
            yield None
            continue
        if row is None:
            return
        at, misses = max(row[0], at) + 1, 0
        yield row[1:]
