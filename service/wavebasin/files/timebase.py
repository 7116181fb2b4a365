"""From a column of times, as they were rounded and saved, to evenly spaced samples and gaps."""

import re
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.files.readers.table import Column, Ints, Table, check_size
from wavebasin.files.readers.units import SECONDS
from wavebasin.files.resample import (
    Resampling,
    changes_gradually,
    gaps_between,
    roughness_ratio,
    round_rate,
)
from wavebasin.files.restarts import latest_rows
from wavebasin.files.time_grid import LATEST, TimeFit, fit_times, roundest_rate, unbroken
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_RATE_HZ, RATE_TOLERANCE
from wavebasin.model.result import Flag
from wavebasin.waves.types import Floats

MIN_RATE_HZ = 1  # slower is no record of model waves, and likely a wrong unit of time
SEAM_ORDER = 4  # of the differences; higher cancels waves better, and raises noise more
EPOCH_S = 1e8  # later than this, a time is a date
EXACT = 0.01  # of a step; times that wobble less are simply even
CLEARLY_SMOOTHER = 0.6  # noise alone keeps the ratio of two roughnesses within a tenth of 1
LONGEST_RUN_OF_GAPS = 4  # more long steps in a row are a solver's longer step, not lost samples


@dataclass(frozen=True)
class Timebase:
    rate_hz: float
    start_s: float
    slots: Ints | None = None
    """The sample that each row is, or -1 if that cannot be told. None if there are no gaps."""
    clock: bool = False
    """`start_s` is a time of day or a date."""
    stated: bool = True
    """False if the rows have no times, and are simply counted."""
    rows: Ints | None = None
    """The rows that stand, where later ones replace some. `slots` counts only these."""
    resampling: Resampling | None = None
    flags: tuple[Flag, ...] = ()

    def length(self, row_count: int) -> int:
        """In samples, gaps included."""
        if self.resampling:
            return len(self.resampling.span)
        if self.slots is not None:
            return int(self.slots.max()) + 1
        return row_count if self.rows is None else len(self.rows)

    def spread(self, values: Floats) -> Floats:
        """A column's values at their samples, with NaN in the gaps."""
        values = values if self.rows is None else values[self.rows]
        if self.resampling:
            return self.resampling.apply(values)
        if self.slots is None:
            return values
        samples = np.full(self.length(len(values)), np.nan)
        known = self.slots >= 0
        samples[self.slots[known]] = values[known]
        return samples


@dataclass(frozen=True)
class GivenRate:
    rate_hz: float | None
    """Given for this file, so its times must agree."""
    usual_hz: float | None
    """The basin's, for a file that does not tell."""
    word: str
    """The flag or key that gives the rate."""


def find_timebase(table: Table, time: Column | None, given: GivenRate) -> Timebase:
    rate_hz, rate_word = given.rate_hz, given.word
    if table.rate_hz and time is None:
        _check_agreement(table.rate_hz, rate_hz, rate_word)
        if not abs(table.start_s) <= LATEST:
            raise InputError(f"its start, {table.start_s:g} s, cannot be right. Save it again.")
        return Timebase(_checked(table.rate_hz), table.start_s, clock=table.start_s > EPOCH_S)
    if time is None:
        rate_hz = _required(given, table, "it has no time column")
        return Timebase(rate_hz, 0, _slots_by_line(table), stated=False)
    if time.fault:
        raise InputError(f"in the time column, {time.fault}. Correct or empty that cell.")
    times = _unwrapped(time.values) if time.clock else time.values
    if (wild := np.flatnonzero(np.isfinite(times) & (np.abs(times) > LATEST))).size:
        raise InputError(f"the time at {table.place(wild[0])} cannot be right. Correct that cell.")
    kept = latest_rows(table, time, times)
    if kept is None:
        return _timebase_of(table, time, times, given)
    base = _timebase_of(table.take(kept), time, times[kept], given)
    dropped = np.setdiff1d(np.flatnonzero(np.isfinite(times)), kept)
    message = (
        f"Some times were written twice, as after a solver's restart. The later rows are used,"
        f" and {len(dropped)} earlier ones are left out, the first at {table.place(dropped[0])}."
    )
    rows = kept if base.rows is None else kept[base.rows]
    return replace(base, rows=rows, flags=(Flag(code="restarted", message=message), *base.flags))


