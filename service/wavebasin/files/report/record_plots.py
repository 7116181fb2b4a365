"""Plots of the set-up and of the samples."""

from collections.abc import Iterable

import numpy as np

from wavebasin.files.report.canvas import BAND, INCIDENT, NEUTRAL, Plot, Scaled, drawing
from wavebasin.files.summary.sheet import Cell, Sheet, given
from wavebasin.model.basin import Basin
from wavebasin.model.record import Record
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier
from wavebasin.waves.types import Floats

TRACE_POINTS = 900  # about what a page's width can show
MAX_TRACES = 10  # more would not fit a page


class TraceEnvelope:
    """The lowest and highest value of each channel in each of a few hundred stretches."""

    def __init__(self, dossier: Dossier, first: Record, pages: Iterable[Record]) -> None:
        self._basin, self._rate_hz = dossier.basin, first.rate_hz
        self._names = [channel.name for channel in first.channels]
        rows, count = len(self._names), dossier.sample_count
        step = -(-count // TRACE_POINTS)
        self._time_s = first.start_s + (np.arange(0, count, step) + (step - 1) / 2) / first.rate_hz
        self._low = np.full((rows, len(self._time_s)), np.inf)
        self._high = -self._low
        self._missing = np.zeros(rows, dtype=int)
        at = 0
        for page in pages:
            samples = np.where(np.isfinite(page.samples), page.samples, np.nan)
            places, starts = np.unique(
                (at + np.arange(samples.shape[1])) // step, return_index=True
            )
            # NaN wins in both, so that even a short gap is drawn as one.
            for extreme, kept in ((np.minimum, self._low), (np.maximum, self._high)):
                kept[:, places] = extreme(kept[:, places], extreme.reduceat(samples, starts, 1))
            self._missing += np.isnan(samples).sum(axis=1)
            at += samples.shape[1]

    def of(self, name: str) -> tuple[Floats, Floats, Floats]:
        """One channel's times, lows and highs."""
        row = self._names.index(name)
        return self._time_s, self._low[row], self._high[row]

    def missing_sheet(self) -> Sheet:
        rows: list[list[Cell]] = [
            [gauge.name, str(count), given(count / self._rate_hz, "s")]
            for gauge, count in zip(self._basin.gauges, self._missing.tolist(), strict=False)
            if count
        ]
        return Sheet("Gaps", rows, ["Gauge", "Samples missing", "In all"])

    def plot(self, result: Result, scale: float | None) -> Plot:
        scaled = Scaled(scale)
        names = {n for a in self._basin.all_arrays if a.name == result.array for n in a.gauges}
        gauges = [
            (at, g) for at, g in enumerate(self._basin.gauges) if not names or g.name in names
        ]
        shown = gauges[:MAX_TRACES]
        key = "; ".join(f"{at + 1}: {gauge.name}" for at, gauge in shown)
        more = f" {len(gauges) - len(shown)} more are not drawn." if gauges != shown else ""
        plot = Plot(f"The record, with the interval used shaded. Gauges {key}.{more}", wide=True)
        with drawing(plot, 0.7 + 0.5 * len(shown)) as figure:
            rows = figure.subplots(len(shown), sharex=True, sharey=True, squeeze=False)[:, 0]
            time_s = scaled(self._time_s, "s")
            for axes, (at, _) in zip(rows, shown, strict=True):
                low, high = scaled(self._low[at], "m"), scaled(self._high[at], "m")
                known = np.isfinite(low)
                level = np.median((low + high)[known]) / 2 if known.any() else 0
                axes.axvspan(*scaled([result.t_start_s, result.t_end_s], "s"), color=BAND, lw=0)
                axes.fill_between(time_s, low - level, high - level, color=INCIDENT, lw=0.5)
                axes.text(1.01, 0.5, str(at + 1), transform=axes.transAxes, va="center")
                axes.margins(x=0)
                axes.locator_params(axis="y", nbins=3)
            rows[-1].set_xlabel(scaled.label("Time", "s"))
            figure.supylabel(scaled.label("Elevation", "m"), fontsize=8)
        return plot


def layout(basin: Basin, scale: float | None) -> Plot:
    scaled = Scaled(scale)
    x_m = scaled([gauge.x_m for gauge in basin.gauges], "m")
    y_m = scaled([gauge.y_m for gauge in basin.gauges], "m")
    in_line = np.ptp(y_m) <= 0.05 * np.ptp(x_m)
    plot = Plot("The gauges by number. x runs from the wavemaker toward the reflector.")
    with drawing(plot, 1.1 if in_line else 2.6) as figure:
        axes = figure.subplots()
        y_m = np.zeros_like(y_m) if in_line else y_m
        axes.plot(x_m, y_m, "o", color=INCIDENT, markersize=4)
        for rank, at in enumerate(np.argsort(x_m)):
            place, offset = (x_m[at], y_m[at]), (0, -12 if in_line and rank % 2 else 5)
            axes.annotate(
                str(at + 1), place, offset, textcoords="offset points", ha="center", color=NEUTRAL
            )
        axes.set_xlabel(scaled.label("x", "m"))
        axes.margins(0.12)
        if in_line:
            axes.set_yticks([])
            axes.spines["left"].set_visible(False)
        else:
            axes.set_ylabel(scaled.label("y", "m"))
            axes.set_aspect("equal", adjustable="datalim")
    return plot
