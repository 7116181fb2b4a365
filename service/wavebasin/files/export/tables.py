"""Results, geometry and calibration as flat tables, which every format then writes its own way."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wavebasin.model.record import Record
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier
from wavebasin.waves.types import Floats

Columns = dict[str, list[str] | Floats]
"""Equally long columns. An unknown number is NaN."""

_TEXTS = ("array", "run_id", "waves", "method", "stage")
_NUMBERS: tuple[object, ...] = (bool, float, float | None, int | None)
_STATISTICS = ("x_m", "count", "h_third_m", "h_2pc_m", "h_max_m", "crest_2pc_m", "t_mean_s")
_PAIRS = {
    "k_r_interval": ("k_r_low", "k_r_high"),
    "k_t_interval": ("k_t_low", "k_t_high"),
    "band_hz": ("band_low_hz", "band_high_hz"),
}


def times_s(page: Record) -> Floats:
    return page.start_s + np.arange(page.samples.shape[1]) / page.rate_hz


def result_columns(results: Sequence[Result | None]) -> Columns:
    """The plain values of each result. None gives an empty row."""
    columns: Columns = {}
    for name, field in Result.model_fields.items():
        values = [getattr(result, name, None) for result in results]
        if name in _PAIRS:
            for at, part in enumerate(_PAIRS[name]):
                columns[part] = _numbers([pair and pair[at] for pair in values])
        elif name in _TEXTS:
            columns[name] = [value or "" for value in values]
        elif field.annotation in _NUMBERS:
            columns[name] = _numbers(values)
    for name in _STATISTICS:
        values = [getattr(result and result.statistics, name, None) for result in results]
        columns[f"statistics_{name}"] = _numbers(values)
    events = [result.transient if result else None for result in results]
    if any(events):
        for name in ("x_m", "t_s", "crest_m", "height_m"):
            values = [getattr(event and event.focus, name, None) for event in events]
            columns[f"focus_{name}"] = _numbers(values)
    flags = [result.flags if result else [] for result in results]
    columns["flags"] = [" ".join(dict.fromkeys(flag.code for flag in row)) for row in flags]
    columns["messages"] = [" ".join(flag.message for flag in row) for row in flags]
    return columns


def gauge_columns(dossier: Dossier) -> Columns:
    basin = dossier.basin
    scales = [dossier.scales.get(gauge.name) for gauge in basin.gauges]
    return {
        "name": [gauge.name for gauge in basin.gauges],
        "x_m": _numbers([gauge.x_m for gauge in basin.gauges]),
        "y_m": _numbers([gauge.y_m for gauge in basin.gauges]),
        "depth_m": _numbers([gauge.depth_m or basin.basin.depth_m for gauge in basin.gauges]),
        "gain_m_per_v": _numbers([s.gain if s and s.calibrated else None for s in scales]),
        "offset_v": _numbers([scale and scale.offset for scale in scales]),
    }


def spectrum_columns(results: Sequence[Result]) -> Columns:
    """The spectra of all the arrays, one below the other. Empty if there are none."""
    spectra = [(result.array, result.spectrum) for result in results if result.spectrum]
    if not spectra:
        return {}
    columns: Columns = {"array": [name for name, s in spectra for _ in s.frequency_hz]}
    for key in ("frequency_hz", "incident_m2_hz", "reflected_m2_hz", "measured_m2_hz", "k_r"):
        columns[key] = _numbers([value for _, s in spectra for value in getattr(s, key)])
    return columns


def directional_columns(results: Sequence[Result]) -> Columns:
    """Likewise the directional spectra, with one row for each frequency and direction."""
    grids = [(r.array, r.directional) for r in results if r.directional]
    rows = [
        (name, d, i, j)
        for name, d in grids
        for i in range(len(d.frequency_hz))
        for j in range(len(d.direction_deg))
    ]
    if not rows:
        return {}
    columns: Columns = {
        "array": [name for name, *_ in rows],
        "frequency_hz": _numbers([d.frequency_hz[i] for _, d, i, _ in rows]),
        "direction_deg": _numbers([d.direction_deg[j] for _, d, _, j in rows]),
    }
    for key in ("incident_m2_hz_deg", "reflected_m2_hz_deg", "target_m2_hz_deg"):
        columns[key] = _numbers([(g := getattr(d, key)) and g[i][j] for _, d, i, j in rows])
    return columns


def event_columns(dossier: Dossier) -> Columns:
    events = dossier.events
    if not events:
        return {}
    return {
        "at": [event.at for event in events],
        "t_s": _numbers([event.t_s for event in events]),
        "kind": [event.kind for event in events],
        "message": [event.message for event in events],
    }


def result_tables(results: Sequence[Result]) -> dict[str, Columns]:
    tables = {
        "results": result_columns(results) if results else {},
        "spectra": spectrum_columns(results),
        "directional": directional_columns(results),
    }
    return {name: columns for name, columns in tables.items() if columns}


def all_tables(dossier: Dossier) -> dict[str, Columns]:
    tables = {
        "gauges": gauge_columns(dossier),
        **result_tables(dossier.results),
        "events": event_columns(dossier),
    }
    return {name: columns for name, columns in tables.items() if columns}


def labels(dossier: Dossier, page: Record) -> dict[str, str | float]:
    """The single values that describe the whole."""
    run, site = dossier.run, dossier.basin.basin
    values = {
        "title": dossier.title,
        "run_id": run and run.id,
        "started_at": run and run.started_at,
        "notes": run and run.notes,
        "driver": run and dossier.basin.acquisition.driver,
        "calibrated_at": dossier.calibrated_at,
        "sample_rate_hz": page.rate_hz,
        "depth_m": site.depth_m,
        "length_m": site.length_m,
        "width_m": site.width_m,
    }
    return {key: value for key, value in values.items() if isinstance(value, str | float) and value}


def _numbers(values: Sequence[Any]) -> Floats:
    return np.array(values, dtype=float)
