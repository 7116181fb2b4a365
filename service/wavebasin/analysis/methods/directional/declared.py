"""This module reads the directions from a window's declared waves and settings."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from wavebasin.analysis.methods.directional.field import positions
from wavebasin.analysis.methods.directional.scan import KnownDirections
from wavebasin.analysis.methods.directional.triads import is_line
from wavebasin.analysis.window import Window
from wavebasin.model.components import Components, components
from wavebasin.model.waves import Waves
from wavebasin.waves.types import Floats


def target_of(window: Window) -> Components | None:
    return _components(_ByIdentity(window.waves)) if window.waves else None


@dataclass(frozen=True)
class _ByIdentity:
    """A cache key that does not hash thousands of components."""

    waves: Waves

    def __hash__(self) -> int:
        return id(self.waves)


@lru_cache(maxsize=4)
def _components(key: _ByIdentity) -> Components:
    return components(key.waves)


def known_directions(
    window: Window, frequency_hz: Floats, *, long_crested: bool
) -> KnownDirections:
    target, xy_m = target_of(window), positions(window)
    toward = np.zeros_like(frequency_hz)
    if target is not None:
        order = np.flatnonzero(target.amplitude_m >= 1e-6 * target.amplitude_m.max())
        between_hz = (target.frequency_hz[order][1:] + target.frequency_hz[order][:-1]) / 2
        toward = np.radians(target.direction_deg[order][np.searchsorted(between_hz, frequency_hz)])
    line = is_line(xy_m)
    # Three gauges give six numbers a frequency, and two free plane waves would take them all.
    few = xy_m.shape[1] < 4 and len(frequency_hz) == 1
    known = target is not None and (line or few or window.settings.directions == "known")
    sea = KnownDirections(toward, known, long_crested, in_line=line or (few and not known))
    # Parts of a spread sea may well run toward -x, so there +x only breaks a tie.
    return sea if target or long_crested else replace(sea, ambiguous_k_r=0.95)
