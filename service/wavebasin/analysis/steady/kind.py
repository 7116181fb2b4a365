"""This module tells regular from irregular waves by the signal alone."""

import math

import numpy as np
from numpy.typing import NDArray

from wavebasin.analysis.array.response import lowest_resolved_hz, phasors, single
from wavebasin.analysis.array.response import power as power_of
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.band import LEAST_CYCLES, main_waves
from wavebasin.analysis.signal.batches import batches, by_gauge
from wavebasin.analysis.signal.decimate import block_means
from wavebasin.analysis.signal.fourier import padded_size, summed_power
from wavebasin.analysis.signal.periods import (
    LEAST_FUNDAMENTAL,
    OTHER_PERIOD,
    detuning,
    dominant,
    fit_periods,
    resolves,
)
from wavebasin.analysis.signal.transform import HIGHEST_HZ, LOWEST_RATE_HZ, envelope
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.steady.change import LEAST_PERIODS
from wavebasin.analysis.window import LEAST_SAMPLES, Window
from wavebasin.waves.types import Complexes, Floats

MAX_FREQUENCY_SPREAD = 0.035  # a sea's frequency wanders by about a tenth
MIN_PHASE_LOCK = 0.93  # set so that short, narrow seas do not pass
ENOUGH_GAUGES = 4  # all see the same kind of waves, and so many cannot all stand on nodes
LOCK_PERIODS = 30  # a wavemaker's clock need not hold the phase for longer
BURST_WIDTH = 0.12  # of its frequency: what the ends of so short a train spread it by
BURST_STRETCHES = 12  # to compare: enough to meet several groups of a sea
BURST_PERIODS = 12  # about the shortest train that is tested with


