"""Columns with times of their own, lined up as one block of samples."""

from collections.abc import Sequence

import numpy as np

from wavebasin.files.columns import FileColumn
from wavebasin.files.readers.table import check_size
from wavebasin.files.timebase import Timebase
from wavebasin.model.errors import InputError
from wavebasin.waves.types import Floats


def align(
    sources: Sequence[FileColumn], bases: Sequence[Timebase]
) -> tuple[Floats, float, list[float]]:
    """A copy of the stretch that all the columns share, its start, and each row's delay in s."""
    first = bases[0]
    lengths = [base.length(s.table.row_count) for s, base in zip(sources, bases, strict=True)]
    for source, base, length in zip(sources, bases, lengths, strict=True):
        pair = f"{sources[0].name!r} and {source.name!r}"
        if abs(base.rate_hz / first.rate_hz - 1) * max(lengths) > 0.1:
            raise InputError(
                f"{pair} have different rates, {first.rate_hz:.7g} and {base.rate_hz:.7g} Hz."
                " Gauges must be sampled together."
            )
        if not (base.stated and first.stated) and length != lengths[0]:
            raise InputError(
                f"{pair} have {lengths[0]} and {length} rows, and no times to line"
                " them up by. Cut them to the same samples."
            )
    start_s = max(base.start_s for base in bases)
    skips = [round((start_s - base.start_s) * first.rate_hz) for base in bases]
    count = min(length - skip for length, skip in zip(lengths, skips, strict=True))
    if count < 2:
        raise InputError("the gauges' times do not overlap. Give files of one test.")
    check_size(len(sources) * count)
    samples, delays_s = np.empty((len(sources), count)), []
    for row, source, base, skip in zip(samples, sources, bases, skips, strict=True):
        row[:] = base.spread(source.column.values)[skip : skip + count]
        delays_s.append(round(base.start_s - start_s + skip / first.rate_hz, 7))
    return samples, 0.0 if first.clock else start_s, delays_s
