"""Declared waves as a list of sine waves: what a wavemaker plays, and the analysis' target."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_COMPONENTS
from wavebasin.model.waves import (
    BichromaticWaves,
    Component,
    Gains,
    IrregularWaves,
    RegularWaves,
    SeaMode,
    TransientWaves,
    Waves,
)
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.spectra import cos_2s_shape, jonswap_shape, tma_factor
from wavebasin.waves.types import Floats

DIRECTION_COUNT = 32  # as in Draycott et al. 2016
SEA_BAND = (0.5, 3.0)  # times the peak frequency: 99% of a JONSWAP spectrum
LONG_REPEAT_PERIODS = 2048  # for a sea that declares no repeat period
FINE_DIRECTIONS = 180  # steps of 2 degrees, the spread of the narrowest mode being 2.6
LEAST_DIRECTIONS = 4  # at each frequency of a double summation; a long one has many neighbours
GROUP_PERIODS = 100  # of still water before a focused group would repeat
DRAWS = 24  # of the directions, of which the nearest to the target's mean is kept; more cost time
GOLDEN_SECTION = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Components:
    """Equally long arrays, by rising frequency, in the convention of `Component`."""

    frequency_hz: Floats
    amplitude_m: Floats
    direction_deg: Floats
    phase_deg: Floats

    def rows(self) -> list[Component]:
        """One row a component, as `DirectionalWaves.components` takes them."""
        columns = {name: values.tolist() for name, values in vars(self).items()}
        rows = zip(*columns.values(), strict=True)
        return [Component.model_construct(**dict(zip(columns, row, strict=True))) for row in rows]


def components(
    waves: Waves, gains: Gains | None = None, depth_m: float | None = None
) -> Components:
    """The components of any kind of waves. The same declaration always gives the same list.

    The phases of a focused group need `depth_m`.
    """
    if isinstance(waves, TransientWaves):
        if not (waves.tp_s and waves.focus_t_s and depth_m):
            raise InputError("A solitary wave has no components: a piston makes it in one stroke.")
        span_s = math.ceil(2 * waves.focus_t_s + GROUP_PERIODS * waves.tp_s)
        target = group_components(waves, depth_m, span_s)
    elif isinstance(waves, RegularWaves):
        target = _listed([(1 / waves.period_s, waves.height_m / 2, waves.direction_deg, 0)])
    elif isinstance(waves, BichromaticWaves):
        pairs = zip(waves.periods_s, waves.heights_m, strict=True)
        target = _listed([(1 / period, height / 2, 0, 0) for period, height in pairs])
    elif isinstance(waves, IrregularWaves):
        mode = SeaMode(hm0_m=waves.hm0_m, tp_s=waves.tp_s, gamma=waves.gamma)
        repeat_s = waves.repeat_s or math.ceil(LONG_REPEAT_PERIODS * waves.tp_s)
        sea = _sea((mode,), repeat_s, waves.seed, waves.depth_m)
        target = replace(sea, direction_deg=np.full_like(sea.phase_deg, waves.direction_deg))
    elif waves.components:
        target = _listed(
            [
                (c.frequency_hz, c.amplitude_m, c.direction_deg, c.phase_deg)
                for c in waves.components
            ]
        )
    else:
        modes = waves.sea_modes
        repeat_s = waves.repeat_s or math.ceil(LONG_REPEAT_PERIODS * min(m.tp_s for m in modes))
        summed = _sea if waves.summation == "single" else _double_summation
        target = summed(modes, repeat_s, waves.seed)
    return replace(target, amplitude_m=target.amplitude_m * gain_at(gains, target.frequency_hz))


def group_components(waves: TransientWaves, depth_m: float, repeat_s: float) -> Components:
    """NewWave: amplitudes in proportion to the spectrum, and all crests meet at the focus."""
    assert waves.tp_s and waves.crest_m and waves.focus_t_s and waves.focus_x_m is not None
    low, high = (math.ceil(edge * repeat_s / waves.tp_s) for edge in SEA_BAND)
    f = np.arange(low, high, dtype=float) / repeat_s
    shape = jonswap_shape(f, waves.tp_s, waves.gamma)
    phase = wavenumber(f, depth_m) * waves.focus_x_m - 2 * np.pi * f * waves.focus_t_s
    return Components(f, waves.crest_m * shape / shape.sum(), 0 * f, wrap_deg(np.degrees(phase)))


def gain_warnings(waves: Waves | None, gains: Gains | None) -> list[str]:
    """Gains are held beyond their table's ends, where nothing was measured."""
    if not waves or not gains or not waves.peak_hz:
        return []
    low_hz, high_hz = gains.frequency_hz[0], gains.frequency_hz[-1]
    return [
        f"The gains were found at other periods than {1 / frequency_hz:.3g} s, and may not hold"
        " there. Run without them, and correct that run."
        for frequency_hz in waves.trains_hz or (waves.peak_hz,)
        if not 0.98 * low_hz <= frequency_hz <= 1.02 * high_hz  # as a typed period is rounded
    ][:1]


