"""Directional seas made as Draycott et al. 2016 describe, sharing no code with the product."""

from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.window import Window
from wavebasin.model.basin import AnalysisSettings, Gauge, Site
from wavebasin.model.record import Channel
from wavebasin.model.waves import Component, DirectionalWaves

DEPTH_M = 2.0
LAYOUT_M = np.array(
    [
        [0.00, 0.20, 0.07, 0.45, -0.25, 0.62, -0.42, 0.30],
        [0.00, 0.03, 0.21, 0.36, 0.62, -0.28, -0.22, -0.55],
    ]
)


def wavenumber(frequency_hz, depth_m=DEPTH_M):
    """By bisection."""
    omega = 2 * np.pi * np.asarray(frequency_hz, dtype=float)
    low, high = np.zeros_like(omega), np.full_like(omega, 500.0)
    for _ in range(60):
        k = (low + high) / 2
        short = 9.81 * k * np.tanh(k * depth_m) > omega**2
        low, high = np.where(short, low, k), np.where(short, k, high)
    return k


@dataclass(frozen=True)
class Sea:
    """Sine waves on multiples of 1 / repeat_s. Directions are in degrees."""

    repeat_s: float
    frequency_hz: np.ndarray
    amplitude_m: np.ndarray
    direction_deg: np.ndarray
    phase_rad: np.ndarray

    @property
    def hm0_m(self):
        return 4 * np.sqrt((self.amplitude_m**2).sum() / 2)

    def declared(self):
        """As a wavemaker would post it."""
        rows = zip(self.frequency_hz, self.amplitude_m, self.direction_deg % 360, strict=True)
        listed = [Component(frequency_hz=f, amplitude_m=a, direction_deg=d) for f, a, d in rows]
        return DirectionalWaves(repeat_s=self.repeat_s, components=listed)


def jonswap(frequency_hz, peak_hz):
    width = np.where(frequency_hz < peak_hz, 0.07, 0.09) * peak_hz
    bump = 3.3 ** np.exp(-0.5 * ((frequency_hz - peak_hz) / width) ** 2)
    return bump * np.exp(-1.25 * (peak_hz / frequency_hz) ** 4) / frequency_hz**5


def paper_sea(modes=((0.6, 10, 0),), steepness=0.02, repeat_s=1024, seed=0):
    """Modes are (peak in Hz, s, mean direction). Up to 2 Hz, the 32 directions take turns."""
    number = np.arange(1, int(2 * repeat_s) + 1)
    frequency_hz, direction_deg = number / repeat_s, number % 32 * 11.25
    variance = np.zeros(len(number))
    for peak_hz, spreading, mean_deg in modes:
        spread = np.abs(np.cos(np.radians(direction_deg - mean_deg) / 2)) ** (2 * spreading)
        shape = jonswap(frequency_hz, peak_hz) * spread
        hm0_m = steepness * 2 * np.pi / wavenumber(peak_hz)
        variance += shape / shape.sum() * (hm0_m / 4) ** 2 / len(modes)
    phase_rad = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(number))
    return Sea(repeat_s, frequency_hz, np.sqrt(2 * variance), direction_deg, phase_rad)


def long_crested(direction_deg, peak_hz=0.6, **options):
    sea = paper_sea(((peak_hz, 0, 0),), **options)
    return replace(sea, direction_deg=np.full_like(sea.direction_deg, direction_deg))


def double_summation(spreading=10, peak_hz=0.6, repeat_s=256, seed=0):
    """Every frequency in all 32 directions at once."""
    one = long_crested(0, peak_hz, repeat_s=repeat_s)
    direction_deg = np.arange(32) * 11.25
    share = np.abs(np.cos(np.radians(direction_deg) / 2)) ** (2 * spreading)
    amplitude_m = np.outer(one.amplitude_m, np.sqrt(share / share.sum())).ravel()
    phase_rad = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(amplitude_m))
    frequency_hz, direction_deg = np.meshgrid(one.frequency_hz, direction_deg, indexing="ij")
    return Sea(repeat_s, frequency_hz.ravel(), amplitude_m, direction_deg.ravel(), phase_rad)


def regular(direction_deg, frequency_hz=0.7, amplitude_m=0.01, repeat_s=20):
    return Sea(repeat_s, *np.array([[frequency_hz], [amplitude_m], [direction_deg], [1.0]]))


