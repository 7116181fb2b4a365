"""Whole runs of the simulated basin: fronts, echoes, the stop, and directional repeats."""

import tomllib
from dataclasses import replace
from pathlib import Path
from threading import Event

import numpy as np
import pytest

from tests.analysis.flume import STREAM, basin_of, codes, followed
from wavebasin.analysis.live import LiveAnalysis
from wavebasin.analysis.methods.directional.provisional import ProvisionalSea
from wavebasin.analysis.record import analyze_record
from wavebasin.model.basin import Basin
from wavebasin.model.driver import Steering
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin_drivers.sim import Simulation

REGULAR = {"kind": "regular", "period_s": 1.3, "height_m": 0.06}
IRREGULAR = {"kind": "irregular", "hm0_m": 0.05, "tp_s": 1.1}
BICHROMATIC = {"kind": "bichromatic", "periods_s": (1.2, 1.45), "heights_m": (0.03, 0.02)}
DIRECTIONAL = {"kind": "directional", "hm0_m": 0.08, "tp_s": 1.6, "repeat_s": 64}


def flume(**sim):
    tables = basin_of(site={"length_m": 14}, results_per_s=1).model_dump()
    acquisition = {"sample_rate_hz": 32, "sim": {"reflection": 0.2} | sim}
    return Basin.model_validate(tables | {"acquisition": acquisition})


def played(basin, waves, stop_s, end_s, run="gated"):
    """Frames of a second each, from the paddle's start."""
    simulation = Simulation(basin)
    info = simulation.info
    mark = RunMark(id="20260101-120000-abcd", waves=waves, zero_index=0, gated=run == "gated")
    scales = [Scale(gain=channel.gain or 1, offset=channel.offset) for channel in info.channels]
    context = Context(stream=info, scales=scales, run=mark if run else None)
    simulation.steer(Steering(run_id="a", waves=waves))
    frames = []
    for second in range(end_s):
        if second == stop_s:
            simulation.steer(Steering())
        index, raw = simulation.index, simulation.take(int(info.rate_hz))
        frames.append(Frame(STREAM, index, 0.0, raw.astype(np.float32), context))
    return frames


def summary(frames, basin):
    samples = np.hstack([frame.record().samples for frame in frames])
    return analyze_record(replace(frames[0].record(), samples=samples), basin)[0]


@pytest.mark.parametrize(
    ("waves", "stop_s", "run"),
    [
        (REGULAR, 55, "gated"),
        (REGULAR, 55, "announced"),
        (REGULAR, 55, None),
        (BICHROMATIC, 65, "gated"),
        (IRREGULAR, 105, "gated"),
        (IRREGULAR, 105, None),
    ],
)
def test_every_valid_window_of_a_run_has_the_reflectors_k_r(waves, stop_s, run):
    basin = flume()
    frames = played(basin, waves, stop_s, stop_s + 40, run)
    results = followed(frames, basin)
    valid = [result for result in results if result.valid]
    assert len(valid) > 12
    assert all(r.waves == waves["kind"] and abs(r.k_r - 0.2) < 0.01 for r in valid)
    assert all(
        r.k_r is None and codes(r) <= {"transient", "no_waves", "before_reflection", "short_record"}
        for r in results
        if not r.valid
    )
    assert all(state.health == "ok" for result in results for state in result.gauges)
    assert not results[-1].valid
    assert summary(frames, basin).k_r == pytest.approx(0.2, abs=0.003)


def test_the_gate_labels_each_window_with_its_stage():
    basin = Basin.model_validate(flume().model_dump() | {"basin": {"depth_m": 1.2, "length_m": 30}})
    results = followed(played(basin, REGULAR, 120, 90), basin)
    stages = list(dict.fromkeys(result.stage for result in results))
    assert stages == ["before waves", "front", "incident only", "reflected", "re-reflected"]
    early = [result for result in results if result.stage == "incident only"][-1]
    assert (early.valid, early.k_r) == (False, None)
    assert early.h_incident_m == pytest.approx(0.06, rel=0.02)
    arrivals_s = [front.t_s for front in early.fronts if front.harmonic == 1]
    assert arrivals_s == pytest.approx(
        np.array([6.634, 53.366, 66.634, 113.366]) / 1.0485, rel=0.01
    )


def test_waves_that_the_paddle_sends_back_do_not_bias_k_r():
    basin = flume(reflection=0.8, paddle_reflection=0.6)
    frames = played(basin, REGULAR, 200, 150, None)
    found = [result.k_r for result in followed(frames, basin) if result.valid]
    assert found
    assert found == pytest.approx([0.8] * len(found), abs=0.03)
    assert summary(frames, basin).k_r == pytest.approx(0.8, abs=0.015)


