"""This module separates regular waves by least squares, Goda's pairs or a quarter-wave pair."""

import cmath
import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from wavebasin.analysis.array.propagation import Propagation, propagation_of
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.array.two_waves import fit_two_waves, k_r_interval
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.methods.base import Inseparable, Separation, check_spacing, other_periods
from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.analysis.methods.regular.harmonics import traded_share
from wavebasin.analysis.methods.regular.measures import by_pairs, measure
from wavebasin.analysis.methods.trains import (
    TOLERANCES,
    TrainFit,
    is_coherent,
    last_periods,
    latest_heights,
    phase_lag_deg,
    train_round_trip,
)
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.decimate import corrections
from wavebasin.analysis.signal.periods import fundamental
from wavebasin.analysis.steady.change import pair_by_period
from wavebasin.analysis.steady.round_trip import Past, RoundTrip
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result
from wavebasin.model.waves import WaveKind
from wavebasin.waves.stokes import third_order_height
from wavebasin.waves.types import Complexes

SAME_WAVES = 0.003  # of the gauges' amplitudes: far less than any judge would notice


class RegularMethod:
    names: tuple[str, ...] = "least-squares", "goda", "quarter-wave"
    kinds: tuple[WaveKind, ...] = ("regular",)
    directional = every_second = False

    def separate(self, window: Window, sea: SeaState, name: str) -> Separation:
        return RegularSeparation(window, sea.frequency_hz, name)


class RegularSeparation(Separation):
    _train: TrainFit

    def __init__(
        self, window: Window, guess_hz: float, name: str, earlier: "RegularSeparation | None" = None
    ) -> None:
        periods, labels = last_periods(window, guess_hz)
        frequency_hz = labels["frequency_hz"]
        propagation = propagation_of(window, frequency_hz)
        projector, labels["condition"] = propagation.inverse()
        if labels["condition"] > MAX_CONDITION:
            message = _spacing_message(propagation, frequency_hz)
            raise Inseparable("ill_conditioned", message, **labels)
        check_spacing(window, frequency_hz, **labels)
        each, count = periods.fundamental, len(periods.starts)
        undo = corrections(window, frequency_hz, periods.amplitudes.shape[2])
        self._harmonics = periods.amplitudes.sum(axis=1) * (undo / count)
        if earlier:
            fit = earlier._train.with_amplitudes(self._harmonics[:, 0])
        else:
            steps = each[:, 1:] - each[:, :-1]
            noise_m2 = np.full(len(each), np.vdot(steps, steps).real / (2 * steps.size * count))
            if traded := traded_share(self._harmonics, propagation):
                propagation = replace(propagation, traded=traded)
            fit = TrainFit(window, frequency_hz, self._harmonics[:, 0], noise_m2, propagation)
        self._train, self._earlier = fit, earlier
        self._name, self._tuned_hz = name, periods.frequency_hz
        super().__init__(
            window.cut(periods.first),
            labels | {"residual": fit.residual},
            other_periods(window, [frequency_hz]),
            [pair_by_period(window, periods, projector)],
            is_coherent(periods),
            fit.free_residual,
            TOLERANCES,
            fit.free.surprise,
        )

    def again(self, window: Window) -> Separation:
        """Separate a later window, keeping the wavenumbers and the width of the interval."""
        return RegularSeparation(window, self._tuned_hz, self._name, self)

    def drift(self, later: Window) -> tuple[float, float] | None:
        before, size_m2, (a_i, a_r) = self._plain
        turn = cmath.exp(-2j * math.pi * self._tuned_hz * (later.end_s - self.window.end_s))
        change = self._fundamental(later) * turn - before
        if not np.vdot(change, change).real < SAME_WAVES**2 * size_m2:
            return None
        more_i, more_r = (self._train.waves.projector @ change).tolist()
        k_r = abs(a_r + more_r) / abs(a_i + more_i)
        return k_r - abs(a_r / a_i), abs(1 + more_i / a_i)

    @cached_property
    def _plain(self) -> tuple[Complexes, float, list[complex]]:
        """The amplitudes as `drift` finds them, their summed squares, and the two waves in them."""
        amplitudes = self._fundamental(self.window)
        pair = self._train.waves.projector @ amplitudes
        return amplitudes, float(np.vdot(amplitudes, amplitudes).real), pair.tolist()

    def _fundamental(self, window: Window) -> Complexes:
        latest = window.samples[:, -self.window.samples.shape[1] :]
        return fundamental(latest, window.rate_hz, self._tuned_hz)

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        return self._train.suspicion(unsteady + self._train.propagation.traded, again)

    def round_trip(self, past: Past, sea: SeaState) -> RoundTrip:
        return train_round_trip(self, past, self._tuned_hz, self._train.free.projector)

    def latest_heights(self) -> dict[str, float]:
        return latest_heights(self.trains[0])

    @property
    def k_r(self) -> float:
        return self._train.free.k_r

    def values(self, scatter: float) -> dict[str, Any]:
        low, high = self._interval(scatter)
        fit = self._at_origin()
        values = {"k_r": self._train.waves.k_r, "k_r_interval": (low, high)}
        if (modes_m := self._train.cross_modes_m) is not None:
            values["cross_mode_ratio"] = modes_m / abs(fit.a_i)
        values |= _waves(fit, self._train.propagation, placed=low > 0)
        return values if self._name == "least-squares" else by_pairs(self._name, values, fit)

    def details(self, result: Result) -> dict[str, Any]:
        return {"measures": measure(result, self._at_origin())}

    def _interval(self, scatter: float) -> tuple[float, float]:
        k_r, (half, has_low, other) = self._train.waves.k_r, (self._earlier or self)._doubt
        half = math.hypot(half, scatter)
        low, high = max(k_r - half, 0.0) * has_low, k_r + half
        return (min(low, other[0]), max(high, other[1])) if other else (low, high)

    @cached_property
    def _doubt(self) -> tuple[float, bool, tuple[float, float] | None]:
        """The half-width, whether K_r stands out from none, and any other interval to take in."""
        train, settings, other = self._train, self.window.settings, None
        fit, noise_m2, propagation = train.waves, train.noise_m2, train.propagation
        low, high = k_r_interval(fit, noise_m2, propagation, settings)
        if fit.surprise and len(noise_m2) < 5:
            # So few gauges can pass off an error of their own as another wavelength.
            theory = settings.model_copy(update={"dispersion": "nonlinear"})
            by_theory = fit_two_waves(train.amplitudes, fit.weights, propagation, theory)
            other = k_r_interval(by_theory, noise_m2, propagation, theory)
        return high - fit.k_r, low > 0, other

    def _at_origin(self) -> RegularFit:
        window, fit, frequency_hz = self.window, self._train.waves, self.labels["frequency_hz"]
        cycles = frequency_hz * window.start_s
        cycles += (frequency_hz - self._tuned_hz) * window.duration_s / 2
        turn = cmath.exp(-2j * math.pi * cycles)
        (k_i, k_r), centre_m = fit.k.tolist(), self._train.propagation.centre_m
        return RegularFit(
            window,
            frequency_hz,
            self._harmonics * [turn, turn**2, turn**3][: self._harmonics.shape[1]],
            fit.a_i * turn * cmath.exp(1j * k_i * centre_m),
            fit.a_r * turn * cmath.exp(-1j * k_r * centre_m),
            k_i,
            k_r,
        )


