"""This module analyses one array over a gap-free record, in a chosen interval or its best part."""

import math
from dataclasses import dataclass

from wavebasin.analysis.chain import Question, analyze_window
from wavebasin.analysis.gauges.screening import Screening, healthy, too_few
from wavebasin.analysis.methods.registry import choose
from wavebasin.analysis.steady.activity import RAMP_PERIODS, STILL, is_still, wave_trains
from wavebasin.analysis.steady.change import LEAST_PERIODS
from wavebasin.analysis.steady.fronts import (
    cleared_s,
    front_arrivals,
    labels,
    started_s,
    trip_s_per_m,
)
from wavebasin.analysis.steady.judge import not_steady, small_sample
from wavebasin.analysis.steady.kind import identify
from wavebasin.analysis.steady.part import steady_parts
from wavebasin.analysis.steady.round_trip import Past, lookback_s
from wavebasin.analysis.window import LEAST_SAMPLES, Window
from wavebasin.model.result import Result

LATER_TRIES = 2  # for the last run's waves, and for a paddle that changes late
AS_DECLARED = 0.15  # of the height: more than a wavemaker is usually off. The period counts 5 times


def over_interval(whole: Window, chosen: Window, screening: Screening) -> Result:
    """Analyse the interval `chosen`. `whole` is the gap-free stretch of the record around it."""
    whole, chosen = whole.only(screening.rows), chosen.only(screening.rows)
    sea = identify(chosen)
    f = sea.frequency_hz
    reach_s = lookback_s(chosen, f)
    around = whole.between(chosen.start_s - reach_s, chosen.end_s + reach_s * (not sea.is_sea))
    trains = [t for t in wave_trains(around, f, screening.noise_m2) if t.start_s < chosen.end_s]
    train = trains[-1] if trains else None
    start_s = started_s(whole, f, train)
    # Without a gate the paddle's start is unknown, so the user's interval is trusted.
    if not (whole.paddle_started_at_zero or (train and train.began)):
        start_s = -math.inf
    return _analysed(
        chosen, screening, Question(sea, past=Past(around, False, train, start_s), by_hand=True)
    )


def over_best_part(window: Window, there: Screening, overall: Screening) -> Result:
    """Find and analyse the best part.

    `there` are the gauges that have samples, and `overall` those that are sound throughout.
    """
    search = _Search(window, there, overall)
    if not window.in_run:
        return search.after(-math.inf)
    usable = window.only(overall.rows)
    f = usable.peak_hz or identify(usable).frequency_hz
    least_s = max(LEAST_PERIODS / f, LEAST_SAMPLES / window.rate_hz)
    incident_s = started_s(usable, f) + cleared_s(usable, f)
    best, own_s = None, incident_s
    for _ in range(1 + LATER_TRIES):
        if window.end_s - own_s < least_s:
            break
        found = search.after(own_s)
        best = min(best or found, found, key=lambda result: _rank(window, result))
        if _rank(window, best) < (0, AS_DECLARED):
            break
        # Slow waves outlast the fronts of faster ones, and a paddle may change late.
        own_s = max(found.t_end_s, own_s)
        if not found.frequency_hz and usable.site.length_m:
            own_s += (usable.site.length_m - usable.x_m.mean()) * trip_s_per_m(usable, f)
    if best is None:
        flag = not_steady("The run ends before its waves have set in. Run for longer.")
        still = is_still(usable, usable.duration_s, overall.noise_m2)
        best = usable.refusal("no_waves", STILL) if still else usable.result(flags=[flag])
        return overall.label(best, waves=window.kind)
    return best.model_copy(update={"flags": [*best.flags, *small_sample(best)]})


def _rank(window: Window, result: Result) -> tuple[int, float]:
    """Rank a result, lowest first: by whether it has a K_r or a height, then by its target."""
    off, target_m = 0.0, window.waves and window.waves.target_height_m
    if target_m and result.height_m:
        off = abs(math.log(result.height_m / target_m))
    if result.frequency_hz and window.peak_hz:
        off += 5 * abs(math.log(result.frequency_hz / window.peak_hz))
    return (0 if result.valid else 1 if result.height_m else 2), off


@dataclass(frozen=True)
class _Search:
    window: Window
    there: Screening
    overall: Screening

    def after(self, own_s: float) -> Result:
        """Return the first valid part from `own_s` on, or else the one that tells the most."""
        usable = self.window.only(self.overall.rows)
        own = usable.between(own_s, math.inf)
        sea = identify(own)
        f = sea.frequency_hz
        trains = wave_trains(usable, f, self.overall.noise_m2, own_s)
        train = max(trains, key=lambda train: train.end_s - max(train.start_s, own_s))
        start_s, choice = (
            started_s(usable, f, train),
            choose(own.between(train.start_s, train.end_s), sea),
        )
        tried = []
        for span in steady_parts(own, sea, train, sea.is_sea and not choice.method.directional):
            part = self.window.between(*span)
            screening = (
                self.overall
                if part.duration_s == self.window.duration_s
                else healthy(part, self.there)
            )
            whole = self.window.only(screening.rows)
            if sea.is_sea:  # with its ramps, and without the rest of the record
                ramp_s = 2 * RAMP_PERIODS / f
                whole = whole.between(train.start_s - ramp_s, train.end_s + ramp_s)
            past = Past(whole, whole.in_run, train, start_s, is_test=True)
            asked = Question(sea, choice if screening.rows == self.overall.rows else None, past)
            tried.append(_analysed(part.only(screening.rows), screening, asked))
            if tried[-1].valid:
                return tried[-1]
        heights = [
            result for result in tried if result.height_m
        ]  # the earliest has no re-reflection
        return min(heights, key=lambda result: result.t_start_s, default=tried[0])


def _analysed(window: Window, screening: Screening, asked: Question) -> Result:
    sea = asked.sea
    if flag := too_few(screening):
        return screening.label(window.result(flags=[flag], waves=window.kind))
    if window.samples.shape[1] < LEAST_SAMPLES:
        flag = not_steady("The record ends before the waves have set in. Record for longer.")
        result = window.result(flags=[flag], waves=window.kind)
    elif is_still(window, window.duration_s, screening.noise_m2):
        result = window.refusal("no_waves", STILL, waves=window.kind)
    else:
        result = analyze_window(window, asked).result
    if not window.paddle_started_at_zero:
        return screening.label(result)
    return screening.label(
        result, **labels(result, front_arrivals(window, sea.frequency_hz, sea.reach))
    )
