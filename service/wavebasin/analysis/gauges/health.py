"""This module checks each gauge's samples against its neighbours'. It needs no wave period."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wavebasin.analysis.array.response import single
from wavebasin.analysis.array.solve import MAX_CONDITION, plane_waves, separate
from wavebasin.analysis.signal.batches import by_gauge
from wavebasin.analysis.signal.decimate import block_size, decimate
from wavebasin.analysis.signal.fourier import summed_power
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.window import LEAST_SAMPLES, Window
from wavebasin.model.result import Health
from wavebasin.waves.dispersion import group_velocity
from wavebasin.waves.types import Bools, Floats

PIECE_S = 2.0  # a wave or two, so that a fault is found soon after it starts
QUIET = 0.04  # of the other gauges' motion: a node keeps more unless K_r is over 0.95
SLOW_WAVES = 1.5  # of the peak frequency: the last waves of a group that are of any height
GROUP_PIECES = 6  # a focused group or a solitary wave passes a gauge in fewer
NODE = 0.2  # of the other gauges' motion: 0 but for the errors of the fit
ROUGH = 5.0  # times the other gauges' noise, which differs by less between sound channels
WHITE = 8.0  # the sixth difference's energy over the fourth's: 13 for noise or a spike
NOISE_SHARE = 0.02  # of the waves: less is not worth a remark
HARMFUL_NOISE_SHARE = 0.1  # of the waves: it adds 1% to the energy
DRIFT_SHARE = 0.15  # of the waves: a smaller drift is lost among a sea's long waves
RAIL = 0.002  # of the converter's range, whose ends are not reached exactly


@dataclass(frozen=True)
class Fault:
    health: Health
    symptom: str
    """Ends a sentence that starts with the gauge's name."""
    mild: bool = False
    """The gauge could still serve for any kind of waves."""


@dataclass(frozen=True)
class GaugeHealth:
    faults: dict[int, Fault]
    """The faults, by the gauge's row."""
    motion_m: Floats
    """The standard deviation of each gauge, less its drift and noise."""
    noise_m: Floats
    """The standard deviation of each gauge's noise, in one sample of the window."""


def check_gauges(window: Window) -> GaugeHealth:
    """Judge the gauges of a gap-free window."""
    factor = block_size(window.rate_hz)
    window = decimate(window, factor)
    samples, still_m = window.samples, window.settings.still_water_m
    gauges, count = samples.shape
    if count < LEAST_SAMPLES:
        return GaugeHealth({}, samples.std(axis=1) if count else np.zeros(gauges), np.zeros(gauges))
    size = min(max(round(PIECE_S * window.rate_hz), 32), count - 4)
    trend = _rise(count) if count < 20_000 else _rise.__wrapped__(count)
    rise_m = samples @ trend
    variances = by_gauge(lambda rows: _variances(rows, rows @ trend, size), samples)
    total_m2, local_m2, rough_m2 = variances.swapaxes(0, 1)
    noise_m = np.sqrt(rough_m2.mean(axis=1))
    motion_m = np.sqrt(np.maximum(total_m2.mean(axis=1) - noise_m**2, 0))

    faults = _clipped(window)
    faults = _dead(window, local_m2, rough_m2, size) | faults
    alive = [row for row in range(gauges) if row not in faults]
    if len(alive) > 1:
        waves_m = float(_middle(motion_m[alive]))
        least_m = max(still_m, NOISE_SHARE * waves_m) / window.block**0.5
        for row, worst in _rough(samples, size, alive, rough_m2, local_m2, least_m):
            mild = bool(noise_m[row] < HARMFUL_NOISE_SHARE * waves_m)
            if not mild or np.mean(rough_m2[row] > least_m**2) > 0.05:
                faults[row] = _noisy(_roughness(samples[[row]], size)[0, worst], window.block, mild)
        faults = _drifting(window, alive, rise_m, waves_m) | faults
    return GaugeHealth(faults, motion_m, noise_m * factor**0.5)


def _roughness(samples: Floats, size: int) -> Floats:
    """The fourth difference in the last whole pieces of `size` samples.

    It is blind to waves, and gives white noise back 70 times as strong.
    """
    first = (samples.shape[1] - 4) % size
    return np.diff(samples[:, first:], 4).reshape(len(samples), -1, size)


