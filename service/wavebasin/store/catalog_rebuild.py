"""A new catalog in place of a damaged or a missing one.

It takes what can be read of the old one, and the calibrations and events that the run files hold.
The server lists the runs themselves, as it does any run file that the catalog lacks.
"""

import contextlib
import json
import sqlite3
from collections.abc import Callable
from pathlib import Path

from pydantic import BaseModel

from wavebasin.model.alarm import Delivery
from wavebasin.model.calibration import Calibration
from wavebasin.model.campaign import StoredCampaign
from wavebasin.model.errors import InputError
from wavebasin.model.run import Event, KeptAnalysis, Run
from wavebasin.model.wall_time import wall_time
from wavebasin.store.catalog_format import CATALOG_FORMAT, catalog_path
from wavebasin.store.damage import Row, aside_path, copy_readable, put_in_place, replacement
from wavebasin.store.run_format import run_paths, runs_folder
from wavebasin.store.stored_run import open_run

_LOSSES = {  # by table: what the run files cannot give back
    "calibrations": "calibrations that no run has used",
    "settings": "changes of the set-up, saved comparisons,"
    " edited alarm rules, standing alarms and excluded gauges",
    "runs": "names and notes, tags and the bin, as far as they were changed after a run's end",
    "analyses": "kept analyses",
    "events": "the history between runs",
    "deliveries": "notifications that were waiting",
    "campaigns": "campaigns, but not their runs",
    "run_keys": "idempotency keys",
}
_MODELS: dict[str, type[BaseModel]] = {
    "events": Event,
    "calibrations": Calibration,
    "deliveries": Delivery,
    "campaigns": StoredCampaign,
    "runs": Run,
    "analyses": KeptAnalysis,
}


def rebuild_catalog(data_dir: Path, let_go: Callable[[], None] = lambda: None) -> str:
    """Gives what happened and what was lost, in words. `let_go` closes the old file."""
    path = catalog_path(data_dir)
    aside = aside_path(path) if path.is_file() and _holds_anything(path) else None
    with replacement(path, CATALOG_FORMAT) as (db, new):
        short = copy_readable(path, CATALOG_FORMAT, db, _is_sound) if aside else set(_LOSSES)
        db.execute("DELETE FROM run_labels")  # they are made again from the runs that are left
        if short & {"calibrations", "events"}:
            _add_from_runs(db, data_dir)
        newest = db.execute("SELECT json FROM calibrations ORDER BY id DESC LIMIT 1").fetchone()
    let_go()
    put_in_place(new, path, aside)
    words = [
        f"The catalog was damaged, and is set aside as {aside.name}."
        if aside
        else "The catalog was missing.",
        "It was rebuilt, with the runs from their files.",
    ]
    lost = "; ".join(loss for table, loss in _LOSSES.items() if table in short)
    words.append(
        f"Lost{', in whole or in part' * bool(aside)}: {lost}." if lost else "No loss was found."
    )
    if "calibrations" in short:
        at = Calibration.model_validate_json(newest[0]).at if newest else None
        words.append(
            f"The newest calibration left is of {wall_time(at)}."
            if at
            else "No calibration is left."
        )
    return " ".join(words)


def _holds_anything(path: Path) -> bool:
    return any(p.stat().st_size for p in path.parent.glob(f"{path.name}*") if p.suffix != ".new")


def _is_sound(table: str, row: Row) -> bool:
    if table == "settings":
        json.loads(row[-1])
    elif model := _MODELS.get(table):
        for text in row[-2:] if table == "runs" else row[-1:]:
            model.model_validate_json(text)
    return True


def _add_from_runs(db: sqlite3.Connection, data_dir: Path) -> None:
    rows = db.execute("SELECT json FROM events ORDER BY id").fetchall()
    events = dict.fromkeys(Event.model_validate_json(text) for (text,) in rows)
    for path in run_paths(runs_folder(data_dir)):
        with contextlib.suppress(InputError, ValueError):  # the server names it when it lists runs
            stored = open_run(path)
            if found := stored.calibration:
                row = found.id, found.driver, found.model_dump_json()
                db.execute("INSERT OR IGNORE INTO calibrations VALUES (?, ?, ?)", row)
            events |= dict.fromkeys(stored.events())
    db.execute("DELETE FROM events")
    db.executemany(
        "INSERT INTO events VALUES (NULL, ?, ?)",
        [(event.kind, event.model_dump_json()) for event in sorted(events, key=lambda e: e.at)],
    )
