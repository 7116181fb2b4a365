"""Which directional analysis a window needs, and why it may get none."""

import numpy as np

from wavebasin.analysis.array import solve
from wavebasin.analysis.methods.directional.checks import array_fault, sea_fault
from wavebasin.analysis.methods.directional.declared import declared_direction_deg, target_of
from wavebasin.analysis.methods.directional.field import positions, split
from wavebasin.analysis.methods.directional.provisional import provisional_directional
from wavebasin.analysis.methods.directional.regular import separate_regular
from wavebasin.analysis.methods.directional.sea import separate_sea
from wavebasin.analysis.methods.directional.transform import (
    MIN_SAMPLES,
    find_repeat_s,
    periodic,
    tapered,
    whole_repeats,
)
from wavebasin.analysis.methods.directional.triads import is_line
from wavebasin.analysis.signal.transform import transform
from wavebasin.analysis.steady.kind import tell_kind
from wavebasin.analysis.window import Window
from wavebasin.model.basin import Method
from wavebasin.model.result import Flag, Result

__all__ = ["needs_directions", "provisional_directional", "separate_directional"]

MIN_REPEATING_SHARE = 0.9
MIN_CROSS_SHARE = 0.035  # of the amplitude; gauge errors give about 0.01
MIN_SEA_PERIODS = 10


def needs_directions(window: Window) -> bool:
    """Whether the waves are more than the flume methods, which look along x alone, can take."""
    kind = window.kind
    if kind == "bichromatic":
        return False
    if kind == "directional" or window.settings.method in ("spair", "oblique"):
        return True
    if (declared_direction_deg(window) or 0) % 360:
        return True
    flat = len({gauge.y_m for gauge in window.gauges}) == 1
    return not flat and not array_fault(positions(window)) and _changes_across(window)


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
    share = solve.residual(explained, field.amplitude_m)
    return share > max(MIN_CROSS_SHARE, 0.7 * solve.residual(misfit, field.amplitude_m))


def separate_directional(window: Window) -> Result:
    """A directional sea, or long-crested waves at an angle. It never raises on any samples."""
    kind, chosen = window.kind, window.settings.method
    if kind == "directional":
        return _spread(window)
    method: Method = "spair" if chosen == "spair" else "oblique"
    xy_m = positions(window)
    if declared_direction_deg(window) is not None and len(xy_m.T) > 1 and is_line(xy_m):
        fault = array_fault(xy_m) if chosen in ("spair", "oblique") else None
        method = method if fault else "least-squares"  # along the declared direction
    else:
        fault = array_fault(xy_m)
    if fault:
        return window.result(flags=[fault], waves=kind, method=method)
    if window.samples.shape[1] < MIN_SAMPLES:
        return window.refusal("short_record", "The record is too short.", waves=kind, method=method)

    seen = tell_kind(window.samples, window.rate_hz)
    if (kind or seen.kind) == "regular":
        period_s = window.period_s
        return separate_regular(window, 1 / period_s if period_s else seen.frequency_hz, method)
    if (window.end_s - window.start_s) * seen.frequency_hz < MIN_SEA_PERIODS:
        message = f"The record holds fewer than {MIN_SEA_PERIODS} peak periods."
        return window.refusal("short_record", message, waves="irregular", method=method)
    result = separate_sea(window, tapered(transform(window)), "irregular", method)
    spread = any(flag.code in ("mixed_directions", "poor_fit") for flag in result.flags)
    whole = window.repeat_s or not window.sliding
    return _spread(window) if spread and whole and not kind else result


def _spread(window: Window) -> Result:
    method: Method = "oblique" if window.settings.method == "oblique" else "spair"
    length_s, target = window.end_s - window.start_s, target_of(window)
    known_s = window.repeat_s or find_repeat_s(window)
    repeat_s = known_s or length_s
    fault = array_fault(positions(window)) or (target and sea_fault(target, repeat_s))
    if fault:
        return window.result(flags=[fault], waves="directional", method=method)
    if not whole_repeats(window, repeat_s) or repeat_s * window.rate_hz < MIN_SAMPLES:
        message = (
            f"The record holds {length_s:.4g} s of steady waves, which is shorter than the repeat"
            f" period of {repeat_s:g} s. Directions need a whole one after the reflection has"
            " arrived: run for longer."
            if repeat_s > length_s
            else "The repeat period holds too few samples."
        )
        return window.refusal("short_record", message, waves="directional", method=method)
    whole = periodic(window, repeat_s)
    if 0 < whole.repeating < MIN_REPEATING_SHARE:
        message = (
            f"Only {whole.repeating:.0%} of the wave energy repeats every {repeat_s:g} s. Check the"
            " repeat period, and that the waves are steady throughout."
        )
        return window.refusal("poor_fit", message, waves="directional", method=method)
    result = separate_sea(window, whole, "directional", method)
    mixed = any(flag.code == "mixed_directions" for flag in result.flags)
    if mixed and not known_s and transform(window).ramp_s:  # its end does not lead into its start
        message = (
            f"The waves do not repeat within these {length_s:.4g} s, so the record is shorter than"
            " the repeat period, or the sea has none. Directions need a whole repeat period."
        )
        flags = [Flag(code="short_record", message=message), *result.flags]
        return result.model_copy(update={"flags": flags})
    return result
