"""This module fits an incident and a reflected regular wave, with their wavenumbers.

Steep waves are longer than linear theory says, and a fit with the wrong length reads that as
reflection. So the wavenumbers are fitted to the measurements too, starting from third-order theory.
The noisier the fit, the closer they stay to theory. The 2 by 2 algebra is in plain floats, for
speed.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.array.propagation import Propagation
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.stokes import stretch
from wavebasin.waves.types import Complexes, Floats

Pair = tuple[float, float]
Symmetric = tuple[float, float, float]
"""A symmetric 2 by 2 matrix: first, off-diagonal, second."""

THEORY_ERROR = 0.5  # of the shift that steepness causes; it covers stream-function waves
TRADED_STRETCH = 0.25  # of k, for each share that is traded: about a radian over a beat length
SURVEY_ERRORS = ((0.002, 0.0), (0.03, 6.0))
"""How far depth and current may put k off, and the cost in -2 log odds of supposing so."""
LEAST_CHI2 = 20.0  # that calls for a cause; set with the LHEEA and NTNU records in view
EXPLAINED = 0.1  # of the misfit's energy: what a cause may leave, as one frequency tells little
MOST_DECAY_PER_M = 0.1  # short waves in a narrow, dirty flume lose a few percent a metre
_MAX_STEPS = 8  # a fit that converges does so in a few
_CONVERGED_RAD = 3e-3  # the last step is taken linearly, which leaves its square


@dataclass(frozen=True)
class TwoWaves:
    a_i: complex
    a_r: complex
    """The two complex amplitudes, at the propagation's centre."""
    k: Floats
    waves: Complexes
    """Like `Propagation.waves`, but with the fitted wavenumbers."""
    projector: Complexes
    """Shape (2, gauges): from the gauges' amplitudes to the two waves'."""
    misfit: Complexes
    chi2: float
    """The misfit in units of the errors that are expected."""
    surprise: float
    """By how much the incident wavenumber is beyond what theory allows, as a share of it."""
    weights: Floats
    prior: Symmetric
    """The covariance of the relative wavenumbers."""

    @property
    def k_r(self) -> float:
        return abs(self.a_r) / (abs(self.a_i) + 1e-300)

    @property
    def slope(self) -> Complexes:
        """Return the change of each gauge's amplitude with its position."""
        return np.asarray(self.waves @ (self.k * (-1j * self.a_i, 1j * self.a_r)))


def weights_of(
    amplitudes: Complexes, noise_m2: Floats, propagation: Propagation, settings: AnalysisSettings
) -> Floats:
    """Return one over the variance of the real or imaginary part of each gauge's amplitude."""
    relative = settings.gain_error**2 + (settings.position_error_m * propagation.k[0]) ** 2 + 1e-8
    errors_m2 = float(relative * np.vdot(amplitudes, amplitudes).real / len(noise_m2))
    return 2 / (noise_m2 + (errors_m2 + 1e-30))


def fit_two_waves(
    amplitudes: Complexes, weights: Floats, propagation: Propagation, settings: AnalysisSettings
) -> TwoWaves:
    """Fit the two waves by weighted least squares. The array must not be singular."""
    columns = np.empty((len(amplitudes), 5), complex)
    columns[:, 4] = amplitudes
    freedom = propagation.freedom if settings.dispersion == "fitted" else 0
    shift, waves = (0.0, 0.0), propagation.waves
    for _ in range(_MAX_STEPS):
        columns[:, :2], columns[:, 2:4] = waves, waves * propagation.turning
        weighted = propagation.plane(columns).conj().T * weights
        gram = weighted @ columns
        (first, cross), (_, second) = gram[:2, :2].tolist()
        det = (first * second).real - abs(cross) ** 2 + 1e-13 * abs(first + second) ** 2
        inverse = np.array([[second, -cross], [-cross.conjugate(), first]]) / det
        solved = inverse @ gram[:2, 2:]
        a_i, a_r = solved[:, 2].tolist()
        theory, prior = _theory(propagation, abs(a_i) ** 2, abs(a_r) ** 2, settings)
        step = theory[0] - shift[0], theory[1] - shift[1]
        allowed = 3 * math.sqrt(prior[0])
        if freedom:
            left = (gram[2:, 2:] - gram[2:, :2] @ solved).tolist()
            step, prior = _posterior(left, a_i, a_r, step, prior, freedom)
        else:
            prior = _plus(prior, SURVEY_ERRORS[0][0])
        shift = _bounded(shift[0] + step[0]), _bounded(shift[1] + step[1])
        waves = propagation.waves * np.exp(propagation.turning * shift)
        moved_m = max(abs(step[0] * a_i), abs(step[1] * a_r)) * propagation.reach_rad
        if moved_m <= _CONVERGED_RAD * abs(a_i):
            break
    pair = solved @ (-a_i * step[0], -a_r * step[1], 1)
    misfit = propagation.plane(amplitudes - waves @ pair)
    off = shift[0] - theory[0]
    return TwoWaves(
        complex(pair[0]),
        complex(pair[1]),
        propagation.k * (1 + shift[0], 1 + shift[1]),
        waves,
        inverse @ weighted[:2],
        misfit,
        float(np.vdot(misfit, weights * misfit).real),
        math.copysign(max(abs(off) - allowed, 0), off),
        weights,
        prior,
    )