def _variances(samples: Floats, rise_m: Floats, size: int) -> Floats:
    """Return each piece's variance about the trend, about its own mean, and of the noise."""
    samples = single(samples - samples[:, -1:])  # without an offset, that is precise enough
    rough = _roughness(samples, size)
    count = rough[0].size
    slope_m = single(rise_m / samples.shape[1])
    level = samples[:, -count:] - np.outer(slope_m, np.arange(count, dtype=slope_m.dtype))
    level = level.reshape(rough.shape)
    level -= level.mean(axis=(1, 2), keepdims=True)
    total_m2 = np.vecdot(level, level) / size
    local_m2 = np.maximum(total_m2 - (level @ single(np.full(size, 1 / size))) ** 2, 0)
    return np.stack(
        [total_m2, local_m2, np.vecdot(rough, rough) / (70 * size)], axis=1, dtype=float
    )


def _middle(values: Floats) -> Floats:
    """The median along the gauges, without the overhead of NumPy's."""
    ranked = np.sort(values, axis=0)
    return np.asarray((ranked[(len(values) - 1) // 2] + ranked[len(values) // 2]) / 2)


@lru_cache(maxsize=16)
def _rise(count: int) -> Floats:
    """From samples to the rise of their trend, tapered so that waves do not tilt it."""
    place = (np.arange(count) + 0.5) / count - 0.5
    weights = place * np.cos(single(np.pi * place)) ** 2
    return np.asarray(weights / (weights @ place))


def _clipped(window: Window) -> dict[int, Fault]:
    samples, faults = window.samples, {}
    lows, highs = samples.min(axis=1), samples.max(axis=1)
    at_low, at_high = samples == lows[:, None], samples == highs[:, None]
    for row, channel in enumerate(window.channels):
        low, high = channel.clip or (-np.inf, np.inf)
        if channel.clip:
            low, high = low + RAIL * (high - low), high - RAIL * (high - low)
        if lows[row] <= low or highs[row] >= high:
            beyond = np.count_nonzero((samples[row] <= low) | (samples[row] >= high))
            # One clipped crest among many does no harm, but a single wave has no other.
            harmless = 0 if window.is_transient else samples.shape[1] / 1000
            if beyond >= max(3, harmless):
                symptom = "is clipped at the end of its range: turn it down, or centre it"
                faults[row] = Fault("clipped", symptom)
        elif any(
            np.count_nonzero(at[row]) >= 6 and _flat(samples[row], at[row], window.block)
            for at in (at_low, at_high)
        ):
            faults[row] = Fault("clipped", "is clipped: its crests or troughs are cut flat")
        elif window.is_transient and _one_flat(samples[row], window):
            faults[row] = Fault("clipped", "is clipped: its highest crest or trough is cut flat")
    return faults


def _flat(samples: Floats, at_end: Bools, block: int) -> bool:
    """Say whether a gauge repeatedly stays at its extreme longer than a rounded crest would."""
    dwelling = at_end[2:] & at_end[1:-1] & at_end[:-2]
    if np.count_nonzero(dwelling[1:] & ~dwelling[:-1]) < 3:
        return False
    levels = np.unique(samples)
    step = np.diff(levels).min() * block / (levels[-1] - levels[0])
    # A sine spends 2 sqrt(step) / pi of its time in its highest step.
    return bool(step < 0.05 and at_end.mean() > 1.5 * np.sqrt(step) + 0.005)


def _one_flat(samples: Floats, window: Window) -> bool:
    """Whether a single wave dwells on its extreme for longer than a rounded crest does."""
    step = np.diff(np.unique(samples)).min(initial=np.inf) * window.block
    sizes = samples - samples[0]
    for size in sizes, -sizes:
        top = size.max()
        if top > max(np.ptp(samples) / 4, 8 * window.settings.still_water_m):
            flat, near = np.count_nonzero(size == top), np.count_nonzero(size > 0.9 * top)
            # Of the time that a parabola spends in its top tenth, this share is in its top step.
            if flat >= 4 and flat / near > 0.2 + 1.5 * np.sqrt(step / (0.1 * top)):
                return True
    return False


def _dead(window: Window, local_m2: Floats, rough_m2: Floats, size: int) -> dict[int, Fault]:
    """Find the gauges that fall silent although the other gauges show waves at their place."""
    faults: dict[int, Fault] = {}
    waves_m2 = np.maximum(local_m2 - rough_m2, 0)
    gauges = len(waves_m2)
    if gauges < 2:
        return faults
    for row in np.flatnonzero((waves_m2 <= QUIET**2 * waves_m2.max(axis=0)).any(axis=1)).tolist():
        others = [other for other in range(gauges) if other != row]
        around_m2 = _middle(waves_m2[others])
        quiet = (waves_m2[row] < QUIET**2 * around_m2) & (local_m2[row] < around_m2 / 9)
        quiet &= around_m2 > max(window.settings.still_water_m**2, QUIET**2 * waves_m2.max())
        # A single wave meets the gauges in turn. Its method finds one that it passed unseen.
        quiet &= not window.is_transient and not _sees_the_group(waves_m2, row, others)
        if quiet.any():
            quiet &= _lasting(waves_m2[others], _travel_pieces(window, row, others, size))
        silent = np.flatnonzero(quiet)
        if _frozen(window, row, others, rough_m2, size):
            faults[row] = Fault("dead", "is dead: its reading does not change. Check its cable")
        elif silent.size:
            end = window.samples.shape[1] - (len(quiet) - 1 - silent[-1]) * size
            start = max(end - size * min(max(silent.size, 3), 16), 0)
            if not _on_node(window.cut(int(start), int(end)), row, others):
                faults[row] = Fault(
                    "dead", "is dead: it does not follow the waves. Check its cable"
                )
    return faults


def _sees_the_group(waves_m2: Floats, row: int, others: list[int]) -> bool:
    """Whether there is only one group of waves, which passes this gauge too in its own time."""
    peaks_m2 = waves_m2.max(axis=1)
    pieces = _middle(np.sum(waves_m2[others] > peaks_m2[others, None] / 16, axis=1))
    single = pieces <= min(GROUP_PIECES, 0.6 * waves_m2.shape[1])
    return bool(single and peaks_m2[row] > _middle(peaks_m2[others]) / 9)


def _travel_pieces(window: Window, row: int, others: list[int], size: int) -> int:
    """How many pieces a group may take between this gauge and most of the others."""
    cycles, power = summed_power(window.only(others).samples)
    peak_hz = max(float(cycles[power.argmax()]), 1) / window.duration_s
    speed_m_s = group_velocity(SLOW_WAVES * peak_hz, window.depths_m.min())
    distance_m = _middle(np.abs(window.x_m[others] - window.x_m[row]))
    return max(math.ceil(distance_m / speed_m_s * window.rate_hz / size), 1)


def _lasting(waves_m2: Floats, reach: int) -> Bools:
    """Where the waves go on for `reach` pieces before and after, as they reach gauges in turn.

    The last piece is taken to go on for one more, so that a compact array need not wait.
    """
    around_m2 = _middle(waves_m2)
    padded = np.concatenate([np.zeros(reach), around_m2, around_m2[-1:], np.zeros(reach - 1)])
    least_m2 = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1).min(axis=1)
    return np.asarray(least_m2 > around_m2 / (2 * reach))


def _frozen(window: Window, row: int, others: list[int], rough_m2: Floats, size: int) -> bool:
    """A reading without even noise, where the converter resolves the other gauges' noise."""
    latest = window.samples[:, -size:]
    if np.ptp(latest[row]) > 0:
        return False
    signs = np.sign(np.diff(latest[others], 3))
    restless = (signs[:, 1:] * signs[:, :-1] < 0).mean(axis=1) > 0.5
    varied = (
        np.array([len(np.unique(samples)) for samples in latest[others]]) > 8 * window.block**0.5
    )
    return bool(np.mean(restless & varied & (rough_m2[others, -1] > 1e-12)) >= 0.5)


def _on_node(window: Window, row: int, others: list[int]) -> bool:
    """Whether the waves that the other gauges see do cancel at this one."""
    count = window.samples.shape[1]
    spectrum = np.fft.rfft(detrend(window.samples[others]) * np.hanning(count), 4 * count)[:, 4:]
    power = (np.abs(spectrum) ** 2).mean(axis=0)
    bins = np.flatnonzero(power > power.max() / 2)
    frequency_hz = (bins + 4) * window.rate_hz / (4 * count)
    waves = plane_waves(frequency_hz, window.x_m, window.depths_m, window.site.current_m_s)
    found = separate(spectrum[:, bins], waves[0][others], waves[1][others])
    there = np.abs(found.incident * waves[0][row] + found.reflected * waves[1][row]) ** 2
    peak = np.argmax(power[bins])
    return bool(found.condition[peak] < MAX_CONDITION and np.median(there / power[bins]) < NODE**2)


def _rough(
    samples: Floats, size: int, alive: list[int], rough_m2: Floats, local_m2: Floats, least_m: float
) -> list[tuple[int, int]]:
    """The gauges that are much rougher than the rest, each with its worst piece."""
    found = []
    limit_m2 = np.maximum(ROUGH**2 * rough_m2[alive].min(axis=0), least_m**2)
    for row in np.flatnonzero((rough_m2 > limit_m2).any(axis=1)).tolist():
        others = [other for other in alive if other != row]
        # Coarsely sampled waves look rough too, but in proportion to their height.
        share = rough_m2 / (local_m2 + 1e-30)
        bad = rough_m2[row] > np.maximum(ROUGH**2 * _middle(rough_m2[others]), least_m**2)
        bad &= share[row] > np.minimum(4 * _middle(share[others]), 0.5)
        if bad.any() and bad.mean() < 0.5:
            bad &= ~_sharp_crests(samples[row], size, rough_m2[row], rough_m2[others])
        if row in alive and bad.any():
            found.append((row, int(np.argmax(rough_m2[row] * bad))))
    return found


def _sharp_crests(samples: Floats, size: int, rough_m2: Floats, others_m2: Floats) -> Bools:
    """Find the pieces whose roughness is a sharp crest: smoother than a spike, or seen by all."""
    fourth = _roughness(samples[None], size)[0]
    sixth = np.diff(np.pad(fourth.ravel(), 1, "edge"), 2).reshape(fourth.shape)
    smooth = np.vecdot(sixth, sixth) < WHITE * np.vecdot(fourth, fourth)
    padded = np.pad(others_m2, ((0, 0), (2, 2)))
    nearby_m2 = np.lib.stride_tricks.sliding_window_view(padded, 5, axis=1).max(axis=2)
    return np.asarray(smooth | (rough_m2 < ROUGH**2 * _middle(nearby_m2)))


def _noisy(rough: Floats, block: int, mild: bool) -> Fault:
    rms = float(np.sqrt(np.mean(rough**2)))
    if np.median(np.abs(rough)) < 0.2 * rms:
        spike_mm = 1000 * np.abs(rough).max() / 6 * block
        return Fault("spiking", f"is spiking by {spike_mm:.0f} mm: check its connections", mild)
    noise_mm = 1000 * rms * (block / 70) ** 0.5
    return Fault("noisy", f"is noisy, by {noise_mm:.1f} mm: check its shield and ground", mild)


def _drifting(window: Window, alive: list[int], rise_m: Floats, waves_m: float) -> dict[int, Fault]:
    """A level that moves at one gauge alone. When all move, it is the water."""
    own_m = np.minimum(np.abs(rise_m - _middle(rise_m[alive])), np.abs(rise_m))
    least_m = max(8 * window.settings.still_water_m, DRIFT_SHARE * waves_m)
    rows = [row for row in alive if own_m[row] > least_m]
    if not rows:
        return {}
    over_window, power = summed_power(window.only(alive).samples)
    cycles = max(float(over_window[power.argmax()]) - 0.5, 0.5)
    least_m += 60 * waves_m / cycles**3  # a few waves do tilt the trend
    per_minute = 60_000 * window.rate_hz / window.samples.shape[1]
    return {
        row: Fault("drifting", f"is drifting by {rise_m[row] * per_minute:+.3g} mm a minute", True)
        for row in rows
        if own_m[row] > least_m and _stays(window.samples[row], rise_m[row])
    }


def _stays(samples: Floats, rise_m: float) -> bool:
    """Say whether the level rises throughout, and not only under a group or behind a front."""
    size = len(samples) // 4
    quarters, weights = samples[: 4 * size].reshape(4, size), np.hanning(size)
    levels_m, motion_m = quarters @ weights / weights.sum(), quarters.std(axis=1)
    if motion_m.max() > max(3 * motion_m.min(), abs(rise_m)):
        return False
    return bool(((levels_m[2:] - levels_m[:2]) / rise_m).min() > 0.2)  # a steady drift gives 0.5
