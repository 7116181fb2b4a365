"""What the plots have in common. No pyplot: its global state is not safe in a server's threads."""

import io
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from wavebasin.files.summary.sheet import froude
from wavebasin.waves.types import Floats

INCIDENT, REFLECTED, NEUTRAL, BAND = "#1f5fa8", "#c2571a", "#555555", "#dfe9f5"
HALF_IN, FULL_IN = 3.5, 7.2  # half and all of a printed page's width, within its margins
_STYLE: Any = {
    "font.size": 8,
    "svg.fonttype": "none",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
    "lines.linewidth": 1.1,
}
_STYLE_LOCK = threading.Lock()
_PANELS: ContextVar[Callable[[], Any] | None] = ContextVar("panels", default=None)


@dataclass
class Plot:
    caption: str
    wide: bool = False
    svg: str = ""


@dataclass(frozen=True)
class Scaled:
    """Values and axis labels at model or prototype scale."""

    scale: float | None

    def __call__(self, values: Any, unit: str) -> Floats:
        return np.asarray(np.array(values, dtype=float) * froude(unit, self.scale))

    def label(self, name: str, unit: str) -> str:
        return f"{name}{', prototype' if self.scale else ''} ({unit.replace('m2', 'm²')})"


@contextmanager
def onto(next_panel: Callable[[], Any]) -> Iterator[None]:
    """Within this, each plot is drawn into the figure that `next_panel` gives, and not as SVG."""
    token = _PANELS.set(next_panel)
    try:
        yield
    finally:
        _PANELS.reset(token)


@contextmanager
def drawing(plot: Plot, height_in: float = 2.4) -> Iterator[Any]:
    """A figure, which becomes the plot's SVG. No text of the user's may go into it."""
    with _STYLE_LOCK, matplotlib.rc_context(_STYLE):
        if next_panel := _PANELS.get():
            yield next_panel()
            return
        figure = Figure((FULL_IN if plot.wide else HALF_IN, height_in), layout="constrained")
        yield figure
        text = io.StringIO()
        figure.savefig(text, format="svg", transparent=True)
    svg = text.getvalue()
    svg = re.sub(r"<metadata>.*?</metadata>| xmlns(?::\w+)?=\"[^\"]*\"", "", svg, flags=re.DOTALL)
    plot.svg = Markup(svg[svg.index("<svg") :])


def legend_above(figure: Any) -> None:
    figure.legend(loc="outside upper center", ncols=4, handlelength=1.6, columnspacing=1.2)
