"""Times that a solver wrote twice, because it was started again from an earlier state."""

import numpy as np

from wavebasin.files.readers.table import MIN_ROWS, Column, Ints, Table
from wavebasin.model.errors import InputError
from wavebasin.waves.types import Floats

LEAST_ROWS_EACH = 20  # between restarts, on average; more often, the rows are simply out of order
CLEARLY = 3  # the ratio by which one reading of a seam must beat the other


def latest_rows(table: Table, time: Column, times: Floats) -> Ints | None:
    """The rows to keep, or None for all. Time that falls without a restart is refused."""
    rows = np.flatnonzero(np.isfinite(times))
    t = times[rows]
    falls = np.flatnonzero(np.diff(t) < 0) + 1
    if not falls.size:
        return _without_doubled_rows(table, times)
    for at in falls.tolist():
        if (
            time.clock
            or len(falls) * LEAST_ROWS_EACH > len(t)
            or not _is_restart(table, rows, t, at)
        ):
            raise InputError(
                f"time runs backward at {table.place(rows[at])}."
                " Sort the rows, or split the file there."
            )
    earliest_to_come = np.append(np.minimum.accumulate(t[::-1])[::-1][1:], np.inf)
    return rows[t < earliest_to_come]


def _without_doubled_rows(table: Table, times: Floats) -> Ints | None:
    """The rows to keep where a restart wrote its first time twice, with the same values."""
    doubled = np.diff(times) == 0
    if not 0 < doubled.mean() < 0.02:
        return None
    at = np.flatnonzero(doubled)
    for column in table.columns:
        steps = np.nan_to_num(np.abs(np.diff(column.values)))
        if (np.diff(column.values) < 0).any() and steps[at].max() > steps.mean() / 10:
            return None  # the water moved, so only the times' rounding made them equal
    return np.flatnonzero(np.append(~doubled, True) & np.isfinite(times))


def _is_restart(table: Table, rows: Ints, t: Floats, at: int) -> bool:
    """Whether time falls at a restart, and not at a second test, a typo or a reset clock."""
    last_kept = int(np.argmax(t[:at] >= t[at])) - 1
    rewritten = np.count_nonzero(t[at : at + MIN_ROWS] <= t[at - 1])
    if last_kept < 1 or rewritten < min((at - last_kept) // 2, MIN_ROWS // 2):
        return False
    # After a clock was set back, the water runs on from the row above, and not from that time.
    misses = np.zeros(2)
    for column in table.columns:
        near = column.values[rows[[last_kept - 1, last_kept, at - 2, at - 1, at]]]
        steps = np.diff(column.values[rows[max(last_kept - 200, 0) : last_kept + 1]])
        if np.isfinite(near).all() and (steps < 0).any() and (usual := np.nanmax(np.abs(steps))):
            misses += np.abs(near[4] - 2 * near[[1, 3]] + near[[0, 2]]) / usual
    return bool(misses[0] <= max(CLEARLY * misses[1], 1))
