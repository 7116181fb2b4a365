"""The separated elevations of each array, for the stream. They are worked out only when wanted."""

import asyncio
import math
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wavebasin.analysis.derived.at_paddle import is_along_x
from wavebasin.analysis.derived.elevations import SeparationFilter, separation_filter
from wavebasin.analysis.window import Window
from wavebasin.model.api import Elevations
from wavebasin.model.basin import Basin
from wavebasin.model.result import Result
from wavebasin.server.live.means import RecentMeans
from wavebasin.server.live.results import LiveResults
from wavebasin.server.live.samples import KEEP_S, RecentSamples

PAST_S = 30.0  # what a new client is given, as far as the kept samples reach
MOST_ERROR = 0.15  # two well-placed gauges reach 0.1 in a sea; beyond this the trace misleads
RETUNE = 0.04  # the change of frequency that a filter bears
_FAULTS = ("poor_fit", "reversed", "ill_conditioned", "wrong_rate", "analysis_failed")
_DESIGNER = ThreadPoolExecutor(1, "filters")  # a design takes 50 ms, which no result should wait


_Part = Literal["sent", "new", "all"]


class _Withheld(Exception):
    """Why an array has no elevations."""


@dataclass
class _Tuning:
    set_up: tuple[object, object]
    """The gauges with their rate, and the kind of waves."""
    peak_hz: float
    filter: Future[SeparationFilter]
    run_id: str | None = None


class LiveElevations:
    def __init__(self, basin: Basin, samples: RecentSamples, results: LiveResults) -> None:
        self._basin, self._means, self._results = basin, RecentMeans(samples), results
        self._tunings: dict[str, _Tuning] = {}
        self._sent: dict[str, tuple[str, int]] = {}  # the stream, and the next block to give

    def use(self, basin: Basin) -> None:
        """Take on a changed set-up. The filters are then designed anew."""
        self._basin, self._tunings = basin, {}

    def past(self) -> Iterator[Elevations]:
        """The elevations already sent, for a new client. The next `news` continues them."""
        return self._all("sent")

    def news(self) -> Iterator[Elevations]:
        return self._all("new")

    async def recent(self) -> list[Elevations]:
        list(self._all("all"))  # sets the filters to be designed
        await asyncio.gather(*(asyncio.wrap_future(t.filter) for t in self._tunings.values()))
        return list(self._all("all"))

    def _all(self, part: _Part) -> Iterator[Elevations]:
        if not (record := self._means.update()):
            return
        stream_id = self._means.stream_id
        for array in self._basin.all_arrays:
            told = Elevations(array=array.name, run_id=record.run_id, stream_id=stream_id)
            try:
                if values := self._values(Window.of(record, self._basin, array), part):
                    yield told.model_copy(update=values)
            except _Withheld as why:
                if part == "new":  # what was withheld is not given later
                    self._sent[array.name] = stream_id, self._means.end
                yield told.model_copy(update={"reason": str(why)})

    def _values(self, window: Window, part: _Part) -> dict[str, object]:
        if not (result := self._results.latest(window.array)):
            raise _Withheld("The gauges have not been checked yet.")
        window = _usable(window, result)
        if not (found := self._filter(window, result)):
            return {}
        if found.error > MOST_ERROR:
            raise _Withheld("The spacing of the gauges does not suit these waves.")
        if 2 * found.delay / window.rate_hz > KEEP_S - 2:
            raise _Withheld("These waves are too long to be separated live.")
        means, count = self._means, window.samples.shape[1]
        stream_id, sent = self._sent.get(window.array, (None, 0))
        sent = sent - (means.end - count) if stream_id == means.stream_id else 0
        end = min(count - found.delay, sent if part == "sent" else count)
        first = max(count - found.delay - round(PAST_S * window.rate_hz), found.delay)
        first = max(first, sent) if part == "new" else first
        if end <= first:
            return {}
        if part == "new":
            self._sent[window.array] = means.stream_id, means.end - count + end
        both = found.apply(window.samples[:, first - found.delay : end + found.delay])
        incident_m, reflected_m = np.round(both, 6).tolist()
        return {
            "gauge": window.gauges[0].name,
            "delay_s": found.delay / window.rate_hz,
            "t_start_s": window.start_s + first / window.rate_hz,
            "step_s": 1 / window.rate_hz,
            "incident_m": incident_m,
            "reflected_m": reflected_m,
        }

    def _filter(self, window: Window, result: Result) -> SeparationFilter | None:
        """The array's filter, or None while it is designed. Between runs the last one stays."""
        trains_hz, peak_hz = window.trains_hz, window.peak_hz
        # What is measured counts before what is declared, once it is sure.
        if result.run_id == window.run_id and len(trains_hz) < 2:
            if result.frequency_hz and (result.valid or not peak_hz):
                trains_hz, peak_hz = (result.frequency_hz,), result.frequency_hz
            elif result.tp_s and not peak_hz:
                peak_hz = 1 / result.tp_s
        tuning, gauges = self._tunings.get(window.array), (window.gauges, window.rate_hz)
        same_waves = (
            tuning and tuning.set_up[0] == gauges and window.run_id in (None, tuning.run_id)
        )
        if tuning and same_waves and not peak_hz:
            return tuning.filter.result() if tuning.filter.done() else None
        if not peak_hz and window.is_transient:
            raise _Withheld("A solitary wave is separated when its reflection has passed.")
        if not peak_hz:
            raise _Withheld("The period of the waves is not known yet.")
        if peak_hz > window.rate_hz / 4:
            raise _Withheld("These waves are too short for the sample rate.")
        set_up = gauges, trains_hz if len(trains_hz) > 1 else len(trains_hz)
        if (
            not tuning
            or tuning.set_up != set_up
            or abs(math.log(peak_hz / tuning.peak_hz)) > RETUNE
        ):
            work = _DESIGNER.submit(separation_filter, window, peak_hz, np.array(trains_hz))
            tuning = self._tunings[window.array] = _Tuning(set_up, peak_hz, work)
        tuning.run_id = window.run_id
        return tuning.filter.result() if tuning.filter.done() else None


def _usable(window: Window, result: Result) -> Window:
    """The window with only the gauges that the analysis uses. Raises `_Withheld`."""
    if not is_along_x(window.waves, result):
        raise _Withheld("Only long-crested waves that travel along x are separated live.")
    for flag in result.flags:
        if flag.code in _FAULTS and not result.valid:
            raise _Withheld(flag.message)
    window = window.without([gauge.name for gauge in result.gauges if not gauge.used])
    if len(window.gauges) < 2:
        raise _Withheld("It takes two working gauges to separate waves.")
    return window
