"""Calibrations as tables for a terminal."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from rich.console import Console
from rich.table import Table
from rich.text import Text

from wavebasin.calibration.gains import listed
from wavebasin.model.calibration import Calibration, GaugeCalibration, GaugeState, Session


def print_gauges(gauges: Iterable[GaugeState]) -> None:
    header = "Gauge", "Gain m/V", "Zero V", "From", "Age h", "Gain drift", "Zero drift mm", ""
    rows = [
        (
            gauge.name,
            _shown(gauge.gain_m_per_v, ".5g"),
            _shown(gauge.offset_v, "+z.4f"),
            gauge.gain_from or "uncalibrated",
            _shown(gauge.age_h, ".1f"),
            *_drifts(gauge.calibration or GaugeCalibration()),
            "excluded" if gauge.excluded else gauge.symptom or "",
        )
        for gauge in gauges
    ]
    _print_table(header, rows)


def print_history(calibrations: Iterable[Calibration]) -> None:
    rows = []
    for calibration in calibrations:
        changed = [calibration.gauges[name] for name in calibration.changed]
        if calibration.kind == "zero":
            drift = _shown(_largest(g.zero_drift_m for g in changed), "+z.2f", 1000, " mm")
        else:
            drift = _shown(_largest(g.gain_drift for g in changed), "+z.2%")
        at = f"{datetime.fromisoformat(calibration.at).astimezone():%Y-%m-%d %H:%M}"
        gauges = listed(calibration.changed, most=3)
        rows.append((str(calibration.id), at, calibration.kind, gauges, drift, calibration.note))
    _print_table(("Id", "When", "Kind", "Gauges", "Largest drift", "Note"), rows)


def print_fits(session: Session) -> None:
    rows = [
        (
            fit.gauge,
            fit.verdict,
            _shown(fit.gain_m_per_v, ".5g"),
            _shown(fit.gain_drift, "+z.2%"),
            _shown(fit.r_squared, ".6f"),
            " ".join(
                _shown(residual_m, "+z.2f", 1000)
                for residual_m in fit.residuals_without_suspect_m or fit.residuals_m
            ),
        )
        for fit in session.fits
    ]
    levels = ", ".join(f"{1000 * level.level_m:g}" for level in session.levels)
    residuals = f"Residuals in mm at {levels} mm"
    _print_table(("Gauge", "Fit", "Gain m/V", "Drift", "R2", residuals), rows)
    for message in dict.fromkeys(fit.message for fit in session.fits if fit.message):
        names = [fit.gauge for fit in session.fits if fit.message == message]
        Console().print(Text(f"{listed(names)}: {message}"))


def _drifts(entry: GaugeCalibration) -> tuple[str, str]:
    return _shown(entry.gain_drift, "+z.2%"), _shown(entry.zero_drift_m, "+z.2f", 1000)


def _largest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), key=abs, default=None)


def _shown(value: float | None, form: str, factor: float = 1, unit: str = "") -> str:
    return "-" if value is None else f"{factor * value:{form}}{unit}"


def _print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=None, pad_edge=False)
    for title in header:
        table.add_column(title, overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))  # a gauge's name is text, not markup
    Console().print(table)
