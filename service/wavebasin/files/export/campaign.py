"""The table of a campaign, or of many analysed files: a row for each test, at both scales."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from wavebasin.analysis.derived.verdict import height_range_m
from wavebasin.analysis.steady.judge import heights_stand
from wavebasin.files.export.tables import Columns, result_columns
from wavebasin.files.printable import printable
from wavebasin.files.summary.sheet import froude, unit_of_field
from wavebasin.model.campaign import Acceptance, Verdict
from wavebasin.model.components import gain_at
from wavebasin.model.result import Result, main_period_s
from wavebasin.model.run import Run
from wavebasin.model.waves import Waves

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_UNSCALED = ("t_start_s", "t_end_s")  # the run's clock, on which intervals are chosen


@dataclass(frozen=True)
class TableRow:
    name: str
    result: Result | None
    waves: Waves | None = None
    """The target."""
    run: Run | None = None
    target_depth_m: float | None = None
    accept: Acceptance = field(default_factory=Acceptance)
    verdict: Verdict | None = None
    reasons: Sequence[str] = ()
    notes: str = ""

    @property
    def trusted(self) -> Result | None:
        """The result, if its heights and periods can be trusted. It may still lack a K_r."""
        return self.result if self.result and heights_stand(self.result) else None

    @property
    def target_period_s(self) -> float | None:
        """T or Tp. Bichromatic waves have no one period."""
        waves = self.waves
        return 1 / waves.peak_hz if waves and waves.peak_hz and len(waves.trains_hz) < 2 else None

    @property
    def period_s(self) -> float | None:
        if not (result := self.trusted) or result.waves == "bichromatic":
            return None
        return main_period_s(result)

    @property
    def gain(self) -> float | None:
        """The gain on the wavemaker's amplitudes, at the target's period."""
        if not (self.run and self.run.gains and self.waves):
            return None
        return float(gain_at(self.run.gains, np.array([self.waves.peak_hz or 1.0]))[0])

    def numbers(self) -> dict[str, float | None]:
        result, target_m = self.trusted, self.waves.target_height_m if self.waves else None
        height_m = result.height_m if result else None
        low_m, high_m = (height_range_m(result) if result else None) or (None, None)
        return {
            "target_height_m": target_m,
            "target_period_s": self.target_period_s,
            "target_depth_m": self.target_depth_m,
            "height_m": height_m,
            "height_low_m": low_m,
            "height_high_m": high_m,
            "height_ratio": height_m / target_m if height_m and target_m else None,
            "period_s": self.period_s,
            "k_r_below": self.accept.k_r_below,
            "height_within": self.accept.height_within,
            "gain": self.gain,
        }


def campaign_columns(rows: Sequence[TableRow], scale: float | None) -> Columns:
    """At model scale. With `scale`, each length, time and frequency follows at the prototype's."""
    numbers = [row.numbers() for row in rows]
    results = result_columns([row.result for row in rows])
    columns: Columns = {
        "name": [row.name for row in rows],
        "verdict": [row.verdict or "" for row in rows],
        "target_waves": [row.waves.kind if row.waves else "" for row in rows],
        **{
            name: np.array([row[name] for row in numbers], dtype=float)
            for name in TableRow("", None).numbers()
        },
        **{name: results.pop(name) for name in ("depth_m", "k_r", "k_r_low", "k_r_high")},
        **results,
        "reasons": [" ".join(row.reasons) for row in rows],
        "started_at": [row.run.started_at if row.run else "" for row in rows],
        "notes": [row.notes for row in rows],
    }
    columns["run_id"] = [
        row.run.id if row.run else (row.result and row.result.run_id) or "" for row in rows
    ]
    if not scale:
        return columns
    factors = {name: froude(unit_of_field(name), scale) for name in columns}
    return columns | {
        "scale": np.full(len(rows), float(scale)),
        **{
            f"prototype_{name}": np.asarray(columns[name]) * factor
            for name, factor in factors.items()
            if factor != 1 and name not in _UNSCALED
        },
    }


def plain_columns(columns: Columns) -> dict[str, list[str | float | None]]:
    """The columns as plain lists, with None for an unknown number."""
    return {
        name: [v if isinstance(v, str) else None if math.isnan(v) else float(v) for v in values]
        for name, values in columns.items()
    }


def workbook_bytes(columns: Columns) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "Tests", "B2"
    for at, (name, values) in enumerate(plain_columns(columns).items(), 1):
        head = sheet.cell(1, at, name)
        head.font = Font(bold=True)
        longest = max(len(value) for value in [name, *values] if isinstance(value, str))
        sheet.column_dimensions[head.column_letter].width = min(max(longest, 8) + 2, 40)
        for row, value in enumerate(values, 2):
            if isinstance(value, float):
                sheet.cell(row, at, value)
            elif value:  # a name that begins with = stays text
                sheet.cell(row, at, printable(value)).data_type = "s"
    written = io.BytesIO()
    book.save(written)
    return written.getvalue()
