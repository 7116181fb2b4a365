"""From amplitudes in bins to the spectra, periods and series of a result."""

import math
from typing import Any

import numpy as np

from wavebasin.analysis.crossings import wave_by_wave
from wavebasin.analysis.irregular.band import LEAST_CYCLES, peak_hz
from wavebasin.analysis.irregular.split import Split, split
from wavebasin.analysis.irregular.transform import Transform, fast_size
from wavebasin.analysis.response import power
from wavebasin.model.measures import Measures, SeparatedSeries
from wavebasin.model.spectrum import LongWaves, Spectrum
from wavebasin.waves.types import Bools, Complexes, Floats

SPECTRUM_POINTS = 128
LEAST_BINS_PER_POINT = 3
LEAST_DENSITY = 1e-3  # of the peak's, for a K_r(f)
SERIES_POINTS = 256
POINTS_PER_PERIOD = 12


def hm0_m(squares: Floats) -> float:
    """From squared amplitudes."""
    return math.sqrt(8 * max(float(squares.sum()), 0))


def periods(frequency_hz: Floats, squares: Floats, least_width: int = 1) -> dict[str, Any]:
    """A result's period fields from the incident spectrum, on even steps of frequency."""
    squares = np.maximum(squares, 0) + 1e-300
    below, m0, m1, m2 = (squares @ frequency_hz**n for n in (-1.0, 0, 1, 2))
    return {
        "tp_s": 1 / peak_hz(frequency_hz, squares, least_width),
        "tm01_s": m0 / m1,
        "tm02_s": math.sqrt(m0 / m2),
        "tm10_s": below / m0,
    }


def _listed(values: Floats, known: Bools) -> list[Any]:
    """To five digits, which halves the size of a stored result."""
    rows = zip(values.tolist(), known.tolist(), strict=True)
    return [float(f"{value:.5g}") if ok else None for value, ok in rows]


def smoothed(spectra: Transform, parts: Split, squares: Floats) -> Spectrum:
    """Plain means over equal bands. `squares` are the incident and the reflected ones."""
    count = squares.shape[1]
    least = spectra.padding * LEAST_BINS_PER_POINT if spectra.ramp_s else 1
    width = spectra.repeats * math.ceil(max(count / SPECTRUM_POINTS, least) / spectra.repeats)
    width = min(width, count)
    rows = np.array([*squares, power(parts.measured).mean(axis=0), parts.used])
    means = rows[:, : count - count % width].reshape(4, -1, width).mean(axis=2)
    known = means[3] >= 0.5
    incident, reflected = np.maximum(means[:2], 0) / (
        2 * spectra.step_hz * np.maximum(means[3], 0.5)
    )
    noise = parts.noise[0, : count - count % width].reshape(-1, width).mean(axis=1)
    lively = known & (incident > LEAST_DENSITY * incident.max()) & (means[0] > 10 * noise)
    middle = parts.bins.start + (width - 1) / 2 + width * np.arange(len(known))
    return Spectrum(
        frequency_hz=(middle * spectra.step_hz).round(9).tolist(),
        incident_m2_hz=_listed(incident, known),
        reflected_m2_hz=_listed(reflected, known),
        k_r=_listed(np.sqrt(reflected / np.where(lively, incident, 1)), lively),
        measured_m2_hz=_listed(means[2] / (2 * spectra.step_hz), np.ones_like(known)),
        long_waves=_long_waves(spectra, parts.bins.start),
    )


def _long_waves(spectra: Transform, stop: int) -> LongWaves | None:
    low_hz = LEAST_CYCLES / spectra.duration_s
    bins = spectra.bins(low_hz, (stop - 1) * spectra.step_hz)
    if bins.stop - bins.start < 3:
        return None
    total = spectra.power[bins] - spectra.noise
    whole = LongWaves(band_hz=(low_hz, stop * spectra.step_hz), hm0_total_m=hm0_m(total))
    parts = split(spectra, bins, steep=False)
    # Separated heights that missed much of the band would pass for the whole of it.
    if total.sum() < 3 * spectra.noise * len(total) or total @ parts.used < 0.8 * total.sum():
        return whole
    incident, reflected = map(hm0_m, power(parts.waves) - parts.noise)
    k_r = reflected / incident if incident else None
    return whole.model_copy(
        update={"hm0_incident_m": incident, "hm0_reflected_m": reflected, "k_r": k_r}
    )


def at_first_gauge(parts: Split) -> Complexes:
    return np.asarray(parts.waves * parts.response.unit[:, 0])


def in_time(spectra: Transform, parts: Split, tp_s: float) -> Measures:
    """The separated series at the first gauge, and the single waves of the incident one."""
    least = max(POINTS_PER_PERIOD / (tp_s * spectra.step_hz), 2 * parts.bins.stop + 2)
    count = fast_size(math.ceil(least))
    taper = spectra.taper(count)
    kept = np.flatnonzero(taper >= 0.5)
    part = slice(kept[0], kept[-1] + 1)
    series = spectra.series(at_first_gauge(parts), parts.bins, count)[:, part] / taper[part]
    step_s = 1 / (count * spectra.step_hz)
    shown = series[:, -SERIES_POINTS:].round(6)
    return Measures(
        wave_by_wave=wave_by_wave(series[:1], 1 / step_s, "incident"),
        series=SeparatedSeries(
            x_m=spectra.window.gauges[0].x_m,
            start_s=spectra.window.start_s + (part.stop - shown.shape[1]) * step_s,
            step_s=step_s,
            incident_m=shown[0].tolist(),
            reflected_m=shown[1].tolist(),
        ),
    )
