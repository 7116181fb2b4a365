"""The tables of the gauges and the other channels, each by itself."""

from collections.abc import Sequence

from wavebasin.files.summary.sheet import Cell, Quantity, Sheet, cell, without_empty_columns
from wavebasin.model.channels import ChannelStatistics

_LEVELS = {"mean": "Mean", "std": "Std. dev.", "minimum": "Lowest", "maximum": "Highest"}
_PEAKS = {
    "peak_third": "Peak 1/3",
    "peak_2pc": "Peak 2%",
    "trough_third": "Trough 1/3",
    "trough_2pc": "Trough 2%",
}
_RANGES = {"height_third": "Height 1/3", "hm0": "Hm0", "t_mean_s": "Mean period", "tp_s": "Tp"}


def channel_sheets(channels: Sequence[ChannelStatistics]) -> list[Sheet]:
    """Three narrow tables, which fit a terminal and a page."""
    levels = [[c.name, _interval(c), *(_cell(c, name) for name in _LEVELS)] for c in channels]
    peaks = [[c.name, str(c.count), *(_cell(c, name) for name in _PEAKS)] for c in channels]
    ranges = [[c.name, *(_cell(c, name) for name in _RANGES), _response(c)] for c in channels]
    beyond: list[list[Cell]] = [
        [c.name, _cell(c, "record_minimum"), _cell(c, "record_maximum")]
        for c in channels
        if not c.is_gauge and (c.record_minimum, c.record_maximum) != (c.minimum, c.maximum)
    ]
    sheets = [
        Sheet("Each channel: levels", levels, ["Channel", "Interval", *_LEVELS.values()]),
        Sheet("Extremes of the whole record", beyond, ["Channel", "Lowest", "Highest"]),
        Sheet("Each channel: peaks", peaks, ["Channel", "Cycles", *_PEAKS.values()]),
        Sheet(
            "Each channel: heights, and the response per metre of incident wave",
            ranges,
            ["Channel", *_RANGES.values(), "Response"],
        ),
    ]
    return [without_empty_columns(sheet) for sheet in sheets if sheet.rows]


def channel_warnings(channels: Sequence[ChannelStatistics]) -> list[str]:
    return [f"{channel.name}: {warning}" for channel in channels for warning in channel.warnings]


def _interval(channel: ChannelStatistics) -> Cell:
    return Quantity([channel.t_start_s, channel.t_end_s], "s")


def _cell(channel: ChannelStatistics, name: str) -> Cell:
    if name.endswith("_s") or (value := getattr(channel, name)) is None:
        return cell(channel, name)
    return _quantity([value], channel.unit)


def _quantity(values: list[float], unit: str) -> Quantity:
    """Of another unit than metres, nothing is known that would limit its decimals."""
    if unit == "m":
        return Quantity(values, unit)
    return Quantity([float(f"{value:.4g}") for value in values], unit, " and ", exact=True)


def _response(channel: ChannelStatistics) -> Cell:
    if not (response := channel.response):
        return ""
    values = response.by_frequency if response.overall is None else [response.overall]
    return _quantity([value for value in values if value is not None], f"{channel.unit}/m")
