"""This module checks an array and a declared sea before any sample is seen."""

import numpy as np

from wavebasin.analysis.gauges.ambiguity import NEW_LAYOUT
from wavebasin.analysis.methods.directional.triads import is_line
from wavebasin.model.components import Components, wrap_deg
from wavebasin.model.limits import MAX_DIRECTIONAL_GAUGES
from wavebasin.model.result import Flag
from wavebasin.waves.types import Floats

OFF_GRID_BINS = 0.05  # a component so far off leaks 1% of its energy
NEGLIGIBLE_SHARE = 0.01  # of the declared energy: half a percent of the height


def array_fault(xy_m: Floats) -> Flag | None:
    """Return a flag if these gauges cannot tell directions."""
    count = xy_m.shape[1]
    if count > MAX_DIRECTIONAL_GAUGES:
        message = (
            f"The array has {count} gauges, and a directional array takes {MAX_DIRECTIONAL_GAUGES}"
            " at most. Divide them into [[arrays]]."
        )
    elif is_line(xy_m):
        message = (
            "The gauges in use stand in a line, and a line array cannot tell directions. Give at"
            f" least three gauges that are not in line, with their y positions. {NEW_LAYOUT}"
        )
    else:
        return None
    return Flag(code="ill_conditioned", message=message)


def sea_fault(target: Components, repeat_s: float) -> Flag | None:
    """Return a flag if the components are not a single-summation sea of this repeat period."""
    cycles, energy = target.frequency_hz * repeat_s, target.amplitude_m**2
    number, negligible = np.rint(cycles), NEGLIGIBLE_SHARE * energy.sum()
    off = np.abs(cycles - number) > OFF_GRID_BINS
    if energy[off].sum() > negligible:
        return Flag(
            code="mixed_directions",
            message=f"The component at {target.frequency_hz[off][0]:g} Hz does not repeat every"
            f" {repeat_s:g} s, so its direction mixes with its neighbours'. Put each component on a"
            " multiple of 1 / repeat_s.",
        )
    number, energy, direction = (v[energy > 0] for v in (number, energy, target.direction_deg))
    frequency_hz = number[1:] / repeat_s
    shared = (np.diff(number) == 0) & (np.abs(wrap_deg(np.diff(direction))) > 1)
    if np.minimum(energy[1:], energy[:-1])[shared].sum() > negligible:
        return Flag(
            code="mixed_directions",
            message=f"The declared sea has several directions at one frequency, such as"
            f" {frequency_hz[shared][0]:g} Hz. The method needs one direction per frequency:"
            " make the sea by single summation, or use the method cross-spectral.",
        )
    return None
