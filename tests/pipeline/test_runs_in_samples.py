"""Where the driver process begins and ends runs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wavebasin.calibration.calm import MotionMeter
from wavebasin.model.basin import Basin
from wavebasin.model.calibration import Calibration, GaugeCalibration
from wavebasin.model.driver import DriverError, SourceChannel, StreamInfo
from wavebasin.model.messages import Control, Progress
from wavebasin.model.run import Run, new_run_id
from wavebasin.pipeline.framer import Framer
from wavebasin.pipeline.rate import RateMeter
from wavebasin.pipeline.run_tracker import RunTracker
from wavebasin.pipeline.scales import scales_for

RATE = 50
BASIN = Basin(basin={"depth_m": 1}, gauges=[{"name": "WG1", "x_m": 1, "gain_m_per_v": 1}])


class Rig:
    def __init__(self, gate=True, **stream):
        channels = (SourceChannel(name="WG1"), SourceChannel(name="gate"))
        self.stream = StreamInfo(
            rate_hz=RATE, channels=channels, gate="gate" if gate else None, **stream
        )
        self.tracker, self.frames, self.now_s = RunTracker(BASIN), [], 1000.0
        self.reopen()

    def reopen(self):
        self.framer = Framer(BASIN, self.stream, self.tracker, Control())

    def play(self, seconds, gate=0.0, amplitude_m=0.0, block=5):
        index = self.framer.position.index + np.arange(round(seconds * RATE))
        samples = np.array([amplitude_m * np.sin(2 * np.pi * index / RATE), gate + 0 * index])
        for first in range(0, len(index), block):
            self.now_s += len(index[first : first + block]) / RATE
            self.frames += self.framer.frames(samples[:, first : first + block], self.now_s)
        return self.tracker.mark

    def announce(self, progress=None, **fields):
        run = Run(**{"id": new_run_id(), "started_at": ""} | fields)
        self.tracker.follow(Control(runs=[run], progress=progress))
        return run.id

    @property
    def reasons(self):
        return list(self.tracker.ended.values())


@given(st.integers(1, 200), st.integers(10, 300))
def test_time_zero_is_the_edge_however_the_samples_are_cut(block, edge):
    rig = Rig()
    run_id = rig.announce()
    volts = np.where(np.arange(400) < edge, 1.9, 5.0)  # 1.9 V is neither low nor high
    volts[0] = 0
    mark = rig.play(8, gate=volts, block=block)
    assert (mark.id, mark.zero_index, mark.gated) == (run_id, edge, True)


def test_an_open_gate_input_neither_begins_a_run_nor_keeps_one_going():
    rig = Rig()
    open_v = np.random.default_rng(1).normal(1.4, 0.05, 20 * RATE)
    assert rig.play(20, open_v) is None
    assert rig.play(10, 5, 0.02).gated
    assert rig.play(20, open_v) is None and rig.reasons == ["the gate dropped"]


def test_a_gate_opens_a_run_and_its_bounces_open_no_more():
    rig = Rig()
    rig.play(3)
    for gate, seconds in ((5, 0.02), (0, 0.04), (5, 20), (0, 0.04), (5, 0.02), (0, 1)):
        mark = rig.play(seconds, gate, 0.02)
    assert (mark.origin, mark.zero_index, rig.reasons) == ("gate", 3 * RATE, [])
    assert rig.play(20) is None and rig.reasons == ["the gate dropped"]


def test_a_run_outlasts_its_gate_by_post_run_s_at_most_and_its_tail_opens_no_run():
    rig = Rig()
    rig.play(1)
    rig.play(10, 5, 0.02)
    assert rig.play(29, 0, 0.01) and not rig.play(2, 0, 0.01)
    assert not rig.play(60, 0, 0.005)


def test_the_calm_between_a_solitary_wave_and_its_reflection_does_not_end_the_run():
    rig = Rig()
    rig.announce(waves={"kind": "transient", "height_m": 0.05})
    rig.play(1)
    rig.play(3, 5, 0.02)
    assert rig.play(29) and not rig.play(2)


def test_a_start_pulse_does_not_end_the_run_while_the_waves_go_on():
    rig = Rig()
    rig.play(1)
    rig.play(0.2, 5)
    assert rig.play(200, 0, 0.02).zero_index == RATE
    assert rig.play(20) is None and rig.reasons == ["the waves died down"]


def test_the_next_rise_begins_the_next_run():
    rig = Rig()
    rig.play(1)
    first = rig.play(10, 5, 0.02)
    rig.play(2, 0, 0.02)
    second = rig.play(1, 5, 0.02)
    assert second.id != first.id and second.zero_index == 13 * RATE


def test_an_announcement_just_after_the_edge_takes_the_edge():
    rig = Rig()
    rig.play(2)
    rig.play(1, 5)
    run_id = rig.announce()
    mark = rig.play(1, 5)
    assert (mark.id, mark.zero_index, mark.gated) == (run_id, 2 * RATE, True)


def test_a_run_announced_while_the_wavemaker_runs_starts_ungated():
    rig = Rig()
    rig.play(1)
    rig.play(60, 5, 0.02)
    rig.announce()
    mark = rig.play(6, 5, 0.02)
    assert (mark.zero_index, mark.gated) == (61 * RATE, False)


@pytest.mark.parametrize("announced", [False, True])
def test_waves_start_a_run_at_their_onset_when_no_gate_comes(announced):
    rig = Rig()
    run_id = announced and rig.announce()
    rig.play(30)
    mark = rig.play(8, 0, 0.02)
    assert mark.zero_index / RATE == pytest.approx(30, abs=1) and not mark.gated
    assert mark.id == run_id if announced else mark.origin == "waves"


def test_neither_a_splash_nor_a_calibration_opens_a_run():
    rig = Rig(gate=False)
    rig.play(10)
    rig.play(1, 0, 0.05)
    assert rig.play(20) is None
    rig.tracker.follow(Control(calibrating=True))
    assert rig.play(30, 0, 0.05) is None and not rig.reasons


def test_a_duration_ends_the_run_on_the_sample():
    rig = Rig(gate=False)
    rig.play(1)
    run_id = rig.announce(duration_s=2.5)
    rig.play(5, block=37)
    own = [frame for frame in rig.frames if frame.context.run]
    assert (own[0].first_index, own[-1].end_index) == (RATE, 3.5 * RATE)
    rig.announce(id=run_id)  # the server has yet to hear of the end
    assert rig.play(1) is None


def test_a_run_goes_on_after_a_gap_as_long_as_the_outage():
    rig = Rig()
    rig.announce(Progress(elapsed_s=40, unix_s=rig.now_s - 3, gated=True), state="running")
    rig.play(10, 5)
    assert rig.frames[0].context.time_s(0) == pytest.approx(43) and not rig.reasons
    rig.now_s += 2
    rig.reopen()
    rig.play(1, 5)
    assert rig.frames[-1].context.time_s(0) == pytest.approx(55)


def test_a_trigger_starts_one_run_and_is_then_armed_again():
    rig = Rig(gate=False, triggered=True)
    run_id = rig.announce()
    assert not rig.tracker.needs_rearming
    mark = rig.play(2)
    assert (mark.id, mark.zero_index, mark.gated) == (run_id, 0, True)
    rig.announce(id=run_id, state="finishing")
    assert rig.tracker.needs_rearming


def test_samples_of_the_wrong_shape_are_the_sources_fault():
    with pytest.raises(DriverError, match=r"shape \(5, 2\)"):
        list(Rig().framer.frames(np.zeros((5, 2)), 0))


def test_a_calibration_comes_before_the_basin_file_and_that_before_the_source():
    names = ["calibrated", "typed", "known", "unknown"]
    gains = [0.5, 0.5, None, None]
    gauges = [{"name": n, "x_m": 0, "gain_m_per_v": g} for n, g in zip(names, gains, strict=True)]
    channels = [SourceChannel(name=n, gain=None if n == "unknown" else 0.25) for n in names]
    entries = {
        "calibrated": GaugeCalibration(gain_m_per_v=-2),
        "known": GaugeCalibration(offset_v=1),
    }
    scales = scales_for(
        Basin(basin={"depth_m": 1}, gauges=gauges),
        StreamInfo(rate_hz=1, channels=channels),
        Calibration(id=1, at="", driver="sim", kind="typed", gauges=entries),
    )
    assert [(s.gain, s.offset, s.unit, s.calibrated) for s in scales] == [
        (-2, 0, "m", True),
        (0.5, 0, "m", True),
        (0.25, 1, "m", True),
        (1, 0, "V", False),
    ]


def test_the_rate_is_measured_through_late_reads():
    meter, late_s = RateMeter(), np.random.default_rng(0).exponential(0.02, 200)
    late_s[-8:] += np.linspace(0.4, 0.05, 8)  # a stall, and the reads that catch up
    for read in range(200):
        meter.add(read * 3 / 60 + late_s[read], read * 3)
    assert meter.rate_hz == pytest.approx(60, rel=0.001)


def test_the_time_to_calm_is_that_of_an_exponential_decay():
    t_s = np.arange(80 * RATE) / RATE
    surface_m = 0.02 * np.exp(-np.maximum(t_s - 40, 0) / 30) * np.sin(2 * np.pi * t_s)
    meter = MotionMeter(RATE, 0.0005)
    meter.add(surface_m[None, : 40 * RATE], np.ones(1))
    assert meter.water.motion_m == pytest.approx(0.02 / 2**0.5, rel=0.02)
    assert meter.water.calm_in_s is None
    meter.add(surface_m[None, 40 * RATE :], np.ones(1))
    assert meter.water.calm_in_s == pytest.approx(30 * np.log(0.02 / 2**0.5 / 0.0005) - 40, abs=3)


@pytest.mark.parametrize(("true_hz", "told"), [(64.2, None), (60, pytest.approx(60))])
def test_a_rate_that_stays_off_is_told(true_hz, told):
    meter, wrong_hz = RateMeter(), None
    for read in range(200):
        meter.add(read * 3 / true_hz, read * 3)
        wrong_hz = meter.wrong_rate_hz(64, wrong_hz)
    assert wrong_hz == told


def test_a_reflection_that_returns_to_calm_water_opens_no_run():
    rig = Rig()
    rig.play(1)
    rig.play(30, 5, 0.02)
    assert rig.play(20) is None
    assert rig.play(40, 0, 0.01) is None
    rig.play(100)
    assert rig.play(8, 0, 0.01).origin == "waves"


def test_waves_that_arrive_after_their_run_was_given_up_open_no_run():
    rig = Rig(gate=False)
    run_id = rig.announce()
    rig.play(3)
    rig.announce(id=run_id, state="finishing")
    rig.play(5)
    assert rig.play(10, 0, 0.02) is None
    rig.play(120)
    assert rig.play(8, 0, 0.02).origin == "waves"
