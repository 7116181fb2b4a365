"""Linear long-crested seas from their closed form, with the truth beside them."""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.window import Window
from wavebasin.model.basin import AnalysisSettings, Gauge, Site
from wavebasin.model.record import Channel
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.second_order import difference_transfer, sum_transfer
from wavebasin.waves.spectra import jonswap_shape

X_M = (6.0, 6.2, 6.55, 7.1, 7.9)
DEPTH_M = 1.2


def window_of(samples, rate_hz, x_m=X_M, *, site=None, depths_m=None, delays_s=None, **settings):
    """A window of gauges WG1, WG2, ...; further keywords are its fields or analysis settings."""
    fields = {key: settings.pop(key) for key in [*settings] if key in WINDOW_FIELDS}
    depths_m = [None] * len(x_m) if depths_m is None else depths_m
    delays_s = np.zeros(len(x_m)) if delays_s is None else delays_s
    return Window(
        array="main",
        gauges=tuple(
            Gauge(name=f"WG{i + 1}", x_m=x, depth_m=depth)
            for i, (x, depth) in enumerate(zip(x_m, depths_m, strict=True))
        ),
        samples=samples,
        channels=tuple(Channel(f"WG{i + 1}", delay_s=delay) for i, delay in enumerate(delays_s)),
        rate_hz=rate_hz,
        site=Site(**{"depth_m": DEPTH_M, **(site or {})}),
        settings=AnalysisSettings(**settings),
        **{"start_s": 0.0, **fields},
    )


WINDOW_FIELDS = ("waves", "start_s", "sliding", "paddle_started_at_zero")


@dataclass
class Sea:
    """Components at x = 0. They repeat only after `repeat_s`."""

    frequency_hz: np.ndarray
    incident: np.ndarray
    reflected: np.ndarray
    k: np.ndarray
    repeat_s: float

    def series(self, amplitudes, duration_s, rate_hz):
        n = round(self.repeat_s * rate_hz)
        spectrum = np.zeros((*amplitudes.shape[:-1], n // 2 + 1), complex)
        spectrum[..., np.round(self.frequency_hz * self.repeat_s).astype(int)] = amplitudes * n / 2
        return np.fft.irfft(spectrum, n).take(range(round(duration_s * rate_hz)), -1, mode="wrap")

    def amplitudes(self, x_m=X_M):
        phase = np.exp(-1j * np.outer(x_m, self.k))
        return self.incident * phase + self.reflected / phase

    def samples(self, duration_s, rate_hz=16, x_m=X_M):
        return self.series(self.amplitudes(x_m), duration_s, rate_hz)

    def window(self, duration_s, rate_hz=16, x_m=X_M, **options):
        return window_of(self.samples(duration_s, rate_hz, x_m), rate_hz, x_m, **options)

    def moment(self, order, band_hz, amplitudes=None):
        f = self.frequency_hz
        energy = np.abs(self.incident if amplitudes is None else amplitudes) ** 2 / 2
        return (energy * f**order)[(f >= band_hz[0]) & (f <= band_hz[1])].sum()

    def k_r(self, band_hz):
        return np.sqrt(self.moment(0, band_hz, self.reflected) / self.moment(0, band_hz))


def sea(
    seed=0,
    reflection=0.3,
    *,
    hm0_m=0.05,
    tp_s=1.3,
    gamma=3.3,
    depth_m=DEPTH_M,
    length_m=14.0,
    repeat_s=1024,
):
    """A JONSWAP sea. `reflection` is a number or a function of frequency.

    With `length_m=None` the reflected phases are random, as if from another source.
    """
    rng = np.random.default_rng(seed)
    f = np.arange(int(0.4 * repeat_s / tp_s), int(4 * repeat_s / tp_s)) / repeat_s
    shape = jonswap_shape(f, tp_s, gamma)
    incident = hm0_m * np.sqrt(shape / shape.sum() / 8) * np.exp(2j * np.pi * rng.random(len(f)))
    k = wavenumber(f, depth_m)
    turn = 2 * np.pi * rng.random(len(f)) if length_m is None else -2 * k * length_m
    k_r = reflection(f) if callable(reflection) else reflection
    return Sea(f, incident, k_r * incident * np.exp(1j * turn), k, repeat_s)


def as_measured(truth, seed, duration_s, x_m=X_M, *, noise_m=1e-4, gains=1, moves_m=0, **options):
    """A window through gauges with the default errors of gain and position, and any faults."""
    rng = np.random.default_rng([seed, 1])
    samples = truth.samples(duration_s, 16, x_m + rng.normal(0, 0.002, len(x_m)) + moves_m)
    samples *= (gains * rng.normal(1, 0.005, len(x_m)))[:, None]
    return window_of(samples + rng.normal(0, noise_m, samples.shape), 16, x_m, **options)


def second_order(truth, x_m=X_M, depth_m=DEPTH_M):
    """The bound waves at the gauges at multiples of 1 / `repeat_s`, from all pairs."""
    f, number = truth.frequency_hz, np.round(truth.frequency_hz * truth.repeat_s).astype(int)
    high, low = np.tril_indices(len(f), -1)
    phase = np.exp(-1j * np.outer(x_m, truth.k))
    bound = np.zeros((len(x_m), 2 * number[-1] + 1), complex)
    for a in truth.incident * phase, truth.reflected / phase:
        sums = sum_transfer(f[:, None], f, depth_m) / 2 * a[:, :, None] * a[:, None]
        differences = difference_transfer(f[high], f[low], depth_m) * a[:, high] * a[:, low].conj()
        np.add.at(bound, (slice(None), number[:, None] + number), sums)
        np.add.at(bound, (slice(None), number[high] - number[low]), differences)
    return bound


def steep_samples(truth, duration_s, x_m=X_M, depth_m=DEPTH_M, rate_hz=16):
    """To second order."""
    n = round(rate_hz * truth.repeat_s)
    bound = np.fft.irfft(second_order(truth, x_m, depth_m) * n / 2, n)
    linear = truth.samples(duration_s, rate_hz, x_m)
    return linear + bound.take(range(linear.shape[1]), -1, mode="wrap")
