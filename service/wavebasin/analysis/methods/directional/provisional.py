"""This module gives a provisional K_r from part of a repeat period.

So short a window blurs neighbouring frequencies, and so their directions, into each bin. A bin is
then no pair of plane waves, but its covariance over the gauges is still known: that of the
components it blurs, plus K_r squared times that of their reflections. K_r is the value that makes
the measured bins most likely. The components' phases are not used: a wavemaker need not keep them.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wavebasin.analysis.methods.base import Inseparable, Separation
from wavebasin.analysis.methods.directional.amplitudes import tapered
from wavebasin.analysis.methods.directional.declared import target_of
from wavebasin.analysis.methods.directional.field import Field, resultant
from wavebasin.analysis.methods.directional.scan import (
    KnownDirections,
    ReflectionLaw,
    best_directions,
)
from wavebasin.analysis.methods.directional.sea import band_bins, unresolved, wave_power_m2
from wavebasin.analysis.methods.directional.spectra import Grid
from wavebasin.analysis.signal import transform as flume
from wavebasin.analysis.signal.band import peak_hz
from wavebasin.analysis.steady.activity import ONLY_NOISE
from wavebasin.analysis.window import Window
from wavebasin.model.components import GOLDEN_SECTION, Components
from wavebasin.model.directional import Directional
from wavebasin.model.result import Flag
from wavebasin.waves.types import Complexes, Floats

MIN_PERIODS = 6  # about one wave group
BINS = 32  # the strongest; each costs an eigenvalue problem
BLUR_BINS = 3.5
"""How far the taper spreads a component, in steps of 1 / duration."""
K_R = np.concatenate([[0.002], np.geomspace(0.01, 1.1, 48)])
MODEL_ERRORS = (0.012, 0.05)  # of the amplitude at a gauge: of a sound array, and of a rough one
LAWS = (
    ReflectionLaw(),
    ReflectionLaw(-1),
    *(ReflectionLaw(1, math.radians(180 + turn)) for turn in (-55, -25, 25, 55)),
)
FAN_SPREADS_DEG = (10, 22, 40, 60)  # from a swell to a broad wind sea
FAN_SIZE = 24  # three times the usual gauges, so that its covariance has full rank
MAX_INTERVAL = 0.5  # set with the benchmark's seas in view
MAX_INTERVAL_SHARE = 0.9  # of K_r: a strong reflection is worth an alarm, however rough


@dataclass(frozen=True)
class _Blur:
    """For each bin, the components that it holds: shapes (bins, components)."""

    field: Field
    """The components' frequencies, flattened."""
    direction_rad: Floats
    share: Floats

    def covariance(self, direction_rad: Floats) -> Complexes:
        waves = self.field.plane_wave(direction_rad.ravel()).reshape(-1, *self.share.shape)
        waves = waves.swapaxes(0, 1)
        return np.asarray((waves * self.share[:, None]) @ waves.conj().swapaxes(1, 2))


class ProvisionalSea(Separation):
    """This gives a provisional K_r from at least six peak periods of a directional sea."""

    def values(self, scatter: float) -> dict[str, Any]:
        window = self.window
        too_soon = Inseparable("short_record", "Too few waves have passed for a first K_r.")
        if window.samples.shape[1] < flume.MIN_SAMPLES:
            raise too_soon
        spectra = flume.transform(replace(window, sliding=True))
        spectra = replace(spectra, ramp_s=spectra.duration_s / 2.01)
        whole = tapered(spectra)
        power_m2, f = wave_power_m2(whole), whole.field.frequency_hz
        if math.sqrt(power_m2.sum() / 2) < window.settings.still_water_m:
            raise Inseparable("no_waves", ONLY_NOISE)
        if peak_hz(f, power_m2) * spectra.duration_s < MIN_PERIODS:
            raise too_soon
        in_band = band_bins(window, whole) & (power_m2 > 0)
        share = power_m2[in_band].sum() / power_m2.sum()
        if share < (0.01 if window.settings.band_hz else 0.5):
            raise unresolved(window, share)

        band = whole.field.at(in_band)
        field, target = band.at(band.strongest(BINS)), target_of(window)
        directions = best_directions(field, KnownDirections(0 * field.k), ReflectionLaw())
        mean_rad = float(np.angle(resultant(directions, field.power_m2)))
        blurs = [_fan(window, spectra, field, mean_rad, spread) for spread in FAN_SPREADS_DEG]
        if target is not None:
            blurs = [_declared(window, spectra, field, target), blurs[1]]
        k_r, (low, high) = _likeliest(field, blurs, whole.step_hz * spectra.duration_s)
        if high - low > max(MAX_INTERVAL, MAX_INTERVAL_SHARE * k_r) or k_r >= K_R[-1]:
            message = (
                "Too little of the repeat period has passed to give a K_r for this sea. Let the"
                " run go on."
            )
            raise Inseparable("short_record", message)

        hm0_m = 4 * math.sqrt(band.power_m2.sum() / 2 / (1 + k_r**2))
        length = f" of {window.repeat_s:g} s" if window.repeat_s else ""
        message = (
            f"Provisional, from {spectra.duration_s:.0f} s of waves. The full result needs a whole"
            f" repeat period{length}."
        )
        return {
            "flags": [Flag(code="provisional", message=message)],
            "k_r": k_r,
            "k_r_interval": (low, high),
            "hm0_incident_m": hm0_m,
            "hm0_reflected_m": k_r * hm0_m,
            "tp_s": 1 / peak_hz(f, power_m2),
            "band_hz": tuple(band.frequency_hz[[0, -1]] + np.array([-0.5, 0.5]) * whole.step_hz),
            "band_energy_share": share,
            "directional": _target_only(window, target),
        }


