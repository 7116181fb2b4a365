"""One window of an irregular sea to one result."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95, gauge_scatter, interval
from wavebasin.analysis.array.response import energy, power
from wavebasin.analysis.gauges.diagnosis import MOST_K_R, too_far_apart
from wavebasin.analysis.gauges.many_frequencies import diagnose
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
from wavebasin.analysis.signal.band import analysis_band, mean_periods, wave_bins
from wavebasin.analysis.signal.band import peak_hz as find_peak_hz
from wavebasin.analysis.signal.transform import Transform, transform
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Measures, SeparatedSeries
from wavebasin.model.result import Flag, FlagCode, GaugeState, Result
from wavebasin.waves.types import Floats

LEAST_SAMPLES = 32
LEAST_PERIODS = 12
ENOUGH_PERIODS = 25
NOTED_LOSS = 0.05  # of the band's energy, in the bins left out
MOST_LOSS = 0.5
LULL_PERIODS = 4
LEAST_LULL = 0.02  # of the mean energy: the lulls between a sea's groups hold more
_REVERSED = (
    "More comes back than goes out. Check that x rises toward the reflector, the order of the"
    " channels and the sign of each gain."
)
SUDDEN_CHANGE = 0.15
BUFFER_SIZE = 1024
_HEIGHTS = ("hm0_incident_m", "hm0_reflected_m")


@dataclass(frozen=True)
class Survey:
    """The full analysis of one window, from which the next few follow at little cost."""

    window: Window
    result: Result
    solved: Solved | None = None

    def update(self, window: Window) -> Result:
        """K_r and the heights of a slightly later window. The rest stays as surveyed."""
        known, before = self.result, self.window
        alike = (window.gauges, window.rate_hz) == (before.gauges, before.rate_hz)
        if not (alike and self._tracker and known.k_r_interval):
            return separate_irregular(window)
        if window.samples.shape[1] < self._tracker.count:
            return separate_irregular(window)
        heights = _heights(self._tracker.squares(window.samples))
        # A sea does not change so fast; a disturbance does, and needs the checks.
        most_m = SUDDEN_CHANGE * heights["hm0_incident_m"]
        if not all(abs(heights[name] - getattr(known, name)) < most_m for name in _HEIGHTS):
            return separate_irregular(window)
        change, (low, high) = heights["k_r"] - (known.k_r or 0), known.k_r_interval
        moved = {
            "t_start_s": window.end_s - (known.t_end_s - known.t_start_s),
            "t_end_s": window.end_s,
            "k_r_interval": (max(low + change, 0.0) if low else 0.0, high + change),
        }
        return known.model_copy(update=heights | moved)

    @cached_property
    def _tracker(self) -> Tracker | None:
        return Tracker(self.window, self.solved) if self.solved else None


def separate_irregular(window: Window) -> Result:
    """Incident and reflected spectra, heights and periods, and K_r over a stated band."""
    return survey_irregular(window).result


def separated_series(window: Window) -> SeparatedSeries | None:
    """The separated elevations at the window's own times, less its two ends. None if invalid."""
    solved = survey_irregular(window).solved
    return series_of(solved.spectra, solved.parts, window) if solved else None


def survey_irregular(window: Window) -> Survey:
    """As `separate_irregular`, with what `Survey.update` needs."""
    with np.errstate():  # which restores the size
        # NumPy copies rows that are shorter than its buffer before it broadcasts over them.
        np.setbufsize(BUFFER_SIZE)
        return _survey(window)


