"""This module is the one judge of whether waves are steady enough to give a K_r."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from wavebasin.analysis.array.solve import MOST_K_R
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.trend import mean_variance
from wavebasin.analysis.steady.change import Amplitudes, change_of
from wavebasin.analysis.steady.fronts import (
    UNKNOWN_DISTANCE_M,
    cleared_s,
    farthest_x_m,
    front_arrivals,
    trip_s_per_m,
)
from wavebasin.analysis.steady.passage import LULL, OWED_K_R, Passage, WaveArrival
from wavebasin.analysis.steady.round_trip import GROUP_PERIODS, Past, RoundTrip
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, Result
from wavebasin.waves.dispersion import wavenumber

TOLERATED_RMS, TOLERATED_SHARE = 1.8, 0.2  # as in a record's best part before a moving body
LEAST_LULL = 0.02  # of a sea's mean energy: the lulls between its groups hold more
HARMLESS_K_R = 0.012  # with the gauges' errors it stays under the 0.02 that a window is held to
TOLERATED_K_R = 0.05  # in a record, with a remark: a short test before a body never settles further
UNSEEN_K_R = 0.04  # so much can hide in the errors of the gauges
SEA_CHANCE = 2.3  # over the root of the periods: the 95% difference of two samples' Hm0
WIDEST_INTERVAL = 0.5  # half of all that K_r can be
SMALL_SAMPLE = 0.15  # of Hm0, which about 130 peak periods reach: beyond any usual tolerance
STOPPED = 0.17  # of the height that was sent: lower than a lull, even after the height is halved
# These three are shares of the peak power of one incident group or solitary wave.
UNFINISHED = 0.001  # with more at the last sample, the wave has not passed yet
LEFT_OVER = 0.04  # earlier waves of over a fifth of its height would spoil K_r
MOST_REFLECTED = 1 / 0.06  # a reflection of four times its height is the true incident wave


class Steadiness(NamedTuple):
    flags: list[Flag]
    usable: bool = True
    share: float = 0
    """By how much waves that are not steady change."""
    scatter: float = 0
    """The standard deviation of K_r from period to period."""
    factor: float = 1
    """The factor on K_r that relates the reflection to the height that was sent."""


def not_steady(message: str) -> Flag:
    return Flag(code="transient", message=message)


def filling(after_gap: bool) -> Flag:
    """Return the flag for a live window that is not long enough yet."""
    if after_gap:
        return Flag(code="gap", message="Samples are missing. The window is filling again.")
    return not_steady("The first window is filling.")


def too_soon() -> Flag:
    """Return the flag for a live sea whose fronts have not passed for long enough."""
    message = "The waves and their reflection are still building up."
    return Flag(code="before_reflection", message=message)


def judge_arrival(window: Window, arrival: WaveArrival | None) -> Steadiness:
    """Judge whether one group or solitary wave came from the wavemaker, whole, into calm water."""
    if arrival is None:
        return Steadiness([])
    if arrival.reflected_before > 1 or arrival.reflected_peak > MOST_REFLECTED:
        if window.sliding:
            message = "The waves travel toward the wavemaker. No new wave has come."
            return Steadiness([not_steady(message)], False)
        message = (
            "The first waves travel toward the wavemaker. Unless the samples begin after the"
            " incident wave, the array is reversed: x must rise toward the reflector."
        )
        return Steadiness([Flag(code="reversed", message=message)], False)
    if arrival.incident_at_end > UNFINISHED:
        message = (
            "The incident wave is passing."
            if window.sliding
            else "The incident waves go on to the end of the samples, so they are not one whole"
            " group. Record for longer, or analyse them as regular or irregular waves."
        )
        return Steadiness([not_steady(message)], False)
    if arrival.incident_at_start > LULL or arrival.reflected_just_before > LEFT_OVER:
        message = (
            "The samples begin within the waves. One group needs still water before it, so start"
            " the record or the interval earlier."
        )
        return Steadiness([not_steady(message)], False)
    message = (
        "A further wave follows. This result is for the first wave. To analyse another, choose an"
        " interval around it."
    )
    return Steadiness([not_steady(message)] if arrival.followed else [])


def judge_window(
    window: Window, sea: SeaState, trains: Sequence[Amplitudes], coherent: bool
) -> Steadiness:
    """Judge whether the waves stay the same within the window.

    `coherent` says that regular trains explain the motion.
    """
    if not coherent:
        message = "The waves are not steady: a ramp or a front is passing, or they are irregular."
        return Steadiness([not_steady(message)], False)
    if sea.is_sea and _has_still_end(window, sea.frequency_hz):
        if window.sliding:
            return Steadiness([not_steady("The waves start or stop within the window.")], False)
        message = "The interval holds still water, which lowers Hm0. Choose a steady stretch."
        return Steadiness([not_steady(message)])
    if not trains:
        return Steadiness([])
    change = max(map(change_of, trains), key=lambda change: change.worst)
    # Among the many periods of a record, a few stray ones change nothing.
    if not (change.worst > 1 and (window.sliding or change.rms > 1 or change.worst > 3)):
        return Steadiness([], scatter=change.of_ratio)
    usable = not (window.sliding or change.rms > TOLERATED_RMS or change.share > TOLERATED_SHARE)
    then = ", so K_r is only their mean." if usable else ": a ramp or a front is passing."
    flag = not_steady(f"The waves change by {change.share:.0%} within the window{then}")
    return Steadiness([flag], usable, change.share, change.of_ratio)


def judge_round_trip(
    window: Window, sea: SeaState, trip: RoundTrip | Passage, past: Past, k_r: float
) -> Steadiness:
    """Judge whether the window's reflection belongs to the incident waves that K_r is based on."""
    if isinstance(trip, Passage):
        return _judge_passage(window, trip)
    if k_r > MOST_K_R * max(trip.most_sent, 1):
        return Steadiness([])  # no earlier waves explain it, so the gauges' judge decides
    if k_r > MOST_K_R or (sea.is_sea and trip.fading < STOPPED and window.sliding):
        return Steadiness([not_steady("The waves are dying away.")], False)
    flags = _contradiction(window, sea, trip)
    if due_s := _due_s(window, sea, trip, past, k_r):
        return Steadiness([_waiting(window, sea, trip, past, due_s), *flags], False)

    if trip.is_train and window.sliding and not window.kind:
        return Steadiness([too_soon()], False)

    (worst, median, rms), factor = trip.errors, 1.0
    if sea.is_sea and not trip.carried:
        worst -= SEA_CHANCE / math.sqrt(window.duration_s * sea.frequency_hz)
    if (error := (k_r + UNSEEN_K_R) * worst) > HARMLESS_K_R:
        # A short test may never settle. Where its round trip is known, a record can allow for it.
        placed = trip.reflector_x_m and not sea.is_sea and worst < TOLERATED_SHARE
        if window.sliding or not (placed or error < TOLERATED_K_R):
            return Steadiness([_waiting(window, sea, trip, past, None), *flags], False)
        then = f"K_r may be {error:.2f} off"
        if placed and past.is_test:
            factor, rms = 1 + median, math.sqrt(max(rms**2 - median**2, 0))
            then = "K_r compares the reflection with the earlier waves that caused it"
        flags.append(
            not_steady(
                f"The waves changed during their round trip to the reflector and back, so {then}."
            )
        )
    return Steadiness(flags, scatter=k_r * rms, factor=factor)


