"""This module lists the methods, and is the one place where a window's method is chosen."""

from typing import NamedTuple

from wavebasin.analysis.methods.base import Method
from wavebasin.analysis.methods.bichromatic.method import BichromaticMethod
from wavebasin.analysis.methods.directional.method import DirectionalMethod, needs_directions
from wavebasin.analysis.methods.irregular.method import IrregularMethod
from wavebasin.analysis.methods.regular.method import RegularMethod
from wavebasin.analysis.methods.spread.method import SpreadMethod
from wavebasin.analysis.methods.transient.method import TransientMethod
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.window import Window
from wavebasin.model.basin import METHOD_NAMES
from wavebasin.model.result import Flag

METHODS: list[Method] = [
    RegularMethod(),
    BichromaticMethod(),
    IrregularMethod(),
    TransientMethod(),
    DirectionalMethod(("oblique", "spair"), ("regular", "irregular")),
    DirectionalMethod(("spair", "oblique"), ("directional",)),
    SpreadMethod(),
]


class Choice(NamedTuple):
    method: Method
    name: str
    flags: list[Flag]
    instead: "Choice | None" = None
    """The method to try if the waves do not suit this one. None if the settings name this one."""

    def remarking(self, flags: list[Flag]) -> "Choice":
        return self._replace(flags=[*self.flags, *flags])


def register(method: Method) -> None:
    """Add a method, and let the settings name it."""
    METHODS.append(method)
    METHOD_NAMES.extend(name for name in method.names if name not in METHOD_NAMES)


def choose(window: Window, sea: SeaState) -> Choice:
    """Choose the method that the settings name, or else the first that suits the waves."""
    able = [method for method in METHODS if sea.kind in method.kinds]
    if any(method.directional for method in able) and needs_directions(window, sea.frequency_hz):
        able = [method for method in able if method.directional]
    wanted = window.settings.method
    for method in able:
        if wanted and wanted in method.names:
            return Choice(method, wanted, [])
    return _first(able, wanted)


def _first(able: list[Method], unsuited: str | None) -> Choice:
    name = able[0].names[0]
    message = f"The method {unsuited} does not suit these waves, so {name} is used."
    flags = [Flag(code="poor_fit", message=message)] if unsuited else []
    return Choice(able[0], name, flags, _first(able[1:], unsuited) if able[1:] else None)
