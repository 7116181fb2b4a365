"""The waves that a run declares."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from wavebasin.model.base import Input
from wavebasin.model.limits import MAX_COMPONENTS, MAX_WINDOW_S

WaveKind = Literal["regular", "bichromatic", "irregular", "directional", "transient"]
MAX_FOCUS_S = 200  # it leaves a live window room for the reflection
Period = Annotated[float, Field(ge=0.1, le=100)]
Height = Annotated[float, Field(ge=1e-5, le=10)]
Direction = Annotated[float, Field(ge=-360, le=360)]
Repeat = Annotated[float, Field(ge=4, le=MAX_WINDOW_S)]
Gamma = Annotated[float, Field(ge=1, le=20)]
Seed = Annotated[int, Field(ge=0, le=2**32)]
Frequency = Annotated[float, Field(ge=1e-4, le=100)]


class DeclaredWaves(Input):
    """What every kind of waves can say of itself, so that other code need not ask for its kind."""

    is_sea: ClassVar[bool] = False
    """It has a spectrum, and its height varies by chance from group to group."""
    is_spread: ClassVar[bool] = False
    """Its frequencies travel in different directions."""
    is_transient: ClassVar[bool] = False
    """It passes once, with still water before it, and is never steady."""

    @property
    def trains_hz(self) -> tuple[float, ...]:
        """The frequencies of its regular trains, rising. A sea has none."""
        return ()

    @property
    def peak_hz(self) -> float | None:
        """A sea's peak frequency. Of several trains or seas, that of the slowest."""
        return max(self.trains_hz, default=None)

    @property
    def target_height_m(self) -> float | None:
        """H or Hm0. Bichromatic waves have no one height."""
        return None

    @property
    def sea_repeat_s(self) -> float | None:
        return None

    @property
    def heading_deg(self) -> float | None:
        """The direction of long-crested waves that may be sent at an angle."""
        return None


class RegularWaves(DeclaredWaves):
    kind: Literal["regular"] = "regular"
    period_s: Period
    height_m: Height
    direction_deg: Direction = 0

    @property
    def trains_hz(self) -> tuple[float, ...]:
        return (1 / self.period_s,)

    @property
    def target_height_m(self) -> float:
        return self.height_m

    @property
    def heading_deg(self) -> float:
        return self.direction_deg


class BichromaticWaves(DeclaredWaves):
    kind: Literal["bichromatic"] = "bichromatic"
    periods_s: tuple[Period, Period]
    heights_m: tuple[Height, Height]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if abs(self.periods_s[0] / self.periods_s[1] - 1) < 0.005:
            raise ValueError("the two periods must differ by 0.5% or more")
        return self

    @property
    def trains_hz(self) -> tuple[float, ...]:
        return 1 / max(self.periods_s), 1 / min(self.periods_s)


class IrregularWaves(DeclaredWaves):
    """A long-crested sea."""

    is_sea = True

    kind: Literal["irregular"] = "irregular"
    hm0_m: Height
    tp_s: Period
    gamma: Gamma = 3.3
    repeat_s: Repeat | None = None
    direction_deg: Direction = 0
    seed: Seed = 0
    spectrum: Literal["jonswap", "pierson-moskowitz", "tma"] = "jonswap"
    """Pierson-Moskowitz sets `gamma` to 1. TMA is JONSWAP as shaped by water of `depth_m`."""
    depth_m: Annotated[float, Field(ge=0.005, le=100)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _no_peak_factor(cls, fields: Any) -> Any:
        plain = isinstance(fields, dict) and fields.get("spectrum") == "pierson-moskowitz"
        return fields | {"gamma": 1} if plain else fields

    @model_validator(mode="after")
    def _depth_for_tma(self) -> Self:
        if (self.spectrum == "tma") != (self.depth_m is not None):
            raise ValueError('give depth_m with spectrum "tma", and with no other')
        return self

    @property
    def peak_hz(self) -> float:
        return 1 / self.tp_s

    @property
    def target_height_m(self) -> float:
        return self.hm0_m

    @property
    def sea_repeat_s(self) -> float | None:
        return self.repeat_s

    @property
    def heading_deg(self) -> float:
        return self.direction_deg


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


class DirectionalWaves(DeclaredWaves):
    """A spread sea: one mode given in place, several `modes`, or `components`."""

    is_sea = is_spread = True

    kind: Literal["directional"] = "directional"
    repeat_s: Repeat | None = 256
    """Null, or 0, for a sea that does not repeat."""
    summation: Literal["single", "double"] = "single"
    """Whether each frequency of the modes has one direction, or many."""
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

    @field_validator("repeat_s", mode="before")
    @classmethod
    def _zero_for_never(cls, repeat_s: Any) -> Any:
        """A basin file cannot say null."""
        return None if repeat_s == 0 else repeat_s

    @property
    def sea_modes(self) -> tuple[SeaMode, ...]:
        """The modes however they were given; empty for a component list."""
        if self.hm0_m is None or self.tp_s is None:
            return self.modes
        return (SeaMode(**self.model_dump(include=set(SeaMode.model_fields))),)

    @property
    def peak_hz(self) -> float | None:
        return max((1 / mode.tp_s for mode in self.sea_modes), default=None)

    @property
    def target_height_m(self) -> float | None:
        listed = sum(8 * component.amplitude_m**2 for component in self.components)
        return math.sqrt(listed + sum(mode.hm0_m**2 for mode in self.sea_modes)) or None

    @property
    def sea_repeat_s(self) -> float | None:
        return self.repeat_s


class TransientWaves(DeclaredWaves):
    """One solitary wave, by `height_m`. Or one focused group with a JONSWAP spectrum (NewWave)."""

    is_transient = True

    kind: Literal["transient"] = "transient"
    height_m: Height | None = None
    """A solitary wave's crest above the still water."""
    crest_m: Height | None = None
    """A group's crest at its focus, by linear theory."""
    tp_s: Period | None = None
    gamma: Gamma = 3.3
    focus_x_m: Annotated[float, Field(ge=0, le=2000)] | None = None
    focus_t_s: Annotated[float, Field(gt=0, le=MAX_FOCUS_S)] | None = None
    """From the run's start. The slowest waves must have time to get there."""

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        group = [v is not None for v in (self.crest_m, self.tp_s, self.focus_x_m, self.focus_t_s)]
        if any(group) != all(group) or all(group) == (self.height_m is not None):
            raise ValueError(
                "give height_m for a solitary wave, or else crest_m, tp_s, focus_x_m and focus_t_s"
                " for a focused group"
            )
        return self

    @property
    def peak_hz(self) -> float | None:
        return 1 / self.tp_s if self.tp_s else None

    @property
    def target_height_m(self) -> float | None:
        """A group has its height only at the focus, and not at the array."""
        return self.height_m


Waves = Annotated[
    RegularWaves | BichromaticWaves | IrregularWaves | DirectionalWaves | TransientWaves,
    Field(discriminator="kind"),
]
KINDS: dict[WaveKind, type[DeclaredWaves]] = {
    "regular": RegularWaves,
    "bichromatic": BichromaticWaves,
    "irregular": IrregularWaves,
    "directional": DirectionalWaves,
    "transient": TransientWaves,
}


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
