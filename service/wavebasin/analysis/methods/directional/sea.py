"""This module separates a sea of many frequencies, whether spread or long-crested."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wavebasin.analysis.gauges.ambiguity import NEW_LAYOUT
from wavebasin.analysis.methods.base import Inseparable
from wavebasin.analysis.methods.directional.amplitudes import GaugeSpectra
from wavebasin.analysis.methods.directional.declared import target_of
from wavebasin.analysis.methods.directional.field import Field
from wavebasin.analysis.methods.directional.groups import match_groups
from wavebasin.analysis.methods.directional.separation import PlaneWaveSeparation
from wavebasin.analysis.methods.directional.series import gauge_series, plane_waves
from wavebasin.analysis.methods.directional.solution import MAX_INTERVAL, Solution
from wavebasin.analysis.methods.directional.spectra import (
    GRID_ROWS,
    Energies,
    Grid,
    Rows,
    k_r_of,
    mean_direction_deg,
    ntd,
    short,
    spread_deg,
)
from wavebasin.analysis.methods.directional.triads import SEPARATION_WAVELENGTHS
from wavebasin.analysis.signal.band import SPECTRUM_POINTS, mean_periods, peak_hz
from wavebasin.analysis.steady.activity import ONLY_NOISE
from wavebasin.analysis.window import Window
from wavebasin.model.directional import Directional
from wavebasin.model.waves import KINDS, WaveKind
from wavebasin.waves.types import Bools, Floats

BAND_SHARES = (0.0005, 0.998)  # of the energy, below each end of the default band
ABOVE_NOISE = 5  # times the noise floor, which a mean over several gauges rarely passes
MIN_SEPARATED_SHARE = 0.6  # of the energy: with less, K_r would not be that of the sea


def wave_power_m2(transform: GaugeSpectra) -> Floats:
    """Return the squared amplitudes that stand clear of the noise, and 0 elsewhere."""
    power_m2 = transform.field.power_m2
    clear = power_m2 > max(ABOVE_NOISE * transform.noise_m2, 1e-8 * power_m2.max())
    return np.asarray(power_m2 * clear)


def band_bins(window: Window, transform: GaugeSpectra) -> Bools:
    """Return the bins of the band to analyse.

    Unless band_hz is set, they are those with measured or declared energy for which the array is
    long enough.
    """
    field = transform.field
    f = field.frequency_hz
    if band_hz := window.settings.band_hz:
        return (f >= band_hz[0] - 1e-9) & (f <= band_hz[1] + 1e-9)
    long_enough = field.k * _span_m(field) > 2 * np.pi * SEPARATION_WAVELENGTHS[0]
    held = np.cumsum(wave_power_m2(transform) * long_enough)
    low_hz, high_hz = f[np.searchsorted(held, np.multiply(BAND_SHARES, held[-1]))]
    if (target := target_of(window)) is not None:
        held = np.cumsum(target.amplitude_m**2)
        ends_hz = target.frequency_hz[np.searchsorted(held, np.multiply(BAND_SHARES, held[-1]))]
        low_hz, high_hz = min(low_hz, ends_hz[0]), max(high_hz, ends_hz[1])
    return np.asarray(long_enough & (f >= low_hz - 1e-9) & (f <= high_hz + 1e-9))


def _span_m(field: Field) -> float:
    return float(np.hypot(*(field.xy_m[:, :, None] - field.xy_m[:, None])).max())


def unresolved(window: Window, share: float, **labels: Any) -> Inseparable:
    message = (
        f"Only {share:.0%} of the wave energy lies at frequencies"
        f"{' inside band_hz' if window.settings.band_hz else ''} that these gauges can separate."
    )
    return Inseparable("ill_conditioned", f"{message} {NEW_LAYOUT}", **labels)


class DirectionalSea(PlaneWaveSeparation):
    def __init__(self, window: Window, whole: GaugeSpectra, kind: WaveKind, name: str) -> None:
        labels: dict[str, Any] = {"waves": kind, "method": name, "t_start_s": whole.start_s}
        power_m2, in_band = wave_power_m2(whole), band_bins(window, whole)
        if math.sqrt(power_m2.sum() / 2) < window.settings.still_water_m:
            raise Inseparable("no_waves", ONLY_NOISE, **labels)
        if not power_m2[in_band].any():
            raise unresolved(window, 0, **labels)
        self._spectra = spectra = whole.at(in_band & (power_m2 > 0))
        super().__init__(window, spectra, name, long_crested=not KINDS[kind].is_spread)
        solution, f, set_hz = self.solution, spectra.field.frequency_hz, window.settings.band_hz

        ends_hz = whole.field.frequency_hz[in_band][[0, -1]]
        band_hz = ends_hz[0] - whole.step_hz / 2, ends_hz[1] + whole.step_hz / 2
        self._energies = energies = _energies(solution, self.reflects)
        if not set_hz:
            band_hz = _trimmed(Rows.over(band_hz, whole.step_hz, GRID_ROWS), energies)
        self._band_hz, self._inside = band_hz, (band_hz[0] < f) & (f < band_hz[1])
        used, measured_m2 = self._inside & solution.trusted, energies.measured_m2
        self._share = 2 * measured_m2[used].sum() / power_m2[in_band if set_hz else ...].sum()
        condition = solution.split.waves.condition
        self.labels = labels | {
            "band_hz": set_hz or band_hz,
            "band_energy_share": min(1, 2 * measured_m2[self._inside].sum() / power_m2.sum()),
            "bins_used": used.sum(),
            "bins_left_out": (self._inside & ~used).sum(),
            "residual": solution.split.residual,
            "condition": np.average(condition, weights=measured_m2 * used + 1e-99),
        }

    def values(self, scatter: float) -> dict[str, Any]:
        window, solution, spectra, band_hz = (
            self.window,
            self.solution,
            self._spectra,
            self._band_hz,
        )
        flags, fitted, used = self.remarks(), solution.split, self._inside & solution.trusted
        if self._share < MIN_SEPARATED_SHARE:
            raise unresolved(window, self._share, flags=flags)
        energies, step_hz = self._energies, spectra.step_hz
        incident_m2 = energies.incident_m2 * self._inside
        values: dict[str, Any] = periods(Rows(band_hz, step_hz), energies.frequency_hz, incident_m2)
        factor, chance, tp_s = 1.0, 0.0, values["tp_s"]
        if spectra.spectra:
            factor, chance = match_groups(spectra.spectra, window, fitted, band_hz, 1 / tp_s)
        energies = replace(energies, reflected_m2=energies.reflected_m2 * factor**2)
        reflected_m2 = energies.reflected_m2 * self._inside
        grid = Grid.over(band_hz, step_hz, target_of(window))
        detail = grid.fields() | _incident_detail(grid, solution, incident_m2)
        if self.reflects:
            k_r = math.sqrt(reflected_m2.sum() / incident_m2.sum())
            if np.ptp(solution.interval(k_r)) > MAX_INTERVAL:
                message = (
                    "With this layout of gauges, K_r is too uncertain for this sea. " + NEW_LAYOUT
                )
                raise Inseparable("ill_conditioned", message, flags=flags)
            values["k_r"], values["k_r_interval"] = k_r, solution.interval(k_r, chance)
            values["hm0_reflected_m"] = 4 * math.sqrt(reflected_m2.sum())
            if solution.peak.turn_rad is not None:
                back_deg = mean_direction_deg(fitted.reflected_rad, reflected_m2)
                values["direction_reflected_deg"] = back_deg
            detail |= _reflected_detail(grid, solution, incident_m2, reflected_m2)
            detail["series"] = gauge_series(window, spectra, fitted, used, 1 / tp_s)
            if not window.sliding:
                waves = plane_waves(fitted, used, spectra.to_elevation)
                detail["incident_waves"], detail["reflected_waves"] = waves
        rows = Rows.over(band_hz, step_hz, SPECTRUM_POINTS)
        return values | {
            "flags": flags,
            "hm0_incident_m": 4 * math.sqrt(incident_m2.sum()),
            "direction_incident_deg": mean_direction_deg(fitted.incident_rad, incident_m2 * used),
            "spectrum": energies.spectrum(rows, separated=self.reflects),
            "directional": Directional(**detail),
        }


def _energies(solution: Solution, separated: bool) -> Energies:
    field, trusted = solution.split.field, solution.trusted
    measured = field.power_m2 / 2
    if not separated:
        return Energies(field.frequency_hz, measured, measured, 0 * measured, trusted)
    parts = solution.split.energies_m2 * trusted
    shares = parts.sum(axis=1, keepdims=True) / (parts.sum() + 1e-300)
    incident, reflected = np.where(trusted, parts, shares * measured)
    return Energies(field.frequency_hz, measured, incident, reflected, trusted)


def _trimmed(rows: Rows, energies: Energies) -> tuple[float, float]:
    """The band, less the rows at its ends that could not be separated."""
    good = np.flatnonzero(energies.trusted_rows(rows))
    if not len(good):
        return rows.band_hz
    low_hz, high_hz = rows.band_hz[0] + rows.step_hz * (good[[0, -1]] + [0, 1])
    return float(low_hz), float(min(high_hz, rows.band_hz[1]))


def periods(bins: Rows, f: Floats, energy_m2: Floats) -> dict[str, float]:
    # Neighbours go in different directions and may differ much, so the peak needs many of them.
    least_width = min(32, bins.count // 24 + 1)
    tp_s = 1 / peak_hz(bins.frequency_hz, bins.density(f, energy_m2), least_width)
    return {"tp_s": tp_s} | mean_periods(f, energy_m2)


def _incident_detail(grid: Grid, solution: Solution, energy_m2: Floats) -> dict[str, Any]:
    fitted = solution.split
    incident = grid.density(fitted.field.frequency_hz, energy_m2, np.degrees(fitted.incident_rad))
    detail = {
        "incident_m2_hz_deg": short(incident),
        "spread_deg": spread_deg(fitted.incident_rad, energy_m2 * solution.trusted),
    }
    if (target := grid.of_target()) is not None and target.any():
        detail["ntd_e"] = ntd(incident, target)
        detail["ntd_s"] = ntd(incident.sum(axis=1), target.sum(axis=1))
    return detail


def _reflected_detail(
    grid: Grid, solution: Solution, incident_m2: Floats, reflected_m2: Floats
) -> dict[str, Any]:
    fitted, free = solution.split, solution.peak.fit.split
    f, from_deg = fitted.field.frequency_hz, np.degrees(fitted.incident_rad)
    by_direction = (
        grid.density(f, energy * solution.trusted, from_deg).sum(axis=0)
        for energy in (incident_m2, reflected_m2)
    )
    detail = {
        "reflected_m2_hz_deg": short(
            grid.density(f, reflected_m2, np.degrees(fitted.reflected_rad))
        ),
        "k_r_by_direction": short(k_r_of(*by_direction)),
    }
    if solution.peak.turn_rad is not None:
        turned = free if solution.in_line else fitted
        detail["turn_deg"] = mean_direction_deg(turned.turn_rad, turned.energies_m2[1])
        back_m2 = reflected_m2 * solution.trusted
        detail["spread_reflected_deg"] = spread_deg(fitted.reflected_rad, back_m2)
    return detail
