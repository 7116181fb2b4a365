"""One self-contained HTML page on a run or a record, made to be printed."""

import time
from datetime import tzinfo
from functools import partial
from importlib.metadata import version
from typing import Any

from wavebasin.analysis.derived.channels.statistics import channel_statistics
from wavebasin.files.dossier import ordered_pages
from wavebasin.files.summary.channels import channel_sheets, channel_warnings
from wavebasin.files.summary.results import interval_used, result_sheets
from wavebasin.files.summary.setup import calibration_sheet, setup_sheets
from wavebasin.files.summary.sheet import cell
from wavebasin.model.channels import ChannelStatistics
from wavebasin.model.run import Dossier, timestamp
from wavebasin.model.scale import parse_scale
from wavebasin.model.wall_time import wall_time

MAX_EVENTS = 300  # a few printed pages; the API lists them all


def render_report(
    dossier: Dossier,
    scale: float | None = None,
    channels: list[ChannelStatistics] | None = None,
    zone: tzinfo | None = None,
) -> str:
    """`scale` is the Froude length scale: 25 adds the prototype values of a model at 1:25."""
    from wavebasin.files.report import channel_plots, record_plots, result_plots

    scale = None if scale is None else parse_scale(scale)
    first, pages = ordered_pages(dossier)
    traces = record_plots.TraceEnvelope(dossier, first, pages)
    channels = channels or channel_statistics(dossier)
    local = partial(wall_time, zone=zone)
    helpers: dict[str, Any] = {"cell": cell, "interval_used": interval_used, "wall_time": local}
    # Alarms come first for the room that there is.
    events = sorted(dossier.events, key=lambda event: event.alarm_id is None)[:MAX_EVENTS]
    return render_page(
        "report.html",
        zone,
        **helpers,
        dossier=dossier,
        run=dossier.run,
        scale=scale,
        setup=setup_sheets(dossier, first, zone),
        layout=record_plots.layout(dossier.basin, scale),
        calibration=calibration_sheet(dossier),
        missing=traces.missing_sheet(),
        arrays=[
            {
                "result": result,
                "sheets": result_sheets(result),
                "traces": traces.plot(result, scale),
                "plots": result_plots.plots(result, scale),
            }
            for result in dossier.results
        ],
        channel_sheets=channel_sheets(channels),
        channel_warnings=channel_warnings(channels),
        channel_plots=channel_plots.plots(channels, traces, scale),
        events=sorted(events, key=lambda event: event.at),
    )


def render_page(template: str, zone: tzinfo | None, **values: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made = f"wavebasin {version('wavebasin')}, {wall_time(timestamp(time.time()), zone)}"
    return environment.get_template(template).render(values, made=made)
