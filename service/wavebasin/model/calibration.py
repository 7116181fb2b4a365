"""Gauge calibrations: elevation = gain * (volts - offset)."""

from typing import Annotated, Literal, Self

from pydantic import Field

from wavebasin.model.base import Name, Output, Value
from wavebasin.model.basin import Basin
from wavebasin.model.limits import MAX_CHANNELS

GaugeNames = Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_CHANNELS)]
Moved = Literal["water", "gauges"]
"""What a level measures: how far the water rose, or how far the gauges were raised."""


class GaugeCalibration(Output):
    """One gauge. A value of None leaves the basin file's in force."""

    gain_m_per_v: Value = None
    offset_v: Value = None
    channel: str | None = None
    """The DAQ channel that the basin file gave this gauge at the time."""
    calibrated_at: str | None = None
    """When the gain was fitted or typed. Zeroing does not renew it."""
    zeroed_at: str | None = None
    r_squared: Value = None
    max_residual_m: Value = None
    gain_drift: Value = None
    """The gain over the one before it, less 1."""
    zero_drift_m: Value = None
    """What still water read before the latest zeroing."""


class Calibration(Output):
    """Complete in itself: gauges that it did not touch are carried forward."""

    id: int
    at: str
    driver: str
    kind: Literal["levels", "typed", "zero"]
    gauges: dict[str, GaugeCalibration]
    changed: tuple[str, ...] = ()
    """The gauges that it touched."""
    note: str = ""

    def fitting(self, basin: Basin) -> Self:
        """Without the gauges that have since left the basin file or moved to another channel."""
        channels = {gauge.name: gauge.channel for gauge in basin.gauges}
        kept = {
            name: gauge
            for name, gauge in self.gauges.items()
            if name in channels and gauge.channel == channels[name]
        }
        return self.model_copy(update={"gauges": kept})
