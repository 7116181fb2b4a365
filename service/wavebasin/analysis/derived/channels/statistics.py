"""This module sums up each channel over the interval of the result that it belongs with."""

import math
from typing import Any

import numpy as np

from wavebasin.analysis.derived.channels.peaks import cycles, peak_statistics
from wavebasin.analysis.derived.channels.readings import Readings, block_for
from wavebasin.analysis.derived.channels.spectrum import Periodogram, response_to
from wavebasin.analysis.gauges.health import RAIL
from wavebasin.analysis.signal.stretches import longest, runs
from wavebasin.analysis.steady.judge import heights_stand
from wavebasin.model.basin import Basin
from wavebasin.model.channels import ChannelResponse, ChannelStatistics
from wavebasin.model.record import Record
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier

MOST_HELD = 2**21  # blocks of all channels, 50 MB; more channels take another pass over the pages
LEAST_FOR_SPECTRUM = 16  # samples


def channel_statistics(dossier: Dossier) -> list[ChannelStatistics]:
    """Return the statistics of the gauges, and then of the other channels that were recorded."""
    first, basin = next(dossier.pages(), None), dossier.basin
    if first is None:
        return []
    rows = {channel.name: row for row, channel in enumerate(first.channels)}
    gauges = [gauge.name for gauge in basin.gauges]
    names = [name for name in (*gauges, *(c.name for c in basin.channels)) if name in rows]
    waves = {name: _incident_for(name, basin, dossier.results) for name in names}
    count = dossier.sample_count
    at_once = max(MOST_HELD * block_for(count, first.rate_hz) // count, 1)
    found = []
    for start in range(0, len(names), at_once):
        some = [
            Readings(first, rows[name], _span(dossier, first, waves[name]), name in gauges)
            for name in names[start : start + at_once]
        ]
        at = 0
        for page in dossier.pages():
            for readings in some:
                readings.add(page, at)
            at += page.samples.shape[1]
        found += [_statistics(r, waves[r.channel.name], dossier.results) for r in some]
    return found


def _incident_for(name: str, basin: Basin, results: list[Result]) -> Result | None:
    """Pick the result of the gauge's array or the one in front, or else the first with waves."""
    own = [a.transmitted_from or a.name for a in basin.all_arrays if name in a.gauges]
    fronts = own or [array.name for array in basin.all_arrays if not array.transmitted_from]
    return next((r for r in results if r.array in fronts and heights_stand(r)), None)


def _span(dossier: Dossier, first: Record, waves: Result | None) -> range:
    start_s, end_s = (waves.t_start_s, waves.t_end_s) if waves else dossier.chosen_s
    if start_s is None:  # samples before time zero are not the run's
        start_s = 0 if dossier.run else -math.inf
    start, end = (
        round(min(max((t_s - first.start_s) * first.rate_hz, 0), dossier.sample_count))
        for t_s in (start_s, math.inf if end_s is None else end_s)
    )
    return range(start, max(start, end))


def _statistics(of: Readings, waves: Result | None, results: list[Result]) -> ChannelStatistics:
    fields: dict[str, Any] = {"record_minimum": of.record_low, "record_maximum": of.record_high}
    if of.count:
        fields |= {"mean": of.mean, "minimum": of.low, "maximum": of.high}
        fields |= {"std": of.std, "hm0": 4 * of.std}
    if of.high > of.low:
        fields |= _motion(of, waves)
    return ChannelStatistics(
        name=of.channel.name,
        unit=of.channel.unit,
        is_gauge=of.is_gauge,
        t_start_s=round(of.start_s, 9),
        t_end_s=round(of.end_s, 9),
        warnings=_warnings(of, results),
        **fields,
    )


def _motion(of: Readings, waves: Result | None) -> dict[str, Any]:
    blocks = of.blocks()
    waves_hz = (1 / waves.tm02_s if waves.tm02_s else waves.frequency_hz) if waves else None
    # A gauge's waves are counted as they are, like those of the incident train.
    period_s = 1 / waves_hz if waves_hz and not of.is_gauge else None
    found: dict[str, Any] = peak_statistics(*cycles(blocks, of.mean, of.rate_hz, period_s))
    if waves and waves.transient:  # one event has extremes, and no statistics of peaks
        found = {}
    first, end = longest(runs(~np.isnan(blocks[0])))
    if end - first >= LEAST_FOR_SPECTRUM:
        periodogram = Periodogram(blocks[0, first:end], of.rate_hz, of.block)
        found["spectrum"], found["tp_s"] = periodogram.smoothed(waves_hz)
        # Part of a sea holds other waves than the whole.
        if waves and of.channel.calibrated and (not of.missing or waves.waves == "regular"):
            found["response"] = response_to(waves, periodogram)
            if waves.transient:  # the interval starts in still water
                level = blocks[0, : math.ceil(of.rate_hz / 10)].mean()
                overall = max(of.high - level, level - of.low) / waves.transient.crest_m
                found["response"] = ChannelResponse(array=waves.array, overall=overall)
    return found


def _reaches(of: Readings, low: float, high: float) -> bool:
    margin = RAIL * (high - low)
    return of.low <= low + margin or of.high >= high - margin


def _warnings(of: Readings, results: list[Result]) -> list[str]:
    channel, said = of.channel, []
    if not of.count:
        return ["The channel has no samples in the interval."]
    if of.missing:
        missing_s = of.missing / (of.rate_hz * of.block)
        said.append(
            f"{missing_s:.3g} s are missing, and may have held a higher peak. The spectrum is that"
            " of the longest unbroken part."
        )
    if of.high == of.low:
        said.append("The channel's reading never changes. Check its cable.")
    elif channel.clip and _reaches(of, *channel.clip):
        said.append(
            "The channel reaches the end of its range, so the true extremes lie further out."
            " Turn its amplifier down."
        )
    if not channel.calibrated:
        said.append(
            "The channel is not calibrated, so the size of its values means nothing."
            " Calibrate it, or give its gain in the basin file."
        )
    flags = (flag for result in results for flag in result.flags if flag.gauge == channel.name)
    return said + list(dict.fromkeys(f.message for f in flags if f.code != "uncalibrated"))
