"""This module reads the gauges in still water, for a calibration level or a zero."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from wavebasin.analysis.gauges.health import RAIL
from wavebasin.analysis.signal.decimate import block_means
from wavebasin.model.basin import Site
from wavebasin.model.calibration import MAX_AVERAGE_S
from wavebasin.model.driver import SourceChannel
from wavebasin.waves.dispersion import GRAVITY_M_S2
from wavebasin.waves.types import Bools, Floats

SMOOTHED_HZ = 10  # whole cycles of both 50 and 60 Hz hum fall in each mean
SHORTEST_AVERAGE_S = 5.0  # a few periods of any ripples that are left
USUAL_AVERAGE_S = 10.0  # one sloshing of a 15 m flume with 1 m of water
USUAL_M_PER_V = 0.05  # half a metre over 10 V
LEAST_ROOM = 0.02  # of the input's range: 20 mm at the usual gain, less than most crests
RESOLVED_STEPS = 8  # of the converter: with noise this wide, no sound gauge stays on one step
JUMP_M = 0.01  # between the zeros of gauges in the same water, which drift by millimetres a day
JUMP_SHARE = 0.1  # of a change of level, which gains that are some per cent wrong read unlike


@dataclass(frozen=True)
class Reading:
    """This holds one value for each gauge, or NaN for a gauge with missing samples."""

    volts: Floats
    spread_v: Floats
    clipped: tuple[bool, ...]
    cramped: tuple[bool, ...]
    """The gauge is clipped, or so near the end of its range that any waves would be."""
    frozen: tuple[bool, ...]
    """The gauge shows not even noise, although the converter resolves the other gauges' noise."""


def averaging_s(site: Site) -> float:
    """Return the time to average over: whole periods of the basin's slowest sloshing.

    That motion outlasts all others, and cancels over whole periods.
    """
    if site.length_m is None:
        return USUAL_AVERAGE_S
    period_s = 2 * site.length_m / math.sqrt(GRAVITY_M_S2 * site.depth_m)
    return min(period_s * math.ceil(SHORTEST_AVERAGE_S / period_s), MAX_AVERAGE_S)


def take_reading(volts: Floats, channels: Sequence[SourceChannel], rate_hz: float) -> Reading:
    smoothed = block_means(volts, min(round(rate_hz / SMOOTHED_HZ), volts.shape[1]))
    with np.errstate(invalid="ignore"):
        mean_v, spread_v = volts.mean(axis=1), smoothed.std(axis=1)
    clipped = tuple(map(_is_near_end, volts, channels, repeat(RAIL)))
    cramped = tuple(map(_is_near_end, mean_v[:, None], channels, repeat(LEAST_ROOM)))
    cramped = tuple(map(max, clipped, cramped))
    return Reading(mean_v, spread_v, clipped, cramped, _frozen(volts))


def _frozen(volts: Floats) -> tuple[bool, ...]:
    flat = (volts == volts[:, :1]).all(axis=1)
    if flat.all() or not flat.any():
        return (False,) * len(volts)
    steps = np.median([len(np.unique(row)) for row in volts[~flat]])
    return tuple((flat & (steps > RESOLVED_STEPS)).tolist())


def _is_near_end(volts: Floats, channel: SourceChannel, share: float) -> bool:
    if channel.range is None:
        return False
    low, high = sorted(channel.range)
    margin = share * (high - low)
    return bool(np.mean((volts <= low + margin) | (volts >= high - margin)) > 0.05)


def motions_m(reading: Reading, gains: Sequence[float | None]) -> Floats:
    """Return how much the water moves at each gauge. An unknown gain is taken as a usual one."""
    return reading.spread_v * np.abs([gain or USUAL_M_PER_V for gain in gains])


def jumped(shifts_m: Floats) -> Bools:
    """Find the gauges whose zero has moved unlike the others'. An unknown shift is NaN.

    An input that has lost its gauge still has noise, so this is all that shows in still water.
    """
    known_m = shifts_m[np.isfinite(shifts_m)]
    if len(known_m) < 3:
        return np.zeros(len(shifts_m), dtype=bool)
    common_m = np.median(known_m)
    return np.asarray(np.abs(shifts_m - common_m) > max(JUMP_M, JUMP_SHARE * abs(common_m)))
