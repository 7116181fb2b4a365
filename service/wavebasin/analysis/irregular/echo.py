"""Holding the reflected waves against the very incident waves that caused them.

The groups that come back during a window are not those that go out during it, which makes the
plain ratio of energies wander by 10% on a minute of waves. Where the reflected waves are a delayed
copy of the incident ones, both are weighted so as to cover the same groups.
"""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.irregular.split import Split
from wavebasin.analysis.irregular.transform import Transform, fast_size
from wavebasin.analysis.response import energy, power
from wavebasin.waves.types import Complexes, Floats

LEAST_COHERENCE = 0.3  # the share of the reflected energy that the copy must explain
CHANCE_COHERENCE = 14  # over the number of independent bins: what unrelated waves can reach
LONGEST_DELAY = 0.55  # of the window
BLOCK_PERIODS = 4
MOST_BLOCKS = 32


@dataclass(frozen=True)
class Compared:
    squares: Floats
    """Shape (2, bins): incident and reflected, scaled to the incident energy of the window."""
    blocks: Floats
    """Shape (2, blocks): the same energies, spread over stretches of time."""
    aligned: bool


def compare(spectra: Transform, parts: Split, peak_hz: float) -> Compared:
    """The energies to divide, without the noise."""
    waves, noise = parts.waves, parts.noise
    count = fast_size(waves.shape[1] + 8)
    covered = 1 / spectra.padding
    round_trip = _round_trip(spectra, parts, peak_hz) if spectra.ramp_s else None
    if round_trip:
        distance_m, delay_s = round_trip
        taper = spectra.taper(count)
        travel = np.exp(-1j * distance_m * parts.response.k.sum(axis=0))

        def under_taper(amplitudes: Complexes) -> Complexes:
            return np.fft.fft(np.fft.ifft(amplitudes, count) * taper)[: len(amplitudes)]

        # Each wave has the taper of its own passage. It gets that of the other's as well.
        waves = np.array([under_taper(waves[0] * travel), under_taper(waves[1] / travel) * travel])
        waves *= parts.used * np.sqrt(energy(parts.waves[0]) / (energy(waves[0]) + 1e-300))
        first = delay_s * spectra.step_hz
    else:
        first = 0.0
    in_time = power(np.fft.ifft(waves, count)) * count
    periods = (covered - first) / spectra.step_hz * peak_hz
    number = int(np.clip(periods / BLOCK_PERIODS, 2, MOST_BLOCKS))
    edges = (np.linspace(first, covered, number, endpoint=False) * count).astype(int)
    edges[0] = 0
    return Compared(power(waves) - noise, np.add.reduceat(in_time, edges, axis=1), bool(round_trip))


def _round_trip(spectra: Transform, parts: Split, peak_hz: float) -> tuple[float, float] | None:
    """The distance in m to what reflects, and the echo's delay in s, if the waves show one."""
    incident, reflected = parts.waves
    both_k = parts.response.k.sum(axis=0)
    per_m_s = np.interp(peak_hz, parts.response.frequency_hz, parts.response.slowness.sum(axis=0))
    cross = reflected * incident.conj()
    if len(cross) < 16 or not per_m_s > 0 or not cross.any():
        return None
    room_s = 1 / spectra.step_hz - spectra.duration_s
    farthest_m = min(LONGEST_DELAY * spectra.duration_s, room_s) / per_m_s
    # An echo from D turns the cross-spectrum by (k_i + k_r) D, so an FFT over k looks for D.
    step_k = 0.5 / farthest_m
    cell = np.round(both_k / step_k).astype(int)
    cell = np.minimum(cell, int(9 * np.interp(peak_hz, parts.response.frequency_hz, cell)))
    gridded = np.bincount(cell, cross.real) + 1j * np.bincount(cell, cross.imag)
    size = fast_size(2 * len(gridded) + 64)
    step_m = 2 * np.pi / (size * step_k)
    match = power(np.fft.ifft(gridded, size, norm="forward")[: int(farthest_m / step_m) + 1])
    best = int(match.argmax())
    coherence = match[best] / (energy(incident) * energy(reflected))
    squares = power(incident)
    independent = 2 * squares.sum() ** 2 / (squares @ squares) / spectra.padding
    if not best or coherence < max(LEAST_COHERENCE, min(CHANCE_COHERENCE / independent, 0.6)):
        return None
    offset = 0.0
    if best < len(match) - 1:
        before, top, behind = match[best - 1 : best + 2]
        offset = (behind - before) / (2 * (2 * top - before - behind) + 1e-300)
    distance_m = float((best + offset) * step_m)
    return distance_m, float(distance_m * per_m_s)
