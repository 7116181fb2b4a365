"""This module gives K_r at each of two frequencies, and over both from their energies."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wavebasin.analysis.array.propagation import Propagation, propagation_of
from wavebasin.analysis.array.response import energy
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.array.two_waves import k_r_interval
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.methods.base import Inseparable, Separation, other_periods
from wavebasin.analysis.methods.bichromatic.interactions import second_order, sideband
from wavebasin.analysis.methods.bichromatic.lines import (
    PRIMARIES,
    Lines,
    resolves,
    strongest_two_hz,
    tuned_lines,
)
from wavebasin.analysis.methods.trains import TOLERANCES, TrainFit, phase_lag_deg, train_round_trip
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.crossings import wave_by_wave
from wavebasin.analysis.signal.decimate import block_size, decimate
from wavebasin.analysis.signal.trend import levelled
from wavebasin.analysis.steady.activity import STILL
from wavebasin.analysis.steady.change import Amplitudes
from wavebasin.analysis.steady.round_trip import Past, RoundTrip
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Bichromatic, Measures, Primary
from wavebasin.model.result import Flag, Result
from wavebasin.model.waves import WaveKind

MOST_UNEXPLAINED = 0.15  # of the variance; eight lines leave most of a sea's
LEAST_PRIMARY = 0.03  # of the stronger one's amplitude: about what leaks from it


class BichromaticMethod:
    names: tuple[str, ...] = ("least-squares",)
    kinds: tuple[WaveKind, ...] = ("bichromatic",)
    directional, every_second = False, True

    def separate(self, window: Window, sea: SeaState, name: str) -> Separation:
        window = decimate(window, block_size(window.rate_hz))
        lines = _lines(window)
        return BichromaticSeparation(window, lines) if lines else Separation(window, coherent=False)


class BichromaticSeparation(Separation):
    def __init__(self, window: Window, lines: Lines) -> None:
        propagations = [_propagation(window, lines, index) for index in (0, 1)]
        self._lines, self._conditions = lines, [each.inverse()[1] for each in propagations]
        self._fits = fits = {
            index: TrainFit(
                window, lines.primary_hz[index], lines.amplitudes[order], lines.noise_m2, each
            )
            for index, (order, each) in enumerate(zip(PRIMARIES, propagations, strict=True))
            if self._conditions[index] <= MAX_CONDITION
        }
        condition, flags = max(self._conditions), other_periods(window, lines.primary_hz.tolist())
        if len(fits) < 2:
            lost = " or ".join(f"{lines.primary_hz[i]:.3g}" for i in (0, 1) if i not in fits)
            message = f"The gauge spacing cannot separate the waves at {lost} Hz"
            if not fits:
                message += ". Move or add a gauge."
                raise Inseparable("ill_conditioned", message, condition=condition)
            flags.append(Flag(code="ill_conditioned", message=f"{message}, so they are left out."))
        if lines.mixed:
            message = (
                "A second-order wave falls on one of the two frequencies, and biases its K_r."
                " Choose periods that are not in the ratio 2 to 1."
            )
            flags.append(Flag(code="poor_fit", message=message))
        super().__init__(
            window,
            {"condition": condition, "residual": max(fit.residual for fit in fits.values())},
            flags,
            [_over_time(lines, propagations[index], index) for index in fits],
            residual=max(fit.free_residual for fit in fits.values()),
            tolerances=TOLERANCES,
            stretch=max((fit.free.surprise for fit in fits.values()), key=abs),
        )

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        found = filter(None, (fit.suspicion(unsteady, again) for fit in self._fits.values()))
        return min(found, key=lambda suspicion: len(suspicion.rows), default=None)

    def round_trip(self, past: Past, sea: SeaState) -> RoundTrip:
        f = self._lines.primary_hz.tolist()
        trips = [
            train_round_trip(self, past, f[index], fit.free.projector, 1 / (f[1] - f[0]))
            for index, fit in self._fits.items()
        ]
        return replace(trips[0], sent=np.concatenate([trip.sent for trip in trips]))

    @property
    def k_r(self) -> float:
        return max(fit.free.k_r for fit in self._fits.values())

    def values(self, scatter: float) -> dict[str, Any]:
        values = _both([self._primary(index) for index in self._fits])
        modes_m = [m for fit in self._fits.values() if (m := fit.cross_modes_m) is not None]
        if len(modes_m) == len(self._fits):
            incident_m = [abs(fit.waves.a_i) for fit in self._fits.values()]
            values["cross_mode_ratio"] = float(np.linalg.norm(modes_m) / np.linalg.norm(incident_m))
        return values

    def details(self, result: Result) -> dict[str, Any]:
        window, lines = self.window, self._lines
        fits = [self._fits[index].waves if index in self._fits else None for index in (0, 1)]
        trains = [None if fit is None else fit.waves * (fit.a_i, fit.a_r) for fit in fits]
        low, both, high, difference = (
            second_order(window, lines, trains, o) for o in ((2, 0), (1, 1), (0, 2), (-1, 1))
        )
        measures = Measures(
            wave_by_wave=wave_by_wave(levelled(window.samples), window.rate_hz, "gauges"),
            bichromatic=Bichromatic(
                primaries=(self._primary(0), self._primary(1)),
                sums=(low, both, high),
                difference=difference,
                third_order=(sideband(window, lines, (2, -1)), sideband(window, lines, (-1, 2))),
            ),
        )
        return {"measures": measures}

    def _primary(self, index: int) -> Primary:
        frequency_hz, condition = self._lines.primary_hz[index], self._conditions[index]
        if index not in self._fits:
            return Primary(frequency_hz=frequency_hz, condition=condition)
        train, window, lag_deg = self._fits[index], self.window, None
        fit, propagation = train.waves, train.propagation
        low, high = k_r_interval(fit, train.noise_m2, propagation, window.settings)
        if low > 0:
            lag_deg = phase_lag_deg(window, fit.a_i / fit.a_r, fit.k.sum(), propagation.centre_m)
        return Primary(
            frequency_hz=frequency_hz,
            a_incident_m=abs(fit.a_i),
            a_reflected_m=abs(fit.a_r),
            k_r=fit.k_r,
            k_r_interval=(low, high),
            phase_lag_deg=lag_deg,
            condition=condition,
        )


def _lines(window: Window) -> Lines | None:
    """Fit at the declared frequencies, or else at the two strongest. Return None if neither fit."""
    declared_hz = np.array(window.trains_hz)
    if window.samples.shape[1] < 32 or (len(declared_hz) and not resolves(window, declared_hz)):
        raise Inseparable(
            "short_record",
            "The record is too short, or sampled too slowly, to tell the two wave trains"
            " apart. It must hold at least one beat of the two.",
        )
    if levelled(window.samples).std() < window.settings.still_water_m:
        raise Inseparable("no_waves", STILL)
    lines = tuned_lines(window, declared_hz) if len(declared_hz) else None
    if lines is None or lines.unexplained > MOST_UNEXPLAINED:
        strongest_hz = strongest_two_hz(window)
        if strongest_hz is not None and resolves(window, strongest_hz):
            lines = tuned_lines(window, strongest_hz)
    if lines is None or lines.unexplained > MOST_UNEXPLAINED:
        return None
    weaker, stronger = sorted(energy(lines.amplitudes[order]) for order in PRIMARIES)
    if weaker < LEAST_PRIMARY**2 * stronger:
        raise Inseparable("no_waves", "There is only one wave train. Analyse it as regular waves.")
    return lines


def _propagation(window: Window, lines: Lines, index: int) -> Propagation:
    """The other train stretches this one too, by twice as much as its own amplitude would."""
    f, propagation = lines.primary_hz, propagation_of(window, float(lines.primary_hz[index]))
    energies = [energy(lines.amplitudes[order]) for order in PRIMARIES]
    ratio = energies[1 - index] / energies[index]
    # Longuet-Higgins and Phillips' deep-water speeds, over that of a wave of the same length.
    weight = f[1 - index] / f[index] * (f[0] / f[index]) ** 2
    own, opposing, current = propagation.shifts
    return replace(
        propagation, shifts=(own * (1 + 2 * weight * ratio), opposing, current * (1 + ratio))
    )


def _over_time(lines: Lines, propagation: Propagation, index: int) -> Amplitudes:
    """One train's two waves from the start of the window to its end, along their fitted trend."""
    projector = propagation.inverse()[0]
    pair, growth = projector @ lines.amplitudes[PRIMARIES[index]], projector @ lines.growth[index]
    noise_m = math.sqrt(3 * np.abs(projector[0]) ** 2 @ lines.noise_m2)
    return Amplitudes(pair[:, None] + growth[:, None] * np.linspace(-1, 1, 9), noise_m)


def _both(primaries: list[Primary]) -> dict[str, Any]:
    """Combine the two trains. They share the gauges' errors, so the intervals' ends combine too."""
    rows = np.array([(p.a_incident_m, p.k_r, *p.k_r_interval) for p in primaries if p.k_r_interval])
    squares = rows[:, 0] ** 2
    k_r, low, high = np.sqrt((squares / squares.sum()) @ rows[:, 1:] ** 2).tolist()
    hm0_m = math.sqrt(8 * squares.sum())
    return {
        "k_r": k_r,
        "k_r_interval": (low, high),
        "hm0_incident_m": hm0_m,
        "hm0_reflected_m": k_r * hm0_m,
    }
