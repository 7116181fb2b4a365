"""This module is the one judge of how well the gauges agree with a method's fitted waves."""

from typing import NamedTuple, Protocol

from wavebasin.analysis.array.solve import MOST_K_R
from wavebasin.analysis.gauges.ambiguity import NEW_LAYOUT, Ambiguity
from wavebasin.analysis.gauges.flume import FlumeCause
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag

NOTED_STRETCH, WORST_STRETCH = 0.03, 0.12  # a 3% error of k reads as a K_r of about 0.02
NOTED_DOUBT, MOST_DOUBT = 0.04, 0.1  # of K_r: the accuracy that is aimed at, and a weak reflection
NEAR_WALL, AT_WALL = 0.5, 0.125  # peak wavelengths: the first antinode, and half way to the node
BOTH_WAYS = 0.1  # of the declared energy: it would read as a K_r of 0.3
_TOO_FEW = "There are too few gauges to tell which is at fault."
_SEVERAL = "Several gauges disagree together, so check the depth, the bed and the positions first."
_CURES = {
    "depth": "Check the depth, the gauge positions and the sample rate.",
    "slope": "If the bed slopes, give each gauge its depth_m.",
    "decay": "All gauges are used, and the values hold at the middle of the array.",
}


class Fit(Protocol):
    """This is what a method reports of its fit."""

    window: Window
    residual: float
    """The misfit, as an amplitude ratio."""
    tolerances: tuple[float, float]
    """The residual above which a result gets a remark, and that above which it is refused."""
    stretch: float
    """By how much the wavenumber is beyond what theory allows, as a share of it."""

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        """Return the simplest fault that would explain the misfit, if there is one.

        Waves that change by the share `unsteady` can differ that much between sound gauges. `again`
        says that a gauge has been left out already.
        """


class Verdict(NamedTuple):
    flags: list[Flag]
    usable: bool


def blame(fit: Fit, unsteady: float, again: bool) -> Verdict:
    """Decide what a suspected fault means.

    If a flag names a gauge, the waves are to be fitted again without it.
    """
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
        return _of_the_flume(found.flume, names)
    if len(names) == 1:
        message = f"{names[0]} {found.symptom}. It is left out." + f" {_SEVERAL}" * again
        return Verdict([Flag(code="suspect_gauge", message=message, gauge=names[0])], True)
    either = " or ".join(fit.window.gauges[row].name for row in sorted(found.rows))
    message = (
        f"{either} disagrees with the rest. {_TOO_FEW} Most likely {names[0]} {found.symptom}."
    )
    return Verdict([Flag(code="suspect_gauge", message=message)], fit.residual < fit.tolerances[0])


def _of_the_flume(cause: FlumeCause, names: list[str]) -> Verdict:
    beside = f" as well as a fault of {names[0]} does" if names else ""
    message = f"{cause.words} explains what the gauges read{beside}. {_CURES[cause.kind]}"
    usable = cause.allowed_for and abs(cause.stretch) <= WORST_STRETCH
    return Verdict([Flag(code="poor_fit", message=message)], usable)


def judge_fit(fit: Fit) -> Verdict:
    """Judge the misfit and the wavelength that the remaining gauges give."""
    flags, count, (noted, worst) = [], len(fit.window.gauges), fit.tolerances
    if fit.residual > noted:
        message = (
            f"The gauges differ from the fitted waves by {fit.residual:.0%}. Check their positions"
            " and calibration, the depth and the sample rate, and that the waves run along the"
            " array."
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
        "The reflected waves are higher than the incident ones. Unless the wavemaker has stopped,"
        " the array is reversed: x must rise toward the reflector."
    )
    if len(fit.window.gauges) == 2:
        message += " Or one of the two gauges is inverted."
    return Flag(code="reversed", message=message)


def judge_ambiguity(window: Window, found: Ambiguity | None) -> Verdict:
    """Judge whether the array tells a spread sea from its reflection. A refusal has one reason."""
    if found is None:
        return Verdict([], True)
    verdicts = _of_the_size(found), _of_the_directions(window, found), _of_the_wall(found)
    remarks = Verdict([flag for verdict in verdicts for flag in verdict.flags], True)
    return next((verdict for verdict in verdicts if not verdict.usable), remarks)


def _of_the_size(found: Ambiguity) -> Verdict:
    if found.gauge_doubt < NOTED_DOUBT:
        return Verdict([], True)
    usable = found.gauge_doubt <= MOST_DOUBT
    message = (
        "The array is small for this sea, so K_r and the spread are rough."
        if usable
        else "The array is too small to tell this sea from its reflection."
    )
    message += (
        f" At its narrowest it spans {found.narrowest_m:.2g} m, and the waves are"
        f" {found.wavelength_m:.2g} m long. {NEW_LAYOUT}"
    )
    return Verdict([Flag(code="ill_conditioned", message=message)], usable)


def _of_the_directions(window: Window, found: Ambiguity) -> Verdict:
    if found.declared_backward > 1 - BOTH_WAYS:
        message = (
            "The waves travel against their declared direction. Check the gauges' channels"
            " and positions, and that directions say where waves go to."
        )
        return Verdict([Flag(code="reversed", message=message)], False)
    if found.declared_backward > BOTH_WAYS:
        message = (
            f"{found.declared_backward:.0%} of the declared sea travels the way that its reflection"
            " does, so the two cannot be told apart. Make such a sea by single summation."
        )
        return Verdict([Flag(code="mixed_directions", message=message)], False)
    if found.overlap_doubt < NOTED_DOUBT:
        return Verdict([], True)
    message = "The incident and the reflected directions overlap, so K_r is rough."
    if window.site.wall_deg is None:
        message += " Before a straight wall, give its angle: wall_deg under [basin], or --wall."
    return Verdict([Flag(code="oblique", message=message)], True)


def _of_the_wall(found: Ambiguity) -> Verdict:
    distance = found.wall_wavelengths
    if distance is None or distance > NEAR_WALL:
        return Verdict([], True)
    where = (
        f"The reflection seems to come from {distance * found.wavelength_m:.1f} m away, so it is"
        " locked in phase with the incident waves. Move the array at least"
        f" {found.wavelength_m:.1f} m from the wall."
    )
    usable = distance >= AT_WALL
    message = (
        f"The array stands near a wall, so Hm0 and the spreads are rough. {where}"
        if usable
        else f"The array stands too near a wall to tell the two seas apart. {where} If it stands"
        " further off, check the depth and the gauge positions."
    )
    return Verdict([Flag(code="ill_conditioned", message=message)], usable)
