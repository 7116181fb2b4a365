"""An irregular sea by least squares, or by Goda's pairs, in every frequency bin of a band."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95, gauge_scatter, interval
from wavebasin.analysis.array.response import energy, power
from wavebasin.analysis.gauges import many_frequencies
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.methods.base import Inseparable, Separation, check_spacing
from wavebasin.analysis.methods.irregular.echo import compare
from wavebasin.analysis.methods.irregular.report import (
    goda_pairs,
    hm0_m,
    in_time,
    series_of,
    smoothed,
)
from wavebasin.analysis.methods.irregular.split import SHORT_RAMP_S, Split, split
from wavebasin.analysis.methods.irregular.track import Solved, Tracker
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.band import analysis_band, mean_periods, wave_bins
from wavebasin.analysis.signal.band import peak_hz as find_peak_hz
from wavebasin.analysis.signal.transform import MIN_SAMPLES, Transform, transform
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Measures, SeparatedSeries
from wavebasin.model.result import Flag, Result
from wavebasin.model.waves import WaveKind
from wavebasin.waves.types import Floats

LEAST_PERIODS = 12  # two wave groups, under the taper
ENOUGH_PERIODS = 25  # with fewer, Hm0 scatters by more than a fifth
NOTED_LOSS = 0.05  # of the band's energy, in the bins left out
MOST_LOSS = 0.5  # then K_r would not be that of the sea
TOLERANCES = many_frequencies.HEALTHY_RESIDUAL, 0.15  # a wrong spacing leaves about 0.17
SUDDEN_CHANGE = 0.15


class IrregularMethod:
    names: tuple[str, ...] = "least-squares", "goda"
    kinds: tuple[WaveKind, ...] = ("irregular",)
    directional = every_second = False

    def separate(self, window: Window, sea: SeaState, name: str) -> Separation:
        return IrregularSeparation(window, pairs=name == "goda")


class IrregularSeparation(Separation):
    def __init__(self, window: Window, pairs: bool = False) -> None:
        if len(window.gauges) < 2:
            message = "One gauge cannot tell incident from reflected waves."
            raise Inseparable("ill_conditioned", message)
        if window.samples.shape[1] < MIN_SAMPLES:
            raise Inseparable("short_record", "There are too few samples for a spectrum.")
        spectra = self._spectra = transform(window, SHORT_RAMP_S)
        low_hz, high_hz, peak_hz = analysis_band(spectra)
        labels: dict[str, Any] = {"band_hz": (low_hz, high_hz)}
        band, bins = f"{low_hz:.3g} to {high_hz:.3g} Hz", spectra.bins(low_hz, high_hz)
        in_band, flags = spectra.power[bins] - spectra.noise, []
        if len(in_band) < 3:
            message = f"The window resolves next to nothing from {band}."
            raise Inseparable("short_record", message, **labels)
        if hm0_m(in_band) < 4 * window.settings.still_water_m or in_band.mean() < 2 * spectra.noise:
            raise Inseparable("no_waves", f"There are no waves from {band}.", **labels)
        count = spectra.duration_s * peak_hz
        if spectra.ramp_s and count < ENOUGH_PERIODS:
            message = f"Only {count:.0f} peak periods of waves are in the window"
            if count < LEAST_PERIODS:
                raise Inseparable(
                    "short_record", f"{message}; K_r needs {LEAST_PERIODS}.", **labels
                )
            flags.append(Flag(code="short_record", message=f"{message}, so the values are rough."))
        check_spacing(window, peak_hz, **labels)

        parts = self._parts = split(spectra, bins, peak_hz, pairs=pairs)
        labels |= _coverage(spectra, parts)
        lost = 1 - in_band @ parts.used / in_band.sum()
        if lost > NOTED_LOSS:
            message = (
                f"The gauge spacing cannot resolve {min(lost, 1):.0%} of the energy from {band}"
            )
            if lost > MOST_LOSS:
                raise Inseparable("ill_conditioned", f"{message}. Move or add a gauge.", **labels)
            flags.append(Flag(code="ill_conditioned", message=f"{message}, so Hm0 reads low."))
        self._pairs, self._peak_hz = pairs, peak_hz
        self._fitted = split(spectra, bins, peak_hz) if pairs else parts
        response, waves, misfit = self._fitted.core
        excess = max(energy(misfit) - (len(misfit) - 2) * spectra.noise * waves.shape[1], 0)
        residual = math.sqrt(excess / (energy(response.at_gauges(waves) + misfit) + 1e-300))
        super().__init__(window, labels, flags, residual=residual, tolerances=TOLERANCES)

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        return many_frequencies.suspicion(self.window, *self._fitted.core, self.residual)

    @cached_property
    def _solved(self) -> tuple[Solved, Floats, Floats]:
        spectra, parts = self._spectra, self._parts
        taper = parts.filter.taper
        compared = compare(spectra, parts.response, parts.waves, taper, self._peak_hz)
        per_noise = power(parts.response.influence).sum(axis=1) * parts.used
        if compared.echo:
            per_noise *= compared.echo.kept
        noise = _confirmed_noise(spectra, self._fitted) * per_noise
        return Solved(spectra, parts, compared, noise), per_noise, power(compared.waves) - noise

    @property
    def k_r(self) -> float:
        return _heights(self._solved[2])["k_r"]

    def values(self, scatter: float) -> dict[str, Any]:
        (solved, per_noise, squares), spectra, parts = self._solved, self._spectra, self._parts
        f, heights = parts.response.frequency_hz, _heights(squares)
        incident = np.maximum(power(parts.waves[0]) - solved.noise[0], 0) + 1e-300
        return {
            "t_start_s": self.window.end_s - spectra.duration_s,
            "k_r_interval": _interval(solved, per_noise, heights["k_r"]),
            "tp_s": 1 / find_peak_hz(f, incident, 3 * spectra.repeats),
            **heights | mean_periods(f, incident),
        }

    def details(self, result: Result) -> dict[str, Any]:
        (solved, _, squares), spectra, parts = self._solved, self._spectra, self._parts
        series, waves = in_time(spectra, parts, self._peak_hz)
        goda = goda_pairs(spectra, parts, solved.compared, self._peak_hz) if self._pairs else None
        return {
            "spectrum": smoothed(spectra, parts, squares, self._peak_hz),
            "measures": Measures(wave_by_wave=waves, series=series, goda=goda),
        }

    def series(self) -> SeparatedSeries:
        """The separated elevations at the window's own times, less its two ends."""
        return series_of(self._spectra, self._parts, self.window)

    @cached_property
    def _tracker(self) -> Tracker:
        return Tracker(self.window, self._solved[0])

    def moved_to(self, window: Window, result: Result) -> Result | None:
        rows = [window.gauges.index(gauge) for gauge in self.window.gauges]
        if window.samples.shape[1] < self._tracker.count or not result.k_r_interval:
            return None
        heights = _heights(self._tracker.squares(window.only(rows).samples))
        most_m = SUDDEN_CHANGE * heights["hm0_incident_m"]
        if not all(abs(heights[n] - getattr(result, n)) < most_m for n in list(heights)[1:]):
            return None
        change, (low, high) = heights["k_r"] - (result.k_r or 0), result.k_r_interval
        moved = {
            "t_start_s": window.end_s - (result.t_end_s - result.t_start_s),
            "t_end_s": window.end_s,
            "k_r_interval": (max(low + change, 0.0) if low else 0.0, high + change),
        }
        return result.model_copy(update=heights | moved)


