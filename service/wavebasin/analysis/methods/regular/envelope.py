"""This module gives a partly standing wave's envelope, and Büsching's complex coefficient."""

import cmath
import math

import numpy as np

from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.model.measures import ComplexReflection, Envelope, StandingWave
from wavebasin.model.result import Result

ENVELOPE_POINTS = (48, 256)  # like the next, enough for a smooth plot
POINTS_PER_WAVELENGTH = 32


def standing_wave(fit: RegularFit) -> StandingWave:
    """Return Bonnefoy's incident plus standing wave, with the antinodes where they were measured.

    His a cos(kx) holds the antinodes at x = 0; letting them stand anywhere makes the result
    the same for any origin of x.
    """
    incident_m, reflected_m = abs(fit.a_i), abs(fit.a_r)
    return StandingWave(
        a_travelling_m=max(incident_m - reflected_m, 0),
        a_standing_m=2 * min(incident_m, reflected_m),
    )


def envelope(fit: RegularFit, reflects: bool) -> Envelope:
    """Return the envelope by Sandström's equation 1.

    `reflects` says that the reflection stands out from its errors.
    """
    gauge_x_m, both_k = fit.window.x_m, fit.k_i + fit.k_r
    cycle_m = 2 * math.pi / both_k
    first_m, last_m = gauge_x_m.min() - cycle_m / 2, gauge_x_m.max() + cycle_m / 2
    points = POINTS_PER_WAVELENGTH * (last_m - first_m) / (2 * cycle_m)
    x_m = np.linspace(
        first_m, last_m, round(min(max(points, ENVELOPE_POINTS[0]), ENVELOPE_POINTS[1]))
    )
    antinode_m = cmath.phase(fit.a_i * fit.a_r.conjugate()) / both_k

    def every_cycle(at_m: float) -> list[float]:
        start_m = first_m + (at_m - first_m) % cycle_m
        count = min(int((last_m - start_m) / cycle_m) + 1, ENVELOPE_POINTS[1]) * reflects
        return [start_m + cycle * cycle_m for cycle in range(count)]

    return Envelope(
        x_m=x_m.round(4).tolist(),
        height_m=(2 * np.abs(fit.a_i + fit.a_r * np.exp(1j * both_k * x_m))).round(7).tolist(),
        gauge_x_m=gauge_x_m.tolist(),
        gauge_height_m=(2 * np.abs(fit.harmonics[:, 0])).tolist(),
        h_max_m=2 * (abs(fit.a_i) + abs(fit.a_r)),
        h_min_m=2 * abs(abs(fit.a_i) - abs(fit.a_r)),
        antinodes_x_m=every_cycle(antinode_m),
        nodes_x_m=every_cycle(antinode_m + cycle_m / 2),
    )


def smooth_slope_lag_deg(run_over_rise: float) -> float:
    """Return Büsching's phase lag for a smooth slope at the angle alpha: 180 - 2 alpha."""
    return 180 - 2 * math.degrees(math.atan2(1, run_over_rise))


def antinode_and_node_m(lag_deg: float, wavelength_m: float) -> tuple[float, float]:
    """Return how far the nearest antinode and node are from the reflector.

    This inverts Büsching's equations 9 and 10.
    """
    return (-lag_deg % 360) / 720 * wavelength_m, ((180 - lag_deg) % 360) / 720 * wavelength_m


def complex_reflection(fit: RegularFit, result: Result) -> ComplexReflection | None:
    if result.phase_lag_deg is None or result.k_r is None:
        return None
    slope = fit.window.site.reflector_slope
    wavelength_m = 4 * math.pi / (fit.k_i + fit.k_r)
    antinode_m, node_m = antinode_and_node_m(result.phase_lag_deg, wavelength_m)
    return ComplexReflection(
        k_r=result.k_r,
        phase_lag_deg=result.phase_lag_deg % 360,
        smooth_slope_lag_deg=None if slope is None else smooth_slope_lag_deg(slope),
        antinode_distance_m=antinode_m,
        node_distance_m=node_m,
    )
