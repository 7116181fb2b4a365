"""From amplitudes in bins to the spectra, periods and series of a result."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wavebasin.analysis.array.response import energy, lowest_resolved_hz, power
from wavebasin.analysis.methods.irregular.split import Split, split
from wavebasin.analysis.methods.regular.pairs import closest_pairs, pair_result
from wavebasin.analysis.signal.band import LEAST_CYCLES, LEAST_DENSITY, SPECTRUM_POINTS
from wavebasin.analysis.signal.crossings import wave_by_wave
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.analysis.signal.transform import Transform
from wavebasin.analysis.steady.sea_trains import SeaTrains
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Goda, SeparatedSeries, WaveByWave
from wavebasin.model.spectrum import LongWaves, Spectrum
from wavebasin.waves.types import Bools, Floats

LEAST_BINS_PER_POINT = 3  # independent ones, as one scatters by its own size
LEAST_LONG_WAVES = 0.02  # of the whole height, for them to be separated
SERIES_POINTS = 256  # about 20 periods; each stored result carries them
POINTS_PER_PERIOD = 12  # a parabola through three then finds a crest closely


def hm0_m(squares: Floats) -> float:
    """From squared amplitudes."""
    return math.sqrt(8 * max(float(squares.sum()), 0))


def _listed(values: Floats, known: Bools) -> list[Any]:
    """To five digits, which halves the size of a stored result."""
    scale = 10.0 ** (4 - np.floor(np.log10(np.maximum(values, 1e-18))))
    rounded = np.rint(values * scale) / scale
    return list(np.where(known & np.isfinite(rounded), rounded, np.array(None)))


def smoothed(spectra: Transform, parts: Split, squares: Floats, peak_hz: float) -> Spectrum:
    """Plain means over equal bands. `squares` are the incident and the reflected ones."""
    count = squares.shape[1]
    least = spectra.padding * LEAST_BINS_PER_POINT if spectra.ramp_s else 1
    width = spectra.repeats * math.ceil(max(count / SPECTRUM_POINTS, least) / spectra.repeats)
    width = min(width, count)
    rows = np.array([*squares, spectra.power[parts.bins], parts.used])
    means = rows[:, : count - count % width].reshape(4, -1, width).mean(axis=2)
    known = means[3] >= 0.5
    incident, reflected = np.maximum(means[:2], 0) / (
        2 * spectra.step_hz * np.maximum(means[3], 0.5)
    )
    lively = known & (incident > LEAST_DENSITY * incident.max()) & (means[0] > 10 * spectra.noise)
    middle = parts.bins.start + (width - 1) / 2 + width * np.arange(len(known))
    return Spectrum.model_construct(  # `_listed` leaves nothing to validate
        frequency_hz=(middle * spectra.step_hz).round(9).tolist(),
        incident_m2_hz=_listed(incident, known),
        reflected_m2_hz=_listed(reflected, known),
        k_r=_listed(np.sqrt(reflected / np.where(lively, incident, 1)), lively),
        measured_m2_hz=_listed(means[2] / (2 * spectra.step_hz), np.ones_like(known)),
        long_waves=_long_waves(spectra, parts.bins.start, peak_hz),
    )


def local_ratio(squares: Floats, trains: SeaTrains, at_hz: Floats, spectra: Transform) -> Floats:
    """Reflected over incident `squares` of the trains, near each frequency of `spectra`."""
    half_hz = max(1 / spectra.duration_s, trains.spectra.step_hz)
    f, ends_hz = trains.response.frequency_hz, at_hz + np.array([[-half_hz], [half_hz]])
    sent, back = (np.diff(np.interp(ends_hz, f, row.cumsum()), axis=0)[0] for row in squares)
    # Where next to nothing has come back yet, the ratio of the whole band stands in.
    least = 1e-4 * sent.max() + 1e-300
    return np.asarray(
        (back.clip(0) + least * back.sum().clip(0) / (sent.sum() + 1e-300)) / (sent.clip(0) + least)
    )


def _long_waves(spectra: Transform, stop: int, peak_hz: float) -> LongWaves | None:
    low_hz = LEAST_CYCLES / spectra.duration_s
    bins = spectra.bins(low_hz, (stop - 1) * spectra.step_hz)
    if bins.stop - bins.start < 3:
        return None
    total = spectra.power[bins] - spectra.noise
    whole = LongWaves(band_hz=(low_hz, stop * spectra.step_hz), hm0_total_m=hm0_m(total))
    if hm0_m(total) < LEAST_LONG_WAVES * hm0_m(spectra.power) or total.mean() < 3 * spectra.noise:
        return whole
    # Separated heights that missed much of the band would pass for the whole of it.
    least = 0.8 * total.sum()
    if total @ (spectra.frequency_hz(bins) >= lowest_resolved_hz(spectra.window)) < least:
        return whole
    parts = split(spectra, bins, peak_hz, steep=False)
    if total @ parts.used < least:
        return whole
    incident, reflected = map(hm0_m, power(parts.waves))
    k_r = reflected / incident if incident else None
    return whole.model_copy(
        update={"hm0_incident_m": incident, "hm0_reflected_m": reflected, "k_r": k_r}
    )


def _elevations(
    spectra: Transform, parts: Split, count: int, shift_s: float = 0
) -> tuple[float, Floats]:
    """At the first gauge, at `count` steps, less the ends that the array could not follow.

    Returns the time of the first step as well.
    """
    response, step_s = parts.response, 1 / (count * spectra.step_hz)
    filter = parts.filter
    there = parts.bare * filter.response.unit[:, 0]
    if filter.turn is not None:
        there *= filter.turn[0].conj()
    if filter.bound:  # they are part of the incident waves' shape
        there[0] += replace(filter.bound, unit=filter.bound.unit[:1, :1]).at_gauges(parts.bare)[0]
    there = there[:, filter.band] * parts.used
    if shift_s:
        there *= np.exp(2j * np.pi * shift_s * response.frequency_hz)
    first, end = 0, count
    if spectra.ramp_s:
        weights = power(parts.waves[0]) + 1e-300
        slowness = response.slowness[0] @ weights / weights.sum()
        margin_s = min(spectra.ramp_s + np.ptp(response.x_m) * slowness, spectra.duration_s / 4)
        first, end = round(margin_s / step_s), round((spectra.duration_s - margin_s) / step_s)
    start_s = spectra.window.start_s + shift_s + first * step_s
    return start_s, spectra.series(there, parts.bins, count)[:, first:end]


def _series(spectra: Transform, start_s: float, step_s: float, rows: Floats) -> SeparatedSeries:
    incident_m, reflected_m = rows.round(7).tolist()
    return SeparatedSeries(
        x_m=spectra.window.gauges[0].x_m,
        start_s=start_s,
        step_s=step_s,
        incident_m=incident_m,
        reflected_m=reflected_m,
    )


def series_of(spectra: Transform, parts: Split, window: Window) -> SeparatedSeries:
    """At the times of the samples of `window`, which `spectra` may have decimated."""
    factor = spectra.window.block // window.block
    shift_s = (1 - factor) / (2 * window.rate_hz)
    start_s, rows = _elevations(spectra, parts, spectra.size * factor, shift_s)
    return _series(spectra, start_s, 1 / window.rate_hz, rows)


def in_time(
    spectra: Transform, parts: Split, peak_hz: float
) -> tuple[SeparatedSeries, WaveByWave | None]:
    """The last of the separated series at the first gauge, and the single incident waves."""
    count = fast_size(
        math.ceil(max(POINTS_PER_PERIOD * peak_hz / spectra.step_hz, 2 * parts.bins.stop + 2))
    )
    step_s = 1 / (count * spectra.step_hz)
    start_s, rows = _elevations(spectra, parts, count)
    skipped = max(rows.shape[1] - SERIES_POINTS, 0)
    shown = _series(spectra, start_s + skipped * step_s, step_s, rows[:, skipped:])
    return shown, wave_by_wave(rows[:1], 1 / step_s, "incident")


def goda_pairs(spectra: Transform, parts: Split, k_r: float, peak_hz: float) -> Goda:
    """Each pair over the bins that it resolves, and their mean, which is taken bin by bin."""
    response, window, found = parts.response, spectra.window, []
    k = float(np.interp(peak_hz, response.frequency_hz, response.k.mean(axis=0)))
    incident_m = hm0_m(power(parts.waves[0]))
    matching = k_r * incident_m / (hm0_m(power(parts.waves[1])) + 1e-30)  # as the round trip gave
    for pair in closest_pairs(window.x_m):
        two = response.of_gauges(pair)
        heights_m = None
        if power(parts.waves[0]) @ two.used > 0.5 * energy(parts.waves[0]):
            waves = two.solve(parts.measured[pair]) * two.used
            heights_m = hm0_m(power(waves[0])), hm0_m(power(waves[1])) * matching
        found.append(pair_result(window, pair, k, heights_m))
    return Goda(
        pairs=found,
        usable_pairs=sum(pair.usable for pair in found),
        k_r=k_r,
        h_incident_m=incident_m,
        h_reflected_m=k_r * incident_m,
    )
