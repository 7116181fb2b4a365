"""One self-contained HTML page on a campaign, made to be printed."""

from collections import Counter
from collections.abc import Sequence
from datetime import tzinfo
from typing import Any

from wavebasin.files.export.campaign import TableRow
from wavebasin.files.report import render_page
from wavebasin.files.report.canvas import INCIDENT, NEUTRAL, Plot, Scaled, drawing, legend_above
from wavebasin.files.request import counted_set_up
from wavebasin.files.summary.sheet import Cell, Sheet, froude, given, without_empty_columns
from wavebasin.model.campaign import Campaign
from wavebasin.model.result import reflected_height_m
from wavebasin.model.set_up import SetUp
from wavebasin.model.wall_time import wall_time

_MARKERS = "osD^v<>ph"


def render_campaign_report(
    campaign: Campaign, rows: Sequence[TableRow], scale: float | None, zone: tzinfo | None
) -> str:
    tables = [_results("At model scale", rows, None)]
    if scale:
        tables.append(_results(f"At prototype scale, 1:{scale:g}", rows, scale))
    verdicts = Counter(row.verdict for row in rows)
    return render_page(
        "campaign.html",
        zone,
        campaign=campaign,
        title=campaign.name or f"Campaign {campaign.id}",
        scale=scale,
        counts={name: verdicts[name] for name in ("pass", "fail", "doubt", None)},
        tables=tables,
        plots=[plot for plot in (_k_r_plot(rows, scale), _height_plot(rows)) if plot.svg],
        remarks=[sheet for sheet in (_remarks(rows),) if sheet.rows],
        records=[sheet for sheet in (_runs(campaign, rows, zone), *_set_ups(rows)) if sheet.rows],
    )


def _results(title: str, rows: Sequence[TableRow], scale: float | None) -> Sheet:
    height_unit, per_m = ("m", scale) if scale else ("mm", 1000)
    root = froude("s", scale)

    def height(value_m: float | None) -> str:
        return _fixed(value_m and value_m * per_m, 2 if scale else 1)

    def period(value_s: float | None) -> str:
        return _fixed(value_s and value_s * root, 2)

    def cells(number: int, row: TableRow) -> dict[str, Cell]:
        result, waves = row.trusted, row.waves
        counted = result.statistics if result else None
        depth_m = row.result.depth_m if row.result else row.target_depth_m
        reflected_m = reflected_height_m(result) if result and result.valid else None
        heights_m = getattr(waves, "heights_m", [waves and waves.target_height_m])
        periods_s = getattr(waves, "periods_s", [row.target_period_s])
        return {
            "No.": str(number),
            "Test": row.name,
            "Waves": waves.kind if waves else "",
            "Depth (m)": _fixed(depth_m and depth_m * (scale or 1), 2 if scale else 3),
            f"Target H ({height_unit})": " and ".join(map(height, heights_m)),
            "Target T (s)": " and ".join(map(period, periods_s)),
            f"H ({height_unit})": height(result.height_m if result else None),
            f"Reflected H ({height_unit})": height(reflected_m),
            f"H1/3 ({height_unit})": height(counted.h_third_m if counted else None),
            f"H2% ({height_unit})": height(counted.h_2pc_m if counted else None),
            "T (s)": period(row.period_s),
            "Tm-1,0 (s)": period(result.tm10_s if result else None),
            "K_r": _fixed(result.k_r if result else None, 3),
            "95% interval": "\u2013".join(
                _fixed(end, 3) for end in (result and result.k_r_interval) or ()
            ),
            "K_t": _fixed(result.k_t if result else None, 3),
            "Verdict": row.verdict or "none",
        }

    table = [cells(number, row) for number, row in enumerate(rows, 1)]
    return without_empty_columns(Sheet(title, [[*row.values()] for row in table], [*table[0]]))


