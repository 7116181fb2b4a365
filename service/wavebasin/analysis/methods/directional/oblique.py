"""This module fits two plane waves at each frequency, each with a direction of its own.

On an array that is small beside the wavelength, one frequency fixes that direction poorly, and
small gauge errors bend it. So all frequencies are fitted together, by Gauss-Newton steps. Each
has two amplitudes, an incident direction, and a deviation from the `ReflectionLaw`. They share
that law, and the errors of the gauges, for which the basin file's tolerances are the prior.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wavebasin.analysis.methods.directional.field import Field, WavePair, split, wrap
from wavebasin.analysis.methods.directional.scan import (
    KnownDirections,
    ReflectionLaw,
    best_directions,
    likely_laws,
)
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.types import Complexes, Floats

WAVENUMBER_ERROR = 0.01  # from steepness, depth and currents
MODEL_ERROR = 0.001  # no frequency is trusted beyond this share of its amplitude
FIRST_SCATTER_RAD = np.radians(2)  # a start only: the fit learns it
MAX_STEP_RAD = 0.2  # beyond it the linearisation fails
MAX_STEPS = 12  # bounds the time; the fit stops when the residual holds
CLOSE_FIT = 0.01  # the residual that sound gauges leave
_FIXED = 1e-9  # the prior width of an unknown that is not free


@dataclass(frozen=True)
class ObliqueFit:
    """This holds the state of the fit."""

    measured: Field
    sea: KnownDirections
    law: ReflectionLaw
    incident_rad: Floats
    deviation_rad: Floats
    scatter_rad: float
    """The prior width of the deviations from the law, estimated from the deviations themselves."""
    errors: Floats
    """Each gauge's gain, each x and each y, then the wavenumbers' scale."""
    turns: bool
    """Whether the reflection's direction is fitted, or held straight back."""

    @classmethod
    def start(cls, field: Field, sea: KnownDirections, law: ReflectionLaw) -> "ObliqueFit":
        incident, errors = best_directions(field, sea, law), np.zeros(3 * field.xy_m.shape[1] + 1)
        turns = not sea.in_line
        return cls(field, sea, law, incident, 0 * incident, FIRST_SCATTER_RAD, errors, turns)

    def extended(self, field: Field, sea: KnownDirections) -> "ObliqueFit":
        """Extend the fit to more frequencies, with the law and the gauge errors found so far."""
        fit = replace(self, measured=field, sea=sea)
        if sea.long_crested:
            incident = np.full(len(field.k), self.incident_rad[0])
        else:
            incident = best_directions(fit.corrected, sea, self.law)
        fit = replace(fit, incident_rad=incident, deviation_rad=0 * incident)
        for _ in range(3 if self.scatter_rad < 2 * FIRST_SCATTER_RAD else 6):
            fit = _LocalStep(fit).taken()
        return fit

    @cached_property
    def corrected(self) -> Field:
        """Return the field, less the gauge errors found so far."""
        field, errors = self.measured, self.errors[:-1].reshape(3, -1)
        return replace(
            field,
            amplitude_m=field.amplitude_m / (1 + errors[0, :, None]),
            xy_m=field.xy_m + errors[1:],
            k=field.k * (1 + self.errors[-1]),
        )

    @cached_property
    def split(self) -> WavePair:
        reflected = self.law.reflected(self.incident_rad) + self.deviation_rad
        fitted = split(self.corrected, self.incident_rad, reflected)
        # Many frequencies tell the gauges' errors, which is what a poor condition would amplify.
        many = len(reflected) >= 16 and not self.sea.in_line
        return replace(fitted, max_condition=fitted.max_condition * (2 if many else 1))

    @cached_property
    def slopes(self) -> tuple[Complexes, Complexes, Complexes]:
        """Return each wave at the gauges, its slope with direction, and the sum's with x and y."""
        fitted, (x_m, y_m) = self.split, self.corrected.xy_m[..., None]
        waves = np.array(fitted.at_gauges())
        directions = np.array([fitted.incident_rad, fitted.reflected_rad])
        vectors = self.corrected.wave_vector(directions)[:, :, None]
        by_turn = -1j * (y_m * vectors[0] - x_m * vectors[1]) * waves
        return waves, by_turn, -1j * (vectors * waves).sum(axis=1)

    @property
    def raw(self) -> WavePair:
        """Fit the same directions without correcting the gauges, so that a faulty one shows."""
        return split(self.measured, self.incident_rad, self.split.reflected_rad)


