"""Plots of what the analysis found."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from wavebasin.files.report.canvas import (
    INCIDENT,
    NEUTRAL,
    REFLECTED,
    Plot,
    Scaled,
    drawing,
    legend_above,
)
from wavebasin.model.directional import Directional, GaugeSeries
from wavebasin.model.measures import (
    Bichromatic,
    ComplexReflection,
    Envelope,
    Exceedance,
    Measures,
    Primary,
    SeparatedSeries,
    Sideband,
)
from wavebasin.model.result import Result
from wavebasin.model.spectrum import Spectrum


def plots(result: Result, scale: float | None) -> list[Plot]:
    scaled, measures, found = Scaled(scale), result.measures or Measures(), []
    if result.spectrum:
        found += [_spectra(result.spectrum, scaled), _k_r(result.spectrum, result.k_r, scaled)]
    if result.directional and result.directional.incident_m2_hz_deg:
        found.append(_directional(result.directional, scaled))
    at_gauges = result.directional.series if result.directional else []
    if series := measures.series or next(iter(at_gauges), None):
        found.append(_series(series, scaled, whole=bool(result.transient)))
    if measures.bichromatic:
        found.append(_lines(measures.bichromatic, scaled))
    if measures.envelope:
        found.append(_envelope(measures.envelope, scaled))
    if measures.complex_reflection:
        found.append(_polar(measures.complex_reflection))
    if measures.wave_by_wave and measures.wave_by_wave.exceedance.height_m:
        found.append(_exceedance(measures.wave_by_wave.exceedance, scaled))
    return found


def _spectra(spectrum: Spectrum, scaled: Scaled) -> Plot:
    plot = Plot("Spectra. Frequencies that the array cannot resolve are left out.")
    with drawing(plot) as figure:
        axes, frequency = figure.subplots(), scaled(spectrum.frequency_hz, "Hz")
        for values, style, color, name in (
            (spectrum.measured_m2_hz, ":", NEUTRAL, "Measured"),
            (spectrum.incident_m2_hz, "-", INCIDENT, "Incident"),
            (spectrum.reflected_m2_hz, "--", REFLECTED, "Reflected"),
        ):
            axes.plot(frequency, scaled(values, "m2/Hz"), style, color=color, label=name)
        axes.set(xlabel=scaled.label("Frequency", "Hz"), ylabel=scaled.label("Density", "m2/Hz"))
        axes.set_ylim(bottom=0)
        legend_above(figure)
    return plot


def _k_r(spectrum: Spectrum, bulk: float | None, scaled: Scaled) -> Plot:
    plot = Plot("Reflection coefficient by frequency.")
    with drawing(plot) as figure:
        axes, frequency = figure.subplots(), scaled(spectrum.frequency_hz, "Hz")
        axes.plot(frequency, scaled(spectrum.k_r, ""), ".-", color=REFLECTED, ms=3, label="K_r(f)")
        if bulk is not None:
            axes.axhline(bulk, color=NEUTRAL, linestyle="--", label="Over the band")
        axes.update_datalim([(frequency[0], 0), (frequency[-1], max(0.1, 1.3 * (bulk or 0)))])
        axes.autoscale_view()
        axes.set(xlabel=scaled.label("Frequency", "Hz"), ylabel="K_r (-)")
        axes.set_ylim(bottom=0)
        legend_above(figure)
    return plot


def _directional(directional: Directional, scaled: Scaled) -> Plot:
    named = {
        "Target": directional.target_m2_hz_deg,
        "Incident": directional.incident_m2_hz_deg,
        "Reflected": directional.reflected_m2_hz_deg,
    }
    grids = {name: scaled(grid, "m2/Hz") for name, grid in named.items() if grid}
    step_hz, step_deg = directional.frequency_step_hz, 360 / len(directional.direction_deg)
    radii = scaled(_edges(directional.frequency_hz, step_hz), "Hz")
    angles = np.radians(_edges(directional.direction_deg, step_deg))
    plot = Plot(
        f"Directional spectra, by where the waves go. The radius is {scaled.label('f', 'Hz')}."
        " The reflected waves have a colour scale of their own.",
        wide=True,
    )
    rings = MaxNLocator(3).tick_values(0, radii[-1])
    most = max(grid.max() for name, grid in grids.items() if name != "Reflected")
    with drawing(plot, 3.1) as figure:
        polar = figure.subplots(1, len(grids), subplot_kw={"projection": "polar"}, squeeze=False)
        for axes, (name, grid) in zip(polar[0], grids.items(), strict=True):
            top, colors = (grid.max(), "Oranges") if name == "Reflected" else (most, "Blues")
            shown = np.ma.masked_less_equal(grid, top / 200)
            mesh = axes.pcolormesh(angles, radii, shown, cmap=colors, vmin=0, vmax=top or 1)
            axes.set(title=name, rmin=0, rlabel_position=100)
            axes.set_rticks([f for f in rings if 0 < f < radii[-1]])
            label = scaled.label("Density", "m2/Hz/deg")
            bar = figure.colorbar(mesh, location="bottom", label=label, shrink=0.8)
            bar.solids.set(rasterized=False, edgecolor="face")
            bar.ax.locator_params(nbins=3)
            bar.ax.xaxis.set_major_formatter("{x:.2g}")
    return plot


def _edges(centres: list[float], step: float) -> Any:
    return np.append(np.array(centres) - step / 2, centres[-1] + step / 2)


def _series(series: SeparatedSeries | GaugeSeries, scaled: Scaled, whole: bool) -> Plot:
    where = f"gauge {series.gauge}" if isinstance(series, GaugeSeries) else f"x = {series.x_m:g} m"
    plot = Plot(f"{'The' if whole else 'The last of the'} separated waves, at {where}.", whole)
    with drawing(plot) as figure:
        axes = figure.subplots()
        time = scaled(series.start_s + series.step_s * np.arange(len(series.incident_m)), "s")
        axes.plot(time, scaled(series.incident_m, "m"), color=INCIDENT, label="Incident")
        axes.plot(time, scaled(series.reflected_m, "m"), "--", color=REFLECTED, label="Reflected")
        axes.set(xlabel=scaled.label("Time", "s"), ylabel=scaled.label("Elevation", "m"))
        legend_above(figure)
    return plot


def _lines(waves: Bichromatic, scaled: Scaled) -> Plot:
    plot = Plot("Spectrum: the amplitudes of the two trains, and of the waves that they make.")
    free: list[Primary | Sideband] = [*waves.primaries, *waves.third_order]
    lines = [(wave.frequency_hz, wave.a_incident_m, wave.a_reflected_m, None) for wave in free]
    second = [
        (wave.frequency_hz, wave.free_incident_m, wave.free_reflected_m, wave.bound_m)
        for wave in (*waves.sums, waves.difference)
    ]
    frequency_hz, *amplitudes_m = np.array([*lines, *second], dtype=float).T
    with drawing(plot) as figure:
        axes, frequency = figure.subplots(), scaled(frequency_hz, "Hz")
        looks = ("Incident", INCIDENT, "o"), ("Reflected", REFLECTED, "s"), ("Bound", NEUTRAL, "^")
        for (name, color, marker), each_m in zip(looks, amplitudes_m, strict=True):
            axes.vlines(frequency, 0, scaled(each_m, "m"), color=color)
            axes.plot(frequency, scaled(each_m, "m"), marker, color=color, ms=4, label=name)
        axes.set(xlabel=scaled.label("Frequency", "Hz"), ylabel=scaled.label("Amplitude", "m"))
        axes.set_ylim(bottom=0)
        legend_above(figure)
    return plot


def _envelope(envelope: Envelope, scaled: Scaled) -> Plot:
    plot = Plot("Height of the fundamental along the basin.")
    with drawing(plot) as figure:
        axes = figure.subplots()
        fitted = scaled([envelope.x_m, envelope.height_m], "m")
        axes.plot(*fitted, color=INCIDENT, label="Fitted envelope")
        measured = scaled([envelope.gauge_x_m, envelope.gauge_height_m], "m")
        axes.plot(*measured, "o", color="black", markersize=4, label="Gauges")
        axes.set(xlabel=scaled.label("x", "m"), ylabel=scaled.label("Height", "m"))
        axes.set_ylim(0, 1.15 * max(fitted[1].max(), measured[1].max()) or 1)
        legend_above(figure)
    return plot


def _polar(reflection: ComplexReflection) -> Plot:
    plot = Plot("Complex reflection: K_r as the radius, and the phase lag as the angle.")
    with drawing(plot) as figure:
        axes, rim = figure.add_subplot(projection="polar"), max(1, reflection.k_r)
        lag = np.radians(reflection.phase_lag_deg)
        axes.plot(
            [lag, lag], [0, reflection.k_r], "-o", markevery=[1], color=REFLECTED, label="Measured"
        )
        if reflection.smooth_slope_lag_deg is not None:
            lag = np.radians(reflection.smooth_slope_lag_deg)
            axes.plot([lag, lag], [0, rim], "--", color=NEUTRAL, label="Smooth slope")
        axes.set(rmin=0, rmax=rim, rticks=[0.5, 1])
        legend_above(figure)
    return plot


def _exceedance(exceedance: Exceedance, scaled: Scaled) -> Plot:
    plot = Plot("Exceedance of the down-crossing wave heights.")
    with drawing(plot) as figure:
        axes, height = figure.subplots(), scaled(exceedance.height_m, "m")
        axes.semilogy(height, exceedance.probability, "o", color=INCIDENT, ms=3, label="Measured")
        if exceedance.rayleigh:
            axes.semilogy(height, exceedance.rayleigh, "--", color=NEUTRAL, label="Rayleigh")
        if shallow := exceedance.battjes_groenendijk:
            axes.semilogy(height, shallow, "-", color=NEUTRAL, label="Battjes-Groenendijk")
        axes.set(xlabel=scaled.label("Height", "m"), ylabel="Share of waves this high (-)")
        axes.set_ylim(min(min(exceedance.probability) / 2, 0.05), 1.3)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
        axes.locator_params(axis="x", nbins=5)
        legend_above(figure)
    return plot
