"""This module finds gains that bring the incident waves to their target.

It follows Draycott et al. 2016, 3.1. The measured waves are compared with those that were asked
for, over whole repeat periods or over the same stretch of the same sea. If neither is possible, the
run must be long enough for chance to average out.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.derived.at_paddle import SEA_BAND_WIDTH, PaddleFit, target_fits
from wavebasin.analysis.methods.directional.spectra import GRID_ROWS, MIN_TRUSTED_SHARE, Rows, ntd
from wavebasin.analysis.methods.spread.method import SpreadMethod
from wavebasin.analysis.window import Window
from wavebasin.model.base import nearest
from wavebasin.model.components import components, gain_at
from wavebasin.model.correction import GAIN_BOUNDS, Aim, Correction
from wavebasin.model.errors import ConflictError, InputError, NotFoundError
from wavebasin.model.result import Result
from wavebasin.model.run import Run
from wavebasin.model.spectrum import Spectrum
from wavebasin.model.waves import DirectionalWaves, Gains, IrregularWaves, TransientWaves, Waves
from wavebasin.waves.types import Bools, Floats

PLAUSIBLE_RESPONSE = (0.25, 4.0)  # beyond it, a wrong gauge or depth is likelier than the paddle
LITTLE_ENERGY = 0.002  # of the target's peak density: below it, leakage outweighs the waves
FREQUENCY_TOLERANCE = 0.03  # a wave further off is not the declared one
# n independent frequencies of a random sea give its height within 1 / (2 sqrt(n)). These give
# 2.5%, and take about 900 waves. With fewer, a gain would add more error than a wavemaker has.
LEAST_BINS = 400
NOTICEABLE = 0.01  # of a height: a smaller effect of re-reflection is within the gauges' errors
CLEAR_K_R = 0.05  # a paddle can change the incident height by about K_r at most
LEAST_FITTED = 0.9  # of a sea's energy, in bands that followed the declared waves
_AIMS: dict[Aim, str] = {
    "wavemaker": "These gains correct the wavemaker alone, and so hold for any reflector.",
    "incident": (
        "These gains correct the re-reflection too, and so hold only for this reflector and these"
        " waves."
    ),
}


@dataclass(frozen=True)
class _Comparison:
    """Energies by frequency, to any one scale."""

    frequency_hz: Floats
    target: Floats
    measured: Floats
    """NaN where it is not known."""
    response: Floats
    """The amplitude that the wavemaker made over the amplitude that it was asked for."""
    made_share: Floats | float = 1.0
    """The amplitude that it made over the incident amplitude, which includes the re-reflection."""
    ends_hz: tuple[float, ...] = ()
    """Beyond these nothing was measured."""
    warnings: tuple[str, ...] = ()


def correction(
    run: Run, array: str | None = None, window: Window | None = None, aim: Aim = "wavemaker"
) -> Correction:
    """Return the gains for the next run of the same waves.

    The default array is the first in front of the model.

    `window` holds that array's samples from the run's start. Without it, re-reflection is not seen.
    """
    if run.waves is None:
        raise InputError(f"Run {run.id} declared no waves, so it has no target to correct toward.")
    result = summary_of(run, array)
    window = None if run.waves.is_transient else window  # its first pass holds no re-reflection
    fits = target_fits(window, result, components(run.waves, run.gains)) if window else []
    found = _compare(run.waves, run.gains, result, fits)
    made = found.measured * found.made_share**2
    if aim == "incident":
        found = replace(found, response=found.response / found.made_share)
    low, high = PLAUSIBLE_RESPONSE
    trusted = (found.response > low) & (found.response < high)
    wanted = 1 / np.where(trusted, found.response, 1)
    gain, warnings = np.clip(wanted, *GAIN_BOUNDS), list(found.warnings)
    if (odd := ~trusted & ~np.isnan(found.response)).any():
        warnings.append(
            f"The gain is 1 {_where(found, odd)}: the waves there are far from what was asked for."
            " Check the wavemaker and the gauges' calibration."
        )
    if (held := gain != wanted).any():
        warnings.append(
            f"The gain is held within {GAIN_BOUNDS[0]:g} and {GAIN_BOUNDS[1]:g}"
            f" {_where(found, held)}, so the target will not be reached there."
        )
    ends, known = len(found.ends_hz), ~np.isnan(found.measured)
    frequency_hz, order = np.unique(np.append(found.frequency_hz, found.ends_hz), return_index=True)
    made_ratio, incident_ratio = (
        math.sqrt(energy[trusted].sum() / found.target[trusted].sum()) if trusted.any() else None
        for energy in (made, found.measured)
    )
    if made_ratio and incident_ratio and abs(incident_ratio / made_ratio - 1) > NOTICEABLE:
        warnings.append(
            f"The wavemaker made {made_ratio:.0%} of the target. Together with the waves that its"
            f" paddle reflected again, the incident waves reached {incident_ratio:.0%}."
            f" {_AIMS[aim]}"
        )
    told = [fit for fit in fits if fit.re_reflection is not None and trusted.any()]
    if window and trusted.any() and not told and (result.k_r or 0) > CLEAR_K_R:
        warnings.append(
            "The paddle's re-reflection could not be measured in this run. Unless the paddle"
            " absorbs, these gains hold only for this reflector."
        )
    shares, weights = [fit.re_reflection or 0 for fit in told], [fit.incident_m2 for fit in told]
    return Correction(
        run_id=run.id,
        array=result.array,
        gains=Gains(
            frequency_hz=frequency_hz.tolist(),
            gain=np.append(gain, np.ones(ends))[order].round(5).tolist(),
        ),
        trusted=np.append(trusted, np.zeros(ends, bool))[order].tolist(),
        ntd_s=ntd((made if aim == "wavemaker" else found.measured)[known], found.target[known])
        if known.any()
        else None,
        height_ratio=made_ratio,
        incident_ratio=incident_ratio,
        re_reflection=float(np.average(shares, weights=weights)) if told else None,
        warnings=warnings,
    )


def summary_of(run: Run, array: str | None) -> Result:
    if not run.summary:
        cure = "Stop it, and ask again" if run.is_open else "Ask again"
        cure += " when it is finished." if run.state != "finished" else " after a longer run."
        raise ConflictError(f"Run {run.id} has no summary to correct from. {cure}")
    for result in run.summary:
        if result.array == array or (array is None and result.k_t is None):
            return result
    names = [result.array for result in run.summary]
    raise NotFoundError(f"Run {run.id} has no array {array}. {nearest(str(array), names)}")


def _where(found: _Comparison, chosen: Bools) -> str:
    low, high = found.frequency_hz[chosen][[0, -1]]
    return f"at {low:.3g} Hz" if low == high else f"between {low:.3g} and {high:.3g} Hz"


def _compare(
    waves: Waves, gains: Gains | None, result: Result, fits: list[PaddleFit]
) -> _Comparison:
    if isinstance(waves, TransientWaves):
        return _compare_single(waves, gains, result)
    target = components(waves)
    is_sea = isinstance(waves, IrregularWaves | DirectionalWaves)
    doubts = [f for f in result.flags if f.code in ("uncalibrated", "provisional", "reversed")]
    if not result.valid or doubts:
        reason = " ".join(flag.message for flag in (doubts if result.valid else result.flags))
    elif result.k_r is None or (is_sea and result.spectrum is None):
        reason = "The incident waves were not separated from the reflected ones."
    elif isinstance(waves, IrregularWaves | DirectionalWaves) and result.spectrum:
        if found := _compare_spectra(waves, gains, result, result.spectrum, fits):
            return found
        reason = "The measured band holds none of the declared waves."
    else:
        amplitude_m = np.array([_amplitude_m(result, f) for f in target.frequency_hz])
        played_m = target.amplitude_m * gain_at(gains, target.frequency_hz)
        share = np.ones_like(played_m)
        for fit in fits:
            share[np.abs(target.frequency_hz - fit.frequency_hz).argmin()] = fit.made_share
        energies = target.amplitude_m**2, amplitude_m**2
        found = _Comparison(target.frequency_hz, *energies, share * amplitude_m / played_m, share)
        if (missing := np.isnan(amplitude_m)).any():
            warning = f"The gain is 1 {_where(found, missing)}: no such wave could be measured."
            return replace(found, warnings=(warning,))
        return found
    frequency_hz = np.unique(target.frequency_hz[[0, -1]])
    unknown = np.full_like(frequency_hz, np.nan)
    warning = f"All gains are 1, because this run's measurement cannot be trusted. {reason}"
    return _Comparison(frequency_hz, unknown, unknown, unknown, warnings=(warning,))


def _compare_single(waves: TransientWaves, gains: Gains | None, result: Result) -> _Comparison:
    """One gain for all frequencies, from a solitary wave's height or a focused crest."""
    event, frequency_hz = result.transient, np.array([waves.peak_hz or 1.0])
    made_m = None
    if event and (event.shape == "solitary") == bool(waves.height_m):
        made_m = event.focus.crest_m if event.focus else event.height_m if waves.height_m else None
    target, made = np.array([[waves.height_m or waves.crest_m], [made_m]], dtype=float)
    response = made / (target * gain_at(gains, frequency_hz))
    warnings = () if made_m else ("The gain is 1, because the declared wave was not measured.",)
    return _Comparison(frequency_hz, target**2, made**2, response, warnings=warnings)


