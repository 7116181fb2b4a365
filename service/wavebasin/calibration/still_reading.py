"""Reading gauges in still water, for a calibration level or a zero."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.gauges.health import RAIL
from wavebasin.analysis.signal.decimate import block_means
from wavebasin.model.basin import Site
from wavebasin.model.calibration import MAX_AVERAGE_S
from wavebasin.model.driver import SourceChannel
from wavebasin.waves.dispersion import GRAVITY_M_S2
from wavebasin.waves.types import Floats

SMOOTHED_HZ = 10  # whole cycles of both 50 and 60 Hz hum fall in each mean
SHORTEST_AVERAGE_S = 5.0  # a few periods of any ripples that are left
USUAL_AVERAGE_S = 10.0  # one sloshing of a 15 m flume with 1 m of water
USUAL_M_PER_V = 0.05  # half a metre over 10 V


@dataclass(frozen=True)
class Reading:
    """One value for each gauge; NaN for one with missing samples."""

    volts: Floats
    spread_v: Floats
    clipped: tuple[bool, ...]


def averaging_s(site: Site) -> float:
    """Whole periods of the basin's slowest sloshing, which outlasts all else and then cancels."""
    if site.length_m is None:
        return USUAL_AVERAGE_S
    period_s = 2 * site.length_m / math.sqrt(GRAVITY_M_S2 * site.depth_m)
    return min(period_s * math.ceil(SHORTEST_AVERAGE_S / period_s), MAX_AVERAGE_S)


def take_reading(volts: Floats, channels: Sequence[SourceChannel], rate_hz: float) -> Reading:
    smoothed = block_means(volts, min(round(rate_hz / SMOOTHED_HZ), volts.shape[1]))
    with np.errstate(invalid="ignore"):
        mean_v, spread_v = volts.mean(axis=1), smoothed.std(axis=1)
    return Reading(mean_v, spread_v, tuple(map(_is_clipped, volts, channels)))


def _is_clipped(volts: Floats, channel: SourceChannel) -> bool:
    if channel.range is None:
        return False
    low, high = sorted(channel.range)
    margin = RAIL * (high - low)
    return bool(np.mean((volts <= low + margin) | (volts >= high - margin)) > 0.05)


def motions_m(reading: Reading, gains: Sequence[float | None]) -> Floats:
    """How much the water moves at each gauge. An unknown gain is taken to be a usual one."""
    return reading.spread_v * np.abs([gain or USUAL_M_PER_V for gain in gains])
