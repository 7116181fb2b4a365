"""Whether several files hold one gauge each, or one test each."""

import re
from collections.abc import Sequence

import numpy as np

from wavebasin.files.columns import FileColumn, likely_gauges
from wavebasin.files.readers.table import finite

# At a laboratory's depths, u in m/s is two to six times the elevation in m, and v is near zero.
UNLIKE_SIZE = 2
# u follows the elevation. Gauges that do so stand under 0.05 wavelengths apart, Goda's lower limit.
IN_PHASE = 0.95


def are_stations(files: Sequence[Sequence[FileColumn]], gauge_count: int) -> bool:
    """Whether each file holds one gauge. It is asked when there are as many files as gauges.

    Where each file holds velocities too, `choose` later asks for the elevation's column.
    """
    columns = [likely_gauges(sources, None) for sources in files]
    widths, lengths = {len(row) for row in columns}, [c.table.row_count for r in columns for c in r]
    if len(columns[0]) == 1:
        return True
    if len(widths) > 1 or not lengths or np.ptp(lengths) > 0.01 * max(lengths):
        return False
    if len(columns[0]) < gauge_count:
        return True  # none of them could be a test by itself
    if len({re.sub(r"\d", "", source.column.name) for source in columns[0]} - {""}) == 1:
        return False  # numbered alike, as WG1, WG2 and WG3 are
    with np.errstate(all="ignore"):
        sizes = np.array([[_size(source) for source in row] for row in columns])
        sizes = np.exp(np.log(sizes).mean(axis=0))
        unlike = not sizes.max() < UNLIKE_SIZE * sizes.min()
        return unlike or all(_in_phase(row[0], other) for row in columns for other in row[1:])


def _size(source: FileColumn) -> float:
    values = finite(source.column.values)
    return float(values.std()) if values.size else 0.0


def _in_phase(first: FileColumn, second: FileColumn) -> bool:
    if first.table is not second.table:
        return False
    pair = np.array([first.column.values, second.column.values])
    pair = pair[:, np.isfinite(pair).all(axis=0)]
    return pair.shape[1] > 2 and bool(abs(np.corrcoef(pair)[0, 1]) > IN_PHASE)
