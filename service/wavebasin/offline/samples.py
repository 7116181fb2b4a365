"""Analysing samples that a program holds in memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.files.load import basin_from_request
from wavebasin.files.request import AnalysisRequest, check_interval, declared
from wavebasin.model.base import parse
from wavebasin.model.errors import InputError
from wavebasin.model.record import Channel, Record
from wavebasin.model.result import Result
from wavebasin.offline.analyze import analyze_loaded


def analyze(
    samples: ArrayLike, rate_hz: float, depth_m: float, x_m: Sequence[float], **options: Any
) -> Result:
    """Separate the waves in `samples`: metres, one row or column for each gauge, NaN for a gap.

    `options` are `y_m`, `length_m`, `width_m`, `waves`, `period_s`, `repeat_s`, `start_s`,
    `end_s`, `band_hz`, `method`, `dispersion`, `at_x_m` and `target`, as for `wavebasin analyze`.
    """
    for key in {"columns", "unit"} & options.keys():
        raise InputError(f"analyze: {key} is only for files. Give the gauges' samples in metres.")
    given = {"rate_hz": rate_hz, "depth_m": depth_m, "x_m": x_m, **options}
    plain = {
        k: v.tolist() if isinstance(v, np.ndarray | np.generic) else v for k, v in given.items()
    }
    request = parse(AnalysisRequest, plain, "analyze")
    try:
        rows = np.array(samples, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError("analyze: the samples must be a table of numbers.") from None
    count = len(request.x_m)
    if rows.ndim != 2 or count not in rows.shape or not rows.size:
        raise InputError(
            f"analyze: there are {count} positions, but samples of shape {rows.shape}."
        )
    rows = np.ascontiguousarray(rows if len(rows) == count else rows.T)
    rows[np.isinf(rows)] = np.nan
    channels = tuple(Channel(f"WG{number}") for number in range(1, count + 1))
    record = Record(channels, rows, float(rate_hz), waves=declared(request, None))
    basin = basin_from_request(request, record)
    check_interval(request, 0, record.end_s, "analyze")
    return analyze_loaded(record, request, basin, "samples").results[0]
