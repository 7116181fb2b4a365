"""This module gives the whole trains as elevations in time, and the single incident waves."""

import math

import numpy as np

from wavebasin.analysis.array.response import power
from wavebasin.analysis.methods.irregular.whole import WholeTrains
from wavebasin.analysis.signal.crossings import single_waves, wave_by_wave
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.analysis.window import Window
from wavebasin.model.measures import SeparatedSeries, Statistics, WaveByWave
from wavebasin.waves.heights import battjes_groenendijk
from wavebasin.waves.types import Floats

SERIES_POINTS = 256  # about 16 periods; each stored result carries them
POINTS_PER_PERIOD = 16  # a parabola through three then finds a sharp crest closely
MOST_ERROR = 0.2  # of a train that is carried away from the gauges; its crests are then guesses


def place_of(trains: WholeTrains) -> tuple[float, str | None]:
    """Return the x at which to give the trains.

    It is `at_x_m` if that is set and near enough. Otherwise it is the first gauge's, with the
    reason if `at_x_m` was too far.
    """
    window = trains.spectra.window
    first, at_m = window.gauges[0], window.settings.at_x_m
    if at_m is None:
        return first.x_m, None
    if (error := trains.error_share(at_m)) <= MOST_ERROR:
        return at_m, None
    return first.x_m, (
        f"x = {at_m:g} m is too far from the gauges: the train would be {min(error, 1):.0%} off"
        f" there. These values are at {first.name}."
    )


def elevations(trains: WholeTrains, x_m: float, fine: int = 1) -> tuple[float, float, Floats]:
    """Return the first time, the step and the two trains, without their unreliable ends.

    The steps are short enough to find the crests, and `fine` times shorter still.
    """
    spectra, parts = trains.spectra, trains.parts
    for_crests = math.ceil(POINTS_PER_PERIOD * trains.peak_hz / spectra.step_hz)
    count = fine * fast_size(max(for_crests, 2 * trains.bins.stop + 2))
    step_s, first, end = 1 / (count * spectra.step_hz), 0, count
    if spectra.ramp_s:
        weights = power(parts.waves[0]) + 1e-300
        slowness = parts.response.slowness[0] @ weights / weights.sum()
        crossing_s = np.ptp(np.append(spectra.window.x_m, x_m)) * slowness
        margin_s = min(spectra.ramp_s + crossing_s, spectra.duration_s / 4)
        first, end = round(margin_s / step_s), round((spectra.duration_s - margin_s) / step_s)
    rows = spectra.series(trains.at(x_m), trains.bins, count)[:, first:end]
    return spectra.window.start_s + first * step_s, step_s, rows


def in_time(
    trains: WholeTrains, end_s: float, tm10_s: float | None
) -> tuple[SeparatedSeries, WaveByWave | None, Statistics | None]:
    """Return the end of the two trains before `end_s`, and all single incident waves."""
    x_m, note = place_of(trains)
    start_s, step_s, rows = elevations(trains, x_m)
    end = min(max(round((end_s - start_s) / step_s), 1), rows.shape[1])
    skipped = max(end - SERIES_POINTS, 0)
    incident_m, reflected_m = rows[:, skipped:end].round(7).tolist()
    shown = SeparatedSeries(
        x_m=x_m,
        start_s=start_s + skipped * step_s,
        step_s=step_s,
        incident_m=incident_m,
        reflected_m=reflected_m,
    )
    if not (waves := wave_by_wave(rows[:1], 1 / step_s, "incident")):
        return shown, None, None
    _, _, heights_m, crests_m = single_waves(rows[0], 1 / step_s)
    statistics = Statistics(
        **waves.down.model_dump(include={"count", "h_third_m", "h_max_m", "t_mean_s"}),
        h_2pc_m=_exceeded(heights_m),
        crest_2pc_m=_exceeded(crests_m),
        tm_10_s=tm10_s,
        t_start_s=trains.spectra.window.start_s,
        t_end_s=trains.spectra.window.end_s,
        x_m=x_m,
        error_share=trains.error_share(x_m),
        note=note,
    )
    bed = _bed(trains.spectra.window, x_m)
    law = battjes_groenendijk(np.array(waves.exceedance.height_m), float(rows[0].var()), *bed)
    exceedance = waves.exceedance.model_copy(update={"battjes_groenendijk": law.tolist()})
    return shown, waves.model_copy(update={"exceedance": exceedance}), statistics


def _exceeded(values: Floats) -> float:
    """Return the value that 2% of the values exceed, interpolated between the two nearest."""
    return float(np.interp(0.98 * (len(values) - 1), np.arange(len(values)), np.sort(values)))


def _bed(window: Window, x_m: float) -> tuple[float, float]:
    """The depth at the nearest gauge, and the rise of the bed over its run along the array."""
    along_m, depths_m = window.x_m - window.x_m.mean(), window.depths_m
    slope = max(-float(along_m @ depths_m / (along_m @ along_m)), 0)
    return float(depths_m[np.abs(window.x_m - x_m).argmin()]), slope
