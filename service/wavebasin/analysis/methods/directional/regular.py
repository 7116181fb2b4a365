"""This module separates a regular wave that crosses the array at an angle."""

from dataclasses import replace
from typing import Any

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.gauges.ambiguity import NEW_LAYOUT
from wavebasin.analysis.methods.base import Inseparable, other_periods
from wavebasin.analysis.methods.directional.amplitudes import GaugeSpectra, at_time_zero
from wavebasin.analysis.methods.directional.scan import rival_k_r
from wavebasin.analysis.methods.directional.separation import PlaneWaveSeparation
from wavebasin.analysis.methods.directional.series import plane_waves
from wavebasin.analysis.methods.directional.solution import MAX_INTERVAL
from wavebasin.analysis.methods.directional.triads import is_line
from wavebasin.analysis.methods.trains import (
    is_coherent,
    last_periods,
    latest_heights,
    train_round_trip,
)
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.steady.change import pair_by_period
from wavebasin.analysis.steady.round_trip import Past, RoundTrip
from wavebasin.analysis.window import Window
from wavebasin.waves.stokes import steep_wavenumbers, third_order_height


class ObliqueTrain(PlaneWaveSeparation):
    def __init__(self, window: Window, guess_hz: float, name: str) -> None:
        periods, labels = last_periods(window, guess_hz)
        each, start_s = periods.fundamental, labels["t_start_s"]
        mean = each.mean(axis=1, keepdims=True)
        field = at_time_zero(window, np.array([periods.frequency_hz]), mean, start_s)
        if window.settings.dispersion != "linear":
            amplitude_m, depth_m = np.sqrt((np.abs(mean) ** 2).mean()), window.depths_m.mean()
            field = replace(field, k=steep_wavenumbers(field.frequency_hz, depth_m, amplitude_m)[0])
        noise_m2 = (np.abs(each - mean) ** 2).mean() / max(each.shape[1] - 1, 1)
        spectra = GaugeSpectra(field, 0, start_s, noise_m2)
        super().__init__(window.cut(periods.first), spectra, name, long_crested=True)
        fitted = self.solution.split
        ways = [fitted.field.plane_wave(way) for way in (fitted.incident_rad, fitted.reflected_rad)]
        self._projector = np.linalg.pinv(np.hstack(ways)).astype(complex)
        self.trains = [pair_by_period(window, periods, self._projector)]
        self.coherent = is_coherent(periods)
        self.flags = other_periods(window, [periods.frequency_hz])
        self.labels |= labels | {"frequency_hz": periods.frequency_hz, "residual": fitted.residual}
        self.labels["condition"] = fitted.waves.condition[0]

    def round_trip(self, past: Past, sea: SeaState) -> RoundTrip:
        found = train_round_trip(self, past, self.labels["frequency_hz"], self._projector)
        return replace(found, reflector_x_m=None)  # their way there does not run along x

    def latest_heights(self) -> dict[str, float]:
        return latest_heights(self.trains[0])

    def values(self, scatter: float) -> dict[str, Any]:
        solution, flags = self.solution, self.remarks()
        low, high = self._interval(Z_95 * scatter)
        if not solution.trusted[0] or high - low > MAX_INTERVAL:
            message = (
                f"The gauges' spacing cannot separate a {1 / self.labels['frequency_hz']:.3g} s"
                f" wave from this direction. {NEW_LAYOUT}"
            )
            raise Inseparable("ill_conditioned", message, flags=flags)
        incident, reflected = plane_waves(solution.split, solution.trusted, 1)
        turn_is_seen = solution.peak.turn_rad is not None
        a_m, k = incident.amplitude_m[0], incident.wavenumber_rad_m[0]
        return {
            "flags": flags,
            "k_r": solution.split.k_r,
            "k_r_interval": (low, high),
            "a_incident_m": a_m,
            "a_reflected_m": reflected.amplitude_m[0],
            "h_incident_m": 2 * a_m,
            "h_reflected_m": 2 * reflected.amplitude_m[0],
            "h_crest_trough_m": third_order_height(a_m, k, self.window.depths_m.mean()),
            "phase_incident_deg": incident.phase_deg[0],
            "phase_reflected_deg": reflected.phase_deg[0],
            "wavenumber_rad_m": k,
            "direction_incident_deg": incident.direction_deg[0],
            "direction_reflected_deg": reflected.direction_deg[0] if turn_is_seen else None,
        }

    def _interval(self, chance: float) -> tuple[float, float]:
        """Return the interval, widened for any other pair of waves that the gauges allow."""
        solution, settings = self.solution, self.window.settings
        fit = solution.peak.fit
        field, ends = fit.measured, solution.interval(solution.split.k_r, chance)
        if is_line(field.xy_m):
            return ends
        share = settings.gain_error**2 + (field.k[0] * settings.position_error_m) ** 2
        near = np.zeros(1) if fit.sea.known else np.radians(np.arange(-15, 15.1, 0.5))
        error_m2 = share * field.power_m2[0] + solution.peak.noise_m2
        k_r = np.append(rival_k_r(field, fit.incident_rad[0] + near, error_m2), ends)
        return float(k_r.min()), float(k_r.max())
