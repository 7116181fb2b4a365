"""This module is the sliding Fourier analysis: it fits each gauge's harmonics in each period.

A period is rarely a whole number of samples, so each is fitted by least squares. All periods
share one projector, which makes a window of any length a single matrix product.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from wavebasin.analysis.signal.batches import by_gauge
from wavebasin.waves.types import Complexes, Floats

MIN_SAMPLES_PER_PERIOD = 3.5  # a mean and one harmonic take three
OTHER_PERIOD = 0.03  # no wavemaker's clock is so far off, so other waves are being played
LEAST_FUNDAMENTAL = 0.03  # of the energy, beside its harmonics: more than noise or leakage
LEAST_SHARE = 0.25  # of the motion's variance: a fundamental with less is not the waves
_MAX_HARMONICS = 5  # fitted, so that those of a steep wave do not leak
_KEPT_HARMONICS = 3  # as far as the measurements use them
_PER_CYCLE = -2j * np.pi * np.arange(1, _KEPT_HARMONICS + 1)
_FREQUENCY_STEP = 2e-4  # projectors are made on this relative grid; it leaks 5e-5 at most
_MAX_RETUNINGS = 3  # each leaves about the square of the error
_OVERLAP = 0.15  # of a period: the last may overlap the one before, rather than be dropped


@dataclass(frozen=True)
class Periods:
    """This holds the harmonics in the last whole periods of some samples."""

    frequency_hz: float
    first: int
    """The sample at which they start, and to which phases refer."""
    starts: NDArray[np.intp]
    """Where each period starts, counted from `first`."""
    amplitudes: Complexes
    """Shape (gauges, periods, harmonics). Constant along periods for steady waves."""

    @property
    def fundamental(self) -> Complexes:
        return self.amplitudes[:, :, 0]


@dataclass(frozen=True)
class _PeriodBasis:
    starts: NDArray[np.intp]
    count: int
    projector: Floats
    """Samples of one period to the real and imaginary part of each harmonic, then the mean."""
    slope: Floats
    """Period means to the drift per sample."""
    drift_leak: Complexes
    """What a unit drift adds to each harmonic."""


def _grid_step(rate_hz: float, frequency_hz: float) -> int:
    """Return the frequency's place on the grid for which projectors are kept."""
    return round(math.log(rate_hz / frequency_hz) / _FREQUENCY_STEP)


@lru_cache(maxsize=64)
def _period_basis(step: int, periods: int) -> _PeriodBasis:
    per_period = math.exp(step * _FREQUENCY_STEP)
    size, count = round(per_period), round(periods * per_period)
    starts = np.minimum(np.round(np.arange(periods) * per_period), count - size).astype(np.intp)
    harmonics = max(1, min(_MAX_HARMONICS, int((per_period - 1.5) / 2)))
    index = np.arange(size, dtype=float)
    waves = np.exp(-2j * np.pi / per_period * np.outer(index, np.arange(1, harmonics + 1)))
    basis = np.column_stack([waves.view(float), np.ones(size)])
    rows = np.linalg.solve(basis.T @ basis, basis.T)
    kept = 2 * min(harmonics, _KEPT_HARMONICS)
    projector = np.ascontiguousarray(rows[[*range(kept), -1]].T)
    drift_leak = (index @ projector)[:kept].view(complex)
    return _PeriodBasis(starts, count, projector, _slope(starts), drift_leak)


def _slope(starts: NDArray[np.intp]) -> Floats:
    centred = starts - starts.mean()
    return np.asarray(centred / max(float(centred @ centred), 1.0))


def whole_periods(count: int, rate_hz: float, frequency_hz: float) -> int:
    """Count how many periods `count` samples hold, forgiving the rounding of an interval's ends."""
    return int((count + 0.5) * frequency_hz / rate_hz * (1 + _FREQUENCY_STEP))


def fit_periods(
    samples: Floats, rate_hz: float, frequency_hz: float, most: int | None = None
) -> Periods:
    """Fit harmonics in up to `most` of the last whole periods, without offset and drift."""
    available = samples.shape[1]
    whole = int(available * frequency_hz / rate_hz + _OVERLAP)
    periods = max(1, min(whole, most or available))
    each_period = _period_basis(_grid_step(rate_hz, frequency_hz), periods)
    size, count = len(each_period.projector), min(each_period.count, available)
    starts, slope = each_period.starts, each_period.slope
    if count < each_period.count:
        starts = np.minimum(starts, count - size)
        slope = _slope(starts)

    def projected(rows: Floats) -> Floats:
        shape, strides = (len(rows), count - size + 1, size), (*rows.strides, rows.strides[1])
        return np.asarray(as_strided(rows, shape, strides)[:, starts] @ each_period.projector)

    terms = by_gauge(projected, samples[:, available - count :])
    means = terms[:, :, -1]
    amplitudes: Complexes = np.ascontiguousarray(terms[:, :, :-1]).view(complex)
    drift = means @ slope
    amplitudes -= drift[:, None, None] * each_period.drift_leak
    amplitudes *= _turns(starts * (frequency_hz / rate_hz), amplitudes.shape[2])
    return Periods(frequency_hz, available - count, starts, amplitudes)


