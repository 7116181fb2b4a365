"""This module finds the highest crest and height of an event, at the gauges and at its focus."""

import numpy as np

from wavebasin.analysis.methods.transient.motion import Motion
from wavebasin.analysis.methods.transient.split import Medium
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.model.transient import Focus
from wavebasin.waves.types import Complexes, Floats

FINE = 8  # times the samples of a motion: a crest is then met within 0.1%
FOCUSED = 0.8  # of the sum of the amplitudes: under it, the waves never really come together
SEARCHED = 40  # wavelengths to each side of the array: longer than any flume that focuses


def crest_and_height(series: Floats, is_solitary: bool) -> tuple[float, float]:
    """Return the highest crest, and the greatest height from a crest to a trough beside it."""
    crest_m = float(series.max())
    if is_solitary:
        return crest_m, float(np.abs(series).max())
    starts = np.flatnonzero(np.diff(series > 0, prepend=series[0] <= 0))
    halves = np.maximum.reduceat(np.abs(series), starts)
    return crest_m, float((halves[1:] + halves[:-1]).max(initial=halves.max()))


def focus_of(motion: Motion, medium: Medium, incident: Floats) -> Focus | None:
    """Find where and when the group focuses, over a level bed at the array's depth."""
    held = np.flatnonzero(incident)
    size = fast_size(4 * max(int(held[-1] - held[0]), 8))
    spectrum = 2 * np.fft.rfft(incident[held[0] : held[-1] + 1], size, norm="forward")
    f = np.arange(len(spectrum)) / (size * motion.step_s)
    spectrum *= np.interp(f, motion.frequency_hz, motion.in_band)
    k, weights = np.interp(f, motion.frequency_hz, medium.k[0]), np.abs(spectrum) + 1e-30
    # Moving with the group keeps it within these samples, and leaves only what disperses it.
    slope, offset = np.polyfit(f, k, 1, w=weights)
    bend = k - slope * f - offset
    step_m = 0.25 / (np.sqrt(np.average(bend**2, weights=weights**2)) + 1e-9)
    reach_m = SEARCHED * 2 * np.pi / np.average(k, weights=weights**2)

    def envelopes(ways_m: Floats, fine: int) -> Complexes:
        turned = spectrum * np.exp(-1j * np.outer(ways_m, bend))
        return np.asarray(np.fft.ifft(turned, fine * size, norm="forward"), complex)

    ways_m = np.linspace(-reach_m, reach_m, int(np.clip(2 * reach_m / step_m, 21, 401)))
    for fine in (1, 4, 2 * FINE, 2 * FINE):
        at = int(np.abs(envelopes(ways_m, fine)).max(axis=1).argmax())
        way_m, step_m = float(ways_m[at]), ways_m[1] - ways_m[0]
        ways_m = way_m + np.linspace(-step_m, step_m, 13)
    there = envelopes(np.array([way_m]), 4 * FINE)[0]
    top = int(np.abs(there).argmax())
    if abs(way_m) > 0.95 * reach_m or abs(there[top]) < FOCUSED * weights.sum():
        return None
    span_s = size * motion.step_s
    after_s = ((top / len(there) + 3 / 8) % 1 - 3 / 8) * span_s + slope * way_m / (2 * np.pi)
    crest_m, height_m = crest_and_height((there * np.exp(-1j * offset * way_m)).real, False)
    return Focus(
        x_m=medium.x_m + way_m,
        t_s=float(motion.time_s[held[0]] + after_s),
        crest_m=crest_m,
        height_m=height_m,
    )
