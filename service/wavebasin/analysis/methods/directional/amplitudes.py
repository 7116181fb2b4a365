"""This module turns a window's samples into complex amplitudes at the gauges."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.methods.directional.field import Field, Index
from wavebasin.analysis.signal import transform as flume
from wavebasin.analysis.signal.band import LEAST_CYCLES
from wavebasin.analysis.signal.decimate import block_gain, block_means
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import group_velocity
from wavebasin.waves.types import Complexes, Floats

MIN_REPEAT_S = 8.0  # a narrow sea resembles itself over shorter lags
REPEAT_MISMATCH = 0.05  # of the energy, between a stretch and the same one a repeat later


@dataclass(frozen=True)
class GaugeSpectra:
    """This holds the gauges' amplitudes at evenly spaced frequencies."""

    field: Field
    step_hz: float
    start_s: float
    """Where the samples used begin. They end with the window."""
    noise_m2: float
    """The squared amplitude that white noise gives each frequency."""
    repeating: float = 1
    """The share of the wave energy that repeats."""
    fade_s: float = 0
    """The length of each tapered end."""
    to_elevation: float = 1
    """Amplitudes hold the energy of the untapered waves. Times this, they sum to elevations."""
    slope_m_s: Complexes | None = None
    """The amplitudes under the taper's rate of change."""
    spectra: flume.Transform | None = None
    """What these came from, if it was tapered."""

    def at(self, bins: Index) -> "GaugeSpectra":
        slope = None if self.slope_m_s is None else self.slope_m_s[:, bins]
        return replace(self, field=self.field.at(bins), slope_m_s=slope)

    def following(self, direction_rad: float, depth_m: float) -> "GaugeSpectra":
        """Return the amplitudes with each gauge's taper delayed like the incident groups.

        Otherwise the waves that enter and leave the array at the window's ends read as reflection.
        """
        field = self.field
        if self.slope_m_s is None:
            return self
        along_m = field.xy_m.T @ [math.cos(direction_rad), math.sin(direction_rad)]
        delay_s = along_m[:, None] / group_velocity(field.frequency_hz, depth_m)
        delay_s = np.clip(delay_s, -self.fade_s / 3, self.fade_s / 3)
        shifted = replace(field, amplitude_m=field.amplitude_m - delay_s * self.slope_m_s)
        return replace(self, field=shifted, slope_m_s=None)


def whole_repeats(window: Window, repeat_s: float) -> int:
    """Count how many repeat periods the window holds, forgiving one missing sample."""
    return int((window.samples.shape[1] + 1.01) / (repeat_s * window.rate_hz))


def periodic(window: Window, repeat_s: float) -> GaugeSpectra:
    """Transform the last whole repeat periods, with no taper."""
    repeats = whole_repeats(window, repeat_s)
    exact = repeats * repeat_s * window.rate_hz
    count = min(round(exact), window.samples.shape[1])
    samples = window.samples[:, -count:]
    size = min((count + 1) // 2, int(flume.HIGHEST_HZ * count / window.rate_hz))
    rows = (row - row.mean() for row in samples)
    if abs(exact - count) < 0.01:
        spectrum = np.array([np.fft.rfft(row)[:size].copy() for row in rows])
    else:  # the period is no whole number of samples
        from scipy.signal import CZT

        at_harmonics = CZT(count, size, np.exp(-2j * np.pi / exact))
        spectrum = np.array([at_harmonics(row) for row in rows])
    start_s = window.end_s - count / window.rate_hz
    number = np.arange(LEAST_CYCLES, size)
    amplitude_m = spectrum[:, LEAST_CYCLES:] * (2 / count)
    every = at_time_zero(window, number / (repeats * repeat_s), amplitude_m, start_s)
    noise_m2, repeating = _noise_m2(amplitude_m), number % repeats == 0
    power_m2 = every.power_m2 * (every.power_m2 > 10 * noise_m2)
    share = float(power_m2[repeating].sum() / (power_m2.sum() + 1e-300))
    return GaugeSpectra(every.at(repeating), 1 / repeat_s, start_s, noise_m2, share)


def tapered(spectra: flume.Transform) -> GaugeSpectra:
    """Take the amplitudes from a tapered transform, at its independent frequencies only."""
    window, stride = spectra.window, int(spectra.padding + 1e-6)
    bins = spectra.bins(LEAST_CYCLES / spectra.duration_s, flume.HIGHEST_HZ)
    frequency_hz = spectra.frequency_hz(bins)[::stride]
    turn = math.sqrt(stride) * np.exp(-2j * np.pi * frequency_hz * window.start_s)
    amplitude_m, *slopes = (part[:, ::stride] * turn for part in spectra.amplitudes(bins)[:2])
    return GaugeSpectra(
        Field.of(window, frequency_hz, amplitude_m),
        spectra.step_hz * stride,
        window.start_s,
        _noise_m2(amplitude_m),
        fade_s=spectra.ramp_s,
        to_elevation=2 * math.sqrt(stride) / (spectra.size * spectra.scale),
        slope_m_s=slopes[0] if slopes else None,
        spectra=spectra if spectra.ramp_s else None,
    )


def at_time_zero(
    window: Window, frequency_hz: Floats, amplitude_m: Complexes, start_s: float
) -> Field:
    """Refer amplitudes to time zero. Their phases are given as sampled, at `start_s`."""
    turn = np.exp(-2j * np.pi * np.outer(start_s + window.delays_s, frequency_hz))
    droop = block_gain(frequency_hz, window.rate_hz * window.block, window.block)
    return Field.of(window, frequency_hz, amplitude_m * turn / droop)


def _noise_m2(amplitude_m: Complexes) -> float:
    power_m2 = (np.abs(amplitude_m) ** 2).mean(axis=0)
    # At a low sample rate even the highest frequencies hold waves.
    return float(min(np.median(power_m2[-len(power_m2) // 4 :]), 0.01 * power_m2.max()))


def find_repeat_s(window: Window) -> float | None:
    """Return the shortest period after which the samples come again, if the window shows one."""
    factor = max(1, int(window.rate_hz // 128))
    samples, rate_hz = detrend(block_means(window.samples[:8], factor)), window.rate_hz / factor
    count, least = samples.shape[1], round(MIN_REPEAT_S * rate_hz)
    lags = np.arange(least, count - least)
    if not len(lags):
        return None
    size = 1 << (2 * count - 1).bit_length()
    products = np.fft.irfft(sum(np.abs(np.fft.rfft(row, size)) ** 2 for row in samples), size)
    energy = np.append(0, (samples**2).sum(axis=0).cumsum())
    both = energy[count - lags] + energy[-1] - energy[lags]
    mismatch = 1 - 2 * products[lags] / (both + 1e-300)
    close = np.flatnonzero(mismatch < REPEAT_MISMATCH)
    if not len(close):
        return None
    best = close[0] + int(mismatch[close[0] : close[0] + least // 2].argmin())
    lag = float(lags[best])
    if 0 < best < len(lags) - 1:
        before, at, after = mismatch[best - 1 : best + 2]
        shift = (before - after) / (2 * (before - 2 * at + after) + 1e-300)
        lag += shift if 0.05 < abs(shift) <= 0.5 else 0
    return lag / rate_hz
