"""What every separation method is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from wavebasin.model.basin import AnalysisSettings, Gauge, Site
from wavebasin.model.result import Flag, FlagCode, Result
from wavebasin.model.waves import DirectionalWaves, IrregularWaves, Waves
from wavebasin.waves.types import Floats


@dataclass(frozen=True)
class Window:
    """Gap-free elevations in m of the usable gauges of one array."""

    array: str
    gauges: tuple[Gauge, ...]
    samples: Floats
    """Shape (gauges, n)."""
    delays_s: Floats
    """How late each gauge is sampled: multiply its Fourier amplitude by exp(-iw delay)."""
    rate_hz: float
    start_s: float
    site: Site
    settings: AnalysisSettings
    waves: Waves | None = None
    run_id: str | None = None
    paddle_started_at_zero: bool = False
    sliding: bool = False
    """A live window, as against the whole steady part of a record."""
    block: int = 1
    """How many acquired samples each one here is the mean of: see `decimate.block_gain`."""

    @property
    def end_s(self) -> float:
        return float(self.start_s + self.samples.shape[1] / self.rate_hz)

    @property
    def x_m(self) -> Floats:
        return np.array([gauge.x_m for gauge in self.gauges])

    @property
    def y_m(self) -> Floats:
        return np.array([gauge.y_m for gauge in self.gauges])

    @property
    def depths_m(self) -> Floats:
        return np.array([gauge.depth_m or self.site.depth_m for gauge in self.gauges])

    @property
    def repeat_s(self) -> float | None:
        declared = isinstance(self.waves, IrregularWaves | DirectionalWaves) and self.waves.repeat_s
        return declared or self.settings.repeat_s

    def cut(self, first: int, end: int | None = None) -> Self:
        """The samples from `first` up to `end`."""
        start_s = self.start_s + first / self.rate_hz
        return replace(self, samples=self.samples[:, first:end], start_s=start_s)

    def only(self, rows: Sequence[int]) -> Self:
        """The gauges in `rows`, which rise."""
        if len(rows) == len(self.gauges):
            return self
        rows = list(rows)
        gauges = tuple(self.gauges[row] for row in rows)
        return replace(self, gauges=gauges, samples=self.samples[rows], delays_s=self.delays_s[rows])

    def result(self, **fields: Any) -> Result:
        """A result labelled with this window."""
        labels = {"t_start_s": self.start_s, "t_end_s": self.end_s} | fields
        return Result(array=self.array, run_id=self.run_id, **labels)

    def refusal(self, code: FlagCode, message: str, **fields: Any) -> Result:
        """An invalid result that says why."""
        return self.result(flags=[Flag(code=code, message=message)], **fields)