def _amplitude_m(result: Result, frequency_hz: float) -> float:
    """Return the incident amplitude at a declared frequency, or NaN if there is none."""
    found = [(result.frequency_hz, result.height_m and result.height_m / 2)]
    if result.measures and result.measures.bichromatic:
        found = [(p.frequency_hz, p.a_incident_m) for p in result.measures.bichromatic.primaries]
    off, amplitude_m = min((abs((f or 0) / frequency_hz - 1), a or math.nan) for f, a in found)
    return amplitude_m if off < FREQUENCY_TOLERANCE else math.nan


def _compare_spectra(
    waves: IrregularWaves | DirectionalWaves,
    gains: Gains | None,
    result: Result,
    spectrum: Spectrum,
    fits: list[PaddleFit],
) -> _Comparison | None:
    """Compare in at most 32 rows, so that each holds all the directions of a spread sea."""
    f, asked = np.array(spectrum.frequency_hz), components(waves)
    low_hz, high_hz = result.band_hz or (f[0], f[-1])
    step_hz = (f[-1] - f[0]) / (len(f) - 1) if len(f) > 1 else high_hz - low_hz
    points = Rows((f[0] - step_hz / 2, f[-1] + step_hz / 2), step_hz)
    rows = Rows.over(points.band_hz, step_hz, GRID_ROWS)
    incident = np.array(spectrum.incident_m2_hz, dtype=float)
    at_hz, known = asked.frequency_hz, ~np.isnan(incident)
    energy_m2 = asked.amplitude_m**2 / 2 * (at_hz > low_hz - 1e-9) * (at_hz < high_hz + 1e-9)
    whole = rows.density(at_hz, energy_m2)
    energy_m2 = energy_m2 * known[points.index(at_hz)]
    target, played, moment = (
        rows.density(at_hz, energy_m2 * factor) for factor in (1, gain_at(gains, at_hz) ** 2, at_hz)
    )
    if not target.any():
        return None
    measured = rows.density(f, np.nan_to_num(incident) * step_hz)
    separated = target >= MIN_TRUSTED_SHARE * whole
    usable = separated & (target > LITTLE_ENERGY * target.max())
    centre_hz = np.where(target > 0, moment / (target + 1e-300), rows.frequency_hz)

    duration_s, warnings = result.t_end_s - result.t_start_s, []
    repeats = duration_s / (waves.repeat_s or math.inf)
    is_whole = bool(round(repeats) and abs(repeats - round(repeats)) < 0.005)
    cure = "declare repeat_s and run for a whole one"
    if result.method in SpreadMethod.names:  # each frequency is a random sum, however it repeats
        cure = "play a whole repeat period of the same sea by single summation"
        is_whole, duration_s = False, min(duration_s, waves.repeat_s or math.inf)
    bins_per_row = rows.step_hz * duration_s
    bins = bins_per_row * _effective_rows(played * usable)
    echoes = any(abs(fit.made_share - 1) > NOTICEABLE for fit in fits)
    share = np.ones_like(played)
    if (echoes or not is_whole) and (fitted := _over_bands(fits, centre_hz, played * usable)):
        power, share = fitted[0] ** 2, fitted[1]
        measured = played * power / share**2  # of the whole sea, and not of this sample
        usable &= ~np.isnan(power)
        warnings.append("The gains are smoothed over bands of frequency.")
    elif is_whole:
        power = measured / (played + 1e-300)
    elif bins >= LEAST_BINS:
        power = _smooth_ratio(measured, played, usable, bins_per_row)
        warnings.append(
            "The run does not cover a whole repeat period, so its spectrum scatters by chance and"
            f" the gains are smoothed. For a close match, {cure}."
        )
    else:
        power = measured = np.full_like(measured, np.nan)
        minutes = (result.t_start_s + duration_s * LEAST_BINS / max(bins, 1)) / 60
        warnings.append(
            "The run holds too few waves to tell the wavemaker's error from chance, so all gains"
            f" are 1. Run for {math.ceil(minutes)} minutes, or {cure}."
        )
    lost = 1 - (target * usable).sum() * rows.step_hz / (asked.amplitude_m**2 / 2).sum()
    if lost > 0.03:
        warnings.append(
            f"The gain is 1 for {lost:.0%} of the target's energy, at frequencies that the array"
            " did not separate."
        )
    kept = whole > 0
    return _Comparison(
        centre_hz[kept],
        target[kept],
        np.where(separated, measured, np.nan)[kept],
        np.where(usable, np.sqrt(power), np.nan)[kept],
        share[kept],
        (max(rows.band_hz[0], 1e-4), rows.band_hz[1]),
        tuple(warnings),
    )


