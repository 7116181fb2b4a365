"""This module separates a sea in each frequency bin, by least squares or by Goda's pairs."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95, gauge_scatter, interval
from wavebasin.analysis.array.response import energy, lowest_resolved_hz, power
from wavebasin.analysis.gauges import many_frequencies
from wavebasin.analysis.gauges.screening import ONE_GAUGE
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.methods.base import (
    NO_CHANCE,
    Chance,
    Inseparable,
    Separation,
    check_spacing,
)
from wavebasin.analysis.methods.irregular.in_time import in_time
from wavebasin.analysis.methods.irregular.report import (
    goda_pairs,
    hm0_m,
    local_ratio,
    smoothed,
)
from wavebasin.analysis.methods.irregular.split import SHORT_RAMP_S, Split, split
from wavebasin.analysis.methods.irregular.steep import refined, refined_like, sees_cross_modes
from wavebasin.analysis.methods.irregular.whole import WholeTrains
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.band import analysis_band, mean_periods, wave_bins
from wavebasin.analysis.signal.band import peak_hz as find_peak_hz
from wavebasin.analysis.signal.transform import MIN_SAMPLES, Transform, lean_transform, transform
from wavebasin.analysis.steady.echo import Compared, compare
from wavebasin.analysis.steady.round_trip import Past, RoundTrip, lookback_s
from wavebasin.analysis.steady.sea_trains import SeaTrains
from wavebasin.analysis.window import TOO_FEW_SAMPLES, Window
from wavebasin.model.measures import Measures
from wavebasin.model.result import Flag, Result
from wavebasin.model.waves import WaveKind
from wavebasin.waves.types import Floats

LEAST_PERIODS = 12  # two wave groups, under the taper
ENOUGH_PERIODS = 25  # with fewer, Hm0 scatters by more than a fifth
NOTED_LOSS = 0.05  # of the band's energy, in the bins left out
MOST_LOSS = 0.5  # then K_r would not be that of the sea
TOLERANCES = many_frequencies.HEALTHY_RESIDUAL, 0.15  # a wrong spacing leaves about 0.17


class IrregularMethod:
    names: tuple[str, ...] = "least-squares", "goda"
    kinds: tuple[WaveKind, ...] = ("irregular",)
    directional = every_second = False

    def separate(self, window: Window, sea: SeaState, name: str) -> Separation:
        return IrregularSeparation(window, pairs=name == "goda")


class IrregularSeparation(Separation):
    _trains: SeaTrains
    _compared: Compared | None = None
    _test: Window | None = None
    """The samples of the whole test, where a record's single waves are to be counted over that."""

    def __init__(self, window: Window, pairs: bool = False) -> None:
        if len(window.gauges) < 2:
            raise Inseparable("ill_conditioned", ONE_GAUGE)
        if window.samples.shape[1] < MIN_SAMPLES:
            raise Inseparable("short_record", TOO_FEW_SAMPLES)
        spectra = self._spectra = transform(window, SHORT_RAMP_S)
        low_hz, high_hz, peak_hz = analysis_band(spectra, lowest_resolved_hz(window))
        labels: dict[str, Any] = {"band_hz": (low_hz, high_hz)}
        band, bins = f"{low_hz:.3g} to {high_hz:.3g} Hz", spectra.bins(low_hz, high_hz)
        in_band, flags = spectra.power[bins] - spectra.noise, []
        if len(in_band) < 3:
            message = (
                f"The window is too short to resolve the frequencies from {band}. Use a longer"
                " one, or widen band_hz."
            )
            raise Inseparable("short_record", message, **labels)
        if hm0_m(in_band) < 4 * window.settings.still_water_m or in_band.mean() < 2 * spectra.noise:
            raise Inseparable("no_waves", f"There are no waves from {band}.", **labels)
        count = spectra.duration_s * peak_hz
        if spectra.ramp_s and count < ENOUGH_PERIODS:
            message = f"Only {count:.0f} peak periods of waves are in the window"
            if count < LEAST_PERIODS:
                raise Inseparable(
                    "short_record", f"{message}; K_r needs {LEAST_PERIODS}.", **labels
                )
            flags.append(Flag(code="short_record", message=f"{message}, so the values are rough."))
        check_spacing(window, peak_hz, **labels)

        parts = split(spectra, bins, peak_hz, pairs=pairs)
        # Live, the fit of the longer history serves. But cross-modes must be out before any blame.
        if not window.sliding or sees_cross_modes(window, peak_hz):
            parts = refined(spectra, parts, peak_hz)
        self._parts = parts
        labels |= _coverage(spectra, parts)
        lost = 1 - in_band @ parts.used / in_band.sum()
        if lost > NOTED_LOSS:
            message = (
                f"The gauge spacing cannot resolve {min(lost, 1):.0%} of the energy from {band}"
            )
            if lost > MOST_LOSS:
                raise Inseparable("ill_conditioned", f"{message}. Move or add a gauge.", **labels)
            flags.append(Flag(code="ill_conditioned", message=f"{message}, so Hm0 reads low."))
        self._pairs, self._peak_hz = pairs, peak_hz
        self._fitted = refined(spectra, split(spectra, bins, peak_hz), peak_hz) if pairs else parts
        residual = many_frequencies.residual_of(window, *self._fitted.core, spectra.noise)
        super().__init__(window, labels, flags, residual=residual, tolerances=TOLERANCES)

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        return many_frequencies.suspicion(self.window, *self._fitted.core)

    def round_trip(self, past: Past, sea: SeaState) -> RoundTrip:
        window, spectra, parts = self.window, self._spectra, self._parts
        if past.window.duration_s > window.duration_s:
            low_hz, high_hz = self.labels["band_hz"]
            # The zeros after the samples must take what a round trip carries beyond their end.
            room_s = lookback_s(window, self._peak_hz) - (window.start_s - past.window.start_s)
            room_s = min(max(room_s, 0) + window.settings.window_s / 2, past.window.duration_s)
            spectra = lean_transform(past.window, high_hz, SHORT_RAMP_S, room_s)
            parts = split(spectra, spectra.bins(low_hz, high_hz), self._peak_hz, pairs=self._pairs)
            parts = refined(spectra, parts, self._peak_hz)
            self._parts = refined_like(self._spectra, self._parts, parts)
            self._test = past.window if past.is_test else None
        else:
            self._parts = parts = refined(spectra, parts, self._peak_hz)
        if not spectra.ramp_s:  # whole repeat periods hold the same groups both ways
            return RoundTrip(np.ones(1))
        self._trains = parts.trains(spectra, self._peak_hz)
        compared = compare(self._trains, window, past)
        if self._spectra.ramp_s or window.sliding:
            self._compared = compared
            return compared.trip
        return replace(compared.trip, carried=False)

    @property
    def _floor(self) -> float:
        """The noise to take off. A Wiener filter has allowed for it already."""
        return (1 - self._parts.nonlinear) * _confirmed_noise(self._spectra, self._fitted)

    @cached_property
    def _noise(self) -> tuple[Floats, Floats]:
        """For each wave and bin: what a unit of noise adds to its square, and what is taken off."""
        per_noise = power(self._parts.response.influence).sum(axis=1) * self._parts.used
        return per_noise, per_noise * self._floor

    @cached_property
    def _squares(self) -> Floats:
        """Return the squared amplitudes of the incident waves, and of their own reflection."""
        squares = power(self._parts.waves) - self._noise[1]
        if not self._compared or self._compared.waves is None:
            return squares
        trains, own = self._trains, self._spectra
        noise = self._floor * trains.spectra.step_hz / own.step_hz
        per_noise = power(trains.response.influence).sum(axis=1) * (trains.weights > 0)
        found = power(self._compared.waves) - noise * per_noise * self._compared.kept
        squares[1] = squares[0] * local_ratio(found, trains, self._parts.response.frequency_hz, own)
        ratio = max(found[1].sum(), 0) / max(found[0].sum(), 1e-300)
        ratio = max(ratio + self._compared.unseen, ratio / 2)
        squares[1] *= ratio * squares[0].sum() / (squares[1].sum() or 1e-300)
        return squares

    @cached_property
    def k_r(self) -> float:
        incident_m, reflected_m = map(hm0_m, self._squares)
        return reflected_m / max(incident_m, 1e-12)

    def latest_heights(self) -> dict[str, float]:
        incident_m, reflected_m = map(hm0_m, power(self._parts.waves) - self._noise[1])
        return {"hm0_incident_m": incident_m, "hm0_reflected_m": reflected_m}

    def values(self, scatter: float) -> dict[str, Any]:
        spectra, f, k_r = self._spectra, self._parts.response.frequency_hz, self.k_r
        incident, incident_m = np.maximum(self._squares[0], 0) + 1e-300, hm0_m(self._squares[0])
        return mean_periods(f, incident) | {
            "t_start_s": self.window.end_s - spectra.duration_s,
            "k_r": k_r,
            "cross_mode_ratio": self._fitted.powers and self._fitted.powers.cross_mode_ratio,
            "k_r_interval": self._interval(k_r, scatter),
            "hm0_incident_m": incident_m,
            "hm0_reflected_m": k_r * incident_m,
            "tp_s": 1 / find_peak_hz(f, incident, 3 * spectra.repeats),
        }

    def chance(self, result: Result) -> Chance:
        if not self._spectra.ramp_s and not self._compared:
            return NO_CHANCE
        k_r, squares = result.k_r or 0, np.maximum(self._squares[0], 0)
        of_k_r = math.sqrt(k_r**2 + (self._compared.chance if self._compared else 0)) - k_r
        taper = self._parts.filter.taper
        if taper is None:
            return Chance(of_k_r, 0)
        # The squares of a Gaussian sea scatter by their own size, so their squares count twice.
        bins = len(taper) * np.sum(taper**4) / np.sum(taper**2) ** 2
        return Chance(of_k_r, Z_95 / 2 * math.sqrt(bins * squares @ squares / 2) / squares.sum())

    def details(self, result: Result) -> dict[str, Any]:
        spectra, parts, peak_hz = self._spectra, self._parts, self._peak_hz
        counted = whole_trains(self._test, result) if self._test else None
        series, waves, statistics = in_time(counted or self.whole, self.window.end_s, result.tm10_s)
        goda = goda_pairs(spectra, parts, self.k_r, peak_hz) if self._pairs else None
        return {
            "spectrum": smoothed(self.whole, self._squares),
            "statistics": statistics,
            "measures": Measures(wave_by_wave=waves, series=series, goda=goda),
        }

    @cached_property
    def whole(self) -> WholeTrains:
        return WholeTrains(self._spectra, self._parts, self._peak_hz)

    def drift(self, later: Window) -> tuple[float, float]:
        """Let only the oldest samples leave, as the newest would have no weight under the taper."""
        if not self._compared:
            return 0, 1
        left_s = max(later.start_s - self.window.start_s, 0)
        sent, back, out = (max(1 + rate * left_s, 0.25) for rate in self._rates)
        return self.k_r * (math.sqrt(back / sent) - 1), math.sqrt(out)

    @cached_property
    def _rates(self) -> list[float]:
        """By how much `Compared.energies` change in a second as the window slides on."""
        assert self._compared
        start_s, energies = self.window.start_s, self._compared.energies
        now, later = (self._trains.taper(start_s + s, np.inf) ** 2 for s in (0, 2))
        ratios = energies @ later / later.sum() / (energies @ now / now.sum() + 1e-300)
        return [(float(ratio) - 1) / 2 for ratio in ratios]

    def _interval(self, k_r: float, scatter: float) -> tuple[float, float]:
        spectra, parts, (per_noise, taken_off) = self._spectra, self._parts, self._noise
        misfit = energy(parts.misfit) - (len(parts.misfit) - 2) * spectra.noise * parts.used.sum()
        bias, variance = gauge_scatter(
            parts.linear,
            parts.waves,
            misfit * parts.gauge_share,
            spectra.window.settings,
            parts.stretch_doubt,
        )
        incident = energy(parts.waves[0])
        unconfirmed = (spectra.noise * per_noise[1].sum() - taken_off[1].sum()) / incident
        doubt = float(np.sum(parts.doubt))
        unconfirmed = unconfirmed * (1 - parts.nonlinear) + (parts.bound_doubt + doubt) / incident
        noise = spectra.noise * (per_noise[1] + k_r**4 * per_noise[0])
        from_noise = max(noise @ (2 * power(parts.waves[1]) - noise), noise @ noise)
        from_noise += 2 * float(np.sum(parts.doubt * power(parts.waves[1])))
        variance += spectra.padding * from_noise / incident**2
        chance = self._compared.chance if self._compared else 0
        # The scatter in time holds what the noise and the gauges' errors do, so it is not added.
        half_width = max(Z_95 * math.sqrt(variance), chance, Z_95 * 2 * k_r * scatter)
        low, high = interval(k_r, bias, half_width, unconfirmed)
        return low, math.sqrt(high**2 + doubt / incident)


