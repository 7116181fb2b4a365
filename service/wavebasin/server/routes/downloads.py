"""What a run offers for download."""

import csv
import io
import itertools
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from wavebasin.files.export import (
    FORMATS,
    ExportFormat,
    content_disposition,
    download_name,
    stream_csv,
    write_export,
)
from wavebasin.model.run import KeptAnalysis
from wavebasin.model.waves import Component
from wavebasin.offline.stored import as_counted
from wavebasin.store.stored_run import StoredRun

DOWNLOADS = FORMATS | {"sqlite": ExportFormat(".sqlite", "application/vnd.sqlite3")}


def offered_as(title: str, suffix: str) -> dict[str, str]:
    """The headers of a download."""
    return {"Content-Disposition": content_disposition(download_name(title, suffix))}


def components_csv(rows: Iterable[Component]) -> str:
    text = io.StringIO()
    table = csv.DictWriter(text, list(Component.model_fields))
    table.writeheader()
    table.writerows(vars(row) for row in rows)
    return text.getvalue()


def export_chunks(
    stored: StoredRun, format: str, analyses: list[KeptAnalysis]
) -> Iterator[str | bytes]:
    """The first chunk is made at once, so that a failure is an error and not an empty file."""
    chunks: Iterator[str | bytes]
    chunks = (
        iter(stream_csv(as_counted(stored).dossier()))
        if format == "csv"
        else _through_file(stored, format, analyses)
    )
    return itertools.chain([next(chunks)], chunks)


def _through_file(stored: StoredRun, format: str, analyses: list[KeptAnalysis]) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory(prefix="wavebasin-") as folder:
        path = Path(folder) / "export"
        if format == "sqlite":
            stored.copy_to(path, analyses)
        else:
            write_export(as_counted(stored).dossier(), format, path)
        with path.open("rb") as file:
            yield from iter(lambda: file.read(2**20), b"")
