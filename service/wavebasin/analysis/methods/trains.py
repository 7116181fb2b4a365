"""This module holds what the methods for regular trains share: periods, and one train's fit."""

import cmath
import copy
import math
from dataclasses import replace
from typing import Any, Self

import numpy as np

from wavebasin.analysis.array.propagation import Propagation
from wavebasin.analysis.array.solve import residual
from wavebasin.analysis.array.two_waves import TwoWaves, fit_two_waves, weights_of, with_decay
from wavebasin.analysis.gauges import one_frequency
from wavebasin.analysis.gauges.flume import FlumeCause, decay_words
from wavebasin.analysis.gauges.symptom import LEAST_FAULT, Suspicion
from wavebasin.analysis.methods.base import Inseparable, Separation
from wavebasin.analysis.signal.periods import (
    MIN_SAMPLES_PER_PERIOD,
    Periods,
    dominant,
    period_noise_m2,
    resolves,
    tune_periods,
)
from wavebasin.analysis.steady.change import Amplitudes
from wavebasin.analysis.steady.round_trip import Past, RoundTrip, round_trip, train_envelopes
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes, Floats

TOLERANCES = one_frequency.HEALTHY_RESIDUAL, 0.1  # a wrong spacing leaves about 0.17
LEAST_COHERENCE = 0.9  # of the fundamental's energy, in its mean; a sea's is under a half
LATEST_PERIODS = 3  # the fewest that show whether the phase holds
SAME_FREQUENCY_CYCLES = 0.003  # over the window: a degree of phase


def last_periods(window: Window, guess_hz: float) -> tuple[Periods, dict[str, Any]]:
    """Return the last whole periods at the waves' true frequency, and labels for a result."""
    if not resolves(window.samples.shape[1], window.rate_hz, guess_hz):
        sparse = guess_hz * MIN_SAMPLES_PER_PERIOD > window.rate_hz
        lack = "too few samples in each period" if sparse else "fewer than two periods"
        raise Inseparable("short_record", f"There are {lack} of {1 / guess_hz:.3g} s.")
    most = window.settings.window_periods if window.sliding else None
    periods = tune_periods(window.samples, window.rate_hz, guess_hz, most)
    start_s, each = window.start_s + periods.first / window.rate_hz, periods.fundamental
    still = np.vdot(each, each).real / each.size / 2 < window.settings.still_water_m**2
    if still or not dominant(window.samples, periods):
        message = f"There are no waves with a period near {1 / guess_hz:.3g} s."
        raise Inseparable("no_waves", message, t_start_s=start_s)
    frequency_hz = periods.frequency_hz
    # Where the waves keep the declared frequency, its phases hold over a whole run.
    for declared_hz in window.trains_hz:
        if abs(frequency_hz / declared_hz - 1) * len(periods.starts) < SAME_FREQUENCY_CYCLES:
            frequency_hz = declared_hz
    return periods, {"t_start_s": start_s, "frequency_hz": frequency_hz}


def is_coherent(periods: Periods) -> bool:
    """Say whether the fundamental keeps its phase from period to period, noise aside."""
    each = periods.fundamental
    total, total_m2 = each.sum(axis=1), float(np.vdot(each, each).real) / each.size
    steady_m2 = np.vdot(total, total).real / (each.size * each.shape[1])
    noise_m2 = min(period_noise_m2(periods), total_m2 / 2)
    return bool(steady_m2 >= LEAST_COHERENCE * (total_m2 - noise_m2))


def phase_lag_deg(window: Window, ratio: complex, both_k: float, x_m: float = 0) -> float | None:
    """Return the phase lag at the reflector, over a level bed.

    `ratio` is the incident over the reflected wave at `x_m`.
    """
    site = window.site
    if not site.length_m or any(g.depth_m not in (None, site.depth_m) for g in window.gauges):
        return None
    return math.degrees(cmath.phase(ratio) - both_k * (site.length_m - x_m)) % 360


