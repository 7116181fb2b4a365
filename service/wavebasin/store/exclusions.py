"""When the operator excluded which gauges, and what that means for an interval of the run."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Stretch(NamedTuple):
    start_s: float
    end_s: float
    excluded: tuple[str, ...]


@dataclass(frozen=True)
class Exclusions:
    stretches: list[Stretch]
    """All of a run's samples, in order."""

    def _within(self, start_s: float | None, end_s: float | None) -> list[Stretch]:
        """The stretches, cut to the interval. By default that is from time zero to the end."""
        low_s, high_s = start_s or 0, math.inf if end_s is None else end_s
        cut = (Stretch(max(a, low_s), min(b, high_s), names) for a, b, names in self.stretches)
        return [stretch for stretch in cut if stretch.end_s > stretch.start_s]

    def seconds(self, start_s: float | None, end_s: float | None) -> dict[str, float]:
        """For how long each gauge was excluded, if it was at all."""
        found: dict[str, float] = {}
        for stretch in self._within(start_s, end_s):
            for name in stretch.excluded:
                found[name] = found.get(name, 0) + stretch.end_s - stretch.start_s
        return found

    def left_out(self, start_s: float | None, end_s: float | None) -> tuple[str, ...]:
        """The gauges that were excluded for most of the interval, or in it and never put back."""
        if not (within := self._within(start_s, end_s)):
            return self.stretches[-1].excluded
        whole_s = sum(stretch.end_s - stretch.start_s for stretch in within)
        return tuple(
            name
            for name, excluded_s in sorted(self.seconds(start_s, end_s).items())
            if excluded_s > whole_s / 2 or name in self.stretches[-1].excluded
        )
