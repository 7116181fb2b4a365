"""Planning a test: what is asked, and the answer."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wavebasin.model.base import Input, Name, Output, Value
from wavebasin.model.basin import Position
from wavebasin.model.directional import DirectionalPlan
from wavebasin.model.limits import MAX_CHANNELS, MAX_PLANNED_GAUGES, MAX_RATE_HZ
from wavebasin.model.waves import Frequency, Period, Repeat, Waves

Positions = Annotated[tuple[Position, ...], Field(min_length=1, max_length=MAX_CHANNELS)]
Length = Annotated[float, Field(ge=0.01, le=2000)]


class PlanRequest(Input):
    """Every field is optional. What is left out comes from the basin file, if there is one."""

    array: Name | None = None
    """The basin's array to judge. Default: the first."""
    depth_m: Annotated[float, Field(ge=0.005, le=10_000)] | None = None
    length_m: Length | None = None
    """From the wavemaker to the reflector. Fronts need it."""
    width_m: Length | None = None
    """Transverse modes need it."""
    current_m_s: Annotated[float, Field(ge=-5, le=5)] | None = None
    x_m: Positions | None = None
    """Gauges to judge in place of the basin's."""
    y_m: Positions | None = None
    band_hz: tuple[Frequency, Frequency] | None = None
    """The frequencies to be tested. Default: around the wave, or else a range for the depth."""
    period_range_s: tuple[Period, Period] | None = None
    """In place of `band_hz`: the shortest and the longest period to be tested."""
    period_s: Period | None = None
    """The wave for the fronts, the kinematics and the warnings."""
    height_m: Annotated[float, Field(ge=1e-5, le=50)] | None = None
    """Kinematics need it."""
    wavelength_m: Length | None = None
    """For the kinematics, in place of the one from linear dispersion."""
    waves: Waves | None = None
    """A run's waves, in place of `period_s` and `height_m`."""
    gauge_count: Annotated[int, Field(ge=2, le=MAX_PLANNED_GAUGES)] | None = None
    """How many gauges to propose positions for. Default: as many as there are, or else 5."""
    max_span_m: Length | None = None
    """Room for the optimised layout. Default: half the longest wavelength."""
    min_spacing_m: Annotated[float, Field(ge=0.001, le=100)] | None = None
    """The closest that two gauges can stand. Default: 0.05 m, less for very short waves."""
    position_error_m: Annotated[float, Field(ge=0, le=1)] | None = None
    """The standard deviation of each gauge's position."""
    clock_hz: Annotated[float, Field(ge=1, le=MAX_RATE_HZ)] | None = None
    """The wavemaker's clock. Default: the basin's sample rate, or else 32 Hz."""
    repeat_s: Repeat | None = None
    """A repeat period to list beside the clock's own."""
    directional: bool | None = None
    """Whether to plan a 2-D array too. Default: if the gauges or the waves are directional."""

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        if self.band_hz and self.band_hz[0] >= self.band_hz[1]:
            raise ValueError("band_hz must be [low, high]")
        if self.period_range_s and self.band_hz:
            raise ValueError("give either band_hz or period_range_s")
        if self.period_range_s and self.period_range_s[0] >= self.period_range_s[1]:
            raise ValueError("give the shortest period first, and then a longer one")
        if self.y_m and len(self.y_m) != len(self.x_m or ()):
            raise ValueError("give one y_m for each x_m")
        if self.waves and (self.period_s or self.height_m):
            raise ValueError("give either waves, or period_s and height_m")
        return self


class Conditioning(Output):
    """How well gauges tell some waves apart, at each of the plan's `frequency_hz`."""

    determinant: list[Value]
    """Of the normal matrix, over N^m for N gauges and m waves: 1 at best, 0 if singular."""
    condition: list[Value]
    """As in a result: 1 at best, 1e6 if singular. Best drawn on a log axis."""


class Layout(Output):
    """A row of gauges, judged over the band."""

    x_m: list[float]
    worst_condition: float
    """At the fundamental, anywhere in the band."""
    usable_hz: list[tuple[float, float]]
    """The parts of the band where the condition number is within the plan's `max_condition`."""
    fundamental: Conditioning
    """Incident against reflected wave."""
    bound_and_free: Conditioning
    """Second harmonic: the bound wave against the free incident one."""
    second_harmonic: Conditioning | None
    """Second harmonic: bound, free incident and free reflected waves. Null under 3 gauges."""
    false_k_r: list[Value]
    """The rms K_r that `position_error_m` alone makes of a wave with no reflection."""


class Recommendation(Output):
    """The one of a plan's layouts to use."""

    layout: Literal["present", "optimised", "directional"]
    """`present`: moving the gauges gains little. `directional`: the proposed 2-D layout."""
    x_m: list[float]
    y_m: list[float] | None = None
    """Null for a row along x."""
    reason: str


