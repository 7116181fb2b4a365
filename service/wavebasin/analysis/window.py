"""What every separation method is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from wavebasin.model.basin import AnalysisSettings, Array, Basin, Gauge, Site
from wavebasin.model.result import Flag, FlagCode, Result
from wavebasin.model.waves import DirectionalWaves, IrregularWaves, RegularWaves, WaveKind, Waves
from wavebasin.waves.types import Floats

NO_RUN = "00000000-000000-0000"  # marks a plain file's frames, so that they can declare waves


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
    waves_arrived_at_zero: bool = False

    @property
    def in_run(self) -> bool:
        """Whether what came before time zero belongs to another run."""
        return self.run_id not in (None, NO_RUN) or self.paddle_started_at_zero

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
        return repeat_of(self.waves, self.settings)

    @property
    def period_s(self) -> float | None:
        """The declared period of regular waves."""
        if self.waves:
            return self.waves.period_s if isinstance(self.waves, RegularWaves) else None
        return self.settings.period_s if self.settings.waves in (None, "regular") else None

    @property
    def kind(self) -> WaveKind | None:
        """As declared."""
        if self.waves:
            return self.waves.kind
        return self.settings.waves or ("regular" if self.settings.period_s else None)

    def holding(self, samples: Floats, start_s: float) -> Self:
        """With other samples. Each live result needs several, and `replace` is ten times slower."""
        window = object.__new__(type(self))
        vars(window).update(vars(self), samples=samples, start_s=start_s)
        return window

    def cut(self, first: int, end: int | None = None) -> Self:
        """The samples from `first` up to `end`."""
        return self.holding(self.samples[:, first:end], self.start_s + first / self.rate_hz)

    def between(self, start_s: float, end_s: float) -> Self:
        """The samples from `start_s` up to `end_s`, as far as there are any."""
        count = self.samples.shape[1]
        first, end = (
            round(min(max((t_s - self.start_s) * self.rate_hz, 0), count))
            for t_s in (start_s, end_s)
        )
        return self.cut(first, max(first, end))

    def only(self, rows: Sequence[int]) -> Self:
        """The gauges in `rows`, which rise."""
        if len(rows) == len(self.gauges):
            return self
        rows = list(rows)
        gauges = tuple(self.gauges[row] for row in rows)
        return replace(
            self, gauges=gauges, samples=self.samples[rows], delays_s=self.delays_s[rows]
        )

    def result(self, **fields: Any) -> Result:
        """A result labelled with this window."""
        labels = {"t_start_s": self.start_s, "t_end_s": self.end_s} | fields
        return Result(array=self.array, run_id=self.run_id, **labels)

    def refusal(self, code: FlagCode, message: str, **fields: Any) -> Result:
        """An invalid result that says why."""
        return self.result(flags=[Flag(code=code, message=message)], **fields)


def repeat_of(waves: Waves | None, settings: AnalysisSettings) -> float | None:
    """The repeat period in s, as the run declares it or else the settings."""
    declared = isinstance(waves, IrregularWaves | DirectionalWaves) and waves.repeat_s
    return declared or settings.repeat_s


def site_of(basin: Basin, array: Array) -> Site:
    """Behind a model, `length_m` does not say where the waves are reflected."""
    behind = array.transmitted_from is not None
    return basin.basin.model_copy(update={"length_m": None}) if behind else basin.basin


def in_order(basin: Basin) -> list[Array]:
    """The arrays, with those behind a model after the ones that they are compared with."""
    fronts = {array.name: array.transmitted_from for array in basin.all_arrays}

    def depth(array: Array) -> int:
        name, steps = array.transmitted_from, 0
        while name and steps < len(fronts):
            name, steps = fronts.get(name), steps + 1
        return steps

    return sorted(basin.all_arrays, key=depth)