def _survey(window: Window) -> Survey:
    pairs = window.settings.method == "goda"
    fields: dict[str, Any] = {"waves": "irregular", "method": "goda" if pairs else "least-squares"}
    flags: list[Flag] = []

    def refusal(code: FlagCode, message: str) -> Survey:
        flags.append(Flag(code=code, message=message))
        return Survey(window, window.result(flags=flags, **fields))

    if window.settings.method == "quarter-wave":
        message = "The quarter-wave method needs regular waves. Use least-squares or goda."
        return refusal("poor_fit", message)
    if len(window.gauges) < 2:
        return refusal("ill_conditioned", "One gauge cannot tell incident from reflected waves.")
    if window.samples.shape[1] < LEAST_SAMPLES:
        return refusal("short_record", "There are too few samples for a spectrum.")
    spectra = transform(window, SHORT_RAMP_S)
    low_hz, high_hz, peak_hz = analysis_band(spectra)
    fields["band_hz"], band = (low_hz, high_hz), f"{low_hz:.3g} to {high_hz:.3g} Hz"
    bins = spectra.bins(low_hz, high_hz)
    in_band = spectra.power[bins] - spectra.noise
    if len(in_band) < 3:
        return refusal("short_record", f"The window resolves next to nothing from {band}.")
    if hm0_m(in_band) < 4 * window.settings.still_water_m or in_band.mean() < 2 * spectra.noise:
        return refusal("no_waves", f"There are no waves from {band}.")
    if _has_still_stretch(spectra.window, peak_hz):
        if window.sliding:
            return refusal("transient", "The waves start or stop within the window.")
        message = "The interval holds still water, which lowers Hm0. Choose a steady stretch."
        flags.append(Flag(code="transient", message=message))
    count = spectra.duration_s * peak_hz
    if spectra.ramp_s and count < ENOUGH_PERIODS:
        message = f"Only {count:.0f} peak periods of waves are in the window"
        if count < LEAST_PERIODS:
            return refusal("short_record", f"{message}; K_r needs {LEAST_PERIODS}.")
        flags.append(Flag(code="short_record", message=f"{message}, so the values are rough."))

    if far := too_far_apart(window, peak_hz):
        return refusal("ill_conditioned", far)
    parts = split(spectra, bins, peak_hz, pairs=pairs)
    fields |= _coverage(spectra, parts)
    lost = 1 - in_band @ parts.used / in_band.sum()
    if lost > NOTED_LOSS:
        message = f"The gauge spacing cannot resolve {min(lost, 1):.0%} of the energy from {band}"
        if lost > MOST_LOSS:
            return refusal("ill_conditioned", f"{message}. Move or add a gauge.")
        flags.append(Flag(code="ill_conditioned", message=f"{message}, so Hm0 reads low."))
    fitted = split(spectra, bins, peak_hz) if pairs else parts
    if finding := diagnose(window, fitted, spectra.noise):
        if finding.row is not None:
            return _without(window, finding.row, finding.flag)
        if not finding.usable:
            return refusal(finding.flag.code, finding.flag.message)
        flags.append(finding.flag)

    compared = compare(spectra, parts.response, parts.waves, parts.sieve.taper, peak_hz)
    per_noise = power(parts.response.influence).sum(axis=1) * parts.used
    if compared.echo:
        per_noise *= compared.echo.kept
    solved = Solved(spectra, parts, compared, _confirmed_noise(spectra, fitted) * per_noise)
    squares = power(compared.waves) - solved.noise
    heights = _heights(squares)
    low, high = _interval(solved, per_noise, heights["k_r"])
    if heights["k_r"] > MOST_K_R:
        chance = "" if low > 1 else " So few waves may also do it by chance."
        return refusal("reversed", _REVERSED + chance)
    f = parts.response.frequency_hz
    incident = np.maximum(power(parts.waves[0]) - solved.noise[0], 0) + 1e-300
    series, waves = in_time(spectra, parts, peak_hz)
    goda = goda_pairs(spectra, parts, compared, peak_hz) if pairs else None
    result = window.result(
        t_start_s=window.end_s - spectra.duration_s,
        valid=True,
        flags=flags,
        k_r_interval=(low, high),
        spectrum=smoothed(spectra, parts, squares, peak_hz),
        measures=Measures(wave_by_wave=waves, series=series, goda=goda),
        tp_s=1 / find_peak_hz(f, incident, 3 * spectra.repeats),
        **fields | heights | mean_periods(f, incident),
    )
    return Survey(window, result, solved)


def _without(window: Window, row: int, flag: Flag) -> Survey:
    rest = survey_irregular(window.only([r for r in range(len(window.gauges)) if r != row]))
    state = GaugeState(name=window.gauges[row].name, health="suspect", used=False)
    blamed = {"flags": [flag, *rest.result.flags], "gauges": [state, *rest.result.gauges]}
    return replace(rest, window=window, result=rest.result.model_copy(update=blamed))


def _heights(squares: Floats) -> dict[str, float]:
    incident_m, reflected_m = map(hm0_m, squares)
    k_r = reflected_m / max(incident_m, 1e-12)
    return {"k_r": k_r, "hm0_incident_m": incident_m, "hm0_reflected_m": reflected_m}


def _has_still_stretch(window: Window, peak_hz: float) -> bool:
    """At either end, where a front would be."""
    size = max(round(LULL_PERIODS * window.rate_hz / peak_hz), 2)
    ends = np.array([window.samples[:, :size], window.samples[:, -size:]]).var(axis=2).sum(axis=1)
    whole = np.vdot(window.samples, window.samples) / window.samples.shape[1]
    return bool(ends.min() < LEAST_LULL * whole)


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
