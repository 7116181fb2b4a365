"""A method reports here how one group or solitary wave arrived, and how it came back."""

from dataclasses import dataclass

LULL = 0.01  # of a wave's peak power: with less, the water counts as calm between two waves
OWED_K_R = 0.003  # what the part of a reflection that has yet to pass may add to K_r


@dataclass(frozen=True)
class WaveArrival:
    """This describes the water around the incident wave, in powers over that wave's peak power."""

    incident_at_start: float
    incident_at_end: float
    """This is taken at the last sample, and is 0 if the wave has passed by then."""
    reflected_before: float
    """This is the highest at any time before the wave."""
    reflected_just_before: float
    """This is the highest within the wave's own duration before it."""
    reflected_peak: float
    followed: bool
    """The wavemaker made another wave after this one."""


@dataclass(frozen=True)
class Passage:
    """This describes the reflection. Its times are those by which it will have passed the array."""

    seen_until_s: float
    """The waves are known up to here, which is a little before the window's end."""
    reflector_x_m: float | None
    due_s: float | None
    """This and `reflector_x_m` are None unless a reflection has been seen."""
    stated_due_s: float
    """The time by `length_m`, or else by the farthest place to expect a reflector."""
    growth: float
    """What K_r would gain if the reflection went on as it is at the end, for one more group."""
