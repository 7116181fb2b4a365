"""The catalog's tables, and its place in the data folder."""

from pathlib import Path

from wavebasin.store.database import Format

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
        """
        CREATE TABLE deliveries (id INTEGER PRIMARY KEY, state TEXT NOT NULL, json TEXT NOT NULL);
        CREATE TABLE campaigns (id TEXT PRIMARY KEY, json TEXT NOT NULL);
        CREATE TABLE run_labels (
            run_id TEXT PRIMARY KEY, in_bin INTEGER NOT NULL, tags TEXT NOT NULL
        );
        CREATE TABLE analyses (
            run_id TEXT NOT NULL, number INTEGER NOT NULL, json TEXT NOT NULL,
            UNIQUE (run_id, number)
        );
        """,
    ),
)


def catalog_path(data_dir: Path) -> Path:
    return data_dir / "catalog.sqlite"
