"""The task that is set up, and what is read back from the device."""

import pytest

from tests.drivers import stand_in
from tests.drivers.boards import chassis
from tests.drivers.ni.bench import (
    CLOCK,
    assert_unbroken,
    read_some,
    read_until,
)


def test_the_internal_rate_is_the_one_read_back(make):
    driver = make(rate_hz=512)
    info = driver.open()
    assert info.rate_hz == 20e6 / 39062
    assert (info.clock, info.source, info.gate, info.triggered) == ("internal", "live", None, False)
    assert_unbroken(read_some(driver), info)


def test_the_task_is_set_up_not_to_lose_samples_silently(make, daq):
    make(wiring="nrse").open()
    assert daq.task.timing.sample_mode_raw == 10123  # continuous
    assert daq.task.timing.samps_per_chan >= 30 * 64
    assert daq.task.settings == {stand_in.AUTO_START: False, stand_in.OVERWRITE: 10159}
    assert {channel.terminal_config_raw for channel in daq.task.channels.values()} == {10078}


def test_the_wavemakers_clock_paces_the_samples(make, daq):
    daq.wavemaker_hz = 50
    driver = make(clock="Dev1/PFI0", clock_edge="falling")
    info = driver.open()
    assert (info.clock, info.rate_hz) == ("wavemaker", 64)
    assert (daq.task.timing.source, daq.task.timing.active_edge_raw) == (CLOCK, 10171)
    assert_unbroken(read_some(driver), info.model_copy(update={"rate_hz": 50}))


def test_a_faster_clock_is_divided_down(make, daq):
    daq.wavemaker_hz = 1000
    driver = make(clock=CLOCK, timebase_hz=1000)
    info = driver.open()
    assert (info.clock, info.rate_hz) == ("wavemaker", 62.5)
    assert_unbroken(read_some(driver), info)
    daq.run_clock(False)
    read_until(driver, lambda block: block.waiting_for == "clock")


def test_delays_follow_the_convert_rate_that_the_device_took(make):
    driver = make(convert_rate_hz=300)
    info = driver.open()
    step_s = 66667 / 20e6
    assert [c.delay_s for c in info.channels] == pytest.approx([0, step_s, 2 * step_s], rel=1e-9)
    assert_unbroken(read_some(driver), info)


def test_each_module_has_a_multiplexer_of_its_own(make, daq):
    daq.boards = chassis(Mod1=9205, Mod2=9205, Mod3=9205)
    daq.boards["Mod1"].convert_hz, daq.boards["Mod2"].convert_hz = 1e4, None
    channels = "Mod1/ai0", "Mod2/ai1", "Mod3/ai2", "Mod1/ai3", "Mod2/ai4", "Mod3/ai5"
    driver = make(channels)
    info = driver.open()
    assert [c.delay_s for c in info.channels] == pytest.approx([0, 0, 0, 1e-4, 0, 14e-6])
    assert_unbroken(read_some(driver), info, channels)


def test_other_channels_and_the_gate_follow_the_gauges(make):
    others = [{"name": "gate", "unit": "N", "channel": "Dev1/ai6"}]
    info = make(others=others, gate="Dev1/ai7", range_v=0.5).open()
    assert [channel.name for channel in info.channels] == ["WG1", "WG2", "WG3", "gate", "gate_"]
    assert info.gate == "gate_"
    assert [channel.range for channel in info.channels] == [(-1, 1)] * 4 + [(-5, 5)]


def test_a_device_simulated_by_ni_is_not_called_live(make, daq):
    daq.boards["Dev1"].simulated = True
    assert make().open().source == "simulated"