class _LocalStep:
    """The linear problem of each frequency's own unknowns, counted in widths of their priors."""

    def __init__(self, fit: ObliqueFit) -> None:
        self.fit = fit
        sea, count = fit.sea, fit.measured.xy_m.shape[1]
        self.local_width = np.array(
            [
                _FIXED if sea.known or sea.long_crested else 0.5,
                fit.scatter_rad if fit.turns and not sea.long_crested and count > 3 else _FIXED,
            ]
        )
        self.noise_m = _noise_m(fit.split)
        self.scale = 1 / self.noise_m[:, None, None]
        local = _local_derivatives(fit)
        local[..., 4:] *= self.local_width * self.scale
        self.misfit = _real(fit.split.waves.misfit.T[..., None]) * self.scale
        self.across = local.swapaxes(1, 2)
        self.local_covariance = np.linalg.inv(self.across @ local + np.diag([1e-9] * 4 + [1, 1]))
        pull = self.across @ self.misfit
        pull[:, 5, 0] -= fit.deviation_rad / self.local_width[1]
        self.own_step = self.local_covariance @ pull
        self.local_step = self.own_step[..., 0]

    def taken(self) -> ObliqueFit:
        turn = np.clip(self.local_step[:, 4:] * self.local_width, -MAX_STEP_RAD, MAX_STEP_RAD)
        return replace(
            self.fit,
            incident_rad=self.fit.incident_rad + turn[:, 0],
            deviation_rad=self.fit.deviation_rad + turn[:, 1],
        )


class Step(_LocalStep):
    """This is the linear problem of one step, with each frequency's own unknowns eliminated.

    The shared unknowns are the gauge errors, the law's offset and a long-crested sea's direction.
    """

    def __init__(self, fit: ObliqueFit, settings: AnalysisSettings) -> None:
        super().__init__(fit)
        sea, count = fit.sea, fit.measured.xy_m.shape[1]
        self.shared_width = _FIXED + np.concatenate(
            [
                np.repeat([settings.gain_error, *2 * [settings.position_error_m]], count),
                [WAVENUMBER_ERROR, fit.turns, 0.5 * (sea.long_crested and not sea.known)],
            ]
        )
        shared = _shared_derivatives(fit) * (self.shared_width * self.scale)
        coupling = self.across @ shared
        self.response = self.local_covariance @ coupling
        self.shared_now = np.append(fit.errors, [wrap(fit.law.offset - np.pi), 0])
        self.shared_now[-2] *= fit.law.sense > 0  # a wall may stand at any angle
        self.shared_now /= self.shared_width
        normal = _inner(shared, shared) - _inner(coupling, self.response)
        self.shared_covariance = np.linalg.inv(normal + np.eye(len(normal)))
        gradient = (_inner(shared, self.misfit) - _inner(coupling, self.own_step))[:, 0]
        self.shared_step = self.shared_covariance @ (gradient - self.shared_now)
        self.local_step = self.local_step - self.response @ self.shared_step

    def taken(self) -> ObliqueFit:
        fit = super().taken()
        shared = np.clip(self.shared_step * self.shared_width, -MAX_STEP_RAD, MAX_STEP_RAD)
        # MacKay's rule: the deviations' mean square, counting each as far as it was measured.
        measured = (1 - self.local_covariance[:, 5, 5]).sum()
        scatter = np.sqrt((fit.deviation_rad**2).sum() / max(measured, 1.0))
        return replace(
            fit,
            law=ReflectionLaw(fit.law.sense, fit.law.offset + shared[-2]),
            incident_rad=fit.incident_rad + shared[-1],
            scatter_rad=float(np.clip(scatter, FIRST_SCATTER_RAD / 4, 1)),
            errors=np.clip(fit.errors + shared[:-2], -0.3, 0.3),
        )

    @cached_property
    def _widening(self) -> float:
        """How far the gauge errors found exceed their tolerances, as a factor on variances."""
        measured = (1 - np.diag(self.shared_covariance)[:-2]).sum()
        return max(1.0, float((self.shared_now[:-2] ** 2).sum() / max(measured, 1.0)))

    def k_r_error(self) -> tuple[float, float]:
        """Return the standard error of K_r, and the K_r that errors alone would show."""
        waves, used = self.fit.split.waves, self.fit.split.resolved
        k_r, energy = self.fit.split.k_r, (np.abs(waves.incident[used]) ** 2).sum() + 1e-300
        slope = np.array([-(k_r**2) * waves.incident, waves.reflected]).T.copy().view(float)
        slope *= (used * self.noise_m)[:, None] / (energy * max(k_r, 1e-12))
        own = np.einsum("fi,fij,fj->", slope, self.local_covariance[:, :4, :4], slope)
        through = np.einsum("fi,fim->m", slope, self.response[:, :4])
        shared = self._widening * through @ self.shared_covariance @ through
        reflected = self.response[:, 2:4]
        floor = np.einsum("fii->f", self.local_covariance[:, 2:4, 2:4])
        floor = floor + self._widening * (reflected @ self.shared_covariance * reflected).sum(
            (1, 2)
        )
        return float(np.sqrt(own + shared)), float(
            np.sqrt(floor @ (used * self.noise_m**2) / energy)
        )

    @cached_property
    def sees_reflection(self) -> bool:
        """Say whether the reflection is strong enough to have a direction."""
        return self.fit.split.k_r > max(0.01, 3 * max(self.k_r_error()))

    def turn_error_rad(self) -> float:
        """Return the standard error of the law's offset."""
        return float(np.sqrt(self._widening * self.shared_covariance[-2, -2]))