class TrainFit:
    """This fits the incident and the reflected wave of one frequency to the gauges."""

    def __init__(
        self,
        window: Window,
        frequency_hz: float,
        amplitudes: Complexes,
        noise_m2: Floats,
        propagation: Propagation,
    ) -> None:
        self.amplitudes, self.noise_m2, self.propagation = amplitudes, noise_m2, propagation
        self._window, self._frequency_hz, self._plain = window, frequency_hz, propagation
        self._settings = settings = window.settings
        if settings.dispersion != "fitted":
            # Under a fixed law, a steep wave's true length would be blamed on the outermost gauge.
            self._settings = settings.model_copy(update={"dispersion": "fitted"})
        weights = weights_of(amplitudes, noise_m2, propagation, settings)
        self.free, self._decay_per_m = (
            fit_two_waves(amplitudes, weights, propagation, self._settings),
            0.0,
        )
        if decayed := with_decay(amplitudes, self.free, propagation, self._settings):
            self._decay_per_m, self.propagation, self.free = decayed
        self.waves = self.free
        if settings.dispersion != "fitted":
            self.propagation = propagation if settings.dispersion == "linear" else self.propagation
            self.waves = fit_two_waves(amplitudes, weights, self.propagation, settings)
        self.free_residual = residual(self.free.misfit, amplitudes)

    def with_amplitudes(self, amplitudes: Complexes) -> Self:
        """Fit nearly the same waves at another phase, keeping the fitted wavenumbers."""
        before, later = self.amplitudes, copy.copy(self)
        factor = np.vdot(before, amplitudes) / np.vdot(before, before)
        rest = amplitudes - factor * before

        def moved(fit: TwoWaves) -> TwoWaves:
            more = fit.projector @ rest
            a_i, a_r = (more + factor * np.array([fit.a_i, fit.a_r])).tolist()
            misfit = factor * fit.misfit + rest - fit.waves @ more
            return replace(fit, a_i=a_i, a_r=a_r, misfit=misfit)

        later.amplitudes, later.free = amplitudes, moved(self.free)
        later.waves = later.free if self.waves is self.free else moved(self.waves)
        later.free_residual = residual(later.free.misfit, amplitudes)
        return later

    @property
    def cross_modes_m(self) -> float | None:
        """Return the root-sum-square amplitude of the cross-modes at the wall."""
        if not (modes := self.propagation.modes):
            return None
        left = self.amplitudes - self.waves.waves @ (self.waves.a_i, self.waves.a_r)
        return float(np.linalg.norm(modes.inverse @ left))

    @property
    def residual(self) -> float:
        same = self.free is self.waves
        return self.free_residual if same else residual(self.waves.misfit, self.amplitudes)

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        """Look for a faulty gauge.

        Cross-modes and decay are left out, as they would hide a part of any fault.
        """
        fit, plain, amplitudes = self.free, self._plain, self.amplitudes
        if plain.modes or plain.traded or self._decay_per_m:
            plain = replace(plain, modes=None)
            fit = fit_two_waves(amplitudes, fit.weights, plain, self._settings)
        found = one_frequency.suspicion(amplitudes, fit, plain, self._settings, unsteady, again)
        if self._decay_per_m:
            if self._decay_per_m * np.ptp(plain.along_m) < LEAST_FAULT:
                return None
            cause = FlumeCause("decay", 0, decay_words(self._decay_per_m))
            rows = found.rows[:1] if found and found.cause == "gauge" else ()
            return Suspicion("flume", rows, flume=cause)
        found = one_frequency.flume_suspicion(
            self._window, self._frequency_hz, amplitudes, fit, found
        )
        if found and self._plain.modes and not one_frequency.outweighs(found, self.free):
            return None
        return found


def latest_heights(train: Amplitudes) -> dict[str, float]:
    """Return the latest heights, or nothing if the last periods do not keep their phase."""
    last = train.pair[:, -LATEST_PERIODS:]
    (a_i, a_r), sizes_m = np.abs(last.mean(axis=1)).tolist(), np.abs(last).mean(axis=1)
    if a_i + a_r < LEAST_COHERENCE * sizes_m.sum():
        return {}
    heights = {"h_incident_m": 2 * a_i, "h_reflected_m": 2 * a_r}
    return heights | {"a_incident_m": a_i, "a_reflected_m": a_r}


def train_round_trip(
    found: Separation, past: Past, frequency_hz: float, projector: Complexes, beat_s: float = 0
) -> RoundTrip:
    span_s, residual = beat_s or 1 / frequency_hz, found.labels["residual"]
    envelopes = train_envelopes(past.window, frequency_hz, projector, span_s, residual)
    return round_trip(envelopes, found.window, frequency_hz, past)
