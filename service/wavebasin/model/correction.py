"""What a run tells of its wavemaker: gains toward the target, and the paddle's own figures."""

from typing import Literal

from wavebasin.model.base import Output, Value
from wavebasin.model.waves import Gains

GAIN_BOUNDS = (0.5, 2.0)  # a larger change in one step more likely comes from a bad measurement
Aim = Literal["wavemaker", "incident"]
"""What gains bring to the target: the waves that the wavemaker makes, or all incident waves."""


class Correction(Output):
    """Post `gains` with the same waves in the next run."""

    run_id: str
    array: str
    """The array whose incident waves were held against the target."""
    gains: Gains
    """They include the run's own gains, and stay within 0.5 and 2."""
    trusted: list[bool]
    """For each frequency of `gains`: whether this run measured it. If not, the gain is 1."""
    ntd_s: Value = None
    """This run's normalised total difference from its target spectrum: 0.02 is 2%."""
    height_ratio: Value = None
    """The height that the wavemaker made over its target, at the trusted frequencies."""
    incident_ratio: Value = None
    """The same for the incident waves, which also hold what the paddle reflected again."""
    re_reflection: Value = None
    """The share of the reflected waves that the paddle sent back. Null if the run does not tell."""
    warnings: list[str] = []
    """Why gains were left at 1 or held at a bound."""


class PaddleBand(Output):
    """Transfer functions are wave height over the stroke at the still-water level."""

    frequency_hz: float
    measured: Value = None
    """Of the waves that the paddle made, less those that it only reflected again."""
    piston: float
    flap: float
    """Biésel's, by linear theory."""
    re_reflection: Value = None
    """The amplitude that the paddle sends back over the reflected one that meets it."""


class Paddle(Output):
    run_id: str
    array: str
    channel: str | None = None
    """The recorded position of the paddle."""
    bands: list[PaddleBand] = []
    """One for each regular train, or several across a sea."""
    warnings: list[str] = []
