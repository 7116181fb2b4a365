"""An even grid fitted to times that were rounded, with its jumps."""

from dataclasses import dataclass

import numpy as np

from wavebasin.files.readers.table import Ints, Table, check_size
from wavebasin.model.errors import InputError
from wavebasin.waves.types import Bools, Floats

LATEST = 1e20  # beyond any count of nanoseconds
MAX_GAP_RATIO = 20
"""How many times longer than its rows a record may become by its gaps."""


@dataclass(frozen=True)
class TimeFit:
    """Rows on a line, in the column's own unit."""

    step: float
    slots: Ints | None
    wobble: float
    """How far the usual step is off, by rounding or jitter, in steps."""
    uneven_at: int | None
    """The row that is farthest off the line, if that is too far."""


def fit_times(times: Floats, rows: Ints, table: Table) -> TimeFit:
    # Where times are rounded so far that they repeat, only the rows at which they tick are exact.
    ticks = np.diff(times[rows]) > 0
    repeats = ticks.mean() < 0.98
    rows = rows[np.concatenate([[not repeats], ticks])]
    if len(rows) < 3:
        raise InputError("the time column hardly advances. Save it with more decimals.")
    excess = _excess(np.diff(times[rows]), np.diff(rows))
    low, high = np.quantile(excess, [0.02, 0.98], method="nearest")
    attempts = [(min(high, 1), min(high, 1) - low), (0, 0), (high, high - low)]
    grids = []
    # Steps may wobble by rounding or jitter. Or they do not, and every long one is a jump.
    for usual, wobble in attempts if len(rows) > 100 else [(0, 0), *attempts]:
        jumps = excess > usual + 0.5
        if jumps.mean() <= 0.1 or jumps.sum() == 1:
            grids.append(_grid(times, rows, jumps, float(wobble), repeats, table))
            if grids[-1].uneven_at is None:
                return grids[-1]
    return grids[0]


def unbroken(times: Floats, rows: Ints, table: Table) -> TimeFit | None:
    """One line through all the rows, if only their rounding to significant digits hides it.

    Such times lose a decimal at 10, 100 and 1000, where the coarser rounding looks like a jump.
    """
    t = times[rows]
    decade = 10 ** np.floor(np.log10(np.maximum(np.abs(t), np.abs(t).max() / 1000)))
    shown = np.abs(t) >= decade
    digit_sizes = (decade / 10**places for places in range(2, 7))
    last_digit = next((size for size in digit_sizes if _multiples(t[shown], size[shown])), None)
    if last_digit is None or _multiples(t, last_digit.max()):
        return None
    step, start = np.polyfit(rows, t, 1, w=1 / last_digit)
    # A lost sample puts the rows on one side of it half a step off the line, or more.
    if (np.abs(t - start - step * rows) > last_digit / 2 + step / 10).any():
        return None
    for part in (rows[decade == value] for value in np.unique(decade)):
        if len(np.unique(times[part])) > 100 and fit_times(times, part, table).slots is not None:
            return None
    return TimeFit(float(step), None, float(last_digit.max() / step), None)


def _multiples(values: Floats, of: Floats) -> bool:
    return bool(np.allclose(values / of, np.rint(values / of), rtol=0, atol=1e-6))


def _excess(elapsed: Floats, counts: Ints) -> Floats:
    """How much more time passes than so many rows usually take, in steps."""
    step = _advancing(float(np.median(elapsed / counts, overwrite_input=True)))
    return elapsed / step - counts


def _advancing(step: float) -> float:
    if not step > 1 / LATEST:
        raise InputError("the time column hardly advances. Check its unit.")
    return step


def _grid(
    times: Floats, rows: Ints, jumps: Bools, wobble: float, repeats: bool, table: Table
) -> TimeFit:
    """Fit one step to all the stretches between jumps, and count the samples in each jump."""
    stretch = np.cumsum(np.append(False, jumps))
    sizes = np.bincount(stretch)
    t = times[rows] - times[rows[0]]
    mean_t, mean_row = np.bincount(stretch, t) / sizes, np.bincount(stretch, rows) / sizes
    t -= mean_t[stretch]
    row = rows - mean_row[stretch]
    step = _advancing(float(t @ row / (row @ row)))
    off = t / step - row
    uneven_at = int(rows[np.abs(off).argmax()]) if np.ptp(off) > wobble + 0.5 else None
    if not jumps.any():
        return TimeFit(step, None, wobble, uneven_at)
    missing = np.maximum(np.rint(np.diff(mean_t / step - mean_row)), 1)
    before, after = rows[:-1][jumps], rows[1:][jumps]
    if missing.sum() > MAX_GAP_RATIO * len(times) + 1e6:
        raise InputError(
            f"time jumps far beyond the record's own length at"
            f" {table.place(after[missing.argmax()])}. Correct that time, or split the file there."
        )
    if len(missing) > 10 and np.median(missing) > np.median(sizes):  # stamped in bursts
        uneven_at = int(after[0])
    check_size((missing.sum() + len(times)) * len(table.columns))
    added = np.zeros(len(times), dtype=np.int64)
    added[after] = missing
    slots = np.arange(len(times)) + np.cumsum(added)
    for first, end in zip(before + (not repeats), after, strict=True):
        slots[first:end] = -1  # rows with no time of their own may lie on either side of the jump
    return TimeFit(step, slots, wobble, uneven_at)


def roundest_rate(rate_hz: float, wobble: float, count: int) -> float:
    """The roundest rate, or step, that the times cannot tell from the fitted one."""
    tolerance = max(min(wobble, 1) / 2 / count, 2e-7)
    for digits in range(1, 7):
        for candidate in (float(f"{rate_hz:.{digits}g}"), 1 / float(f"{1 / rate_hz:.{digits}g}")):
            if abs(candidate / rate_hz - 1) <= tolerance:
                return candidate
    return rate_hz
