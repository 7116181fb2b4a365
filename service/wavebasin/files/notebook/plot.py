"""The report's plots of one result, in one pyplot figure."""

import textwrap

from matplotlib import pyplot
from matplotlib.figure import Figure

from wavebasin.files.report.canvas import onto
from wavebasin.files.report.result_plots import plots
from wavebasin.files.summary.text import verdict
from wavebasin.model.result import Result
from wavebasin.model.scale import parse_scale

_WIDTH_IN, _ROW_IN, _LINE_IN = 9, 3.1, 0.2
_LINE_CHARS = 110  # what that width holds of the title


def plot_result(result: Result, scale: float | None) -> Figure:
    scale = None if scale is None else parse_scale(scale)
    with onto(Figure):  # a first pass tells how many there are, and how wide
        found = plots(result, scale)
    cells, at = [], 0
    for plot in found:
        at += plot.wide and at % 2
        cells.append((at // 2, slice(None) if plot.wide else at % 2))
        at += 1 + plot.wide
    rows = (at + 1) // 2
    lines = [f"{result.array}, {result.t_start_s:.1f} to {result.t_end_s:.1f} s: {verdict(result)}"]
    for flag in result.flags:
        lines += textwrap.wrap(flag.message, _LINE_CHARS)
    if not found:
        lines.append("This result holds nothing to plot.")
    size_in = _WIDTH_IN, _ROW_IN * rows + _LINE_IN * (len(lines) + 1)
    figure = pyplot.figure(figsize=size_in, layout="constrained")
    figure.suptitle("\n".join(lines), fontsize=10, parse_math=False)
    grid = figure.add_gridspec(max(rows, 1), 2)
    panels = (figure.add_subfigure(grid[cell]) for cell in cells)
    with onto(lambda: next(panels)):
        plots(result, scale)
    return figure
