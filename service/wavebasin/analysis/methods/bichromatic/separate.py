"""One window of bichromatic waves to one result."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wavebasin.analysis.array.medium import Medium, medium_of
from wavebasin.analysis.array.response import energy
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.array.two_waves import k_r_interval
from wavebasin.analysis.gauges.diagnosis import Diagnosis, diagnose
from wavebasin.analysis.methods.bichromatic.interactions import second_order, sideband
from wavebasin.analysis.methods.bichromatic.lines import (
    PRIMARIES,
    Lines,
    resolves,
    strongest_two_hz,
    tuned_lines,
)
from wavebasin.analysis.methods.regular.separate import OTHER_PERIOD, phase_lag_deg
from wavebasin.analysis.signal.crossings import wave_by_wave
from wavebasin.analysis.signal.decimate import block_size, decimate
from wavebasin.analysis.signal.trend import levelled
from wavebasin.analysis.steady.activity import STILL
from wavebasin.analysis.steady.change import steady_limits_m
from wavebasin.analysis.window import Window
from wavebasin.model.basin import AnalysisSettings
from wavebasin.model.limits import MAX_WINDOW_S
from wavebasin.model.measures import Bichromatic, Measures, Primary
from wavebasin.model.result import Flag, FlagCode, GaugeState, Result
from wavebasin.model.waves import BichromaticWaves

BEATS = 3
MOST_UNEXPLAINED = 0.15
LEAST_PRIMARY = 0.03  # of the stronger one's amplitude
TOLERATED_CHANGE = 3  # in a record, in units of what counts as steady


def window_length_s(waves: BichromaticWaves | None, settings: AnalysisSettings) -> float:
    """The sliding window: whole beats, which hold `window_periods` of the longer wave."""
    if waves is None:
        return settings.window_s
    beat_s = 1 / abs(1 / waves.periods_s[0] - 1 / waves.periods_s[1])
    least = min(BEATS, max(settings.window_s // beat_s, 1))
    beats = max(least, math.ceil(settings.window_periods * max(waves.periods_s) / beat_s - 1e-9))
    return min(beats * beat_s, MAX_WINDOW_S)


def separate_bichromatic(window: Window) -> Result:
    """K_r at each frequency, and over both as the root of the ratio of their energies."""
    whole, window = window, decimate(window, block_size(window.rate_hz))
    fields: dict[str, Any] = {"waves": "bichromatic", "method": "least-squares"}
    lines, flags = _lines(window)
    if lines is None:
        return whole.result(flags=flags, **fields)

    def refusal(code: FlagCode, message: str) -> Result:
        return whole.result(flags=[*flags, Flag(code=code, message=message)], **fields)

    media = [_medium(window, lines, index) for index in (0, 1)]
    conditions = [medium.inverse()[1] for medium in media]
    resolved = [index for index in (0, 1) if conditions[index] <= MAX_CONDITION]
    fields["condition"] = max(conditions)
    if len(resolved) < 2:
        lost = " or ".join(f"{lines.primary_hz[i]:.3g}" for i in (0, 1) if i not in resolved)
        message = f"The gauge spacing cannot separate the waves at {lost} Hz"
        if not resolved:
            return refusal("ill_conditioned", f"{message}. Move or add a gauge.")
        flags.append(Flag(code="ill_conditioned", message=f"{message}, so they are left out."))
    change = max(_change(lines, media[index], index) for index in resolved)
    if change > (1 if window.sliding else TOLERATED_CHANGE):
        return refusal("transient", "The waves are not steady: a ramp or a front is passing.")
    if change > 1:
        message = "The waves change within the window, so K_r is only their mean."
        flags.append(Flag(code="transient", message=message))

    found = {
        index: diagnose(window, lines.amplitudes[PRIMARIES[index]], lines.noise_m2, media[index])
        for index in resolved
    }
    fewest = min(found.values(), key=lambda diagnosis: len(diagnosis.rows))
    if len(fewest.rows) < len(window.gauges):
        return _without(whole, fewest)
    flags += {(f.code, f.gauge): f for each in found.values() for f in each.flags}.values()
    fields["residual"] = max(diagnosis.residual for diagnosis in found.values())
    if not all(diagnosis.sound for diagnosis in found.values()):
        return whole.result(flags=flags, **fields)
    if lines.mixed:
        message = "A second-order wave falls on one of the two frequencies, and biases its K_r."
        flags.append(Flag(code="poor_fit", message=message))
    if window.settings.method in ("goda", "quarter-wave"):
        message = f"The method {window.settings.method} does not apply, so least squares is used."
        flags.append(Flag(code="poor_fit", message=message))

    one, other = (_primary(window, lines, i, conditions[i], found.get(i)) for i in (0, 1))
    fits = [found[i].fit if i in found else None for i in (0, 1)]
    trains = [None if fit is None else fit.waves * (fit.a_i, fit.a_r) for fit in fits]
    low, both, high, difference = (
        second_order(window, lines, trains, order) for order in ((2, 0), (1, 1), (0, 2), (-1, 1))
    )
    measures = Measures(
        wave_by_wave=wave_by_wave(levelled(window.samples), window.rate_hz, "gauges"),
        bichromatic=Bichromatic(
            primaries=(one, other),
            sums=(low, both, high),
            difference=difference,
            third_order=(sideband(window, lines, (2, -1)), sideband(window, lines, (-1, 2))),
        ),
    )
    return whole.result(valid=True, flags=flags, measures=measures, **fields | _both([one, other]))


def _lines(window: Window) -> tuple[Lines | None, list[Flag]]:
    """At the declared frequencies or, failing those, at the two strongest."""

    def refusal(code: FlagCode, message: str) -> tuple[None, list[Flag]]:
        return None, [Flag(code=code, message=message)]

    waves, lines, declared_hz = window.waves, None, None
    if isinstance(waves, BichromaticWaves):
        declared_hz = np.sort(1 / np.array(waves.periods_s))
    if window.samples.shape[1] < 32 or not (declared_hz is None or resolves(window, declared_hz)):
        return refusal("short_record", "The samples do not resolve one beat of the two waves.")
    if levelled(window.samples).std() < window.settings.still_water_m:
        return refusal("no_waves", STILL)
    if declared_hz is not None:
        lines = tuned_lines(window, declared_hz)
    if lines is None or lines.unexplained > MOST_UNEXPLAINED:
        strongest_hz = strongest_two_hz(window)
        if strongest_hz is not None and resolves(window, strongest_hz):
            lines = tuned_lines(window, strongest_hz)
    if lines is None or lines.unexplained > MOST_UNEXPLAINED:
        message = "The waves are not two steady trains: a front is passing, or they are irregular."
        return refusal("transient", message)
    weaker, stronger = sorted(energy(lines.amplitudes[order]) for order in PRIMARIES)
    if weaker < LEAST_PRIMARY**2 * stronger:
        return refusal("no_waves", "There is only one wave train. Analyse it as regular waves.")
    if declared_hz is None or np.abs(lines.primary_hz / declared_hz - 1).max() < OTHER_PERIOD:
        return lines, []
    periods = " and ".join(f"{1 / f:.3g}" for f in lines.primary_hz)
    return lines, [Flag(code="poor_fit", message=f"The periods are {periods} s, not as declared.")]


def _medium(window: Window, lines: Lines, index: int) -> Medium:
    """The other train stretches this one too, by twice as much as its own amplitude would."""
    f, medium = lines.primary_hz, medium_of(window, float(lines.primary_hz[index]))
    energies = [energy(lines.amplitudes[order]) for order in PRIMARIES]
    ratio = energies[1 - index] / energies[index]
    # Longuet-Higgins and Phillips' deep-water speeds, over that of a wave of the same length.
    weight = f[1 - index] / f[index] * (f[0] / f[index]) ** 2
    own, opposing, current = medium.shifts
    return replace(medium, shifts=(own * (1 + 2 * weight * ratio), opposing, current * (1 + ratio)))


def _change(lines: Lines, medium: Medium, index: int) -> float:
    """How much one primary's two waves change, in units of what counts as steady."""
    projector = medium.inverse()[0]
    pair = projector @ lines.amplitudes[PRIMARIES[index]]
    order = np.argsort(-np.abs(pair))
    limits_m = steady_limits_m(pair[order])
    noise_m = 3 * np.sqrt(3 * np.abs(projector[0]) ** 2 @ lines.noise_m2)
    growth_m = np.abs(projector @ lines.growth[index])[order]
    return float((growth_m / np.hypot(limits_m, noise_m)).max())


