"""Groups and solitary waves in closed form. Nothing here comes from wavebasin's own theory."""

import numpy as np

from wavebasin.analysis.record import analyze_record
from wavebasin.model.basin import Basin
from wavebasin.model.record import Channel, Record

G, RATE_HZ = 9.81, 50


def wavenumber(f, depth_m):
    y = (2 * np.pi * np.maximum(f, 1e-6)) ** 2 * depth_m / G
    x = y / np.sqrt(np.tanh(y))
    for _ in range(8):
        x -= (x * np.tanh(x) - y) / (np.tanh(x) + x * (1 - np.tanh(x) ** 2))
    return x / depth_m


SPECTRA = {
    "gauss": lambda f: np.exp(-(((f - 1) / 0.25) ** 2)),
    "flat": lambda f: np.exp(-(((f - 1.1) / 0.45) ** 8)),
    "jonswap": lambda f: (
        np.exp(-1.25 / f**4 - (f / 2.3) ** 12) / f**5 * 3.3 ** np.exp(-(((f - 1) / 0.113) ** 2))
    ),
}


def group(
    x_m, depth_m, length_m, beach, seconds, crest_m=0.05, tp_s=1.3, focus=(6, 25), paddle=0.0,
    spectrum="gauss",
):  # fmt: skip
    """The gauges, and the first incident and reflected passes. `beach` may depend on f tp_s."""
    count = 8 * round(max(seconds, 100) * RATE_HZ)
    f = np.fft.rfftfreq(count, 1 / RATE_HZ)
    k, shape = wavenumber(f, depth_m), SPECTRA[spectrum](np.maximum(f * tp_s, 0.01))
    made = crest_m * shape / shape.sum() * np.exp(1j * (k * focus[0] - 2 * np.pi * f * focus[1]))
    echo = (beach(f * tp_s) if callable(beach) else beach) * np.exp(-2j * k * length_m)
    turn = np.exp(-1j * np.outer(x_m, k))
    first = np.array([made * turn, made * echo / turn])
    passes = sum((paddle * echo) ** n for n in range(8))
    both = np.fft.irfft([first.sum(axis=0) * passes, *first]) * count / 2
    return both[0, :, : round(seconds * RATE_HZ)], both[1], both[2]


def solitary(x_m, depth_m, length_m, k_r, seconds, height_m, paddle=0.0, reforms=False):
    """Boussinesq's wave. Each pass has its own speed, and the height that its energy gives.

    It keeps the duration of the first, unless it `reforms` into a lower and longer solitary wave.
    """
    time_s, x_m = np.arange(round(seconds * RATE_HZ)) / RATE_HZ, np.array(x_m)[:, None]
    total, leaves_s = np.zeros((len(x_m), len(time_s))), None
    for number in range(8):
        speed = np.sqrt(G * (depth_m + height_m))
        if reforms or not number:
            rate = np.sqrt(0.75 * height_m / depth_m**3) * speed
        leaves_s = leaves_s or 2 + 5 / rate
        passes_s = leaves_s + (length_m - x_m if number % 2 else x_m) / speed
        total += height_m / np.cosh(np.clip(rate * (time_s - passes_s), -50, 50)) ** 2
        leaves_s += length_m / speed
        share = paddle if number % 2 else k_r
        slower = ((depth_m + height_m) / (depth_m + share * height_m)) ** 0.25
        height_m *= share ** (4 / 3) if reforms else share * slower
    return total


def measured(samples, seed=0, noise_m=1e-4, gain_error=0.005):
    random = np.random.default_rng(seed)
    gains = 1 + gain_error * random.standard_normal((len(samples), 1))
    offsets = 0.01 * random.standard_normal((len(samples), 1))
    return samples * gains + offsets + noise_m * random.standard_normal(samples.shape)


def set_up(samples, x_m, depth_m, length_m=None, waves="transient", rate_hz=RATE_HZ):
    gauges = [{"name": f"WG{n}", "x_m": x} for n, x in enumerate(x_m, 1)]
    site = {"depth_m": depth_m, "length_m": length_m}
    basin = Basin(basin=site, gauges=gauges, analysis={"waves": waves})
    return Record(tuple(Channel(gauge["name"]) for gauge in gauges), samples, rate_hz), basin


def analysed(*given, **more):
    return analyze_record(*set_up(*given, **more))[0]
