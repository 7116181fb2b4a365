"""A clock that stops, samples that come late, a trigger, and calibrating without either."""

import pytest

from tests.drivers.ni.bench import (
    CLOCK,
    assert_unbroken,
    failure,
    on_each_clocked_device,
    on_each_device,
    read_some,
    read_until,
)
from wavebasin.model.driver import Steering
from wavebasin_drivers.ni.silence import SilenceTimer


@pytest.mark.parametrize("left", [1, 3])
@on_each_clocked_device
def test_a_stopped_clock_keeps_the_partial_read_and_marks_the_pause(make, daq, left):
    driver = make(clock=CLOCK)
    info = driver.open()
    before = read_some(driver)
    daq.stop_clock_with_unread(left)
    stopping = read_until(driver, lambda block: block.waiting_for == "clock")
    assert stopping[0].samples.shape == (3, left)
    daq.run_clock(True)
    after = read_until(driver, lambda block: block.samples.size)[-1:] + read_some(driver)

    assert after[0].after_pause
    assert after[0].waiting_for is None
    assert assert_unbroken(after, info)[0] - assert_unbroken(before + stopping, info)[-1] > 0.5


def test_a_short_read_that_an_old_server_withholds_is_a_gap(make, daq):
    daq.sends_short_reads = False
    driver = make(clock=CLOCK)
    driver.open()
    daq.stop_clock_with_unread(3)
    error = failure(driver.read)
    assert error.retry
    assert "Update it" in str(error)


@on_each_clocked_device
def test_a_pause_too_short_for_an_alarm_is_still_marked(make, daq):
    driver = make(clock=CLOCK)
    driver.open()
    read_some(driver)
    daq.run_clock(False)
    assert read_until(driver, lambda block: not block.samples.size)[-1].waiting_for is None
    daq.run_clock(True)
    assert read_until(driver, lambda block: block.samples.size)[-1].after_pause


def test_samples_that_only_come_late_are_no_pause():
    silence = SilenceTimer(64)
    silence.note_samples(4, 10.0, lambda: 0)
    silence.note_empty(1.0)
    assert not silence.note_samples(4, 11.0, lambda: 60)
    silence.note_empty(1.0)
    assert silence.note_samples(4, 12.0, lambda: 0)


def test_a_slow_sample_rate_is_no_pause():
    silence = SilenceTimer(1)
    silence.note_samples(1, 0.0, lambda: 0)
    silence.note_empty(1.2)
    assert not silence.is_worth_reporting
    assert not silence.note_samples(1, 1.3, lambda: 0)


@on_each_device
def test_a_busy_link_loses_nothing(make, daq):
    driver = make()
    info = driver.open()
    blocks = read_some(driver)
    daq.link_is_busy = True
    blocks += read_some(driver, 3)
    daq.link_is_busy = False
    assert_unbroken(blocks + read_some(driver, 10), info)


@on_each_device
def test_a_late_trigger_gives_the_first_sample_of_the_run(make, daq):
    driver = make(trigger="/Dev1/PFI1")
    info = driver.open()
    assert info.triggered
    waiting = read_some(driver, 7)
    assert {(b.waiting_for, b.samples.size) for b in waiting} == {("trigger", 0)}
    fired_s = daq.fire_trigger()
    first_s = assert_unbroken(waiting + read_some(driver), info)[0]
    assert first_s == pytest.approx(fired_s, abs=1e-5)

    driver.close()
    driver.open()
    assert driver.read().waiting_for == "trigger"


@pytest.mark.parametrize("options", [{"clock": CLOCK}, {"trigger": "/Dev1/PFI1"}])
@on_each_clocked_device
def test_a_calibration_borrows_the_internal_clock_and_gives_it_back(make, daq, options):
    daq.run_clock(False)
    driver = make(**options)
    declared = driver.open()
    driver.steer(Steering(calibrating=True))
    assert failure(lambda: read_some(driver, 10)).retry
    info = driver.open()
    assert (info.clock, info.triggered) == ("internal", False)
    driver.steer(Steering(calibrating=True, level_m=0.1))
    assert_unbroken(read_some(driver), info)

    driver.steer(Steering())
    assert failure(driver.read).retry
    assert driver.open() == declared


def test_a_calibration_stays_on_a_clock_that_runs(make):
    driver = make(clock=CLOCK)
    info = driver.open()
    driver.steer(Steering(calibrating=True))
    assert_unbroken(read_some(driver, 12), info)
