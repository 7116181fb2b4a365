"""The bound waves of a long-crested sea, which grow and fade with the waves that carry them."""

import numpy as np

from wavebasin.waves.bound_sea import bound_sea
from wavebasin.waves.types import Complexes, Floats
from wavebasin_drivers.sim.wavemaker import MAX_BOUND_SHARE

HIGHEST = 5 / 3  # of the highest free wave: five times the peak frequency; more costs time


class BoundSea:
    """It is exact to second order once the fronts have passed."""

    def __init__(
        self, free_hz: Floats, legs: list[Complexes], depths_m: Floats, highest_hz: float
    ) -> None:
        """`legs` are the settled incident and reflected amplitudes, by gauge and component."""
        step_hz = float(free_hz[-1] - free_hz[0]) / (len(free_hz) - 1)
        numbers = np.round(free_hz / step_hz).astype(int)
        self._energies = [_energy(leg) + 1e-300 for leg in legs]
        bound = np.zeros((len(legs), len(depths_m), 2 * numbers[-1] + 1), complex)
        for depth_m in np.unique(depths_m):
            rows = depths_m == depth_m
            bound[:, rows] = bound_sea(numbers, step_hz, np.array(legs)[:, rows], depth_m)
        share = np.sqrt(_energy(bound) / self._energies)
        bound *= np.minimum(MAX_BOUND_SHARE / (share + 1e-300), 1)
        others = np.setdiff1d(np.arange(1, int(HIGHEST * numbers[-1]) + 1), numbers)
        others = others[others * step_hz < highest_hz]
        self.further_hz = others * step_hz
        """Its amplitudes are at the free waves' frequencies, and then at these."""
        self._bound = bound[..., np.append(numbers, others)]

    def amplitudes_m(self, legs: list[Complexes]) -> Complexes:
        """From what has arrived of each leg."""
        parts = zip(self._bound, legs, self._energies, strict=True)
        return np.asarray(sum(bound * (_energy(leg) / whole) for bound, leg, whole in parts))


def _energy(amplitudes: Complexes) -> Floats:
    return np.asarray(np.vecdot(amplitudes, amplitudes).real[..., None])
