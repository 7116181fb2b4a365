"""What is found of one wave group or one solitary wave."""

from typing import Literal

from wavebasin.model.base import Output, Value


class Focus(Output):
    """Where the envelope of the incident group is highest, as linear theory carries it."""

    x_m: float
    t_s: float
    crest_m: float
    """The highest crest there, without bound waves."""
    height_m: float
    """The greatest height there, from a crest to the trough before or after it."""


class Transient(Output):
    """Of the incident waves on their first pass."""

    shape: Literal["group", "solitary"]
    crest_m: float
    """Above the still water, with bound waves: the highest at any gauge, or a solitary wave's."""
    height_m: float
    """The greatest incident height at any gauge. That of a solitary wave is its crest."""
    x_m: float
    t_s: float
    """Where and when that crest passed."""
    energy_m2_s: float
    """The integral of its squared elevation over time."""
    searched_s: tuple[float, float]
    """The samples in which it was found, with the still water before it."""
    focus: Focus | None = None
    """Null for a solitary wave, and for a group whose waves do not come together."""
    speed_m_s: Value = None
    """A solitary wave's, as measured along the array."""
    theory_speed_m_s: Value = None
    """That of a solitary wave of this height."""
