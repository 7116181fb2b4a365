"""This module gives an array's response to two opposing waves over a band, and its inverse."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from wavebasin.analysis.array.solve import MAX_CONDITION, condition_of_normal, plane_waves
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import frequency, group_velocity_of_k
from wavebasin.waves.stokes import wavenumber_on_current
from wavebasin.waves.types import Bools, Complexes, Floats

_Array = TypeVar("_Array", Floats, Complexes)


def power(amplitudes: Complexes) -> Floats:
    squares = np.abs(amplitudes)  # which has vector instructions, unlike the strided parts
    squares *= squares
    return squares


def energy(amplitudes: Complexes) -> float:
    return float(np.vdot(amplitudes, amplitudes).real)


def single(values: _Array) -> _Array:
    """Convert to single precision, which all arrays of gauges by frequencies use for speed.

    One factor in double precision would turn a whole product back into double precision.
    """
    return cast(
        _Array, values.astype(np.complex64 if values.dtype.kind == "c" else np.float32, copy=False)
    )


def phasors(angle: Floats) -> Complexes:
    """Return exp(i angle) in single precision, which is ample here and several times faster."""
    angle = single(angle)
    turn = np.empty(angle.shape, np.result_type(angle, 1j))
    turn.real, turn.imag = np.cos(angle), np.sin(angle)
    return turn


@dataclass(frozen=True)
class Response:
    """This is what an array reads of unit waves. A first axis of 2 is (incident, reflected)."""

    frequency_hz: Floats
    x_m: Floats
    """Each gauge's distance from the middle of the array."""
    k: Floats
    slowness: Floats
    """Shape (2, frequencies): wavenumbers in rad/m, and one over the group velocities in s/m."""
    unit: Complexes
    """Shape (2, gauges, frequencies): what each gauge reads of a unit wave."""
    influence: Complexes
    """The same shape: what each gauge's reading adds to each wave, times `fade`."""
    condition: Floats
    fade: Floats
    """1 where the array resolves the waves, and falling smoothly to 0 toward a singular spacing."""

    @cached_property
    def used(self) -> Bools:
        return np.asarray(self.fade == 1)

    def solve(self, measured: Complexes) -> Complexes:
        return np.asarray((self.influence * single(measured)).sum(axis=1), complex)

    def at_gauges(self, waves: Complexes) -> Complexes:
        waves = single(waves)
        readings = self.unit[0] * waves[0]
        readings += self.unit[1] * waves[1]
        return np.asarray(readings)

    def slopes(self, waves: Complexes) -> Complexes:
        """Return the change of each gauge's reading for each metre that it is moved along x."""
        return self.at_gauges(np.array([[-1j], [1j]]) * self.k * waves)

    def misfit(self, measured: Complexes, waves: Complexes) -> Complexes:
        fitted = self.at_gauges(waves)
        return np.subtract(
            measured if self.used.all() else measured * single(self.fade), fitted, out=fitted
        )

    def stretch_misfit(self, waves: Complexes, change: Floats) -> Complexes:
        """Return the misfit if k were lower by `change` for incident waves and higher for others.

        A `change` of shape (2, frequencies) is for each of the two.
        """
        moved = self.at_gauges(1j * change * waves) * single(self.x_m)[:, None]
        return self.misfit(moved, self.solve(moved))

    @property
    def freedom(self) -> Floats:
        """Return the share of a gauge's error that shows in its misfit, by gauge and frequency."""
        return np.asarray(self.fade - (self.unit * self.influence).sum(axis=0).real)

    def of_gauges(self, rows: list[int]) -> "Response":
        """Return the response of these gauges alone."""
        unit = self.unit[:, rows]
        return inverted(self.frequency_hz, self.x_m[rows], self.k, self.slowness, unit)

    def of_bins(self, bins: NDArray[np.intp] | slice) -> "Response":
        return Response(
            self.frequency_hz[bins],
            self.x_m,
            self.k[:, bins],
            self.slowness[:, bins],
            self.unit[..., bins],
            self.influence[..., bins],
            self.condition[bins],
            self.fade[bins],
        )


def response_of(window: Window, frequency_hz: Floats) -> Response:
    """Work out the response by linear theory, with the gauges' depths and the known current."""
    x_m, depths_m = window.x_m - window.x_m.mean(), window.depths_m
    depth_m, current = depths_m.mean(), window.site.current_m_s
    currents = np.array([current, -current] if current else [0.0])
    k = np.array([wavenumber_on_current(frequency_hz, depth_m, u) for u in currents])
    speed = group_velocity_of_k(k, depth_m) + currents[:, None]
    both = np.array([k, 1 / speed]).repeat(2 // len(currents), axis=1)
    k, slowness = np.nan_to_num(both) if current else both
    if current or depths_m.min() < depths_m.max():
        unit = single(np.array(plane_waves(frequency_hz, x_m, depths_m, current)))
        return inverted(frequency_hz, x_m, k, slowness, unit)
    # Over a level bed in still water the two waves are mirror images, which halves the work.
    unit, influence = cast(Complexes, np.empty((2, 2, len(x_m), k.shape[1]), np.complex64))
    unit[0] = phasors(np.outer(single(-x_m), single(k[0])))
    back, count = np.conjugate(unit[0], out=unit[1]), np.full(len(frequency_hz), float(len(x_m)))
    cross = (back * back).sum(axis=0).astype(complex)
    conditions, fade, scale = _faded(count, count, cross)
    np.subtract(back * single(count * scale), unit[0] * single(cross * scale), out=influence[0])
    np.conjugate(influence[0], out=influence[1])
    return Response(frequency_hz, x_m, k, slowness, unit, influence, conditions, fade)


def lowest_resolved_hz(window: Window) -> float:
    """Return the frequency below which the array is too short to separate waves, at any spacing."""
    k = 1 / (np.hypot(1, MAX_CONDITION) * max(window.x_m.std(), 1e-9))
    return float(frequency(k, window.depths_m.min()))


def _faded(first: Floats, second: Floats, cross: Complexes) -> tuple[Floats, Floats, Floats]:
    """Return a normal matrix's condition, `Response.fade`, and the fade over its determinant."""
    conditions = condition_of_normal(first, second, cross)
    fade, poor = np.ones_like(conditions), conditions > MAX_CONDITION
    fade[poor] = np.sin(np.pi / 2 * MAX_CONDITION / conditions[poor]) ** 2
    fade[conditions > 1e3] = 0
    return conditions, fade, fade / np.where(fade > 0, first * second - power(cross), 1)


def inverted(
    frequency_hz: Floats, x_m: Floats, k: Floats, slowness: Floats, unit: Complexes
) -> Response:
    """Build the response with the least-squares inverse of `unit`."""
    unit = single(unit)
    back = unit.conj()
    squares = (back * unit).sum(axis=1).real.astype(float)
    cross = (back[0] * unit[1]).sum(axis=0).astype(complex)
    conditions, fade, scale = _faded(squares[0], squares[1], cross)
    influence = back * single(squares[::-1] * scale)[:, None]
    back *= single(np.array([cross.conj(), cross]) * scale)[:, None]
    influence -= back[::-1]
    return Response(frequency_hz, x_m, k, slowness, unit, influence, conditions, fade)
