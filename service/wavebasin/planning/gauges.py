"""This module says how well a set of gauges tells waves apart. Frequencies are 1-D arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wavebasin.analysis.array import solve
from wavebasin.model.basin import Array, Basin
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.types import Complexes, Floats

SINGULAR = 1e6  # the condition number that a result gives a singular spacing


@dataclass(frozen=True)
class Gauges:
    xy_m: Floats
    """Shape (2, gauges)."""
    depths_m: Floats
    current_m_s: float = 0
    direction_deg: float = 0
    """The direction of the long-crested waves by which the gauges are judged."""

    @classmethod
    def of(cls, basin: Basin, array: Array) -> Self:
        gauges = basin.gauges_of(array)
        xy_m = np.array([[gauge.x_m, gauge.y_m] for gauge in gauges]).T
        depths_m = np.array([gauge.depth_m or basin.basin.depth_m for gauge in gauges])
        return cls(xy_m, depths_m, basin.basin.current_m_s)

    @classmethod
    def in_line(cls, x_m: Floats, depth_m: float, current_m_s: float = 0) -> Self:
        return cls(np.array([x_m, np.zeros_like(x_m)]), np.full_like(x_m, depth_m), current_m_s)

    @property
    def count(self) -> int:
        return len(self.depths_m)

    @property
    def depth_m(self) -> float:
        return float(self.depths_m.mean())

    @property
    def along_m(self) -> Floats:
        """Return the gauges' positions along the waves' direction."""
        angle = np.radians(self.direction_deg)
        return np.asarray([np.cos(angle), np.sin(angle)] @ self.xy_m)

    @property
    def along_m_s(self) -> float:
        """Return the current along the waves' direction."""
        return float(self.current_m_s * np.cos(np.radians(self.direction_deg)))

    def plane_waves(self, frequency_hz: Floats) -> tuple[Complexes, Complexes]:
        return solve.plane_waves(frequency_hz, self.along_m, self.depths_m, self.along_m_s)

    def condition(self, frequency_hz: Floats) -> Floats:
        return solve.condition(*self.plane_waves(frequency_hz))

    def determinant(self, frequency_hz: Floats) -> Floats:
        return solve.determinant(*self.plane_waves(frequency_hz))

    def false_k_r(self, frequency_hz: Floats, position_error_m: float) -> Floats:
        """Return the rms K_r that independent position errors give to a wave with no reflection.

        A gauge that is out by dx misreads the wave by a share k dx, and least squares passes on
        N / determinant of that variance to the reflected wave. NaN where that is singular.
        """
        determinant = self.determinant(frequency_hz)
        passed_on = self.count / np.where(determinant > 1e-9, determinant, np.nan)
        return wavenumber(frequency_hz, self.depth_m) * position_error_m * np.sqrt(passed_on)