def _over_bands(
    fits: list[PaddleFit], frequency_hz: Floats, played: Floats
) -> tuple[Floats, Floats] | None:
    """The response and the made share; NaN beyond the fitted bands. None if those are too few."""
    if not fits:
        return None
    at_hz, response, share = np.array(
        sorted((f.frequency_hz, f.response, f.made_share) for f in fits)
    ).T
    near = (np.abs(frequency_hz[:, None] / at_hz - 1) < SEA_BAND_WIDTH).any(axis=1)
    if played[near].sum() < LEAST_FITTED * played.sum():
        return None
    response = np.where(near, np.interp(frequency_hz, at_hz, response), np.nan)
    return response, np.interp(frequency_hz, at_hz, share)


def _effective_rows(energy: Floats) -> float:
    """How many equal rows would scatter as much in their sum."""
    return float(energy.sum() ** 2 / (energy @ energy + 1e-300))


def _smooth_ratio(measured: Floats, played: Floats, usable: Bools, bins_per_row: float) -> Floats:
    """Return measured over played, averaged over enough rows to tame a random sea's scatter."""
    # Rows are weighted toward the peak, since a taper leaks some of its energy into the tails.
    scale = usable / np.sqrt(np.where(usable, played, 1))
    index, width = np.arange(len(measured)), LEAST_BINS / bins_per_row / math.sqrt(4 * np.pi)
    kernel = np.exp(-0.5 * ((index[:, None] - index) / width) ** 2) * scale
    return np.asarray(kernel @ measured / (kernel @ played + 1e-300))