def _spacing_message(propagation: Propagation, frequency_hz: float) -> str:
    if not propagation.k.all():
        return (
            f"The current is too strong for a {1 / frequency_hz:.3g} s wave to travel against."
            " Check current_m_s."
        )
    return (
        f"The gauges in use cannot separate waves {2 * math.pi / propagation.k[0]:.3g} m long: they"
        " stand too close, or a multiple of half a wavelength apart. Move or add a gauge."
    )


def _waves(fit: RegularFit, propagation: Propagation, placed: bool) -> dict[str, Any]:
    """`placed` says that the reflected wave stands out enough to have a phase."""
    a_i, a_r = abs(fit.a_i), abs(fit.a_r)
    lag_deg = phase_lag_deg(fit.window, fit.a_i / fit.a_r, fit.k_i + fit.k_r) if placed else None
    # A result has one wavenumber. With it, this phase gives the right wave at the array.
    reflected = fit.a_r * cmath.exp(1j * (fit.k_r - fit.k_i) * propagation.centre_m)
    return {
        "a_incident_m": a_i,
        "a_reflected_m": a_r,
        "h_incident_m": 2 * a_i,
        "h_reflected_m": 2 * a_r,
        "h_crest_trough_m": third_order_height(a_i, fit.k_i, propagation.depth_m),
        "phase_incident_deg": math.degrees(cmath.phase(fit.a_i)),
        "phase_reflected_deg": math.degrees(cmath.phase(reflected)),
        "wavenumber_rad_m": fit.k_i,
        "phase_lag_deg": lag_deg,
    }