def _judge_passage(window: Window, passage: Passage) -> Steadiness:
    """One group or solitary wave has its K_r when all of its reflection has passed."""
    length_m, found_m, due_s = window.site.length_m, passage.reflector_x_m, passage.due_s
    if due_s is None or (length_m and found_m and found_m < 0.9 * length_m - 0.5):
        due_s = max(due_s or 0, passage.stated_due_s)
    if passage.seen_until_s >= due_s and passage.growth < OWED_K_R:
        return Steadiness([])
    message = "The reflection has not passed yet."
    if (needed_s := due_s + window.end_s - passage.seen_until_s) > window.end_s:
        message += f" It will have passed by about {math.ceil(needed_s)} s."
    if not (length_m or found_m):
        message += (
            " No reflection has been seen, so K_r waits until one could have come back from"
            f" {UNKNOWN_DISTANCE_M:g} m behind the array. Giving length_m would shorten the wait."
        )
    return Steadiness([Flag(code="before_reflection", message=message)], False)


def _due_s(window: Window, sea: SeaState, trip: RoundTrip, past: Past, k_r: float) -> float | None:
    """Return when the present waves' fronts will have passed, if the window comes too soon."""
    f, started_s = sea.frequency_hz, past.started_s
    if trip.carried:  # its own front has passed, but one from further away may yet come
        length_m = window.site.length_m
        beyond = length_m and length_m > trip.farthest_x_m + _allowed_m(window, sea, length_m)
        due_s = started_s + cleared_s(window, f, 1, length_m)
        return due_s if beyond and window.end_s < due_s else None
    began = window.paddle_started_at_zero or window.waves_arrived_at_zero
    # The height of regular waves shows when their reflection is due. A sea's varies too much.
    waits = sea.is_sea and (began or bool(past.train and past.train.began))
    if past.cut_short and k_r < trip.leak:  # they may have begun just before the samples did
        waits, lead_s = True, front_arrivals(window, f).fronts[0].t_s
        started_s = max(started_s, past.window.start_s - lead_s)
    known_m = max(window.site.length_m or 0, trip.farthest_x_m * waits)
    due_s = started_s + cleared_s(window, f, 1, round(known_m, 1))
    # A sea that mostly lies after the front is little changed by what came before.
    harmless = 2 * HARMLESS_K_R / (k_r + UNSEEN_K_R) if not (window.sliding or past.is_test) else 0
    slack_s = max(harmless, 0.05) * sea.is_sea * window.duration_s + (not window.sliding) / f
    return due_s if window.start_s + slack_s < due_s else None