def identify(window: Window) -> SeaState:
    """Return the waves' kind and frequency. What is not declared is found from the signal."""
    kind, frequency_hz = window.kind, window.peak_hz
    if kind and window.is_transient:  # its method finds its frequencies
        return SeaState(kind, frequency_hz or 1)
    if kind and frequency_hz and (kind != "regular" or _keeps(window, frequency_hz)):
        return SeaState(kind, frequency_hz)
    samples = window.samples[:: max(len(window.gauges) // ENOUGH_GAUGES, 1)]
    told = tell_kind(samples, window.rate_hz, lowest_resolved_hz(window))
    if kind and frequency_hz and not told.is_regular:
        return SeaState(kind, frequency_hz)
    if not kind and told.is_sea and (burst_hz := _burst_hz(samples, window.rate_hz, told)):
        return SeaState("regular", burst_hz)
    return SeaState(kind or told.kind, told.frequency_hz)


def _burst_hz(samples: Floats, rate_hz: float, sea: SeaState) -> float | None:
    """The frequency of a short train of regular waves, whose echoes return with other phases."""
    peak_hz = sea.frequency_hz
    count, size = samples.shape[1], round(BURST_PERIODS * rate_hz / peak_hz)
    if not 16 <= size < count:
        return None
    factor = max(size // BURST_PERIODS // 12, 1)  # twelve samples a period hold the harmonics
    cycles, power = summed_power(block_means(samples, factor))
    multiple = cycles * rate_hz / (count - count % factor) / peak_hz
    near = (np.abs(multiple - multiple.round()) < BURST_WIDTH) & (multiple > 0.5) & (multiple < 3.5)
    if power @ near < 0.9 * power @ (multiple > 0.5):
        return None
    motions = map(detrend, batches(samples))
    held = np.cumsum(sum(np.einsum("gn,gn->n", motion, motion) for motion in motions))
    energies = held[size:] - held[:-size]
    # One group of a narrow sea looks regular too, but the next group has another frequency.
    strong = np.flatnonzero(energies > energies.max() / 3)
    firsts = energies.argmax(), *strong[np.linspace(0, len(strong) - 1, BURST_STRETCHES, dtype=int)]
    told = [tell_kind(samples[:, first : first + size], rate_hz) for first in firsts]
    kept_hz = [each.frequency_hz for each in told if each.is_regular]
    if 2 * len(kept_hz) < len(told) or np.ptp(kept_hz) > OTHER_PERIOD * peak_hz:
        return None
    return kept_hz[0]  # that of the strongest stretch, or else of the first


def _keeps(window: Window, frequency_hz: float) -> bool:
    """Whether the latest waves have about this frequency."""
    if not resolves(window.samples.shape[1], window.rate_hz, frequency_hz):
        return False
    periods = fit_periods(window.samples, window.rate_hz, frequency_hz, 4)
    return dominant(window.samples, periods) and abs(detuning(periods.fundamental)) < 0.01


def tell_kind(samples: Floats, rate_hz: float, resolved_hz: float = 0) -> SeaState:
    """Tell the kind of waves in gap-free `samples` of shape (gauges, n), from five periods up.

    A regular wave keeps its frequency and phase while its amplitude does what it likes, so still
    water, ramps and fronts do not mislead.
    """
    factor = max(1, min(int(rate_hz // LOWEST_RATE_HZ), samples.shape[1] // 64))
    motion = block_means(samples, factor)
    n, rate_hz = motion.shape[1], rate_hz / factor
    if n < LEAST_SAMPLES:
        return SeaState("irregular", rate_hz / 4)
    width = min(n / 4, 8 * rate_hz)
    ramp = np.sin(np.pi / 2 * np.arange(0.5, width) / width) ** 2
    n = padded_size(n)

    def transformed(rows: Floats) -> Complexes:
        level = detrend(single(rows - rows[:, :1]))
        level[:, : len(ramp)] *= ramp
        level[:, -len(ramp) :] *= ramp[::-1]
        return np.fft.rfft(level, n, norm="forward")[:, : int(HIGHEST_HZ * n / rate_hz) + 1]

    spectrum = by_gauge(transformed, motion)
    power = power_of(spectrum).sum(axis=0, dtype=float)
    cycles = np.arange(LEAST_CYCLES, len(power))
    main = main_waves(cycles * rate_hz / n, power[cycles], resolved_hz)
    peak = int(cycles[main][np.argmax(power[cycles][main])])
    if not power[peak] > 0:
        return SeaState("irregular", peak * rate_hz / n)

    def around(centre: float, low: float, high: float) -> NDArray[np.intp]:
        return np.arange(round(low * centre), min(round(high * centre) + 1, len(power)))

    # A free harmonic can be higher than the wave that made it.
    for order in 2, 3:
        lines = [
            around(peak / order * number, 1 - 0.4 / number, 1 + 0.4 / number)
            for number in (1, order)
        ]
        if (
            peak > LEAST_PERIODS * order
            and power[lines[0]].sum() > LEAST_FUNDAMENTAL * power[lines[1]].sum()
        ):
            own, harmonic = (_kept_cycles(spectrum[:, bins], bins) for bins in lines)
            if own and harmonic and abs(own * order / harmonic - 1) < OTHER_PERIOD:
                return SeaState("regular", harmonic / order * rate_hz / n)
    bins = around(peak, 0.5, 1.6)
    if kept := _kept_cycles(spectrum[:, bins], bins):
        return SeaState("regular", kept * rate_hz / n)
    mean = np.average(bins, weights=(power[bins] / power[peak]) ** 2)
    return SeaState("irregular", float(mean) * rate_hz / n)


def _kept_cycles(band: Complexes, bins: NDArray[np.intp]) -> float | None:
    """The frequency in bins, if the waves keep it and their phase."""
    size = 1 << (2 * len(bins)).bit_length()
    signal = envelope(single(band / (np.abs(band).max() + 1e-300)), size)
    steps = signal[:, 1:] * signal[:, :-1].conj()
    turn = float(np.angle(steps.sum()))
    to_bins = size / (2 * np.pi)
    centre = bins[0] + turn * to_bins
    # Weighted by the energy squared, so that the thin water before a front has no say.
    turned, weights = steps * phasors(np.array(-turn)), power_of(steps)
    off = np.arctan2(turned.imag.copy(), turned.real.copy())  # twice as fast as on strided parts
    spread = np.sqrt(np.vdot(off**2, weights) / weights.sum()) * to_bins / centre

    held = signal * np.abs(signal) * phasors(-turn * np.arange(size, dtype=float) % math.tau)
    edges = np.linspace(0, size, max(1, round(centre / LOCK_PERIODS)), endpoint=False).astype(int)
    lock = np.abs(np.add.reduceat(held, edges, axis=1)).sum() / np.abs(held).sum()
    return float(centre) if spread < MAX_FREQUENCY_SPREAD and lock > MIN_PHASE_LOCK else None