def _heights(squares: Floats) -> dict[str, float]:
    incident_m, reflected_m = map(hm0_m, squares)
    k_r = reflected_m / max(incident_m, 1e-12)
    return {"k_r": k_r, "hm0_incident_m": incident_m, "hm0_reflected_m": reflected_m}


def _confirmed_noise(spectra: Transform, parts: Split) -> float:
    """The floor at high frequencies, as far as spare gauges show that it lies under the band."""
    spare = (len(parts.misfit) - 2) * parts.used.sum()
    return float(min(spectra.noise, energy(parts.misfit) / spare)) if spare else 0.0


def _coverage(spectra: Transform, parts: Split) -> dict[str, Any]:
    weights = spectra.power[parts.bins]
    held = float((weights - spectra.noise) @ parts.used)
    order = np.argsort(parts.response.condition, kind="stable")  # which is quick on smooth runs
    middle = np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)
    measured, whole = (
        energy(parts.measured),
        np.sum(spectra.power[wave_bins(spectra)] - spectra.noise),
    )
    return {
        "bins_used": round(parts.used.sum() / spectra.padding),
        "bins_left_out": math.ceil((~parts.used).sum() / spectra.padding),
        "band_energy_share": max(held, 0) / max(float(whole), held, 1e-300),
        "condition": parts.response.condition[order[middle]],
        "residual": math.sqrt(energy(parts.misfit) / measured) if measured else None,
    }


def _interval(solved: Solved, per_noise: Floats, k_r: float) -> tuple[float, float]:
    spectra, parts = solved.spectra, solved.parts
    misfit = energy(parts.misfit) - (len(parts.misfit) - 2) * spectra.noise * parts.used.sum()
    bias, variance = gauge_scatter(
        parts.response, parts.waves, misfit, spectra.window.settings, parts.stretch_doubt
    )
    incident = energy(parts.waves[0])
    unconfirmed = (spectra.noise * per_noise[1].sum() - solved.noise[1].sum()) / incident
    unconfirmed += parts.bound_doubt / incident
    noise = spectra.noise * (per_noise[1] + k_r**4 * per_noise[0])
    from_noise = max(noise @ (2 * power(parts.waves[1]) - noise), noise @ noise)
    variance += spectra.padding * from_noise / incident**2
    # The scatter in time holds what the noise and the gauges' errors do, so it is not added.
    half_width = max(Z_95 * math.sqrt(variance), solved.compared.chance)
    return interval(k_r, bias, half_width, unconfirmed)