def gain_at(gains: Gains | None, frequency_hz: Floats) -> Floats:
    """The factor on the wavemaker's amplitude at each frequency."""
    if gains is None:
        return np.ones_like(frequency_hz)
    return np.asarray(np.interp(frequency_hz, gains.frequency_hz, gains.gain))


def wrap_deg(angle_deg: Floats) -> Floats:
    """The same angles, from -180 up to 180."""
    return (angle_deg + 180) % 360 - 180


def _listed(rows: list[tuple[float, float, float, float]]) -> Components:
    return Components(*np.array(sorted(rows), dtype=float).T)


def _sea(
    modes: tuple[SeaMode, ...], repeat_s: float, seed: int, tma_depth_m: float | None = None
) -> Components:
    """Single summation: each multiple of 1 / repeat_s has one amplitude and one direction.

    Amplitudes follow the frequency spectrum, so it is smooth however short the repeat period.
    Directions come from a fan around the first mode's mean.
    """
    fan_deg = modes[0].direction_deg + np.linspace(-180, 180, DIRECTION_COUNT, endpoint=False)
    frequency_hz, variance_m2 = _variances(modes, repeat_s, fan_deg, tma_depth_m)
    random = np.random.default_rng(seed)
    direction_deg = _directions_deg(fan_deg, variance_m2, random.random())
    return Components(
        frequency_hz,
        np.sqrt(2 * variance_m2.sum(axis=1)),
        wrap_deg(direction_deg),
        random.uniform(-180, 180, len(frequency_hz)),
    )


def _double_summation(modes: tuple[SeaMode, ...], repeat_s: float, seed: int) -> Components:
    """Each frequency has several directions of equal amplitude, each with a phase of its own.

    The directions cut the spreading into equal shares, which start elsewhere at each frequency.
    """
    edges_deg = modes[0].direction_deg + np.linspace(-180, 180, FINE_DIRECTIONS + 1)
    frequency_hz, variance_m2 = _variances(modes, repeat_s, (edges_deg[1:] + edges_deg[:-1]) / 2)
    count = int(np.clip(MAX_COMPONENTS // len(frequency_hz), LEAST_DIRECTIONS, DIRECTION_COUNT))
    random, total_m2 = np.random.default_rng(seed), variance_m2.sum(axis=1)
    starts = (random.random() + GOLDEN_SECTION * np.arange(len(frequency_hz))) % 1
    direction_deg = [
        np.interp(
            (start + np.arange(count)) / count * row.sum(), np.append(0, row.cumsum()), edges_deg
        )
        for start, row in zip(starts, variance_m2, strict=True)
    ]
    return Components(
        frequency_hz.repeat(count),
        np.sqrt(2 * total_m2 / count).repeat(count),
        wrap_deg(np.concatenate(direction_deg)),
        random.uniform(-180, 180, count * len(frequency_hz)),
    )


def _variances(
    modes: tuple[SeaMode, ...], repeat_s: float, fan_deg: Floats, tma_depth_m: float | None = None
) -> tuple[Floats, Floats]:
    """The multiples of 1 / repeat_s, and the variance of each in each direction of the fan."""
    first = max(1, math.ceil(SEA_BAND[0] * repeat_s / max(mode.tp_s for mode in modes)))
    last = max(first, math.floor(SEA_BAND[1] * repeat_s / min(mode.tp_s for mode in modes)))
    frequency_hz = np.arange(first, last + 1) / repeat_s
    variance_m2 = np.zeros((len(frequency_hz), len(fan_deg)))
    shallow = tma_factor(frequency_hz, tma_depth_m) if tma_depth_m else 1
    for mode in modes:
        share = np.outer(
            jonswap_shape(frequency_hz, mode.tp_s, mode.gamma) * shallow,
            cos_2s_shape(fan_deg, mode.direction_deg, mode.spreading),
        )
        variance_m2 += (mode.hm0_m / 4) ** 2 * share / share.sum()
    return frequency_hz, variance_m2


def _directions_deg(fan_deg: Floats, variance_m2: Floats, start: float) -> Floats:
    """One of the fan for each frequency, each as often as `variance_m2` asks.

    Golden-section steps keep any run of neighbouring frequencies close to that spreading. A short
    repeat period has few strong components, so the draw with the truest mean and spread is taken.
    """
    cumulative_m2, unit = variance_m2.cumsum(axis=1), np.exp(1j * np.radians(fan_deg))
    total_m2, wanted = cumulative_m2[:, -1], variance_m2.sum(axis=0) @ unit
    steps = start + GOLDEN_SECTION * np.arange(len(total_m2))
    draws = (
        (cumulative_m2 < ((steps + n / DRAWS) % 1 * total_m2)[:, None]).sum(axis=1)
        for n in range(DRAWS)
    )
    best = min(draws, key=lambda chosen: abs(total_m2 @ unit[chosen] - wanted))
    return np.asarray(fan_deg[best])
