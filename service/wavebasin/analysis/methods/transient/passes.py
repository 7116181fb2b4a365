"""This module picks the first incident pass, and the reflection that belongs to it.

A paddle sends the reflection back, so further passes follow. The reflected waves are carried back
over their round trip, which lines them up with the incident ones. One gate then serves both.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wavebasin.analysis.methods.base import Inseparable
from wavebasin.analysis.methods.transient.motion import Motion
from wavebasin.analysis.methods.transient.split import HIDDEN, SplitMotion, unhidden
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.analysis.signal.stretches import runs
from wavebasin.analysis.steady.fronts import farthest_x_m
from wavebasin.analysis.steady.passage import LULL, OWED_K_R, Passage, WaveArrival
from wavebasin.analysis.window import TOO_FEW_SAMPLES
from wavebasin.waves.types import Bools, Complexes, Floats

MAIN, EDGE = 0.25, 1e-4  # of the peak incident power: the main part of a wave, and its far ends
NEXT_PASS = 0.002  # of the incident energy: its reflection would add a thousandth to K_r
MOST_OWED = 0.05  # of a reflection's energy: the most that may be yet to pass, at any K_r
LEAST_ECHO = 0.02  # of the incident amplitude: noise and leftover waves can look like less
MOST_LEAK = 0.15  # of the incident amplitude: what a 5% gain error leaks in a compact array
NEW_WAVE = 1.5  # times the power of all that came back: no paddle's echo is so high


@dataclass(frozen=True)
class FirstPassage:
    series: Floats
    """The incident and the reflected waves inside the band, and zero outside this pass."""
    echo: Floats
    """The part of the reflected waves that lines up with the incident ones."""
    gate: Bools
    """When the incident wave passes."""
    start_s: float
    end_s: float
    passage: Passage
    overlap: float
    """The share of the reflected amplitude that passes together with the incident wave."""
    background: float
    """The energy that the motion before the wave would add to the reflected one, in m2 s."""


class IncidentWave(NamedTuple):
    """This is the place of the incident wave in the samples of a motion."""

    start: int
    end: int
    next_start: int
    """The next wave that the wavemaker made begins here. Without one, the samples end here."""
    arrival: WaveArrival


def first_pass(motion: Motion, found: SplitMotion, wave: IncidentWave) -> FirstPassage:
    time_s, medium = motion.time_s, found.medium
    series, power, seen = _in_time(motion, found)
    start, end, until, _ = wave
    seen[until:], series[:, until:] = False, 0
    peak = power[0, start:end].max()
    gate = (np.arange(motion.count) >= start) & (np.arange(motion.count) < end)
    before = seen & (time_s < time_s[start])
    floor = np.median(power[:, before], axis=1) if before.any() else np.zeros(2)

    k = (medium.k * medium.stretch[:, None]).mean(axis=0)
    sent = motion.transform(series[0] * gate)
    trip_m = _trip_m(
        motion, found, k, sent, motion.transform(series[1] * (time_s >= time_s[start]))
    )
    window = motion.window
    stated_m = 2 * max((window.site.length_m or farthest_x_m(window)) - medium.x_m, 0)
    way_m = stated_m if trip_m is None else trip_m
    so_far = math.sqrt((series[1] ** 2).sum() / (series[0] ** 2).sum())
    passed = 1 - min(2 * OWED_K_R / (so_far + 1e-9), MOST_OWED)
    arrives_s, due_s, gone_s = _passing_s(motion, k, sent, way_m, (0.05, passed, 0.9995))
    stated_due_s = _passing_s(motion, k, sent, stated_m, (passed if window.site.length_m else 0.5,))

    # Beyond the gate, only what stands clear of leaks and of the background counts.
    least = np.maximum(4 * floor, (4 if motion.is_solitary else 0.1) * EDGE * peak)
    clear = unhidden(power) * (power > least[:, None]) * seen
    later = series[0] ** 2 * clear[0] * (time_s >= arrives_s) * ~gate
    cut = int(np.searchsorted(np.cumsum(later), NEXT_PASS * (series[0, gate] ** 2).sum()))
    own = (np.arange(motion.count) >= start) & (np.arange(motion.count) < cut)
    incident = series[0] * np.where(gate, 1, clear[0] * own)

    turn = np.exp(1j * k * way_m)
    back = motion.series(motion.transform(series[1]) * turn)
    core = gate if trip_m is not None or window.site.length_m else np.zeros_like(gate)
    parts = [back * core, back * (~core & (np.arange(motion.count) < cut))]
    aligned, rest = motion.series(motion.transform(np.array(parts)) / turn)
    of_rest, hidden = motion.power(rest), max(HIDDEN, 3 * found.residual)
    counts = (of_rest > least[1]) & (of_rest > hidden**2 * power[0]) & (time_s >= time_s[start])
    reflected = aligned + rest * (counts & seen)

    energy, back_power = (incident**2).sum(), motion.power(reflected)
    returned, last = (reflected**2).sum(), np.flatnonzero(seen)[-1]
    more = max(back_power[last] - floor[1], 0) * energy / peak
    passage = Passage(
        seen_until_s=float(time_s[last]),
        reflector_x_m=None if trip_m is None else medium.x_m + trip_m / 2,
        due_s=None if trip_m is None else due_s,
        stated_due_s=stated_due_s[0],
        growth=math.sqrt((returned + more) / energy) - math.sqrt(returned / energy),
    )
    active = np.flatnonzero(gate | (seen & (back_power > least[1])))
    envelopes = np.sqrt(power[0] * gate * back_power).sum()
    return FirstPassage(
        np.array([incident, reflected]),
        aligned,
        gate,
        float(time_s[start]),
        min(max(float(time_s[active[-1]]), gone_s if trip_m else 0), window.end_s),
        passage,
        float(envelopes / math.sqrt(energy * returned + 1e-300)),
        float(floor[1] * core.sum() * motion.step_s),
    )


def _in_time(motion: Motion, found: SplitMotion) -> tuple[Floats, Floats, Bools]:
    """Return the two directions in time, their power, and the times that all gauges have seen."""
    series = motion.series(found.spectra * motion.in_band)
    seen = (motion.time_s >= motion.first_s) & (motion.time_s < motion.seen_until_s)
    return series, motion.power(series), seen


def incident_wave(motion: Motion, found: SplitMotion) -> IncidentWave:
    """Find the first wave that the wavemaker made in a record, or the latest in a live window."""
    _, power, seen = _in_time(motion, found)
    incident, reflected = power * seen
    mains = runs(incident > MAIN * incident.max())
    if not mains:
        raise Inseparable("short_record", TOO_FEW_SAMPLES)
    first, last = np.flatnonzero(seen)[[0, -1]].tolist()
    gates: list[tuple[int, int]] = []
    for start, end in mains:
        since = gates[-1][1] if gates else first
        peak = incident[start:end].max()
        echo = reflected[gates[-1][0] : end].max() if gates else 0
        if start >= since and peak > NEW_WAVE * echo:
            front, tail = incident[since:start][::-1], incident[end : last + 1]
            gates.append((start - _reach(front, peak), end + _reach(tail, peak)))
    start, end = gates[-1] if motion.window.sliding else gates[0]
    peak = incident[start:end].max()
    next_start = next((first for first, _ in gates if first > start), motion.count)
    arrival = WaveArrival(
        incident_at_start=incident[start] / peak,
        incident_at_end=incident[last] / peak if end > last else 0,
        reflected_before=reflected[: max(start, 1)].max() / peak,
        reflected_just_before=reflected[max(2 * start - end, 0) : start + 1].max() / peak,
        reflected_peak=reflected.max() / peak,
        followed=next_start < motion.count,
    )
    return IncidentWave(start, end, next_start, arrival)


def _reach(power: Floats, peak: float) -> int:
    """How far a wave goes on from its main part: until it fades, or to the lull before the next."""
    if not len(power):
        return 0
    lowest = np.minimum.accumulate(power)
    if (faded := power < EDGE * peak).any():
        lowest, power = lowest[: faded.argmax() + 1], power[: faded.argmax() + 1]
    if (rises := (lowest < LULL * peak) & (power > 4 * lowest)).any():
        return int(power[: rises.argmax()].argmin())
    return len(power)


def _trip_m(
    motion: Motion, found: SplitMotion, k: Floats, sent: Complexes, back: Complexes
) -> float | None:
    """The way to the reflector and back that lines the two waves up, if a reflection shows."""
    used = np.flatnonzero(motion.in_band)
    longest_m = (
        2
        * np.pi
        * motion.mean_hz
        * (motion.window.duration_s + 1)
        / np.interp(motion.mean_hz, motion.frequency_hz, k)
    )
    step_k = 0.3 / longest_m  # rounding each wavenumber to this costs under 1% of the peak
    places = np.round(k[used] / step_k).astype(int)
    size = fast_size(4 * int(places.max()) + 32)
    way_m = np.arange(size) * (2 * np.pi / step_k / size)
    way_m = way_m[way_m <= longest_m]

    def lined_up(products: Complexes) -> Floats:
        on_grid = np.zeros(size, complex)
        np.add.at(on_grid, places, products[used])
        sums = np.fft.ifft(on_grid, norm="forward")[: len(way_m)] / np.vdot(sent, sent).real
        return np.asarray(np.abs(sums.real if motion.is_solitary else sums))

    x_m = motion.window.x_m
    nearest_m = 2 * (x_m.max() - found.medium.x_m)
    echo, alike = lined_up(back * sent.conj()), lined_up(sent * sent.conj())
    leak = (MOST_LEAK + 2 * found.residual) * np.interp(way_m - np.ptp(x_m), way_m, alike)
    shows = (echo > LEAST_ECHO + leak) & (way_m >= nearest_m)
    if not shows.any():
        return None
    # A wall's second reflection is as high as its first.
    start, end = runs(shows & (echo > 0.7 * echo[shows].max()))[0]
    return float(way_m[start + echo[start:end].argmax()])


def _passing_s(
    motion: Motion, k: Floats, sent: Complexes, way_m: float, shares: tuple[float, ...]
) -> list[float]:
    """Return the times at which these shares of the energy have passed, after `way_m`."""
    f, energy = motion.frequency_hz, np.abs(sent) ** 2 * motion.in_band
    delay_s = np.gradient(k, f) / (2 * np.pi) * way_m
    slowest_s = delay_s[: np.searchsorted(np.cumsum(energy), 0.9999 * energy.sum()) + 1].max()
    times = min(2 + int(slowest_s / motion.span_s), 16)
    longer = np.fft.rfft(motion.series(sent), times * motion.count)
    fine_hz = np.arange(len(longer)) / (times * motion.span_s)
    turn = np.exp(-1j * way_m * np.interp(fine_hz, f, k)) * np.interp(fine_hz, f, motion.in_band)
    passed = np.cumsum(np.fft.irfft(longer * turn) ** 2)
    return list(
        motion.start_s + motion.step_s * np.searchsorted(passed, np.array(shares) * passed[-1])
    )
