"""Double-summation seas before a straight wall, sharing no code with the product or its simulator.

Directions are drawn at random, and the reflection is the incident sea at each gauge's mirror image.
"""

from dataclasses import dataclass

import numpy as np

from tests.analysis.directional.seas import LAYOUT_M, jonswap, wavenumber
from wavebasin.analysis.window import Window
from wavebasin.model.basin import AnalysisSettings, Gauge, Site
from wavebasin.model.record import Channel

PER_FREQUENCY = 8


@dataclass(frozen=True)
class Case:
    seed: int = 0
    k_r: float = 0.3
    slope: float = 0
    """K_r goes with the frequency to this power, from its value at the peak."""
    peak_hz: float = 0.6
    spreading: float = 10
    mean_deg: float = 0
    crossing_deg: float = 0
    """Half of the sea goes this much to each side of the mean."""
    wall_deg: float = 0
    """The direction that meets the wall squarely."""
    wall_m: float = 8
    toward_wall: bool = False
    """The wavemaker leaves out the waves that would not meet the wall."""
    depth_m: float = 2
    hm0_m: float = 0.1
    xy_m: tuple = tuple(map(tuple, LAYOUT_M))
    duration_s: float = 900
    repeat_s: float = 2048
    rate_hz: float = 8
    errors: float = 1
    """1 is 0.2 mm of noise, and gauges off by 3 mm and 1% rms."""
    bound: bool = False
    """Add second-order waves, as in a narrow sea in deep water."""

    @property
    def wavelength_m(self):
        return float(2 * np.pi / wavenumber(self.peak_hz, self.depth_m))


@dataclass(frozen=True)
class Truth:
    k_r: float
    """Of the whole sea, like the directions and spreads."""
    incident: tuple
    reflected: tuple
    """Mean direction and spread, in degrees."""
    hm0_m: float
    """Of the incident waves that passed the gauges."""


def moments_deg(direction_rad, energy):
    mean = (energy * np.exp(1j * direction_rad)).sum() / (energy.sum() + 1e-300)
    return float(np.angle(mean, deg=True)), float(np.degrees(np.sqrt(2 * (1 - abs(mean)))))


def make(case, site=None, **settings):
    """A window, of which the analysis is told the depth and `settings`, and the truth."""
    random = np.random.default_rng([case.seed, 77])
    number = np.arange(*(int(n * case.peak_hz * case.repeat_s) for n in (0.5, 3)))
    f, shape = number / case.repeat_s, (len(number), PER_FREQUENCY)
    # Under cos-2s spreading, sin(angle / 2) squared has a beta distribution.
    angle = 2 * np.arcsin(np.sqrt(random.beta(0.5, case.spreading + 0.5, shape)))
    sides = random.choice([-1, 1], (2, *shape))
    angle = angle * sides[0] + np.radians(case.mean_deg + case.crossing_deg * sides[1])
    normal = np.exp(1j * np.radians(case.wall_deg))
    meets = np.cos(angle - np.angle(normal)) > 0
    energy = jonswap(f, case.peak_hz)[:, None] * (meets | (not case.toward_wall))
    energy *= (case.hm0_m / 4) ** 2 / energy.sum()
    amplitude_m = np.sqrt(2 * energy) * np.exp(2j * np.pi * random.random(shape))
    k_r = np.minimum(case.k_r * (f / case.peak_hz) ** case.slope, 1)[:, None] * meets

    stated = np.array(case.xy_m[0]) + 1j * np.array(case.xy_m[1])
    count = len(stated)
    place = stated + case.errors * 0.003 * (random.standard_normal((count, 2)) @ [1, 1j])
    image = place + 2 * normal * (case.wall_m - ((place - stated.mean()) / normal).real)
    vector = wavenumber(f, case.depth_m)[:, None] * np.exp(-1j * angle)

    def elevations(points, amplitudes):
        size = round(case.repeat_s * case.rate_hz)
        spectrum = np.zeros((count, size), complex)
        spectrum[:, number] = [
            (amplitudes * np.exp(-1j * (vector * p).real)).sum(1) for p in points
        ]
        taken = np.arange(round(case.duration_s * case.rate_hz)) % size
        analytic = np.fft.ifft(spectrum, norm="forward")[:, taken]
        k = 1.2 * 2 * np.pi / case.wavelength_m
        return (analytic + case.bound * k / 2 * analytic**2).real

    incident = elevations(place, amplitude_m)
    samples = incident + elevations(image, amplitude_m * k_r)
    samples *= 1 + case.errors * 0.01 * random.standard_normal((count, 1))
    samples += case.errors * 0.0002 * random.standard_normal(samples.shape)
    window = Window(
        "main",
        tuple(Gauge(name=f"WG{n + 1}", x_m=p.real, y_m=p.imag) for n, p in enumerate(stated)),
        tuple(Channel(f"WG{n + 1}") for n in range(count)),
        samples,
        case.rate_hz,
        0.0,
        Site(**{"depth_m": case.depth_m} | (site or {})),
        AnalysisSettings(**settings),
    )
    return window, Truth(
        float(np.sqrt((energy * k_r**2).sum() / energy.sum())),
        moments_deg(angle, energy),
        moments_deg(np.pi + 2 * np.angle(normal) - angle, energy * k_r**2),
        float(4 * np.sqrt(incident.var(axis=1).mean())),
    )
