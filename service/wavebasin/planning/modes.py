"""This module gives the basin's transverse modes and the wavemaker's repeat periods.

It follows the annex of Bonnefoy 2010.
"""

import math
from fractions import Fraction

import numpy as np

from wavebasin.model.limits import MAX_WINDOW_S
from wavebasin.model.plan import RepeatPeriod, TransverseMode
from wavebasin.model.waves import BichromaticWaves, RegularWaves, Waves
from wavebasin.waves.dispersion import frequency, wavenumber

NEAR_SHARE = 0.03  # of a mode's frequency: a judgement of how sharply a basin resonates
NEAR_GAP_SHARE = 0.2  # of the step to the next mode, or in a wide basin every wave would be near
MOST_MODES = 200  # bounds the size of a plan
SHORTEST_REPEAT_S = 16  # a shorter one holds too few waves to be a sea


def transverse_mode(
    number: int, width_m: float, depth_m: float, driven_hz: float | None
) -> TransverseMode:
    k = number * math.pi / width_m
    mode_hz, next_hz = frequency([k, k + math.pi / width_m], depth_m)
    reach_hz = min(NEAR_SHARE * mode_hz, NEAR_GAP_SHARE * (next_hz - mode_hz))
    driven_k = float(wavenumber(driven_hz, depth_m)) if driven_hz else math.inf
    return TransverseMode(
        number=number,
        frequency_hz=mode_hz,
        period_s=1 / mode_hz,
        wavelength_m=2 * width_m / number,
        near=driven_hz is not None and bool(abs(driven_hz - mode_hz) <= reach_hz),
        decay_m=(k**2 - driven_k**2) ** -0.5 if k > driven_k else None,
    )


def mode_number(frequency_hz: float, width_m: float, depth_m: float) -> float:
    """Return how many half wavelengths fit across the basin."""
    return float(wavenumber(frequency_hz, depth_m)) * width_m / math.pi


def transverse_modes(
    width_m: float, depth_m: float, band_hz: tuple[float, float], driven_hz: float | None
) -> list[TransverseMode]:
    """Return the modes in the band, one more on either side, and the two beside the driven wave."""
    low, high = (mode_number(end_hz, width_m, depth_m) for end_hz in band_hz)
    first = max(1, math.floor(low))
    numbers = set(range(first, min(math.ceil(high) + 1, first + MOST_MODES)))
    if driven_hz:
        below = math.floor(mode_number(driven_hz, width_m, depth_m))
        numbers |= {max(1, below), below + 1}
    return [transverse_mode(number, width_m, depth_m, driven_hz) for number in sorted(numbers)]


def repeat_periods(
    clock_hz: float, also_s: float | None, band_hz: tuple[float, float], period_s: float | None
) -> list[RepeatPeriod]:
    """Return the repeat periods of 2^n clock ticks that the analysis can take, and `also_s`."""
    first = math.ceil(math.log2(SHORTEST_REPEAT_S * clock_hz))
    last = math.floor(math.log2(MAX_WINDOW_S * clock_hz))
    numbers = {2**n / clock_hz: n for n in range(first, last + 1)}
    rows = []
    for repeat_s in sorted({*numbers, *([also_s] if also_s else [])}):
        low, high = np.round(np.array(band_hz) * repeat_s, 9)
        rows.append(
            RepeatPeriod(
                repeat_s=repeat_s,
                run_number=numbers.get(repeat_s),
                frequency_step_hz=1 / repeat_s,
                components=math.floor(high) - math.ceil(low) + 1,
                nearest_period_s=period_s and repeat_s / max(1, round(repeat_s / period_s)),
            )
        )
    return rows


def own_repeat_s(waves: Waves) -> float | None:
    """Return the time after which these waves repeat, or None if it exceeds the longest window."""
    if isinstance(waves, RegularWaves):
        return waves.period_s
    if not isinstance(waves, BichromaticWaves):
        return waves.sea_repeat_s
    first_s, second_s = waves.periods_s
    ratio = Fraction(first_s / second_s).limit_denominator(int(MAX_WINDOW_S / first_s))
    slip = abs(ratio.denominator * first_s / second_s - ratio.numerator)
    return ratio.denominator * first_s if slip < 1e-3 else None
