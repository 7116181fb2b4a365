"""This module gives the separated waves of whole results, as time series and as single waves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from wavebasin.analysis.array.propagation import propagation_of
from wavebasin.analysis.methods.irregular.in_time import elevations, place_of
from wavebasin.analysis.methods.irregular.method import whole_trains
from wavebasin.analysis.methods.irregular.whole import WholeTrains
from wavebasin.analysis.methods.transient.method import TransientSeparation
from wavebasin.analysis.signal.crossings import single_waves
from wavebasin.analysis.window import Window
from wavebasin.model.basin import Array, Basin
from wavebasin.model.measures import Statistics
from wavebasin.model.record import Record
from wavebasin.model.result import Result
from wavebasin.waves.types import Complexes, Floats

WAVE_HEADINGS = "array", "x [m]", "start [s]", "period [s]", "height [m]", "crest [m]"


def separated_columns(record: Record, basin: Basin, results: Sequence[Result]) -> dict[str, Floats]:
    """Return the separated waves at the record's own times, by column heading.

    The answer is empty if no waves were separated.
    """
    time_s = record.start_s + np.arange(record.samples.shape[1]) / record.rate_hz
    columns = {}
    for result in results:
        first, end = np.searchsorted(time_s, np.array([result.t_start_s, result.t_end_s]) - 1e-7)
        found = _at_gauges(record, basin, result, time_s, slice(first, end)) if result.valid else {}
        for gauge, waves in found.items():
            for sense, values in zip(("incident", "reflected"), waves, strict=True):
                name = f"{result.array} " * (len(results) > 1) + f"{gauge} {sense} [m]"
                columns[name] = np.full_like(time_s, np.nan)
                columns[name][first:end] = values
    if not columns:
        return {}
    known = np.flatnonzero(np.isfinite(list(columns.values())).any(axis=0))
    span = slice(known[0], known[-1] + 1)
    return {name: values[span] for name, values in ({"time [s]": time_s} | columns).items()}


def _at_gauges(
    record: Record, basin: Basin, result: Result, time_s: Floats, span: slice
) -> dict[str, Floats]:
    """Return the two separated waves in shape (2, n), by gauge name."""
    by_name = {gauge.name: gauge for gauge in basin.gauges}
    gauges = tuple(by_name[state.name] for state in result.gauges if state.used)
    if result.directional:
        both = result.directional.incident_waves, result.directional.reflected_waves
        return {
            g.name: np.array([w.elevation_m(g.x_m, g.y_m, time_s[span]) for w in both if w])
            for g in gauges
            if all(both)
        }
    array = Array(name=result.array, gauges=tuple(gauge.name for gauge in gauges))
    window = Window.of(record, basin, array).cut(span.start, span.stop)
    if result.transient:
        searched = Window.of(record, basin, array).between(*result.transient.searched_s)
        return _of_one_wave(searched, time_s[span])
    if result.frequency_hz:
        turns = np.exp(2j * np.pi * result.frequency_hz * time_s[span])
        pairs = zip(gauges, _fundamentals(result, window), strict=True)
        return {g.name: np.outer(pair, turns).real for g, pair in pairs if np.isfinite(pair[0])}
    if not (trains := _trains(record, basin, result, result)):
        return {}
    places = {gauge.name: gauge.x_m for gauge in gauges}
    if (at_m := place_of(trains)[0]) == basin.analysis.at_x_m:
        places[f"x={at_m:g}"] = at_m
    found = {}
    for name, x_m in places.items():
        start_s, step_s, rows = elevations(trains, x_m, fine=2)
        at_s = start_s + step_s * np.arange(rows.shape[1])
        found[name] = CubicSpline(at_s, rows, axis=1, extrapolate=False)(time_s[span])
    return found


def _of_one_wave(window: Window, time_s: Floats) -> dict[str, Floats]:
    found = TransientSeparation(window)
    rows = CubicSpline(found.fine_s, found.at_gauges, axis=2)(time_s)
    return {gauge.name: rows[:, row] for row, gauge in enumerate(window.gauges)}


def wave_columns(record: Record, basin: Basin, results: Sequence[Result]) -> dict[str, list[Any]]:
    """Return a row for each single incident wave that `statistics` counts, if there are any."""
    rows = []
    for result in results:
        if result.statistics and (trains := _trains(record, basin, result, result.statistics)):
            start_s, step_s, both = elevations(trains, result.statistics.x_m)
            waves = single_waves(both[0], 1 / step_s)
            waves[0] += start_s
            place = result.array, result.statistics.x_m
            rows += [(*place, *wave) for wave in waves.T.round(6).tolist()]
    return {
        name: list(column)
        for name, column in zip(WAVE_HEADINGS, zip(*rows, strict=True), strict=False)
    }


def _trains(
    record: Record, basin: Basin, result: Result, span: Result | Statistics
) -> WholeTrains | None:
    array = Array(name=result.array, gauges=tuple(g.name for g in result.gauges if g.used))
    window = Window.of(record, basin, array).between(span.t_start_s, span.t_end_s)
    return whole_trains(window, result)


def _fundamentals(result: Result, window: Window) -> Complexes:
    """Shape (gauges, 2). NaN for a wave whose phase or direction the method did not give."""
    amplitude_m, phase_deg, direction_deg = np.array(
        [
            [result.a_incident_m, result.a_reflected_m],
            [result.phase_incident_deg, result.phase_reflected_deg],
            [result.direction_incident_deg, result.direction_reflected_deg],
        ],
        dtype=float,
    )
    at_origin, k = amplitude_m * np.exp(1j * np.radians(phase_deg)), result.wavenumber_rad_m
    if not (k and result.frequency_hz):
        return np.full((len(window.gauges), 2), np.nan, dtype=complex)
    if result.direction_incident_deg is not None:
        angle = np.radians(direction_deg)
        along_m = np.outer(window.x_m, np.cos(angle)) + np.outer(window.y_m, np.sin(angle))
        return np.asarray(at_origin * np.exp(-1j * k * along_m))
    # The result holds at the array's centre. A current or a slope shapes the waves from there.
    propagation = propagation_of(window, result.frequency_hz)
    at_centre = at_origin * np.exp(np.array([-1j, 1j]) * k * propagation.centre_m)
    steepness = np.exp(propagation.turning * [k / propagation.k[0] - 1, 0])
    return np.asarray(at_centre * propagation.waves * steepness)
