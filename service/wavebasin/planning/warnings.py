"""This module warns of what will go wrong with some waves in a basin, before they are made."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.methods.directional.checks import array_fault, sea_fault
from wavebasin.analysis.methods.directional.triads import find_triads
from wavebasin.model.basin import Basin
from wavebasin.model.components import components
from wavebasin.model.errors import InputError
from wavebasin.model.waves import (
    BichromaticWaves,
    DirectionalWaves,
    RegularWaves,
    TransientWaves,
    Waves,
)
from wavebasin.planning.gauges import Gauges
from wavebasin.planning.modes import mode_number, transverse_mode
from wavebasin.waves.dispersion import group_velocity, wavenumber
from wavebasin.waves.solitary import HIGHEST
from wavebasin.waves.stokes import wavenumber_on_current
from wavebasin.waves.types import Bools, Floats

SEA_POINTS = 256  # each stands for 0.4% of the energy
LOST_SHARE = 0.15  # of a sea's energy; even a good array loses a little at the ends
SEA_MODES = 3  # higher modes lie so close together that a sea spans several wherever its peak is
MICHE_STEEPNESS = 0.142  # Miche's limit of H / L in deep water
FEWEST_SAMPLES_PER_PERIOD = 4  # a little more than the analysis needs


@dataclass(frozen=True)
class Asked:
    """This describes any kind of waves, as far as planning needs them."""

    periods_s: tuple[float, ...]
    """The periods of the one or two trains, the higher train first, or a sea's peak period."""
    height_m: float | None = None
    """The height of the highest wave, or a sea's Hm0."""
    direction_deg: float | None = 0
    """The waves' direction, or None for a sea that has many."""
    sea_hz: Floats | None = None
    """Frequencies that each stand for an equal share of a sea's energy, rising."""
    fault: str | None = None
    """Why no array could tell the directions of these components."""

    @classmethod
    def of(cls, waves: Waves, depth_m: float) -> Self:
        if isinstance(waves, RegularWaves):
            return cls((waves.period_s,), waves.height_m, waves.direction_deg)
        if isinstance(waves, BichromaticWaves):
            step = 1 if waves.heights_m[0] >= waves.heights_m[1] else -1
            return cls(waves.periods_s[::step], sum(waves.heights_m))
        if isinstance(waves, TransientWaves) and waves.height_m:
            raise InputError("A solitary wave has no period to plan for. Give a band instead.")
        sea = components(waves, depth_m=depth_m)
        variance_m2 = np.cumsum(sea.amplitude_m**2 / 2)
        shares = (np.arange(SEA_POINTS) + 0.5) / SEA_POINTS
        single = isinstance(waves, DirectionalWaves) and waves.summation == "single"
        fault = sea_fault(sea, waves.sea_repeat_s) if single and waves.sea_repeat_s else None
        return cls(
            (waves.tp_s or 1 / float(sea.frequency_hz[sea.amplitude_m.argmax()]),),
            2 * sea.amplitude_m.sum() if waves.is_transient else 4 * math.sqrt(variance_m2[-1]),
            0 if waves.is_transient else waves.heading_deg,
            sea.frequency_hz[np.searchsorted(variance_m2, shares * variance_m2[-1])],
            fault.message if fault else None,
        )


def run_warnings(basin: Basin, waves: Waves | None) -> list[str]:
    """Return a short warning for each reason to think again before starting this run."""
    if waves is None:
        return []
    site, found = basin.basin, list[str]()
    if isinstance(waves, TransientWaves):
        found += _transient_warnings(waves, site.depth_m)
        if waves.height_m:
            return found
    asked = Asked.of(waves, site.depth_m)
    for array in basin.all_arrays:
        if len(array.gauges) > 1 or not array.transmitted_from:  # one gauge can give K_t
            found += array_warnings(f"Array {array.name}", Gauges.of(basin, array), asked)
    found += wave_warnings(asked, site.depth_m, site.width_m, site.current_m_s)
    rate_hz = basin.acquisition.sample_rate_hz
    if rate_hz and rate_hz * min(asked.periods_s) < FEWEST_SAMPLES_PER_PERIOD:
        found.append(
            f"At {rate_hz:g} Hz a period of {min(asked.periods_s):.3g} s has under"
            f" {FEWEST_SAMPLES_PER_PERIOD} samples. Raise sample_rate_hz."
        )
    return found


def _transient_warnings(waves: TransientWaves, depth_m: float) -> Iterator[str]:
    if waves.height_m and waves.height_m > HIGHEST * depth_m:
        yield (
            f"A solitary wave {waves.height_m:.3g} m high will break: in {depth_m:g} m of water the"
            f" limit is {HIGHEST * depth_m:.3g} m."
        )
    if waves.tp_s and waves.focus_t_s and waves.focus_x_m is not None:
        needed_s = waves.focus_x_m / float(group_velocity(2 / waves.tp_s, depth_m)) + 4 * waves.tp_s
        if waves.focus_t_s < needed_s:
            yield (
                f"The group's shorter waves cannot reach the focus by {waves.focus_t_s:g} s, so its"
                f" crest will be too low. Let it focus at {math.ceil(needed_s)} s or later."
            )


