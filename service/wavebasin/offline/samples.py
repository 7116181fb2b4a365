"""`wavebasin.analyze`: on samples that a program holds in memory, a DataFrame, or files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.files.basin_file import load_basin
from wavebasin.files.load import basin_from_request, is_one_record, load_sources
from wavebasin.files.read import sources_of
from wavebasin.files.readers.dataframe import is_dataframe, table_of
from wavebasin.files.request import AnalysisRequest, check_interval, declared
from wavebasin.model.base import nearest, parse
from wavebasin.model.basin import Basin
from wavebasin.model.command_flags import in_fields
from wavebasin.model.errors import InputError
from wavebasin.model.record import Channel, Record
from wavebasin.model.result import Result
from wavebasin.offline.analyze import analyze_files, analyze_loaded

FilePath = str | os.PathLike[str]


def analyze(
    samples: ArrayLike | FilePath | Sequence[FilePath],
    rate_hz: float | None = None,
    depth_m: float | None = None,
    x_m: Sequence[float] | None = None,
    *,
    config: Basin | FilePath | None = None,
    array: str | None = None,
    **options: Any,
) -> Result:
    """Separate the waves in `samples`, which is one of these:

    - An array in metres, with one row or column for each gauge and NaN for a gap.
    - A DataFrame, whose times, names and units are found as in a file.
    - The path of a record or a stored run, or a list of paths with one for each gauge.

    `config` is a basin file or a `Basin`, and `array` chooses among its arrays. `options` are
    `y_m`, `length_m`, `width_m`, `columns`, `unit`, `waves`, `period_s`, `repeat_s`, `start_s`,
    `end_s`, `band_hz`, `method`, `dispersion`, `at_x_m`, `wall_deg` and `target`, as for
    `wavebasin analyze`.
    """
    given = {"rate_hz": rate_hz, "depth_m": depth_m, "x_m": x_m, **options}
    plain = {k: v.tolist() if hasattr(v, "tolist") else v for k, v in given.items()}
    if isinstance(plain.get("columns"), str | int):
        plain["columns"] = [plain["columns"]]
    request = parse(AnalysisRequest, {k: v for k, v in plain.items() if v is not None}, "analyze")
    basin = config if config is None or isinstance(config, Basin) else load_basin(Path(config))
    try:
        result = _chosen(_results(samples, request, basin), array)
    except InputError as error:
        raise InputError(in_fields(str(error))) from None
    return result.model_copy(update={"flags": [flag.in_fields() for flag in result.flags]})


def _results(samples: Any, request: AnalysisRequest, basin: Basin | None) -> list[Result]:
    if paths := _paths(samples):
        if not is_one_record(paths, request, basin):
            raise InputError(
                f"analyze: the {len(paths)} files are not one for each gauge of one record."
                " Give one record at a time, or name the elevation's column with `columns`."
            )
        return analyze_files(paths, request, basin).results
    # A frame with a row for each gauge is a plain array.
    if is_dataframe(samples) and not 0 < len(samples) == len(request.x_m):
        table = table_of(samples, from_zero=request.rate_hz is not None)
        record, basin = load_sources(sources_of(table, "DataFrame"), request, basin)
    else:
        record = _record(samples, request, basin)
        basin = basin_from_request(request, record)
    return analyze_loaded(record, request, basin, "samples").results


def _paths(given: object) -> list[Path]:
    items = given if isinstance(given, list | tuple) else [given]
    paths = [Path(item).expanduser() for item in items if isinstance(item, str | os.PathLike)]
    return paths if len(paths) == len(items) else []


def _record(samples: Any, request: AnalysisRequest, basin: Basin | None) -> Record:
    for key, value in {"columns": request.columns, "unit": request.unit, "config": basin}.items():
        if value:
            raise InputError(
                f"analyze: {key} is only for files and DataFrames."
                " Give the gauges' samples in metres."
            )
    if not (request.rate_hz and request.depth_m and request.x_m):
        raise InputError("analyze: an array of samples needs rate_hz, depth_m and x_m.")
    try:
        rows = np.atleast_2d(np.asarray(samples, dtype=float))
    except (TypeError, ValueError):
        raise InputError("analyze: the samples must be a table of numbers.") from None
    count = len(request.x_m)
    if rows.ndim != 2 or count not in rows.shape or not rows.size:
        raise InputError(
            f"analyze: there are {count} positions, but samples of shape {rows.shape}."
        )
    rows = np.ascontiguousarray(rows if len(rows) == count else rows.T)
    if (infinite := np.isinf(rows)).any():
        rows = np.where(infinite, np.nan, rows)
    channels = tuple(Channel(f"WG{number}") for number in range(1, count + 1))
    record = Record(channels, rows, request.rate_hz, waves=declared(request, None))
    check_interval(request, 0, record.end_s, "analyze")
    return record


def _chosen(results: list[Result], array: str | None) -> Result:
    by_name = {result.array: result for result in results}
    if array is None and len(results) > 1:
        raise InputError(f"analyze: choose one of {', '.join(by_name)} with `array`.")
    if array is not None and array not in by_name:
        raise InputError(f"analyze: there is no array {array}. {nearest(str(array), by_name)}")
    return results[0] if array is None else by_name[array]
