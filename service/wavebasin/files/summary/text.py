"""The summary as plain text."""

import textwrap
from collections.abc import Sequence

from wavebasin.files.printable import printable
from wavebasin.files.summary.channels import channel_sheets, channel_warnings
from wavebasin.files.summary.results import interval_used, result_sheets
from wavebasin.files.summary.sheet import Cell, Quantity, Sheet, cell
from wavebasin.model.channels import ChannelStatistics
from wavebasin.model.result import Result, main_period_s
from wavebasin.model.run import Dossier

_WIDTH = 100  # characters, to fit a usual terminal


def summary_text(
    dossier: Dossier,
    rate_hz: float,
    scale: float | None = None,
    channels: Sequence[ChannelStatistics] = (),
) -> str:
    basin = dossier.basin
    gauges = ", ".join(f"{gauge.name} at {gauge.x_m:g}" for gauge in basin.gauges)
    lines = [
        f"{dossier.title}: {dossier.sample_count / rate_hz:g} s at {rate_hz:.6g} Hz,"
        f" in {basin.basin.depth_m:g} m of water",
        *textwrap.wrap(f"Gauges and x in m: {gauges}", _WIDTH, subsequent_indent="  "),
    ]
    if dossier.run and dossier.run.state != "finished":
        lines.append(f"The run is {dossier.run.state}. {dossier.run.end_reason or ''}")
    if scale:
        lines.append(f"Prototype values, by Froude scaling at 1:{scale:g}, are in brackets.")
    for result in dossier.results:
        lines += ["", f"Array {result.array}: {verdict(result)}"]
        for flag in result.flags:
            text = f"! {flag.code}: {flag.message}"
            lines += textwrap.wrap(text, _WIDTH, initial_indent="  ", subsequent_indent="    ")
        for sheet in result_sheets(result):
            lines += ["", f"  {sheet.title}", *(f"    {row}" for row in _aligned(sheet, scale))]
    for sheet in channel_sheets(channels):
        lines += ["", sheet.title, *(f"  {row}" for row in _aligned(sheet, scale))]
    for warning in channel_warnings(channels):
        lines += textwrap.wrap(warning, _WIDTH, initial_indent="  ! ", subsequent_indent="    ")
    return "\n".join(map(printable, lines))


def verdict(result: Result) -> str:
    if not result.valid:
        return "NOT VALID"
    if result.k_r is None:
        return "valid, with no K_r"
    interval = _text(cell(result, "k_r_interval"), None)
    return f"K_r = {result.k_r:.3f}" + (f" (95%: {interval})" if interval else "")


def table_text(
    results: Sequence[Result], files: Sequence[str] = (), scale: float | None = None
) -> str:
    """One line for each result: of a campaign, with its file, or of a run's windows."""
    header = ["File", "Array", "Interval", "Waves", "K_r", "95% interval", "Incident H"]
    header += ["Reflected H", "Period", "Flags"]
    rows: list[list[Cell]] = []
    for result, file in zip(results, files or [""] * len(results), strict=True):
        height = "hm0" if result.hm0_incident_m is not None else "h"
        period_s = main_period_s(result)
        rows.append(
            [
                *(file, result.array, interval_used(result), result.waves or ""),
                cell(result, "k_r") if result.valid else "not valid",
                cell(result, "k_r_interval"),
                cell(result, f"{height}_incident_m"),
                cell(result, f"{height}_reflected_m"),
                Quantity([period_s], "s") if period_s else "",
                ", ".join(dict.fromkeys(flag.code for flag in result.flags)),
            ]
        )
    first = 0 if files else 1
    lines = _aligned(Sheet("", [row[first:] for row in rows], header[first:]), scale)
    if any(result.hm0_incident_m is not None for result in results):
        lines.append("Except for regular waves, H is Hm0 and the period is Tp.")
    return "\n".join(lines)


def _text(value: Cell, scale: float | None) -> str:
    if isinstance(value, str):
        return printable(value)
    return f"{value.text()} [{value.text(scale)}]" if scale and value.scales else value.text()


def _aligned(sheet: Sheet, scale: float | None) -> list[str]:
    rows = [[_text(value, scale) for value in row] for row in sheet.rows]
    rows = [list(sheet.header), *rows] if sheet.header else rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
