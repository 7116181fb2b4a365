"""Gains that bring a run's incident waves to their target (Draycott et al. 2016, 3.1)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.methods.directional.spectra import GRID_ROWS, MIN_TRUSTED_SHARE, Rows, ntd
from wavebasin.model.base import nearest
from wavebasin.model.components import components, gain_at
from wavebasin.model.correction import GAIN_BOUNDS, Correction
from wavebasin.model.errors import ConflictError, InputError, NotFoundError
from wavebasin.model.result import Result
from wavebasin.model.run import Run
from wavebasin.model.spectrum import Spectrum
from wavebasin.model.waves import DirectionalWaves, Gains, IrregularWaves, Waves
from wavebasin.waves.types import Bools, Floats

PLAUSIBLE_RESPONSE = (0.25, 4.0)  # beyond it, a wrong gauge or depth is likelier than the paddle
LITTLE_ENERGY = 0.002  # of the target's peak density
FREQUENCY_TOLERANCE = 0.03
# n independent frequencies of a random sea give its height within 1 / (2 sqrt(n)).
SMOOTHING_BINS = 100
LEAST_BINS = 25


@dataclass(frozen=True)
class _Comparison:
    """Energies by frequency, to any one scale."""

    frequency_hz: Floats
    target: Floats
    measured: Floats
    """NaN where it is not known."""
    response: Floats
    """The amplitude that came over the amplitude that the wavemaker was asked for."""
    ends_hz: tuple[float, ...] = ()
    """Beyond these nothing was measured."""
    warnings: tuple[str, ...] = ()


def correction(run: Run, array: str | None = None) -> Correction:
    """The gains for the next run of the same waves. Default array: the first before the model."""
    if run.waves is None:
        raise InputError(f"Run {run.id} declared no waves, so it has no target to correct toward.")
    result = _summary_of(run, array)
    found = _compare(run.waves, run.gains, result)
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
    ratio = found.measured[trusted].sum() / found.target[trusted].sum() if trusted.any() else None
    return Correction(
        run_id=run.id,
        array=result.array,
        gains=Gains(
            frequency_hz=frequency_hz.tolist(),
            gain=np.append(gain, np.ones(ends))[order].round(5).tolist(),
        ),
        trusted=np.append(trusted, np.zeros(ends, bool))[order].tolist(),
        ntd_s=ntd(found.measured[known], found.target[known]) if known.any() else None,
        height_ratio=ratio and math.sqrt(ratio),
        warnings=warnings,
    )


def _summary_of(run: Run, array: str | None) -> Result:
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


def _compare(waves: Waves, gains: Gains | None, result: Result) -> _Comparison:
    target = components(waves)
    is_sea = isinstance(waves, IrregularWaves | DirectionalWaves)
    doubts = [f for f in result.flags if f.code in ("uncalibrated", "provisional", "reversed")]
    if not result.valid or doubts:
        reason = " ".join(flag.message for flag in (doubts if result.valid else result.flags))
    elif result.k_r is None or (is_sea and result.spectrum is None):
        reason = "The incident waves were not separated from the reflected ones."
    elif isinstance(waves, IrregularWaves | DirectionalWaves) and result.spectrum:
        if found := _compare_spectra(waves, gains, result, result.spectrum):
            return found
        reason = "The measured band holds none of the declared waves."
    else:
        amplitude_m = np.array([_amplitude_m(result, f) for f in target.frequency_hz])
        played_m = target.amplitude_m * gain_at(gains, target.frequency_hz)
        found = _Comparison(
            target.frequency_hz, target.amplitude_m**2, amplitude_m**2, amplitude_m / played_m
        )
        if (missing := np.isnan(amplitude_m)).any():
            warning = f"The gain is 1 {_where(found, missing)}: no such wave could be measured."
            return replace(found, warnings=(warning,))
        return found
    frequency_hz = np.unique(target.frequency_hz[[0, -1]])
    unknown = np.full_like(frequency_hz, np.nan)
    warning = f"All gains are 1, because this run's measurement cannot be trusted. {reason}"
    return _Comparison(frequency_hz, unknown, unknown, unknown, warnings=(warning,))


def _amplitude_m(result: Result, frequency_hz: float) -> float:
    """Of the incident wave at a declared frequency; NaN if there is none."""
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
) -> _Comparison | None:
    """In at most 32 rows, so that each holds all the directions of a spread sea."""
    f, asked = np.array(spectrum.frequency_hz), components(waves)
    low_hz, high_hz = result.band_hz or (f[0], f[-1])
    step_hz = f[1] - f[0] if len(f) > 1 else high_hz - low_hz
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
    if round(repeats) and abs(repeats - round(repeats)) < 0.005:
        power = measured / (played + 1e-300)
    else:
        power = _smooth_ratio(measured, played, usable, rows.step_hz * duration_s)
        warnings.append(
            "The run holds too few waves to tell the wavemaker's error from chance. Run for longer."
            if np.isnan(power).all()
            else "The run is no whole repeat period, so its spectrum scatters by chance and the"
            " gains are smoothed. For a close match, declare repeat_s and run for a whole one."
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
        (max(rows.band_hz[0], 1e-4), rows.band_hz[1]),
        tuple(warnings),
    )


def _smooth_ratio(measured: Floats, played: Floats, usable: Bools, bins_per_row: float) -> Floats:
    """Their ratio, averaged over enough neighbours to tame a random sea's scatter."""
    if usable.sum() * bins_per_row < LEAST_BINS:
        return np.full_like(measured, np.nan)
    # Rows are weighted toward the peak, since a taper leaks some of its energy into the tails.
    scale = usable / np.sqrt(np.where(usable, played, 1))
    index, width = np.arange(len(measured)), SMOOTHING_BINS / bins_per_row / math.sqrt(4 * np.pi)
    kernel = np.exp(-0.5 * ((index[:, None] - index) / width) ** 2) * scale
    return np.asarray(kernel @ measured / (kernel @ played + 1e-300))
