"""The catalog: the list of runs, events, calibrations, notifications and the operators' settings.

The server is its only writer. What cannot be written, as on a full disk, waits in memory.
A catalog that is damaged or missing is rebuilt, and `loss` then says so.
"""

import contextlib
import logging
import sqlite3
from collections import deque
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from wavebasin.model.alarm import Delivery
from wavebasin.model.calibration import Calibration
from wavebasin.model.errors import InputError
from wavebasin.model.run import SUMMARY_FAILED, Event, KeptAnalysis, Run
from wavebasin.store.catalog_format import CATALOG_FORMAT, catalog_path
from wavebasin.store.catalog_rebuild import rebuild_catalog
from wavebasin.store.damage import is_damaged, means_damage, put_in_place, replacement
from wavebasin.store.run_filter import RunFilter, tags_of, words_of
from wavebasin.store.run_format import run_path, run_paths, runs_folder
from wavebasin.store.stored_run import open_run

log = logging.getLogger(__name__)

_CALIBRATIONS = "SELECT json FROM calibrations WHERE driver = ? ORDER BY id DESC LIMIT ?"
_PUT_SETTING = "INSERT OR REPLACE INTO settings VALUES (?, ?)"
_PUT_CALIBRATION = "INSERT OR REPLACE INTO calibrations VALUES (?, ?, ?)"
_PUT_LABELS = "INSERT OR REPLACE INTO run_labels VALUES (?, ?, ?)"
# Its column `started_at` only orders the list. A run that opens is the newest, also after the
# wall clock has been set back.
_PUT_RUN = """
    INSERT INTO runs VALUES (
        ?1, max(?2, iif(?7, (SELECT coalesce(max(started_at), '') FROM runs), '')), ?3, ?4, ?5, ?6
    ) ON CONFLICT (id) DO UPDATE SET state = ?3, words = ?4, brief = ?5, json = ?6
"""
_MOST_UNSAVED_EVENTS = 10_000  # a few MB
M = TypeVar("M", bound=BaseModel)
_Write = tuple[str, tuple[object, ...]]


def newest_calibration(data_dir: Path, driver: str) -> Calibration | None:
    """Read the calibration in force, from a process other than the server."""
    return _peek(data_dir, Calibration, "calibration", _CALIBRATIONS, driver, 1)


def stored_setting(data_dir: Path, key: str, model: type[M]) -> M | None:
    """Read one setting, from a process other than the server."""
    return _peek(data_dir, model, "setting", "SELECT json FROM settings WHERE key = ?", key)


def _peek(data_dir: Path, model: type[M], what: str, sql: str, *values: object) -> M | None:
    path = catalog_path(data_dir)
    if not path.is_file():
        return None
    try:
        with contextlib.closing(sqlite3.connect(path)) as db:
            row = CATALOG_FORMAT.check(db, path) and db.execute(sql, values).fetchone()
        return model.model_validate_json(row[0]) if row else None
    except (sqlite3.Error, ValidationError) as error:
        cause = error if isinstance(error, sqlite3.Error) else f"a damaged {what}"
        raise InputError(
            f"{path}: cannot read the catalog ({cause}). `wavebasin up` rebuilds a damaged one."
        ) from None


