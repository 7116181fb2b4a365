"""From amplitudes to a judged solution: the steps that all kinds of waves share."""

from dataclasses import dataclass

from wavebasin.analysis.methods.directional.declared import sea_of
from wavebasin.analysis.methods.directional.solution import (
    TOLERATED_K_R_BIAS,
    Solution,
    solve_oblique,
    solve_spair,
)
from wavebasin.analysis.methods.directional.survey import Survey, faulty_gauge, survey
from wavebasin.analysis.methods.directional.transform import Transform
from wavebasin.analysis.window import Window
from wavebasin.model.basin import Method
from wavebasin.model.result import Flag, GaugeState


@dataclass(frozen=True)
class Verdict:
    window: Window
    """Without a gauge that was found faulty."""
    solution: Solution
    flags: list[Flag]
    valid: bool

    @property
    def left_out(self) -> list[GaugeState]:
        names = [flag.gauge for flag in self.flags if flag.gauge]
        return [GaugeState(name=name, health="suspect", used=False) for name in names]


def judge(window: Window, transform: Transform, method: Method, *, long_crested: bool) -> Verdict:
    settings, noise_m2, flags = window.settings, transform.noise_m2, []
    sea = sea_of(window, transform.field.frequency_hz, long_crested=long_crested)
    close = survey(transform.field, sea, settings, noise_m2)
    field = transform.field
    if long_crested and transform.slope_m_s is not None:
        field = transform.following(close.fit.incident_rad[0], window.depths_m.mean()).field
        close = survey(field, sea, settings, noise_m2)

    if (faulty := faulty_gauge(close, settings)) is not None:
        name = window.gauges[faulty].name
        message = f"{name} disagrees with the other gauges and was left out."
        message += " Check its calibration, sign and position."
        flags.append(Flag(code="suspect_gauge", message=message, gauge=name))
        window = window.only([row for row in range(len(window.gauges)) if row != faulty])
        field = field.without(faulty)
        close = survey(field, sea, settings, noise_m2)

    only = settings.directions == "only" and not long_crested
    if method == "spair":
        solution = solve_spair(field, sea, close, directions_only=only)
    else:
        solution = solve_oblique(field, sea, close)

    if close.mixed:
        return Verdict(window, solution, flags + _misfit_flags(window, close), False)
    if window.waves and (backward := solution.reversed_flag(sea)):
        return Verdict(window, solution, [*flags, backward], False)
    oblique = solution.oblique_flag()
    flags += [flag for flag in (oblique, solution.doubt_flag()) if flag]
    if oblique and abs(solution.bias) > TOLERATED_K_R_BIAS:
        message = f"In-line waves leave a residual of {solution.split.residual:.2f}."
        return Verdict(window, solution, [*flags, Flag(code="poor_fit", message=message)], False)
    return Verdict(window, solution, flags, True)


def _misfit_flags(window: Window, close: Survey) -> list[Flag]:
    causes = ["the gauge positions or the depth are wrong"]
    if close.fit.sea.known:
        causes.insert(0, "the waves do not follow their declared directions")
    if close.fit.sea.long_crested:
        mixed = "The waves are not long-crested: they come from several directions. For a spread"
        mixed += " sea, declare the waves directional and give their repeat period."
    else:
        mixed = "There are several directions at one frequency, and the method needs one direction"
        mixed += " per frequency. Make the sea by single summation, not double summation."
        causes.insert(
            0,
            f"the waves do not repeat every {window.repeat_s:g} s or were still building up"
            if window.repeat_s
            else "the record is not a whole repeat period (give it with --repeat)",
        )
    poor = f"One incident and one reflected wave do not fit (residual {close.residual:.2f})."
    return [
        Flag(code="mixed_directions", message=mixed),
        Flag(code="poor_fit", message=f"{poor} It looks the same if {', or if '.join(causes)}."),
    ]
