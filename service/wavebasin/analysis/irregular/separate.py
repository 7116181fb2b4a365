"""One window of an irregular sea to one result."""

import math
from typing import Any

import numpy as np

from wavebasin.analysis.band_interval import Z_95, gauge_scatter, interval
from wavebasin.analysis.irregular.band import analysis_band, wave_power
from wavebasin.analysis.irregular.echo import Compared, compare
from wavebasin.analysis.irregular.report import hm0_m, in_time, periods, smoothed
from wavebasin.analysis.irregular.split import Split, split
from wavebasin.analysis.irregular.transform import Transform, transform
from wavebasin.analysis.response import energy, power
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, FlagCode, Result

LEAST_SAMPLES = 32
LEAST_PERIODS = 8
ENOUGH_PERIODS = 25
NOTED_LOSS = 0.05  # of the band's energy, in the bins left out
MOST_LOSS = 0.5
MOST_INTERVAL_BINS = 512


def separate_irregular(window: Window) -> Result:
    """Incident and reflected spectra, heights and periods, and K_r over a stated band."""
    pairs = window.settings.method == "goda"
    fields: dict[str, Any] = {"waves": "irregular", "method": "goda" if pairs else "least-squares"}
    flags: list[Flag] = []

    def refusal(code: FlagCode, message: str) -> Result:
        return window.result(flags=[*flags, Flag(code=code, message=message)], **fields)

    if len(window.gauges) < 2:
        return refusal("ill_conditioned", "One gauge cannot tell incident from reflected waves.")
    if window.samples.shape[1] < LEAST_SAMPLES:
        return refusal("short_record", "There are too few samples for a spectrum.")
    spectra = transform(window)
    low_hz, high_hz = fields["band_hz"] = analysis_band(spectra)
    band = f"{low_hz:.3g} to {high_hz:.3g} Hz"
    bins = spectra.bins(low_hz, high_hz)
    in_band = spectra.power[bins] - spectra.noise
    if len(in_band) < 3:
        return refusal("short_record", f"The window resolves next to nothing from {band}.")
    if hm0_m(in_band) < 4 * window.settings.still_water_m or in_band.mean() < 2 * spectra.noise:
        return refusal("no_waves", f"There are no waves from {band}.")

    parts = split(spectra, bins, pairs=pairs)
    fields |= _coverage(spectra, parts)
    lost = 1 - in_band @ parts.used / in_band.sum()
    if lost > NOTED_LOSS:
        message = f"The gauge spacing cannot resolve {min(lost, 1):.0%} of the energy from {band}"
        if lost > MOST_LOSS:
            return refusal("ill_conditioned", f"{message}. Move or add a gauge.")
        flags.append(Flag(code="ill_conditioned", message=f"{message}, so Hm0 reads low."))

    squares = power(parts.waves[0]) - parts.noise[0]
    fields |= periods(parts.response.frequency_hz, squares, 3 * spectra.repeats)
    compared = compare(spectra, parts, 1 / fields["tp_s"])
    incident_m, reflected_m = map(hm0_m, compared.squares)
    k_r = reflected_m / max(incident_m, 1e-12)
    return spectra.window.result(
        valid=True,
        flags=flags,
        k_r=k_r,
        k_r_interval=_interval(spectra, parts, compared, k_r),
        hm0_incident_m=incident_m,
        hm0_reflected_m=reflected_m,
        spectrum=smoothed(spectra, parts, compared.squares),
        measures=in_time(spectra, parts, fields["tp_s"]),
        **fields,
    )


def _coverage(spectra: Transform, parts: Split) -> dict[str, Any]:
    weights = spectra.power[parts.bins]
    used = round(parts.used.sum() / spectra.padding)
    held = (weights - spectra.noise) @ parts.used
    order = np.argsort(parts.response.condition)
    middle = np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)
    measured = energy(parts.measured[:, parts.used])
    return {
        "bins_used": used,
        "bins_left_out": math.ceil((~parts.used).sum() / spectra.padding),
        "band_energy_share": float(np.clip(held / max(wave_power(spectra)[1].sum(), held), 0, 1)),
        "condition": parts.response.condition[order[middle]],
        "residual": math.sqrt(energy(parts.misfit) / measured) if measured else None,
    }


def _interval(
    spectra: Transform, parts: Split, compared: Compared, k_r: float
) -> tuple[float, float]:
    spare = len(parts.measured) - 2
    misfit = energy(parts.misfit) - spare * spectra.noise * parts.used.sum()
    bias, variance = gauge_scatter(
        parts.response, parts.waves, misfit, spectra.window.settings, parts.stretch_doubt
    )
    incident = energy(parts.waves[0])
    noise = parts.noise[1] + k_r**4 * parts.noise[0]
    from_noise = spectra.padding * (noise @ (2 * power(parts.waves[1]) + noise)) / incident**2
    squared = Z_95**2 * (variance + from_noise)
    if spectra.ramp_s:
        # How much K_r would differ on another stretch of the same sea.
        out, back = compared.blocks
        scatter = (back - out * back.sum() / out.sum()) / out.sum()
        free = max(out.sum() ** 2 / (out @ out) - 1, 1)
        student = Z_95 + 2.4 / free + 3.5 / free**2 + 5 / free**4
        squared += student**2 * (scatter @ scatter) * (1 + 1 / free)
    return interval(k_r, bias, math.sqrt(squared))
