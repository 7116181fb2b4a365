"""What a directional analysis adds to a result."""

from wavebasin.model.base import Output


class Directional(Output):
    """Directional spectra and their agreement with the target."""
