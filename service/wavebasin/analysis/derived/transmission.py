"""The transmission coefficient between an array in front of a model and one behind it."""

import math

import numpy as np

from wavebasin.analysis.signal.decimate import block_gain, corrections
from wavebasin.analysis.signal.periods import fit_periods, resolves
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.steady.judge import not_steady
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, Result


def with_k_t(behind: Result, front: Result | None, window: Window) -> Result:
    if not (front and front.valid and behind.valid and behind.waves == front.waves):
        return behind
    passed_m = behind.hm0_incident_m or behind.h_incident_m
    arrived_m = front.hm0_incident_m or front.h_incident_m
    if not (passed_m and arrived_m):
        return behind
    k_t = passed_m / arrived_m
    halves = [
        math.log(ends[1] / ends[0]) / 2 for r in (behind, front) if (ends := r.height_interval_m)
    ]
    half = math.hypot(*halves)
    interval = (k_t * math.exp(-half), k_t * math.exp(half))
    return behind.model_copy(update={"k_t": k_t, "k_t_interval": interval})


def lone_gauge(window: Window, front: Result | None) -> Result:
    """The height at a single gauge behind a model, over the window of the result in front."""
    if not (front and front.valid):
        return window.result(flags=[not_steady("The array in front has no valid result yet.")])
    window = window.between(front.t_start_s, front.t_end_s)
    count = window.samples.shape[1]
    if count < 8 or np.isnan(window.samples).any():
        return window.refusal("gap", "Samples are missing in the window.")
    fields: dict[str, object]
    if front.band_hz:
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
        return window.refusal("ill_conditioned", "These waves need two gauges behind the model.")
    message = "One gauge gives no K_r, and its height includes any waves that come back."
    flags = [Flag(code="ill_conditioned", message=message)]
    return window.result(valid=True, waves=front.waves, flags=flags, **fields)
