"""This module makes a whole plan. Each part adds to `notes` what it lacks or has assumed."""

import math

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.methods.directional.checks import array_fault
from wavebasin.model.basin import Basin
from wavebasin.model.directional import DirectionalPlan
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_PLANNED_GAUGES
from wavebasin.model.plan import FrontPlan, Kinematics, Layout, Plan, PlannedWave, PlanRequest
from wavebasin.planning.cross_modes import plan_cross_modes
from wavebasin.planning.directions import plan_directions
from wavebasin.planning.fronts import plan_fronts
from wavebasin.planning.gauges import Gauges
from wavebasin.planning.kinematics import kinematics
from wavebasin.planning.modes import own_repeat_s, repeat_periods, transverse_modes
from wavebasin.planning.propose import bonnefoy_rule, optimise
from wavebasin.planning.recommend import recommend_plane, recommend_row
from wavebasin.planning.setting import Setting, complete
from wavebasin.planning.spacing import judge
from wavebasin.planning.warnings import (
    array_warnings,
    breaking_height_m,
    is_blocked,
    wave_warnings,
)
from wavebasin.waves.dispersion import group_velocity, wavenumber
from wavebasin.waves.types import Floats

CURVE_POINTS = 241  # enough for a smooth plot
USUAL_GAUGES = 5  # the fewest that find a faulty one and still have one to spare
USUAL_GAP_M = 0.05  # room for the probes and their clamps
EVANESCENT_DEPTHS = 2  # the wavemaker's local disturbance reaches this many depths, or a wavelength


def make_plan(request: PlanRequest, basin: Basin | None = None) -> Plan:
    setting = complete(request, basin)
    frequency_hz = np.linspace(*setting.band_hz, CURVE_POINTS)
    gauges, asked, notes = setting.gauges, setting.asked, list[str]()
    if asked is None:
        notes.append("Give a wave period to get the fronts, the kinematics and the warnings.")

    present = None
    if gauges and gauges.count > 1:
        present = judge(gauges, frequency_hz, setting.position_error_m)
    bonnefoy, optimised = _proposals(request, setting, frequency_hz, notes)
    directional = plan_directions(request, setting, notes)
    x_m = gauges.xy_m[0] if gauges else np.array(optimised.x_m)

    modes = None
    if setting.width_m:
        wave_hz = setting.period_s and 1 / setting.period_s
        modes = transverse_modes(setting.width_m, setting.depth_m, setting.band_hz, wave_hz)
    else:
        notes.append("Give the basin's width to get its transverse modes.")
    own_s = own_repeat_s(request.waves) if request.waves else None
    sea_repeat_s = own_s if asked and asked.sea_hz is not None else None
    repeat_s = request.repeat_s or sea_repeat_s or (basin.analysis.repeat_s if basin else None)
    return Plan(
        array=setting.array,
        depth_m=setting.depth_m,
        length_m=setting.length_m,
        width_m=setting.width_m,
        band_hz=setting.band_hz,
        position_error_m=setting.position_error_m,
        clock_hz=setting.clock_hz,
        max_condition=MAX_CONDITION,
        frequency_hz=frequency_hz.tolist(),
        wave=_wave(setting),
        present=present,
        bonnefoy=bonnefoy,
        optimised=optimised,
        recommended=(
            recommend_plane(directional) if directional else recommend_row(present, optimised)
        ),
        cross_modes=plan_cross_modes(setting, optimised.x_m, request.gauge_count, notes),
        directional=directional,
        fronts=_fronts(setting, x_m, frequency_hz, notes),
        modes=modes,
        repeats=repeat_periods(setting.clock_hz, repeat_s, setting.band_hz, setting.period_s),
        waves_repeat_s=own_s,
        kinematics=_kinematics(request, setting, notes),
        warnings=_warnings(setting, present, directional),
        notes=notes,
    )


def _proposals(
    request: PlanRequest, setting: Setting, frequency_hz: Floats, notes: list[str]
) -> tuple[Layout, Layout]:
    gauges, depth_m, length_m = setting.gauges, setting.array_depth_m, setting.length_m
    present = gauges.count if gauges and gauges.count > 1 else USUAL_GAUGES
    count = request.gauge_count or min(present, MAX_PLANNED_GAUGES)
    longest_m, shortest_m = 2 * np.pi / wavenumber(setting.band_hz, depth_m)
    gap_m = request.min_spacing_m or max(min(USUAL_GAP_M, shortest_m / 8), 0.001)
    gap_m = math.ceil(round(1000 * gap_m, 6)) / 1000  # positions are whole millimetres
    needed_m = round((count - 1) * gap_m, 3)
    span_m = min(request.max_span_m or max(longest_m / 2, 2 * needed_m), length_m or math.inf)
    if needed_m > span_m:
        raise InputError(
            f"{count} gauges at least {gap_m:g} m apart do not fit in {span_m:g} m."
            " Allow more room or a closer spacing, or plan fewer gauges."
        )
    span_m = math.floor(round(1000 * span_m, 6)) / 1000

    def placed(offsets_m: Floats) -> Layout:
        """From the first of the present gauges, or else in the middle of the basin."""
        last_start_m = max(0, length_m - offsets_m[-1]) if length_m else math.inf
        if gauges is None:
            start_m = last_start_m / 2 if length_m else 0
        else:
            start_m = gauges.xy_m[0].min()
            start_m = min(start_m, last_start_m) if start_m <= (length_m or 0) else start_m
        x_m = np.round(math.floor(round(1000 * start_m, 6)) / 1000 + offsets_m, 3)
        row = Gauges.in_line(x_m, depth_m, setting.current_m_s)
        return judge(row, frequency_hz, setting.position_error_m)

    rule_m = bonnefoy_rule(count, longest_m)
    if rule_m[1] < gap_m:
        notes.append(f"Bonnefoy's rule puts gauges closer together than the {gap_m:g} m allowed.")
    if rule_m[-1] > span_m:
        notes.append(
            f"Bonnefoy's rule needs {rule_m[-1]:.3g} m, more than the {span_m:g} m allowed."
        )
    best = placed(optimise(count, setting.band_hz, depth_m, setting.current_m_s, span_m, gap_m))
    if setting.asked and setting.asked.direction_deg:
        notes.append("The proposed rows are for waves along x. Turn them to the waves' direction.")
    if is_blocked(setting.band_hz[1], depth_m, setting.current_m_s):
        notes.append("The current blocks the shortest waves of the band, or their reflections.")
    elif best.worst_condition > MAX_CONDITION:
        notes.append(
            f"No layout of {count} gauges was found that resolves the whole band."
            " Add gauges, allow more room, or narrow the band."
        )
    return placed(np.round(rule_m, 3)), best