def _fixed(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def _remarks(rows: Sequence[TableRow]) -> Sheet:
    def remark(row: TableRow) -> str:
        flags = [flag.message for flag in row.result.flags] if row.result else []
        told = " ".join(row.reasons)
        return " ".join([told, *(flag for flag in flags if flag not in told), row.notes]).strip()

    listed: list[list[Cell]] = [[row.name, row.verdict or "none", remark(row)] for row in rows]
    return Sheet("", [row for row in listed if row[2]], ["Test", "Verdict", "Reasons and notes"])


def _runs(campaign: Campaign, rows: Sequence[TableRow], zone: tzinfo | None) -> Sheet:
    listed: list[list[Cell]] = [
        [
            row.name,
            given(row.accept.k_r_below),
            given(row.accept.height_within and 100 * row.accept.height_within, "%"),
            row.run.id if row.run else "",
            wall_time(row.run.started_at, zone) if row.run else "",
            f"{row.run.elapsed_s:.0f} s" if row.run else "",
            _fixed(row.gain, 3),
            str(len(test.run_ids) or ""),
        ]
        for test, row in zip(campaign.tests, rows, strict=True)
    ]
    header = ["Test", "K_r below", "Height within", "Run", "Started", "Length", "Gain", "Played"]
    return without_empty_columns(Sheet("Limits and runs, at model scale", listed, header))


def _set_ups(rows: Sequence[TableRow]) -> list[Sheet]:
    tests: dict[SetUp, list[str]] = {}
    for row in rows:
        if row.run and (set_up := counted_set_up(row.run)):
            kept = row.run.analysis if set_up != row.run.set_up else None
            name = f'{row.name} (as in the analysis "{kept.name}")' if kept else row.name
            tests.setdefault(set_up, []).append(name)
    listed: list[list[Cell]] = [
        [
            f"{set_up.basin.depth_m:g} m",
            f"{set_up.basin.length_m:g} m" if set_up.basin.length_m else "",
            "; ".join(
                f"{g.name} at {g.x_m:g}{f', {g.y_m:g}' * bool(g.y_m)} m" for g in set_up.gauges
            ),
            ", ".join(names),
        ]
        for set_up, names in tests.items()
    ]
    header = ["Depth", "Length", "Gauges", "Tests"]
    return [without_empty_columns(Sheet("Set-ups, at model scale", listed, header))]


def _k_r_plot(rows: Sequence[TableRow], scale: float | None) -> Plot:
    plot, scaled = Plot("K_r against the target period, with its 95% interval."), Scaled(scale)
    by_depth: dict[float, list[Any]] = {}
    for row in rows:
        if (result := row.trusted) and result.k_r is not None and row.target_period_s:
            low, high = result.k_r_interval or (result.k_r, result.k_r)
            point = row.target_period_s, result.k_r, abs(result.k_r - low), abs(high - result.k_r)
            by_depth.setdefault(round(result.depth_m or 0, 3), []).append(point)
    if by_depth:
        with drawing(plot) as figure:
            axes = figure.subplots()
            for at, (depth_m, points) in enumerate(sorted(by_depth.items())):
                period_s, k_r, *errors = zip(*points, strict=True)
                label, marker = f"Depth {scaled(depth_m, 'm'):.4g} m", _MARKERS[at % len(_MARKERS)]
                axes.errorbar(scaled(period_s, "s"), k_r, errors, fmt=marker, ms=4, label=label)
            axes.set(xlabel=scaled.label("Period", "s"), ylabel="K_r (\u2013)")
            axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
            legend_above(figure)
    return plot


def _height_plot(rows: Sequence[TableRow]) -> Plot:
    plot = Plot("How far the incident height was from its target, with its 95% interval.")
    points, limits = [], []
    for number, row in enumerate(rows, 1):
        found = row.numbers()
        if (target_m := found["target_height_m"]) and (height_m := found["height_m"]):
            low_m, high_m = found["height_low_m"] or height_m, found["height_high_m"] or height_m
            off_m = height_m - target_m, abs(height_m - low_m), abs(high_m - height_m)
            points.append((number, *(100 * value_m / target_m for value_m in off_m)))
        if within := row.accept.height_within:
            limits += [(number, 100 * within), (number, -100 * within)]
    if points:
        with drawing(plot) as figure:
            axes = figure.subplots()
            numbers, off, *errors = zip(*points, strict=True)
            axes.errorbar(numbers, off, errors, fmt="o", ms=4, color=INCIDENT, label="Measured")
            if limits:
                axes.plot(*zip(*limits, strict=True), "_", ms=10, color=NEUTRAL, label="Limit")
            axes.set(xlabel="Test number", ylabel="Off target (%)", xlim=(0.5, len(rows) + 0.5))
            axes.locator_params(axis="x", integer=True, min_n_ticks=1)
            legend_above(figure)
    return plot
