"""What a live array looks like: its usable gauges, its waves, and since when those have set in.

This changes slowly, so it is worked out only every second or few. It depends on the samples alone.
"""

from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.array.propagation import propagation_of
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.chain import analyze_window
from wavebasin.analysis.gauges.screening import Screening, healthy, present, too_few
from wavebasin.analysis.methods.registry import Choice, choose
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.periods import fit_periods, resolves
from wavebasin.analysis.sliding.history import ArrayHistory
from wavebasin.analysis.sliding.lengths import LOOKBACK_S, regular_span_s, span_s
from wavebasin.analysis.steady.activity import STILL, is_still, wave_trains
from wavebasin.analysis.steady.fronts import cleared_s, round_trip_s, settled_s
from wavebasin.analysis.steady.judge import not_steady
from wavebasin.analysis.steady.kind import identify, tell_kind
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag

LEAST_HEALTH_S = 8.0  # four of the pieces that a gauge's health is judged on
STILL_S = 4.0  # longer than the period of most waves in a basin


@dataclass(frozen=True)
class ArrayState:
    screening: Screening
    first: int
    """The first block after the last gap."""
    after_gap: bool
    refusal: Flag | None = None
    sea: SeaState | None = None
    settled_s: float = -np.inf
    """When the waves have set in."""
    sent: float = 1
    """Regular waves: the height of those whose reflection is in the window, over the present."""
    fading: bool = False
    choice: Choice | None = None


def unbroken(window: Window, rows: list[int]) -> Window:
    """The samples after the last one that any of these gauges lacks."""
    missing = np.flatnonzero(np.isnan(window.samples)[rows].any(axis=0))
    return window.cut(int(missing[-1]) + 1) if missing.size else window


def state_at(history: ArrayHistory, end: int) -> ArrayState:
    length_s = max(span_s(history.template.settings, history.template.trains_hz), LEAST_HEALTH_S)
    window, found = _screened(history, end, length_s)
    if found.refusal:
        return found
    sea = _identified(window)
    if is_still(window, max(STILL_S, 3 / sea.frequency_hz), found.screening.noise_m2):
        return replace(found, refusal=Flag(code="no_waves", message=STILL))
    if sea.is_regular and regular_span_s(window, sea.frequency_hz) > length_s + 1e-6:
        length_s = regular_span_s(window, sea.frequency_hz)
        window, found = _screened(history, end, length_s)
        if found.refusal:
            return found
    found = replace(found, sea=sea, choice=choose(window, sea))
    rows, f = found.screening.rows, sea.frequency_hz
    if sea.is_regular:
        found = replace(found, settled_s=cleared_s(window, f)[1])
        if not (trip_s := min(round_trip_s(window, f), LOOKBACK_S)):
            return found
        earlier = unbroken(history.window(end, regular_span_s(window, f) + trip_s), rows).only(rows)
        return replace(found, sent=_sent(earlier, f, trip_s))
    earlier = unbroken(history.window(end, length_s + LOOKBACK_S), rows).only(rows)
    train = wave_trains(earlier, f, found.screening.noise_m2, cleared_s(window, f, sea.reach)[0])[
        -1
    ]
    train = train if train.began else replace(train, start_s=-np.inf)
    return replace(found, settled_s=settled_s(window, train, f, sea.reach), fading=train.ended)


def _sent(window: Window, frequency_hz: float, trip_s: float) -> float:
    """The incident height a round trip before the latest window, over that in it."""
    if not resolves(window.samples.shape[1], window.rate_hz, frequency_hz):
        return 1
    projector, condition = propagation_of(window, frequency_hz).inverse()
    each = fit_periods(window.samples, window.rate_hz, frequency_hz).fundamental
    heights = np.abs(projector[0] @ each)
    count = max(len(heights) - round(trip_s * frequency_hz), 2)
    now = heights[-count:].sum()
    return float(heights[:count].sum() / now) if now and condition < MAX_CONDITION else 1


def _screened(history: ArrayHistory, end: int, length_s: float) -> tuple[Window, ArrayState]:
    whole = history.window(end, length_s)
    there = present(whole)
    window = unbroken(whole, there.rows)
    screening = healthy(window, there)
    count = window.samples.shape[1]
    first = end - count if window is not whole else history.first
    found = ArrayState(
        screening, first, window is not whole or history.after_gap, too_few(screening)
    )
    if not found.refusal and count < max(16, history.rate_hz):
        found = replace(found, refusal=filling(found))
    return window.only(screening.rows), found


def filling(state: ArrayState) -> Flag:
    if state.after_gap:
        return Flag(code="gap", message="Samples are missing. The window is filling again.")
    return not_steady("The first window is filling.")


def _identified(window: Window) -> SeaState:
    sea = identify(window)
    if window.kind or sea.is_regular:
        return sea
    # Regular waves that follow others look irregular until those have left the window.
    latest = window.cut(window.samples.shape[1] * 5 // 8)
    told = tell_kind(latest.samples, latest.rate_hz)
    if not told.is_regular or (latest.end_s - latest.start_s) * told.frequency_hz < 10:
        return sea
    steady = analyze_window(replace(latest, sliding=False), told).result.valid
    return told if steady else sea
