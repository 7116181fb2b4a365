"""What one gauge or other channel did, by itself. Values are in the channel's own `unit`."""

from wavebasin.model.base import Output, Value


class ChannelSpectrum(Output):
    """The lists are equally long. The bands widen toward high frequencies."""

    frequency_hz: list[float]
    """The middle of each smoothing band."""
    density: list[Value]
    """In the unit squared, per Hz."""


class ChannelResponse(Output):
    """How much the channel moves for each metre that the incident waves move, in its unit per m."""

    array: str
    """The array that measured the incident waves."""
    overall: Value = None
    """Regular: the ratio of the fundamentals. A sea: that of the Hm0 inside the band.

    Transient: the furthest that the channel moves, over the highest incident crest.
    """
    frequency_hz: list[float] = []
    by_frequency: list[Value] = []
    """The ratio of the amplitudes at each frequency; null where next to no waves arrive."""


class ChannelStatistics(Output):
    """Peaks and troughs are readings, like the extremes: they include the mean."""

    name: str
    unit: str
    is_gauge: bool
    t_start_s: float
    t_end_s: float
    """The interval: that of the array's result, or else all of the record."""
    mean: Value = None
    std: Value = None
    """The standard deviation."""
    minimum: Value = None
    maximum: Value = None
    record_minimum: Value = None
    record_maximum: Value = None
    """Over all of the record or run, also outside the interval."""
    count: int = 0
    """Whole cycles, from one down-crossing of the mean to the next. Each has one peak."""
    peak_third: Value = None
    """The significant peak: the mean of the highest third."""
    peak_2pc: Value = None
    """The level that 2% of the peaks exceed. Null under 50 cycles."""
    trough_third: Value = None
    trough_2pc: Value = None
    """Likewise for the lowest troughs."""
    height_third: Value = None
    """The mean of the greatest third of the ranges from trough to peak: a gauge's H1/3."""
    height_max: Value = None
    hm0: Value = None
    """Four times the standard deviation."""
    t_mean_s: Value = None
    """The mean length of a cycle."""
    tp_s: Value = None
    """The period at the top of the spectrum."""
    spectrum: ChannelSpectrum | None = None
    response: ChannelResponse | None = None
    """Null unless an array gives an incident height that can be trusted."""
    warnings: list[str] = []


class Channels(Output):
    channels: list[ChannelStatistics]
    """The gauges, then the other channels."""
