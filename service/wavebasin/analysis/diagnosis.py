"""The fit of regular waves without the gauges that spoil it, and the flags that it earns."""

from dataclasses import dataclass, field

import numpy as np

from wavebasin.analysis.blame import HEALTHY_RESIDUAL, find_suspect, find_swap
from wavebasin.analysis.medium import Medium
from wavebasin.analysis.solve import residual
from wavebasin.analysis.two_waves import TwoWaves, fit_two_waves, weights_of
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag
from wavebasin.waves.types import Complexes, Floats

WORST_RESIDUAL = 0.1
NOTED_STRETCH, WORST_STRETCH = 0.03, 0.12
MOST_K_R = 1.1


@dataclass
class Diagnosis:
    rows: list[int]
    """The gauges in `fit` and `medium`."""
    fit: TwoWaves
    medium: Medium
    residual: float
    flags: list[Flag] = field(default_factory=list)
    sound: bool = True

    def refuse(self, flag: Flag) -> "Diagnosis":
        self.flags.append(flag)
        self.sound = False
        return self


def diagnose(window: Window, amplitudes: Complexes, noise_m2: Floats, medium: Medium) -> Diagnosis:
    settings = window.settings
    weights = weights_of(amplitudes, noise_m2, medium, settings)
    fit = fit_two_waves(amplitudes, weights, medium, settings)
    found = Diagnosis(list(range(len(amplitudes))), fit, medium, residual(fit.misfit, amplitudes))
    while True:
        names = [window.gauges[row].name for row in found.rows]
        suspect = find_suspect(amplitudes, found.fit, found.medium, settings)
        if found.residual > HEALTHY_RESIDUAL or suspect:
            swap = find_swap(amplitudes, found.fit, found.medium, settings)
            if swap and not (suspect and suspect.explains_better(swap[2])):
                message = (
                    f"{names[swap[0]]} and {names[swap[1]]} seem swapped: the waves fit when they"
                    " are exchanged. Check their channels and positions."
                )
                return found.refuse(Flag(code="poor_fit", message=message))
        if not suspect:
            break
        name = names[suspect.row]
        if suspect.rivals:
            either = " or ".join(names[row] for row in sorted((suspect.row, *suspect.rivals)))
            message = f"{either} disagrees with the rest. There are too few gauges to tell which."
            found.flags.append(Flag(code="suspect_gauge", message=message))
            break
        message = f"{name} {suspect.symptom}. It is left out."
        found.flags.append(Flag(code="suspect_gauge", message=message, gauge=name))
        kept = np.arange(len(names)) != suspect.row
        del found.rows[suspect.row]
        amplitudes, found.fit, found.medium = (
            amplitudes[kept],
            suspect.rest,
            found.medium.rows(kept),
        )
        found.residual = residual(found.fit.misfit, amplitudes)
    return _judged(found)


def _judged(found: Diagnosis) -> Diagnosis:
    fit = found.fit
    if found.residual > HEALTHY_RESIDUAL:
        message = (
            f"The gauges miss the fitted waves by {found.residual:.0%}. Check their positions and"
            " calibration, and the depth."
        )
        if len(found.rows) < 4:
            message += " There are too few gauges to tell which is at fault."
        if found.residual > WORST_RESIDUAL:
            return found.refuse(Flag(code="poor_fit", message=message))
        found.flags.append(Flag(code="poor_fit", message=message))
    if abs(fit.surprise) > NOTED_STRETCH:
        message = (
            f"The waves are {abs(1 / (1 + fit.surprise) - 1):.0%}"
            f" {'shorter' if fit.surprise > 0 else 'longer'} than theory allows. Check the depth,"
            " the gauge positions, the sample rate and any current."
        )
        if abs(fit.surprise) > WORST_STRETCH:
            return found.refuse(Flag(code="poor_fit", message=message))
        found.flags.append(Flag(code="poor_fit", message=message))
    if fit.k_r > MOST_K_R:
        message = (
            "More comes back than goes out. Unless the wavemaker has stopped, the array is"
            " reversed: x must rise toward the reflector."
        )
        if len(found.rows) == 2:
            message += " Or one of the two gauges is inverted."
        return found.refuse(Flag(code="reversed", message=message))
    return found
