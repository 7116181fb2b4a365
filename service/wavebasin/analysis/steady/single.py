"""This module spots one group or solitary wave in a record, before any waves are separated."""

import numpy as np

from wavebasin.analysis.signal.stretches import runs
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag
from wavebasin.waves.types import Floats

LEAST_WAVE = 4  # times `still_water_m`: the highest ripple of water that counts as still
MOST_CRESTS = 8  # over half of the highest: a group at its focus has three, and a short train more
CALM = 0.05  # of the highest crest
CALM_S = 8  # longer than a lull between the waves of a dispersed group
_ADVICE = (
    "This looks like one wave group or one solitary wave. If so, analyse the waves as transient"
    " (--waves transient)."
)


def first_high_wave(window: Window) -> int:
    """Return the first sample with half of the greatest motion. The samples may have gaps."""
    size = _size(window)
    return int(np.argmax(size > size.max() / 2))


def calm_before_new_wave_s(window: Window, from_s: float) -> float | None:
    """Return the time of the first calm from `from_s` on, or None if only echoes may follow."""
    size, at = _size(window), round((from_s - window.start_s) * window.rate_hz)
    for first, end in runs(size[at:] < 2 * CALM * size.max()):
        if end - first >= CALM_S * window.rate_hz:
            is_new = size[at + first :].max() > size.max() / 2
            return (
                from_s + (first + (first > 0) * (end - first) // 2) / window.rate_hz
                if is_new
                else None
            )
    return None


def _size(window: Window) -> Floats:
    size = np.zeros(window.samples.shape[1])
    for row in window.samples:
        if len(known := row[~np.isnan(row)]):
            size = np.fmax(size, np.abs(row - np.median(known)))
    return size


def single_wave_advice(window: Window) -> list[Flag]:
    series = window.samples[0]
    lead = series[: max(round(window.rate_hz), 2)]
    size = np.abs(series - np.median(lead))
    top = size.max()
    if np.ptp(lead) > 2 * CALM * top or top < LEAST_WAVE * window.settings.still_water_m:
        return []
    # Between two crests it falls well under the level that counts, so noise adds none.
    state = (size > top / 2).astype(int) - (size < top / 4)
    state = state[state != 0]
    crests = np.count_nonzero(np.diff(state) > 0)
    brief = np.count_nonzero(size > top / 2) > 2 and state[-1] < 0
    return [Flag(code="transient", message=_ADVICE)] if brief and crests <= 2 * MOST_CRESTS else []
