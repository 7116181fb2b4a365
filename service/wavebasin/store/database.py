"""What the run files and the catalog share: opening, and the format version."""

import sqlite3
from dataclasses import dataclass
from pathlib import Path

from wavebasin.model.errors import InputError


def connect_read_only(path: Path) -> sqlite3.Connection:
    # SQLite wants a Windows share's host in the path of the URI.
    on_share = path.absolute().drive.startswith("\\\\")
    uri = path.absolute().as_uri().replace("file://", "file:////", on_share)
    return sqlite3.connect(f"{uri}?mode=ro", uri=True)


def remove_database(path: Path) -> None:
    """Delete the file, and the two that SQLite keeps beside it."""
    for suffix in ("", "-wal", "-shm"):
        path.with_name(path.name + suffix).unlink(missing_ok=True)


@dataclass(frozen=True)
class Format:
    name: str
    application_id: int
    steps: tuple[str, ...]
    """Step n takes a file from version n to n + 1. Released steps never change."""

    @property
    def version(self) -> int:
        return len(self.steps)

    def check(self, db: sqlite3.Connection, path: Path) -> int:
        """The file's version; 0 for an empty one."""
        version = int(db.execute("PRAGMA user_version").fetchone()[0])
        if (
            db.execute("PRAGMA application_id").fetchone()[0] != self.application_id
            and (db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0])
        ):
            raise InputError(f"{path}: not a wavebasin {self.name}.")
        if version > self.version:
            raise InputError(
                f"{path}: {self.name} format {version} is newer than this release reads"
                f" ({self.version}). Upgrade wavebasin."
            )
        return version

    def open_for_writing(self, path: Path) -> sqlite3.Connection:
        db = sqlite3.connect(path, check_same_thread=False)
        try:
            for version in range(self.check(db, path), self.version):
                db.executescript(
                    f"BEGIN; {self.steps[version]} PRAGMA user_version = {version + 1};"
                    f" PRAGMA application_id = {self.application_id}; COMMIT;"
                )
            db.execute("PRAGMA journal_mode = WAL")
            db.execute("PRAGMA synchronous = FULL")
        except BaseException:
            db.close()
            raise
        return db
