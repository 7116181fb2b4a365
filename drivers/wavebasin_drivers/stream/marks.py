"""A counter or a time column: how many samples lie between two lines."""

from dataclasses import dataclass

import numpy as np

from wavebasin.files.readers.table import Column
from wavebasin.files.readers.units import SECONDS
from wavebasin.model.errors import InputError
from wavebasin.waves.types import Floats

DAY_S = 86_400
EVEN = 0.2  # of a step: times that scatter by more would soon be counted wrongly
UNSURE = 0.35  # of a step: nearer to a half, it could be either number of samples
_WRAPS = {2**bits - 1 for bits in (7, 8, 10, 12, 15, 16, 24, 31, 32)} | {
    10**digits - 1 for digits in range(2, 10)
}


@dataclass(frozen=True)
class MarkColumn:
    index: int
    step: float
    """From one sample to the next, in the column's own unit."""
    is_time: bool
    is_clock: bool = False

    def samples_between(self, last: float, mark: float) -> int | None:
        """None if that cannot be told."""
        change = mark - last
        if self.is_clock:
            change = (change + DAY_S / 2) % DAY_S - DAY_S / 2
        elif not self.is_time and last in _WRAPS and mark in (0, -last - 1):
            return 1
        steps = change / self.step
        return round(steps) if abs(steps) < 2**31 and abs(steps - round(steps)) < UNSURE else None


def as_counter(index: int, column: Column) -> MarkColumn:
    steps = _steps(column)
    if not steps.size or np.mean(steps == 1) <= 0.5:
        raise InputError(
            f"the counter in column {index + 1} does not go up by 1. Check counter in"
            " [acquisition.stream]."
        )
    return MarkColumn(index, 1, is_time=False)


def as_time(index: int, column: Column, rate_hz: float) -> MarkColumn:
    steps = _steps(column)
    usual = float(np.median(steps)) if steps.size else 0
    if usual > 0:
        units_s = [SECONDS[unit] for unit in ("s", "ms", "us", "ns")]
        stated_s = 1 if column.clock else SECONDS.get(column.unit or "")
        unit_s = stated_s or min(units_s, key=lambda s: abs(np.log(usual * s * rate_hz)))
        step = 1 / (rate_hz * unit_s)
        if np.mean(np.abs(steps / step - 1) < EVEN) >= 0.75:
            return MarkColumn(index, step, is_time=True, is_clock=column.clock)
        if np.mean(np.abs(steps / usual - 1) < EVEN) >= 0.75:
            raise WrongStep(
                f"the times in column {index + 1} have a rate of {1 / (usual * unit_s):.4g} Hz, not"
                f" {rate_hz:g} Hz. Correct sample_rate_hz."
            )
    raise InputError(
        f"the times in column {index + 1} are too uneven to count samples by. Remove time from"
        " [acquisition.stream], or send a counter."
    )


class WrongStep(InputError):
    """The times are sound, and contradict the basin file."""


def _steps(column: Column) -> Floats:
    steps = np.diff(column.values)
    return np.asarray(steps[np.isfinite(steps)])
