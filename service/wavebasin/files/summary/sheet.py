"""Tables of quantities with units, and Froude scaling."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

# A field's name ends in its unit. Longer endings come first.
_UNITS = {
    "_rad_m": "rad/m",
    "_m2_s": "m2 s",
    "_m_s": "m/s",
    "_m": "m",
    "_s": "s",
    "_hz": "Hz",
    "_deg": "deg",
}
# The power of the length scale by which each unit grows, at equal Froude number and gravity.
_FROUDE = {"m": 1, "s": 0.5, "Hz": -0.5, "m/s": 0.5, "rad/m": -1, "m2/Hz": 2.5, "m2 s": 2.5}
_SHARES = {"band_energy_share", "ntd_e", "ntd_s", "error_bound", "error_share"}


def unit_of_field(name: str) -> str:
    return next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), "")


def froude(unit: str, scale: float | None) -> float:
    """The factor from a model value to its prototype value."""
    return float((scale or 1) ** _FROUDE.get(unit, 0))


@dataclass(frozen=True)
class Quantity:
    values: Sequence[float]
    unit: str = ""
    joint: str = " to "
    exact: bool = False
    """Given, not measured, so it keeps its digits and gains no zeros."""

    @property
    def scales(self) -> bool:
        return self.unit in _FROUDE

    def text(self, scale: float | None = None) -> str:
        numbers = (self._number(value * froude(self.unit, scale)) for value in self.values)
        return f"{self.joint.join(numbers)} {self.unit}".strip()

    def _number(self, value: float) -> str:
        if self.exact or not math.isfinite(value) or abs(value) >= 1e6:
            return f"{value + 0.0:.6g}"
        decimals = {"": 3, "deg": 1, "%": 1}.get(self.unit)
        if decimals is None:  # four figures, but nothing finer than a gauge can tell
            decimals = min(max(3 - math.floor(math.log10(abs(value) or 1)), 0), 5)
        return f"{round(value, decimals) + 0.0:.{decimals}f}"


Cell = str | Quantity


@dataclass(frozen=True)
class Sheet:
    title: str
    rows: list[list[Cell]]
    header: Sequence[str] = ()
    """Without one, each row is a label and a value."""


def given(value: float | None, unit: str = "") -> Cell:
    return "" if value is None else Quantity([value], unit, exact=True)


def cell(model: BaseModel, name: str) -> Cell:
    """A field of a model, with the unit that its name gives. Empty if it is null."""
    value: Any = getattr(model, name)
    if value is None or value in ([], ()):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | str):
        return str(value)
    if name in _SHARES:
        return Quantity([100 * value], "%")
    if isinstance(value, float):
        return Quantity([value], unit_of_field(name))
    if isinstance(value[0], str):
        return ", ".join(value)
    return Quantity(value, unit_of_field(name), " to " if isinstance(value, tuple) else ", ")


def listed(title: str, model: BaseModel | None, **labels: str) -> Sheet:
    """One row for each of the named fields that has a value."""
    rows: list[list[Cell]] = [[label, cell(model, name)] for name, label in labels.items() if model]
    return Sheet(title, [row for row in rows if row[1]])


def compared(title: str, models: dict[str, BaseModel], **labels: str) -> Sheet:
    """One column for each model, and one row for each of the named fields."""
    rows: list[list[Cell]] = [
        [label, *(cell(model, name) for model in models.values())] for name, label in labels.items()
    ]
    return Sheet(title, [row for row in rows if any(row[1:])], ["", *models])


def tabled(title: str, models: Iterable[BaseModel], **labels: str) -> Sheet:
    """One row for each model, and one column for each of the named fields."""
    rows = [[cell(model, name) for name in labels] for model in models]
    return without_empty_columns(Sheet(title, rows, list(labels.values())))


def without_empty_columns(sheet: Sheet) -> Sheet:
    kept = [at for at in range(len(sheet.header)) if any(row[at] for row in sheet.rows)]
    rows = [[row[at] for at in kept] for row in sheet.rows]
    return Sheet(sheet.title, rows, [sheet.header[at] for at in kept])