def _target_only(window: Window, target: Components | None) -> Directional | None:
    if target is None or not window.repeat_s:
        return None
    step_hz = 1 / window.repeat_s
    band_hz = target.frequency_hz[0] - step_hz / 2, target.frequency_hz[-1] + step_hz / 2
    return Directional(**Grid.over(band_hz, step_hz, target).fields())


def _kernel(spectra: flume.Transform, offset_hz: Floats) -> Floats:
    """The share of a component's energy that reaches a bin, to any scale."""
    response = np.abs(np.fft.rfft(spectra.taper(128), 1024)) ** 2
    return np.asarray(np.interp(np.abs(offset_hz) / spectra.step_hz * 8, np.arange(513), response))


def _blur(window: Window, frequency_hz: Floats, direction_rad: Floats, energy: Floats) -> _Blur:
    flat_hz = np.maximum(frequency_hz.ravel(), 1e-3)
    field = Field.of(window, flat_hz, np.zeros((len(window.gauges), 0), complex))
    return _Blur(field, direction_rad, energy / (energy.sum(axis=1, keepdims=True) + 1e-300))


def _declared(window: Window, spectra: flume.Transform, field: Field, target: Components) -> _Blur:
    f, total = target.frequency_hz, len(target.frequency_hz)
    reach_hz = BLUR_BINS / spectra.duration_s
    first, last = np.searchsorted(f, [field.frequency_hz - reach_hz, field.frequency_hz + reach_hz])
    count = int(np.clip((last - first).max(), 1, min(total, 128)))
    near = np.clip((first + last - count) // 2, 0, total - count)[:, None] + np.arange(count)
    reach = _kernel(spectra, f[near] - field.frequency_hz[:, None])
    energy = reach * target.amplitude_m[near] ** 2
    return _blur(window, f[near], np.radians(target.direction_deg[near]), energy)


def _fan(
    window: Window, spectra: flume.Transform, field: Field, mean_rad: float, spread_deg: float
) -> _Blur:
    """Assume a bell of directions, for components that are unknown or not as declared."""
    number = np.arange(FAN_SIZE)
    widths = np.linspace(-2.6, 2.6, FAN_SIZE)
    offset_hz = ((number * GOLDEN_SECTION) % 1 - 0.5) * 3 / spectra.duration_s
    frequency_hz = field.frequency_hz[:, None] + offset_hz
    each = np.ones_like(frequency_hz)
    energy = _kernel(spectra, offset_hz) * np.exp(-(widths**2) / 2)
    direction_rad = mean_rad + math.radians(spread_deg) * widths
    return _blur(window, frequency_hz, direction_rad * each, energy * each)


def _likeliest(
    field: Field, blurs: list[_Blur], spacing: float
) -> tuple[float, tuple[float, float]]:
    """K_r and its 95% interval. `spacing` is that of the bins, in steps of 1 / duration."""
    weights = np.sqrt(field.power_m2)
    independent = weights.sum() ** 2 / (weights**2).sum() * spacing / 2  # for the taper
    weights *= independent / weights.sum()

    def support(blur: _Blur, error: float, laws: tuple[ReflectionLaw, ...]) -> Floats:
        return _log_likelihood(field, blur, error, laws) @ weights

    trials = [(blur, error) for blur in blurs for error in MODEL_ERRORS]
    blur, error = max(trials, key=lambda trial: support(trial[0], trial[1], LAWS[:2]).max())
    table = support(blur, error, LAWS)
    table[0] += 1  # straight back, unless another law is clearly better
    likelihood = np.exp(table - table.max()).sum(axis=0)
    held = np.cumsum(likelihood * np.gradient(K_R) ** 0.5)
    low, k_r, high = np.interp(
        [0.025, 0.5, 0.975], held / held[-1], np.sqrt(K_R * np.append(K_R[1:], 1.2))
    )
    # The waves in the window are only a sample of the sea, and the directions a guess.
    margin = 0.02 + 0.3 * k_r / math.sqrt(independent)
    return float(k_r), (float(max(low - margin, 0)), float(high + margin))


def _log_likelihood(
    field: Field, blur: _Blur, error: float, laws: tuple[ReflectionLaw, ...]
) -> Floats:
    """Return the log likelihood by law, K_r and bin, with each bin's own height left free."""
    count = len(field.amplitude_m)
    lower = np.linalg.cholesky(blur.covariance(blur.direction_rad) + error**2 * np.eye(count))
    whiten = np.linalg.inv(lower)
    back = np.array([blur.covariance(law.reflected(blur.direction_rad)) for law in laws])
    gain, axes = np.linalg.eigh(whiten @ back @ whiten.conj().swapaxes(1, 2))
    seen = np.abs(axes.conj().swapaxes(2, 3) @ whiten @ field.amplitude_m.T[..., None])[..., 0] ** 2
    variance = 1 + K_R[:, None, None] ** 2 * np.maximum(gain, 0)[:, None]
    size = np.log(variance.prod(axis=3)) + 2 * np.log(np.einsum("bnn->bn", lower).real).sum(axis=1)
    return np.asarray(-size - count * np.log((seen[:, None] / variance).sum(axis=3) + 1e-300))
