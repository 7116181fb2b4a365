"""A plan as tables for the terminal."""

import math
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from wavebasin.model.directional import DirectionalPlan
from wavebasin.model.plan import FrontPlan, Kinematics, Layout, Plan

BAND_ROWS = 9  # like the next, few enough for a plan to be read in a terminal
MODE_ROWS = 12
PIPE_COLUMNS = 120  # wide enough for the tables where no terminal gives a width
Cell = str | float | None


def print_plan(plan: Plan) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = PIPE_COLUMNS
    low_hz, high_hz = plan.band_hz
    console.print(
        f"Depth {plan.depth_m:g} m, band {low_hz:.4g} to {high_hz:.4g} Hz"
        f" ({1 / high_hz:.3g} to {1 / low_hz:.3g} s)",
        style="bold",
    )
    if wave := plan.wave:
        console.print(
            f"Wave of {wave.period_s:.4g} s: {wave.wavelength_m:.4g} m long, kh {wave.kh:.3g},"
            f" phase speed {wave.phase_speed_m_s:.3g} m/s,"
            f" group speed {wave.group_speed_m_s:.3g} m/s"
        )
        if wave.condition:
            console.print(
                f"The gauges on it: determinant {_cell(wave.determinant)},"
                f" condition number {_cell(wave.condition)}"
            )
    _layouts(console, plan)
    if across := plan.cross_modes:
        places = zip(across.x_m, across.y_m, strict=True)
        _table(
            console,
            f"For cross-modes up to number {across.modes}"
            f" (worst condition {across.worst_condition:.3g})",
            ["Gauge", "x, m", "y from the centre line, m"],
            ((str(n), f"{x_m:g}", f"{y_m:g}") for n, (x_m, y_m) in enumerate(places, 1)),
        )
    if plan.directional:
        _directional(console, plan.directional)
    if plan.fronts:
        _fronts(console, plan, plan.fronts)
    _modes(console, plan)
    _table(
        console,
        f"Repeat periods of 2^n ticks at {plan.clock_hz:g} Hz",
        ["n", "Repeat, s", "Step, Hz", "In the band", "Nearest period, s"],
        (
            (r.run_number, r.repeat_s, r.frequency_step_hz, r.components, r.nearest_period_s)
            for r in plan.repeats
        ),
    )
    if plan.waves_repeat_s:
        console.print(f"These waves repeat after {plan.waves_repeat_s:.5g} s.")
    if plan.kinematics:
        _kinematics(console, plan.kinematics)
    console.print()
    chosen = plan.recommended
    where = f"x = {_positions(chosen.x_m)} m"
    where += f" and y = {_positions(chosen.y_m)} m" if chosen.y_m else ""
    console.print(
        f"Recommended: the {chosen.layout} layout, at {where}. {chosen.reason}", soft_wrap=True
    )
    for note in plan.notes:
        console.print(f"Note: {note}", soft_wrap=True)
    for warning in plan.warnings:
        console.print(f"Warning: {warning}", style="bold yellow", soft_wrap=True)


def _layouts(console: Console, plan: Plan) -> None:
    layouts = {"Bonnefoy's rule": plan.bonnefoy, "Optimised": plan.optimised}
    if plan.present:
        layouts = {f"Array {plan.array}" if plan.array else "Given": plan.present} | layouts
    _table(
        console,
        f"Gauge positions (a condition number over {plan.max_condition:.2g} is unusable)",
        ["Layout", "x, m", "Worst condition", "Usable, Hz"],
        (
            (name, _positions(layout.x_m), f"{layout.worst_condition:.3g}", _usable(layout))
            for name, layout in layouts.items()
        ),
    )
    name, layout = next(iter(layouts.items())) if plan.present else ("Optimised", plan.optimised)
    harmonic = layout.second_harmonic or layout.bound_and_free
    curves = (
        layout.fundamental.determinant,
        layout.fundamental.condition,
        harmonic.determinant,
        harmonic.condition,
        layout.false_k_r,
    )
    error = f"False K_r from {1000 * plan.position_error_m:g} mm"
    _table(
        console,
        f"{name}, over the band (2f is the second harmonic)",
        ["f, Hz", "Determinant", "Condition", "Determinant at 2f", "Condition at 2f", error],
        _over_band(plan, curves, (3, 2, 3, 2, 4)),
    )


