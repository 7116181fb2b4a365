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
    """`group` for a focused group, or `solitary` for a solitary wave."""
    crest_m: float
    """The incident crest above the still water, with its bound waves. For a group it is the highest
    crest at any gauge."""
    height_m: float
    """The greatest incident height at any gauge. The height of a solitary wave is its crest."""
    x_m: float
    """The x at which that crest was found."""
    t_s: float
    """The time at which that crest passed `x_m`."""
    energy_m2_s: float
    """The integral over time of the squared incident elevation."""
    searched_s: tuple[float, float]
    """The start and the end of the samples that were searched, including the still water before the
    waves."""
    focus: Focus | None = None
    """Where and when the group focuses by linear theory (`x_m`, `t_s`), with its `crest_m` and
    `height_m` there. It is null for a solitary wave, and for a group that does not focus."""
    speed_m_s: Value = None
    """The speed of a solitary wave, as measured along the array."""
    theory_speed_m_s: Value = None
    """The speed that theory gives for a solitary wave of this height."""
