"""This module averages a run's K_r and heights over all of its steady part until now."""

import math

from wavebasin.analysis.derived.heights import around
from wavebasin.analysis.methods.base import Chance
from wavebasin.analysis.signal.periods import OTHER_PERIOD
from wavebasin.model.result import Result, SoFar

ENOUGH = Chance(0.01, 0.05)  # the second takes about the 1000 waves that laboratories run


class RunningMean:
    """This averages the valid windows by energy. It starts again when other waves are played."""

    def __init__(self) -> None:
        self._latest: SoFar | None = None
        self._first: Result | None = None
        self._sums = [0.0] * 8

    def add(self, result: Result, chance: Chance) -> SoFar | None:
        """Take in a window's result, and return the mean. An invalid window does not change it."""
        if self._first and self._first.run_id != result.run_id:
            self._first = self._latest = None
        height_m, k_r = result.hm0_incident_m or result.h_incident_m, result.k_r
        provisional = any(flag.code == "provisional" for flag in result.flags)
        if (
            provisional
            or not (height_m and result.k_r_interval and result.height_interval_m)
            or k_r is None
        ):
            return self._latest
        if not self._first or self._has_changed(self._first, result, height_m):
            self._first, self._sums = result, [0.0] * 8
        (low, high), length_s = result.k_r_interval, result.t_end_s - result.t_start_s
        of_height = math.log(result.height_interval_m[1] / height_m)
        # Chance shrinks with the root of the time, and what the gauges' errors do stays.
        parts = (
            k_r**2,
            max((k_r - low) ** 2 - chance.k_r**2, 0),
            max((high - k_r) ** 2 - chance.k_r**2, 0),
            chance.k_r**2 * length_s,
            max(of_height**2 - chance.height**2, 0),
            chance.height**2 * length_s,
        )
        terms = (1, height_m**2, *(part * height_m**2 for part in parts))
        self._sums = [total + term for total, term in zip(self._sums, terms, strict=True)]
        self._latest = self._mean(self._first.t_start_s, result)
        return self._latest

    def _has_changed(self, first: Result, result: Result, height_m: float) -> bool:
        assert result.height_interval_m
        mean_m = math.sqrt(self._sums[1] / self._sums[0])
        allowed = 2 * math.log(result.height_interval_m[1] / height_m) + 0.1
        periods = (first.frequency_hz or 1) / (result.frequency_hz or 1)
        other = first.waves != result.waves or abs(periods - 1) > OTHER_PERIOD
        return other or abs(math.log(height_m / mean_m)) > allowed

    def _mean(self, start_s: float, result: Result) -> SoFar:
        count, energy, *sums = self._sums
        square, below, above, k_r_chance, gauges, height_chance = (s / energy for s in sums)
        k_r, height_m, length_s = (
            math.sqrt(square),
            math.sqrt(energy / count),
            result.t_end_s - start_s,
        )
        below, above = (math.sqrt(side + k_r_chance / length_s) for side in (below, above))
        half = math.sqrt(gauges + height_chance / length_s)
        needed_s = max(k_r_chance / ENOUGH.k_r**2, height_chance / ENOUGH.height**2)
        name = "hm0" if result.hm0_incident_m else "h"
        heights = {f"{name}_incident_m": height_m, f"{name}_reflected_m": k_r * height_m}
        return SoFar(
            t_start_s=start_s,
            k_r=k_r,
            k_r_interval=(max(k_r - below, 0), k_r + above),
            height_interval_m=around(height_m, half),
            enough_at_s=start_s + max(needed_s, result.t_end_s - result.t_start_s),
            **heights,
        )
