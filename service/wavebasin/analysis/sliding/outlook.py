"""What a live array looks like: its usable gauges, its waves, and since when those have set in.

This changes slowly, so it is worked out only every second or few. It depends on the samples alone.
"""

from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.array.medium import medium_of
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.dispatch import Seen, identify
from wavebasin.analysis.gauges.screening import Screening, healthy, present, too_few
from wavebasin.analysis.methods.bichromatic import window_length_s
from wavebasin.analysis.methods.directional.separate import needs_directions
from wavebasin.analysis.methods.regular.separate import separate_regular
from wavebasin.analysis.signal.periods import fit_periods, resolves
from wavebasin.analysis.sliding.history import Tap
from wavebasin.analysis.steady.activity import STILL, is_still, spells
from wavebasin.analysis.steady.fronts import cleared_s, round_trip_s, settled_s
from wavebasin.analysis.steady.kind import tell_kind
from wavebasin.analysis.window import Window
from wavebasin.model.limits import MAX_WINDOW_S
from wavebasin.model.result import Flag
from wavebasin.model.waves import BichromaticWaves

LEAST_HEALTH_S = 8.0
STILL_S = 4.0
SLOWEST_PACE_S = 4.0
SPARE = 1.02  # times the samples of a regular window, for a period that is a little longer
LOOKBACK_S = 90.0  # before a window, for the arrival of its waves
LONGEST_TOLD_PERIOD_S = 6.4  # windows of longer waves hold fewer periods, unless declared


@dataclass(frozen=True)
class Outlook:
    screening: Screening
    first: int
    """The first block after the last gap."""
    after_gap: bool
    refusal: Flag | None = None
    seen: Seen | None = None
    settled_s: float = -np.inf
    """When the waves have set in."""
    sent: float = 1
    """Regular waves: the height of those whose reflection is in the window, over the present."""
    fading: bool = False
    directions: bool = False


def regular_span_s(blank: Window, frequency_hz: float | None = None) -> float:
    """What a window of regular waves needs."""
    longest_s = max(blank.period_s or 0, LONGEST_TOLD_PERIOD_S)
    period_s = (
        min(1 / frequency_hz, 1.1 * longest_s) if frequency_hz else blank.period_s or longest_s
    )
    return min(SPARE * blank.settings.window_periods * period_s, MAX_WINDOW_S)


def span_s(blank: Window) -> float:
    """The length of a sliding window, as far as the declared waves tell it."""
    if blank.period_s:
        return regular_span_s(blank)
    if isinstance(blank.waves, BichromaticWaves):
        return window_length_s(blank.waves, blank.settings)
    return blank.settings.window_s


def pace_s(blank: Window) -> float:
    """The time from one look to the next. A long window changes more slowly."""
    return min(max(span_s(blank) / 20, 1), SLOWEST_PACE_S)


def reach_s(blank: Window) -> float:
    """How far back any result may look."""
    longest_s = max(span_s(blank), blank.settings.window_s)
    if blank.kind in (None, "regular"):
        longest_s = max(longest_s, regular_span_s(blank, 1 / MAX_WINDOW_S))
    if blank.repeat_s and (
        blank.kind == "directional" or blank.settings.method in ("spair", "oblique")
    ):
        return max(longest_s + LOOKBACK_S, 2 * blank.repeat_s)
    return longest_s + LOOKBACK_S


def unbroken(window: Window, rows: list[int]) -> Window:
    """The samples after the last one that any of these gauges lacks."""
    missing = np.flatnonzero(np.isnan(window.samples)[rows].any(axis=0))
    return window.cut(int(missing[-1]) + 1) if missing.size else window


def outlook_at(tap: Tap, end: int) -> Outlook:
    length_s = max(span_s(tap.blank), LEAST_HEALTH_S)
    window, found = _screened(tap, end, length_s)
    if found.refusal:
        return found
    seen = _identified(window)
    if is_still(window, max(STILL_S, 3 / seen.frequency_hz), found.screening.noise_m2):
        return replace(found, refusal=Flag(code="no_waves", message=STILL))
    if seen.kind == "regular" and regular_span_s(window, seen.frequency_hz) > length_s + 1e-6:
        length_s = regular_span_s(window, seen.frequency_hz)
        window, found = _screened(tap, end, length_s)
        if found.refusal:
            return found
    found = replace(found, seen=seen, directions=needs_directions(window))
    rows, f = found.screening.rows, seen.frequency_hz
    if seen.kind == "regular":
        found = replace(found, settled_s=cleared_s(window, f)[1])
        if not (trip_s := min(round_trip_s(window, f), LOOKBACK_S)):
            return found
        earlier = unbroken(tap.window(end, regular_span_s(window, f) + trip_s), rows).only(rows)
        return replace(found, sent=_sent(earlier, f, trip_s))
    earlier = unbroken(tap.window(end, length_s + LOOKBACK_S), rows).only(rows)
    spell = spells(earlier, f, found.screening.noise_m2, cleared_s(window, f, seen.reach)[0])[-1]
    spell = spell if spell.began else replace(spell, start_s=-np.inf)
    return replace(found, settled_s=settled_s(window, spell, f, seen.reach), fading=spell.ended)


def _sent(window: Window, frequency_hz: float, trip_s: float) -> float:
    """The incident height a round trip before the latest window, over that in it."""
    if not resolves(window.samples.shape[1], window.rate_hz, frequency_hz):
        return 1
    projector, condition = medium_of(window, frequency_hz).inverse()
    each = fit_periods(window.samples, window.rate_hz, frequency_hz).fundamental
    heights = np.abs(projector[0] @ each)
    count = max(len(heights) - round(trip_s * frequency_hz), 2)
    now = heights[-count:].sum()
    return float(heights[:count].sum() / now) if now and condition < MAX_CONDITION else 1


def _screened(tap: Tap, end: int, length_s: float) -> tuple[Window, Outlook]:
    whole = tap.window(end, length_s)
    there = present(whole, tap.channels)
    window = unbroken(whole, there.rows)
    screening = healthy(window, tap.channels, there)
    count = window.samples.shape[1]
    first = end - count if window is not whole else tap.first
    found = Outlook(screening, first, window is not whole or tap.after_gap, too_few(screening))
    if not found.refusal and count < max(16, tap.rate_hz):
        found = replace(found, refusal=filling(found))
    return window.only(screening.rows), found


def filling(outlook: Outlook) -> Flag:
    if outlook.after_gap:
        return Flag(code="gap", message="Samples are missing. The window is filling again.")
    return Flag(code="transient", message="The first window is filling.")


def _identified(window: Window) -> Seen:
    seen = identify(window)
    if window.kind or seen.kind == "regular":
        return seen
    # Regular waves that follow others look irregular until those have left the window.
    latest = window.cut(window.samples.shape[1] * 5 // 8)
    told = tell_kind(latest.samples, latest.rate_hz)
    if told.kind != "regular" or (latest.end_s - latest.start_s) * told.frequency_hz < 10:
        return seen
    steady = separate_regular(replace(latest, sliding=False), told.frequency_hz)[0].valid
    return Seen("regular", told.frequency_hz) if steady else seen
