"""Named arrays, as MAT, HDF5 and NetCDF files hold them, sorted into tables."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wavebasin.files.manifest import MANIFEST_KEY
from wavebasin.files.readers.table import (
    MIN_ROWS,
    Column,
    Table,
    check_size,
    own_table,
    time_first,
)
from wavebasin.files.readers.units import METRES, split_label, unit_of
from wavebasin.model.errors import InputError
from wavebasin.waves.types import Floats

_RATE = re.compile(
    r"(?:fs|f_?sampl?e?|sf|sr|rate|sampl(?:e|ing)_?(?:rate|freq(?:uency)?))(?:_?hz)?"
)
_STEP = re.compile(r"(?:dt|delta_?t|time_?step)(?:_s)?")
_NAMES = re.compile(r"name|label|header|^(?:gauge|channel|probe|column|station)s?$")
_POSITIONS = re.compile(
    r"(?:(?:gauge|probe|station)s?_)?([xy])(?:p|_?pos|_(?:gauge|probe)s?)?(?:_m)?"
)
OWN_SAMPLES = re.compile(r"eta(?:_m)?|channel_\d+")


@dataclass
class Variables:
    """Gathers a file's contents. A name is a path, with slashes."""

    numbers: dict[str, tuple[Floats, str | None]] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)
    _count: int = 0

    def reserve(self, count: int) -> None:
        """Call before reading an array, which may be far larger than its file."""
        self._count += count
        check_size(self._count)

    def add(self, name: str, values: NDArray[Any], attributes: Mapping[str, Any]) -> None:
        """Numbers, with the CF attributes that say how they were packed."""
        if values.dtype.kind not in "fiu":
            return
        numbers = np.require(values, float, ["W", "E"])  # no copy of what already is doubles
        for key in ("_FillValue", "missing_value"):
            if key in attributes:
                numbers[np.isin(values, attributes[key])] = np.nan
        numbers *= np.ravel(attributes.get("scale_factor", 1))[0]
        numbers += np.ravel(attributes.get("add_offset", 0))[0]
        unit = as_text(attributes.get("units", attributes.get("unit", ""))).partition(" since ")[0]
        self.numbers[name] = np.squeeze(numbers), unit_of(unit) or unit[:20] or None

    def add_text(self, name: str, texts: Iterable[Any]) -> None:
        self.texts[name] = [as_text(text).strip() for text in texts]

    def tables(self) -> list[Table]:
        if own := self._own():
            return [own]
        by_length: dict[int, list[Column]] = {}
        for name, (values, unit) in self.numbers.items():
            if values.ndim in (1, 2) and max(values.shape) >= MIN_ROWS:
                by_length.setdefault(max(values.shape), []).extend(self._columns(name, unit))
        stated = {
            unit_of(text)
            for name, texts in self.texts.items()
            if _leaf(name) in ("unit", "units")
            for text in texts
        }
        lengths = {unit for unit in stated if unit and unit in METRES}
        return [
            Table(time_first(columns), rate_hz=self._rate_hz(), units=lengths)
            for columns in by_length.values()
        ]

    def _own(self) -> Table | None:
        if not self.texts.get(MANIFEST_KEY):
            return None
        names = [name for name in self.numbers if OWN_SAMPLES.fullmatch(name)]
        names.sort(key=lambda name: int(re.sub(r"\D", "", name) or 0))
        rows = [row for name in names for row in _series(self.numbers[name][0])]
        return own_table(self.texts[MANIFEST_KEY][0], rows)

    def _columns(self, path: str, unit: str | None) -> list[Column]:
        rows = _series(self.numbers[path][0])
        check_size(0, len(rows))
        *parents, label = path.split("/")
        if parents and label.lower() in ("data", "values", "y"):
            label = parents[-1]
        name, named_unit = split_label(label)
        if len(rows) == 1:
            return [Column(rows[0], name, unit or named_unit, label)]
        lists = [
            texts
            for key, texts in self.texts.items()
            if len(texts) == len(rows) and _NAMES.search(_leaf(key))
        ]
        labels = lists[0] if lists else [f"{name}_{n}" for n in range(1, len(rows) + 1)]
        columns = [
            Column(row, split_label(text)[0], split_label(text)[1] or unit or named_unit, text)
            for row, text in zip(rows, labels, strict=True)
        ]
        for key, (values, stated) in self.numbers.items():
            if (axis := _POSITIONS.fullmatch(_leaf(key))) and values.shape == (len(rows),):
                in_m = values * METRES.get(stated or "m", np.nan)
                for column, place in zip(columns, in_m.tolist(), strict=True):
                    setattr(column, f"{axis[1]}_m", place if np.isfinite(place) else None)
        return columns

    def _rate_hz(self) -> float | None:
        rates = []
        for name, (values, unit) in self.numbers.items():
            if values.ndim == 0 and 0 < values < np.inf:
                if _RATE.fullmatch(_leaf(name)):
                    rates.append(float(values))
                elif _STEP.fullmatch(_leaf(name)) and unit in (None, "s"):
                    rates.append(1 / float(values))
        return rates[0] if rates and max(rates) < 1.001 * min(rates) else None


def as_text(value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.flat[0] if value.size else ""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _leaf(path: str) -> str:
    return path.rpartition("/")[2].lower()


def _series(values: Floats) -> list[Floats]:
    """Time runs along the longer side."""
    if values.ndim > 2:
        raise InputError(
            "its samples have more than two dimensions."
            " Save a matrix with one row for each sample and one column for each gauge."
        )
    values = np.atleast_2d(values)
    return list(values.T if values.shape[0] > values.shape[1] else values)
