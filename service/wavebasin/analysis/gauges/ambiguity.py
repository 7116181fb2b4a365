"""A method reports here how hard it is for an array to tell a spread sea from its reflection."""

from dataclasses import dataclass

NEW_LAYOUT = "`wavebasin plan --directional` proposes a layout for these waves."


@dataclass(frozen=True)
class Ambiguity:
    """These are measurements only. `judge.judge_ambiguity` decides what follows from them."""

    wavelength_m: float
    """This is the wavelength at the sea's peak."""
    narrowest_m: float
    """The array is this wide in its narrowest direction."""
    gauge_doubt: float
    """The errors of the gauges give K_r this 95% half-width. It is large for a small array."""
    declared_backward: float = 0
    """This share of the declared energy travels in directions that count as reflected."""
    overlap_doubt: float = 0
    """K_r may be higher by this much, because incident and reflected directions overlap."""
    wall_wavelengths: float | None = None
    """The wall is this far from the array. It is None unless the phases of the waves show it."""
