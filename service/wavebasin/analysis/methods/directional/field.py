"""This module holds the amplitudes at a 2-D array, and the plane waves that explain them.

Directions are in radians here. As in `analysis.solve`, gauges run along the first axis and
frequencies along the last.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wavebasin.analysis.array import solve
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import group_velocity, wavenumber
from wavebasin.waves.types import Bools, Complexes, Floats

Index = NDArray[np.intp] | Bools


@dataclass(frozen=True)
class Field:
    frequency_hz: Floats
    amplitude_m: Complexes
    """Shape (gauges, frequencies), with phases at time zero."""
    xy_m: Floats
    """Shape (2, gauges): each gauge's x and y, from the middle of the array."""
    middle_m: Floats
    k: Floats
    drift: Floats
    """The current along x, over the group velocity."""

    @classmethod
    def of(cls, window: Window, frequency_hz: Floats, amplitude_m: Complexes) -> Self:
        """Build a field from amplitudes that are already corrected for the channels' delays."""
        xy_m, depth_m = positions(window), window.depths_m.mean()
        drift = window.site.current_m_s / group_velocity(frequency_hz, depth_m)
        return cls(
            frequency_hz,
            amplitude_m,
            xy_m - xy_m.mean(axis=1, keepdims=True),
            xy_m.mean(axis=1),
            wavenumber(frequency_hz, depth_m),
            np.clip(drift, -0.7, 0.7),  # such waves are blocked, and will not fit
        )

    @property
    def power_m2(self) -> Floats:
        """Return the squared amplitude at each frequency, as a mean over the gauges."""
        return np.asarray((np.abs(self.amplitude_m) ** 2).mean(axis=0))

    @property
    def radius_m(self) -> float:
        """Return the gauges' rms distance from the middle."""
        return float(np.sqrt((self.xy_m**2).sum(axis=0).mean()))

    def at(self, bins: Index) -> Self:
        """Return the field at only some of its frequencies."""
        return replace(
            self,
            frequency_hz=self.frequency_hz[bins],
            amplitude_m=self.amplitude_m[:, bins],
            k=self.k[bins],
            drift=self.drift[bins],
        )

    def without(self, gauge: int) -> Self:
        kept = np.arange(self.xy_m.shape[1]) != gauge
        return replace(self, amplitude_m=self.amplitude_m[kept], xy_m=self.xy_m[:, kept])

    def strongest(self, count: int) -> NDArray[np.intp]:
        return np.argsort(-self.power_m2, kind="stable")[:count]

    def wave_vector(self, direction: Floats) -> Floats:
        """Return (k_x, k_y) along a new first axis, with the first-order Doppler shift."""
        cos, sin = np.cos(direction), np.sin(direction)
        k = self.k / (1 + self.drift * cos)
        return np.array([k * cos, k * sin])

    def path(self, direction: Floats) -> Floats:
        """Return how far a wave's phase falls from the middle of the array to each gauge: k x'."""
        return np.tensordot(self.xy_m.T, self.wave_vector(direction), axes=1)

    def plane_wave(self, direction: Floats) -> Complexes:
        """Return what each gauge reads of a unit wave."""
        return np.asarray(np.exp(-1j * self.path(direction)))


@dataclass(frozen=True)
class WavePair:
    """This holds one incident and one reflected plane wave at each frequency of a field."""

    field: Field
    incident_rad: Floats
    reflected_rad: Floats
    waves: solve.LeastSquares
    max_condition: float = solve.MAX_CONDITION

    @property
    def resolved(self) -> Bools:
        return self.waves.condition <= self.max_condition

    @property
    def energies_m2(self) -> Floats:
        """Return the variance of the incident and reflected waves, or 0 where unresolved."""
        amplitudes = np.abs([self.waves.incident, self.waves.reflected])
        return np.where(self.resolved, amplitudes**2 / 2, 0)

    @property
    def k_r(self) -> float:
        incident, reflected = self.energies_m2.sum(axis=1)
        return float(np.sqrt(reflected / (incident + 1e-300)))

    @property
    def residual(self) -> float:
        return solve.residual(self.waves.misfit, self.field.amplitude_m)

    @property
    def misfit_m2(self) -> Floats:
        """Return the squared misfit at each frequency, as a mean over the gauges."""
        return np.asarray((np.abs(self.waves.misfit) ** 2).mean(axis=0))

    @property
    def turn_rad(self) -> Floats:
        """Return how far each reflection is turned from straight back."""
        return wrap(self.reflected_rad - self.incident_rad - np.pi)

    def at_gauges(self) -> tuple[Complexes, Complexes]:
        """Return the incident and the reflected wave as each gauge reads them."""
        return (
            self.waves.incident * self.field.plane_wave(self.incident_rad),
            self.waves.reflected * self.field.plane_wave(self.reflected_rad),
        )


def split(field: Field, incident: Floats, reflected: Floats, weights: ArrayLike = 1.0) -> WavePair:
    """Fit two plane waves with given directions at each frequency."""
    bases = field.plane_wave(incident), field.plane_wave(reflected)
    return WavePair(field, incident, reflected, solve.separate(field.amplitude_m, *bases, weights))


def positions(window: Window) -> Floats:
    """Return the gauges' x and y, in shape (2, gauges)."""
    return np.array([window.x_m, window.y_m])


def wrap(angle: ArrayLike) -> Floats:
    """Return the same angles in radians, from -pi up to pi."""
    return np.asarray((np.asarray(angle, dtype=float) + np.pi) % (2 * np.pi) - np.pi)


def resultant(direction: Floats, weights: Floats) -> complex:
    """Return the weighted mean of unit vectors. Its angle is the mean direction."""
    return complex((weights * np.exp(1j * direction)).sum() / (weights.sum() + 1e-300))
