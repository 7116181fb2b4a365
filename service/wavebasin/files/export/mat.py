"""MAT version 5, which every MATLAB and Octave reads."""

import json
import struct
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from wavebasin.files.dossier import ordered_pages
from wavebasin.files.export.tables import all_tables, labels, times_s
from wavebasin.files.manifest import MANIFEST_KEY, manifest_json
from wavebasin.model.errors import InputError
from wavebasin.model.run import Dossier

MAX_VARIABLE_BYTES = 2**31 - 2**10  # MAT 5 allows 2 GiB, with the header
_INT8, _INT32, _UINT32, _DOUBLE, _MATRIX, _UTF8, _UTF16, _UTF32 = 1, 5, 6, 9, 14, 16, 17, 18
_CELL_CLASS, _STRUCT_CLASS, _CHAR_CLASS, _DOUBLE_CLASS = 1, 2, 4, 6
_FIELD_BYTES = 64  # a name has 63 characters at most
_HEADER = b"MATLAB 5.0 MAT-file, written by wavebasin".ljust(116) + bytes(8) + b"\x00\x01IM"


def write(dossier: Dossier, path: Path) -> None:
    first, pages = ordered_pages(dossier)
    count, gauges = dossier.sample_count, len(dossier.basin.gauges)
    if 8 * count * gauges > MAX_VARIABLE_BYTES:
        raise InputError("a MAT variable holds 2 GB at most. Export as netcdf, which MATLAB reads.")
    others = first.channels[gauges:]
    variables: dict[str, Any] = {**labels(dossier, first), **all_tables(dossier)}
    if others:
        names, units = [c.name for c in others], [c.unit for c in others]
        variables["channels"] = {"name": names, "unit": units}
    variables[MANIFEST_KEY] = json.dumps(json.loads(manifest_json(dossier, first)))  # as ASCII
    with path.open("wb") as file:
        file.write(_HEADER + b"".join(_matrix(value, name) for name, value in variables.items()))
        # The samples come a page at a time, so they are written into room set aside for them.
        starts = _reserve(file, "time_s", count, 1) + _reserve(file, "eta_m", count, gauges)
        for number in range(1, len(others) + 1):
            starts += _reserve(file, f"channel_{number}", count, 1)
        at = 0
        for page in pages:
            for start, values in zip(starts, [times_s(page), *page.samples], strict=True):
                file.seek(start + 8 * at)
                file.write(values.astype("<f8").tobytes())
            at += page.samples.shape[1]


def _matrix(value: Any, name: str = "") -> bytes:
    """One value in the MAT format.

    SciPy's `savemat` is not used: it writes text as UTF-8, of which Octave reads only ASCII.
    """
    if isinstance(value, dict):
        fields = b"".join(key.encode().ljust(_FIELD_BYTES, b"\0") for key in value)
        body = _head(_STRUCT_CLASS, 1, 1, name) + struct.pack("<2HI", _INT32, 4, _FIELD_BYTES)
        body += _element(_INT8, fields) + b"".join(map(_matrix, value.values()))
    elif isinstance(value, list):
        body = _head(_CELL_CLASS, len(value), 1, name) + b"".join(map(_matrix, value))
    elif isinstance(value, str):
        body = _head(_CHAR_CLASS, int(bool(value)), len(value), name) + _text(value)
    else:
        numbers = np.asarray(value, "<f8")
        body = _head(_DOUBLE_CLASS, numbers.size, 1, name) + _element(_DOUBLE, numbers.tobytes())
    return _element(_MATRIX, body)


def _text(text: str) -> bytes:
    """In the narrowest encoding that takes one unit for each character, as all readers expect."""
    if text.isascii():
        return _element(_UTF8, text.encode())
    if max(text) <= "\uffff":
        return _element(_UTF16, text.encode("utf-16-le", "replace"))
    return _element(_UTF32, text.encode("utf-32-le", "replace"))


def _head(kind: int, rows: int, columns: int, name: str) -> bytes:
    flags, shape = struct.pack("<2I", kind, 0), struct.pack("<2i", rows, columns)
    return _element(_UINT32, flags) + _element(_INT32, shape) + _element(_INT8, name.encode())


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("<2I", kind, len(data)) + data + bytes(-len(data) % 8)


def _reserve(file: BinaryIO, name: str, rows: int, columns: int) -> list[int]:
    """Begin a matrix of doubles, and give the place in the file of each of its columns."""
    size = 8 * rows * columns
    head = _head(_DOUBLE_CLASS, rows, columns, name) + struct.pack("<2I", _DOUBLE, size)
    file.write(struct.pack("<2I", _MATRIX, len(head) + size) + head)
    start = file.tell()
    file.seek(start + size)
    return [start + 8 * rows * column for column in range(columns)]
