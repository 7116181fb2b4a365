"""How waves of one frequency cross an array, by linear theory, and what steepness adds."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.analysis.array.solve import plane_waves
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import frequency
from wavebasin.waves.stokes import wavenumber_on_current, wavenumber_shifts
from wavebasin.waves.types import Complexes, Floats

_FREQUENCY_STEP = 1e-3  # theory is worked out on this relative grid, and extended linearly


@dataclass(frozen=True)
class Propagation:
    """Pairs are (incident, reflected). Phases refer to `centre_m`."""

    centre_m: float
    depth_m: float
    waves: Complexes
    """Shape (gauges, 2): what each gauge reads of unit waves. 0 if the current blocks one."""
    turning: Complexes
    """Shape (gauges, 2): the logarithm of `waves` grows by this for each relative change of k."""
    k: Floats
    shifts: tuple[float, float, float]
    """As `stokes.wavenumber_shifts`."""

    def rows(self, rows: ArrayLike) -> "Propagation":
        chosen = np.asarray(rows)
        waves, turning = self.waves[chosen], self.turning[chosen]
        return Propagation(self.centre_m, self.depth_m, waves, turning, self.k, self.shifts)

    def inverse(self) -> tuple[Complexes, float]:
        """From the gauges' amplitudes to the two linear waves', and the condition number."""
        return self._inverse

    @cached_property
    def reach_rad(self) -> float:
        """The largest phase from the centre to a gauge."""
        return float(np.abs(self.turning).max())

    @cached_property
    def _inverse(self) -> tuple[Complexes, float]:
        back = self.waves.conj().T
        (first, cross), (_, second) = (back @ self.waves).tolist()
        largest = (first + second).real / 2 + math.hypot((first - second).real / 2, abs(cross))
        det = max((first * second).real - abs(cross) ** 2, 1e-12 * largest**2, 1e-300)
        inverse = np.array([[second, -cross], [-cross.conjugate(), first]]) / det
        return inverse @ back, largest / math.sqrt(det) if largest else 1e6


def propagation_of(window: Window, frequency_hz: float) -> Propagation:
    places = tuple((g.x_m, g.depth_m or window.site.depth_m) for g in window.gauges)
    return _propagation(frequency_hz, places, window.site.current_m_s)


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
