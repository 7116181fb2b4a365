"""An exact linear flume that shares no code with the product: a paddle, fronts and a reflector."""

from dataclasses import dataclass

import numpy as np

from tests.analysis.flume import basin_of, context_of, followed, frames_of
from wavebasin.model.frame import RunMark

RATE_HZ = 16
GAUGES_M = np.array([0, 0.17, 0.45, 0.95, 1.6])


def wavenumber(frequency_hz, depth_m):
    deep = (2 * np.pi * np.maximum(frequency_hz, 1e-6)) ** 2 * depth_m / 9.81
    kh = deep / np.sqrt(np.tanh(deep))
    for _ in range(8):
        kh -= (kh * np.tanh(kh) - deep) / (np.tanh(kh) + kh * (1 - np.tanh(kh) ** 2))
    return kh / depth_m


def times_s(seconds):
    return np.arange(round(seconds * RATE_HZ)) / RATE_HZ


def spectrum(frequency_hz, tp_s):
    f = np.maximum(frequency_hz * tp_s, 1e-2)
    bump = 3.3 ** np.exp(-((f - 1) ** 2) / (2 * np.where(f <= 1, 0.07, 0.09) ** 2))
    return f**-5 * np.exp(-1.25 / f**4) * bump * (f < 2.5)


def jonswap(seconds, hm0_m, tp_s, seed):
    count = 2**16
    shape = spectrum(np.fft.rfftfreq(count, 1 / RATE_HZ), tp_s)
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(shape.size))
    eta = np.fft.irfft(np.sqrt(shape) * phases)
    return (eta * hm0_m / 4 / eta.std())[: len(times_s(seconds))]


def sine(seconds, height_m, period_s):
    return height_m / 2 * np.sin(2 * np.pi * times_s(seconds) / period_s)


def ramp(seconds, at_s, over_s=4):
    return np.sin(np.pi / 2 * np.clip((times_s(seconds) - at_s) / over_s, 0, 1)) ** 2


@dataclass(frozen=True)
class Flume:
    length_m: float = 30
    k_r: object = 0.25
    """A number, or a function of frequency that may be complex."""
    first_m: float = 10
    depth_m: float = 1
    paddle: float = 0
    """The share that the paddle sends back."""

    @property
    def x_m(self):
        return self.first_m + GAUGES_M

    def trains(self, asked, x_m=None):
        """The incident and the reflected elevations, each of shape (gauges, samples)."""
        count = 2 ** int(np.log2(6 * len(asked)))
        f = np.fft.rfftfreq(count, 1 / RATE_HZ)
        k, x = wavenumber(f, self.depth_m), np.reshape(self.x_m if x_m is None else x_m, (-1, 1))
        echo = (self.k_r(f) if callable(self.k_r) else self.k_r) * np.exp(-2j * k * self.length_m)
        leaving = np.fft.rfft(asked, count) / (1 - self.paddle * echo)
        both = [leaving * np.exp(-1j * k * x), leaving * echo * np.exp(1j * k * x)]
        return np.fft.irfft(both, count)[..., : len(asked)]

    def measured(self, asked, seed=0):
        """Through gauges with the errors that the default settings state, and 0.1 mm of noise."""
        rng = np.random.default_rng([seed, 7])
        samples = self.trains(asked, self.x_m + rng.normal(0, 0.002, 5)).sum(axis=0)
        return samples * rng.normal(1, 0.005, (5, 1)) + rng.normal(0, 1e-4, samples.shape)

    def arrival_s(self, period_s):
        """Of the reflected front at the first gauge, after the paddle's start."""
        k = wavenumber(np.array([0.999, 1.001]) / period_s, self.depth_m)
        return (2 * self.length_m - self.first_m) * (k[1] - k[0]) * period_s / (0.004 * np.pi)

    def basin(self, known=False, **settings):
        site = {
            "depth_m": self.depth_m,
            "length_m": self.length_m if known is True else known or None,
        }
        return basin_of(self.x_m.tolist(), site, **{"results_per_s": 1} | settings)

    def live(self, samples, known=False, run=None, **settings):
        """`run` holds the fields of a run that starts with the samples."""
        mark = run and RunMark(id="20260101-120000-abcd", zero_index=0, **run)
        frames = frames_of(samples, context_of(5, RATE_HZ, run=mark), [10 * RATE_HZ])
        return followed(frames, self.basin(known, **settings))
