"""This module measures a paddle's transfer function, beside Biésel's, and its re-reflection."""

import numpy as np

from wavebasin.analysis.derived.at_paddle import (
    bands_at_paddle,
    fit_to_paddle,
    fit_to_target,
    is_along_x,
)
from wavebasin.analysis.window import Window
from wavebasin.model.base import nearest
from wavebasin.model.basin import Basin, OtherChannel
from wavebasin.model.components import components
from wavebasin.model.correction import Paddle, PaddleBand
from wavebasin.model.errors import InputError, NotFoundError
from wavebasin.model.result import Result
from wavebasin.model.run import Run
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.paddles import flap_transfer, piston_transfer

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
LITTLE_ENERGY = 0.01  # of the strongest band's: below it, bound waves outweigh the paddle's own


def paddle_channel(basin: Basin, name: str | None = None) -> OtherChannel | None:
    """Return the channel of that name.

    By default, take the first length with `paddle` in its name.
    """
    if name is None:
        found = (c for c in basin.channels if "paddle" in c.name.lower() and c.unit in _METRES)
        return next(found, None)
    channels = {channel.name: channel for channel in basin.channels}
    if name not in channels:
        known = nearest(name, channels) if channels else "It recorded only its gauges."
        raise NotFoundError(f"The run has no channel {name}. {known}")
    if channels[name].unit not in _METRES:
        raise InputError(
            f"Channel {name} is in {channels[name].unit}. The paddle's position must be in m, cm or"
            " mm: give its unit and gain in the basin file."
        )
    return channels[name]


def paddle(
    run: Run, result: Result, window: Window, channel: OtherChannel | None, hinge_m: float = 0
) -> Paddle:
    """Measure the paddle in a run.

    `window` holds one array's samples from the run's start, and `result` is that array's summary.
    """
    depth_m = window.site.depth_m
    if hinge_m >= depth_m:
        raise InputError(
            f"hinge_m = {hinge_m:g} is not under water, which is {depth_m:g} m deep. Give the"
            " hinge's height above the bed, in metres."
        )
    found = Paddle(run_id=run.id, array=result.array, channel=channel.name if channel else None)
    doubts = [flag for flag in result.flags if flag.code == "uncalibrated" or not result.valid]
    if result.waves == "transient":
        warning = (
            "The paddle is measured in steady waves, and this run had one group or wave. Make a"
            " run with regular or irregular waves."
        )
        return found.model_copy(update={"warnings": [warning]})
    if doubts or not is_along_x(window.waves, result):
        why = [flag.message for flag in doubts] or ["They are not long-crested waves along x."]
        warning = " ".join(
            ["The waves of this run cannot be compared with the paddle's motion.", *why]
        )
        return found.model_copy(update={"warnings": [warning]})

    paddle_m = window.others.get(channel.name) if channel else None
    played = components(run.waves, run.gains) if run.waves else None
    rows, passive = [], False
    scaled_m = None if paddle_m is None or not channel else paddle_m * _METRES[channel.unit]
    for band in bands_at_paddle(window, result, scaled_m):
        own = fit_to_paddle(band, result)
        # Against the target, the motion by which a paddle absorbs counts as no re-reflection.
        asked = fit_to_target(band, result, played) if played else None
        told = next((fit for fit in (asked, own) if fit and fit.re_reflection is not None), None)
        if not (fit := own or told):
            continue
        passive |= told is not None and told is own
        k = wavenumber(np.array([fit.frequency_hz]), depth_m)
        row = PaddleBand(
            frequency_hz=fit.frequency_hz,
            measured=own.response if own else None,
            piston=piston_transfer(k, depth_m)[0],
            flap=flap_transfer(k, depth_m, hinge_m)[0],
            re_reflection=told.re_reflection if told else None,
        )
        rows.append((fit.incident_m2, row))
    least_m2 = LITTLE_ENERGY * max((energy for energy, _ in rows), default=0)
    bands = sorted(
        (row for energy, row in rows if energy >= least_m2), key=lambda b: b.frequency_hz
    )
    return found.model_copy(update={"bands": bands, "warnings": _warnings(bands, channel, passive)})


def _warnings(bands: list[PaddleBand], channel: OtherChannel | None, passive: bool) -> list[str]:
    warnings = []
    if not channel:
        warnings.append(
            "The transfer function needs the paddle's position. Record it as a channel in m, cm or"
            " mm, with paddle in its name."
        )
    elif all(band.measured is None for band in bands):
        warnings.append(
            f"The waves do not follow {channel.name}, or the run is too short to tell. Check that"
            " it is the paddle's position."
        )
    if all(band.re_reflection is None for band in bands):
        warnings.append(
            "The re-reflection could not be measured in this run, so it is counted among the"
            " waves that the paddle made. Measuring it takes a clear reflection, and a run from"
            " still water that lasts two round trips."
        )
    elif passive:
        warnings.append(
            "The re-reflection is that of the paddle's face. What an absorbing paddle cancels by"
            " its motion is not subtracted."
        )
    return warnings
