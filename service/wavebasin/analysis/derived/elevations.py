"""This module gives the incident and reflected elevation at each sample, after a fixed delay.

A filter on each gauge, summed, gives the reflected elevation (Frigaard and Brorsen 1995). Here the
taps are fitted by least squares to let reflected waves through and to stop incident ones, which
needs a shorter delay than cutting off the ideal filter. The incident elevation is what the gauge
reads, less that; so it keeps its sharp crests and its long waves.
"""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.array.solve import plane_waves
from wavebasin.analysis.window import Window
from wavebasin.model.components import SEA_BAND
from wavebasin.waves.spectra import jonswap_shape
from wavebasin.waves.types import Complexes, Floats

TRAIN_DELAY_PERIODS = 2  # enough to tell a wave from its harmonics, and to follow a ramp
SEA_DELAY_PERIODS = 4  # peak periods; twice as many gain under 1% on the nonlinear flume's seas
TAPS_PER_PERIOD = 8  # what aliases into the band then lies beyond 5 times the peak frequency
MOST_GAUGES = 8  # more cost time, and gain next to nothing
# The energies of what the filter must put up with, as shares of the incident waves':
GAUGE_ERRORS = 1e-4  # 1% in amplitude, as between healthy gauges
BOUND_WAVES = 1e-2  # 10% in amplitude, as at ka = 0.2
ELSEWHERE = 2e-3  # spread over the band: ramps, and free harmonics
LONGER = 0.96  # the wavenumber of a wave of ka = 0.2 over the linear one
LONGER_SHARE = 0.1  # little enough that two gauges, which cannot serve both, keep to linear theory
_TRAIN_WIDTH = 0.04  # relative; a filter then serves while the frequency wanders by as much
_FREQUENCIES = 160  # several in each step that the filter's length resolves


@dataclass(frozen=True)
class SeparationFilter:
    rows: tuple[int, ...]
    """The gauges of the window that it uses. The elevations are those at the first."""
    taps: Floats
    """Shape (gauges, taps), from the earliest sample to the latest."""
    stride: int
    """Samples from one tap to the next."""
    error: float
    """The rms error of either elevation over the rms of the waves that the filter was made for."""

    @property
    def delay(self) -> int:
        """Return how many samples the filter needs after each value. It needs as many before."""
        return int(self.stride * (self.taps.shape[1] // 2))

    def apply(self, samples: Floats) -> tuple[Floats, Floats]:
        """Return the incident and the reflected elevation, without `delay` samples at each end.

        A gap spreads as NaN.
        """
        used = samples[list(self.rows)]
        spans = np.lib.stride_tricks.sliding_window_view(used, 2 * self.delay + 1, axis=1)
        reflected = np.einsum("gnt,gt->n", spans[:, :, :: self.stride], self.taps)
        return used[0, self.delay : -self.delay] - reflected, reflected


def separation_filter(window: Window, peak_hz: float, trains_hz: Floats) -> SeparationFilter:
    """Design the filter for a long-crested sea of this peak along x, or for these regular trains.

    The window gives the gauges and the rate. Its samples are not used.
    """
    count = len(window.gauges)
    rows = np.unique(np.linspace(0, count - 1, min(count, MOST_GAUGES)).round().astype(int))
    window = window.only(rows.tolist())
    periods = TRAIN_DELAY_PERIODS if len(trains_hz) == 1 else SEA_DELAY_PERIODS
    stride = max(int(window.rate_hz / peak_hz / TAPS_PER_PERIOD), 1)
    half = round(periods * window.rate_hz / peak_hz / stride)
    lags_s = np.arange(-half, half + 1) * stride / window.rate_hz

    top_hz = min(SEA_BAND[1] * peak_hz, window.rate_hz / 2)
    f = np.linspace(min(SEA_BAND[0] * min([peak_hz, *trains_hz]), top_hz / 2), top_hz, _FREQUENCIES)
    shape = jonswap_shape(f, 1 / peak_hz, 3.3)
    if len(trains_hz):
        shape = np.exp(-0.5 * ((f / trains_hz[:, None] - 1) / _TRAIN_WIDTH) ** 2).sum(axis=0)
    energy = shape / (shape.sum() + 1e-300) + ELSEWHERE / len(f)

    def waves(stretch: float) -> tuple[Complexes, Complexes]:
        x_m = stretch * (window.x_m - window.x_m[0])
        return plane_waves(f, x_m, window.depths_m, window.site.current_m_s)

    def readings(at_gauges: Complexes, frequency_hz: Floats) -> Complexes:
        """Return what each tap sees of each wave: shape (waves, gauges * taps)."""
        late_s = window.delays_s[:, None] - window.delays_s[0] + lags_s
        turns = np.exp(2j * np.pi * frequency_hz[:, None, None] * late_s)
        return np.asarray(at_gauges.T[:, :, None] * turns).reshape(len(frequency_hz), -1)

    incident, reflected = waves(1)
    seen = [readings(reflected, f), readings(incident, f), readings(waves(LONGER)[0], f)]
    seen += [readings(incident**2, 2 * f)]
    weights = np.concatenate([energy * share for share in (1, 1, LONGER_SHARE, BOUND_WAVES)])
    matrix = np.vstack(seen) * np.sqrt(weights)[:, None]
    wanted = np.zeros(len(matrix), complex)
    wanted[: len(f)] = reflected[0] * np.sqrt(energy)

    # Each gauge's own errors have the waves' spectrum. Its offset must not pass at all.
    alike = np.cos(2 * np.pi * (lags_s[:, None] - lags_s)[..., None] * f) @ energy
    own = GAUGE_ERRORS * (alike + np.eye(len(lags_s))) + 1
    normal = (matrix.conj().T @ matrix).real + np.kron(np.eye(len(rows)), own)
    taps = np.linalg.solve(normal, (matrix.conj().T @ wanted).real)
    misfit = (matrix @ taps - wanted)[: 2 * len(f)]
    taps = taps.reshape(len(rows), -1)
    variance = np.vdot(misfit, misfit).real + np.einsum("gi,ij,gj", taps, own, taps)
    return SeparationFilter(tuple(rows.tolist()), taps, stride, float(np.sqrt(variance)))
