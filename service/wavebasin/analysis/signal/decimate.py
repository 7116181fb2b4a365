"""This module lowers the sample rate without changing the waves."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes, Floats

KEPT_RATE_HZ = 50  # it keeps the third harmonic of the shortest waves of a basin


def block_means(samples: Floats, factor: int) -> Floats:
    """Return the means of `factor` samples along the last axis.

    Any remainder is dropped at the start.

    All that could alias to a wave's frequency lies near a zero of this filter.
    """
    if factor <= 1:
        return samples
    whole = samples[..., samples.shape[-1] % factor :]
    blocks = whole.reshape(*samples.shape[:-1], -1, factor)
    return np.asarray(blocks @ np.full(factor, 1 / factor, np.result_type(blocks, np.float32)))


def block_size(rate_hz: float) -> int:
    """Return the factor that leaves `KEPT_RATE_HZ` or more, and if it can, a whole rate in Hz."""
    most = max(1, int(rate_hz / KEPT_RATE_HZ * 1.001))
    return next((size for size in range(most, most // 2, -1) if round(rate_hz) % size == 0), most)


def block_gain(frequency_hz: Floats, rate_hz: float, factor: int) -> Floats:
    """Return the factor that `block_means` puts on amplitudes. `rate_hz` is the original rate."""
    return np.sinc(frequency_hz * factor / rate_hz) / np.sinc(frequency_hz / rate_hz)


def decimate(window: Window, factor: int) -> Window:
    """Return the window at a rate `factor` times lower, each sample at the middle of its block."""
    if factor <= 1:
        return window
    first = window.samples.shape[1] % factor + (factor - 1) / 2
    return replace(
        window,
        samples=block_means(window.samples, factor),
        others={name: block_means(values, factor) for name, values in window.others.items()},
        rate_hz=window.rate_hz / factor,
        start_s=window.start_s + first / window.rate_hz,
        block=window.block * factor,
    )


def corrections(window: Window, frequency_hz: float, harmonics: int) -> Complexes:
    """Return factors by gauge and harmonic that undo the multiplexer's delay and block means."""
    delays_s = tuple(channel.delay_s for channel in window.channels)
    near_hz = round(frequency_hz, 4)  # so that a measured frequency reuses the cached factors
    return _corrections(delays_s, window.rate_hz, window.block, near_hz, harmonics)


@lru_cache(maxsize=64)
def _corrections(
    delays_s: tuple[float, ...], rate_hz: float, block: int, frequency_hz: float, harmonics: int
) -> Complexes:
    f = frequency_hz * np.arange(1.0, harmonics + 1)
    undo: Complexes = np.exp(-2j * np.pi * np.outer(delays_s, f))
    undo /= block_gain(f, rate_hz * block, block)
    undo.flags.writeable = False
    return undo
