"""This module says when fronts pass an array, and how much time is left between them.

It follows Bonnefoy 2010, 1.2 and 4.2.1.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from wavebasin.analysis.steady.activity import RAMP_PERIODS
from wavebasin.model.plan import Arrival, FrontPlan, Stage
from wavebasin.waves.dispersion import group_velocity
from wavebasin.waves.fronts import FREE_FRONT_NAMES, FRONT_NAMES, front_width, path_length
from wavebasin.waves.types import Floats


@dataclass(frozen=True)
class _FrontPassage:
    name: str
    harmonic: Literal[1, 2]
    middle_s: Floats
    first_s: Floats
    """When its first trace reaches any gauge."""
    last_s: Floats
    """When the ramp behind it has passed them all."""


def plan_fronts(
    x_m: Floats, depth_m: float, length_m: float, frequency_hz: Floats, wave_hz: float | None
) -> FrontPlan:
    hz = np.append(frequency_hz, wave_hz or frequency_hz[0])
    places_m = np.array([[x_m.mean()], [x_m.min()], [x_m.max()]])

    def front(name: str, number: int, free_from_m: float | None = None) -> _FrontPassage:
        """Time a front that travels with the fundamental up to `free_from_m`, and freely beyond."""
        path_m = path_length(number, places_m, length_m)
        linear_m = path_m if free_from_m is None else np.full_like(path_m, free_from_m)
        legs = (hz, linear_m), (2 * hz, path_m - linear_m)
        t_s = np.sum([leg_m / group_velocity(f, depth_m) for f, leg_m in legs], axis=0)
        width_s = np.hypot(*(front_width(f, depth_m, leg_m) for f, leg_m in legs))
        first_s, last_s = (t_s - width_s).min(axis=0), (t_s + width_s).max(axis=0)
        harmonic: Literal[1, 2] = 1 if free_from_m is None else 2
        return _FrontPassage(name, harmonic, t_s[0], first_s, last_s + RAMP_PERIODS / hz)

    def of_wave(values: Floats) -> float | None:
        return float(values[-1]) if wave_hz else None

    def stage(name: str, after: list[_FrontPassage], before: list[_FrontPassage]) -> Stage:
        """Time a stage. The free fronts change their order three quarters down the basin."""
        from_s = np.max([one.last_s for one in after], axis=0)
        usable_s = np.maximum(np.min([one.first_s for one in before], axis=0) - from_s, 0)
        return Stage(
            name=name,
            harmonic=before[0].harmonic,
            start_s=of_wave(np.max([one.middle_s for one in after], axis=0)),
            end_s=of_wave(np.min([one.middle_s for one in before], axis=0)),
            usable_from_s=of_wave(from_s),
            usable_s=of_wave(usable_s),
            usable_periods=of_wave(usable_s * hz),
            over_band_s=usable_s[:-1].tolist(),
        )

    linear = [front(name, number) for number, name in enumerate(FRONT_NAMES)]
    ways = (0, 0), (1, 0), (1, length_m), (2, length_m)
    free = [front(name, *way) for name, way in zip(FREE_FRONT_NAMES, ways, strict=True)]
    made, made_reflected, born, _ = free
    return FrontPlan(
        x_m=x_m.mean(),
        arrivals=[
            Arrival(
                name=one.name,
                harmonic=one.harmonic,
                t_s=of_wave(one.middle_s),
                over_band_s=one.middle_s[:-1].tolist(),
            )
            for one in linear + free
        ],
        stages=[
            stage("incident alone", linear[:1], linear[1:]),
            stage("incident and reflected", linear[:2], linear[2:]),
            stage("re-reflected", linear[:3], linear[3:]),
            stage("bound alone", linear[:1], [made, born]),
            stage("bound and free incident", [made], [born]),
            stage("bound and both free", [made, born], [made_reflected]),
        ],
    )
