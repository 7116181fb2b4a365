"""Seeing one group or one solitary wave in a record, before any waves are separated."""

import numpy as np

from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag

MOST_CRESTS = 8  # over half of the highest: a group at its focus has three, and a short train more
CALM = 0.05  # of the highest crest
_ADVICE = (
    "This looks like one wave group or one solitary wave. If so, analyse the waves as transient"
    " (--waves transient)."
)


def first_high_wave(window: Window) -> int:
    """The sample at which the motion first has half of its greatest size. There may be gaps."""
    size = np.zeros(window.samples.shape[1])
    for row in window.samples:
        if len(known := row[~np.isnan(row)]):
            size = np.fmax(size, np.abs(row - np.median(known)))
    return int(np.argmax(size > size.max() / 2))


def single_wave_advice(window: Window) -> list[Flag]:
    series = window.samples[0]
    lead = series[: max(round(window.rate_hz), 2)]
    size = np.abs(series - np.median(lead))
    top = size.max()
    if np.ptp(lead) > 2 * CALM * top or top < 4 * window.settings.still_water_m:
        return []
    # Between two crests it falls well under the level that counts, so noise adds none.
    state = (size > top / 2).astype(int) - (size < top / 4)
    state = state[state != 0]
    crests = np.count_nonzero(np.diff(state) > 0)
    brief = np.count_nonzero(size > top / 2) > 2 and state[-1] < 0
    return [Flag(code="transient", message=_ADVICE)] if brief and crests <= 2 * MOST_CRESTS else []