def _wave(setting: Setting) -> PlannedWave | None:
    if setting.period_s is None:
        return None
    hz, depth_m, gauges = np.array([1 / setting.period_s]), setting.array_depth_m, setting.gauges
    k = wavenumber(hz, depth_m)[0]
    resolved = {}
    if gauges and gauges.count > 1:
        resolved = {
            "determinant": gauges.determinant(hz)[0],
            "condition": gauges.condition(hz)[0],
            "false_k_r": gauges.false_k_r(hz, setting.position_error_m)[0],
        }
    return PlannedWave(
        period_s=setting.period_s,
        frequency_hz=hz[0],
        wavelength_m=2 * np.pi / k,
        kh=k * depth_m,
        phase_speed_m_s=2 * np.pi * hz[0] / k,
        group_speed_m_s=group_velocity(hz, depth_m)[0],
        **resolved,
    )


def _fronts(
    setting: Setting, x_m: Floats, frequency_hz: Floats, notes: list[str]
) -> FrontPlan | None:
    if setting.length_m is None:
        notes.append("Give the basin's length to get the fronts and the usable time between them.")
        return None
    if x_m.min() < 0 or x_m.max() > setting.length_m:
        notes.append("Fronts are planned only for gauges between the wavemaker and the reflector.")
        return None
    if setting.gauges is None:
        notes.append("With no gauges given, the fronts are those at the optimised layout.")
    if setting.current_m_s:
        notes.append("Fronts and kinematics are for still water, without the current.")
    longest_m = 2 * np.pi / float(wavenumber(setting.band_hz[0], setting.depth_m))
    disturbed_m = min(EVANESCENT_DEPTHS * setting.depth_m, longest_m)
    if x_m.min() < disturbed_m:
        notes.append(
            f"A gauge stands within {disturbed_m:.3g} m of the wavemaker,"
            " where it may read the paddle's evanescent waves."
        )
    wave_hz = setting.period_s and 1 / setting.period_s
    return plan_fronts(x_m, setting.depth_m, setting.length_m, frequency_hz, wave_hz)


def _kinematics(request: PlanRequest, setting: Setting, notes: list[str]) -> Kinematics | None:
    asked, depth_m = setting.asked, setting.array_depth_m
    if asked is None:
        return None
    if not asked.height_m:
        notes.append("Give a wave height to get the orbital kinematics.")
        return None
    period_s = asked.periods_s[0]
    wavelength_m = request.wavelength_m or 2 * math.pi / float(wavenumber(1 / period_s, depth_m))
    if asked.height_m > 2 * breaking_height_m(2 * math.pi / wavelength_m, depth_m):
        notes.append("There are no kinematics for a wave so far past breaking. Lower the height.")
        return None
    if asked.sea_hz is not None or len(asked.periods_s) > 1:
        notes.append(
            f"Kinematics are for a regular wave of {period_s:.4g} s and {asked.height_m:.3g} m."
        )
    return kinematics(asked.height_m, period_s, wavelength_m, depth_m)


def _warnings(
    setting: Setting, present: Layout | None, directional: DirectionalPlan | None
) -> list[str]:
    found, asked = list[str](), setting.asked
    label = f"Array {setting.array}" if setting.array else "The array"
    spread = asked is not None and asked.direction_deg is None
    if directional:
        found += directional.warnings
    if asked and (gauges := setting.gauges):
        told = directional and spread and array_fault(gauges.xy_m)
        found += () if told else array_warnings(label, gauges, asked)
    if present and not spread and present.worst_condition > MAX_CONDITION:
        parts = ", ".join(f"{low:.3g} to {high:.3g} Hz" for low, high in present.usable_hz[:4])
        more = ", among others" if len(present.usable_hz) > 4 else ""
        found.append(
            f"{label} resolves only a part of the band: {parts}{more}."
            if parts
            else f"{label} resolves no part of the band."
        )
    if asked:
        found += wave_warnings(asked, setting.depth_m, setting.width_m, setting.current_m_s)
    return found