def _timebase_of(table: Table, time: Column, times: Floats, given: GivenRate) -> Timebase:
    """`times` are those of the column `time`, and never fall."""
    rate_hz, rate_word = given.rate_hz, given.word
    rows = np.flatnonzero(np.isfinite(times))
    grid = fit_times(times, rows, table)
    if grid.slots is not None or grid.uneven_at is not None:
        grid = unbroken(times, rows, table) or grid
    unit_s = _unit_s(time, times[rows[0]], grid.step, rate_hz)
    if unit_s is None:
        why = f"its first column counts in steps of {grid.step:.4g}, with no unit of time"
        unit_s = 1 / (grid.step * _required(given, table, why))
    elif _is_sampled_unevenly(table, times, grid, rate_hz and rate_hz * unit_s):
        return _resampled(table, times * unit_s, time.clock, rate_hz)
    found_hz = roundest_rate(1 / (grid.step * unit_s), grid.wobble, len(times))
    if grid.uneven_at is not None and not rate_hz:
        mean_hz = (rows[-1] - rows[0]) / (np.ptp(times[rows]) * unit_s)
        raise InputError(
            f"the times are uneven near {table.place(grid.uneven_at)}. If the samples were taken"
            f" evenly all the same, give {rate_word} (about {mean_hz:.3g})."
        )
    if grid.uneven_at is not None and rate_hz and _keeps_up(times[rows] * unit_s * rate_hz - rows):
        grid, found_hz = TimeFit(1 / (rate_hz * unit_s), None, 1, None), rate_hz
    _check_agreement(found_hz, rate_hz, rate_word)
    start_s = float(times[rows[0]] - rows[0] * grid.step) * unit_s
    exact = grid.uneven_at is None and grid.wobble < EXACT
    return Timebase(
        _checked(found_hz if exact else rate_hz or found_hz),
        start_s if abs(start_s) > 1e-9 else 0.0,
        grid.slots,
        time.clock or start_s > EPOCH_S,
    )


def _is_sampled_unevenly(table: Table, times: Floats, grid: TimeFit, rate: float | None) -> bool:
    """Whether the samples were really taken at uneven times.

    The other case is even sampling with rounded or late stamps, and some rows lost. `rate` is the
    one that was given, in the column's own unit.
    """
    if not (np.diff(times) > 0).mean() > 0.9:
        return False
    even = np.arange(len(times), dtype=float)
    if grid.slots is not None:
        lost = np.diff(grid.slots) > 1
        in_a_row = np.convolve(lost, np.ones(LONGEST_RUN_OF_GAPS + 1), "valid").max()
        if table.loses_steps or in_a_row > LONGEST_RUN_OF_GAPS:
            return True
    if grid.uneven_at is not None:  # the times are believed unless the water speaks against them
        ratio, known = roughness_ratio(table, times, even), np.isfinite(times)
        if rate and _keeps_up((times * rate - even)[known]):
            return ratio < CLEARLY_SMOOTHER
        return ratio < 1 / CLEARLY_SMOOTHER or changes_gradually(times)
    if grid.slots is None and grid.wobble < EXACT:
        return False
    even = even if grid.slots is None else grid.slots.astype(float)
    return roughness_ratio(table, times, even) < CLEARLY_SMOOTHER


def _resampled(table: Table, times_s: Floats, clock: bool, rate_hz: float | None) -> Timebase:
    rows = np.flatnonzero(np.isfinite(times_s))
    rows = rows[np.append(np.diff(times_s[rows]) > 0, True)]
    times_s = times_s[rows]
    rate_hz = _checked(rate_hz or round_rate(times_s))
    check_size(np.ptp(times_s) * rate_hz * len(table.columns))
    resampling = Resampling(times_s, rate_hz)
    steps_s = np.diff(times_s)[~gaps_between(times_s)]
    message = (
        f"The file's time step varies from {steps_s.min():.3g} to {steps_s.max():.3g} s."
        f" It was resampled to {rate_hz:g} samples a second."
    )
    start_s = resampling.span.start / rate_hz
    return Timebase(
        rate_hz,
        start_s,
        clock=clock or start_s > EPOCH_S,
        rows=rows,
        resampling=resampling,
        flags=(Flag(code="resampled", message=message),),
    )


