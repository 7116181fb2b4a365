"""The `[acquisition.sim]` table."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from wavebasin.model.base import Input, Name, nearest, parse
from wavebasin.model.basin import Basin
from wavebasin.model.driver import GaugeFault
from wavebasin.model.errors import InputError
from wavebasin.model.waves import Direction, Frequency, Seed, Waves
from wavebasin.waves.types import Floats

Table = tuple[tuple[float, float], ...]


def _as_table(value: Any) -> Any:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return ((1.0, value),)
    rows = value if isinstance(value, list | tuple) else ()
    if not rows or not all(isinstance(row, list | tuple) and len(row) == 2 for row in rows):
        raise ValueError("give a number, or [Hz, value] pairs such as [[0.5, 0.3], [1.5, 0.1]]")
    return rows


def _table_up_to(highest: float) -> AfterValidator:
    def check(table: Table) -> Table:
        for _, value in table:
            if not 0 <= value <= highest:
                raise ValueError(f"must be from 0 to {highest:g}, not {value:g}")
        if len(dict(table)) < len(table):
            raise ValueError("each frequency may appear only once")
        return tuple(sorted(table))

    return AfterValidator(check)


_Curve = Annotated[tuple[tuple[Frequency, float], ...], BeforeValidator(_as_table)]
Share = Annotated[_Curve, _table_up_to(1)]


def look_up(table: Table, frequency_hz: Floats) -> Floats:
    """Linear between the table's frequencies, held beyond its ends."""
    return np.asarray(np.interp(frequency_hz, *np.array(table).T))


class TrueGauge(Input):
    """What one gauge is really like, whatever the rest of the basin file believes."""

    gain_m_per_v: Annotated[float, Field(ge=-100, le=100)] | None = None
    offset_v: Annotated[float, Field(ge=-10, le=10)] | None = None
    gain_error: Annotated[float, Field(ge=-10, le=10)] = 0
    """It reads 1 + this times the true elevation: 0.1 is 10% high, and -2 is inverted."""
    x_error_m: Annotated[float, Field(ge=-10, le=10)] = 0
    """It stands this much further from the wavemaker than its `x_m` says."""


class SimOptions(Input):
    speed: Annotated[float, Field(ge=0, le=1e6)] = 1
    """Times real time; 0 for as fast as possible."""
    seed: Seed = 0
    gate: bool = True
    waves: Waves | None = None
    """Played of its own accord after `still_s`."""
    still_s: Annotated[float, Field(ge=0, le=1e6)] = 5
    head_start_s: Annotated[float, Field(ge=0, le=600)] = 0
    """The start of the stream that comes without pacing."""

    ramp_periods: Annotated[float, Field(ge=1, le=100)] = 3
    transfer: Annotated[_Curve, _table_up_to(10)] = ((1, 1),)
    """The height that the wavemaker makes over the height that it is asked for."""
    nonlinear: bool = True
    free_harmonic: Annotated[float, Field(ge=0, le=10)] = 0.2
    """The wavemaker's spurious second-order waves, over the bound ones."""
    cross_modes: Annotated[
        tuple[Annotated[float, Field(ge=0, le=2)], ...], Field(max_length=8)
    ] = ()
    """The amplitudes at the wall of modes 1, 2 and so on, over that of the incident waves."""

    reflection: Share = ((1, 0.1),)
    phase_lag_deg: Direction = 0
    reflection_turn_deg: Annotated[float, Field(ge=-180, le=180)] = 0
    """Counter-clockwise from straight back."""
    wall_deg: Direction | None = None
    """The direction that meets a straight wall squarely. By default that under `[basin]`."""
    paddle_reflection: Annotated[float, Field(ge=0, le=0.95)] = 0
    transmission: Share = ((1, 0.4),)

    calibrated: bool = True
    noise_m: Annotated[float, Field(ge=0, le=1)] = 0.0001
    bits: Annotated[int, Field(ge=8, le=24)] = 16
    gain_error: Annotated[float, Field(ge=0, le=0.5)] = 0
    position_error_m: Annotated[float, Field(ge=0, le=1)] = 0
    """Standard deviations of errors drawn once for each gauge."""
    gauges: dict[Name, TrueGauge] = Field(default_factory=dict)
    faults: tuple[GaugeFault, ...] = ()


def sim_options(basin: Basin) -> SimOptions:
    """The simulator's table, also where another driver is the chosen one."""
    where = "[acquisition.sim]"
    options = parse(SimOptions, (basin.acquisition.model_extra or {}).get("sim", {}), where)
    if options.cross_modes and not basin.basin.width_m:
        raise InputError(
            f"{where}: cross_modes need the flume's width. Give width_m under [basin]."
        )
    if options.wall_deg is None:
        options = options.model_copy(update={"wall_deg": basin.basin.wall_deg})
    if options.wall_deg is not None and options.reflection_turn_deg:
        raise InputError(
            f"{where}: wall_deg and reflection_turn_deg both set the direction of the reflection."
            " Give only one of them."
        )
    names = [gauge.name for gauge in basin.gauges]
    for name in [*options.gauges, *(fault.gauge for fault in options.faults)]:
        if name not in names:
            raise InputError(f"{where}: there is no gauge {name}. {nearest(name, names)}")
    for name, gauge in options.gauges.items():
        if gauge.gain_m_per_v is not None and abs(gauge.gain_m_per_v) < 1e-6:
            raise InputError(
                f"{where}: gauge {name} has a gain of 0. Use the fault 'dead' instead."
            )
    return options