def fundamental(samples: Floats, rate_hz: float, frequency_hz: float) -> Complexes:
    """Return each gauge's amplitude over nearly whole periods, without fitting each period."""
    step = _grid_step(rate_hz, frequency_hz)
    return np.asarray(samples @ _fundamental_projector(step, samples.shape[1])).view(complex)[:, 0]


@lru_cache(maxsize=16)
def _fundamental_projector(step: int, count: int) -> Floats:
    index = np.arange(count, dtype=float)
    wave = np.exp(-2j * np.pi / math.exp(step * _FREQUENCY_STEP) * index)
    basis = np.column_stack([wave.real, wave.imag, np.ones(count), index / count])
    return np.ascontiguousarray(np.linalg.solve(basis.T @ basis, basis.T)[:2].T)


def _turns(cycles: NDArray[np.floating], harmonics: int) -> Complexes:
    return np.asarray(np.exp(cycles[:, None] * _PER_CYCLE[:harmonics]))


def detuning(fundamental: Complexes) -> float:
    """Return the relative frequency error that the drift of phase from period to period shows."""
    periods = fundamental.shape[1]
    if periods < 2:
        return 0.0
    steps = np.vecdot(fundamental[:, :-1].T, fundamental[:, 1:].T)
    return float(_step_weights(periods) @ np.arctan2(steps.imag, steps.real))


@lru_cache(maxsize=16)
def _step_weights(periods: int) -> Floats:
    """Parabolic weights on the steps give the slope of a line fitted to the phases (Kay 1989)."""
    place = np.arange(1.0, periods)
    weights = place * (periods - place)
    return np.asarray(weights / (2 * np.pi * weights.sum()))


def tune_periods(
    samples: Floats, rate_hz: float, guess_hz: float, most: int | None = None
) -> Periods:
    """Fit like `fit_periods`, at the waves' true frequency, starting from a guess near it."""
    periods = fit_periods(samples, rate_hz, guess_hz, most)
    for _ in range(_MAX_RETUNINGS):
        error = detuning(periods.fundamental)
        tuned_hz = periods.frequency_hz * (1 + error)
        if not resolves(samples.shape[1], rate_hz, tuned_hz):
            break
        if abs(error) < 2 * _FREQUENCY_STEP:
            cycles = (periods.starts + periods.starts[1:2] / 2) * (error * guess_hz / rate_hz)
            turned = periods.amplitudes * _turns(cycles, periods.amplitudes.shape[2])
            return Periods(tuned_hz, periods.first, periods.starts, turned)
        periods = fit_periods(samples, rate_hz, tuned_hz, most)
    return periods


def resolves(count: int, rate_hz: float, frequency_hz: float) -> bool:
    """Say whether the samples are dense enough for this frequency and hold two periods of it."""
    return (
        0 < frequency_hz * MIN_SAMPLES_PER_PERIOD <= rate_hz
        and whole_periods(count, rate_hz, frequency_hz) >= 2
    )


def period_noise_m2(periods: Periods) -> float:
    """Return the variance that white noise gives one gauge's amplitude in one period.

    It is read off the highest harmonic, which a front hardly disturbs.
    """
    highest = periods.amplitudes[:, :, -1]
    steps = highest[:, 1:] - highest[:, :-1]
    noise_m2 = float(np.vdot(steps, steps).real) / (2 * steps.size or 1)
    if periods.amplitudes.shape[2] > 1:
        return noise_m2
    return min(noise_m2, 4e-4 * float(np.vdot(highest, highest).real) / highest.size)


def dominant(samples: Floats, periods: Periods) -> bool:
    """Say whether the fundamental, alone or with harmonics, makes up much of the last period."""
    last = samples[:, periods.first + periods.starts[-1] :]
    moving = last - last.sum(axis=1, keepdims=True) / last.shape[1]
    waves, motion = periods.amplitudes[:, -1], 2 * np.vdot(moving, moving) / last.shape[1]
    own = np.vdot(waves[:, 0], waves[:, 0]).real
    if own > LEAST_SHARE * motion:
        return True
    return bool(
        own > LEAST_FUNDAMENTAL * motion and np.vdot(waves, waves).real > (1 - LEAST_SHARE) * motion
    )
