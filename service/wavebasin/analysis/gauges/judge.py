"""The one judge of how well the gauges agree with the waves that a method has fitted to them."""

from typing import NamedTuple, Protocol

from wavebasin.analysis.array.solve import MOST_K_R
from wavebasin.analysis.gauges.flume import FlumeCause
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag

NOTED_STRETCH, WORST_STRETCH = 0.03, 0.12  # a 3% error of k reads as a K_r of about 0.02
_TOO_FEW = "There are too few gauges to tell which is at fault."
_SEVERAL = "Several gauges disagree together, so check the depth, the bed and the positions first."
_CURES = {
    "depth": "Check the depth, the gauge positions and the sample rate.",
    "slope": "If the bed slopes, give each gauge its depth_m.",
    "decay": "All gauges are used, and the values hold at the middle of the array.",
}


class Fit(Protocol):
    """What a method reports of its fit."""

    window: Window
    residual: float
    """The misfit, as an amplitude ratio."""
    tolerances: tuple[float, float]
    """The residuals that are remarked on and refused."""
    stretch: float
    """By how much the wavenumber is beyond what theory allows, as a share of it."""

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        """Waves that change by the share `unsteady` can differ that much between sound gauges.

        `again` says that a gauge has been left out already.
        """


class Verdict(NamedTuple):
    flags: list[Flag]
    usable: bool


def blame(fit: Fit, unsteady: float, again: bool) -> Verdict:
    """A flag that names a gauge means that the waves are to be fitted again without it."""
    found = fit.suspicion(unsteady, again)
    if found is None:
        return Verdict([], True)
    names = [fit.window.gauges[row].name for row in found.rows]
    if found.cause == "order":
        message = "The gauges seem to be in reverse order: check their channels and positions."
        return Verdict([Flag(code="reversed", message=message)], False)
    if found.cause == "swap":
        message = (
            f"{names[0]} and {names[1]} seem swapped: the waves fit when they are exchanged."
            " Check their channels and positions."
        )
        return Verdict([Flag(code="poor_fit", message=message)], False)
    if found.flume:
        return _of_the_flume(fit, found.flume, names)
    if len(names) == 1:
        message = f"{names[0]} {found.symptom}. It is left out." + f" {_SEVERAL}" * again
        return Verdict([Flag(code="suspect_gauge", message=message, gauge=names[0])], True)
    either = " or ".join(fit.window.gauges[row].name for row in sorted(found.rows))
    message = (
        f"{either} disagrees with the rest. {_TOO_FEW} Most likely {names[0]} {found.symptom}."
    )
    return Verdict([Flag(code="suspect_gauge", message=message)], fit.residual < fit.tolerances[0])


def _of_the_flume(fit: Fit, cause: FlumeCause, names: list[str]) -> Verdict:
    beside = f" as well as a fault of {names[0]} does" if names else ""
    message = f"{cause.words} explains what the gauges read{beside}. {_CURES[cause.kind]}"
    usable = cause.allowed_for and abs(cause.stretch) <= WORST_STRETCH
    return Verdict([Flag(code="poor_fit", message=message)], usable)


def judge_fit(fit: Fit) -> Verdict:
    """Of the gauges that are left."""
    flags, count, (noted, worst) = [], len(fit.window.gauges), fit.tolerances
    if fit.residual > noted:
        message = (
            f"The gauges miss the fitted waves by {fit.residual:.0%}. Check their positions and"
            " calibration, the depth and the sample rate, and that the waves run along the array."
        )
        flags.append(Flag(code="poor_fit", message=message + f" {_TOO_FEW}" * (count < 4)))
        if fit.residual > worst:
            return Verdict(flags, False)
    if abs(fit.stretch) > NOTED_STRETCH:
        off = abs(1 / (1 + fit.stretch) - 1)
        message = (
            f"The waves are {off:.0%} {'shorter' if fit.stretch > 0 else 'longer'} than theory"
            " allows. Check the depth, the gauge positions, the sample rate and any current."
        )
        if count < 4:
            message += " Or one gauge is at fault, and there are too few gauges to tell which."
        flags.append(Flag(code="poor_fit", message=message))
        if max(off, abs(fit.stretch)) > WORST_STRETCH:
            return Verdict(flags, False)
    return Verdict(flags, True)


def judge_sense(fit: Fit, k_r: float) -> Flag | None:
    if k_r <= MOST_K_R:
        return None
    message = (
        "More comes back than goes out. Unless the wavemaker has stopped, the array is"
        " reversed: x must rise toward the reflector."
    )
    if len(fit.window.gauges) == 2:
        message += " Or one of the two gauges is inverted."
    return Flag(code="reversed", message=message)
