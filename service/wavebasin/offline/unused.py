"""Saying so when the analysis had no use for a setting that was asked for."""

import math
from collections.abc import Iterator

from wavebasin.files.request import AnalysisRequest
from wavebasin.model.result import Flag, Result

SAME = 0.05  # a declared period is refined, and a band is cut at whole bins, by less than this
_TRAINS = ("regular", "bichromatic")


def noting_unused(results: list[Result], request: AnalysisRequest) -> list[Result]:
    noted = []
    for result in results:
        flags = [Flag(code="setting_unused", message=why) for why in _unused(result, request)]
        noted.append(result.model_copy(update={"flags": result.flags + flags}) if flags else result)
    return noted


def _unused(result: Result, request: AnalysisRequest) -> Iterator[str]:
    if not result.height_m:  # nothing was separated, and another flag says why
        return
    kind, used_hz = result.waves, result.band_hz
    if band_hz := request.band_hz:
        given = f"The band of {band_hz[0]:g} to {band_hz[1]:g} Hz"
        if not used_hz:
            yield (
                f"{given} is not used: {kind} waves are separated at their own frequencies."
                " To use it, analyse the waves as irregular."
            )
        elif not all(
            math.isclose(*ends, rel_tol=SAME) for ends in zip(band_hz, used_hz, strict=True)
        ):
            yield f"{given} is used only from {used_hz[0]:.3g} to {used_hz[1]:.3g} Hz."
    if period_s := request.period_s:
        given = f"The period of {period_s:g} s is not used"
        if kind != "regular":
            yield f"{given}: it is that of regular waves, and these are {kind}."
        elif result.frequency_hz and abs(result.frequency_hz * period_s - 1) > SAME:
            yield f"{given}: the waves have {1 / result.frequency_hz:.3g} s."
    if request.repeat_s and kind in (*_TRAINS, "transient"):
        yield f"The repeat period is not used: it is that of a sea, and these waves are {kind}."
    if request.at_x_m is not None and kind in (*_TRAINS, "directional", "transient"):
        yield f"The place x = {request.at_x_m:g} m is not used: {kind} waves get no statistics."
