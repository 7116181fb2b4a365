"""The result for a regular wave that crosses the array at an angle."""

from dataclasses import replace
from typing import Any

import numpy as np

from wavebasin.analysis.directional.series import plane_waves
from wavebasin.analysis.directional.transform import Transform, at_time_zero
from wavebasin.analysis.directional.verdict import judge
from wavebasin.analysis.periods import resolves, tune_periods
from wavebasin.analysis.window import Window
from wavebasin.model.basin import Method
from wavebasin.model.result import Flag, Result
from wavebasin.waves.stokes import crest_to_trough, steep_wavenumbers

MIN_STEADY_SHARE = 0.9  # of the fundamental's energy, in its mean over the periods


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
    if power_m2 / 2 < max(0.25 * periods.variance_m2.mean(), 1e-30):
        message = f"There is no regular wave with a period near {1 / guess_hz:.3g} s."
        return window.refusal("no_waves", message, **labels)
    if power_m2 < MIN_STEADY_SHARE * (power_m2 + scatter_m2):
        return window.refusal("transient", "The waves change within the window.", **labels)

    field, depth_m = (
        at_time_zero(window, np.array([frequency_hz]), mean, start_s),
        window.depths_m.mean(),
    )
    if window.settings.dispersion != "linear":
        field = replace(field, k=steep_wavenumbers(field.frequency_hz, depth_m, power_m2**0.5)[0])
    noise_m2 = scatter_m2 / max(each.shape[1] - 1, 1)
    verdict = judge(window, Transform(field, 0, start_s, noise_m2), method, long_crested=True)
    solution, flags = verdict.solution, verdict.flags
    fitted = solution.split
    labels |= {"residual": fitted.residual, "condition": fitted.waves.condition[0]}
    if not verdict.valid:
        return window.result(flags=flags, **labels)
    k_r, interval = fitted.k_r, solution.interval(fitted.k_r)
    if not solution.trusted[0] or interval[1] - interval[0] > 0.3:
        message = f"The gauges' spacing cannot separate a {1 / frequency_hz:.3g} s wave from this"
        message += " direction. `wavebasin plan --directional` proposes a layout."
        return window.result(
            flags=[*flags, Flag(code="ill_conditioned", message=message)], **labels
        )

    incident, reflected = plane_waves(fitted, solution.trusted, 1)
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
        direction_reflected_deg=reflected.direction_deg[0]
        if solution.survey.sees_reflection
        else None,
        **labels,
    )
