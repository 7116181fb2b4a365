"""The live elevations of a fast stream that comes in uneven frames."""

import asyncio
import itertools
import time

import numpy as np
import pytest

from tests.analysis.flume import X_M, basin_of, names, regular
from wavebasin.bus.wire import results_page
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin.model.result import GaugeState, Result
from wavebasin.server.live.elevations import LiveElevations
from wavebasin.server.live.results import LiveResults
from wavebasin.server.live.samples import RecentSamples


def test_the_values_keep_their_true_times_and_leave_a_dead_gauge_out(monkeypatch):
    monkeypatch.setattr(RecentSamples, "stale", False)
    stream = StreamInfo(rate_hz=500, channels=[SourceChannel(name=n) for n in names(len(X_M))])
    waves = {"kind": "regular", "period_s": 1.3, "height_m": 0.01}
    mark = RunMark(id="20260101-000000-0000", zero_index=1003, waves=waves)
    context = Context(stream=stream, scales=[Scale()] * len(X_M), run=mark)
    raw = regular(20, 0.3, rate_hz=500).astype(np.float32)
    raw[0] = 0
    basin, samples = basin_of(), RecentSamples()
    results = LiveResults(basin, samples)
    live, parts = LiveElevations(basin, samples, results), []
    dead = [GaugeState(name="WG1", health="dead", used=False)]
    result = Result(array="main", t_start_s=0, t_end_s=1, gauges=dead)
    for first, end in itertools.pairwise([7, *np.cumsum([101, 3, 4, 57] * 50)]):
        samples.add(frame := Frame("a" * 32, first, time.time(), raw[:, first:end], context))
        results.add(results_page(frame, []), [result])
        if first == 7:
            asyncio.run(live.recent())  # waits for the filter
        parts += live.news()

    t_s = np.concatenate([p.t_start_s + p.step_s * np.arange(len(p.reflected_m)) for p in parts])
    assert {part.gauge for part in parts} == {"WG2"} and np.diff(t_s) == pytest.approx(0.02)
    assert context.time_s(end) - t_s[-1] == pytest.approx(parts[-1].delay_s, abs=0.04)
    truth_m = (regular(20, 0.3, rate_hz=500) - regular(20, 0, rate_hz=500))[1]
    expected_m = np.interp(t_s, (np.arange(len(truth_m)) - 1003) / 500, truth_m)
    assert np.concatenate([p.reflected_m for p in parts]) == pytest.approx(expected_m, abs=3e-5)