def _without(window: Window, found: Diagnosis) -> Result:
    rest = separate_bichromatic(window.only(found.rows))
    out = [gauge.name for row, gauge in enumerate(window.gauges) if row not in found.rows]
    flags = [*(flag for flag in found.flags if flag.gauge in out), *rest.flags]
    states = [GaugeState(name=name, health="suspect", used=False) for name in out]
    return rest.model_copy(update={"flags": flags, "gauges": [*states, *rest.gauges]})


def _primary(
    window: Window, lines: Lines, index: int, condition: float, found: Diagnosis | None
) -> Primary:
    frequency_hz = lines.frequency_hz(PRIMARIES[index])
    if found is None:
        return Primary(frequency_hz=frequency_hz, condition=condition)
    fit, lag_deg = found.fit, None
    low, high = k_r_interval(fit, lines.noise_m2, found.medium, window.settings)
    if low > 0:
        lag_deg = phase_lag_deg(window, fit.a_i / fit.a_r, fit.k.sum(), found.medium.centre_m)
    return Primary(
        frequency_hz=frequency_hz,
        a_incident_m=abs(fit.a_i),
        a_reflected_m=abs(fit.a_r),
        k_r=fit.k_r,
        k_r_interval=(low, high),
        phase_lag_deg=lag_deg,
        condition=condition,
    )


def _both(primaries: list[Primary]) -> dict[str, Any]:
    """The gauges' errors are the same for both, so the ends of the intervals combine alike."""
    rows = np.array([(p.a_incident_m, p.k_r, *p.k_r_interval) for p in primaries if p.k_r_interval])
    squares = rows[:, 0] ** 2
    k_r, low, high = np.sqrt((squares / squares.sum()) @ rows[:, 1:] ** 2).tolist()
    hm0_m = math.sqrt(8 * squares.sum())
    return {
        "k_r": k_r,
        "k_r_interval": (low, high),
        "hm0_incident_m": hm0_m,
        "hm0_reflected_m": k_r * hm0_m,
    }
