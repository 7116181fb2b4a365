"""This module completes a planning request from the basin file and the defaults."""

from dataclasses import dataclass, replace

import numpy as np

from wavebasin.model.base import nearest
from wavebasin.model.basin import AnalysisSettings, Array, Basin
from wavebasin.model.errors import InputError
from wavebasin.model.plan import PlanRequest
from wavebasin.planning.gauges import Gauges
from wavebasin.planning.warnings import Asked
from wavebasin.waves.dispersion import frequency

AROUND_WAVE = 1.5  # the default band reaches this factor either side of a wave's frequency
USUAL_KH, USUAL_DEPTH_M = (0.7, 10), 5  # without a wave; deeper basins make no longer waves
USUAL_CLOCK_HZ = 32  # that of the wavemaker in Draycott et al. 2016


@dataclass(frozen=True)
class Setting:
    array: str | None
    gauges: Gauges | None
    depth_m: float
    length_m: float | None
    width_m: float | None
    current_m_s: float
    asked: Asked | None
    band_hz: tuple[float, float]
    position_error_m: float
    clock_hz: float

    @property
    def array_depth_m(self) -> float:
        return self.gauges.depth_m if self.gauges else self.depth_m

    @property
    def period_s(self) -> float | None:
        return self.asked.periods_s[0] if self.asked else None


def complete(request: PlanRequest, basin: Basin | None) -> Setting:
    site = (basin.basin.model_dump() if basin else {}) | request.model_dump(exclude_none=True)
    if "depth_m" not in site:
        raise InputError("The water depth is unknown. Give --depth, or a basin file with --config.")
    depth_m, length_m = site["depth_m"], site.get("length_m")
    current_m_s = site.get("current_m_s", 0)
    analysis = basin.analysis if basin else AnalysisSettings()

    asked = None
    if request.waves:
        asked = Asked.of(request.waves, depth_m)
    elif period_s := request.period_s or analysis.period_s:
        asked = Asked((period_s,), request.height_m)

    array, gauges = _array(request, basin), None
    if request.x_m:
        xy_m = np.array([request.x_m, request.y_m or [0] * len(request.x_m)], dtype=float)
        array, gauges = None, Gauges(xy_m, np.full(len(request.x_m), depth_m))
    elif basin and array:
        gauges = Gauges.of(basin, array)
        depths_m = gauges.depths_m + (depth_m - basin.basin.depth_m)  # the bed stays where it is
        if depths_m.min() <= 0:
            raise InputError(
                f"At a depth of {depth_m:g} m a gauge of array {array.name} is dry. Give a"
                " greater depth."
            )
        gauges = replace(gauges, depths_m=depths_m)
    behind_by_design = array is not None and array.transmitted_from is not None
    if gauges and length_m and gauges.xy_m[0].max() > length_m and not behind_by_design:
        raise InputError(
            f"A gauge at x = {gauges.xy_m[0].max():g} is beyond the {length_m:g} m basin."
            " Positions are in metres."
        )
    direction_deg = (asked.direction_deg or 0) if asked else 0
    band_hz = request.band_hz
    if request.period_range_s:
        band_hz = 1 / request.period_range_s[1], 1 / request.period_range_s[0]
    return Setting(
        array.name if array else None,
        gauges and replace(gauges, current_m_s=current_m_s, direction_deg=direction_deg),
        depth_m,
        length_m,
        site.get("width_m"),
        current_m_s,
        asked,
        band_hz or analysis.band_hz or _usual_band_hz(asked, depth_m),
        site.get("position_error_m", analysis.position_error_m),
        request.clock_hz or (basin.acquisition.rate_hz if basin else USUAL_CLOCK_HZ),
    )


def _array(request: PlanRequest, basin: Basin | None) -> Array | None:
    if basin is None:
        if request.array:
            raise InputError(f"Array {request.array} needs its basin file. Give --config.")
        return None
    arrays = {array.name: array for array in basin.all_arrays}
    if request.array and request.array not in arrays:
        raise InputError(f"There is no array {request.array}. {nearest(request.array, arrays)}")
    return arrays[request.array] if request.array else basin.all_arrays[0]


def _usual_band_hz(asked: Asked | None, depth_m: float) -> tuple[float, float]:
    if asked is None:
        low, high = frequency(np.array(USUAL_KH) / min(depth_m, USUAL_DEPTH_M), depth_m)
    else:
        low, high = 1 / max(asked.periods_s) / AROUND_WAVE, AROUND_WAVE / min(asked.periods_s)
        if asked.sea_hz is not None:
            sea_low, sea_high = np.quantile(asked.sea_hz, [0.02, 0.95])
            low, high = min(low, sea_low), max(high, sea_high)
    return float(f"{low:.2g}"), float(f"{high:.2g}")
