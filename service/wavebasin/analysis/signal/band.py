"""This module finds the peak and the mean periods of a spectrum, and the band to analyse."""

import math

import numpy as np

from wavebasin.analysis.signal.decimate import block_means
from wavebasin.analysis.signal.transform import Transform
from wavebasin.model.components import SEA_BAND
from wavebasin.waves.types import Floats

LEAST_CYCLES = 3  # anything slower is drift
SECOND_SEA = 0.15  # the share of the energy outside the band that makes it take in a second peak
HUMP = 1.25  # within this factor of its peak lie three quarters of a JONSWAP sea's energy
MOST_HUMPS = 1024  # to try in a long record: they are then about 1% apart
PEAK_WIDTH = 0.05  # of the smoothing, relative to the frequency
GROUPS_PER_WIDTH = 8  # of bins, in a long record: more do not move the peak
SPECTRUM_POINTS = 128  # as many as a plot shows; each stored result carries them
LEAST_DENSITY = 1e-3  # of the peak's: below it, leakage and noise outweigh the waves in a K_r(f)


def main_waves(frequency_hz: Floats, power: Floats, resolved_hz: float) -> slice:
    """Return the bins around the waves with the most energy, even if a seiche's line is higher.

    Motion far below `resolved_hz`, which no array of this size separates, counts only if there is
    little else.
    """
    held = np.append(0, power.cumsum())
    step_hz = (
        frequency_hz[1] - frequency_hz[0] if len(power) > 1 else 1.0
    )  # the bins are evenly spaced
    tried_hz = frequency_hz
    if len(power) > MOST_HUMPS:
        tried_hz = np.geomspace(max(frequency_hz[0], step_hz), frequency_hz[-1], MOST_HUMPS)
    ends = (tried_hz * np.array([[1 / HUMP], [HUMP]]) - frequency_hz[0]) / step_hz
    low, high = np.ceil(ends).clip(0, len(power)).astype(int)
    energies = held[high] - held[low]
    if energies @ (tried_hz > resolved_hz) > 0:
        above = np.where(tried_hz > resolved_hz, energies, 0)
        slow = tried_hz[energies.argmax()] < resolved_hz / 2
        energies = above if slow and above.max() > SECOND_SEA * held[-1] else energies
    top_hz = tried_hz[energies.argmax()]
    return slice(*np.searchsorted(frequency_hz, [top_hz / HUMP**2, top_hz * HUMP**2]).tolist())


def peak_hz(frequency_hz: Floats, power: Floats, least_width: int = 1) -> float:
    """Return the peak of a raw spectrum, whose single bins scatter by their own size."""
    step_hz = frequency_hz[1] - frequency_hz[0] if len(power) > 1 else 1.0
    # Where the smoothing spans many bins, their means in groups serve as well.
    group = int(PEAK_WIDTH * frequency_hz[power.argmax()] / step_hz / GROUPS_PER_WIDTH)
    if 1 < group < len(power) / GROUPS_PER_WIDTH:
        frequency_hz, power = block_means(frequency_hz, group), block_means(power, group)
        step_hz, least_width = step_hz * group, -(-least_width // group)
    half = np.maximum(PEAK_WIDTH * frequency_hz / (2 * step_hz), least_width / 2).astype(int)
    index = np.arange(len(power))
    low, high = np.maximum(index - half, 0), np.minimum(index + half + 1, len(power))
    total, width = np.zeros(len(power) + 1), 2.0 * half + 1
    for _ in range(2):
        power.cumsum(out=total[1:])
        power = (total.take(high) - total.take(low)) / width
    top = int(power.argmax())
    near = np.abs(frequency_hz - frequency_hz[top]) <= 0.2 * frequency_hz[top]
    weights = np.maximum(power[near] - 0.7 * power[top], 0) + 1e-300
    return float(frequency_hz[near] @ weights / weights.sum())


def mean_periods(frequency_hz: Floats, energy: Floats) -> dict[str, float]:
    """Return a result's periods from the moments of the incident spectrum."""
    below, m0, m1, m2 = (float(energy @ frequency_hz**n) for n in (-1.0, 0, 1, 2))
    return {"tm01_s": m0 / m1, "tm02_s": math.sqrt(m0 / m2), "tm10_s": below / m0}


def wave_bins(spectra: Transform) -> slice:
    """Return all bins but the lowest, which hold drift."""
    return spectra.bins(LEAST_CYCLES / spectra.duration_s, spectra.window.rate_hz)


def analysis_band(spectra: Transform, resolved_hz: float) -> tuple[float, float, float]:
    """Return the band's two ends and the peak in it, in Hz.

    Unless band_hz is set, the band is half to three times the peak frequency, widened for a second
    sea.
    """
    window = spectra.window
    bins = wave_bins(spectra)
    f, power = spectra.frequency_hz(bins), spectra.power[bins] - spectra.noise
    lively = power > 10 * spectra.noise
    power *= lively
    if window.settings.band_hz:
        low_hz, high_hz = window.settings.band_hz
        inside = (f >= low_hz) & (f <= high_hz)
        peak = peak_hz(f[inside], power[inside]) if inside.any() else low_hz
        return low_hz, max(low_hz, min(high_hz, window.rate_hz / 2)), peak
    held = np.cumsum(power[: len(power) - lively[::-1].argmax()])  # most bins hold only noise
    count = max(int(np.searchsorted(held, 0.999 * held[-1])) + 1, 2)
    f, power = f[:count], power[:count]
    main = main_waves(f, power, resolved_hz)
    peak = peak_hz(f[main], power[main])
    # A declared peak keeps the band the same from window to window, unless the sea differs.
    if window.peak_hz and 0.7 < peak / window.peak_hz < 1.4:
        peak = window.peak_hz
    low_hz, high_hz = SEA_BAND[0] * peak, SEA_BAND[1] * peak
    below, above = (f < low_hz) & (f > resolved_hz / 2), f > high_hz
    if power[below].sum() > SECOND_SEA * held[-1]:
        low_hz = SEA_BAND[0] * peak_hz(f[below], power[below])
    if power[above].sum() > SECOND_SEA * held[-1]:
        high_hz = SEA_BAND[1] * peak_hz(f[above], power[above])
    return float(f"{low_hz:.3g}"), float(f"{min(high_hz, 0.49 * window.rate_hz):.3g}"), peak
