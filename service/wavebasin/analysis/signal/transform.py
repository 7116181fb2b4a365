"""This module gives a window's Fourier amplitudes. It tapers unless the sea repeats in it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wavebasin.analysis.signal.decimate import block_gain, block_means, decimate
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.analysis.signal.trend import levelled
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes, Floats

LOWEST_RATE_HZ = 32.0  # enough for waves of 10 Hz, which are shorter than any gauge resolves
HIGHEST_HZ = LOWEST_RATE_HZ / 2
MIN_SAMPLES = 32  # fewer give no spectrum that has a peak and two flanks
RAMP_S = 8.0  # for arrays up to `RAMP_SPAN_M` long; waves need longer to cross a longer one
RAMP_SPAN_M = 2.0
MAX_ECHO_S = 200.0  # of zeros after the samples, to delay waves into: a 60 m flume's round trip
SAMPLES_PER_SHORTEST_WAVE = 4  # so that the top quarter of the spectrum holds only noise
ORDER = 10  # of the prediction across a seam
MAX_SEAM = 2.5  # in rms errors of the prediction elsewhere; a sea that repeats gives 1
SHORT_S, MAX_SHORT_SEAM = 120.0, 1.4  # a seam that is overlooked does more harm in a short record
MOST_M = 1e12  # the squares of a logger's overload mark, such as 9.9e37, would overflow


def envelope(amplitudes: Complexes, steps: int) -> Complexes:
    """Return the complex envelope of a band at so many steps in time, along the last axis."""
    # NumPy's own padding would forgo its vector instructions.
    padded = np.zeros((*amplitudes.shape[:-1], steps), amplitudes.dtype)
    padded[..., : amplitudes.shape[-1]] = amplitudes
    return np.fft.ifft(padded, out=padded)


def from_envelope(in_time: Complexes) -> Complexes:
    """Return the amplitudes of an envelope. The envelope is overwritten."""
    # Without a norm NumPy would work in double precision, whatever it is given.
    amplitudes = np.fft.fft(in_time, norm="forward", out=in_time)
    amplitudes *= in_time.shape[-1]
    return amplitudes


def steps_for(bins: int) -> int:
    """Return how many steps in time hold the envelope of so many bins, under a taper."""
    return fast_size(bins + 16)


def under(taper: Floats, amplitudes: Complexes) -> Complexes:
    """Return the amplitudes of the same waves under `taper`, along the last axis."""
    in_time = envelope(amplitudes, len(taper))
    in_time *= taper.astype(in_time.dtype)
    return from_envelope(in_time)[..., : amplitudes.shape[-1]]


def rise(part: Floats) -> Floats:
    """Rise smoothly from 0 to 1, with no jump in slope or curvature."""
    return np.asarray(part - np.sin(2 * np.pi * part) / (2 * np.pi))


@dataclass(frozen=True)
class Transform:
    """This is a window's spectrum. Half the sum of its squared amplitudes is the variance."""

    window: Window
    """Decimated, without offset and drift, and in single precision, which holds 24 bits."""
    ramp_s: float
    """The length of the taper's two ramps; 0 for a sea that repeats."""
    size: int
    """The number of samples, with the zeros after them."""
    repeats: int = 1

    @property
    def duration_s(self) -> float:
        return self.window.end_s - self.window.start_s

    @property
    def step_hz(self) -> float:
        return self.window.rate_hz / self.size

    @property
    def padding(self) -> float:
        """Return the number of bins for each independent one."""
        return float(self.size / self.window.samples.shape[1])

    def frequency_hz(self, bins: slice) -> Floats:
        return np.arange(bins.start, bins.stop, dtype=float) * self.step_hz

    def bins(self, low_hz: float, high_hz: float) -> slice:
        """Return the bins from one frequency to the other, both included."""
        last = self.size // 2
        first = min(max(int(np.ceil(low_hz / self.step_hz - 1e-6)), 1), last)
        return slice(first, max(first, min(int(high_hz / self.step_hz + 1e-6) + 1, last)))

    def taper(self, count: int, ramp_s: float | None = None, guard_s: float = 0) -> Floats:
        """Return the taper at `count` even steps over the samples and the zeros after them.

        With `ramp_s`, return another taper, whose ramps start `guard_s` inside the ends.
        """
        if not self.ramp_s:
            return np.ones(count)
        t_s = np.arange(count) / (count * self.step_hz) + 0.5 / self.window.rate_hz
        inside_s = np.minimum(t_s, self.duration_s - t_s) - guard_s
        taper = np.clip(inside_s / (ramp_s or self.ramp_s), 0, 1)
        rising = (taper > 0) & (taper < 1)
        taper[rising] = rise(taper[rising])
        return np.asarray(taper)

    @cached_property
    def _along_ramp(self) -> Floats:
        """The samples' places on the rising ramp, from 0 to 1."""
        width = self.ramp_s * self.window.rate_hz
        return (np.arange(int(width)) + 0.5) / (width or 1)

    @cached_property
    def scale(self) -> float:
        """Return the factor from an `rfft`, divided by its length, to these amplitudes."""
        weight = self.window.samples.shape[1] - 2 * np.sum(1 - rise(self._along_ramp) ** 2)
        return float(2 * np.sqrt(self.size / weight))

    def _rfft(self, ramp: Floats, slope: bool = False) -> Complexes:
        samples = self.window.samples
        count, width = samples.shape[1], len(ramp)
        if not self.ramp_s:
            return np.fft.rfft(samples, norm="forward")
        tapered = np.zeros((len(samples), self.size), samples.dtype)
        if not slope:
            tapered[:, :count] = samples
        tapered[:, :width] = samples[:, :width] * ramp
        tapered[:, count - width : count] = (
            samples[:, count - width :] * (1 - 2 * slope) * ramp[::-1]
        )
        return np.fft.rfft(tapered, norm="forward")

    @cached_property
    def _spectrum(self) -> Complexes:
        return self._rfft(rise(self._along_ramp))

    def gain(self, bins: slice) -> Floats | Complexes:
        """Return `scale`, times what undoes the block means and the multiplexer's delays."""
        f, window = self.frequency_hz(bins), self.window
        gain = np.full(len(f), self.scale)
        if window.block > 1:
            gain /= block_gain(f, window.rate_hz * window.block, window.block)
        if window.delays_s.any():
            return np.asarray(gain * np.exp(-2j * np.pi * np.outer(window.delays_s, f)))
        return gain

    def tapered(self, bins: slice) -> Complexes:
        """Return the tapered amplitudes, in shape (gauges, bins)."""
        return np.asarray(self._spectrum[:, bins] * self.gain(bins))

    def amplitudes(self, bins: slice) -> list[Complexes]:
        """Return the amplitudes under the taper and, if there is one, under its time derivative."""
        if not self.ramp_s:
            return [self.tapered(bins)]
        slope = (1 - np.cos(2 * np.pi * self._along_ramp)) / self.ramp_s
        return [self.tapered(bins), self._rfft(slope, slope=True)[:, bins] * self.gain(bins)]

    @cached_property
    def power(self) -> Floats:
        """Return the squared amplitude in every bin, as a mean over the gauges."""
        parts = self._spectrum.view(self._spectrum.real.dtype)
        squares = np.einsum("gf,gf->f", parts, parts)
        return np.asarray((squares[::2] + squares[1::2]) * (self.scale**2 / len(parts)), float)

    @cached_property
    def noise(self) -> float:
        """Return what white noise adds to `power`, from the highest quarter of the frequencies."""
        top = self.power[3 * len(self.power) // 4 :]
        # The median overlooks hum. That of a mean of n squares is about (1 - 0.31 / n) of theirs.
        some = np.sort(top[:: len(top) // 512 + 1])
        return float(some[len(some) // 2] / (1 - 0.31 / len(self.window.gauges)))

    def series(self, amplitudes: Complexes, bins: slice, count: int) -> Floats:
        """Return tapered elevations at the times of `taper(count)`, along the last axis."""
        spectrum = np.zeros((*amplitudes.shape[:-1], count // 2 + 1), complex)
        spectrum[..., bins] = amplitudes * (1 / self.scale)
        return np.fft.irfft(spectrum, count, norm="forward")


def transform(window: Window, ramp_s: float | None = None) -> Transform:
    """Transform the last whole repeat periods if the sea repeats, and else the whole window."""
    count = window.samples.shape[1]
    factor = max(1, min(int(window.rate_hz // LOWEST_RATE_HZ), count // 64))
    per_repeat = (window.repeat_s or np.inf) * window.rate_hz
    repeats = int((count + 0.5) / per_repeat)
    if repeats or not window.sliding:  # a record may be one repeat period without saying so
        whole = min(round(repeats * per_repeat), count) if repeats else count
        divisor = next(d for d in range(factor, 0, -1) if whole % d == 0)
        level = _levelled(decimate(window.cut(count - whole), divisor))
        doubtful = not repeats and count < SHORT_S * window.rate_hz
        if _joins_up(level.samples, MAX_SHORT_SEAM if doubtful else MAX_SEAM):
            return Transform(level, 0, whole // divisor, max(repeats, 1))
        if (whole, divisor) != (count, factor):
            level = _levelled(decimate(window, factor))
    else:
        level = _levelled(decimate(window, factor))
    ramp_s = ramp_s or RAMP_S * max(1, np.ptp(window.x_m) / RAMP_SPAN_M)
    return _padded(level, ramp_s, min(level.duration_s, MAX_ECHO_S))


def lean_transform(window: Window, top_hz: float, ramp_s: float, room_s: float) -> Transform:
    """Transform with a taper and `room_s` of zeros, at the lowest rate that serves `top_hz`."""
    factor = int(window.rate_hz / (SAMPLES_PER_SHORTEST_WAVE * top_hz))
    return _padded(_levelled(decimate(window, factor)), ramp_s, room_s)


def _padded(level: Window, ramp_s: float, room_s: float) -> Transform:
    size = fast_size(round((level.duration_s + room_s) * level.rate_hz))
    return Transform(level, float(min(ramp_s, level.duration_s / 2.01)), size)


def _levelled(window: Window) -> Window:
    with np.errstate(over="ignore"):
        samples: Floats = np.array(window.samples, np.float32)
    return replace(window, samples=levelled(samples.clip(-MOST_M, MOST_M, out=samples)))


def _joins_up(samples: Floats, most: float) -> bool:
    """Whether the end leads into the start as smoothly as any sample leads into the next.

    Each sample is predicted from those before it, which leaves a seam standing out. Noise can hide
    it at one spacing of the samples and short waves at another, so it must pass at all.
    """
    if samples.shape[1] < 256:
        return False
    for block in (1, 2, 4, 8):
        reach = min(64, samples.shape[1] // (2 * block))
        ends = samples[:, -reach * block :], samples[:, : reach * block]
        ring = block_means(np.hstack(ends, dtype=float), block)
        runs = np.arange(reach - ORDER)[:, None] + np.arange(ORDER + 1)
        others = ring.reshape(-1, reach).take(runs, axis=1).reshape(-1, ORDER + 1)
        across = ring.take(runs[: ORDER // 2] + reach - ORDER, axis=1)
        gram = others.T @ others
        gram += np.eye(ORDER + 1) * (1e-6 * gram[0, 0] + 1e-100)
        weights = np.append(np.linalg.solve(gram[:-1, :-1], -gram[:-1, -1]), 1)
        seam = np.mean((across @ weights) ** 2)
        if seam > most**2 * (weights @ gram @ weights) / max(len(others) - 2 * ORDER, 1):
            return False
    return True
