"""A plot for each gauge and other channel: its trace, its spectrum and its response."""

from collections.abc import Sequence

import numpy as np

from wavebasin.files.report.canvas import BAND, INCIDENT, NEUTRAL, Plot, Scaled, drawing
from wavebasin.files.report.record_plots import TraceEnvelope
from wavebasin.model.channels import ChannelStatistics

MAX_PLOTS = 32  # five printed pages


def plots(
    channels: Sequence[ChannelStatistics], traces: TraceEnvelope, scale: float | None
) -> list[Plot]:
    """The other channels come first, because the gauges are also drawn with their array."""
    ordered = sorted((c for c in channels if c.mean is not None), key=lambda c: c.is_gauge)
    drawn = [_plot(channel, traces, scale) for channel in ordered[:MAX_PLOTS]]
    if more := len(ordered) - len(drawn):
        drawn[-1].caption += f" {more} more channels are not drawn. The dashboard shows them all."
    return drawn


def _plot(channel: ChannelStatistics, traces: TraceEnvelope, scale: float | None) -> Plot:
    # Only lengths have a known prototype value. The unit, a user's text, stays in the caption.
    scaled, response = Scaled(scale if channel.unit == "m" else None), channel.response
    caption = f"{channel.name}, in {channel.unit}: the trace, with the interval shaded"
    if channel.spectrum:
        caption += f"; the spectrum, in ({channel.unit})²/Hz"
    if response and len(response.frequency_hz) <= 2:
        response = None
    if response:
        caption += f"; the response, in {channel.unit} per m of incident wave"
    plot = Plot(caption + (". At model scale." if scale and not scaled.scale else "."), wide=True)
    with drawing(plot, 1.35) as figure:
        widths = [2, 1, 1][: 1 + bool(channel.spectrum) + bool(response)]
        trace, *others = figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
        time_s, low, high = traces.of(channel.name)
        trace.axvspan(*scaled([channel.t_start_s, channel.t_end_s], "s"), color=BAND, lw=0)
        trace.fill_between(
            scaled(time_s, "s"), scaled(low, "m"), scaled(high, "m"), color=INCIDENT, lw=0.5
        )
        trace.set(xlabel=scaled.label("Time", "s"), ylabel="Reading", xmargin=0)
        if spectrum := channel.spectrum:
            density = scaled(spectrum.density, "m2/Hz")
            others[0].plot(scaled(spectrum.frequency_hz, "Hz"), density, color=INCIDENT)
            others[0].set(ylabel="Density", xlim=(0, None))
        if response:
            ratios = np.array(response.by_frequency, dtype=float)
            others[1].plot(scaled(response.frequency_hz, "Hz"), ratios, ".", color=NEUTRAL, ms=3)
            others[1].set(ylabel="Response")
        for axes in others:
            axes.set(xlabel=scaled.label("Frequency", "Hz"), ylim=(0, None))
            axes.ticklabel_format(axis="y", scilimits=(-2, 4))
    return plot
