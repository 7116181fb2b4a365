"""A window holds the samples of one array over some time, with all that is known of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from wavebasin.model.base import nearest
from wavebasin.model.basin import AnalysisSettings, Array, Basin, Gauge, Site
from wavebasin.model.errors import InputError
from wavebasin.model.record import Channel, Record
from wavebasin.model.result import Flag, FlagCode, Result
from wavebasin.model.waves import KINDS, WaveKind, Waves
from wavebasin.waves.types import Floats

NO_RUN = "00000000-000000-0000"  # marks a plain file's frames, so that they can declare waves
LEAST_SAMPLES = 16  # fewer hold no two periods that can be fitted
TOO_FEW_SAMPLES = "There are too few samples to analyse. Give a longer record or interval."
MISSING_SAMPLES = "Samples are missing in the window."
LARGEST_M = 1e6  # anything beyond is a logger's mark for a missing value


@dataclass(frozen=True)
class Window:
    array: str
    gauges: tuple[Gauge, ...]
    channels: tuple[Channel, ...]
    """One for each gauge."""
    samples: Floats
    """Elevations in m, of shape (gauges, n). A method is given none that are NaN."""
    rate_hz: float
    start_s: float
    site: Site
    settings: AnalysisSettings
    waves: Waves | None = None
    others: dict[str, Floats] = field(default_factory=dict)
    """The channels that are not gauges, such as the paddle's position, at the same times."""
    run_id: str | None = None
    paddle_started_at_zero: bool = False
    waves_arrived_at_zero: bool = False
    sliding: bool = False
    """True for a live window, and false for a part of a saved record."""
    block: int = 1
    """How many acquired samples each one here is the mean of: see `decimate.block_gain`."""

    @classmethod
    def of(cls, record: Record, basin: Basin, array: Array, *, sliding: bool = False) -> Self:
        """Return the whole of a record, for one array."""
        known = {channel.name: row for row, channel in enumerate(record.channels)}
        for name in array.gauges:
            if name not in known:
                raise InputError(f"The samples hold no gauge {name}. {nearest(name, known)}")
        rows = [known[name] for name in array.gauges]
        together = rows == list(range(rows[0], rows[-1] + 1))  # then no copy is needed
        samples = record.samples[slice(rows[0], rows[-1] + 1) if together else rows]
        samples = np.ascontiguousarray(samples, dtype=float)
        with np.errstate(over="ignore", invalid="ignore"):
            if not np.vdot(samples, samples) < LARGEST_M**2:  # which is quick to rule out
                samples = np.where(np.abs(samples) > LARGEST_M, np.nan, samples)
        samples = samples.view()
        samples.flags.writeable = False  # they may be the caller's
        site = basin.basin
        if array.transmitted_from:  # behind a model, `length_m` is not where waves are reflected
            site = site.model_copy(update={"length_m": None})
        return cls(
            array.name,
            basin.gauges_of(array),
            tuple(record.channels[row] for row in rows),
            samples,
            record.rate_hz,
            record.start_s,
            site,
            basin.analysis,
            record.waves,
            {c.name: record.samples[known[c.name]] for c in basin.channels if c.name in known},
            record.run_id,
            record.paddle_started_at_zero,
            record.waves_arrived_at_zero,
            sliding,
            record.block,
        )

    @property
    def in_run(self) -> bool:
        """Say whether what came before time zero belongs to another run."""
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

    @cached_property
    def delays_s(self) -> Floats:
        """Return how late each gauge is sampled.

        To correct for it, multiply the gauge's Fourier amplitude by exp(-iw delay).
        """
        return np.array([channel.delay_s for channel in self.channels], dtype=float)

    @property
    def duration_s(self) -> float:
        return float(self.samples.shape[1] / self.rate_hz)

    @property
    def kind(self) -> WaveKind | None:
        """Return the declared kind of waves. The properties below are as declared, too."""
        if self.waves:
            return self.waves.kind
        return self.settings.waves or ("regular" if self.settings.period_s else None)

    @property
    def is_transient(self) -> bool:
        return bool(self.kind and KINDS[self.kind].is_transient)

    @property
    def trains_hz(self) -> tuple[float, ...]:
        """Return the frequencies of regular or bichromatic waves."""
        if self.waves:
            return self.waves.trains_hz
        period_s = self.settings.period_s
        return (1 / period_s,) if period_s and self.kind == "regular" else ()

    @property
    def peak_hz(self) -> float | None:
        return self.waves.peak_hz if self.waves else max(self.trains_hz, default=None)

    @property
    def repeat_s(self) -> float | None:
        return repeat_of(self.waves, self.settings)

    def holding(self, samples: Floats, others: dict[str, Floats], start_s: float) -> Self:
        """Copy the window with other samples.

        Each live result needs several copies, and `replace` is ten times slower.
        """
        window = object.__new__(type(self))
        vars(window).update(vars(self), samples=samples, others=others, start_s=start_s)
        return window

    def cut(self, first: int, end: int | None = None) -> Self:
        """Return the samples from `first` up to `end`."""
        others = {name: values[first:end] for name, values in self.others.items()}
        return self.holding(self.samples[:, first:end], others, self.start_s + first / self.rate_hz)

    def between(self, start_s: float, end_s: float) -> Self:
        """Return the samples from `start_s` up to `end_s`, as far as there are any."""
        count = self.samples.shape[1]
        first, end = (
            round(min(max((t_s - self.start_s) * self.rate_hz, 0), count))
            for t_s in (start_s, end_s)
        )
        return self.cut(first, max(first, end))

    def only(self, rows: Sequence[int]) -> Self:
        """Keep only the gauges in `rows`, which must be in rising order."""
        if len(rows) == len(self.gauges):
            return self
        return replace(
            self,
            gauges=tuple(self.gauges[row] for row in rows),
            channels=tuple(self.channels[row] for row in rows),
            samples=self.samples[list(rows)],
        )

    def without(self, names: Sequence[str | None]) -> Self:
        return self.only([row for row, g in enumerate(self.gauges) if g.name not in names])

    def result(self, **fields: Any) -> Result:
        """Return a result labelled with this window."""
        depths_m = [gauge.depth_m or self.site.depth_m for gauge in self.gauges]
        depth_m = round(sum(depths_m) / len(depths_m), 9) if depths_m else self.site.depth_m
        labels = {"t_start_s": self.start_s, "t_end_s": self.end_s, "depth_m": depth_m} | fields
        return Result(array=self.array, run_id=self.run_id, **labels)

    def refusal(self, code: FlagCode, message: str, **fields: Any) -> Result:
        """Return an invalid result that says why."""
        return self.result(flags=[Flag(code=code, message=message)], **fields)


def repeat_of(waves: Waves | None, settings: AnalysisSettings) -> float | None:
    """Return the repeat period in s, as the run declares it or else the settings."""
    return (waves.sea_repeat_s if waves else None) or settings.repeat_s


def in_order(basin: Basin) -> list[Array]:
    """Return the arrays, with each one behind a model after the one that it is compared with."""
    fronts = {array.name: array.transmitted_from for array in basin.all_arrays}

    def depth(array: Array) -> int:
        name, steps = array.transmitted_from, 0
        while name and steps < len(fronts):
            name, steps = fronts.get(name), steps + 1
        return steps

    return sorted(basin.all_arrays, key=depth)
