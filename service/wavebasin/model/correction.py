"""Gains that bring a wavemaker's incident waves to their target."""

from wavebasin.model.base import Output, Value
from wavebasin.model.waves import Gains

GAIN_BOUNDS = (0.5, 2.0)  # a larger change in one step more likely comes from a bad measurement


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
    """This run's incident height over its target, at the trusted frequencies."""
    warnings: list[str] = []
    """Why gains were left at 1 or held at a bound."""
