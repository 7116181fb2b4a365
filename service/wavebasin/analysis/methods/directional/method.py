"""This module chooses the directional analysis for a window, or says why none suits it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wavebasin.analysis.array import solve
from wavebasin.analysis.array.cross_modes import visible_modes
from wavebasin.analysis.methods.base import Inseparable, Separation, Unsuited
from wavebasin.analysis.methods.directional.amplitudes import (
    find_repeat_s,
    periodic,
    tapered,
    whole_repeats,
)
from wavebasin.analysis.methods.directional.checks import array_fault, sea_fault
from wavebasin.analysis.methods.directional.declared import target_of
from wavebasin.analysis.methods.directional.field import positions, split
from wavebasin.analysis.methods.directional.peak_fit import MAX_RESIDUAL
from wavebasin.analysis.methods.directional.provisional import ProvisionalSea
from wavebasin.analysis.methods.directional.regular import ObliqueTrain
from wavebasin.analysis.methods.directional.sea import DirectionalSea
from wavebasin.analysis.methods.directional.triads import is_line
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.transform import MIN_SAMPLES, transform
from wavebasin.analysis.window import TOO_FEW_SAMPLES, Window
from wavebasin.model.waves import WaveKind
from wavebasin.waves.dispersion import wavenumber

MIN_REPEATING_SHARE = 0.9  # of the energy; a sea that does not repeat has a half at most
MIN_CROSS_SHARE = 0.035  # of the amplitude; gauge errors give about 0.01
FLUME_WAVELENGTHS = 2  # of width: then four modes travel, which takes ten gauges to fit
MIN_SEA_PERIODS = 10  # fewer leave too few independent frequencies to fit a direction
TOO_FEW_PERIODS = f"The record holds fewer than {MIN_SEA_PERIODS} peak periods. Run for longer."


def needs_directions(window: Window, frequency_hz: float) -> bool:
    """Say whether the waves travel at an angle, which the methods along x cannot analyse."""
    if window.waves and (window.waves.heading_deg or 0) % 360:
        return True
    flat = len({gauge.y_m for gauge in window.gauges}) == 1
    k = float(wavenumber(frequency_hz, window.depths_m.mean()))
    # Between walls that close, what changes across the flume is a cross-mode.
    narrow = k * (window.site.width_m or 0) < FLUME_WAVELENGTHS * 2 * np.pi
    if flat or (narrow and visible_modes(window.y_m, window.site.width_m, k)):
        return False
    return not array_fault(positions(window)) and _changes_across(window)


def _changes_across(window: Window) -> bool:
    """Whether much of what waves along x leave unexplained is a gradient in y."""
    if window.samples.shape[1] < MIN_SAMPLES:
        return False
    whole = tapered(transform(window)).field
    field = whole.at(whole.strongest(16))
    along = np.zeros_like(field.k)
    forth, back = field.plane_wave(along), field.plane_wave(along + np.pi)
    misfit = split(field, along, along + np.pi).waves.misfit
    sloping = (
        solve.separate(field.xy_m[1, :, None] * w, forth, back).misfit for w in (forth, back)
    )
    explained = misfit - solve.separate(misfit, *sloping).misfit
    share, residual = (solve.residual(part, field.amplitude_m) for part in (explained, misfit))
    # A spread sea over a wide array, or with a faulty gauge, leaves more than a gradient.
    spread = not window.kind and len(window.gauges) > 4 and residual > MAX_RESIDUAL
    return share > max(MIN_CROSS_SHARE, (0.3 if spread else 0.7) * residual)


@dataclass
class DirectionalMethod:
    names: tuple[str, ...]
    kinds: tuple[WaveKind, ...]
    directional = every_second = True

    def separate(self, window: Window, sea: SeaState, name: str) -> Separation:
        xy_m, chosen = positions(window), window.settings.method in self.names
        headed = window.waves and window.waves.heading_deg is not None
        if headed and len(window.gauges) > 1 and is_line(xy_m) and not chosen:
            name = "least-squares"  # along the declared direction
        elif fault := array_fault(xy_m):
            raise Inseparable(fault.code, fault.message)
        if sea.is_spread:
            return _spread(window, name) if sea.repeats else _provisional(window, chosen)
        if window.samples.shape[1] < MIN_SAMPLES:
            raise Inseparable("short_record", TOO_FEW_SAMPLES)
        if sea.is_regular:
            return ObliqueTrain(window, sea.frequency_hz, name)
        if window.duration_s * sea.frequency_hz < MIN_SEA_PERIODS:
            raise Inseparable("short_record", TOO_FEW_PERIODS)
        found = DirectionalSea(window, tapered(transform(window)), sea.kind, name)
        doubtful = found.solution.peak.mixed or found.solution.doubt_flag()
        if not window.kind and doubtful and found.faulty_row is None:
            if window.repeat_s or not window.sliding:
                return _spread(window, name if chosen else "spair")
            if not chosen:
                raise Unsuited("mixed_directions", "The waves come from several directions.")
        return found


def _provisional(window: Window, chosen: bool) -> Separation:
    """Give a provisional result, but only while a full one is to be expected."""
    target, repeat_s = target_of(window), window.repeat_s
    if not chosen and (not repeat_s or (target and sea_fault(target, repeat_s))):
        raise Unsuited(
            "mixed_directions",
            "This method needs a sea that repeats and has one direction per frequency. Use"
            " the method cross-spectral.",
        )
    return ProvisionalSea(window)


def _spread(window: Window, name: str) -> Separation:
    labels: dict[str, Any] = {"waves": "directional", "method": name}
    length_s, target = window.duration_s, target_of(window)
    known_s = window.repeat_s or find_repeat_s(window)
    repeat_s = known_s or length_s
    if target and (fault := sea_fault(target, repeat_s)):
        raise Unsuited(fault.code, fault.message, **labels)
    if not whole_repeats(window, repeat_s) or repeat_s * window.rate_hz < MIN_SAMPLES:
        message = (
            f"The record holds {length_s:.4g} s of steady waves, which is shorter than the repeat"
            f" period of {repeat_s:g} s. Directions need a whole one after the reflection has"
            " arrived: run for longer."
            if repeat_s > length_s
            else "The repeat period holds too few samples. Check repeat_s and the sample rate."
        )
        raise Unsuited("short_record", message, **labels)
    whole = periodic(window, repeat_s)
    if 0 < whole.repeating < MIN_REPEATING_SHARE:
        message = (
            f"Only {whole.repeating:.0%} of the wave energy repeats every {repeat_s:g} s. Check the"
            " repeat period, and that the waves are steady throughout."
        )
        raise Unsuited("poor_fit", message, noted=True, **labels)
    if known_s or not transform(window).ramp_s:  # its end leads to its start
        return DirectionalSea(window, whole, "directional", name)
    message = (
        f"The waves do not repeat within these {length_s:.4g} s, so the record is shorter than"
        " the repeat period, or the sea has none. The method cross-spectral takes such a sea."
    )
    if window.settings.method != name:
        raise Unsuited("short_record", message, **labels)
    found = DirectionalSea(window, whole, "directional", name)
    if found.solution.peak.mixed and found.faulty_row is None:
        raise Inseparable("short_record", message, flags=found.mixed().flags, **found.labels)
    return found
