"""This module turns the amplitudes in each bin into the spectra and pairs of a result."""

import math
from functools import partial
from typing import Any

import numpy as np

from wavebasin.analysis.array.response import energy, lowest_resolved_hz, power, response_of
from wavebasin.analysis.methods.irregular.split import Split, split
from wavebasin.analysis.methods.irregular.whole import WholeTrains
from wavebasin.analysis.methods.regular.pairs import closest_pairs, pair_result
from wavebasin.analysis.signal.band import LEAST_CYCLES, LEAST_DENSITY, SPECTRUM_POINTS
from wavebasin.analysis.signal.transform import Transform
from wavebasin.analysis.steady.sea_trains import SeaTrains
from wavebasin.model.measures import Goda
from wavebasin.model.spectrum import LongWaves, Spectrum
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.types import Bools, Floats

LEAST_BINS_PER_POINT = 3  # independent ones, as one scatters by its own size
LEAST_LONG_WAVES = 0.02  # of the whole height, for them to be separated
MOST_LONG_LOSS = 0.2  # of their energy, in bins that the array cannot resolve


def hm0_m(squares: Floats) -> float:
    """Return Hm0 from squared amplitudes."""
    return math.sqrt(8 * max(float(squares.sum()), 0))


def _listed(values: Floats, known: Bools) -> list[Any]:
    """Return the values as a list with five digits, which halves the size of a stored result."""
    scale = 10.0 ** (4 - np.floor(np.log10(np.maximum(values, 1e-18))))
    rounded = np.rint(values * scale) / scale
    return list(np.where(known & np.isfinite(rounded), rounded, np.array(None)))


def smoothed(trains: WholeTrains, squares: Floats) -> Spectrum:
    """Average the incident and the reflected `squares` over equal bands."""
    spectra, parts, count = trains.spectra, trains.parts, squares.shape[1]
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
        long_waves=_long_waves(trains),
    )


def local_ratio(squares: Floats, trains: SeaTrains, at_hz: Floats, spectra: Transform) -> Floats:
    """Return the reflected over the incident `squares`, near each frequency of `spectra`."""
    half_hz = max(1 / spectra.duration_s, trains.spectra.step_hz)
    f, ends_hz = trains.response.frequency_hz, at_hz + np.array([[-half_hz], [half_hz]])
    sent, back = (np.diff(np.interp(ends_hz, f, row.cumsum()), axis=0)[0] for row in squares)
    # Where next to nothing has come back yet, the ratio of the whole band stands in.
    least = 1e-4 * sent.max() + 1e-300
    return np.asarray(
        (back.clip(0) + least * back.sum().clip(0) / (sent.sum() + 1e-300)) / (sent.clip(0) + least)
    )


def _long_waves(trains: WholeTrains) -> LongWaves | None:
    spectra, stop = trains.spectra, trains.parts.bins.start
    window, low_hz = spectra.window, LEAST_CYCLES / spectra.duration_s
    bins = spectra.bins(low_hz, (stop - 1) * spectra.step_hz)
    if bins.stop - bins.start < 3:
        return None
    total, f = spectra.power[bins] - spectra.noise, spectra.frequency_hz(bins)
    whole = partial(LongWaves, band_hz=(low_hz, stop * spectra.step_hz), hm0_total_m=hm0_m(total))
    if hm0_m(total) < LEAST_LONG_WAVES * hm0_m(spectra.power) or total.mean() < 3 * spectra.noise:
        return whole(note="The long waves are too low to be separated.")
    # Separated heights that missed much of the band would pass for the whole of it.
    needed_hz = f[np.argmax(np.cumsum(total) > MOST_LONG_LOSS * total.sum())]
    k = wavenumber([lowest_resolved_hz(window), needed_hz], window.depths_m.min())
    if k[0] > k[1]:
        length_m = 1.25 * np.ptp(window.x_m) * k[0] / k[1]  # with a margin for the next sea
        needs = f" It would have to be about {length_m:.1f} m long."
        return whole(note=f"The array is too short to separate the long waves.{needs}")
    response = response_of(window, f)
    if total @ response.used < (1 - MOST_LONG_LOSS) * total.sum():
        return whole(note="The spacing of the gauges cannot separate the long waves.")
    if trains.parts.nonlinear:
        waves = trains.at(float(np.sort(window.x_m)[len(window.gauges) // 2]))[:, : len(f)]
    else:
        waves = split(spectra, bins, trains.peak_hz, steep=False).waves
    incident, reflected = map(hm0_m, power(waves))
    k_r = reflected / incident if incident else None
    return whole(hm0_incident_m=incident, hm0_reflected_m=reflected, k_r=k_r)


def goda_pairs(spectra: Transform, parts: Split, k_r: float, peak_hz: float) -> Goda:
    """Return each pair's result over the bins that it resolves, and their mean by bin."""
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
