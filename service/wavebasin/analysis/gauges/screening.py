"""This module picks the gauges of an array that can be used, and says why the rest cannot."""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.gauges.health import check_gauges
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, FlagCode, GaugeState, Health, Result

MOST_MISSING = 0.25  # of the samples: then its gaps would cost the others most windows
ONE_GAUGE = "One gauge cannot tell incident from reflected waves. Add a second."
ENOUGH_GAUGES = 3  # with fewer sound ones, a gauge with a mild fault stays in
_CODES: dict[Health, FlagCode] = {"dead": "dead_gauge", "clipped": "clipped"}


@dataclass(frozen=True)
class Screening:
    rows: list[int]
    """The gauges to use."""
    states: list[GaugeState]
    flags: list[Flag]
    noise_m2: float = 0
    """The variance of the noise in one sample, as a mean over those gauges."""

    def label(self, result: Result, **fields: object) -> Result:
        """Return the result with the state of every gauge, and these flags after its own."""
        states = self.states
        if result.gauges:
            blamed = {state.name: state for state in result.gauges}
            states = [blamed.get(state.name, state) for state in states]
        flags = [*result.flags, *self.flags]
        return result.model_copy(update={"gauges": states, "flags": flags} | fields)


def present(window: Window) -> Screening:
    """Leave out the gauges that are excluded, uncalibrated or without samples."""
    missing = np.isnan(window.samples)
    shares = np.zeros(len(window.channels))
    if missing.any() and (taken := ~missing.all(axis=0)).any():
        shares = missing[:, taken].mean(axis=1)
    found = Screening([], [], [])
    for row, channel in enumerate(window.channels):
        why: tuple[Health, FlagCode, str] | None = None
        if channel.excluded:
            why = "excluded", "excluded_gauge", "is excluded by the operator"
        elif not channel.calibrated:
            why = "uncalibrated", "uncalibrated", "has no calibration and is left out. Calibrate it"
        elif shares[row] > MOST_MISSING:
            why = "dead", "dead_gauge", f"lacks {shares[row]:.0%} of its samples. It is left out"
        if why:
            message = f"{channel.name} {why[2]}."
            found.flags.append(Flag(code=why[1], message=message, gauge=channel.name))
        else:
            found.rows.append(row)
        found.states.append(
            GaugeState(name=channel.name, health=why[0] if why else "ok", used=not why)
        )
    return found


def healthy(window: Window, before: Screening) -> Screening:
    """Leave out the gauges that have failed, too. The gauges in `before` must have no gaps."""
    if not before.rows:
        return before
    health = check_gauges(window.only(before.rows))
    states, flags, kept = list(before.states), list(before.flags), []
    spare = len(before.rows) - len(health.faults) >= ENOUGH_GAUGES
    for place, row in enumerate(before.rows):
        fault, name = health.faults.get(place), window.channels[row].name
        used = not fault or (fault.mild and not spare)
        if used:
            kept.append(place)
        if fault:
            states[row] = GaugeState(name=name, health=fault.health, used=used)
            message = f"{name} {fault.symptom}." + ("" if used else " It is left out.")
            code = _CODES.get(fault.health, "suspect_gauge")
            flags.append(Flag(code=code, message=message, gauge=name))
    noise_m2 = float(np.square(health.noise_m[kept]).sum()) / max(len(kept), 1)
    return Screening([before.rows[place] for place in kept], states, flags, noise_m2)


def too_few(screening: Screening) -> Flag | None:
    """Return a flag if too few gauges are left to separate any waves."""
    if len(screening.rows) > 1:
        return None
    if len(screening.states) == 1:
        return Flag(code="ill_conditioned", message=ONE_GAUGE)
    if all(flag.code == "uncalibrated" for flag in screening.flags):
        return Flag(
            code="uncalibrated", message="K_r needs two calibrated gauges or more. Calibrate them."
        )
    return Flag(
        code="ill_conditioned",
        message="Fewer than two usable gauges are left. Repair or include the others.",
    )
