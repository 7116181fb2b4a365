"""This module fits each gauge's amplitudes at the two frequencies and at their combinations."""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.array.response import energy, power
from wavebasin.analysis.signal.decimate import block_gain
from wavebasin.analysis.signal.trend import levelled
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes, Floats

Order = tuple[int, int]
"""How many times f1 and f2 a line's frequency is."""
PRIMARIES: tuple[Order, Order] = ((1, 0), (0, 1))
ORDERS: tuple[Order, ...] = (*PRIMARIES, (2, 0), (1, 1), (0, 2), (-1, 1), (2, -1), (-1, 2))
LEAST_CYCLES_APART = 0.7  # over the window: nearer lines amplify each other's noise
MOST_RETUNINGS = 6  # each moves a line by 0.4 cycles at most
TUNED_CYCLES = 1e-3  # over the window: a third of a degree


@dataclass(frozen=True)
class Lines:
    primary_hz: Floats
    amplitudes: dict[Order, Complexes]
    """By gauge, with phases at the window's middle. Unresolved lines are missing."""
    growth: Complexes
    """Shape (2, gauges): the change of each primary from the middle to the end of the window."""
    unexplained: float
    """The share of the variance in none of the lines."""
    noise_m2: Floats
    """The variance that the unexplained motion gives each gauge's amplitudes."""
    mixed: bool
    """Whether a second-order line falls on a primary."""

    def frequency_hz(self, order: Order) -> float:
        return abs(float(self.primary_hz @ order))


def strongest_two_hz(window: Window) -> Floats | None:
    """Return the frequencies of the two highest peaks, rising."""
    count = window.samples.shape[1]
    spectrum = np.fft.rfft(levelled(window.samples) * np.hanning(count), 4 * count)
    squares = power(spectrum).sum(axis=0)
    middle = squares[1:-1]
    peaks = np.flatnonzero((middle > squares[:-2]) & (middle >= squares[2:])) + 1
    peaks = peaks[peaks > 8]
    if len(peaks) < 2:
        return None
    return np.asarray(
        np.sort(peaks[np.argsort(-squares[peaks])[:2]]) * window.rate_hz / (4 * count)
    )


def resolves(window: Window, primary_hz: Floats) -> bool:
    """Say whether the window holds a beat and two periods, and samples them densely enough."""
    (low_hz, high_hz), duration_s = primary_hz, window.end_s - window.start_s
    beats, periods = (high_hz - low_hz) * duration_s, low_hz * duration_s
    return bool(beats >= 0.99 and periods >= 2 and high_hz < 0.4 * window.rate_hz)


def tuned_lines(window: Window, guess_hz: Floats) -> Lines:
    """Fit the lines at the waves' true frequencies, from a guess that `resolves` accepts."""
    lines, duration_s = _fit(window, guess_hz), window.end_s - window.start_s
    for _ in range(MOST_RETUNINGS):
        cycles = np.array(
            [
                np.vdot(lines.amplitudes[order], growth).imag
                / (np.pi * energy(lines.amplitudes[order]) + 1e-300)
                for order, growth in zip(PRIMARIES, lines.growth, strict=True)
            ]
        )
        tuned_hz = lines.primary_hz + np.clip(cycles, -0.4, 0.4) / duration_s
        if np.abs(cycles).max() < TUNED_CYCLES or not resolves(window, tuned_hz):
            break
        lines = _fit(window, tuned_hz)
    return lines


def _fit(window: Window, primary_hz: Floats) -> Lines:
    count = window.samples.shape[1]
    all_hz = np.abs(np.array(ORDERS) @ primary_hz)
    least_hz = LEAST_CYCLES_APART * window.rate_hz / count
    near = np.abs(all_hz[:, None] - all_hz) < least_hz
    # Of lines that coincide, the first stands for all of them in the fit.
    fitted = ~np.tril(near, -1).any(axis=1) & (all_hz > least_hz) & (all_hz < 0.45 * window.rate_hz)
    frequency_hz = all_hz[fitted]
    t_s = (np.arange(count) - (count - 1) / 2) / window.rate_hz
    ramp = t_s / t_s[-1]
    waves = np.exp(np.outer(t_s, -2j * np.pi * frequency_hz))
    trends = waves[:, :2] * ramp[:, None]
    basis = np.column_stack([np.ones(count), ramp, waves.view(float), trends.view(float)])
    level = levelled(window.samples)
    gram, along = basis.T @ basis, basis.T @ level.T
    gram += 1e-9 * count * np.eye(len(gram))
    steady = np.linalg.solve(gram[:-4, :-4], along[:-4])
    changing = np.linalg.solve(gram, along)

    def amplitudes(terms: Floats, f: Floats) -> Complexes:
        undo = np.exp(-2j * np.pi * np.outer(f, window.delays_s))
        undo /= block_gain(f, window.rate_hz * window.block, window.block)[:, None]
        return np.asarray((terms[::2] + 1j * terms[1::2]) * undo)

    total = np.vecdot(level, level)
    left = np.maximum(total - (steady * along[:-4]).sum(axis=0), 0)
    orders = [order for order, kept in zip(ORDERS, fitted, strict=True) if kept]
    alone = {order for order, row in zip(ORDERS, near, strict=True) if row.sum() == 1}
    found = zip(orders, amplitudes(steady[2:], frequency_hz), strict=True)
    return Lines(
        primary_hz,
        {order: values for order, values in found if order in alone or order in PRIMARIES},
        amplitudes(changing[-4:], primary_hz),
        float(left.sum() / (total.sum() + 1e-300)),
        4 * left / count**2,
        bool(near[:2, 2:6].any()),
    )
