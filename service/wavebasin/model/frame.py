"""Frames: raw samples, numbered, with all that is needed to analyse them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from wavebasin.model.base import Output, Value
from wavebasin.model.driver import StreamInfo
from wavebasin.model.record import Channel, Record
from wavebasin.model.result import Flag, Result
from wavebasin.model.set_up import SetUp
from wavebasin.model.waves import Waves
from wavebasin.waves.types import Floats

RUN_ID_PATTERN = r"^[0-9]{8}-[0-9]{6}-[0-9a-f]{4}$"  # ids become file names
RunId = Annotated[str, Field(pattern=RUN_ID_PATTERN)]


class Scale(Output):
    """value = gain * (raw - offset), in `unit`."""

    gain: float = 1
    offset: float = 0
    unit: str = "m"
    calibrated: bool = True


class RunMark(Output):
    """Ties samples to a run."""

    id: RunId
    origin: Literal["announced", "gate", "waves"] = "announced"
    waves: Waves | None = None
    zero_index: int | None = None
    """The sample of this stream at time zero; None while the run waits for its gate."""
    gated: bool = False
    """Whether time zero is the gate's edge."""


class Context(Output):
    """What was in force for a frame. The driver process changes it only between frames."""

    stream: StreamInfo
    scales: tuple[Scale, ...]
    """One for each channel of the stream."""
    calibration_id: int | None = None
    excluded: tuple[str, ...] = ()
    run: RunMark | None = None
    wrong_rate_hz: Value = None
    """The measured rate, while it differs from the declared one."""
    set_up: SetUp | None = None
    """None stands for that of the basin file."""

    @model_validator(mode="after")
    def _scales_match(self) -> Self:
        if len(self.scales) != len(self.stream.channels):
            raise ValueError("there must be one scale for each channel")
        return self

    @property
    def started_run(self) -> RunMark | None:
        """The run, once it has its time zero. Only then do results belong to it."""
        return self.run if self.run and self.run.zero_index is not None else None

    def changed(self, **fields: object) -> "Context":
        """Unlike `model_copy`, this leaves the cached properties behind."""
        kept = {name: getattr(self, name) for name in Context.model_fields}
        return Context.model_validate(kept | fields)

    @property
    def rate_fault(self) -> str | None:
        if self.wrong_rate_hz is None:
            return None
        return (
            f"Samples come at {self.wrong_rate_hz:.4g} Hz, not at the declared"
            f" {self.stream.rate_hz:.4g} Hz. Correct sample_rate_hz, or the wavemaker's clock."
        )

    def time_s(self, index: int) -> float:
        """Sample time from the run's start; without a run, from the stream's."""
        zero = self.run.zero_index if self.run else None
        return (index - (zero or 0)) / self.stream.rate_hz

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        channels = []
        for source, scale in zip(self.stream.channels, self.scales, strict=True):
            ends = sorted(scale.gain * (end - scale.offset) for end in source.range or ())
            channels.append(
                Channel(
                    source.name,
                    scale.unit,
                    source.delay_s,
                    (ends[0], ends[1]) if ends else None,
                    scale.calibrated,
                    source.name in self.excluded,
                )
            )
        return tuple(channels)

    @cached_property
    def _gains_and_offsets(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        return tuple(s.gain for s in self.scales), tuple(s.offset for s in self.scales)

    def scale(self, raw: NDArray[np.float32]) -> Floats:
        """Raw samples in physical units."""
        gain, offset = np.array(self._gains_and_offsets)[:, :, None]
        return np.asarray(gain * (raw - offset))


@dataclass(frozen=True)
class Frame:
    stream_id: str
    """32 hex digits. A restarted acquisition is a new stream."""
    first_index: int
    unix_s: float
    """When the last sample was read. A label: the sample index is the clock."""
    raw: NDArray[np.float32]
    """Shape (channels, n)."""
    context: Context

    @property
    def end_index(self) -> int:
        return int(self.first_index + self.raw.shape[1])

    def record(self) -> Record:
        context, run = self.context, self.context.started_run
        return Record(
            context.channels,
            context.scale(self.raw),
            context.stream.rate_hz,
            context.time_s(self.first_index),
            run.id if run else None,
            run.waves if run else None,
            bool(run and run.gated),
            bool(run and run.origin == "waves"),
        )


def at_true_rate(results: list[Result], context: Context) -> list[Result]:
    """Every period is wrong at a wrong rate, and so every wavelength and K_r."""
    if not (message := context.rate_fault):
        return results
    kept = ("array", "run_id", "waves", "t_start_s", "t_end_s", "gauges")
    flags = [Flag(code="wrong_rate", message=message)]
    return [Result(**{key: getattr(r, key) for key in kept}, flags=flags) for r in results]
