"""Samples in physical units: what the analysis takes and the readers give."""

from dataclasses import dataclass

from wavebasin.model.waves import Waves
from wavebasin.waves.types import Floats

PAGE_VALUES = 2**18  # of a long record, held at once: 2 MB, and few enough pages to be quick


@dataclass(frozen=True)
class Channel:
    """One row of a record."""

    name: str
    unit: str = "m"
    delay_s: float = 0
    """How long after its nominal time each sample was taken."""
    clip: tuple[float, float] | None = None
    """The lowest and highest value that the converter can give, in `unit`."""
    calibrated: bool = True
    excluded: bool = False
    """Left out of the analysis by the operator."""


@dataclass(frozen=True)
class Record:
    """Evenly spaced samples. A gap is NaN. Gauges are found by name, and are in metres."""

    channels: tuple[Channel, ...]
    samples: Floats
    """Shape (channels, n)."""
    rate_hz: float
    start_s: float = 0
    """The time of the first sample."""
    run_id: str | None = None
    waves: Waves | None = None
    paddle_started_at_zero: bool = False
    """Time zero is the gate's edge, so the arrival of each front can be predicted."""
    waves_arrived_at_zero: bool = False
    """Time zero is the onset of waves at the gauges, so the paddle started before it."""
    block: int = 1
    """How many acquired samples each one here is the mean of."""

    @property
    def end_s(self) -> float:
        """The time just after the last sample."""
        return float(self.start_s + self.samples.shape[1] / self.rate_hz)
