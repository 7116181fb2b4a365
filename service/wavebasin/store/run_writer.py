"""Writing one run file. Everything can be offered twice and is stored once."""

import contextlib
import sqlite3
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from wavebasin.model.basin import Basin
from wavebasin.model.calibration import Calibration
from wavebasin.model.frame import Context, Frame
from wavebasin.model.messages import Position
from wavebasin.model.result import Result
from wavebasin.model.run import Event, Run, timestamp
from wavebasin.model.set_up import SetUp, set_up_in
from wavebasin.store.run_format import RUN_FORMAT

_BLOCK_VALUES = 2**18  # a megabyte, so that a zoom into a run reads little more than it shows


def basin_json(basin: Basin) -> str:
    """The basin without its server and bus: run files are shared, and addresses hold passwords."""
    return basin.model_dump_json(exclude={"server": True, "bus": True, "recording": {"data_dir"}})


class RunWriter:
    """Nothing is on disk until `commit`. After a `sqlite3.Error`, close it and open another."""

    def __init__(self, path: Path, run: Run, basin: Basin) -> None:
        self.path = path
        self._db = RUN_FORMAT.open_for_writing(path)
        try:
            self._load(run, basin)
        except BaseException:
            self._db.close()
            raise

    def _load(self, run: Run, basin: Basin) -> None:
        db = self._db
        meta = dict(db.execute("SELECT key, json FROM meta"))
        self.run = self._stored = Run.model_validate_json(meta["run"]) if meta else run
        if not meta:
            self._put("run", run)
            used = basin_json(set_up_in(basin, run.set_up))
            db.execute("INSERT INTO meta VALUES ('basin', ?)", (used,))
            self._put("basin_file", SetUp.of(basin))
            db.commit()
        self._has_calibration = "calibration" in meta
        self.analysed = (
            Position.model_validate_json(meta["analysed"]) if "analysed" in meta else None
        )
        """How far the stored windows reach."""
        self._ends: dict[str, int] = dict(
            db.execute(
                "SELECT stream_id, max(first_index + count) FROM blocks"
                " GROUP BY stream_id ORDER BY min(id)"
            )
        )
        places = "SELECT stream_id, first_index, count, unix_s FROM blocks ORDER BY id"
        self.start = self.end = None
        self.end_unix_s = 0.0
        if first := db.execute(f"{places} LIMIT 1").fetchone():
            last = db.execute(f"{places} DESC LIMIT 1").fetchone()
            self.start = Position(stream_id=first[0], index=first[1])
            self.end = Position(stream_id=last[0], index=last[1] + last[2])
            self.end_unix_s = last[3]
        self._context: tuple[Context, int] | None = None
        self._joined: list[Frame] = []

    def _put(self, key: str, value: BaseModel) -> None:
        json = value.model_dump_json()
        self._db.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (key, json))

    def add_frame(self, frame: Frame) -> None:
        if frame.end_index <= self._ends.get(frame.stream_id, 0):
            return
        start = Position(stream_id=frame.stream_id, index=frame.first_index)
        if self.end and self.end != start:
            self._write_block()
            self._note_gap(frame)
        elif self._joined and (
            self._joined[0].context != frame.context
            or (frame.end_index - self._joined[0].first_index) * len(frame.raw) > _BLOCK_VALUES
        ):
            self._write_block()
        self._joined.append(frame)
        self._ends[frame.stream_id] = frame.end_index
        self.start = self.start or start
        self.end = Position(stream_id=frame.stream_id, index=frame.end_index)
        self.end_unix_s = frame.unix_s

    def _note_gap(self, frame: Frame) -> None:
        t_s = frame.context.time_s(frame.first_index) if frame.context.started_run else None
        span = f" from {self.run.elapsed_s:.2f} s to {t_s:.2f} s" if t_s is not None else ""
        message = f"Samples are missing{span}."
        at = timestamp(frame.unix_s)
        self.add_events([Event(at=at, kind="gap", message=message, run_id=self.run.id, t_s=t_s)])

    def _write_block(self) -> None:
        if not self._joined:
            return
        first, last = self._joined[0], self._joined[-1]
        if not self._context or self._context[0] != first.context:
            json = first.context.model_dump_json()
            cursor = self._db.execute("INSERT INTO contexts (json) VALUES (?)", (json,))
            self._context = first.context, int(cursor.lastrowid or 0)
        raw = np.concatenate([frame.raw for frame in self._joined], axis=1).astype("<f4")
        place = first.stream_id, first.first_index, raw.shape[1]
        self._db.execute(
            "INSERT INTO blocks VALUES (NULL, ?, ?, ?, ?, ?, ?)",
            (*place, last.unix_s, self._context[1], raw.tobytes()),
        )
        self._joined = []
        if (mark := last.context.started_run) and mark.id == self.run.id:
            self.update(state="running", elapsed_s=last.context.time_s(last.end_index))

    def add_windows(self, results: Iterable[Result]) -> None:
        self._db.executemany(
            "INSERT OR IGNORE INTO windows VALUES (?, ?, ?)",
            ((r.t_end_s, r.array, r.brief().model_dump_json(exclude_none=True)) for r in results),
        )

    def note_analysed(self, start: Position, end: Position) -> None:
        """The windows of these samples were added. `analysed` does not pass over a hole."""
        at = self.analysed
        if at and at.stream_id == start.stream_id:
            joins = start.index <= at.index < end.index
        else:
            streams = list(self._ends)
            joins = (
                at is not None
                and start.index == 0
                and (at.stream_id, start.stream_id) in pairwise(streams)
                and at.index >= self._ends[at.stream_id]
            )
        if joins:
            self.analysed = end

    @property
    def has_all_windows(self) -> bool:
        at, end = self.analysed, self.end
        return not end or bool(at and at.stream_id == end.stream_id and at.index >= end.index)

    def add_events(self, events: Iterable[Event]) -> None:
        self._db.executemany(
            "INSERT OR IGNORE INTO events VALUES (?, ?)",
            [(event.at, event.model_dump_json()) for event in events],
        )

    def add_calibration(self, calibration: Calibration) -> None:
        if not self._has_calibration:
            self._put("calibration", calibration)
            self._has_calibration = True

    def update(self, **fields: object) -> None:
        self.run = self.run.model_copy(update=fields)

    def commit(self) -> None:
        self._write_block()
        if self.run != self._stored:
            self._put("run", self.run)
        if self.analysed and self._db.in_transaction:
            self._put("analysed", self.analysed)
        self._db.commit()
        self._stored = self.run

    def finish(self, **fields: object) -> None:
        """Store the run's last state, and leave WAL mode so that the run is one file."""
        self._write_block()
        self.update(**fields)
        self.commit()
        self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self._db.execute("PRAGMA busy_timeout = 1000")
        # Refused while someone reads. The log is empty by now, so the file is whole anyway.
        with contextlib.suppress(sqlite3.OperationalError):
            self._db.execute("PRAGMA journal_mode = DELETE")
        self.close()

    def close(self) -> None:
        self._db.close()
