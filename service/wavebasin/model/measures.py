"""Further flume measurements beside K_r."""

from wavebasin.model.base import Output


class Measures(Output):
    """A measurement that does not apply, or cannot be trusted, is null."""
