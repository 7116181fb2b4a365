"""This module gives K_t, from an array in front of a model and one behind it."""

import math

import numpy as np

from wavebasin.analysis.derived.heights import around, gauge_doubt
from wavebasin.analysis.signal.decimate import block_gain, corrections
from wavebasin.analysis.signal.periods import fit_periods, resolves
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.steady.judge import heights_stand, not_steady
from wavebasin.analysis.window import MISSING_SAMPLES, Window
from wavebasin.model.basin import Basin
from wavebasin.model.result import Flag, Result
from wavebasin.waves.dispersion import group_velocity

FILTERED = 0.1  # of a sea's variance by chance: it stays, as a model passes long waves more


def with_k_t(behind: Result, front: Result | None, basin: Basin) -> Result:
    """Add K_t to the result behind a model.

    K_t needs only the two incident heights, so it does not wait for any reflection.
    """
    if not (
        front and behind.waves == front.waves and heights_stand(front) and heights_stand(behind)
    ):
        return behind
    passed_m = behind.hm0_incident_m or behind.h_incident_m
    arrived_m = front.hm0_incident_m or front.h_incident_m
    if behind.transient and front.transient:  # a group's height changes on its way
        passed_m, arrived_m = behind.transient.energy_m2_s**0.5, front.transient.energy_m2_s**0.5
    if not (passed_m and arrived_m):
        return behind
    k_t = passed_m / arrived_m
    interval = around(k_t, _doubt(behind, front, basin))
    return behind.model_copy(update={"k_t": k_t, "k_t_interval": interval})


def _doubt(behind: Result, front: Result, basin: Basin) -> float:
    """Return K_t's 95% error as a share.

    A sea's chance cancels as far as the two windows hold the same groups.
    """
    x_m = {gauge.name: gauge.x_m for gauge in basin.gauges}
    places_m = [[x_m[g.name] for g in result.gauges if g.used] for result in (behind, front)]
    gauges = [
        gauge_doubt(result, len(used), basin.analysis.gain_error)
        for result, used in zip((behind, front), places_m, strict=True)
    ]
    if not (front.tp_s and front.height_interval_m):
        return math.hypot(*gauges)
    low, high = front.height_interval_m
    chance = max(math.log(high / low) ** 2 / 4 - gauges[1] ** 2, 0)
    speed_m_s = group_velocity(1 / front.tp_s, basin.basin.depth_m)
    delay_s = float(abs(np.mean(places_m[0]) - np.mean(places_m[1])) / speed_m_s)
    passed_s, arrived_s = (result.t_end_s - result.t_start_s for result in (behind, front))
    same_s = min(behind.t_end_s, front.t_end_s + delay_s) - max(
        behind.t_start_s, front.t_start_s + delay_s
    )
    unlike = 1 + (arrived_s - 2 * max(same_s, 0)) / passed_s
    return math.hypot(*gauges, math.sqrt(chance * (unlike + FILTERED)))


def lone_gauge(window: Window, front: Result | None) -> Result:
    """Return the height at a single gauge behind a model, over the window of `front`."""
    if not (front and front.valid):
        return window.result(flags=[not_steady("The array in front has no valid result yet.")])
    window = window.between(front.t_start_s, front.t_end_s)
    count = window.samples.shape[1]
    if count < 8 or np.isnan(window.samples).any():
        return window.refusal("gap", MISSING_SAMPLES)
    fields: dict[str, object]
    if front.band_hz and not front.transient:
        f = np.arange(count // 2 + 1.0) * (window.rate_hz / count)
        spectrum = np.fft.rfft(detrend(window.samples[0]))
        spectrum /= block_gain(f, window.rate_hz * window.block, window.block)
        inside = spectrum[(f >= front.band_hz[0]) & (f <= front.band_hz[1])]
        hm0_m = 4 * math.sqrt(2 * np.vdot(inside, inside).real) / count
        fields = {"hm0_incident_m": hm0_m, "band_hz": front.band_hz}
    elif front.waves == "regular" and resolves(
        count, window.rate_hz, hz := front.frequency_hz or 0
    ):
        each = fit_periods(window.samples, window.rate_hz, hz).fundamental
        a_m = float(abs(each.mean() * corrections(window, hz, 1)[0, 0]))
        fields = {"a_incident_m": a_m, "h_incident_m": 2 * a_m, "frequency_hz": hz}
    else:
        return window.refusal(
            "ill_conditioned", "These waves need two gauges behind the model. Add a second."
        )
    message = "One gauge gives no K_r, and its height includes any waves that come back."
    flags = [Flag(code="ill_conditioned", message=message)]
    return window.result(valid=True, waves=front.waves, flags=flags, **fields)
