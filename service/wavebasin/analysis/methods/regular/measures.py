"""This module turns the fit of regular waves into the measurements of a result."""

from dataclasses import replace
from typing import Any

from wavebasin.analysis.methods.base import Inseparable
from wavebasin.analysis.methods.regular.envelope import complex_reflection, envelope, standing_wave
from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.analysis.methods.regular.harmonics import second_harmonic
from wavebasin.analysis.methods.regular.pairs import goda, quarter_wave, unit_waves
from wavebasin.analysis.methods.regular.speed import phase_speed
from wavebasin.analysis.signal.crossings import wave_by_wave
from wavebasin.analysis.signal.decimate import decimate
from wavebasin.analysis.signal.trend import levelled
from wavebasin.model.measures import Measures
from wavebasin.model.result import Result
from wavebasin.waves.stokes import third_order_height

SAMPLES_PER_PERIOD = 64  # more only add noise to the crests
MEASURED_PERIODS = 20  # of a live window at most, so that a long one costs little more


def measure(result: Result, fit: RegularFit) -> Measures:
    if fit.window.sliding:
        count = round(MEASURED_PERIODS * fit.window.rate_hz / fit.frequency_hz)
        fit = replace(fit, window=fit.window.cut(max(fit.window.samples.shape[1] - count, 0)))
    factor = int(fit.window.rate_hz / fit.frequency_hz / SAMPLES_PER_PERIOD)
    window, unit = decimate(fit.window, factor), unit_waves(fit)
    level = levelled(window.samples)
    reflects = bool(result.k_r_interval and result.k_r_interval[0] > 0)
    return Measures(
        wave_by_wave=wave_by_wave(level, window.rate_hz, "gauges"),
        goda=goda(fit, unit),
        second_harmonic=second_harmonic(fit, unit),
        standing=standing_wave(fit),
        phase_speed=phase_speed(fit, unit, level, window.rate_hz),
        quarter_wave=quarter_wave(fit),
        envelope=envelope(fit, reflects),
        complex_reflection=complex_reflection(fit, result),
    )


def by_pairs(name: str, values: dict[str, Any], fit: RegularFit) -> dict[str, Any]:
    """Return the least-squares `values`, with the heights by Goda's or Sandström's method."""
    if name == "goda":
        pairs = goda(fit, unit_waves(fit))
        incident_m, k_r, spacing = pairs.h_incident_m, pairs.k_r, "0.05 to 0.45"
    else:  # two heights give no K_r, so the fit's is kept
        pair = quarter_wave(fit)
        incident_m, k_r, spacing = pair.h_incident_m if pair else None, values["k_r"], "0.2 to 0.3"
    if not incident_m or k_r is None:
        message = (
            f"No two gauges stand {spacing} wavelengths apart, give or take half wavelengths."
            " Move a gauge, or use least-squares."
        )
        raise Inseparable("ill_conditioned", message)
    low, high = values["k_r_interval"]
    depth_m = fit.window.depths_m.mean()
    return values | {
        "k_r": k_r,
        "k_r_interval": (min(low, k_r), max(high, k_r)),
        "a_incident_m": incident_m / 2,
        "a_reflected_m": k_r * incident_m / 2,
        "h_incident_m": incident_m,
        "h_reflected_m": k_r * incident_m,
        "h_crest_trough_m": third_order_height(incident_m / 2, fit.k_i, depth_m),
    }