class CrossModeLayout(Output):
    """Gauges on several lines, which fit the cross-modes beside the two plane waves."""

    x_m: list[float]
    y_m: list[float]
    """From the centre line."""
    modes: int
    """How many cross-modes travel at the top of the band."""
    worst_condition: float
    """Of all those waves together, anywhere in the band."""


class PlannedWave(Output):
    """The wave that was asked about (a sea's peak), by linear theory on still water."""

    period_s: float
    frequency_hz: float
    wavelength_m: float
    kh: float
    phase_speed_m_s: float
    group_speed_m_s: float
    determinant: Value = None
    """Of the present gauges for this wave, not normalised: 4 sum sin^2(k dx) over the pairs."""
    condition: Value = None
    false_k_r: Value = None


class Arrival(Output):
    """One front at the middle of the array. Times count from the paddle's start."""

    name: str
    harmonic: Literal[1, 2]
    t_s: Value
    """For the planned wave; null without one."""
    over_band_s: list[float]
    """At each of the plan's `frequency_hz`."""


class Stage(Output):
    """The time between two fronts."""

    name: str
    harmonic: Literal[1, 2]
    start_s: Value
    end_s: Value
    """When the two fronts pass the middle of the array. Null, like the next, without a wave."""
    usable_from_s: Value
    usable_s: Value
    """What is left once the first front has cleared all gauges and before the next reaches one."""
    usable_periods: Value
    over_band_s: list[float]
    """`usable_s` at each of the plan's `frequency_hz`."""


class FrontPlan(Output):
    x_m: float
    """The middle of the array."""
    arrivals: list[Arrival]
    stages: list[Stage]


class TransverseMode(Output):
    """A standing wave across the basin, with `number` half wavelengths between the walls."""

    number: int
    frequency_hz: float
    period_s: float
    wavelength_m: float
    near: bool
    """Whether the planned wave is close enough to excite it."""
    decay_m: Value
    """Driven at the planned wave's frequency it fades by 1/e over this; null if it travels."""


class RepeatPeriod(Output):
    """A wavemaker that repeats after `repeat_s` plays only multiples of `frequency_step_hz`."""

    repeat_s: float
    run_number: int | None
    """n in repeat_s = 2^n / clock_hz; null for a repeat period that is not of that form."""
    frequency_step_hz: float
    components: int
    """How many of those frequencies lie in the band."""
    nearest_period_s: Value
    """The playable period nearest to the planned wave's."""


class Orbits(Output):
    """Amplitudes of the water's motion over a level bed, at each of `Kinematics.z_m`."""

    surface_height_m: float
    """The wave height at this depth."""
    crest_velocity_m_s: float
    trough_velocity_m_s: float
    """Horizontal speeds at the surface: forward at the crest, backward at the trough."""
    horizontal_diameter_m: list[float]
    vertical_diameter_m: list[float]
    horizontal_velocity_m_s: list[float]
    vertical_velocity_m_s: list[float]
    horizontal_acceleration_m_s2: list[float]
    vertical_acceleration_m_s2: list[float]


class Kinematics(Output):
    height_m: float
    wavelength_m: float
    z_m: list[float]
    """From still water, 0, down to the bed."""
    airy: Orbits
    err: Orbits
    """Büsching's Exponentially Reduced Reflection: one paper's model, not established theory.
    It takes `height_m` as the height in deep water."""
    err_mirrored_diameter_m: float
    """The deep-water orbit at twice the depth, which ERR mirrors to the surface."""


class Plan(Output):
    """A part that lacks its input is null, and `notes` says what to give."""

    array: str | None
    depth_m: float
    length_m: Value
    width_m: Value
    band_hz: tuple[float, float]
    position_error_m: float
    clock_hz: float
    max_condition: float
    """Above this the analysis flags a result as ill conditioned."""
    frequency_hz: list[float]
    """The fundamental's frequency along every curve, evenly spaced over the band."""
    wave: PlannedWave | None
    present: Layout | None
    """The gauges as they stand."""
    bonnefoy: Layout
    """Gauge p stands the longest wavelength over 2^p from the first."""
    optimised: Layout
    """The layout with the lowest `worst_condition` that the search found."""
    recommended: Recommendation
    cross_modes: CrossModeLayout | None = None
    """Needs the width, and a band in which one to four cross-modes travel."""
    directional: DirectionalPlan | None
    """Co-array, valid triads and a proposed 2-D layout. Its warnings are in `warnings` too."""
    fronts: FrontPlan | None
    modes: list[TransverseMode] | None
    repeats: list[RepeatPeriod]
    waves_repeat_s: Value
    """The time after which the declared waves repeat."""
    kinematics: Kinematics | None
    warnings: list[str]
    notes: list[str]
