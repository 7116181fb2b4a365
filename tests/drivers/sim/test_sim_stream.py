"""The stream: seeds, the gate, runs, pacing, memory and the options table."""

import gc
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.drivers.sim.basins import EXACT, IRREGULAR, RATE_HZ, REGULAR, basin, metres, started
from wavebasin.files.basin_file import load_basin
from wavebasin.model.driver import DriverError, Steering
from wavebasin.model.errors import InputError
from wavebasin_drivers import pacing
from wavebasin_drivers.sim import SimDriver, Simulation

ROOT = Path(__file__).parents[3]
ECHOING = {"reflection": 0.4, "paddle_reflection": 0.5}


def test_a_seed_fixes_every_sample():
    first, again, other = (started(basin({"seed": n}), IRREGULAR).take(999) for n in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@settings(max_examples=8)
@given(st.lists(st.integers(0, 700), max_size=12))
def test_samples_do_not_depend_on_how_they_are_read(cuts):
    script = {
        0: Steering(run_id="a", waves=REGULAR),
        133: Steering(run_id="b", waves=IRREGULAR, faults=[{"gauge": "WG1", "fault": "drifting"}]),
        501: Steering(level_m=0.05, faults=[{"gauge": "WG2", "fault": "spiking"}]),
    }

    def stream(cuts):
        simulation, blocks = Simulation(basin(ECHOING)), []
        for stop in sorted([*script, *cuts, 700]):
            blocks.append(simulation.take(stop - simulation.index))
            if stop in script:
                simulation.steer(script[stop])
        return np.hstack(blocks)

    assert np.array_equal(stream(cuts), stream([]))


def test_the_gate_is_high_during_a_run_and_drops_between_two():
    simulation, gate = Simulation(basin()), []
    for run_id in (None, "a", "a", "b", None):
        simulation.steer(Steering(run_id=run_id, waves=REGULAR if run_id else None))
        gate += simulation.take(100)[-1].tolist()
    assert gate == [0] * 100 + [5] * 200 + [0] * 8 + [5] * 92 + [0] * 100


def test_the_gate_can_be_left_out():
    simulation = Simulation(basin({"gate": False}))
    assert (simulation.info.gate, simulation.take(3).shape) == (None, (5, 3))


def test_a_run_without_waves_raises_the_gate_on_still_water():
    simulation = started(basin(EXACT), None)
    volts = simulation.take(20 * RATE_HZ)
    assert not np.ptp(volts, axis=1).any()
    assert volts[-1, 0] == 5


def test_waves_of_its_own_accord_go_on_when_named_and_end_when_stopped():
    tank = basin({"waves": REGULAR, "still_s": 2})
    named, left = Simulation(tank), Simulation(tank)
    assert named.take(200)[-1].argmax() == left.take(200)[-1].argmax() == 2 * RATE_HZ
    named.steer(Steering(run_id="a", waves=REGULAR))
    assert np.array_equal(named.take(999), left.take(999))
    named.steer(Steering())
    assert not named.take(60 * RATE_HZ)[-1].any()
    assert metres(named, 10).std() == approx(0.0001, rel=0.1)


def test_a_new_run_adds_to_what_is_left_of_the_last():
    def after(first, second):
        simulation = started(basin(EXACT | ECHOING), first)
        simulation.take(1001)
        simulation.steer(Steering(run_id="b", waves=second))
        return metres(simulation, 60)

    parts = after(REGULAR, None), after(None, IRREGULAR)
    assert min(part.std() for part in parts) > 0.005
    assert after(REGULAR, IRREGULAR) == approx(sum(parts), abs=1e-6)


def test_after_the_stop_each_round_trip_leaves_the_product_of_the_reflections():
    sim = EXACT | {"nonlinear": False, "reflection": 0.5, "paddle_reflection": 0.8}
    simulation = started(basin(sim, {"depth_m": 5, "length_m": 20}, [{"x_m": 1}]), REGULAR)
    simulation.take(600 * RATE_HZ)
    simulation.steer(Steering())
    samples = metres(simulation, 600)[0]
    trip_s = 2 * 20 / (9.81 * 1.25 / (4 * np.pi))
    left = [samples[round((n + 0.5) * trip_s * RATE_HZ) :][:40].std() for n in range(4)]
    assert np.divide(left[1:], left[:-1]) == approx(0.4, rel=0.01)
    assert np.ptp(samples[-100:]) == 0


def test_eight_hours_of_runs_leave_no_memory_behind():
    simulation = Simulation(basin(gauges=[{"x_m": 6}], rate_hz=4))

    def run(number):
        simulation.steer(Steering(run_id=str(number), waves=REGULAR | {"period_s": 4}))
        simulation.take(4 * 120)
        simulation.steer(Steering())
        simulation.take(4 * 3480)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    run(0)
    tracemalloc.start()
    try:
        held = [run(number) for number in range(1, 9)]
    finally:
        tracemalloc.stop()
    assert held[-1] - held[1] < 10_000


def test_a_sea_still_repeats_after_eight_hours():
    simulation = started(basin(EXACT, gauges=[{"x_m": 6}], rate_hz=8), IRREGULAR | {"tp_s": 4})
    simulation.take(8 * 128)
    early = metres(simulation, 64)
    simulation.take(8 * 64 * 450)
    assert 4 * early.std() == approx(0.05, rel=0.1)
    assert metres(simulation, 64) == approx(early, abs=1e-6)


class Clock:
    """Stands in for the `time` module; each sleep overshoots, as real ones do."""

    now_s = 100.0

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        assert seconds <= 0.5
        self.now_s += seconds and seconds + 0.003


def seconds_to_read(monkeypatch, sim, count, rate_hz=RATE_HZ):
    monkeypatch.setattr(pacing, "time", clock := Clock())
    source = SimDriver(basin(sim, rate_hz=rate_hz))
    source.open()
    while count > 0:
        count -= source.read().samples.shape[1]
    return clock.now_s - 100


@pytest.mark.parametrize(("speed", "rate_hz"), [(1, 32), (25, 32), (0.1, 1), (1, 1000)])
def test_the_pace_keeps_to_the_speed_without_drift(monkeypatch, speed, rate_hz):
    spent_s = seconds_to_read(monkeypatch, {"speed": speed}, 60 * speed * rate_hz, rate_hz)
    assert spent_s == approx(60, abs=0.07)


def test_a_speed_of_zero_and_a_head_start_do_not_wait(monkeypatch):
    assert seconds_to_read(monkeypatch, {"speed": 0}, 999) == 0
    assert seconds_to_read(monkeypatch, {"head_start_s": 30}, 30 * RATE_HZ) == 0
    assert seconds_to_read(monkeypatch, {"head_start_s": 30}, 32 * RATE_HZ) == approx(2, abs=0.07)


def test_a_driver_opened_again_plays_the_run_that_is_on():
    source = SimDriver(basin({"speed": 0}))
    source.steer(Steering(run_id="a", waves=REGULAR))
    for _ in range(2):
        with pytest.raises(DriverError):
            source.read()
        source.open()
        volts = [source.read().samples for _ in range(20)][-1]
        assert volts[-1].all()
        assert volts[0].std() > 0.1
        source.close()


@pytest.mark.parametrize(
    ("sim", "says"),
    [
        ({"reflecton": 0.2}, "Did you mean reflection?"),
        ({"reflection": 20}, "from 0 to 1, not 20"),
        ({"reflection": [0.5, 0.3]}, "[Hz, value] pairs"),
        ({"reflection": "0.2"}, "give a number"),
        ({"transfer": [[1, 0.9], [1, 0.8]]}, "only once"),
        ({"speed": -1}, "speed"),
        ({"waves": {"kind": "regular", "period_s": 1}}, "height_m: is missing"),
        ({"faults": [{"gauge": "WG9", "fault": "dead"}]}, "no gauge WG9"),
        ({"faults": [{"gauge": "WG1", "fault": "wet"}]}, "'drifting'"),
        ({"gauges": {"WG1": {"gain_m_per_v": 0}}}, "gain of 0"),
    ],
)
def test_a_bad_option_is_named(sim, says):
    with pytest.raises(InputError, match=r"^\[acquisition.sim\]") as refusal:
        SimDriver(basin(sim))
    assert says in str(refusal.value)


def test_the_example_file_runs_with_every_commented_setting_switched_on(tmp_path):
    lines = (ROOT / "deploy/basin.toml").read_text("utf-8").splitlines()
    on = [line[1:] if line[:1] == "#" and line[1:2].strip() else line for line in lines]
    assert on != lines
    for text in (lines, on):
        (tmp_path / "basin.toml").write_text("\n".join(text), "utf-8")
        simulation = started(load_basin(tmp_path / "basin.toml"), REGULAR)
        assert simulation.take(2000)[0].std() > 0.1
