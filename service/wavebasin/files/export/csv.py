"""CSV: one header row, then the time in s and each gauge in m. A gap is an empty cell."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from wavebasin.files.dossier import ordered_pages
from wavebasin.files.export.tables import Columns, times_s
from wavebasin.files.replacing import replacing
from wavebasin.model.record import Record
from wavebasin.model.run import Dossier

_PIECE_VALUES = 2**13  # formatting holds the GIL, so a server's other work must get its turns
_FORMULA = re.compile(r"\s*[-=+@\uff1d\uff0b\uff0d\uff20]")


def write(dossier: Dossier, path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(stream_csv(dossier))


def stream_csv(dossier: Dossier) -> Iterator[bytes]:
    """Raises at the call, not at the first piece, if there is nothing to export."""
    return sample_lines(*ordered_pages(dossier))


def sample_lines(first: Record, pages: Iterable[Record]) -> Iterator[bytes]:
    yield _encoded([["time [s]", *(f"{c.name} [{c.unit}]" for c in first.channels)]])
    row = "%.12g" + ",%.9g" * len(first.channels) + "\r\n"
    step = max(_PIECE_VALUES // len(first.channels), 1)
    for page in pages:
        samples = np.where(np.isfinite(page.samples), page.samples, np.nan)
        table = np.vstack([times_s(page).round(9) + 0.0, samples]).T
        for at in range(0, len(table), step):
            piece = table[at : at + step]
            yield (row * len(piece) % tuple(piece.ravel().tolist())).replace("nan", "").encode()


def write_table(columns: Columns, path: Path) -> None:
    with replacing(path) as partial:
        partial.write_bytes(table_bytes(columns))


def table_bytes(columns: Columns) -> bytes:
    return _encoded([list(columns), *zip(*columns.values(), strict=True)])


def _encoded(rows: Iterable[Iterable[str | float]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    # Excel reads UTF-8 only after a byte-order mark, which trips simpler readers.
    return (b"" if text.isascii() else codecs.BOM_UTF8) + text.encode(errors="replace")


def _cell(value: str | float) -> str:
    if not isinstance(value, str):
        return "" if math.isnan(value) else f"{value:.12g}"
    # A spreadsheet runs a cell that starts like a formula, and some split cells at semicolons.
    text = re.sub(r"[\x00-\x1f\x7f]", " ", value)
    return ";".join("'" * bool(_FORMULA.match(part)) + part for part in text.split(";"))