def array_warnings(label: str, gauges: Gauges, asked: Asked) -> Iterator[str]:
    """Warn where these gauges cannot resolve the waves. `label` opens each sentence."""
    if gauges.count < 2:
        yield f"{label} has one gauge, and cannot resolve a reflection. Add a second gauge."
    elif asked.sea_hz is None:
        facing = replace(gauges, direction_deg=asked.direction_deg or 0)
        yield from (text for t in asked.periods_s if (text := _unresolved(label, facing, t)))
    elif asked.direction_deg is not None:
        facing = replace(gauges, direction_deg=asked.direction_deg)
        lost = facing.condition(asked.sea_hz) > MAX_CONDITION
        yield from _lost_energy(f"{label} cannot resolve", asked.sea_hz, lost)
    elif fault := array_fault(gauges.xy_m):
        yield f"{label} cannot resolve directions. {fault.message}"
    else:
        valid = find_triads(gauges.xy_m).valid(wavenumber(asked.sea_hz, gauges.depth_m))
        opening = f"{label} has no valid triad, so cannot resolve directions, for"
        yield from _lost_energy(opening, asked.sea_hz, valid.sum(axis=0) == 0)


def wave_warnings(
    asked: Asked, depth_m: float, width_m: float | None, current_m_s: float
) -> Iterator[str]:
    """Warn of what is wrong with the waves, whatever the gauges."""
    if asked.fault:
        yield asked.fault
    along_m_s = current_m_s * math.cos(math.radians(asked.direction_deg or 0))
    for period_s in asked.periods_s:
        if width_m:
            number = max(1, round(mode_number(1 / period_s, width_m, depth_m)))
            mode = transverse_mode(number, width_m, depth_m, 1 / period_s)
            if mode.near and (asked.sea_hz is None or number <= SEA_MODES):
                yield (
                    f"A period of {period_s:.4g} s is near transverse mode {number} of the basin,"
                    f" at {mode.period_s:.4g} s ({mode.frequency_hz:.4g} Hz). Waves may build up"
                    " across its width: change the period, or watch for them."
                )
        if is_blocked(1 / period_s, depth_m, along_m_s):
            yield (
                f"A current of {current_m_s:g} m/s blocks"
                f" {'the reflection of ' if along_m_s > 0 else ''}waves of {period_s:.4g} s."
                " Lengthen the period, or slow the current."
            )
    k = float(wavenumber(1 / asked.periods_s[0], depth_m))
    highest_m = breaking_height_m(k, depth_m)
    if asked.height_m and asked.height_m > highest_m:
        yield (
            f"Waves {asked.height_m:.3g} m high will break: at {asked.periods_s[0]:.4g} s in"
            f" {depth_m:g} m of water the limit is {highest_m:.3g} m. Heights are in metres."
        )


def is_blocked(frequency_hz: float, depth_m: float, current_m_s: float) -> bool:
    """Say whether the current stops either this wave or its reflection."""
    return bool(np.isnan(wavenumber_on_current(frequency_hz, depth_m, -abs(current_m_s))))


def breaking_height_m(k: float, depth_m: float) -> float:
    """Return the height at which a wave breaks, by Miche's limit."""
    return MICHE_STEEPNESS * 2 * math.pi / k * math.tanh(k * depth_m)


def _unresolved(label: str, gauges: Gauges, period_s: float) -> str | None:
    condition = gauges.condition(np.array([1 / period_s]))[0]
    if condition <= MAX_CONDITION or is_blocked(1 / period_s, gauges.depth_m, gauges.along_m_s):
        return None  # no spacing helps against a current, which has a warning of its own
    steps = np.arange(1, 70) / 100
    others_s = period_s * np.exp(np.column_stack([steps, -steps]).ravel())  # the nearest first
    others_s = np.array([float(f"{other_s:.3g}") for other_s in others_s])
    good_s = others_s[gauges.condition(1 / others_s) <= MAX_CONDITION / 2]
    how = "singular" if condition > 1000 else f"ill conditioned ({condition:.3g})"
    return (
        f"{label} cannot resolve a period of {period_s:.4g} s: its spacing is {how} for that"
        f" wavelength. {f'Try {good_s[0]:g} s, or move' if len(good_s) else 'Move'} the gauges"
        " as `wavebasin plan` proposes."
    )


def _lost_energy(opening: str, sea_hz: Floats, lost: Bools) -> Iterator[str]:
    if lost.mean() > LOST_SHARE:
        yield (
            f"{opening} {lost.mean():.0%} of this sea's energy, at frequencies between"
            f" {sea_hz[lost][0]:.3g} and {sea_hz[lost][-1]:.3g} Hz. Move the gauges as"
            " `wavebasin plan` proposes."
        )
