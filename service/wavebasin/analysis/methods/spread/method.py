"""This module turns a window into incident and reflected directional spectra."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.gauges.ambiguity import NEW_LAYOUT, Ambiguity
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.methods.base import Chance, Inseparable, Separation
from wavebasin.analysis.methods.directional.amplitudes import (
    GaugeSpectra,
    find_repeat_s,
    periodic,
    tapered,
    whole_repeats,
)
from wavebasin.analysis.methods.directional.checks import array_fault
from wavebasin.analysis.methods.directional.declared import target_of
from wavebasin.analysis.methods.directional.field import positions, resultant
from wavebasin.analysis.methods.directional.method import MIN_REPEATING_SHARE, MIN_SEA_PERIODS
from wavebasin.analysis.methods.directional.sea import (
    MIN_SEPARATED_SHARE,
    band_bins,
    periods,
    unresolved,
    wave_power_m2,
)
from wavebasin.analysis.methods.directional.spectra import Energies, Grid, Rows
from wavebasin.analysis.methods.spread import faults
from wavebasin.analysis.methods.spread.cross_spectra import CELL_WIDTH, CrossSpectra
from wavebasin.analysis.methods.spread.doubt import Doubt, wall_wavelengths
from wavebasin.analysis.methods.spread.fit import DIRECTIONS_RAD, IS_BOUND, fit_power
from wavebasin.analysis.methods.spread.lobes import reflected_share
from wavebasin.analysis.methods.spread.report import Sea, directional
from wavebasin.analysis.sea_state import SEA_REACH, SeaState
from wavebasin.analysis.signal.band import SPECTRUM_POINTS, peak_hz
from wavebasin.analysis.signal.transform import MIN_SAMPLES, transform
from wavebasin.analysis.steady.activity import ONLY_NOISE
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result
from wavebasin.model.waves import WaveKind
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.types import Floats

LEAST_PERIODS = 40  # on fewer, the fit can miss half of a weak reflection's energy
SOUND_RESIDUAL = 0.015  # gauges that are off by 3% and 9 mm leave half as much
TOLERANCES = (0.04, 0.08)  # two swapped gauges leave about 0.1, and a wrong K_r


class SpreadMethod:
    names: tuple[str, ...] = ("cross-spectral",)
    kinds: tuple[WaveKind, ...] = ("irregular", "directional")
    directional = every_second = True

    def separate(self, window: Window, sea: SeaState, name: str) -> Separation:
        kind = window.kind or "directional"
        if fault := array_fault(positions(window)):
            raise Inseparable(fault.code, fault.message, waves=kind)
        count = window.duration_s * sea.frequency_hz
        if window.samples.shape[1] >= MIN_SAMPLES and count >= MIN_SEA_PERIODS:
            whole = _amplitudes(window)
            if count >= LEAST_PERIODS or not whole.fade_s:  # a whole repeat period is all there is
                return SpreadSea(window, whole, kind)
        message = (
            f"This sea needs {LEAST_PERIODS} peak periods, or a whole repeat period, for a K_r."
            " Run for longer."
        )
        raise Inseparable("short_record", message, waves=kind)


def _amplitudes(window: Window) -> GaugeSpectra:
    """Transform the window. If the sea repeats, only the bins of one repeat period count."""
    for repeat_s in filter(None, (window.repeat_s, find_repeat_s(window))):
        if whole_repeats(window, repeat_s) > 1 and repeat_s * window.rate_hz >= MIN_SAMPLES:
            whole = periodic(window, repeat_s)
            if whole.repeating >= MIN_REPEATING_SHARE:
                return whole
    return tapered(transform(window))


class SpreadSea(Separation):
    def __init__(self, window: Window, whole: GaugeSpectra, kind: WaveKind) -> None:
        super().__init__(window, {"waves": kind, "t_start_s": whole.start_s})
        power_m2, inside = wave_power_m2(whole), band_bins(window, whole)
        if math.sqrt(power_m2.sum() / 2) < window.settings.still_water_m:
            raise Inseparable("no_waves", ONLY_NOISE, **self.labels)
        share = power_m2[inside].sum() / power_m2.sum()
        if window.settings.band_hz and not share:
            raise unresolved(window, share, **self.labels)
        if not window.settings.band_hz and share < MIN_SEPARATED_SHARE:
            message = f"The array is too small for {1 - share:.0%} of the wave energy. {NEW_LAYOUT}"
            raise Inseparable("ill_conditioned", message, **self.labels)
        bins, self._step_hz = whole.field.at(inside), whole.step_hz
        f, independent = bins.frequency_hz, min(whole.step_hz * window.duration_s, 1)
        self._band_hz = float(f[0] - whole.step_hz / 2), float(f[-1] + whole.step_hz / 2)
        self._peak_hz = peak_hz(f, bins.power_m2)
        self._peak_k = float(wavenumber(self._peak_hz, window.depths_m.mean()))
        self._fit = fit_power(
            CrossSpectra.of(bins, whole.step_hz, independent, self._peak_hz),
            window.settings.position_error_m,
        )
        self._goes_on = whole.fade_s > 0  # a sea that repeats shows nothing new in a longer run
        self._independent, self.stretch = independent, faults.stretch(self._fit)
        self.residual, self.tolerances = self._misfit(whole), TOLERANCES
        self.flags = faults.misplaced(self._fit, self._peak_k)
        self.labels |= {
            "band_hz": window.settings.band_hz or self._band_hz,
            "band_energy_share": share,
            "bins_used": len(f),
            "bins_left_out": 0,
            "residual": self.residual,
        }

    def _misfit(self, whole: GaugeSpectra) -> float:
        """Return the residual, less what white noise and the width of the cells explain.

        It is taken around the peak, where bound waves and aliasing have no say.
        """
        cells, noise = self._fit.spectra.cells, self._fit.noise.mean(axis=1)
        weights = self._fit.spectra.variance_m2 * (cells.frequency_hz < SEA_REACH * self._peak_hz)
        blur = (whole.fade_s > 0) / (self.window.duration_s * cells.frequency_hz)
        expected = (cells.k * cells.radius_m) ** 2 * (CELL_WIDTH**2 / 6 + 2 * blur**2)
        hiss_m2 = whole.noise_m2 / 2 * np.sum(self._fit.spectra.count * (weights > 0))
        left_m2 = weights @ (noise - expected) - hiss_m2 / self._independent
        return math.sqrt(max(left_m2, 0) / (weights.sum() + 1e-300))

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        if again:
            return None
        poor, bins = None, self._fit.spectra.bins
        if self.residual > SOUND_RESIDUAL:
            near_peak = bins.at(bins.frequency_hz < SEA_REACH * self._peak_hz)
            poor = CrossSpectra.of(near_peak, self._step_hz, self._independent, self._peak_hz)
        return faults.faulty_gauge(self._fit, poor, self._peak_k)

    @cached_property
    def _share(self) -> Floats:
        """The reflected share of each direction."""
        window, target = self.window, target_of(self.window)
        if window.settings.directions == "only":
            return np.zeros(len(DIRECTIONS_RAD))
        toward = resultant(np.radians(target.direction_deg), target.amplitude_m**2) if target else 1
        energy = self._fit.weights_m2 @ self._fit.power
        wall_deg = window.site.wall_deg
        wall_rad = None if wall_deg is None else math.radians(wall_deg)
        return reflected_share(energy, float(np.angle(toward)), wall_rad)

    @cached_property
    def _seas(self) -> tuple[Sea, Sea]:
        return Sea.pair(self._fit, self._share)

    @cached_property
    def _k_r(self) -> float:
        incident, reflected = (sea.variance_m2.sum() for sea in self._seas)
        return math.sqrt(reflected / (incident + 1e-300))

    @cached_property
    def _doubt(self) -> Doubt:
        # A sea that repeats holds no more waves than one repeat period does.
        periods = self._independent / self._step_hz * self._peak_hz
        return Doubt.of(self._fit, self._share, self._k_r, self.window, periods)

    @property
    def _reflection_shows(self) -> bool:
        return self._doubt.interval(self._k_r)[0] > self._k_r / 2

    def values(self, scatter: float) -> dict[str, Any]:
        (incident, reflected), window, k_r = self._seas, self.window, self._k_r
        f, reflects = incident.frequency_hz, window.settings.directions != "only"
        values = periods(Rows(self._band_hz, self._step_hz), f, incident.variance_m2) | {
            "hm0_incident_m": 4 * math.sqrt(incident.variance_m2.sum()),
            "direction_incident_deg": incident.mean_deg,
        }
        found: dict[str, Any] = {}
        seen = reflects and self._reflection_shows
        if reflects:
            found |= {
                "k_r": k_r,
                "k_r_interval": self._doubt.interval(k_r),
                "hm0_reflected_m": k_r * values["hm0_incident_m"],
                "direction_reflected_deg": reflected.mean_deg if seen else None,
            }
        measured_m2, every = self._fit.spectra.bins.power_m2 / 2, np.ones(len(f), bool)
        energies = Energies(f, measured_m2, incident.variance_m2, reflected.variance_m2, every)
        rows = Rows.over(self._band_hz, self._step_hz, SPECTRUM_POINTS)
        grid = Grid.over(self._band_hz, self._step_hz, target_of(window))
        found["spectrum"] = energies.spectrum(rows, separated=reflects)
        found["directional"] = directional(grid, incident, reflected if reflects else None, seen)
        return values | found

    def chance(self, result: Result) -> Chance:
        """Say how far chance moves the result.

        A repeat period does not lessen that, as each frequency is a random sum of directions.
        """
        spectra, k_r = self._fit.spectra, result.k_r or 0
        low, high = self._doubt.interval(k_r)
        least, most = self._doubt.interval(k_r, chance=False)
        of_k_r = math.sqrt(max((high - low) ** 2 - (most - least) ** 2, 0)) / 2 * self._goes_on
        scatter = math.sqrt(np.sum(spectra.variance_m2**2 / (spectra.count + 1)))
        return Chance(of_k_r, Z_95 / 2 * scatter / spectra.variance_m2.sum())

    def ambiguity(self) -> Ambiguity:
        doubt, k_r, xy_m = self._doubt, self._k_r, self._fit.spectra.cells.xy_m
        narrowest = np.linalg.eigh(np.cov(xy_m))[1][:, 0]
        size = Ambiguity(math.tau / self._peak_k, float(np.ptp(narrowest @ xy_m)), doubt.gauges)
        if self.window.settings.directions == "only":
            return size
        shows = self._reflection_shows
        wall = wall_wavelengths(self._fit, self._share, self._peak_k) if shows else None
        return replace(
            size,
            declared_backward=self._declared_backward(),
            overlap_doubt=math.sqrt(k_r**2 + doubt.overlap + doubt.glancing) - k_r,
            wall_wavelengths=wall,
        )

    def _declared_backward(self) -> float:
        if not (target := target_of(self.window)):
            return 0
        free = DIRECTIONS_RAD[~IS_BOUND], self._share[~IS_BOUND]
        shares = np.interp(np.radians(target.direction_deg), *free, period=math.tau)
        return float(np.average(shares, weights=target.amplitude_m**2 + 1e-300))
