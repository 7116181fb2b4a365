"""The catalog: the list of runs, events, calibrations and the operators' settings.

The server is its only writer. What cannot be written, as on a full disk, waits in memory.
"""

import contextlib
import logging
import sqlite3
from collections import deque
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from wavebasin.model.calibration import Calibration
from wavebasin.model.errors import InputError
from wavebasin.model.run import Event, Run
from wavebasin.store.database import Format

log = logging.getLogger(__name__)

CATALOG_FORMAT = Format(
    "catalog",
    0x57424341,  # "WBCA"
    (
        """
        CREATE TABLE runs (
            id TEXT PRIMARY KEY,
            started_at TEXT NOT NULL,
            state TEXT NOT NULL,
            words TEXT NOT NULL,
            brief TEXT NOT NULL,
            json TEXT NOT NULL
        );
        CREATE INDEX run_times ON runs (started_at);
        CREATE TABLE run_keys (key TEXT PRIMARY KEY, run_id TEXT NOT NULL);
        CREATE TABLE events (id INTEGER PRIMARY KEY, kind TEXT NOT NULL, json TEXT NOT NULL);
        CREATE TABLE calibrations (
            id INTEGER PRIMARY KEY, driver TEXT NOT NULL, json TEXT NOT NULL
        );
        CREATE TABLE settings (key TEXT PRIMARY KEY, json TEXT NOT NULL);
        """,
    ),
)
_NAME = "catalog.sqlite"
_CALIBRATIONS = "SELECT json FROM calibrations WHERE driver = ? ORDER BY id DESC LIMIT ?"
M = TypeVar("M", bound=BaseModel)


def newest_calibration(data_dir: Path, driver: str) -> Calibration | None:
    """For a process other than the server. It changes nothing."""
    path = data_dir / _NAME
    if not path.is_file():
        return None
    try:
        with contextlib.closing(sqlite3.connect(path)) as db:
            row = (
                CATALOG_FORMAT.check(db, path) and db.execute(_CALIBRATIONS, (driver, 1)).fetchone()
            )
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot read the catalog ({error}).") from None
    return Calibration.model_validate_json(row[0]) if row else None


class Catalog:
    def __init__(self, data_dir: Path) -> None:
        path = data_dir / _NAME
        try:
            data_dir.mkdir(parents=True, exist_ok=True)
            self._db = CATALOG_FORMAT.open_for_writing(path)
            newest = self._db.execute("SELECT coalesce(max(id), 0) FROM calibrations").fetchone()
        except (sqlite3.Error, OSError) as error:
            raise InputError(
                f"{path}: cannot open the catalog ({error}). If it is damaged, move it away:"
                " the list of runs is rebuilt from their files."
            ) from None
        self._last_calibration_id = int(newest[0])
        self._unsaved: deque[tuple[str, tuple[object, ...]]] = deque(maxlen=10_000)
        self.error: str | None = None

    def _write(self, sql: str, *values: object) -> None:
        self._unsaved.append((sql, values))
        if not self.error:
            self.save()

    def save(self) -> None:
        """Write what is waiting."""
        try:
            with self._db:
                for sql, values in self._unsaved:
                    self._db.execute(sql, values)
        except sqlite3.Error as error:
            if not self.error:
                self.error = f"The catalog cannot be written ({error}). Changes wait in memory."
                log.error("%s", self.error)
        else:
            self._unsaved.clear()
            self.error = None

    def close(self) -> None:
        self.save()
        self._db.close()

    def put_run(self, run: Run, key: str | None = None) -> None:
        brief = run.model_copy(update={"summary": [result.brief() for result in run.summary]})
        kind = run.waves.kind if run.waves else ""
        words = "\n".join((run.id, run.name, run.notes, run.started_at, kind)).casefold()
        self._write(
            "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?)",
            *(run.id, run.started_at, run.state, words),
            *(brief.model_dump_json(), run.model_dump_json()),
        )
        if key is not None:
            self._write("INSERT OR REPLACE INTO run_keys VALUES (?, ?)", key, run.id)

    def run(self, run_id: str) -> Run | None:
        row = self._db.execute("SELECT json FROM runs WHERE id = ?", (run_id,)).fetchone()
        return Run.model_validate_json(row[0]) if row else None

    def run_id_for(self, key: str) -> str | None:
        row = self._db.execute("SELECT run_id FROM run_keys WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def run_ids(self) -> set[str]:
        return {run_id for (run_id,) in self._db.execute("SELECT id FROM runs")}

    def unfinished_runs(self) -> list[Run]:
        rows = self._db.execute(
            "SELECT json FROM runs WHERE state NOT IN ('finished', 'interrupted')"
            " ORDER BY started_at"
        )
        return [Run.model_validate_json(json) for (json,) in rows]

    def runs(self, search: str, offset: int, limit: int) -> tuple[list[Run], int]:
        """Those that hold every word of `search`, newest first, and their number."""
        words = search.casefold().split()
        where = " AND ".join(["1"] + ["instr(words, ?)"] * len(words))
        total = self._db.execute(f"SELECT count(*) FROM runs WHERE {where}", words).fetchone()[0]
        rows = self._db.execute(
            f"SELECT brief FROM runs WHERE {where} ORDER BY started_at DESC LIMIT ? OFFSET ?",
            (*words, limit, offset),
        )
        return [Run.model_validate_json(json) for (json,) in rows], total

    def add_event(self, event: Event) -> None:
        self._write("INSERT INTO events VALUES (NULL, ?, ?)", event.kind, event.model_dump_json())

    def events(self, kind: str, offset: int, limit: int) -> tuple[list[Event], int]:
        """Newest first, and their number."""
        total = self._db.execute("SELECT count(*) FROM events WHERE kind = ?", (kind,)).fetchone()
        sql = "SELECT json FROM events WHERE kind = ? ORDER BY id DESC LIMIT ? OFFSET ?"
        rows = self._db.execute(sql, (kind, limit, offset))
        return [Event.model_validate_json(json) for (json,) in rows], total[0]

    def next_calibration_id(self) -> int:
        return self._last_calibration_id + 1

    def add_calibration(self, calibration: Calibration) -> None:
        self._last_calibration_id = calibration.id
        json = calibration.model_dump_json()
        sql = "INSERT OR REPLACE INTO calibrations VALUES (?, ?, ?)"
        self._write(sql, calibration.id, calibration.driver, json)

    def calibrations(self, driver: str, limit: int = -1) -> list[Calibration]:
        """Newest first. Practice on the simulator must not reach real gauges, hence `driver`."""
        rows = self._db.execute(_CALIBRATIONS, (driver, limit))
        return [Calibration.model_validate_json(json) for (json,) in rows]

    def setting(self, key: str, model: type[M]) -> M | None:
        row = self._db.execute("SELECT json FROM settings WHERE key = ?", (key,)).fetchone()
        return model.model_validate_json(row[0]) if row else None

    def put_setting(self, key: str, value: BaseModel) -> None:
        self._write("INSERT OR REPLACE INTO settings VALUES (?, ?)", key, value.model_dump_json())
