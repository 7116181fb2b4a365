"""Run files and the catalog, in SQLite."""
