"""This module checks a campaign's tests against the basin, each at its own depth."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from wavebasin.model.basin import Basin
from wavebasin.model.campaign import PlannedTest, QueuedTest
from wavebasin.model.errors import InputError
from wavebasin.model.set_up import SetUpChange, SiteChange
from wavebasin.model.waves import TransientWaves
from wavebasin.planning.warnings import run_warnings
from wavebasin.waves.dispersion import GRAVITY_M_S2, group_velocity
from wavebasin.waves.fronts import arrival_times, path_length, settling_time

AnyTest = PlannedTest | QueuedTest
SAME_DEPTH_M = 0.001  # as closely as a water level is read
# Over the root of the number of peak periods, this is the 95% share by which a sea's Hm0 is off by
# chance. It is what the analysis gives for JONSWAP with a gamma of 3.3: 10% for 190 periods.
CHANCE_OF_ONE_WAVE = 1.35
# A reflected group or solitary wave has passed after this many times the travel of its middle. The
# analysis needed 1.2 to 1.4 in a simulated flume of 30 m.
TAIL = 1.4


def is_same_depth(a_m: float, b_m: float) -> bool:
    return round(abs(a_m - b_m), 6) <= SAME_DEPTH_M


def with_depths(tests: Sequence[PlannedTest], before_m: float | None = None) -> list[PlannedTest]:
    """Fill in the tests' depths. A test that names none has the depth of the test before it."""
    filled = []
    for test in tests:
        before_m = test.depth_m or before_m
        filled.append(test.model_copy(update={"depth_m": before_m}))
    return filled


def change_of_depth(basin: Basin, depth_m: float, length_m: float | None = None) -> SetUpChange:
    """Return the set-up at a new depth. On a sloping reflector, the still-water line moves too."""
    site = basin.basin
    if length_m is None and site.length_m and site.reflector_slope:
        length_m = round(site.length_m + (depth_m - site.depth_m) * site.reflector_slope, 6)
        if not 0 < length_m <= 2000:
            raise InputError(
                f"The still-water line would lie at {length_m:g} m. Give the basin's length at"
                " this depth."
            )
    return SetUpChange(basin=SiteChange(depth_m=depth_m, length_m=length_m or site.length_m))


def warnings_of(basin: Basin, tests: Sequence[AnyTest]) -> list[list[str]]:
    """Return the warnings for each test."""
    names, found = Counter(test.name for test in tests), []
    for test in tests:
        twice = [f"{names[test.name]} tests have this name. Give each its own."] * (
            names[test.name] > 1
        )
        try:
            change = change_of_depth(basin, test.depth_m or basin.basin.depth_m)
            found.append(
                [*warnings_at_depth(change.applied_to(basin), test), *twice * bool(test.name)]
            )
        except InputError as error:
            found.append([str(error)])
    return found


def warnings_at_depth(basin: Basin, test: AnyTest) -> list[str]:
    return [*run_warnings(basin, test.waves), *_too_short(basin, test)]


def _too_short(basin: Basin, test: AnyTest) -> Iterator[str]:
    site, waves, within = basin.basin, test.waves, test.accept.height_within
    if isinstance(waves, TransientWaves):
        yield from _ends_before_reflection(basin, waves, test.duration_s)
        return
    if not (hz := max(waves.trains_hz, default=waves.peak_hz)):
        return
    x_m, back_s = min(gauge.x_m for gauge in basin.gauges), 0.0
    if site.length_m:
        back_s = float(arrival_times(hz, site.depth_m, x_m, site.length_m)[1])
        back_s += float(settling_time(hz, site.depth_m, path_length(1, x_m, site.length_m)))
    window_s = basin.analysis.window_periods / hz
    if waves.is_sea:
        window_s = waves.sea_repeat_s if waves.is_spread and waves.sea_repeat_s else 3 * window_s
    if test.duration_s < back_s + window_s:
        back = f": the reflection needs {back_s:.0f} s to pass the gauges" * bool(back_s)
        yield (
            f"{test.duration_s:.4g} s may be too short for a K_r{back}."
            f" Give it {math.ceil(back_s + window_s)} s or more."
        )
    elif within and waves.is_sea and test.duration_s - back_s < (waves.sea_repeat_s or math.inf):
        chance = CHANCE_OF_ONE_WAVE / math.sqrt((test.duration_s - back_s) * hz)
        if chance >= within:
            yield (
                f"The Hm0 of so short a sea is known only to about {chance:.0%}, so it cannot"
                f" pass a limit of {100 * within:g}%. Run for longer, or for a whole repeat period."
            )


def _ends_before_reflection(
    basin: Basin, waves: TransientWaves, duration_s: float
) -> Iterator[str]:
    site = basin.basin
    if not site.length_m:
        return
    way_m = 2 * site.length_m - min(gauge.x_m for gauge in basin.gauges) - (waves.focus_x_m or 0)
    speed_m_s = math.sqrt(GRAVITY_M_S2 * site.depth_m)
    if waves.peak_hz:
        speed_m_s = float(group_velocity(waves.peak_hz, site.depth_m))
    needed_s = math.ceil((waves.focus_t_s or 0) + TAIL * way_m / speed_m_s)
    if duration_s < needed_s:
        yield f"{duration_s:.4g} s may end before the reflection has passed. Give it {needed_s} s."