def _slots_by_line(table: Table) -> Ints | None:
    """An empty line is a lost sample where the waves jump across it, and else mere layout."""
    if table.lines is None or not (skipped := np.diff(table.lines) - 1).any():
        return None
    # High differences all but cancel waves, and leave a seam standing out.
    rough = np.zeros(table.row_count - SEAM_ORDER)
    for column in table.columns:
        squares = np.nan_to_num(np.diff(column.values, SEAM_ORDER) ** 2, posinf=0)
        rough += squares / (squares.mean() or 1)
    span = np.ones(SEAM_ORDER)
    clear = rough[np.convolve(skipped, span, "valid") == 0]
    if len(clear) < len(rough) / 4:
        return None
    lost = skipped * (np.convolve(rough, span) > 2 * SEAM_ORDER * np.quantile(clear, 0.99))
    check_size((lost.sum() + table.row_count) * len(table.columns))
    return np.append(0, np.cumsum(lost + 1)) if lost.any() else None


def _keeps_up(lag: Floats) -> bool:
    """Whether the stamps always come back to the same lag behind the given rate.

    A busy computer stamps some rows late but catches up. After a lost sample it cannot.
    """
    parts = np.array_split(lag, max(min(len(lag) // 50, 20), 2))
    return bool(np.ptp([part.min() for part in parts]) < 0.5)


def _required(given: GivenRate, table: Table, why: str) -> float:
    if rate_hz := given.rate_hz or given.usual_hz:
        return rate_hz
    stated = re.search(r"(?i)(?:sampl|rate|\bfs\b)\D{0,30}(\d+(?:\.\d+)?)", "\n".join(table.notes))
    hint = f" Its comments mention {stated[1]}." if stated else ""
    raise InputError(f"{why}. Give the samples per second with {given.word}.{hint}")


def _check_agreement(found_hz: float, given_hz: float | None, rate_word: str) -> None:
    if given_hz and abs(found_hz / given_hz - 1) > RATE_TOLERANCE:
        raise InputError(
            f"its own times give {found_hz:.6g} samples a second, but {rate_word} is"
            f" {given_hz:g}. Leave out {rate_word}, or correct it."
        )


def _checked(rate_hz: float) -> float:
    if not MIN_RATE_HZ <= rate_hz <= 2 * MAX_RATE_HZ:
        raise InputError(
            f"its times give {rate_hz:.4g} samples a second, outside {MIN_RATE_HZ} to"
            f" {2 * MAX_RATE_HZ}. Check the unit in the time column's heading."
        )
    return rate_hz


def _unit_s(time: Column, first: float, step: float, rate_hz: float | None) -> float | None:
    """The column's unit in seconds; None for a count of something unknown."""
    if time.clock:
        return 1
    if time.unit in SECONDS:
        # The heading may be wrong, where the given rate fits seconds or milliseconds instead.
        units_s = SECONDS[time.unit], SECONDS["s"], SECONDS["ms"]
        fitting = (u for u in units_s if abs(step * u * (rate_hz or 0) - 1) < RATE_TOLERANCE)
        return next(fitting, units_s[0])
    if 2e4 < first < 1e6 and step < 2e-5:  # the serial days of Excel and MATLAB
        return SECONDS["d"]
    if step < 0.99:
        in_ms = rate_hz and abs(step * rate_hz / 1000 - 1) < RATE_TOLERANCE
        return SECONDS["ms"] if in_ms else 1
    return None


def _unwrapped(times: Floats) -> Floats:
    """Clock times go on past the hour, noon and midnight."""
    times = times.copy()
    rows = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[rows])
    turns = np.zeros_like(steps)
    for period_s in (86400, 43200, 3600):
        turns[(steps < 0) & (steps + period_s > 0) & (steps + period_s < 600)] = period_s
    times[rows[1:]] += np.cumsum(turns)
    return times
