"""Holding the reflected waves against the very incident waves that caused them.

The groups that come back during a window are not those that go out during it, which makes the
plain ratio of energies wander by 10% on a minute of waves. Where the reflected waves are a delayed
copy of the incident ones, both are weighted so as to cover the same groups.
"""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.array.band_interval import student_95
from wavebasin.analysis.array.response import Response, energy, phasors, power
from wavebasin.analysis.methods.irregular.split import steps_for, under
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.analysis.signal.transform import Transform, envelope
from wavebasin.waves.types import Complexes, Floats

COHERENCE = (0.25, 0.5)  # the share of the reflected energy that the copy must explain
CHANCE_COHERENCE = 14  # over the number of independent bins: what unrelated waves can reach
LONGEST_DELAY = 0.55  # of the window
LEAST_OVERLAP = 0.1  # of that at the peak
BLOCK_PERIODS = 6
MOST_BLOCKS = 32


@dataclass(frozen=True)
class Echo:
    delay_s: float
    travel: Complexes
    """What the way to the reflector and back does to each bin."""
    taper: Floats
    gain: Floats
    """Short waves take longer, so fewer of their groups go out and come back within the window.
    This restores their weight, and is 0 in the bins left out."""
    kept: Floats
    """The share of each bin's energy that then remains."""

    def align(self, waves: Complexes) -> Complexes:
        """Each wave has the taper of its own passage. It gets that of the other's as well.

        Both come out at the time of the reflected one, scaled to keep the incident energy.
        """
        both = under(self.taper, np.array([waves[0] * self.travel, waves[1] * self.travel.conj()]))
        both[1] *= self.travel
        both *= self.gain
        return np.asarray(both * np.sqrt(energy(waves[0]) / (energy(both[0]) + 1e-300)))


@dataclass(frozen=True)
class Compared:
    waves: Complexes
    """Shape (2, bins): the incident and reflected waves whose energies are to be divided."""
    chance: float
    """The 95% half-width by which K_r squared would differ on another stretch of the same sea."""
    echo: Echo | None = None


def compare(
    spectra: Transform, response: Response, waves: Complexes, taper: Floats | None, peak_hz: float
) -> Compared:
    """`waves` are under `taper`, which is as `split.under` takes it; None if the sea repeats."""
    if taper is None:
        return Compared(waves, 0)
    if echo := _likeliest_echo(spectra, response, waves, taper, peak_hz):
        aligned = echo.align(waves)
        squares = power(aligned[0])
        independent = 2 * squares.sum() ** 2 / (squares @ squares + 1e-300) / spectra.padding
        least = np.clip(CHANCE_COHERENCE / (independent + 1e-9), *COHERENCE)
        if abs(np.vdot(*aligned)) ** 2 > least * squares.sum() * energy(aligned[1]):
            return Compared(aligned, _chance(spectra, aligned, echo.delay_s, peak_hz), echo)
    return Compared(waves, _chance(spectra, waves, 0, peak_hz))


def _chance(spectra: Transform, waves: Complexes, first_s: float, peak_hz: float) -> float:
    """From the scatter between stretches of a few periods."""
    count = steps_for(waves.shape[1])
    number = int(np.clip((spectra.duration_s - first_s) * peak_hz / BLOCK_PERIODS, 2, MOST_BLOCKS))
    edges_s = np.linspace(first_s, spectra.duration_s, number, endpoint=False)
    edges = (edges_s * spectra.step_hz * count).astype(int)
    edges[0] = 0
    out, back = np.add.reduceat(power(envelope(waves, count)), edges, axis=1) + 1e-150
    scatter = (back - out * back.sum() / out.sum()) / out.sum()
    free = max(out.sum() ** 2 / (out @ out) - 1, 1)
    return float(student_95(free) * np.sqrt(scatter @ scatter * (1 + 1 / free)))


def _likeliest_echo(
    spectra: Transform, response: Response, waves: Complexes, taper: Floats, peak_hz: float
) -> Echo | None:
    both_k = response.k.sum(axis=0)
    per_m_s = np.interp(peak_hz, response.frequency_hz, response.slowness.sum(axis=0))
    cross = waves[1] * waves[0].conj()
    if len(cross) < 16 or not per_m_s > 0 or not cross.any():
        return None
    room_s = 1 / spectra.step_hz - spectra.duration_s
    farthest_m = min(LONGEST_DELAY * spectra.duration_s, room_s) / per_m_s
    # An echo from D turns the cross-spectrum by (k_i + k_r) D, so an FFT over k looks for D.
    step_k = 0.5 / farthest_m
    cell = np.round(both_k / step_k).astype(int)
    cell = np.minimum(cell, int(9 * np.interp(peak_hz, response.frequency_hz, cell)))
    gridded = np.bincount(cell, cross.real) + 1j * np.bincount(cell, cross.imag)
    size = fast_size(2 * len(gridded) + 64)
    step_m = 2 * np.pi / (size * step_k)
    match = power(envelope(gridded, size)[: int(farthest_m / step_m) + 1])
    best, offset = int(match.argmax()), 0.0
    if not best:
        return None
    if best < len(match) - 1:
        before, top, behind = match[best - 1 : best + 2]
        offset = (behind - before) / (2 * (2 * top - before - behind) + 1e-300)
    distance_m = float((best + offset) * step_m)
    travel = phasors(-distance_m * both_k)
    squares = np.fft.rfft(taper**2)
    overlaps = np.fft.irfft(power(squares), len(taper)) / (taper @ taper)
    delays_s = distance_m * np.append(response.slowness.sum(axis=0), per_m_s)
    steps = np.minimum(delays_s, room_s) * spectra.step_hz * len(taper)
    overlap = np.maximum(np.interp(steps, np.arange(len(taper)), overlaps), 1e-9)
    gain = response.used / np.sqrt(np.maximum(overlap[:-1], LEAST_OVERLAP * overlap[-1]))
    return Echo(float(delays_s[-1]), travel, taper, gain, gain**2 * overlap[:-1])
