"""From a regular-wave fit to the measurements of its result."""

from typing import Any

from wavebasin.analysis.methods.regular.envelope import complex_reflection, envelope, standing_wave
from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.analysis.methods.regular.harmonics import second_harmonic
from wavebasin.analysis.methods.regular.pairs import goda, quarter_wave, unit_waves
from wavebasin.analysis.methods.regular.speed import phase_speed
from wavebasin.analysis.signal.crossings import wave_by_wave
from wavebasin.analysis.signal.decimate import decimate
from wavebasin.analysis.signal.trend import levelled
from wavebasin.model.measures import Measures
from wavebasin.model.result import Flag, Result
from wavebasin.waves.stokes import crest_to_trough

SAMPLES_PER_PERIOD = 64  # more only add noise to the crests


def with_measures(result: Result, fit: RegularFit) -> Result:
    """A valid least-squares result as the chosen method gives it, with the measurements."""
    chosen = by_method(result, fit)
    return chosen.model_copy(update={"measures": measure(result, fit)}) if chosen.valid else chosen


def measure(result: Result, fit: RegularFit) -> Measures:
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


def by_method(result: Result, fit: RegularFit) -> Result:
    """The heights by Goda's or Sandström's method, if the settings ask for one of them."""
    method = fit.window.settings.method
    if method == "goda":
        pairs = goda(fit, unit_waves(fit))
        incident_m, k_r = pairs.h_incident_m, pairs.k_r
        lack = "No two gauges stand 0.05 to 0.45 wavelengths apart"
    elif method == "quarter-wave":
        # Two heights give no K_r, so that stays the fit's.
        pair = quarter_wave(fit)
        incident_m, k_r = pair.h_incident_m if pair else None, result.k_r
        lack = "No two gauges stand 0.2 to 0.3 wavelengths apart"
    else:
        return result
    if not incident_m or k_r is None:
        message = f"{lack}, give or take half wavelengths. Move a gauge, or use least-squares."
        kept = ("t_start_s", "t_end_s", "waves", "frequency_hz", "condition", "residual", "gauges")
        flags = [*result.flags, Flag(code="ill_conditioned", message=message)]
        return fit.window.result(
            method=method, flags=flags, **{n: getattr(result, n) for n in kept}
        )
    low, high = result.k_r_interval or (k_r, k_r)
    depth_m = fit.window.depths_m.mean()
    fields: dict[str, Any] = {
        "method": method,
        "k_r": k_r,
        "k_r_interval": (min(low, k_r), max(high, k_r)),
        "a_incident_m": incident_m / 2,
        "a_reflected_m": k_r * incident_m / 2,
        "h_incident_m": incident_m,
        "h_reflected_m": k_r * incident_m,
        "h_crest_trough_m": float(crest_to_trough(incident_m / 2, fit.k_i, depth_m)),
    }
    return result.model_copy(update=fields)
