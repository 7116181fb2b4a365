"""Runs that follow each other at once, or have no gate, in the simulated basin."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.flume import STREAM, basin_of, codes, followed, record_of, regular
from wavebasin.analysis.live import slide
from wavebasin.analysis.record import analyze_record
from wavebasin.model.basin import Basin
from wavebasin.model.driver import Steering
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin_drivers.sim import Simulation

K_R, RATE_HZ, PRE_RUN_S = 0.3, 16, 20
RUN_ID = "20260101-120000-abcd"
either = pytest.mark.parametrize("gated", [True, False])


def train(period_s, height_m):
    return {"kind": "regular", "period_s": period_s, "height_m": height_m}


def sea(tp_s, hm0_m):
    return {"kind": "irregular", "tp_s": tp_s, "hm0_m": hm0_m}


def run_of(steps, zero_s, length_m=25, sim=None, **mark):
    """The paddle plays each (waves, seconds). The run lasts from `zero_s` to the end."""
    tables = basin_of(site={"length_m": length_m}, results_per_s=0.25).model_dump()
    options = {"reflection": K_R, "gate": False} | (sim or {})
    basin = Basin.model_validate(
        tables | {"acquisition": {"sample_rate_hz": RATE_HZ, "sim": options}}
    )
    simulation, parts = Simulation(basin), []
    for number, (waves, seconds) in enumerate(steps):
        simulation.steer(Steering(run_id=str(number), waves=waves) if waves else Steering())
        parts.append(simulation.take(seconds * RATE_HZ))
    raw = np.hstack(parts)[:, (zero_s - PRE_RUN_S) * RATE_HZ :].astype(np.float32)
    context = Context(
        stream=simulation.info,
        scales=[Scale(gain=c.gain or 1, offset=c.offset) for c in simulation.info.channels],
        run=RunMark(id=RUN_ID, zero_index=PRE_RUN_S * RATE_HZ, **mark),
    )
    return Frame(STREAM, 0, 0.0, raw, context), basin


def after(before, waves, seconds, gated=False, **options):
    return run_of([(before, 70), (waves, seconds)], 70, waves=waves, gated=gated, **options)


def summary(frame, basin):
    return analyze_record(frame.record(), basin)[0]


def valid_windows(frame, basin):
    return [result for result in followed([frame], basin) if result.run_id and result.valid]


@either
@pytest.mark.parametrize(
    ("before", "waves", "seconds", "length_m"),
    [
        (train(3.5, 0.1), train(1, 0.003), 60, 14),
        (train(1.3, 0.1), train(1.3, 0.01), 80, 25),
        (train(1, 0.04), train(1, 0.08), 90, 25),
        (train(0.7, 0.05), train(1.5, 0.005), 130, 25),  # the slow waves outlast the new fronts
    ],
)
def test_a_run_is_summed_up_by_its_own_waves(before, waves, seconds, length_m, gated):
    run = after(before, waves, seconds, gated, length_m=length_m)
    for result in [summary(*run), valid_windows(*run)[0]]:
        assert result.k_r == pytest.approx(K_R, abs=0.01)
        assert result.height_m == pytest.approx(waves["height_m"], rel=0.03)
        assert result.frequency_hz == pytest.approx(1 / waves["period_s"], rel=0.005)


@either
@pytest.mark.parametrize(("height_m", "seconds"), [(0.08, 45), (0.04, 30)])
def test_a_run_that_ends_before_its_reflection_has_a_height_but_no_k_r(height_m, seconds, gated):
    run = after(train(1, 0.04), train(1, height_m), seconds, gated)
    result = summary(*run)
    assert (result.valid, result.k_r, codes(result)) == (False, None, {"before_reflection"})
    assert result.t_start_s > 0
    assert result.h_incident_m == pytest.approx(height_m, rel=0.03)
    assert not valid_windows(*run)


@either
def test_a_run_that_ends_before_its_waves_come_is_not_given_the_last_ones_height(gated):
    result = summary(*after(train(1.3, 0.04), train(1.3, 0.08), 15, gated, length_m=14))
    assert (result.k_r, result.height_m, codes(result)) == (None, None, {"transient"})


@pytest.mark.parametrize("before", [sea(1.2, 0.06), train(0.8, 0.03)])
def test_a_sea_without_a_gate_waits_for_its_own_reflection(before):
    run = after(before, sea(1.2, 0.02), 130, length_m=14)
    result, windows = summary(*run), valid_windows(*run)
    assert result.k_r == pytest.approx(K_R, abs=0.01)
    assert result.hm0_incident_m == pytest.approx(0.02, rel=0.1)
    assert windows
    assert all(window.k_r == pytest.approx(K_R, abs=0.025) for window in windows)


@pytest.mark.parametrize("origin", ["waves", "announced"])
@pytest.mark.parametrize("paddle_reflection", [0, 0.8])
def test_a_returning_reflection_alone_has_no_k_r(origin, paddle_reflection):
    steps, sim = [(train(1, 0.04), 40), (None, 130)], {"paddle_reflection": paddle_reflection}
    result = summary(*run_of(steps, 56, sim=sim, origin=origin))
    assert (result.valid, result.k_r) == (False, None)
    assert result.t_start_s >= 0


def test_a_paddle_that_changes_long_after_the_announcement_is_followed():
    waves = train(1.3, 0.02)
    result = summary(*run_of([(train(1.3, 0.08), 140), (waves, 100)], 20, waves=waves))
    assert (result.k_r, result.height_m) == pytest.approx((K_R, 0.02), rel=0.02)


def test_a_paddle_that_starts_late_gives_no_k_r_before_the_reflection():
    waves = train(1, 0.04)
    result = summary(*run_of([(None, 50), (waves, 45)], 20, waves=waves))
    assert (result.k_r, codes(result)) == (None, {"before_reflection"})


def test_a_height_that_the_paddles_echo_has_raised_gives_no_k_r_until_it_is_reflected():
    waves = train(1.3, 0.04)
    steps, sim = [(None, 20), (waves, 70), (None, 60)], {"paddle_reflection": 0.8}
    result = summary(*run_of(steps, 20, sim=sim, waves=waves, gated=True))
    assert result.k_r is None or result.k_r == pytest.approx(K_R, abs=0.01)


def test_a_run_that_its_waves_opened_waits_only_for_the_round_trip():
    run = run_of([(None, 20), (train(1, 0.04), 65), (None, 30)], 28, origin="waves")
    result = summary(*run)
    assert result.k_r == pytest.approx(K_R, abs=0.003)
    assert 50 < result.t_start_s < 56


def test_a_sea_that_opened_its_run_says_when_its_k_r_is_due():
    frame, basin = run_of([(None, 20), (sea(1.2, 0.06), 160)], 26, origin="waves")
    results = [result for result in followed([frame], basin) if result.run_id]
    first = next(result for result in results if result.valid)
    assert first.k_r_interval[0] < K_R < first.k_r_interval[1] < 0.4
    message = next(r for r in results if r.hm0_incident_m).flags[0].message
    due_s = float(re.search(r"It is due by (\d+) s, and K_r needs a window", message)[1])
    assert due_s < first.t_end_s < due_s + 20 * 1.2


def test_a_plain_file_waits_for_no_fronts():
    basin, record = basin_of(site={"length_m": 25}, period_s=1.3), record_of(regular(20))
    assert analyze_record(record, basin)[0].k_r == pytest.approx(0.2, abs=0.001)
    assert list(slide(record, basin))[-1].valid
    run = replace(record, run_id=RUN_ID)
    assert not analyze_record(run, basin)[0].valid
    assert not list(slide(run, basin))[-1].valid
    assert analyze_record(run, basin, start_s=0)[0].valid
