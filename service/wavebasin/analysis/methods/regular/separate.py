"""One window of regular waves to one result."""

import cmath
import math
from functools import lru_cache
from typing import Any

import numpy as np

from wavebasin.analysis.array.medium import Medium, medium_of
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.array.two_waves import fit_two_waves, k_r_interval
from wavebasin.analysis.gauges.diagnosis import Diagnosis, diagnose, too_far_apart
from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.analysis.signal.decimate import block_gain
from wavebasin.analysis.signal.periods import (
    MIN_SAMPLES_PER_PERIOD,
    Periods,
    resolves,
    tune_periods,
)
from wavebasin.analysis.steady.change import Change, change_of, period_noise_m2
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, FlagCode, GaugeState, Result
from wavebasin.waves.stokes import crest_to_trough
from wavebasin.waves.types import Complexes, Floats

LEAST_SHARE = 0.25  # of the motion's variance, in the fundamental
LEAST_COHERENCE = 0.9  # of the fundamental's energy, in its mean over the periods
SAME_FREQUENCY_CYCLES = 0.003  # over the window
OTHER_PERIOD = 0.03
WIDEST_INTERVAL = 0.5


def separate_regular(
    window: Window, guess_hz: float, earlier: Result | None = None
) -> tuple[Result, RegularFit | None]:
    """From the window's last whole periods. The fit comes with a valid result.

    `earlier` is a valid result of this function for the same gauges, a moment ago.
    """
    fields: dict[str, Any] = {"waves": "regular", "method": "least-squares"}

    def refusal(code: FlagCode, message: str) -> tuple[Result, None]:
        flags = [Flag(code=code, message=message), *fields.get("flags", ())]
        return window.result(**fields | {"flags": flags}), None

    if not resolves(window.samples.shape[1], window.rate_hz, guess_hz):
        sparse = guess_hz * MIN_SAMPLES_PER_PERIOD > window.rate_hz
        lack = "too few samples in each period" if sparse else "fewer than two periods"
        return refusal("short_record", f"There are {lack} of {1 / guess_hz:.3g} s.")
    most = window.settings.window_periods if window.sliding else None
    periods = tune_periods(window.samples, window.rate_hz, guess_hz, most)
    fields["t_start_s"] = window.start_s + periods.first / window.rate_hz
    each, count = periods.fundamental, len(periods.starts)
    total_m2 = float(np.vdot(each, each).real) / each.size
    if total_m2 / 2 < window.settings.still_water_m**2 or not dominant(window, periods):
        return refusal("no_waves", f"There are no waves with a period near {1 / guess_hz:.3g} s.")
    frequency_hz = fields["frequency_hz"] = _frequency_hz(window, periods)

    medium = medium_of(window, frequency_hz)
    projector, fields["condition"] = medium.inverse()
    if fields["condition"] > MAX_CONDITION:
        return refusal("ill_conditioned", _spacing_message(medium, frequency_hz))
    if far := too_far_apart(window, frequency_hz):
        return refusal("ill_conditioned", far)
    undo = corrections(window, frequency_hz, periods.amplitudes.shape[2])
    harmonics = periods.amplitudes.sum(axis=1) * (undo / count)
    white_m2 = period_noise_m2(periods)
    noise_m = math.sqrt(white_m2 * np.vdot(projector[0], projector[0]).real)
    change = change_of((projector * undo[:, 0]) @ each, noise_m)
    steady_m2 = float(np.vdot(harmonics[:, 0], harmonics[:, 0]).real) / len(each)
    if steady_m2 < LEAST_COHERENCE * (total_m2 - min(white_m2, total_m2 / 2)):
        message = "The waves are not steady: a ramp or a front is passing, or they are irregular."
        return refusal("transient", message)
    flags, usable = change.judged(window.sliding)
    if not usable:
        return window.result(flags=flags, **fields), None

    steps = each[:, 1:] - each[:, :-1]
    noise_m2 = np.full(len(each), np.vdot(steps, steps).real / (2 * steps.size * count))
    found = diagnose(
        window, harmonics[:, 0], noise_m2, medium, earlier, change.share if flags else 0
    )
    fields |= {"residual": found.residual, "flags": [*flags, *found.flags]}
    if len(found.rows) < len(each):
        fields["condition"] = found.medium.inverse()[1]
        out = (gauge for row, gauge in enumerate(window.gauges) if row not in found.rows)
        fields["gauges"] = [GaugeState(name=g.name, health="suspect", used=False) for g in out]
    if not found.sound:
        return window.result(**fields), None
    low, high = _interval(window, found, noise_m2[found.rows], change)
    if high - low > WIDEST_INTERVAL:
        return refusal("poor_fit", "Noise and gauge errors leave K_r wide open for these waves.")

    fields["flags"] += _other_period(window, frequency_hz)
    fit = _at_origin(window, periods, frequency_hz, harmonics, found)
    fields |= _waves(fit, found.medium, placed=low > 0)
    return window.result(valid=True, k_r=found.fit.k_r, k_r_interval=(low, high), **fields), fit


def corrections(window: Window, frequency_hz: float, harmonics: int) -> Complexes:
    """Factors by gauge and harmonic that undo the multiplexer's delay and the block means."""
    delays_s = tuple(window.delays_s.tolist())
    return _corrections(delays_s, window.rate_hz, window.block, frequency_hz, harmonics)


