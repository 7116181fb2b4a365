"""MAT version 5, which every MATLAB and Octave reads."""

import json
import struct
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from scipy.io import savemat

from wavebasin.files.dossier import ordered_pages
from wavebasin.files.export.tables import all_tables, labels, times_s
from wavebasin.files.manifest import MANIFEST_KEY, manifest_json
from wavebasin.model.errors import InputError
from wavebasin.model.run import Dossier

MAX_VARIABLE_BYTES = 2**31 - 2**10  # MAT 5 allows 2 GiB, with the header
_INT8, _INT32, _UINT32, _DOUBLE, _MATRIX, _DOUBLE_CLASS = 1, 5, 6, 9, 14, 6


def write(dossier: Dossier, path: Path) -> None:
    first, pages = ordered_pages(dossier)
    count, gauges = dossier.sample_count, len(dossier.basin.gauges)
    if 8 * count * gauges > MAX_VARIABLE_BYTES:
        raise InputError("a MAT variable holds 2 GB at most. Export as netcdf, which MATLAB reads.")
    others = first.channels[gauges:]
    variables: dict[str, Any] = dict(labels(dossier, first))
    for name, columns in all_tables(dossier).items():
        variables[name] = {key: _column(values) for key, values in columns.items()}
    if others:
        names, units = [c.name for c in others], [c.unit for c in others]
        variables["channels"] = {"name": _column(names), "unit": _column(units)}
    variables[MANIFEST_KEY] = json.dumps(json.loads(manifest_json(dossier, first)))  # as ASCII
    with path.open("wb") as file:
        savemat(file, variables, long_field_names=True, oned_as="column")
        # savemat wants whole arrays, so the samples are written into room set aside for them.
        starts = _reserve(file, "time_s", count, 1) + _reserve(file, "eta_m", count, gauges)
        for number in range(1, len(others) + 1):
            starts += _reserve(file, f"channel_{number}", count, 1)
        at = 0
        for page in pages:
            for start, values in zip(starts, [times_s(page), *page.samples], strict=True):
                file.seek(start + 8 * at)
                file.write(values.astype(np.float64).tobytes())
            at += page.samples.shape[1]


def _column(values: Any) -> Any:
    return np.array(values, dtype=object) if isinstance(values, list) else values


def _reserve(file: BinaryIO, name: str, rows: int, columns: int) -> list[int]:
    """Begin a matrix of doubles, and give the place in the file of each of its columns."""
    size = 8 * rows * columns
    head = struct.pack("=4I", _UINT32, 8, _DOUBLE_CLASS, 0)
    head += struct.pack("=4I", _INT32, 8, rows, columns)
    head += struct.pack("=2I", _INT8, len(name)) + name.encode() + bytes(-len(name) % 8)
    head += struct.pack("=2I", _DOUBLE, size)
    file.write(struct.pack("=2I", _MATRIX, len(head) + size) + head)
    start = file.tell()
    file.seek(start + size)
    return [start + 8 * rows * column for column in range(columns)]
