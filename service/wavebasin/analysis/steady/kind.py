"""Telling regular from irregular waves by the signal alone."""

import numpy as np
from numpy.typing import NDArray

from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.batches import batches, by_gauge
from wavebasin.analysis.signal.decimate import block_means
from wavebasin.analysis.signal.fourier import padded_size, summed_power
from wavebasin.analysis.signal.periods import detuning, dominant, fit_periods, resolves
from wavebasin.analysis.signal.transform import HIGHEST_HZ, LOWEST_RATE_HZ
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes, Floats

MAX_FREQUENCY_SPREAD = 0.035  # a sea's frequency wanders by about a tenth
MIN_PHASE_LOCK = 0.93  # set so that short, narrow seas do not pass
LOCK_PERIODS = 30  # a wavemaker's clock need not hold the phase for longer
BURST_PERIODS = 12  # about the shortest train that is tested with


def identify(window: Window) -> SeaState:
    """As declared, and for the rest as the signal shows."""
    kind, frequency_hz = window.kind, window.peak_hz
    if kind and frequency_hz and (kind != "regular" or _keeps(window, frequency_hz)):
        return SeaState(kind, frequency_hz)
    told = tell_kind(window.samples, window.rate_hz)
    if kind and frequency_hz and told.kind != "regular":
        return SeaState(kind, frequency_hz)
    if not kind and told.kind == "irregular" and (burst_hz := _burst_hz(window, told.frequency_hz)):
        return SeaState("regular", burst_hz)
    return SeaState(kind or told.kind, told.frequency_hz)


def _burst_hz(window: Window, peak_hz: float) -> float | None:
    """The frequency of a short train of regular waves, whose echoes return with other phases."""
    count, size = window.samples.shape[1], round(BURST_PERIODS * window.rate_hz / peak_hz)
    if not 16 <= size < count or window.sliding:
        return None
    motions = map(detrend, batches(window.samples))
    held = np.cumsum(sum(np.einsum("gn,gn->n", motion, motion) for motion in motions))
    first = int(np.argmax(held[size:] - held[:-size]))
    if held[first + size] - held[first] < held[-1] / 3:
        return None
    cycles, power = summed_power(window.samples)
    near = np.abs(cycles * window.rate_hz / count / peak_hz - 1) < 0.12
    told = tell_kind(window.samples[:, first : first + size], window.rate_hz)
    return (
        told.frequency_hz if told.kind == "regular" and power @ near > 0.9 * power.sum() else None
    )


def _keeps(window: Window, frequency_hz: float) -> bool:
    """Whether the latest waves have about this frequency."""
    if not resolves(window.samples.shape[1], window.rate_hz, frequency_hz):
        return False
    periods = fit_periods(window.samples, window.rate_hz, frequency_hz, 4)
    return dominant(window.samples, periods) and abs(detuning(periods.fundamental)) < 0.01


def tell_kind(samples: Floats, rate_hz: float) -> SeaState:
    """The kind of the waves in gap-free `samples` of shape (gauges, n), from five periods up.

    A regular wave keeps its frequency and phase while its amplitude does what it likes, so still
    water, ramps and fronts do not mislead.
    """
    factor = max(1, min(int(rate_hz // LOWEST_RATE_HZ), samples.shape[1] // 64))
    motion = block_means(samples, factor)
    n, rate_hz = motion.shape[1], rate_hz / factor
    if n < 16:
        return SeaState("irregular", rate_hz / 4)
    width = min(n / 4, 8 * rate_hz)
    ramp = np.sin(np.pi / 2 * np.arange(0.5, width) / width) ** 2
    n = padded_size(n)

    def transformed(rows: Floats) -> Complexes:
        level = detrend(rows)
        level[:, : len(ramp)] *= ramp
        level[:, -len(ramp) :] *= ramp[::-1]
        return np.fft.rfft(level, n)[:, : int(HIGHEST_HZ * n / rate_hz) + 1]

    spectrum = by_gauge(transformed, motion)
    power = np.vecdot(spectrum.T, spectrum.T).real
    peak = 3 + int(np.argmax(power[3:]))  # fewer than three cycles are drift
    if not power[peak] > 0:
        return SeaState("irregular", peak * rate_hz / n)

    bins = np.arange(round(0.5 * peak), min(round(1.6 * peak) + 1, len(power)))
    centre, spread, lock = _steadiness(spectrum[:, bins], bins)
    if spread < MAX_FREQUENCY_SPREAD and lock > MIN_PHASE_LOCK:
        return SeaState("regular", centre * rate_hz / n)
    return SeaState(
        "irregular", float(np.average(bins, weights=(power[bins] / power[peak]) ** 2)) * rate_hz / n
    )


def _steadiness(band: Complexes, bins: NDArray[np.intp]) -> tuple[float, float, float]:
    """The mean frequency in bins, its relative spread over time, and how well the phase holds."""
    size = 1 << (2 * len(bins)).bit_length()
    signal = np.fft.ifft(band, size)
    steps = signal[:, 1:] * signal[:, :-1].conj()
    turn = np.angle(steps.sum())
    to_bins = size / (2 * np.pi)
    centre = bins[0] + turn * to_bins
    # Weighted by the energy squared, so that the thin water before a front has no say.
    off = np.angle(steps * np.exp(-1j * turn))
    spread = np.sqrt(np.average(off**2, weights=np.abs(steps) ** 2)) * to_bins / centre

    held = signal * np.abs(signal) * np.exp(-1j * turn * np.arange(size))
    edges = np.linspace(0, size, max(1, round(centre / LOCK_PERIODS)), endpoint=False).astype(int)
    lock = np.abs(np.add.reduceat(held, edges, axis=1)).sum() / np.abs(held).sum()
    return float(centre), float(spread), float(lock)