def judge_interval(window: Window, sea: SeaState, interval: tuple[float, float]) -> Flag | None:
    """Return a flag if K_r is too uncertain to give.

    Two cases are exempt: a provisional K_r, which is wanted however rough it is, and a record's
    sea, for which no more samples will come.
    """
    if interval[1] - interval[0] <= WIDEST_INTERVAL:
        return None
    if sea.is_sea:
        return too_soon() if window.sliding and sea.repeats else None
    message = (
        "Noise and gauge errors make K_r too uncertain to give. Make higher waves, or space the"
        " gauges as `wavebasin plan` proposes for this period."
    )
    return Flag(code="poor_fit", message=message)


def heights_stand(result: Result) -> bool:
    """Say whether the heights can be used. They can even before the reflection has set in."""
    return result.valid or [flag.code for flag in result.flags[:1]] == ["before_reflection"]


def small_sample(result: Result) -> list[Flag]:
    """Return a remark if a run is too short for its Hm0 to be compared with a target."""
    if not (result.hm0_incident_m and result.height_interval_m and result.tp_s):
        return []
    off = result.height_interval_m[1] / result.hm0_incident_m - 1
    if off < SMALL_SAMPLE or any(flag.code == "short_record" for flag in result.flags):
        return []
    message = (
        f"The run holds only {(result.t_end_s - result.t_start_s) / result.tp_s:.0f} peak periods."
        f" The Hm0 of so short a sample may differ by {off:.0%} from that of the whole sea. Run"
        " for longer."
    )
    return [Flag(code="short_record", message=message)]


def _waiting(
    window: Window, sea: SeaState, trip: RoundTrip, past: Past, due_s: float | None
) -> Flag:
    message = "The reflection of the present waves has not set in yet."
    unknown = not (window.site.length_m or trip.reflector_x_m)
    if unknown and not due_s:
        due_s = past.started_s + cleared_s(window, sea.frequency_hz, 1, farthest_x_m(window))
    if due_s and due_s > window.start_s:
        then = ", and K_r needs a window of waves after that" * window.sliding
        message += f" It is due by {due_s:.0f} s{then}."
    if unknown:
        wait_s = (farthest_x_m(window) - window.x_m.mean()) * trip_s_per_m(window, sea.frequency_hz)
        message += (
            f" Unless a reflection is seen sooner, K_r waits {wait_s:.0f} s, in which one could"
            f" come back from {UNKNOWN_DISTANCE_M:g} m behind the array. Giving length_m would"
            " shorten the wait."
        )
    return Flag(code="before_reflection", message=message)


def _contradiction(window: Window, sea: SeaState, trip: RoundTrip) -> list[Flag]:
    length_m, found_m = window.site.length_m, trip.reflector_x_m
    if not (length_m and found_m):
        return []
    if abs(found_m - length_m) < trip.doubt_m + _allowed_m(window, sea, length_m):
        return []
    message = (
        f"The reflection seems to come from x = {found_m:.0f} m, but length_m is {length_m:g} m."
        " Check length_m, or look for what reflects there."
    )
    return [Flag(code="poor_fit", message=message)]


def _allowed_m(window: Window, sea: SeaState, length_m: float) -> float:
    """How far a beach may seem from its still-water line: it is long, and slows the waves."""
    return 0.1 * length_m + math.tau / float(wavenumber(sea.frequency_hz, window.site.depth_m))


def _has_still_end(window: Window, peak_hz: float) -> bool:
    size = max(round(GROUP_PERIODS * window.rate_hz / peak_hz), 2)
    ends = window.samples[:, :size], window.samples[:, -size:]
    return min(map(mean_variance, ends)) < LEAST_LULL * mean_variance(window.samples)
