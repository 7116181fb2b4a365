"""Numbers in a file that cannot be water levels."""

import numpy as np

from wavebasin.files.readers.table import finite
from wavebasin.files.readers.units import METRES
from wavebasin.model.errors import InputError
from wavebasin.model.record import Record
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.types import Floats

# What loggers commonly write for a missing value, with either sign.
PLACEHOLDERS = (999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999, 999999, 7999)
HUGE = 1e14  # the fill values of NetCDF, of instruments and of solvers lie beyond this
# Both are well above the highest standing wave, so that no real record is refused.
MAX_HEIGHT_OVER_DEPTH = 1.5
MAX_HEIGHT_OVER_LENGTH = 0.35
RIPPLE_M = 0.1
"""Noise has short periods, so steepness is held only against heights above this."""
PEAK_SAMPLES = 2**16  # many wave periods at any usual rate, and still a quick transform


def placeholders_to_nan(values: Floats) -> None:
    """Put NaN for infinity, and for the likes of -9999 where they stand far outside the rest."""
    if not max(np.fmax.reduce(values), -np.fmin.reduce(values)) >= min(PLACEHOLDERS):
        return
    size = np.abs(values)
    marked = np.isin(size, PLACEHOLDERS)
    ordinary = size[~marked & (size < HUGE)]
    marked &= size > 2 * ordinary.max(initial=0)
    values[marked | (size >= HUGE)] = np.nan


def usual_height(record: Record, rows: list[int]) -> tuple[float, int]:
    """The median of the gauges' heights, and its row. So one wild gauge refuses no file."""
    heights = sorted((_height(record.samples[row]), row) for row in rows)
    return heights[(len(heights) - 1) // 2]


def check_height(
    record: Record, usual: tuple[float, int], depth_m: float, unit: str, unit_word: str, advice: str
) -> None:
    """Refuse waves that could not stand in this depth."""
    height_m, row = usual
    if height_m <= min(RIPPLE_M, depth_m):
        return
    limit_m, why = MAX_HEIGHT_OVER_DEPTH * depth_m, f"in {depth_m:g} m of water"
    peak_hz = _peak_hz(record.samples[row], record.rate_hz)
    length_m = 2 * np.pi / float(wavenumber(peak_hz, depth_m))
    steepest_m = max(MAX_HEIGHT_OVER_LENGTH * length_m, RIPPLE_M)
    if height_m <= limit_m:
        why = f"at a period of {1 / peak_hz:.3g} s"
    limit_m = min(limit_m, steepest_m)
    if height_m > limit_m:
        as_written = height_m / METRES.get(unit, 1)
        fitting = [name for name in ("cm", "mm") if as_written * METRES[name] <= limit_m]
        fitting = fitting if unit in METRES else []
        cure = f"Are they in {' or '.join(fitting)}? Give {unit_word}" if fitting else None
        raise InputError(
            f"read in {unit}, the waves are {height_m:.3g} m high, which cannot be {why}."
            f" {cure or f'Check {unit_word}'}, or check the depth and the rate. {advice}".strip()
        )


def _height(values: Floats) -> float:
    values = finite(values)
    if not values.size:
        return 0.0
    low, high = np.quantile(values, [0.005, 0.995])
    return float(high - low)


def _peak_hz(values: Floats, rate_hz: float) -> float:
    """The strongest frequency, around the record's largest wave."""
    values = np.nan_to_num(values - np.nanmean(values))
    first = max(int(np.abs(values).argmax()) - PEAK_SAMPLES // 2, 0)
    values = values[first : first + PEAK_SAMPLES]
    return float((np.abs(np.fft.rfft(values))[1:].argmax() + 1) * rate_hz / len(values))
