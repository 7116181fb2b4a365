"""Samples that were really taken at uneven times, as by a solver that varies its step."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wavebasin.files.plausible import placeholders_to_nan
from wavebasin.files.readers.table import Table
from wavebasin.waves.types import Bools, Floats

# A solver changes its step gradually, or halves or doubles it. A step that is this many times
# longer than those on both sides of it is a gap.
GAP_STEPS = 2.75
NEIGHBOURS = 5
GRADUAL = 0.2  # of a step; OpenFOAM lets its step grow by no more at once
HIGHEST_RATE_HZ = 200  # a solver's steps may be far finer than any wave needs
_ROUND_RATES = np.outer([1, 10, 100], [1, 2, 2.5, 4, 5, 8]).ravel()
_COMPARED_ROWS = 20_000


@dataclass(frozen=True)
class Resampling:
    """From the rows' own times to whole multiples of one step."""

    times_s: Floats
    rate_hz: float

    @property
    def span(self) -> range:
        first, last = self.times_s[[0, -1]] * self.rate_hz
        return range(int(np.ceil(first - 1e-6)), int(np.floor(last + 1e-6)) + 1)

    def apply(self, values: Floats) -> Floats:
        """By a cubic spline, as straight lines would cut the crests. NaN in the gaps."""
        from scipy.interpolate import CubicSpline

        placeholders_to_nan(values := values.copy())
        t, wanted = self.times_s, np.arange(self.span.start, self.span.stop) / self.rate_hz
        known = np.isfinite(values)
        bridged = known[:-1] & known[1:] & ~gaps_between(t)
        # Rows that nearly coincide would turn their rounding into steep slopes.
        used = np.flatnonzero(known)
        used = used[np.diff(t[used], prepend=-np.inf) > np.median(np.diff(t)) / 5]
        if len(used) < 4:
            return np.full(len(wanted), np.nan)
        samples = CubicSpline(t[used], values[used])(wanted)
        samples[~bridged[np.clip(np.searchsorted(t, wanted) - 1, 0, len(t) - 2)]] = np.nan
        return np.asarray(samples)


def gaps_between(times: Floats) -> Bools:
    steps = np.diff(times)
    around = np.median(sliding_window_view(np.pad(steps, NEIGHBOURS, "edge"), NEIGHBOURS), axis=1)
    before, after = around[: len(steps)], around[NEIGHBOURS + 1 :]
    before, after = np.append(0, before[1:]), np.append(after[:-1], 0)
    return np.asarray(steps > GAP_STEPS * np.maximum(np.maximum(before, after), np.median(steps)))


def round_rate(times_s: Floats) -> float:
    """The round rate that keeps what the usual step resolves."""
    rate_hz = min(0.9 / float(np.median(np.diff(times_s))), HIGHEST_RATE_HZ)
    return (
        float(_ROUND_RATES[np.searchsorted(_ROUND_RATES, rate_hz)]) if rate_hz >= 0.9 else rate_hz
    )


def roughness_ratio(table: Table, stated: Floats, even: Floats) -> float:
    """Below 1 if the water moves more smoothly by the stated times than by the even ones.

    So the samples themselves tell uneven sampling from even sampling with uneven stamps.
    """
    middle = slice(first := max(len(stated) - _COMPARED_ROWS, 0) // 2, first + _COMPARED_ROWS)
    stated, even = stated[middle], even[middle]
    ratios = []
    for column in table.columns:
        values = column.values[middle]
        steps = np.diff(values)
        if min((steps < 0).sum(), (steps > 0).sum()) > len(steps) / 10 and not column.aside:
            misses = np.array([_misses(stated, values), _misses(even, values)])
            by_stated, by_even = np.sqrt((misses[:, np.isfinite(misses).all(0)] ** 2).sum(axis=1))
            ratios += [by_stated / by_even] if by_even > 0 else []
    return float(np.median(ratios)) if ratios else 1.0


def changes_gradually(times: Floats) -> bool:
    """Whether the step changes from row to row by little more than the times' rounding."""
    times = times[np.isfinite(times)]
    late = times[-min(len(times) // 10 + 3, _COMPARED_ROWS) :]  # these have the fewest decimals
    digits = 10.0 ** -np.arange(10)
    last_digit = next((d for d in digits if np.allclose(late / d, np.rint(late / d), 0, 1e-3)), 0)
    return bool(
        np.quantile(np.abs(np.diff(times, 2)), 0.99)
        <= 2.5 * last_digit + GRADUAL * np.median(np.diff(times))
    )


def _misses(times: Floats, values: Floats) -> Floats:
    """How far each value is from the cubic through its four neighbours, scaled alike for noise."""
    if len(times) < 5:
        return np.empty(0)
    t, v = sliding_window_view(times, 5), sliding_window_view(values, 5)
    apart = t[:, :, None] - t[:, None, :] + np.eye(5)
    weights = 1 / apart.prod(axis=2)
    return np.asarray((weights * v).sum(axis=1) / np.linalg.norm(weights, axis=1))
