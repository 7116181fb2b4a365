"""Where the gauges really stand, and how a wave gets to them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wavebasin.model.basin import Basin
from wavebasin.waves.types import Floats
from wavebasin_drivers.sim.options import SimOptions, TrueGauge

REFLECTOR_GAP_M = 2.0  # behind the last gauge, where the basin file gives no length

Medium = Callable[[Floats], tuple[Floats, Floats]]
"""From a column of depths to each component's wavenumber and group velocity there."""


@dataclass(frozen=True)
class TankResponse:
    """A wave's way over the bed. The last row is the reflector; the others are the gauges."""

    k: Floats
    speed_m_s: Floats
    """At the wavemaker, for each component."""
    extra_phase: Floats
    extra_s: Floats
    """What the sloping bed adds to the phase and to the travel time from the wavemaker."""
    shoaling: Floats


class Tank:
    def __init__(self, basin: Basin, options: SimOptions) -> None:
        gauges = basin.gauges
        self.depth_m, self.current_m_s = basin.basin.depth_m, basin.basin.current_m_s
        self.width_m = basin.basin.width_m
        self.depths_m = np.array([gauge.depth_m or self.depth_m for gauge in gauges])
        stated_m = np.array([[gauge.x_m, gauge.y_m] for gauge in gauges])
        errors = np.random.default_rng([options.seed, 3]).standard_normal(stated_m.shape)
        self.x_m, self.y_m = (stated_m + options.position_error_m * errors).T
        self.x_m += [options.gauges.get(gauge.name, TrueGauge()).x_error_m for gauge in gauges]
        self.length_m = basin.basin.length_m or _likely_length_m(basin)
        self.paddle_m = min(0.0, self.x_m.min(), self.length_m - 0.1)
        self.behind = stated_m[:, 0] > self.length_m
        self._centre_m = stated_m.mean(axis=0)

    def along(self, direction_rad: Floats) -> Floats:
        """Each gauge's position along each direction, from the middle of the gauges."""
        x_m, y_m = self.x_m - self._centre_m[0], self.y_m - self._centre_m[1]
        cos, sin = np.cos(direction_rad), np.sin(direction_rad)
        return np.asarray(np.outer(x_m, cos) + np.outer(y_m, sin))

    def middle_m(self, direction_rad: Floats) -> Floats:
        """The position of that middle along each direction, from the origin."""
        return np.asarray(self._centre_m @ [np.cos(direction_rad), np.sin(direction_rad)])

    @property
    def middle_to_reflector_m(self) -> float:
        """The same in every direction, as in a round basin."""
        return float(self.length_m - self._centre_m[0])

    def cross(self, medium: Medium) -> TankResponse:
        """The bed runs straight from the wavemaker through each gauge, and is level beyond."""
        k, speed = medium(np.array([[self.depth_m]]))
        if np.all(self.depths_m == self.depth_m):
            nothing = np.zeros((len(self.x_m) + 1, 1))
            return TankResponse(k[0], speed[0], nothing, nothing, nothing + 1)
        by_x = np.argsort(self.x_m)
        stops_m = np.append(self.x_m, self.length_m)
        x_m = np.append(self.paddle_m, np.sort(stops_m))
        x_m = np.interp(np.arange(2 * len(x_m) - 1) / 2, np.arange(len(x_m)), x_m)  # and midpoints
        bed = np.append(self.paddle_m, self.x_m[by_x]), np.append(self.depth_m, self.depths_m[by_x])
        local_k, local_speed = medium(np.interp(x_m, *bed)[:, None])
        rows = np.argsort(np.argsort(stops_m))

        def integral(y: Floats) -> Floats:  # Simpson
            steps = np.diff(x_m[::2])[:, None] * (y[:-1:2] + 4 * y[1::2] + y[2::2]) / 6
            return np.asarray(steps.cumsum(axis=0)[rows])

        extra_phase, extra_s = integral(local_k - k), integral(1 / local_speed - 1 / speed)
        shoaling = np.sqrt(speed / local_speed[2::2][rows])
        return TankResponse(k[0], speed[0], extra_phase, extra_s, shoaling)


def _likely_length_m(basin: Basin) -> float:
    """Past the gauges, but before any that are there to measure transmission."""
    behind = {name for array in basin.arrays if array.transmitted_from for name in array.gauges}
    last_m = max((gauge.x_m for gauge in basin.gauges if gauge.name not in behind), default=0)
    beyond_m = [gauge.x_m for gauge in basin.gauges if gauge.name in behind and gauge.x_m > last_m]
    return (last_m + min(beyond_m)) / 2 if beyond_m else last_m + REFLECTOR_GAP_M
