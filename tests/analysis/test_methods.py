"""How a method is chosen, and what it takes to add one."""

import json

import numpy as np
import pytest

from tests.analysis.directional import seas as directional
from tests.analysis.flume import (
    PERIOD_S,
    RATE_HZ,
    X_M,
    analyzed,
    basin_of,
    codes,
    context_of,
    followed,
    frames_of,
    record_of,
    regular,
)
from tests.analysis.seas import sea
from tests.analysis.windows import separate_directional
from wavebasin.analysis.live import LiveAnalysis
from wavebasin.analysis.methods import registry
from wavebasin.analysis.methods.base import Separation
from wavebasin.analysis.signal.decimate import decimate
from wavebasin.analysis.window import Window
from wavebasin.cli.analyze.command import analyze
from wavebasin.model.basin import METHOD_NAMES, OtherChannel
from wavebasin.model.waves import RegularWaves


class Healy(Separation):
    """K_r from the highest and the lowest of the gauges, as if on an antinode and a node."""

    def values(self, scatter):
        heights_m = 8**0.5 * self.window.samples.std(axis=1)
        k_r = np.ptp(heights_m) / (heights_m.max() + heights_m.min())
        incident_m = (heights_m.max() + heights_m.min()) / 2
        return {"k_r": k_r, "k_r_interval": (k_r - 0.02, k_r + 0.02), "h_incident_m": incident_m}


class HealyMethod:
    names, kinds = ("healy",), ("regular",)
    directional = every_second = False

    def separate(self, window, sea, name):
        if window.array == "broken":
            raise ZeroDivisionError("no gauge on a node")
        return Healy(window)


@pytest.fixture
def healy():
    registry.register(HealyMethod())
    yield
    registry.METHODS.pop()
    METHOD_NAMES.remove("healy")


DENSE_M = tuple(np.linspace(6, 7.3, 14).round(2).tolist())


def test_a_method_from_one_file_runs_live_and_in_analyze(healy, tmp_path, capsys):
    samples = regular(30, 0.3, x_m=DENSE_M)
    live = followed(frames_of(samples), basin_of(DENSE_M, method="healy"))[-1]
    path = tmp_path / "run.csv"
    np.savetxt(path, np.c_[np.arange(samples.shape[1]) / RATE_HZ, samples.T], delimiter=",")
    analyze([path], depth_m=1.2, x_m=",".join(map(str, DENSE_M)), method="healy", as_json=True)
    (printed,) = json.loads(capsys.readouterr().out)["arrays"]
    for result in live.model_dump(), printed:
        assert (result["method"], result["valid"], result["flags"]) == ("healy", True, [])
        assert result["k_r"] == pytest.approx(0.3, abs=0.01)


def test_a_method_that_raises_costs_only_its_own_array(healy, caplog):
    names = [f"WG{n + 1}" for n in range(len(DENSE_M))]
    arrays = [{"name": name, "gauges": names} for name in ("broken", "sound")]
    basin = basin_of(DENSE_M, arrays=arrays, method="healy")
    (frame,) = frames_of(regular(20, x_m=DENSE_M), sizes=[10**6])
    broken, sound = LiveAnalysis(basin).push(frame)[-2:]
    assert (broken.valid, codes(broken), sound.valid) == (False, {"analysis_failed"}, True)
    assert "ZeroDivisionError: no gauge on a node" in broken.flags[0].message
    assert len(caplog.records) == 1


def unsuited():
    two = regular(60) + regular(60, period_s=1.1)
    yield analyzed(sea().samples(99, RATE_HZ, X_M), basin_of(method="quarter-wave"))
    for method in "goda", "spair":
        yield analyzed(two, basin_of(method=method, waves="bichromatic"))
    spread = directional.paper_sea(repeat_s=256)
    yield separate_directional(directional.measure(spread, k_r=0.2, settings={"method": "goda"}))


def test_a_method_that_does_not_suit_the_waves_gives_way_to_the_default_and_says_so():
    for result in unsuited():
        (flag,) = result.flags
        assert result.valid
        assert flag.message.endswith(f"does not suit these waves, so {result.method} is used.")


def test_oblique_regular_waves_of_another_period_are_remarked_on():
    declared = RegularWaves(period_s=1.3, height_m=0.02, direction_deg=30)
    window = directional.measure(directional.regular(30), k_r=0.2, declare=declared)
    result = separate_directional(window)
    assert result.k_r == pytest.approx(0.2, abs=0.02)
    assert directional.said(result)["poor_fit"].endswith("1.43 s, and not the declared 1.3 s.")


def test_a_window_carries_the_other_channels_at_its_own_times(healy, monkeypatch):
    clock = np.arange(20 * RATE_HZ) / RATE_HZ
    samples = np.vstack([regular(), clock])
    basin = basin_of(method="healy", period_s=PERIOD_S)
    basin = basin.model_copy(update={"channels": (OtherChannel(name="WG6"),)})
    windows = [decimate(Window.of(record_of(samples), basin, basin.all_arrays[0]).cut(9, 99), 4)]
    monkeypatch.setattr(HealyMethod, "separate", lambda _, w, *__: windows.append(w) or Healy(w))
    followed(frames_of(samples, context_of(6)), basin)
    assert len(windows) > 20
    for window in windows:
        times_s = window.start_s + np.arange(window.samples.shape[1]) / window.rate_hz
        assert window.others["WG6"] == pytest.approx(times_s, abs=1e-5)
