"""This module finds the event in a window: the level before it, its shape and its spectra."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebasin.analysis.methods.base import Inseparable
from wavebasin.analysis.signal.decimate import block_gain, block_size, decimate
from wavebasin.analysis.signal.fourier import fast_size, summed_power
from wavebasin.analysis.steady.activity import STILL
from wavebasin.analysis.steady.single import LEAST_WAVE
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import group_velocity
from wavebasin.waves.types import Complexes, Floats

ONSET = 0.1  # of the largest motion
FOOT = 0.02  # of the largest motion: a solitary wave has passed when it is this low
CALM_BEFORE_S = 20  # kept before the onset: a long solitary wave's foot, or a group's forerunners
LONGEST_S = 300  # after the onset: the slow waves of a group cross 100 m and return in less
ONE_SIDED = 0.5  # the net volume over the gross: 1 for a solitary wave, about 0 for a group
PULSE_WIDTHS = 6  # of the highest crest's own width, to each side: a group's troughs lie within
SOLITARY_RISE = 0.1  # of its mean period: the time in which sech^2 rises from half to its crest


@dataclass(frozen=True)
class Scales:
    """These scales are in units of the mean frequency, or of its period."""

    band: tuple[float, float]
    top: float
    """The highest frequency that is kept, for the sake of sharp crests."""
    smoothing: float
    """The standard deviation of the bell that turns a square into an envelope."""
    fade: float
    """The time at the window's end that is faded out."""


# A group's band is a sea's. A solitary wave's has 99.99% of the energy of sech^2.
GROUP = Scales(band=(0.35, 3), top=6, smoothing=0.35, fade=1)
SOLITARY = Scales(band=(0, 8), top=14, smoothing=0.04, fade=0.1)


@dataclass(frozen=True)
class Motion:
    """This is the motion of the gauges during the event.

    Its time axis is twice as long as the samples, with room in front to carry waves back.
    """

    window: Window
    spectra: Complexes
    """By gauge and frequency, scaled so that `series` gives metres."""
    start_s: float
    span_s: float
    first_s: float
    """The time of the first sample."""
    seen_until_s: float
    is_solitary: bool
    mean_hz: float
    crest_m: float

    @property
    def scales(self) -> Scales:
        return SOLITARY if self.is_solitary else GROUP

    @property
    def count(self) -> int:
        return 2 * (int(self.spectra.shape[1]) - 1)

    @property
    def step_s(self) -> float:
        return self.span_s / self.count

    @cached_property
    def frequency_hz(self) -> Floats:
        return np.arange(self.spectra.shape[1], dtype=float) / self.span_s

    @cached_property
    def time_s(self) -> Floats:
        return self.start_s + np.arange(self.count, dtype=float) * self.step_s

    @cached_property
    def band_hz(self) -> tuple[float, float]:
        low, high = (self.mean_hz * edge for edge in self.scales.band)
        return self.window.settings.band_hz or (low, min(high, float(self.frequency_hz[-1])))

    @cached_property
    def in_band(self) -> Floats:
        low, high = self.band_hz
        return np.asarray((self.frequency_hz >= low) & (self.frequency_hz <= high), float)

    @cached_property
    def _bell(self) -> Floats:
        width_s = self.scales.smoothing / self.mean_hz
        return np.asarray(np.exp(-2 * (np.pi * self.frequency_hz * width_s) ** 2))

    def series(self, spectra: Complexes, fine: int = 1) -> Floats:
        return np.fft.irfft(spectra, fine * self.count, norm="forward")

    def transform(self, series: Floats) -> Complexes:
        return np.asarray(np.fft.rfft(series, norm="forward"), complex)

    def seen_in_band(self, spectra: Complexes) -> Floats:
        """Return the band as series, without the end, where gauges have seen different waves."""
        return self.series(spectra * self.in_band)[..., self.time_s < self.seen_until_s]

    def power(self, series: Floats) -> Floats:
        """Return the envelope of the squared series."""
        return np.asarray(np.maximum(self.series(self.transform(series**2) * self._bell), 1e-30))