def at_gauges(sea, xy_m, k_r=0.0, turn_deg=0.0, wall_deg=None, current_m_s=0.0):
    """Complex amplitudes of the incident and reflected waves, each (gauges, frequencies).

    The reflection is turned from straight back, or mirrored by a wall whose normal is `wall_deg`.
    It has been to a reflector 6 m away and back.
    """
    back_deg = sea.direction_deg + 180 + turn_deg
    if wall_deg is not None:
        back_deg = 180 + 2 * wall_deg - sea.direction_deg
    parts = []
    for angle, factor in (
        (np.radians(sea.direction_deg), 1),
        (np.radians(back_deg), k_r * np.exp(-12j * wavenumber(sea.frequency_hz))),
    ):
        k = wavenumber(sea.frequency_hz)
        for _ in range(20 * bool(current_m_s)):
            k = wavenumber(sea.frequency_hz - k * current_m_s * np.cos(angle) / (2 * np.pi))
        along_m = np.outer(xy_m[0], np.cos(angle)) + np.outer(xy_m[1], np.sin(angle))
        parts.append(factor * sea.amplitude_m * np.exp(1j * (sea.phase_rad - k * along_m)))
    return parts


def elevations(sea, amplitudes, rate_hz, duration_s):
    period = sea.repeat_s * rate_hz
    count = round(duration_s * rate_hz)
    if period != round(period):
        time_s = np.arange(count) / rate_hz
        return (amplitudes @ np.exp(2j * np.pi * np.outer(sea.frequency_hz, time_s))).real
    spectrum = np.zeros((len(amplitudes), round(period) // 2 + 1), dtype=complex)
    np.add.at(spectrum.T, np.rint(sea.frequency_hz * sea.repeat_s).astype(int), amplitudes.T)
    return (np.fft.irfft(spectrum, round(period)) * period / 2)[:, np.arange(count) % round(period)]


def measure(
    sea,
    *,
    xy_m=LAYOUT_M,
    errors=1.0,
    seed=0,
    duration_s=None,
    rate_hz=8.0,
    delays_s=None,
    declare=True,
    settings=None,
    **reflection,
):
    """A window of the sea. With `errors` 1: 0.2 mm of noise, and gauges off by 3 mm and 1% rms."""
    random = np.random.default_rng(seed + 1000)
    count = xy_m.shape[1]
    true_xy_m = xy_m + errors * 0.003 * random.standard_normal(xy_m.shape)
    gains = 1 + errors * 0.01 * random.standard_normal((count, 1))
    delays_s = np.zeros(count) if delays_s is None else delays_s
    late = np.exp(2j * np.pi * np.outer(delays_s, sea.frequency_hz))
    amplitudes = gains * late * sum(at_gauges(sea, true_xy_m, **reflection))
    samples = elevations(sea, amplitudes, rate_hz, duration_s or sea.repeat_s)
    samples += errors * 0.0002 * random.standard_normal(samples.shape)
    known = {"waves": "directional", "repeat_s": sea.repeat_s} | (settings or {})
    return Window(
        "main",
        tuple(Gauge(name=f"WG{n + 1}", x_m=x, y_m=y) for n, (x, y) in enumerate(xy_m.T)),
        tuple(Channel(f"WG{n + 1}", delay_s=delay) for n, delay in enumerate(delays_s)),
        samples,
        rate_hz,
        0.0,
        Site(depth_m=DEPTH_M, current_m_s=reflection.get("current_m_s", 0)),
        AnalysisSettings(position_error_m=0.003, gain_error=0.01, **known),
        sea.declared() if declare is True else declare or None,
    )


def paper_grid(waves):
    """The variance of a `Sea` or `PlaneWaves` in the paper's 64 by 32 bins."""
    grid = np.zeros((65, 32))
    row = (np.array(waves.frequency_hz) * 32 + 1e-6).astype(int)
    column = np.rint(np.array(waves.direction_deg) / 11.25).astype(int) % 32
    np.add.at(grid, (np.minimum(row, 64), column), np.array(waves.amplitude_m) ** 2 / 2)
    return grid[:64]


def ntds(grid, sea):
    """NTD_E and NTD_S, by equations 18 and 19."""
    target = paper_grid(sea)
    difference = (grid - target) / target.sum()
    return np.abs(difference).sum(), np.abs(difference.sum(axis=1)).sum()


def off_deg(angle_deg, other_deg):
    return abs((angle_deg - other_deg + 180) % 360 - 180)


def said(result):
    """Each flag's message by its code."""
    return {flag.code: flag.message for flag in result.flags}