def with_decay(
    amplitudes: Complexes, fit: TwoWaves, propagation: Propagation, settings: AnalysisSettings
) -> tuple[float, Propagation, TwoWaves] | None:
    """Return a decay in 1/m along each wave's path and its fit, if decay explains the misfit.

    A change of height that the harmonics can cause is fitted too, and is given as a decay of 0.
    """
    if propagation.freedom < 4 or fit.chi2 < LEAST_CHI2:
        return None
    lost = np.outer(propagation.along_m, (-1, 1))
    decay_per_m, decayed, better = 0.0, propagation, fit
    for _ in range(2):
        moved = (better.waves * lost) @ (better.a_i, better.a_r)
        seen = propagation.plane(moved - better.waves @ (better.projector @ moved))
        pull, size = np.vdot(seen, better.misfit).real, np.vdot(seen, seen).real + 1e-300
        if better is fit and pull**2 < size * np.vdot(fit.misfit, fit.misfit).real / 2:
            return None  # fits are slow, and even sound arrays reach this line
        decay_per_m += pull / size
        traded = abs(decay_per_m) * np.ptp(lost[:, 1]) < 2 * propagation.traded
        if not (traded or 0 < decay_per_m < MOST_DECAY_PER_M):
            return None
        decayed = replace(propagation, waves=propagation.waves * np.exp(decay_per_m * lost))
        better = fit_two_waves(amplitudes, fit.weights, decayed, settings)
    if traded:
        return 0, decayed, better
    return (decay_per_m, decayed, better) if better.chi2 < EXPLAINED * fit.chi2 else None


def _bounded(shift: float) -> float:
    return min(max(shift, -0.4), 0.4)


def _plus(prior: Symmetric, common: float) -> Symmetric:
    return prior[0] + common**2, prior[1] + common**2, prior[2] + common**2


def _theory(
    propagation: Propagation, incident_m2: float, reflected_m2: float, settings: AnalysisSettings
) -> tuple[Pair, Symmetric]:
    """The relative shifts of the two wavenumbers, and their covariance."""
    if settings.dispersion == "linear":
        return (0.0, 0.0), (0.0, 0.0, 0.0)
    own, opposing, current = propagation.shifts
    drift = current * (incident_m2 - reflected_m2)
    first = stretch(own * incident_m2 + opposing * reflected_m2 + drift) - 1
    second = stretch(own * reflected_m2 + opposing * incident_m2 - drift) - 1
    theory = THEORY_ERROR**2
    returning = theory * min(drift**2, 0.01)  # the return current may not have set in yet
    return (first, second), (
        theory * first**2 + returning + (TRADED_STRETCH * propagation.traded) ** 2,
        theory * first * second - returning,
        theory * second**2 + returning,
    )


@cache
def _error_scales(freedom: int) -> list[tuple[float, float, float]]:
    """Return rising factors on the gauges' variance, each with its price and its least cost."""
    logs = [power * math.log(10) for power in range(-6, 5)]
    prices = [(freedom - 2) * log + abs(log) / 2 for log in logs]
    return [(math.exp(log), p, p + 2 * log) for log, p in zip(logs, prices, strict=True)]


