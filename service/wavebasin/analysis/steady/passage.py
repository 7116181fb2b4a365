"""What a method knows of the return of one wave group or solitary wave."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Passage:
    """Times are those by which a reflection will have passed the array."""

    seen_until_s: float
    """The waves are known up to here, which is a little before the window's end."""
    reflector_x_m: float | None
    due_s: float | None
    """Both are null unless a reflection shows."""
    stated_due_s: float
    """From `length_m`, or else from the farthest place to expect a reflector."""
    growth: float
    """What K_r would gain if the reflection went on as it is at the end, for one more group."""
