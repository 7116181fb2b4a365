"""This module measures the speed of the crests in three ways (Bonnefoy 2010, 2.1.3, 2.3, 3.1).

Each way gives the crests' delays only to within a period. The fitted wavenumber says which.
"""

import math

import numpy as np

from wavebasin.analysis.array.propagation import propagation_of
from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.analysis.signal.batches import by_gauge
from wavebasin.analysis.signal.crossings import crossings
from wavebasin.model.measures import PhaseSpeed
from wavebasin.waves.types import Complexes, Floats

MOST_BIAS = 0.02  # what the reflection may do to the speed: the size of a steepness effect
MOST_K_R = 0.3  # beyond it, crests no longer pass each gauge in turn at one speed


def phase_speed(fit: RegularFit, unit: Complexes, level: Floats, rate_hz: float) -> PhaseSpeed:
    """Measure the crests' speed.

    `unit` is from `pairs.unit_waves`, and `level` holds the samples without offset and drift.
    """
    window, omega = fit.window, 2 * math.pi * fit.frequency_hz
    linear_m_s = omega / propagation_of(window, fit.frequency_hz).k[0]
    x_m = window.x_m - window.x_m.mean()

    def speed(phasors: Complexes) -> float:
        """Return the speed from any complex values that have the crests' phase at each gauge."""
        ahead = phasors * unit[0].conj()
        off = np.angle(ahead * ahead.sum().conj())
        return float(omega / (fit.k_i - off @ x_m / (x_m @ x_m)))

    biased = speed(np.array([fit.a_i, fit.a_r]) @ unit) * fit.k_i / omega
    if abs(fit.a_r) > MOST_K_R * abs(fit.a_i) or abs(biased - 1) > MOST_BIAS:
        return PhaseSpeed(linear_m_s=linear_m_s)
    per_sample = omega / rate_hz
    late = np.exp(-1j * omega * window.delays_s)
    crossed = by_gauge(lambda rows: _by_crossings(rows, per_sample), level)
    return PhaseSpeed(
        linear_m_s=linear_m_s,
        from_phases_m_s=speed(fit.harmonics[:, 0]),
        from_crossings_m_s=speed(crossed * late),
        from_correlation_m_s=speed(_by_correlation(level, per_sample) * late),
    )


def _by_crossings(level: Floats, per_sample: float) -> Complexes:
    """Time the crests by up- and down-crossings together, so that a harmonic's shifts cancel."""
    series = level.ravel()
    after, times = crossings(series)
    row, sample = np.divmod(after, level.shape[1])
    phasors = np.exp(-1j * per_sample * (times - after + sample))
    phasors *= np.where(series[after] > 0, 1, -1) * (sample > 0)
    return np.asarray((row == np.arange(len(level))[:, None]) @ phasors)


def _by_correlation(level: Floats, per_sample: float) -> Complexes:
    """Correlate each gauge with the first, over whole periods and lags of up to one period."""
    period = 2 * math.pi / per_sample
    lags = math.ceil(period) + 2
    count = round(max((level.shape[1] - lags) // period, 1) * period)
    count = min(count, level.shape[1] - lags)
    match = np.array([np.correlate(row[: count + lags - 1], level[0, :count]) for row in level])
    best = match[:, 1:-1].argmax(axis=1)
    before, top, behind = match[np.arange(len(match)), best + np.arange(3)[:, None]]
    # Three points of a cosine give its top.
    past = np.arctan2((behind - before) / (2 * math.sin(per_sample)), top)
    return np.asarray(np.exp(-1j * (per_sample * (best + 1) + past)))