def _posterior(
    left: list[list[complex]],
    a_i: complex,
    a_r: complex,
    to_theory: Pair,
    prior: Symmetric,
    freedom: int,
) -> tuple[Pair, Symmetric]:
    """Return the step to the likeliest shifts of k, and the prior that was used for it.

    `left` is the Gram matrix of the two derivatives and the data, less what the waves explain. The
    size of the gauges' errors is estimated from the fit. The better the gauges agree, the further
    the shifts may move from theory.
    """
    h_ii, h_rr = abs(a_i) ** 2 * left[0][0].real, abs(a_r) ** 2 * left[1][1].real
    h_ir = (a_i.conjugate() * a_r * left[0][1]).real
    g_i, g_r = (a_i.conjugate() * left[0][2]).real, (a_r.conjugate() * left[1][2]).real
    e_i, e_r = to_theory
    pull_i, pull_r = g_i - h_ii * e_i - h_ir * e_r, g_r - h_ir * e_i - h_rr * e_r
    chi2 = left[2][2].real - (g_i + pull_i) * e_i - (g_r + pull_r) * e_r
    best, answer = math.inf, (to_theory, prior)
    for common, odds in SURVEY_ERRORS:
        c_ii, c_ir, c_rr = wider = _plus(prior, common)
        det_c = max(c_ii * c_rr - c_ir**2, 0)
        trace = max(h_ii * c_ii + 2 * h_ir * c_ir + h_rr * c_rr, 0)
        product = det_c * max(h_ii * h_rr - h_ir**2, 0)
        u_i, u_r = c_ii * pull_i + c_ir * pull_r, c_ir * pull_i + c_rr * pull_r
        v_i, v_r = det_c * (h_rr * pull_i - h_ir * pull_r), det_c * (h_ii * pull_r - h_ir * pull_i)
        by_u, by_v = u_i * pull_i + u_r * pull_r, v_i * pull_i + v_r * pull_r
        for scale, price, least in _error_scales(freedom):
            if odds + least >= best:
                break
            det = scale * (scale + trace) + product
            left_over = chi2 - (scale * by_u + by_v) / det
            cost = odds + price + math.log(det) + (left_over / scale if left_over > 0 else 0)
            if cost < best:
                step = e_i + (scale * u_i + v_i) / det, e_r + (scale * u_r + v_r) / det
                best, answer = cost, (step, wider)
    return answer


def k_r_interval(
    fit: TwoWaves, noise_m2: Floats, propagation: Propagation, settings: AnalysisSettings
) -> Pair:
    """Return the 95% interval of K_r from noise, gauge errors and the uncertainty of k.

    The interval is widened if the misfit is larger than those errors could give by chance.
    """
    k_r, pair = fit.k_r, np.array([fit.a_i, fit.a_r])
    along = fit.a_r.conjugate() / abs(fit.a_r) if fit.a_r else 1
    response = np.array([-k_r / fit.a_i, along / abs(fit.a_i)]) @ fit.projector
    moved = fit.waves * propagation.turning * pair
    by_shift = (response @ moved).real
    c_ii, c_ir, c_rr = fit.prior
    prior = np.array([[c_ii, c_ir], [c_ir, c_rr]])
    freedom = propagation.freedom
    excess = 0.0
    if freedom:
        excess = max(fit.chi2 / freedom - 1 - 2 * math.sqrt(2 / freedom), 0)
    if freedom and settings.dispersion == "fitted":
        seen = propagation.plane(moved - fit.waves @ (fit.projector @ moved))
        weighted = seen.conj().T * fit.weights
        curvature = (weighted @ seen).real
        (p, q), (r, s) = (curvature @ prior).tolist()
        p, s = p + 1 + excess, s + 1 + excess
        pull = by_shift @ prior @ [[s, -q], [-r, p]] / (p * s - q * r)
        response = response - pull @ weighted
        by_shift = by_shift - pull @ curvature
    gains = (response * (fit.waves @ pair)).real * settings.gain_error
    places = (response * fit.slope).real * settings.position_error_m
    noise = np.vdot(response, noise_m2 * response).real / 2
    variance = gains @ gains + places @ places + noise + by_shift @ prior @ by_shift
    if excess:  # of unknown kind, and of a size that few gauges give poorly (Student's t)
        variance += excess * (1 + 4 / freedom) * np.vdot(response, response / fit.weights).real
    sigma = math.sqrt(max(variance, 0))
    # Without any reflection the estimate follows Rayleigh's law, whose 95% lie within 2.45 sigma.
    return (k_r - Z_95 * sigma if k_r > 2.45 * sigma else 0.0), k_r + Z_95 * sigma