def motion_of(window: Window) -> Motion:
    window = decimate(window, block_size(window.rate_hz))
    rate_hz, samples = window.rate_hz, window.samples
    size = _size(samples - np.median(samples, axis=1, keepdims=True))
    if size.max() < LEAST_WAVE * window.settings.still_water_m:
        raise Inseparable("no_waves", STILL)
    # If the basin never calms, the median is not the still-water level, so the start is used.
    size = _size(samples - samples[:, : max(round(rate_hz / 4), 1)].mean(axis=1, keepdims=True))
    onset = int(np.argmax(size > ONSET * size.max()))
    first = max(onset - round(CALM_BEFORE_S * rate_hz), 0)
    window = window.cut(first, onset + round(LONGEST_S * rate_hz))
    calm = window.samples[:, : max((onset - first) // 2, 1)]
    samples = window.samples - calm.mean(axis=1, keepdims=True)

    is_solitary, mean_hz, crest_m = _shape(samples, rate_hz)
    if is_solitary:
        samples = samples[:, : _last_lull(_size(samples), round(rate_hz / mean_hz))]
    scales, count = SOLITARY if is_solitary else GROUP, samples.shape[1]
    fade = min(max(round(scales.fade / mean_hz * rate_hz), 2), count)
    samples[:, -fade:] *= np.cos(np.linspace(0, np.pi / 2, fade)) ** 2
    total = 2 * fast_size(max(count, 32))
    lead = (total - count) * 3 // 4
    spectra = np.fft.rfft(np.pad(samples, ((0, 0), (lead, 0))), total, norm="forward")
    kept = min(fast_size(max(round(scales.top * mean_hz * total / rate_hz), 32)), total // 2) + 1
    f = np.arange(kept, dtype=float) * rate_hz / total
    undo = np.exp(-2j * np.pi * np.outer(window.delays_s, f))
    undo /= block_gain(f, rate_hz * window.block, window.block)
    crossing_s = float(np.ptp(window.x_m) / 2 / group_velocity(mean_hz, window.depths_m.min()))
    return Motion(
        window,
        spectra[:, :kept] * undo,
        window.start_s - lead / rate_hz,
        total / rate_hz,
        window.start_s,
        window.start_s + (count - fade) / rate_hz - crossing_s,
        is_solitary,
        mean_hz,
        crest_m,
    )


def _size(samples: Floats) -> Floats:
    """The largest motion at any gauge, which no lone spike can raise."""
    size = np.abs(samples)
    return np.asarray(np.minimum(size[:, 1:], size[:, :-1]).max(axis=0))


def _last_lull(size: Floats, period: int) -> int:
    """Find where to end the samples. A long wave that is cut off seems to travel both ways."""
    first = max(len(size) - period, int(np.argmax(size > 0.6 * size.max())))
    low = size[first:] <= max(FOOT * size.max(), 1.2 * size[first:].min())
    return first + int(np.flatnonzero(low)[-1]) + 2


def _shape(samples: Floats, rate_hz: float) -> tuple[bool, float, float]:
    """Whether it is solitary, its mean frequency and its crest, from the first high wave."""
    size = np.abs(samples)
    high = size > 0.6 * size.max()
    row = int(np.where(high.any(axis=1), high.argmax(axis=1), high.shape[1]).argmin())
    series, size, start = samples[row], size[row], int(high[row].argmax())
    top = start + int(size[start : start + int(np.append(high[row, start:], 0).argmin())].argmax())
    low = np.flatnonzero(size[:top] < size[top] / 2)
    rise = max(top - low[-1] - 0.5 if len(low) else top, 1)  # no reflection has changed its front
    reach = math.ceil(PULSE_WIDTHS * 2 * rise)
    near = series[max(top - reach, 0) : top + reach]
    if abs(near.sum()) > ONE_SIDED * np.abs(near).sum():
        return True, SOLITARY_RISE * rate_hz / rise, float(series[top])
    # Weighted by the envelope, so that a long and low seiche has no say.
    envelope = np.sqrt(np.convolve(series**2, np.hanning(2 * reach + 3))[reach + 1 : -reach - 1])
    cycles, power = summed_power(samples * envelope)
    mean_hz = max(cycles @ power / power.sum(), 1) * rate_hz / len(series)
    return False, float(mean_hz), float(size.max())
