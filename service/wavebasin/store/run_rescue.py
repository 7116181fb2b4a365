"""Making a sound run file of what can be read of a damaged one."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from pydantic import BaseModel

from wavebasin.model.basin import Basin
from wavebasin.model.calibration import Calibration
from wavebasin.model.frame import Context
from wavebasin.model.messages import Position
from wavebasin.model.result import Result
from wavebasin.model.run import Event, KeptAnalyses, Run, timestamp
from wavebasin.model.set_up import SetUp, set_up_in
from wavebasin.store.damage import (
    FILLER,
    Row,
    aside_path,
    copy_readable,
    is_damaged,
    means_damage,
    put_in_place,
    replacement,
)
from wavebasin.store.database import connect_read_only
from wavebasin.store.run_format import RUN_FORMAT
from wavebasin.store.run_writer import basin_json

DAMAGE = "damage"
"""The kind of the event that tells of a rescue."""
_META: dict[str, type[BaseModel]] = {
    "run": Run,
    "basin": Basin,
    "basin_file": SetUp,
    "calibration": Calibration,
    "analysed": Position,
    "analyses": KeptAnalyses,
}
_MODELS: dict[str, type[BaseModel]] = {"contexts": Context, "windows": Result, "events": Event}


def needs_rescue(path: Path) -> bool:
    """Whether its pages are damaged, or any text without which its samples cannot be used."""
    if is_damaged(path):
        return True
    if not path.is_file():
        return False
    with closing(connect_read_only(path)) as db:
        if not RUN_FORMAT.check(db, path):
            return False
        try:
            meta = dict(db.execute("SELECT key, json FROM meta"))
            for key in {"run", "basin", *meta} if meta else ():
                _META[key].model_validate_json(meta[key])
            for table in ("contexts", "events"):
                for (text,) in db.execute(f"SELECT json FROM {table}"):
                    _MODELS[table].model_validate_json(text)
        except (sqlite3.Error, KeyError, ValueError) as error:
            if isinstance(error, sqlite3.Error) and not means_damage(error):
                raise
            return True
    return False


def rescue_run(path: Path, run: Run, basin: Basin) -> str:
    """`run` and `basin` stand in if the file's own are lost. Gives a sentence on what was kept."""
    contexts: dict[int, Context] = {}

    def is_sound(table: str, row: Row) -> bool:
        if table == "blocks":
            *_, count, _, key, samples = row
            whole = key in contexts and len(samples) == 4 * count * len(contexts[key].scales)
            return whole and not _is_cut(samples)
        model = _META.get(row[0]) if table == "meta" else _MODELS[table]
        parsed = model.model_validate_json(row[-1]) if model else None
        if isinstance(parsed, Context):
            contexts[row[0]] = parsed
        return parsed is not None

    aside = aside_path(path)
    with replacement(path, RUN_FORMAT) as (db, new):
        copy_readable(path, RUN_FORMAT, db, is_sound)
        meta = dict(db.execute("SELECT key, json FROM meta"))
        run = Run.model_validate_json(meta["run"]) if "run" in meta else run
        end_s = _end_s(db, contexts, run.id)
        kept = f"What could be read is kept, up to {end_s:.1f} s" if end_s else "No sample is left"
        message = f"The run's file was damaged. {kept}. The damaged file is {aside.name}."
        set_up = run.set_up or next((c.set_up for c in reversed(contexts.values())), None)
        basin = set_up_in(basin, set_up)
        if "basin" not in meta and end_s and not set_up:
            message += " Its own set-up was lost, so the present basin file was taken."
        state = "finishing" if run.state in ("finished", "interrupted") else run.state
        run = run.model_copy(update={"elapsed_s": end_s, "state": state})
        db.execute("DELETE FROM meta WHERE key IN ('run', 'analysed')")
        db.execute("INSERT INTO meta VALUES ('run', ?)", (run.model_dump_json(),))
        db.execute("INSERT OR IGNORE INTO meta VALUES ('basin', ?)", (basin_json(basin),))
        event = Event(at=timestamp(time.time()), kind=DAMAGE, message=message, run_id=run.id)
        db.execute("INSERT INTO events VALUES (?, ?)", (event.at, event.model_dump_json()))
    put_in_place(new, path, aside)
    return message


def _is_cut(samples: bytes) -> bool:
    """Whether its last float has the filler for its highest byte. A replayed gap's NaN may too."""
    return samples.endswith(FILLER) and not samples.endswith(b"\x00\x00\xc0\xff")


def _end_s(db: sqlite3.Connection, contexts: dict[int, Context], run_id: str) -> float:
    ends = db.execute("SELECT context_id, max(first_index + count) FROM blocks GROUP BY context_id")
    own = {key: c for key, c in contexts.items() if c.started_run and c.started_run.id == run_id}
    return max((own[key].time_s(end) for key, end in ends if key in own), default=0.0)
