"""The fit of regular waves without the gauges that spoil it, and the flags that it earns."""

import math
from dataclasses import dataclass, field, replace

from wavebasin.analysis.array.medium import Medium
from wavebasin.analysis.array.solve import residual
from wavebasin.analysis.array.two_waves import TwoWaves, fit_two_waves, weights_of
from wavebasin.analysis.gauges.one_frequency import (
    HEALTHY_RESIDUAL,
    Suspect,
    find_suspect,
    find_swap,
)
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, Result
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.types import Complexes, Floats

WORST_RESIDUAL = 0.1
NOTED_STRETCH, WORST_STRETCH = 0.03, 0.12
MOST_K_R = 1.1
WIDEST_PAIR = 2  # wavelengths; a 1% error in their length then reads as a K_r of 0.06 or more
GAUGES_FOR_ANOTHER_FAULT = 5
LEAST_SECOND_FAULT = 0.085  # fewer gauges judge each other less surely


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


def too_far_apart(window: Window, frequency_hz: float) -> str | None:
    """Two gauges fit any waves, so nothing else would show positions in the wrong unit."""
    if len(window.gauges) != 2:
        return None
    span_m = abs(window.gauges[1].x_m - window.gauges[0].x_m)
    count = span_m * float(wavenumber(frequency_hz, window.site.depth_m)) / math.tau
    if count <= WIDEST_PAIR:
        return None
    return (
        f"The two gauges stand {span_m:g} m apart, which is {count:.1f} wavelengths. Positions are"
        " in metres. If they are right, add a gauge between them."
    )


def diagnose(
    window: Window,
    amplitudes: Complexes,
    noise_m2: Floats,
    medium: Medium,
    earlier: Result | None = None,
    unsteady: float = 0,
) -> Diagnosis:
    """The blame of a valid `earlier` result stands for as long as the fit is no worse.

    Waves that change by the share `unsteady` can differ that much between sound gauges.
    """
    settings = window.settings
    if settings.dispersion == "fitted":
        kept = earlier and _as_before(window, amplitudes, noise_m2, medium, earlier)
        return kept or _diagnosed(window, amplitudes, noise_m2, medium, unsteady)
    # Under a fixed law, a steep wave's true length would be blamed on the outermost gauge.
    free = replace(window, settings=settings.model_copy(update={"dispersion": "fitted"}))
    found = _diagnosed(free, amplitudes, noise_m2, medium, unsteady)
    fit = fit_two_waves(amplitudes[found.rows], found.fit.weights, found.medium, settings)
    return replace(found, fit=fit, residual=residual(fit.misfit, amplitudes[found.rows]))


def _as_before(
    window: Window, amplitudes: Complexes, noise_m2: Floats, medium: Medium, earlier: Result
) -> Diagnosis | None:
    weights = weights_of(amplitudes, noise_m2, medium, window.settings)
    out = [state.name for state in earlier.gauges]
    rows = [row for row, gauge in enumerate(window.gauges) if gauge.name not in out]
    if out:
        amplitudes, weights, medium = amplitudes[rows], weights[rows], medium.rows(rows)
    fit = fit_two_waves(amplitudes, weights, medium, window.settings)
    misfit = residual(fit.misfit, amplitudes)
    if misfit > 1.2 * (earlier.residual or 0) + 0.002:
        return None
    flags = [flag for flag in earlier.flags if flag.code == "suspect_gauge"]
    return _judged(Diagnosis(rows, fit, medium, misfit, flags))


def _diagnosed(
    window: Window, amplitudes: Complexes, noise_m2: Floats, medium: Medium, unsteady: float
) -> Diagnosis:
    weights = weights_of(amplitudes, noise_m2, medium, window.settings)
    fit = fit_two_waves(amplitudes, weights, medium, window.settings)
    found = Diagnosis(list(range(len(amplitudes))), fit, medium, residual(fit.misfit, amplitudes))
    suspect = find_suspect(amplitudes, fit, medium, window.settings)
    if suspect and suspect.off_m < unsteady * (abs(fit.a_i) + abs(fit.a_r)):
        suspect = None
    if suspect or found.residual > HEALTHY_RESIDUAL:
        swap = find_swap(amplitudes, fit, medium, window.settings)
        if swap and not (suspect and suspect.explains_better(swap[2])):
            one, other = (window.gauges[row].name for row in swap[:2])
            message = (
                f"{one} and {other} seem swapped: the waves fit when they are exchanged."
                " Check their channels and positions."
            )
            return found.refuse(Flag(code="poor_fit", message=message))
    mended = suspect and _without(window, amplitudes, found, suspect)
    return _judged(mended or found)


def _without(
    window: Window, amplitudes: Complexes, found: Diagnosis, suspect: Suspect
) -> Diagnosis | None:
    """None unless the rest then fit well: a wrong geometry also gains by losing gauges."""
    names = [window.gauges[row].name for row in found.rows]
    kept = [place for place in range(len(names)) if place != suspect.row]
    rows = [found.rows[place] for place in kept]
    name, misfit = names[suspect.row], residual(suspect.rest.misfit, amplitudes[rows])
    flag = Flag(
        code="suspect_gauge", message=f"{name} {suspect.symptom}. It is left out.", gauge=name
    )
    rest = Diagnosis(rows, suspect.rest, found.medium.rows(kept), misfit, [*found.flags, flag])
    if len(rows) >= GAUGES_FOR_ANOTHER_FAULT and not suspect.rivals:
        another = find_suspect(amplitudes[rows], rest.fit, rest.medium, window.settings)
        plain = another and another.size > LEAST_SECOND_FAULT
        if another and plain and (better := _without(window, amplitudes, rest, another)):
            return better
    if misfit > HEALTHY_RESIDUAL or abs(rest.fit.surprise) > NOTED_STRETCH:
        return None
    if suspect.rivals:
        either = " or ".join(names[row] for row in sorted((suspect.row, *suspect.rivals)))
        message = f"{either} disagrees with the rest. There are too few gauges to tell which."
        return replace(found, flags=[*found.flags, Flag(code="suspect_gauge", message=message)])
    return rest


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
        off = abs(1 / (1 + fit.surprise) - 1)
        message = (
            f"The waves are {off:.0%}"
            f" {'shorter' if fit.surprise > 0 else 'longer'} than theory allows. Check the depth,"
            " the gauge positions, the sample rate and any current."
        )
        if len(found.rows) < 4:
            message += " Or one gauge is at fault, and there are too few gauges to tell which."
        if max(off, abs(fit.surprise)) > WORST_STRETCH:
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