def whole_trains(window: Window, result: Result) -> WholeTrains | None:
    """Separate any stretch of the sea that gave `result`, with the same band and method."""
    settings = window.settings.model_copy(update={"band_hz": result.band_hz})
    try:
        return IrregularSeparation(
            replace(window, settings=settings), result.method == "goda"
        ).whole
    except Inseparable:
        return None


def _confirmed_noise(spectra: Transform, parts: Split) -> float:
    """Return the noise floor of the high frequencies, as far as spare gauges confirm it."""
    spare = (len(parts.misfit) - 2) * parts.used.sum()
    return float(min(spectra.noise, energy(parts.misfit) / spare)) if spare else 0.0


def _coverage(spectra: Transform, parts: Split) -> dict[str, Any]:
    weights = spectra.power[parts.bins]
    held = float((weights - spectra.noise) @ parts.used)
    order = np.argsort(parts.response.condition, kind="stable")  # which is quick on smooth runs
    middle = np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)
    measured, whole = (
        energy(parts.measured),
        np.sum(spectra.power[wave_bins(spectra)] - spectra.noise),
    )
    return {
        "bins_used": round(parts.used.sum() / spectra.padding),
        "bins_left_out": math.ceil((~parts.used).sum() / spectra.padding),
        "band_energy_share": max(held, 0) / max(float(whole), held, 1e-300),
        "condition": parts.response.condition[order[middle]],
        "residual": math.sqrt(energy(parts.misfit) / measured) if measured else None,
    }
