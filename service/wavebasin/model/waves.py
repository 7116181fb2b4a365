"""The waves that a run declares."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wavebasin.model.base import Input
from wavebasin.model.limits import MAX_COMPONENTS, MAX_WINDOW_S

WaveKind = Literal["regular", "bichromatic", "irregular", "directional"]
Period = Annotated[float, Field(ge=0.1, le=100)]
Height = Annotated[float, Field(ge=1e-5, le=10)]
Direction = Annotated[float, Field(ge=-360, le=360)]
Repeat = Annotated[float, Field(ge=4, le=MAX_WINDOW_S)]
Gamma = Annotated[float, Field(ge=1, le=20)]
Seed = Annotated[int, Field(ge=0, le=2**32)]
Frequency = Annotated[float, Field(ge=1e-4, le=100)]


class RegularWaves(Input):
    kind: Literal["regular"] = "regular"
    period_s: Period
    height_m: Height
    direction_deg: Direction = 0


class BichromaticWaves(Input):
    kind: Literal["bichromatic"] = "bichromatic"
    periods_s: tuple[Period, Period]
    heights_m: tuple[Height, Height]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if abs(self.periods_s[0] / self.periods_s[1] - 1) < 0.005:
            raise ValueError("the two periods must differ by 0.5% or more")
        return self


class IrregularWaves(Input):
    """A long-crested JONSWAP sea."""

    kind: Literal["irregular"] = "irregular"
    hm0_m: Height
    tp_s: Period
    gamma: Gamma = 3.3
    repeat_s: Repeat | None = None
    direction_deg: Direction = 0
    seed: Seed = 0


class SeaMode(Input):
    """One JONSWAP system with cos-2s spreading."""

    hm0_m: Height
    tp_s: Period
    gamma: Gamma = 3.3
    direction_deg: Direction = 0
    spreading: Annotated[float, Field(ge=0.1, le=1000)] = 10
    """The s of cos-2s."""


class Component(Input):
    """eta = amplitude cos(wt - k (x cos d + y sin d) + phase), with t from the run's start."""

    frequency_hz: Frequency
    amplitude_m: Annotated[float, Field(ge=0, le=5)]
    direction_deg: Direction = 0
    phase_deg: Direction = 0


class DirectionalWaves(Input):
    """A single-summation sea: one mode given in place, several `modes`, or `components`."""

    kind: Literal["directional"] = "directional"
    repeat_s: Repeat = 256
    seed: Seed = 0
    hm0_m: Height | None = None
    tp_s: Period | None = None
    gamma: Gamma = 3.3
    direction_deg: Direction = 0
    spreading: Annotated[float, Field(ge=0.1, le=1000)] = 10
    modes: Annotated[tuple[SeaMode, ...], Field(max_length=8)] = ()
    components: Annotated[tuple[Component, ...], Field(max_length=MAX_COMPONENTS)] = ()

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        in_place = self.hm0_m is not None, self.tp_s is not None
        if any(in_place) != all(in_place) or (
            all(in_place) + bool(self.modes) + bool(self.components) != 1
        ):
            raise ValueError("give one of: hm0_m with tp_s, modes, or components")
        return self

    @property
    def sea_modes(self) -> tuple[SeaMode, ...]:
        """The modes however they were given; empty for a component list."""
        if self.hm0_m is None or self.tp_s is None:
            return self.modes
        return (SeaMode(**self.model_dump(include=set(SeaMode.model_fields))),)


Waves = Annotated[
    RegularWaves | BichromaticWaves | IrregularWaves | DirectionalWaves, Field(discriminator="kind")
]


class Gains(Input):
    """Factors on the wavemaker's amplitudes. Linear between frequencies, held beyond the ends."""

    frequency_hz: Annotated[tuple[Frequency, ...], Field(min_length=1, max_length=MAX_COMPONENTS)]
    gain: Annotated[
        tuple[Annotated[float, Field(ge=0.1, le=10)], ...], Field(max_length=MAX_COMPONENTS)
    ]

    @model_validator(mode="after")
    def _a_table(self) -> Self:
        if len(self.gain) != len(self.frequency_hz):
            raise ValueError("frequency_hz and gain must be equally long")
        if list(self.frequency_hz) != sorted(set(self.frequency_hz)):
            raise ValueError("frequency_hz must rise")
        return self