def fit_oblique(field: Field, sea: KnownDirections, settings: AnalysisSettings) -> Step:
    """Run the fit and return its last step, which holds its state and its covariance."""
    steps = []
    for law in likely_laws(field, sea):
        steps.append(refine(ObliqueFit.start(field, sea, law), settings))
        fit = steps[-1].fit
        if fit.scatter_rad < 2 * FIRST_SCATTER_RAD and fit.split.residual < CLOSE_FIT:
            break
    # A wrong law can be made to fit by large deviations, so they count against it.
    best = min(steps, key=lambda step: step.fit.split.residual * (1 + 2 * step.fit.scatter_rad))
    if best.sees_reflection or sea.in_line:
        return best
    # A law that was fitted to noise may run beside the incident waves, and swap the two.
    straight = refine(replace(ObliqueFit.start(field, sea, ReflectionLaw()), turns=False), settings)
    return straight if straight.fit.split.residual < best.fit.split.residual + CLOSE_FIT else best


def refine(start: ObliqueFit, settings: AnalysisSettings) -> Step:
    step = Step(start, settings)
    for _ in range(MAX_STEPS):
        before, step = step.fit.split, Step(step.taken(), settings)
        after = step.fit.split
        if abs(after.residual / (before.residual + 1e-12) - 1) < 0.01:
            break
    return step


def _noise_m(fitted: WavePair) -> Floats:
    """The error of one part of one gauge's amplitude: from its own misfit, or the typical one."""
    count, power = fitted.field.xy_m.shape[1], fitted.field.power_m2
    power = power + 1e-12 * power.max() + 1e-60
    variance = (np.abs(fitted.waves.misfit) ** 2).sum(axis=0) / max(2 * count - 5, 1)
    strong = power >= np.median(power)
    typical = max(float(np.median((variance / power)[strong])), MODEL_ERROR**2)
    return np.asarray(np.sqrt(np.maximum(variance, typical * power)))


def _local_derivatives(fit: ObliqueFit) -> Floats:
    """Return the amplitudes' derivatives by each frequency's unknowns: (frequency, 2N, unknown)."""
    forth = fit.corrected.plane_wave(fit.split.incident_rad)
    back = fit.corrected.plane_wave(fit.split.reflected_rad)
    by_incident, by_reflected = fit.slopes[1]
    by_direction = by_incident + fit.law.sense * by_reflected
    return _real(np.array([forth, 1j * forth, back, 1j * back, by_direction, by_reflected]).T)


def _shared_derivatives(fit: ObliqueFit) -> Floats:
    """Return the amplitudes' derivatives by the unknowns that all frequencies share."""
    waves, (by_incident, by_reflected), (by_x, by_y) = fit.slopes
    x_m, y_m = fit.corrected.xy_m[..., None]
    by_direction = by_incident + fit.law.sense * by_reflected
    parts = [part.T[..., None] * np.eye(len(x_m)) for part in (waves.sum(axis=0), by_x, by_y)]
    parts.append(np.array([x_m * by_x + y_m * by_y, by_reflected, by_direction]).T)
    return _real(np.concatenate(parts, axis=2))


def _real(values: Complexes) -> Floats:
    return np.concatenate([values.real, values.imag], axis=1)


def _inner(first: Floats, second: Floats) -> Floats:
    """The sum over frequencies of first^T second."""
    return np.asarray(first.reshape(-1, first.shape[2]).T @ second.reshape(-1, second.shape[2]))