@pytest.fixture(scope="module")
def spread_sea():
    tables = tomllib.loads((Path(__file__).parents[2] / "deploy/directional.toml").read_text())
    tables["analysis"]["results_per_s"] = 0.25
    basin = Basin.model_validate(tables | {"alarms": []})
    return basin, played(basin, DIRECTIONAL, 999, 180)


def test_a_directional_sea_gets_a_provisional_k_r_and_then_the_full_one(spread_sea):
    basin, frames = spread_sea
    valid = [result for result in followed(frames, basin) if result.valid]
    early = [result for result in valid if "provisional" in codes(result)]
    full = valid[len(early) :]
    assert early == valid[: len(early)]
    assert early[0].t_end_s < 48
    assert np.allclose(np.diff([result.t_end_s for result in valid]), 4)
    assert all(r.t_end_s - r.t_start_s == pytest.approx(64) for r in full)
    assert all(r.directional and abs(r.k_r - 0.15) < 0.01 for r in full)
    assert len({result.k_r for result in full}) == 2  # one for each repeat


def test_a_full_result_is_not_carried_over_a_sea_that_has_changed(spread_sea):
    basin, frames = spread_sea
    frames = [replace(f, raw=f.raw * 1.1) if n >= 120 else f for n, f in enumerate(frames[:140])]
    results = followed(frames, basin)
    assert results[28].valid
    assert "provisional" not in codes(results[28])
    assert all("provisional" in codes(result) for result in results[31:])


def test_slow_analyses_do_not_hold_up_the_frames(spread_sea, monkeypatch):
    basin, frames = spread_sea
    release, analysis = Event(), LiveAnalysis(basin, background=True)

    values = ProvisionalSea.values

    def stalled(self, scatter):
        release.wait(60)
        return values(self, scatter)

    monkeypatch.setattr(ProvisionalSea, "values", stalled)
    meanwhile = [result for frame in frames for result in analysis.push(frame)]
    assert not any(result.valid for result in meanwhile)
    release.set()
    later = analysis.flush()
    assert sum(r.valid and "provisional" not in codes(r) for r in later) == 2
    times_s = [result.t_end_s for result in meanwhile + later]
    assert times_s == sorted(times_s)


@pytest.mark.parametrize(
    ("declared", "first_s"),
    [({"summation": "double", "repeat_s": None}, 95), ({"repeat_s": 32}, 95), (None, 110)],
    ids=["declared", "declared as what it is not", "not declared"],
)
def test_a_double_summation_sea_gets_spectra_from_a_window_that_grows(
    before_wall, declared, first_s
):
    basin, frames = before_wall
    run = frames[0].context.run
    run = declared and RunMark(**run.model_dump() | {"waves": DIRECTIONAL | declared})
    context = frames[0].context.changed(run=run)
    frames = [replace(frame, context=context) for frame in frames]
    results = [result for result in followed(frames, basin) if result.t_end_s > first_s]
    assert {(r.valid, r.method) for r in results} == {(True, "cross-spectral")}
    for result in results:
        low, high = result.k_r + 1.5 * (np.array(result.k_r_interval) - result.k_r)  # 3 sigma
        assert low < 0.3 < high and abs(result.k_r - 0.3) < 0.08
    assert 1.5 * np.ptp(results[-1].k_r_interval) / 2 < 0.08
    assert results[-1].t_end_s - results[-1].t_start_s > 64
    assert results[-1].direction_reflected_deg == pytest.approx(-140, abs=10)  # 4 by chance
    assert results[-1].directional.spread_deg == pytest.approx(24.4, abs=4)


@pytest.fixture(scope="module")
def before_wall():
    tables = tomllib.loads((Path(__file__).parents[2] / "deploy/directional.toml").read_text())
    tables["analysis"]["results_per_s"] = 0.1
    tables["acquisition"]["sim"] |= {"reflection": 0.3, "wall_deg": 20}
    basin = Basin.model_validate(tables | {"alarms": []})
    return basin, played(basin, DIRECTIONAL | {"summation": "double", "repeat_s": 200}, 999, 150)


def test_the_first_k_r_of_a_double_summation_sea_has_the_truth_in_its_interval():
    tables = tomllib.loads((Path(__file__).parents[2] / "deploy/directional.toml").read_text())
    tables["analysis"]["results_per_s"], tables["acquisition"]["sim"] = 0.1, {"reflection": 0.25}
    basin = Basin.model_validate(tables | {"alarms": []})
    waves = DIRECTIONAL | {"summation": "double", "direction_deg": 20}
    valid = [result for result in followed(played(basin, waves, 999, 141), basin) if result.valid]
    assert len(valid) > 2
    assert all(result.k_r_interval[0] < 0.25 < result.k_r_interval[1] for result in valid)
