"""This module fits a line through each gauge's levels, and judges a calibration's age."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from wavebasin.model.basin import Basin
from wavebasin.model.calibration import Calibration, GaugeFit, Level
from wavebasin.model.driver import SourceChannel
from wavebasin.waves.types import Floats

LEAST_RESPONSE_V = 0.01  # a thousandth of the usual range: an open input drifts as much
LEAST_R_SQUARED = 0.8  # a sound gauge has over 0.999, so this only catches nonsense
RESIDUAL_OF_SPAN = 0.005  # the gain error that the analysis assumes
RESIDUAL_FLOOR_M = 0.0003  # about what a meniscus does
CLEARLY_BETTER = 3.0  # between the residuals of two lines; noise alone seldom gives as much
LARGE_DRIFT = 0.05  # twice what a degree of water temperature does
USUAL_RANGE_V = (-10.0, 10.0)  # of most DAQ inputs
FURTHEST_REACH_M = 20.0  # of any gauge in a basin, unless the water is deeper


def fit_gauges(
    names: Sequence[str],
    levels: Sequence[Level],
    gains_before: Sequence[float | None],
    still_water_m: float,
) -> tuple[GaugeFit, ...]:
    """Return a fit for each gauge, or none until there are two distinct levels."""
    if len({level.level_m for level in levels}) < 2:
        return ()
    fits = tuple(
        _fit(name, row, levels, before, still_water_m)
        for row, (name, before) in enumerate(zip(names, gains_before, strict=True))
    )
    # One gauge that changes sign has been rewired. If most do, the levels were upside down.
    drifts = {f.gauge: f.gain_drift for f in fits if f.gain_drift and f.verdict != "failed"}
    flipped = {name for name, drift in drifts.items() if drift < -1}
    if 2 * len(flipped) <= len(drifts):
        return fits
    doubt = "Was it the water that rose, or the gauges? The wrong choice reverses every gain."
    return tuple(
        fit.model_copy(update={"verdict": "poor", "message": f"{fit.message} {doubt}"})
        if fit.gauge in flipped
        else fit
        for fit in fits
    )


def gain_drift(gain: float, before: float | None) -> float | None:
    return gain / before - 1 if before else None


def doubt_of_gain(
    name: str, gain: float, source: SourceChannel | None, depth_m: float
) -> str | None:
    """Warn of a gain that seems to be in mm or cm per volt, or in volts per metre."""
    top_v = max(map(abs, (source and source.range) or USUAL_RANGE_V))
    if abs(gain) * top_v <= max(FURTHEST_REACH_M, 10 * depth_m):
        return None
    return (
        f"With a gain of {gain:g}, {name} would read {abs(gain) * top_v:g} m at {top_v:g} V."
        " Gains are in metres per volt: 50 mm/V is 0.05."
    )


def in_mm(level_m: float) -> str:
    return f"{1000 * level_m + 0:+.6g} mm"


def _fit(
    name: str, row: int, levels: Sequence[Level], before: float | None, still_water_m: float
) -> GaugeFit:
    def failed(message: str) -> GaugeFit:
        return GaugeFit(gauge=name, verdict="failed", message=message)

    for level in levels:
        if level.volts[row] is None:
            return failed(f"It gave no readings at {in_mm(level.level_m)}.")
        if level.clipped[row]:
            return failed(
                f"It is clipped at {in_mm(level.level_m)}. Drop that level, or turn its amplifier"
                " down and start again."
            )
    elevation_m = np.array([level.elevation_m for level in levels])
    volts = np.array([level.volts[row] for level in levels], dtype=float)
    spread_v = np.array([level.spread_v[row] or 0 for level in levels])

    # The level is what was set, and the volts what was measured, so volts are regressed on it.
    across_m, across_v = elevation_m - elevation_m.mean(), volts - volts.mean()
    v_per_m = float(across_m @ across_v / (across_m @ across_m))
    if abs(v_per_m) * np.ptp(elevation_m) < max(LEAST_RESPONSE_V, 3 * spread_v.min()):
        return failed("It does not follow the level. Check its cable, amplifier and channel.")
    gain = 1 / v_per_m
    residuals_m = gain * across_v - across_m
    r_squared = 1 - float(np.sum((residuals_m * v_per_m) ** 2) / (across_v @ across_v))
    drift = gain_drift(gain, before)
    limit_m = max(RESIDUAL_OF_SPAN * np.ptp(elevation_m), RESIDUAL_FLOOR_M)
    doubts = _doubts(levels, abs(gain) * spread_v, max(still_water_m, limit_m))
    suspects = {}
    if np.abs(residuals_m).max() > limit_m:
        suspects = _suspects(elevation_m, volts, limit_m)
        doubts.insert(0, _blame(levels, suspects, np.abs(residuals_m).max(), limit_m))
    suspect = next(iter(suspects)) if len(suspects) == 1 else None
    remarks = []
    if drift is not None and abs(drift) > LARGE_DRIFT:
        remarks.append(f"Its gain has changed {'sign' if drift < -1 else f'by {drift:+.1%}'}.")
    return GaugeFit(
        gauge=name,
        verdict="failed" if r_squared < LEAST_R_SQUARED else "poor" if doubts else "good",
        message=" ".join(doubts + remarks),
        gain_m_per_v=gain,
        offset_v=volts.mean() - v_per_m * elevation_m.mean(),
        residuals_m=tuple(residuals_m),
        max_residual_m=np.abs(residuals_m).max(),
        r_squared=r_squared,
        gain_drift=drift,
        suspect_level=suspect,
        residuals_without_suspect_m=() if suspect is None else tuple(suspects[suspect]),
    )


def _suspects(elevation_m: Floats, volts: Floats, limit_m: float) -> dict[int, Floats]:
    """Each level without which the rest lie on a line, and the residuals from that line.

    A wrong level pulls the common line toward itself, so the largest residual can be another's.
    """
    found = {}
    for out in range(len(volts)):
        rest_m, rest_v = np.delete(elevation_m, out), np.delete(volts, out)
        if np.ptp(rest_m) < RESIDUAL_FLOOR_M or np.ptp(rest_v) < LEAST_RESPONSE_V:
            continue
        v_per_m, offset_v = np.polyfit(rest_m, rest_v, 1)
        if abs(v_per_m) * np.ptp(rest_m) >= LEAST_RESPONSE_V:
            found[out] = (volts - offset_v) / v_per_m - elevation_m
    left_m = {out: np.abs(np.delete(each_m, out)).max() for out, each_m in found.items()}
    best_m = min(left_m.values(), default=0)
    as_good_m = min(max(CLEARLY_BETTER * best_m, RESIDUAL_FLOOR_M / CLEARLY_BETTER), limit_m)
    return {out: each_m for out, each_m in found.items() if left_m[out] <= as_good_m}


def _blame(
    levels: Sequence[Level], suspects: dict[int, Floats], largest_m: float, limit_m: float
) -> str:
    limit = f"over the limit of {1000 * limit_m:.2f} mm"
    if len(suspects) == 1:
        ((at, residuals_m),) = suspects.items()
        return (
            f"It is {1000 * abs(residuals_m[at]):.2f} mm off the fitted line at"
            f" {in_mm(levels[at].level_m)}, {limit}. The other levels agree, so drop that one."
        )
    cause = "No single level is the cause: the gauge is not linear, or several levels are wrong."
    if suspects:
        named = listed([in_mm(levels[at].level_m) for at in suspects])
        cause = f"Any one of {named} could be wrong. Take another level to tell which."
    return f"It is up to {1000 * largest_m:.2f} mm off the fitted line, {limit}. {cause}"


def _doubts(levels: Sequence[Level], spread_m: Floats, limit_m: float) -> list[str]:
    doubts = []
    levels_m = [level.level_m for level in levels]
    span_m = max(levels_m) - min(levels_m)
    if len(set(levels_m)) < 3:
        doubts.append("Two levels cannot show that it is linear. Take a third.")
    if span_m < 20 * RESIDUAL_FLOOR_M:
        doubts.append(f"The levels span only {1000 * span_m:.2g} mm. Take levels further apart.")
    if spread_m.max() > 2 * limit_m:
        unsteady_m = levels_m[int(spread_m.argmax())]
        doubts.append(
            f"Its reading varied by {1000 * spread_m.max():.1f} mm at {in_mm(unsteady_m)}."
            " Take that level again in calm water."
        )
    return doubts


def age_h(at: str, now_unix_s: float) -> float:
    return (now_unix_s - datetime.fromisoformat(at).timestamp()) / 3600


def calibration_warnings(
    basin: Basin, calibration: Calibration | None, now_unix_s: float
) -> list[str]:
    """Warn of what is old in a calibration, or no longer applies.

    Pass the calibration as it is stored, and not the result of `fitting`.
    """
    if calibration is None:
        return []
    warnings = []
    fitting = calibration.fitting(basin).gauges
    limit_h = basin.recording.calibration_max_age_h
    ages_h = {
        name: age_h(gauge.calibrated_at, now_unix_s)
        for name, gauge in fitting.items()
        if gauge.calibrated_at
    }
    if old := [name for name, age in ages_h.items() if age > limit_h]:
        oldest_h = max(ages_h.values())
        age = f"{oldest_h:.0f} h" if oldest_h < 72 else f"{oldest_h / 24:.0f} days"
        warnings.append(
            f"The calibration of {listed(old)} is {age} old, over the limit of {limit_h:g} h."
            " Calibrate again."
        )
    moved = [g.name for g in basin.gauges if g.name in calibration.gauges and g.name not in fitting]
    if moved:
        warnings.append(
            f"The calibration of {listed(moved)} was made on another channel or column, and is"
            " not used. Calibrate again."
        )
    return warnings


def listed(names: Sequence[str], most: int = 6) -> str:
    """Join names for use in a sentence."""
    shown = [*names[:most], f"{len(names) - most} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
