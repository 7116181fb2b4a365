"""This module says whether a test met its limits.

A test passes or fails only if the whole 95% interval lies on one side of the limit.
"""

from collections.abc import Iterator, Sequence

from wavebasin.analysis.derived.correction import FREQUENCY_TOLERANCE
from wavebasin.analysis.steady.judge import heights_stand
from wavebasin.model.campaign import Acceptance, Verdict
from wavebasin.model.result import Result
from wavebasin.model.run import Run
from wavebasin.model.waves import Waves

# A gate may drop, or control software stop the run, a few waves before the planned end.
WHOLE_SHARE = 0.9
_Finding = tuple[Verdict, str]


def judged_result(summary: Sequence[Result], array: str) -> Result | None:
    """Return the result of `array`, with the K_t of the first array behind a model."""
    result = next((result for result in summary if result.array == array), None)
    behind = next((result for result in summary if result.k_t is not None), None)
    if result and behind and result.k_t is None:
        return result.model_copy(update={"k_t": behind.k_t, "k_t_interval": behind.k_t_interval})
    return result


def is_cut_short(run: Run, duration_s: float) -> bool:
    return run.elapsed_s < WHOLE_SHARE * duration_s


def verdict_of(
    result: Result | None, waves: Waves | None, accept: Acceptance, doubts: Sequence[str] = ()
) -> tuple[Verdict, list[str]]:
    """Return the verdict and its reasons.

    `doubts` keep a test from passing, but not from failing.
    """
    if result is None:
        return "doubt", [*doubts, "The run has no result."]
    if unfit := list(_unfit(result, waves, accept)):
        return "doubt", [*doubts, *unfit]
    found = [*_k_r(result, accept.k_r_below), *_height(result, waves, accept.height_within)]
    reasons = [*doubts, *(reason for _, reason in found)]
    failed = any(verdict == "fail" for verdict, _ in found)
    return "fail" if failed else "doubt" if reasons else "pass", reasons


def height_range_m(result: Result) -> tuple[float, float] | None:
    """Return the 95% interval of `result.height_m`. For regular waves, it is the fundamental's."""
    centre_m = result.hm0_incident_m or result.h_incident_m
    if not (result.height_m and centre_m and result.height_interval_m):
        return None
    low_m, high_m = result.height_interval_m
    return low_m * result.height_m / centre_m, high_m * result.height_m / centre_m


def _unfit(result: Result, waves: Waves | None, accept: Acceptance) -> Iterator[str]:
    """Return the reasons why the result cannot be used to judge this test."""
    if not (result.valid or (accept.height_within and heights_stand(result))):
        yield " ".join(["The result is not valid.", *(flag.message for flag in result.flags)])
        return
    yield from (f.message for f in result.flags if f.code in ("uncalibrated", "reversed"))
    if waves and len(waves.trains_hz) == 1 and result.frequency_hz:
        asked_hz = waves.trains_hz[0]
        if abs(result.frequency_hz / asked_hz - 1) > FREQUENCY_TOLERANCE:
            yield f"The period was {1 / result.frequency_hz:.3g} s, and not {1 / asked_hz:.3g} s."


def _k_r(result: Result, limit: float | None) -> Iterator[_Finding]:
    if limit is None:
        return
    if not result.valid or result.k_r is None or result.k_r_interval is None:
        yield "doubt", "There is no K_r with an interval to compare with the limit."
        return
    low, high = result.k_r_interval
    told = f"K_r is {result.k_r:.3f} ({low:.3f} to {high:.3f})"
    if low >= limit:
        yield "fail", f"{told}, above the limit of {limit:g}."
    elif high >= limit:
        yield "doubt", f"{told}, so it may be on either side of the limit of {limit:g}."


def _height(result: Result, waves: Waves | None, within: float | None) -> Iterator[_Finding]:
    if within is None:
        return
    target_m, range_m = waves.target_height_m if waves else None, height_range_m(result)
    if not (target_m and range_m and result.height_m):
        yield "doubt", "There is no height with an interval to compare with a target."
        return
    low, high = (end_m / target_m - 1 for end_m in range_m)
    told = f"The height is {result.height_m / target_m - 1:+.1%} off ({low:+.1%} to {high:+.1%})"
    if low > within or high < -within:
        yield "fail", f"{told}, beyond the limit of {100 * within:g}%."
    elif low < -within or high > within:
        yield "doubt", f"{told}, so it may be on either side of the limit of {100 * within:g}%."