def _directional(console: Console, plan: DirectionalPlan) -> None:
    covers = ({"Given": plan.given} if plan.given else {}) | {"Proposed": plan.proposed}
    rows: list[Sequence[Cell]] = []
    for name, cover in covers.items():
        apart_m = [math.hypot(*pair) for pair in cover.co_array_m] or [0]
        band = "{:.3g} to {:.3g}".format(*cover.band_hz) if cover.band_hz else "none"
        reach = f"{min(apart_m):.3g} to {max(apart_m):.3g}"
        rows.append((name, len(cover.x_m), len(cover.co_array_m) // 2, reach, cover.triads, band))
    heads = ["Layout", "Gauges", "Pairs", "Co-array, m", "Triads", "With a valid triad, Hz"]
    _table(console, "2-D arrays", heads, rows)
    triads = [cover.valid_triads for cover in covers.values()]
    rows = list(_over_band(plan, triads, [0] * len(triads)))
    _table(console, "Valid triads", ["f, Hz", *covers], rows)
    places = zip(plan.proposed.x_m, plan.proposed.y_m, strict=True)
    _table(
        console,
        "Proposed 2-D layout",
        ["Gauge", "x, m", "y, m"],
        ((n, _fixed(x_m, 3), _fixed(y_m, 3)) for n, (x_m, y_m) in enumerate(places, 1)),
    )


def _fronts(console: Console, plan: Plan, fronts: FrontPlan) -> None:
    title = f"Fronts at x = {fronts.x_m:.4g} m, from the paddle's start"
    if plan.wave is None:
        arrivals, stages = fronts.arrivals[:4], fronts.stages[:2]
        heads = ["t1, s", "t2, s", "t3, s", "t4, s", "Usable t1 to t2, s", "t2 to t3, s"]
        curves = [a.over_band_s for a in arrivals] + [stage.over_band_s for stage in stages]
        _table(console, title, ["f, Hz", *heads], _over_band(plan, curves, [1] * len(curves)))
        console.print(", ".join(f"t{n} {a.name}" for n, a in enumerate(arrivals, 1)))
        return
    _table(
        console,
        title,
        ["Front", "Harmonic", "Passes at, s"],
        ((a.name, a.harmonic, _fixed(a.t_s, 1)) for a in fronts.arrivals),
    )
    _table(
        console,
        "Usable time between fronts",
        ["Waves present", "Between fronts, s", "Usable from, s", "For, s", "Periods"],
        (
            (
                s.name if s.harmonic == 1 else f"2f: {s.name}",
                _fixed(max((s.end_s or 0) - (s.start_s or 0), 0), 1),
                _fixed(s.usable_from_s if s.usable_s else None, 1),
                _fixed(s.usable_s, 1),
                _fixed(s.usable_periods, 1),
            )
            for s in fronts.stages
        ),
    )


def _modes(console: Console, plan: Plan) -> None:
    if not plan.modes:
        return
    around_hz = plan.wave.frequency_hz if plan.wave else 0
    shown = sorted(plan.modes, key=lambda mode: abs(mode.frequency_hz - around_hz))[:MODE_ROWS]
    _table(
        console,
        f"Transverse modes of a basin {plan.width_m:g} m wide",
        ["Mode", "f, Hz", "Period, s", "Wavelength, m", "Fades over, m", "Near the wave"],
        (
            (
                m.number,
                m.frequency_hz,
                m.period_s,
                m.wavelength_m,
                m.decay_m,
                m.near * "yes" or None,
            )
            for m in sorted(shown, key=lambda mode: mode.number)
        ),
    )
    if len(plan.modes) > len(shown):
        console.print(f"--json lists {len(plan.modes) - len(shown)} more.")


def _kinematics(console: Console, kinematics: Kinematics) -> None:
    heads = ["z, m", "Orbit x, m", "Orbit z, m", "u, m/s", "w, m/s", "du/dt, m/s2"]
    quarter = len(kinematics.z_m) // 4
    for title, orbits in (
        ("Orbital kinematics by Airy", kinematics.airy),
        ("By ERR (one paper's model, not established theory)", kinematics.err),
    ):
        columns = (
            kinematics.z_m,
            orbits.horizontal_diameter_m,
            orbits.vertical_diameter_m,
            orbits.horizontal_velocity_m_s,
            orbits.vertical_velocity_m_s,
            orbits.horizontal_acceleration_m_s2,
            orbits.vertical_acceleration_m_s2,
        )
        rows = list(zip(*columns, strict=True))[::quarter]
        _table(console, title, [*heads, "dw/dt, m/s2"], ([f"{v:.3g}" for v in r] for r in rows))
        console.print(
            f"Height {orbits.surface_height_m:.4g} m; at the surface"
            f" {orbits.crest_velocity_m_s:.3g} m/s under the crest and"
            f" {orbits.trough_velocity_m_s:.3g} m/s under the trough."
        )
    console.print(
        f"ERR takes {kinematics.height_m:g} m as the height in deep water;"
        f" its mirrored diameter is {kinematics.err_mirrored_diameter_m:.3g} m."
    )


def _over_band(
    plan: Plan | DirectionalPlan, curves: Sequence[Sequence[float | None]], places: Sequence[int]
) -> Iterable[Sequence[Cell]]:
    last = len(plan.frequency_hz) - 1
    for n in (row * last // (BAND_ROWS - 1) for row in range(BAND_ROWS)):
        values = (_fixed(curve[n], p) for curve, p in zip(curves, places, strict=True))
        yield f"{plan.frequency_hz[n]:.3f}", *values


def _positions(x_m: Iterable[float]) -> str:
    return ", ".join(f"{x:.10g}" for x in x_m)


def _usable(layout: Layout) -> str:
    parts = [f"{low:.3g} to {high:.3g}" for low, high in layout.usable_hz]
    return ", ".join(parts[:5] + ["..."] * (len(parts) > 5)) or "none"


def _fixed(value: float | None, places: int) -> str | None:
    return None if value is None else f"{value:.{places}f}"


def _cell(value: Cell) -> str:
    return "-" if value is None else value if isinstance(value, str) else f"{value:.5g}"


def _table(console: Console, title: str, heads: list[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Columns that hold nothing are left out."""
    rows = list(rows)
    kept = [n for n in range(len(heads)) if any(row[n] is not None for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for n in kept:
        table.add_column(heads[n], overflow="fold")
    for row in rows:
        table.add_row(*(_cell(row[n]) for n in kept))
    console.print(f"\n{title}", style="bold")
    console.print(table)
