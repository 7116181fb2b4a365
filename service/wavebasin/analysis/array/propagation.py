"""This module describes how steep or linear waves of one frequency cross an array."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.analysis.array.cross_modes import CrossModes, cross_modes_of
from wavebasin.analysis.array.solve import plane_waves
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import frequency
from wavebasin.waves.stokes import wavenumber_on_current, wavenumber_shifts
from wavebasin.waves.types import Complexes, Floats

_FREQUENCY_STEP = 1e-3  # theory is worked out on this relative grid, and extended linearly


@dataclass(frozen=True)
class Propagation:
    """This says how two opposing waves cross the array.

    Pairs are (incident, reflected), and phases refer to `centre_m`.
    """

    centre_m: float
    depth_m: float
    waves: Complexes
    """Shape (gauges, 2): what each gauge reads of unit waves. 0 if the current blocks one."""
    turning: Complexes
    """Shape (gauges, 2): the logarithm of `waves` grows by this for each relative change of k."""
    k: Floats
    shifts: tuple[float, float, float]
    """The changes of k with steepness, as `stokes.wavenumber_shifts` gives them."""
    modes: CrossModes | None = None
    traded: float = 0
    """The share of the incident wave that it may trade with its harmonics along the flume."""

    def plane(self, values: Complexes) -> Complexes:
        """Return the part of the gauges' values that no cross-mode could explain."""
        return self.modes.without @ values if self.modes else values

    @property
    def freedom(self) -> int:
        """Count the real numbers that the gauges give beyond those that are fitted, k aside."""
        return 2 * (len(self.waves) - 2 - (self.modes.rank if self.modes else 0))

    @property
    def along_m(self) -> Floats:
        """Return each gauge's x from the centre."""
        return np.asarray(-self.turning[:, 0].imag / self.k[0])

    def rows(self, rows: ArrayLike) -> "Propagation":
        """Return the propagation for these gauges alone, without cross-modes."""
        chosen = np.asarray(rows)
        waves, turning = self.waves[chosen], self.turning[chosen]
        return replace(self, waves=waves, turning=turning, modes=None)

    def inverse(self) -> tuple[Complexes, float]:
        """Return the matrix from the gauges' amplitudes to the linear waves', and its condition."""
        return self._inverse

    @cached_property
    def reach_rad(self) -> float:
        """Return the largest phase from the centre to a gauge."""
        return float(np.abs(self.turning).max())

    @cached_property
    def _inverse(self) -> tuple[Complexes, float]:
        back = self.plane(self.waves).conj().T
        (first, cross), (_, second) = (back @ self.waves).tolist()
        largest = (first + second).real / 2 + math.hypot((first - second).real / 2, abs(cross))
        det = max((first * second).real - abs(cross) ** 2, 1e-12 * largest**2, 1e-300)
        inverse = np.array([[second, -cross], [-cross.conjugate(), first]]) / det
        return inverse @ back, largest / math.sqrt(det) if largest else 1e6


def propagation_of(window: Window, frequency_hz: float) -> Propagation:
    places = tuple((g.x_m, g.depth_m or window.site.depth_m) for g in window.gauges)
    found = _propagation(frequency_hz, places, window.site.current_m_s)
    if not window.site.width_m or len({gauge.y_m for gauge in window.gauges}) == 1:
        return found
    x_m, width_m = window.x_m - found.centre_m, window.site.width_m
    return replace(found, modes=cross_modes_of(found.waves, x_m, window.y_m, width_m, found.k[0]))


@lru_cache(maxsize=64)  # a declared frequency comes back in every window
def _propagation(
    frequency_hz: float, places: tuple[tuple[float, float], ...], current_m_s: float
) -> Propagation:
    steps = math.log(frequency_hz) / _FREQUENCY_STEP
    near, growth = _on_grid(round(steps), places, current_m_s)
    change = growth * (steps - round(steps))
    waves = near.waves * np.exp(near.turning * change)
    return Propagation(
        near.centre_m, near.depth_m, waves, near.turning, near.k * (1 + change), near.shifts
    )


@lru_cache(maxsize=512)
def _on_grid(
    step: int, places: tuple[tuple[float, float], ...], current_m_s: float
) -> tuple[Propagation, Floats]:
    """The propagation, and the relative growth of its wavenumbers over one step."""
    x_m, depths_m = np.array(places).T
    centre_m, depth_m = float(x_m.mean()), float(depths_m.mean())
    both_hz = np.exp(np.array([step, step + 1]) * _FREQUENCY_STEP)
    k, k_next = np.array(
        [wavenumber_on_current(both_hz, depth_m, s * current_m_s) for s in (1, -1)]
    ).T
    growth = np.nan_to_num(np.log(k_next / k))
    k = np.nan_to_num(k)
    waves = np.hstack(plane_waves(both_hz[0], x_m - centre_m, depths_m, current_m_s))
    turning = np.outer(x_m - centre_m, k * (-1j, 1j))
    intrinsic_hz = frequency(k[0], depth_m) if k[0] else both_hz[0]
    own, opposing, current = map(float, wavenumber_shifts(intrinsic_hz, depth_m))
    return Propagation(centre_m, depth_m, waves, turning, k, (own, opposing, current)), growth