class Catalog:
    def __init__(self, data_dir: Path) -> None:
        self._data_dir, self._path = data_dir, catalog_path(data_dir)
        self.error: str | None = None
        self.loss: str | None = None
        """What a rebuilding has lost, until someone has told the operator."""
        self._unsaved: dict[object, _Write] = {}  # by row, so a row that changes often is one write
        self._unsaved_events: deque[_Write] = deque(maxlen=_MOST_UNSAVED_EVENTS)
        self._unsaved_runs: dict[str, Run] = {}
        self._unsaved_analyses: dict[tuple[str, int], KeptAnalysis | None] = {}
        self._in_force: dict[object, _Write] = {}  # written again if the file is rebuilt
        try:
            data_dir.mkdir(parents=True, exist_ok=True)
            is_missing = not self._path.is_file() or not self._path.stat().st_size
            if is_damaged(self._path) or (is_missing and run_paths(runs_folder(data_dir))):
                self._lost(rebuild_catalog(data_dir))
            self._db = CATALOG_FORMAT.open_for_writing(self._path)
        except (sqlite3.Error, OSError) as error:
            raise InputError(
                f"{self._path}: cannot open the catalog ({error}). See that the disk has room, and"
                " that the folder may be written."
            ) from None
        self._last_calibration_id = self._count("SELECT coalesce(max(id), 0) FROM calibrations")
        self._label_runs()
        self.save()

    def _label_runs(self) -> None:
        """Fill in `run_labels` for runs that lack it: those of format 1, or after a rebuilding."""
        sql = "SELECT json FROM runs WHERE id NOT IN (SELECT run_id FROM run_labels)"
        for run in self._read(sql, model=Run):
            set_up = run.set_up
            with contextlib.suppress(InputError):
                set_up = set_up or open_run(run_path(self._data_dir, run.id)).run.set_up
            self._queue_run(
                self._unsaved_runs.get(run.id, run.model_copy(update={"set_up": set_up}))
            )

    def _lost(self, words: str) -> None:
        log.error("%s", words)
        self.loss = f"{self.loss or ''} {words}".strip()

    def _rebuild(self) -> None:
        try:
            self._lost(rebuild_catalog(self._data_dir, self._db.close))
        finally:
            self._reopen()
        self._unsaved = self._in_force | self._unsaved
        self._label_runs()

    def _reopen(self) -> None:
        self._db.close()
        self._db = CATALOG_FORMAT.open_for_writing(self._path)

    def _read(self, sql: str, *values: object, model: type[BaseModel] | None = None) -> list[Any]:
        """The first column, as `model` if one is given."""

        def attempt() -> list[Any]:
            found = [row[0] for row in self._db.execute(sql, values)]
            return [model.model_validate_json(text) for text in found] if model else found

        try:
            return attempt()
        except (sqlite3.Error, ValueError) as error:
            if not (isinstance(error, ValidationError) or means_damage(error)):
                raise
        self._rebuild()
        self.save()
        return attempt()

    def _count(self, sql: str, *values: object) -> int:
        return int(self._read(sql, *values)[0])

    def _write(self, row: object, sql: str, *values: object) -> None:
        self._unsaved[row] = sql, values
        if not self.error:
            self.save()

    def rows(self, sql: str, *values: object, model: type[M]) -> list[M]:
        """Run a query for a module that keeps a table of its own, such as `campaigns`."""
        return self._read(sql, *values, model=model)

    def keep(self, row: object, sql: str, *values: object) -> None:
        """Write the row that `row` names, now and again if the file is rebuilt."""
        self._in_force[row] = sql, values
        self._write(row, sql, *values)

    def save(self) -> None:
        """Write what is waiting."""
        try:
            if not self._path.exists():  # deleted under us; the open file still has it all
                with replacement(self._path, CATALOG_FORMAT) as (db, new):
                    self._db.backup(db)
                self._db.close()
                put_in_place(new, self._path, None)
                self._reopen()
            try:
                self._commit()
            except sqlite3.Error as error:
                if not means_damage(error):
                    raise
                self._rebuild()
                self._commit()
        except (sqlite3.Error, OSError) as error:
            if not self.error:
                self.error = f"The catalog cannot be written ({error}). Changes wait in memory."
                log.error("%s", self.error)
        else:
            self.error = None

    def _commit(self) -> None:
        with self._db:
            for sql, values in (*self._unsaved.values(), *self._unsaved_events):
                self._db.execute(sql, values)
        for waiting in (self._unsaved, self._unsaved_events, self._unsaved_runs):
            waiting.clear()
        self._unsaved_analyses.clear()

    def close(self) -> None:
        self.save()
        self._db.close()

    def put_run(self, run: Run, key: str | None = None) -> None:
        if key is not None:
            self._unsaved["key", key] = (
                "INSERT OR REPLACE INTO run_keys VALUES (?, ?)",
                (key, run.id),
            )
        self._queue_run(run)
        if not self.error:
            self.save()

    def _queue_run(self, run: Run) -> None:
        self._unsaved_runs[run.id] = run
        texts = words_of(run), _brief(run).model_dump_json(), run.model_dump_json()
        row = run.id, run.started_at, run.state, *texts, run.is_open
        self._unsaved["run", run.id] = _PUT_RUN, row
        labels = run.id, bool(run.deleted_at), tags_of(run)
        self._unsaved["run_labels", run.id] = _PUT_LABELS, labels

    def run(self, run_id: str) -> Run | None:
        if run_id in self._unsaved_runs:
            return self._unsaved_runs[run_id]
        return next(iter(self._read("SELECT json FROM runs WHERE id = ?", run_id, model=Run)), None)

    def run_id_for(self, key: str) -> str | None:
        if unsaved := self._unsaved.get(("key", key)):
            return str(unsaved[1][1])
        return next(iter(self._read("SELECT run_id FROM run_keys WHERE key = ?", key)), None)

    def run_ids(self) -> set[str]:
        return {*self._read("SELECT id FROM runs"), *self._unsaved_runs}

    def unfinished_runs(self) -> list[Run]:
        where = "state NOT IN ('finished', 'interrupted')"
        return self._read(f"SELECT json FROM runs WHERE {where} ORDER BY started_at", model=Run)

    def unsummed_run_ids(self) -> list[str]:
        """The ids of the runs whose summary failed."""
        runs = self._read("SELECT brief FROM runs WHERE instr(brief, ?)", SUMMARY_FAILED, model=Run)
        return [run.id for run in runs if run.summary_failed]

    def runs(self, wanted: RunFilter | str, offset: int, limit: int) -> tuple[list[Run], int]:
        """A page of runs, newest first, and the number of all that match. Text is a search."""
        wanted = RunFilter(wanted) if isinstance(wanted, str) else wanted
        where, values = wanted.sql()
        new = [
            run
            for run in reversed(list(self._unsaved_runs.values()))
            if wanted.matches(run) and not self._read("SELECT id FROM runs WHERE id = ?", run.id)
        ]
        page = new[offset : offset + limit]
        page += self._read(
            f"SELECT brief FROM runs WHERE {where}"
            " ORDER BY started_at DESC, rowid DESC LIMIT ? OFFSET ?",
            *(*values, limit - len(page), max(offset - len(new), 0)),
            model=Run,
        )
        total = len(new) + self._count(f"SELECT count(*) FROM runs WHERE {where}", *values)
        return [_brief(self._unsaved_runs.get(run.id, run)) for run in page], total

    def tags(self) -> list[str]:
        rows = self._read("SELECT DISTINCT tags FROM run_labels WHERE NOT in_bin")
        return sorted({tag for row in rows for tag in row.split("\n") if tag}, key=str.casefold)

    def erase_run(self, run_id: str) -> None:
        self._unsaved_runs.pop(run_id, None)
        for table in ("run_labels", "run_keys", "analyses"):
            self._unsaved[table, run_id] = f"DELETE FROM {table} WHERE run_id = ?", (run_id,)
        self._write(("run", run_id), "DELETE FROM runs WHERE id = ?", run_id)

    def put_analysis(self, run_id: str, analysis: KeptAnalysis) -> None:
        row = run_id, analysis.number, analysis.model_dump_json()
        sql = "INSERT OR REPLACE INTO analyses VALUES (?, ?, ?)"
        self._unsaved_analyses[run_id, analysis.number] = analysis
        self._write(("analysis", run_id, analysis.number), sql, *row)

    def drop_analysis(self, run_id: str, number: int) -> None:
        sql = "DELETE FROM analyses WHERE run_id = ? AND number = ?"
        self._unsaved_analyses[run_id, number] = None
        self._write(("analysis", run_id, number), sql, run_id, number)

    def analyses(self, run_id: str) -> list[KeptAnalysis]:
        """In the order of their numbers."""
        saved = self._read("SELECT json FROM analyses WHERE run_id = ?", run_id, model=KeptAnalysis)
        known = {(run_id, one.number): one for one in saved} | self._unsaved_analyses
        return [one for key in sorted(known) if key[0] == run_id and (one := known[key])]

    def add_event(self, event: Event) -> None:
        row = event.kind, event.model_dump_json()
        self._unsaved_events.append(("INSERT INTO events VALUES (NULL, ?, ?)", row))
        if not self.error:
            self.save()

    def events(self, kind: str, offset: int, limit: int) -> tuple[list[Event], int]:
        """A page of the events of one kind, newest first, and the number of all of them."""
        return self._events("kind = ?", kind, offset, limit)

    def changes(self, run_id: str | None, offset: int, limit: int) -> tuple[list[Event], int]:
        """As `events`, but of those that someone asked for, and every change of the set-up."""
        # The text need not be parsed, as the quotes in a message are escaped.
        where = """(kind = 'set-up' OR instr(json, '"by":"')) AND instr(json, ?)"""
        return self._events(where, f'"run_id":"{run_id}"' if run_id else "{", offset, limit)

    def _events(self, where: str, value: str, offset: int, limit: int) -> tuple[list[Event], int]:
        sql = f"SELECT json FROM events WHERE {where} ORDER BY id DESC LIMIT ? OFFSET ?"
        events = self._read(sql, value, limit, offset, model=Event)
        return events, self._count(f"SELECT count(*) FROM events WHERE {where}", value)

    def put_delivery(self, delivery: Delivery) -> None:
        sql, json = "INSERT OR REPLACE INTO deliveries VALUES (?, ?, ?)", delivery.model_dump_json()
        self._write(("delivery", delivery.id), sql, delivery.id, delivery.state, json)

    def deliveries(self, latest: int) -> list[Delivery]:
        """The `latest` newest deliveries, and all that still wait."""
        where = "state = 'waiting' OR id > (SELECT max(id) FROM deliveries) - ?"
        return self._read(f"SELECT json FROM deliveries WHERE {where}", latest, model=Delivery)

    def next_calibration_id(self) -> int:
        return self._last_calibration_id + 1

    def add_calibration(self, calibration: Calibration) -> None:
        self._last_calibration_id = calibration.id
        self._write(
            ("calibration", calibration.id), _PUT_CALIBRATION, *self._hold_calibration(calibration)
        )

    def calibrations(self, driver: str, limit: int = -1) -> list[Calibration]:
        """One driver's calibrations, newest first. A simulator's must not reach real gauges."""
        found = self._read(_CALIBRATIONS, driver, limit, model=Calibration)
        if found and "calibration" not in self._in_force:
            self._hold_calibration(found[0])
        return found

    def _hold_calibration(self, calibration: Calibration) -> tuple[object, ...]:
        """Remember the one in force, to write it again if the file is rebuilt. Gives its row."""
        row = calibration.id, calibration.driver, calibration.model_dump_json()
        self._in_force["calibration"] = _PUT_CALIBRATION, row
        return row

    def setting(self, key: str, model: type[M]) -> M | None:
        for json in self._read("SELECT json FROM settings WHERE key = ?", key):
            with contextlib.suppress(ValidationError):
                value = model.model_validate_json(json)
                self._in_force["setting", key] = _PUT_SETTING, (key, json)
                return value
            self._lost(f'The catalog\'s setting "{key}" could not be read, and is set aside.')
            sql = "UPDATE OR REPLACE settings SET key = 'damaged/' || key WHERE key = ?"
            self._write(("damaged", key), sql, key)
        return None

    def put_setting(self, key: str, value: BaseModel) -> None:
        self.keep(("setting", key), _PUT_SETTING, key, value.model_dump_json())


def _brief(run: Run) -> Run:
    return run.model_copy(update={"summary": [result.brief() for result in run.summary]})