@lru_cache(maxsize=64)
def _corrections(
    delays_s: tuple[float, ...], rate_hz: float, block: int, frequency_hz: float, harmonics: int
) -> Complexes:
    f = frequency_hz * np.arange(1.0, harmonics + 1)
    undo: Complexes = np.exp(-2j * np.pi * np.outer(delays_s, f))
    undo /= block_gain(f, rate_hz * block, block)
    undo.flags.writeable = False
    return undo


def dominant(window: Window, periods: Periods) -> bool:
    """Whether the fundamental is much of the motion, going by the last period."""
    last = window.samples[:, periods.first + periods.starts[-1] :]
    moving = last - last.sum(axis=1, keepdims=True) / last.shape[1]
    wave = periods.fundamental[:, -1]
    return bool(
        np.vdot(wave, wave).real / 2 * last.shape[1] > LEAST_SHARE * np.vdot(moving, moving)
    )


def _frequency_hz(window: Window, periods: Periods) -> float:
    """The declared frequency where the waves keep it, as its phases hold over a whole run."""
    if window.period_s:
        cycles = abs(periods.frequency_hz * window.period_s - 1) * len(periods.starts)
        if cycles < SAME_FREQUENCY_CYCLES:
            return 1 / window.period_s
    return periods.frequency_hz


def _other_period(window: Window, frequency_hz: float) -> list[Flag]:
    if not window.period_s or abs(frequency_hz * window.period_s - 1) < OTHER_PERIOD:
        return []
    message = f"The period is {1 / frequency_hz:.3g} s, and not the declared {window.period_s:g} s."
    return [Flag(code="poor_fit", message=message)]


def _spacing_message(medium: Medium, frequency_hz: float) -> str:
    if not medium.k.all():
        return f"The current is too strong for a {1 / frequency_hz:.3g} s wave to travel against."
    return (
        f"The gauges in use cannot separate waves {2 * math.pi / medium.k[0]:.3g} m long: they"
        " stand too close, or a multiple of half a wavelength apart. Move or add a gauge."
    )


def _interval(
    window: Window, found: Diagnosis, noise_m2: Floats, change: Change
) -> tuple[float, float]:
    k_r = found.fit.k_r
    low, high = k_r_interval(found.fit, noise_m2, found.medium, window.settings)
    half = math.hypot(high - k_r, change.of_ratio)
    low, high = (max(k_r - half, 0.0) if low else 0.0), k_r + half
    if found.fit.surprise and len(found.rows) < 5:
        # So few gauges can pass off an error of their own as another wavelength.
        theory = window.settings.model_copy(update={"dispersion": "nonlinear"})
        measured = found.fit.misfit + found.fit.waves @ (found.fit.a_i, found.fit.a_r)
        other = fit_two_waves(measured, found.fit.weights, found.medium, theory)
        least, most = k_r_interval(other, noise_m2, found.medium, theory)
        return min(low, least), max(high, most)
    return low, high


def _at_origin(
    window: Window, periods: Periods, frequency_hz: float, harmonics: Complexes, found: Diagnosis
) -> RegularFit:
    used = window.cut(periods.first).only(found.rows)
    half_s = (used.end_s - used.start_s) / 2
    cycles = frequency_hz * used.start_s + (frequency_hz - periods.frequency_hz) * half_s
    turn = cmath.exp(-2j * math.pi * cycles)
    (k_i, k_r), centre_m = found.fit.k.tolist(), found.medium.centre_m
    if len(found.rows) < len(harmonics):
        harmonics = harmonics[found.rows]
    return RegularFit(
        used,
        frequency_hz,
        harmonics * [turn, turn**2, turn**3][: harmonics.shape[1]],
        found.fit.a_i * turn * cmath.exp(1j * k_i * centre_m),
        found.fit.a_r * turn * cmath.exp(-1j * k_r * centre_m),
        k_i,
        k_r,
    )


def phase_lag_deg(window: Window, ratio: complex, both_k: float, x_m: float = 0) -> float | None:
    """At the reflector, from the incident over the reflected wave at `x_m`. Needs a level bed."""
    site = window.site
    if not site.length_m or any(g.depth_m not in (None, site.depth_m) for g in window.gauges):
        return None
    return math.degrees(cmath.phase(ratio) - both_k * (site.length_m - x_m)) % 360


def _waves(fit: RegularFit, medium: Medium, placed: bool) -> dict[str, Any]:
    """`placed` says that the reflected wave stands out enough to have a phase."""
    a_i, a_r = abs(fit.a_i), abs(fit.a_r)
    lag_deg = phase_lag_deg(fit.window, fit.a_i / fit.a_r, fit.k_i + fit.k_r) if placed else None
    # A result has one wavenumber. With it, this phase gives the right wave at the array.
    reflected = fit.a_r * cmath.exp(1j * (fit.k_r - fit.k_i) * medium.centre_m)
    return {
        "a_incident_m": a_i,
        "a_reflected_m": a_r,
        "h_incident_m": 2 * a_i,
        "h_reflected_m": 2 * a_r,
        "h_crest_trough_m": float(crest_to_trough(a_i, fit.k_i, medium.depth_m)),
        "phase_incident_deg": math.degrees(cmath.phase(fit.a_i)),
        "phase_reflected_deg": math.degrees(cmath.phase(reflected)),
        "wavenumber_rad_m": fit.k_i,
        "phase_lag_deg": lag_deg,
    }
