"""The result for a regular wave that crosses the array at an angle."""

from dataclasses import replace
from typing import Any

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.methods.directional.scan import rival_k_r
from wavebasin.analysis.methods.directional.series import plane_waves
from wavebasin.analysis.methods.directional.solution import MAX_INTERVAL, Solution
from wavebasin.analysis.methods.directional.transform import Transform, at_time_zero
from wavebasin.analysis.methods.directional.triads import is_line
from wavebasin.analysis.methods.directional.verdict import Verdict, judge
from wavebasin.analysis.methods.regular.separate import LEAST_COHERENCE, corrections, dominant
from wavebasin.analysis.signal.periods import Periods, resolves, tune_periods
from wavebasin.analysis.steady.change import Change, change_of, period_noise_m2
from wavebasin.analysis.window import Window
from wavebasin.model.basin import Method
from wavebasin.model.result import Flag, Result
from wavebasin.waves.stokes import crest_to_trough, steep_wavenumbers


def separate_regular(window: Window, guess_hz: float, method: Method) -> Result:
    labels: dict[str, Any] = {"waves": "regular", "method": method}
    if not resolves(window.samples.shape[1], window.rate_hz, guess_hz):
        message = f"The record holds too few periods or samples of a {1 / guess_hz:.3g} s wave."
        return window.refusal("short_record", message, **labels)
    most = window.settings.window_periods if window.sliding else None
    periods = tune_periods(window.samples, window.rate_hz, guess_hz, most)
    start_s, frequency_hz = window.start_s + periods.first / window.rate_hz, periods.frequency_hz
    labels |= {"t_start_s": start_s, "frequency_hz": frequency_hz}
    each = periods.fundamental
    mean = each.mean(axis=1, keepdims=True)
    power_m2, scatter_m2 = (np.abs(mean) ** 2).mean(), (np.abs(each - mean) ** 2).mean()
    still = (power_m2 + scatter_m2) / 2 < window.settings.still_water_m**2
    if still or not dominant(window, periods):
        message = f"There is no regular wave with a period near {1 / guess_hz:.3g} s."
        return window.refusal("no_waves", message, **labels)
    if power_m2 < LEAST_COHERENCE * (power_m2 + scatter_m2):
        return window.refusal("transient", "The waves change within the window.", **labels)

    field = at_time_zero(window, np.array([frequency_hz]), mean, start_s)
    depth_m = window.depths_m.mean()
    if window.settings.dispersion != "linear":
        field = replace(field, k=steep_wavenumbers(field.frequency_hz, depth_m, power_m2**0.5)[0])
    noise_m2 = scatter_m2 / max(each.shape[1] - 1, 1)
    verdict = judge(window, Transform(field, 0, start_s, noise_m2), method, long_crested=True)
    solution, flags = verdict.solution, verdict.flags
    fitted = solution.split
    labels |= {"residual": fitted.residual, "condition": fitted.waves.condition[0]}
    change = _change(window, periods, verdict)
    unsteady, usable = change.judged(window.sliding)
    if not usable:
        return window.result(flags=unsteady, **labels)
    flags = [*flags, *unsteady]
    labels["gauges"] = verdict.left_out
    if not verdict.valid:
        return window.result(flags=flags, **labels)
    k_r, interval = fitted.k_r, _interval(window, solution, Z_95 * change.of_ratio)
    if not solution.trusted[0] or interval[1] - interval[0] > MAX_INTERVAL:
        message = f"The gauges' spacing cannot separate a {1 / frequency_hz:.3g} s wave from this"
        message += " direction. `wavebasin plan --directional` proposes a layout."
        return window.result(
            flags=[*flags, Flag(code="ill_conditioned", message=message)], **labels
        )

    incident, reflected = plane_waves(fitted, solution.trusted, 1)
    turn_is_seen = solution.survey.turn_rad is not None
    a_m, k = incident.amplitude_m[0], incident.wavenumber_rad_m[0]
    return window.result(
        valid=True,
        flags=flags,
        k_r=k_r,
        k_r_interval=interval,
        a_incident_m=a_m,
        a_reflected_m=reflected.amplitude_m[0],
        h_incident_m=2 * a_m,
        h_reflected_m=2 * reflected.amplitude_m[0],
        h_crest_trough_m=float(crest_to_trough(a_m, k, depth_m)),
        phase_incident_deg=incident.phase_deg[0],
        phase_reflected_deg=reflected.phase_deg[0],
        wavenumber_rad_m=k,
        direction_incident_deg=incident.direction_deg[0],
        direction_reflected_deg=reflected.direction_deg[0] if turn_is_seen else None,
        **labels,
    )


def _interval(window: Window, solution: Solution, chance: float) -> tuple[float, float]:
    """Widened to hold any other pair of waves that the gauges cannot rule out."""
    fit, settings = solution.survey.fit, window.settings
    field, ends = fit.measured, solution.interval(solution.split.k_r, chance)
    if is_line(field.xy_m):
        return ends
    share = settings.gain_error**2 + (field.k[0] * settings.position_error_m) ** 2
    near = np.zeros(1) if fit.sea.known else np.radians(np.arange(-15, 15.1, 0.5))
    error_m2 = share * field.power_m2[0] + solution.survey.noise_m2
    k_r = np.append(rival_k_r(field, fit.incident_rad[0] + near, error_m2), ends)
    return float(k_r.min()), float(k_r.max())


def _change(window: Window, periods: Periods, verdict: Verdict) -> Change:
    """How the two waves differ from period to period, in the directions found."""
    fitted, used = verdict.solution.split, verdict.window
    rows = [window.gauges.index(gauge) for gauge in used.gauges]
    waves = [fitted.field.plane_wave(way) for way in (fitted.incident_rad, fitted.reflected_rad)]
    projector = np.linalg.pinv(np.hstack(waves))
    each = periods.fundamental[rows] * corrections(used, periods.frequency_hz, 1)
    noise_m = np.sqrt(period_noise_m2(periods)) * np.linalg.norm(projector[0])
    return change_of(projector @ each, float(noise_m))
