"""What a directional analysis adds to a result."""

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.model.base import Output, Value
from wavebasin.waves.types import Floats

Grid = list[list[float]]


class GaugeSeries(Output):
    """The last seconds of the window at one gauge, split into its two waves inside the band."""

    gauge: str
    start_s: float
    step_s: float
    incident_m: list[float]
    reflected_m: list[float]


class PlaneWaves(Output):
    """eta = sum of amplitude cos(wt - k (x cos d + y sin d) + phase), on the result's clock."""

    frequency_hz: list[float]
    amplitude_m: list[float]
    direction_deg: list[float]
    phase_deg: list[float]
    wavenumber_rad_m: list[float]

    def elevation_m(self, x_m: float, y_m: float, time_s: ArrayLike) -> Floats:
        """The time series of these waves at a gauge, or at any other point near the array."""
        direction, times = np.radians(self.direction_deg), np.atleast_1d(np.asarray(time_s, float))
        along_m = x_m * np.cos(direction) + y_m * np.sin(direction)
        phase = np.radians(self.phase_deg) - along_m * self.wavenumber_rad_m
        omega = 2 * np.pi * np.array(self.frequency_hz)
        parts = np.array_split(times, len(times) // 512 + 1)  # to bound the memory
        return np.concatenate(
            [np.cos(np.outer(t, omega) + phase) @ self.amplitude_m for t in parts]
        )


class Directional(Output):
    """Directional spectra and their agreement with the target.

    A grid has one row for each of `frequency_hz` and one column for each of `direction_deg`, and
    holds energy density in m2/Hz/deg. Spectra and K_r by frequency are in the result's `spectrum`.
    """

    frequency_hz: list[float]
    """The centres of the frequency bins, evenly spaced and rising; at most 32."""
    frequency_step_hz: float
    """The width of a frequency bin."""
    direction_deg: list[float]
    """The centres of 32 even bins round the circle, rising from near -180: where waves go to."""
    incident_m2_hz_deg: Grid | None = None
    """Null on a provisional result, as a part of a repeat period cannot resolve it."""
    reflected_m2_hz_deg: Grid | None = None
    """By the reflected waves' own direction. Null as above, and when only directions are asked."""
    target_m2_hz_deg: Grid | None = None
    """The declared waves, without the run's gains. Null if none were declared."""
    k_r_by_direction: list[Value] = []
    """For each of `direction_deg`, as the incident direction. Null where there is little energy."""
    ntd_e: Value = None
    """Normalised total difference of the incident and target grids, as a fraction: 0.02 is 2%."""
    ntd_s: Value = None
    """The same for the frequency spectra. `ntd_e - ntd_s` is the error in direction."""
    spread_deg: Value = None
    """The circular standard deviation of the incident directions."""
    spread_reflected_deg: Value = None
    """That of the reflected directions. Null if they are too weak."""
    turn_deg: Value = None
    """How far the reflection is turned from straight back, counter-clockwise. Null if too weak."""
    series: list[GaugeSeries] = []
    """One for each gauge used, up to 16. Empty on a provisional or cross-spectral result."""
    incident_waves: PlaneWaves | None = None
    """Every separated component. Null on a cross-spectral result, and on a live one."""
    reflected_waves: PlaneWaves | None = None
    """Likewise."""


class ArrayCover(Output):
    """How well one layout of gauges tells directions."""

    x_m: list[float]
    y_m: list[float]
    co_array_m: list[tuple[float, float]]
    """The (x, y) separation of every pair, both ways round. An even cloud is best."""
    triads: int
    """Triads that are not nearly in line."""
    valid_triads: list[int]
    """At each of the plan's `frequency_hz`: those whose sides are all 0.05 to 0.45 wavelengths."""
    band_hz: tuple[float, float] | None = None
    """The widest band with a valid triad throughout. Null for a line array."""


class DirectionalPlan(Output):
    frequency_hz: list[float]
    wanted_band_hz: tuple[float, float]
    """The band that the proposal is made for."""
    given: ArrayCover | None = None
    """The gauges as they stand. Null if none were given."""
    proposed: ArrayCover
    warnings: list[str] = []
