"""The NI driver, through the unpatched nidaqmx package, against the stand-in."""

import ctypes.util
import subprocess
import sys
import time

import numpy as np
import pytest

from tests.drivers import stand_in
from tests.drivers.stand_in import Board, StandIn
from wavebasin.model.basin import Basin
from wavebasin.model.driver import DriverError, Steering
from wavebasin.model.errors import InputError
from wavebasin_drivers.ni import NiDriver, connection
from wavebasin_drivers.ni import driver as driver_module
from wavebasin_drivers.ni.silence import Silence

CHANNELS = ("Dev1/ai2", "Dev1/ai0", "Dev1/ai5")
CLOCK = "/Dev1/PFI0"


def stamp(channel, t_s):
    """Volts that say which input they came from, and when."""
    return int(channel.split("/ai")[1]) + t_s / 1000


def sample_times_s(samples, info, channels=CHANNELS):
    """When each scan began, having checked that every row is its input, at its stated delay."""
    inputs = np.array([[int(channel.split("/ai")[1])] for channel in channels])
    delays_s = np.array([[channel.delay_s] for channel in info.channels])
    times_s = (samples - inputs) * 1000 - delays_s
    np.testing.assert_allclose(times_s, np.broadcast_to(times_s[0], times_s.shape), atol=1e-9)
    assert np.all((times_s >= -1e-9) & (times_s < 500))
    return times_s[0]


def assert_unbroken(blocks, info, channels=CHANNELS):
    times_s = sample_times_s(np.hstack([block.samples for block in blocks]), info, channels)
    assert times_s.size > 1
    np.testing.assert_allclose(np.diff(times_s), 1 / info.rate_hz, atol=1e-9)
    assert not any(block.after_pause for block in blocks[1:])
    return times_s


def make_basin(channels=CHANNELS, rate_hz=64, others=(), **options):
    gauges = [{"name": f"WG{n + 1}", "x_m": n, "channel": c} for n, c in enumerate(channels)]
    acquisition = {"driver": "ni", "sample_rate_hz": rate_hz, "ni": options}
    return Basin(basin={"depth_m": 1}, acquisition=acquisition, gauges=gauges, channels=others)


def read_until(driver, done):
    blocks = [driver.read()]
    while not done(blocks[-1]):
        assert len(blocks) < 500
        blocks.append(driver.read())
    return blocks


def read_some(driver, count=4):
    return [driver.read() for _ in range(count)]


def failure(action):
    with pytest.raises(DriverError) as caught:
        action()
    assert "\n" not in str(caught.value)
    return caught.value


@pytest.fixture
def daq():
    with StandIn(stamp) as device:
        yield device


@pytest.fixture
def make(daq):
    drivers = []

    def make_driver(*args, **options):
        drivers.append(NiDriver(make_basin(*args, server=daq.address, **options)))
        return drivers[-1]

    yield make_driver
    for driver in drivers:
        driver.close()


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
    daq.boards = {"Mod1": Board(convert_hz=1e4), "Mod2": Board(convert_hz=None), "Mod3": Board()}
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


@pytest.mark.parametrize("left", [1, 3])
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


def test_a_pause_too_short_for_an_alarm_is_still_marked(make, daq):
    driver = make(clock=CLOCK)
    driver.open()
    read_some(driver)
    daq.run_clock(False)
    assert read_until(driver, lambda block: not block.samples.size)[-1].waiting_for is None
    daq.run_clock(True)
    assert read_until(driver, lambda block: block.samples.size)[-1].after_pause


def test_samples_that_only_come_late_are_no_pause():
    silence = Silence(64)
    silence.note_samples(4, 10.0, lambda: 0)
    silence.note_empty(1.0)
    assert not silence.note_samples(4, 11.0, lambda: 60)
    silence.note_empty(1.0)
    assert silence.note_samples(4, 12.0, lambda: 0)


def test_a_slow_sample_rate_is_no_pause():
    silence = Silence(1)
    silence.note_samples(1, 0.0, lambda: 0)
    silence.note_empty(1.2)
    assert not silence.is_worth_reporting
    assert not silence.note_samples(1, 1.3, lambda: 0)


def test_a_busy_link_loses_nothing(make, daq):
    driver = make()
    info = driver.open()
    blocks = read_some(driver)
    daq.link_is_busy = True
    blocks += read_some(driver, 3)
    daq.link_is_busy = False
    assert_unbroken(blocks + read_some(driver, 10), info)


def test_a_device_that_stays_silent_on_its_own_clock_is_reopened(make, daq, monkeypatch):
    monkeypatch.setattr(driver_module, "HUNG_AFTER_S", 0.25)
    driver = make()
    driver.open()
    daq.link_is_busy = True
    assert failure(lambda: read_some(driver)).retry


def test_an_overrun_ends_the_stream_and_a_new_one_starts_clean(make, daq):
    driver = make()
    info = driver.open()
    before_s = assert_unbroken(read_some(driver), info)
    daq.buffer_limit = 16
    time.sleep(0.35)
    error = failure(driver.read)
    assert error.retry
    assert "overrun" in str(error)

    daq.buffer_limit = None
    driver.close()
    info = driver.open()
    assert assert_unbroken(read_some(driver), info)[0] > before_s[-1] + 0.3


@pytest.mark.parametrize(
    ("code", "words"),
    [(code, "overrun") for code in (-200279, -200361, -200019)]
    + [(code, "is gone") for code in (-88705, -88708, -88709, -88710, -201003, -50405)]
    + [(-209999, "The DAQ failed")],
)
def test_errors_while_reading_are_explained_and_retried(make, daq, code, words):
    driver = make()
    driver.open()
    daq.fail(code)
    error = failure(driver.read)
    assert error.retry
    assert words in str(error)
    assert str(code) in str(error)


def test_an_unplugged_device_is_waited_for(make, daq):
    driver = make()
    info = driver.open()
    assert_unbroken(read_some(driver), info)
    daq.unplug()
    assert failure(driver.read).retry
    driver.close()
    error = failure(driver.open)
    assert error.retry
    assert "No NI device is connected" in str(error)
    assert not daq.tasks

    daq.plug_in()
    info = driver.open()
    assert_unbroken(read_some(driver), info)


def test_a_late_trigger_gives_the_first_sample_of_the_run(make, daq):
    driver = make(trigger="/Dev1/PFI1")
    info = driver.open()
    assert info.triggered
    waiting = read_some(driver, 7)
    assert {(b.waiting_for, b.samples.shape) for b in waiting} == {("trigger", (3, 0))}
    fired_s = daq.fire_trigger()
    assert assert_unbroken(waiting + read_some(driver), info)[0] == pytest.approx(fired_s)

    driver.close()
    driver.open()
    assert driver.read().waiting_for == "trigger"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"channels": ["Dev1/ai0", "Dev2/ai1"]}, "WG2 is on Dev2/ai1, but there is no device Dev2"),
        ({"channels": ["Dev2/ai1"]}, "Found: Dev1."),
        ({"channels": ["Dev1/ai16"]}, "WG1 is on Dev1/ai16, but that device has only Dev1/ai0 to"),
        ({"gate": "Dev1/ai99"}, "[acquisition.ni] gate is on Dev1/ai99"),
        ({"clock": "/Dev1/PFI99", "trigger": "PFI9"}, 'ni] clock = "/Dev1/PFI99" cannot be'),
        ({"clock": CLOCK, "trigger": "/Dev1/RTSI0"}, 'ni] trigger = "/Dev1/RTSI0" cannot be'),
        ({"range_v": 50}, "refuses [acquisition.ni] range_v"),
        ({"wiring": "pseudodifferential"}, "refuses [acquisition.ni] wiring"),
        ({"convert_rate_hz": 100}, "refuses [acquisition.ni] convert_rate_hz"),
    ],
)
def test_a_wrong_setting_is_named_and_not_retried(make, daq, options, words):
    error = failure(make(**options).open)
    assert words in str(error)
    assert not error.retry
    assert not daq.tasks


def test_a_reserved_device_is_left_alone_until_it_is_free(make, daq):
    daq.reserved_elsewhere = True
    driver = make()
    error = failure(driver.open)
    assert error.retry
    assert "reserved by another program" in str(error)
    daq.reserved_elsewhere = False
    driver.open()


def test_a_second_driver_does_not_take_the_device_from_a_living_one(make):
    first = make()
    info = first.open()
    blocks = read_some(first)
    assert "reserved" in str(failure(make().open))
    assert_unbroken(blocks + read_some(first), info)


def test_the_task_of_a_killed_driver_is_cleared_from_the_server(make, daq):
    script = (
        "import os, sys; from wavebasin.model.basin import Basin;"
        "from wavebasin_drivers.ni import NiDriver;"
        "driver = NiDriver(Basin.model_validate_json(sys.argv[1])); driver.open(); os._exit(0)"
    )
    basin = make_basin(server=daq.address).model_dump_json()
    subprocess.run([sys.executable, "-c", script, basin], check=True)
    assert daq.task
    driver = make()
    info = driver.open()
    assert_unbroken(read_some(driver), info)


def test_a_server_that_goes_away_is_found_again(make, daq):
    driver = make()
    driver.open()
    daq.shut_down()
    assert failure(driver.read).retry
    error = failure(driver.open)
    assert error.retry
    assert daq.address in str(error)
    daq.serve()
    info = driver.open()
    assert_unbroken(read_some(driver), info)


def test_a_link_that_hangs_does_not_hang_the_driver(make, daq, monkeypatch):
    driver = make()
    driver.open()
    monkeypatch.setattr(connection, "READ_DEADLINE_S", 0.2)
    daq.answers.clear()
    assert failure(driver.read).retry
    daq.answers.set()


@pytest.mark.parametrize("options", [{"clock": CLOCK}, {"trigger": "/Dev1/PFI1"}])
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


def test_without_nidaqmx_installed_it_says_what_to_install():
    if any(map(ctypes.util.find_library, ("nidaqmx", "nicaiu"))):
        pytest.skip("NI-DAQmx is installed here")
    error = failure(NiDriver(make_basin()).open)
    assert "python -m nidaqmx installdriver" in str(error)
    assert not error.retry


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"channels": [None]}, "gauge WG1 has no channel"),
        ({"channels": ["Dev1/ai0:3"]}, "must be one analog input"),
        ({"channels": ["Dev1/ai0", "dev1/AI0"]}, "gauge WG1 and gauge WG2 both use"),
        ({"gate": "Dev1/ai0"}, "both use"),
        ({"gate": "/Dev1/PFI0"}, "must be one analog input"),
        ({"gate": "Dev1/ai7", "trigger": "PFI1"}, "not both"),
        ({"trigger": "Dev1/ai7"}, "is an analog input"),
        ({"clock": "internal"}, "Leave it out"),
        ({"timebase_hz": 1000}, "needs clock"),
        ({"clock": CLOCK, "timebase_hz": 64}, "cannot be divided down"),
        ({"server": "http://daq-pc"}, "must look like"),
        ({"server": "daq-pc:99999"}, "must look like"),
        ({"triger": "PFI1"}, "Did you mean trigger?"),
    ],
)
def test_a_bad_table_is_refused_before_any_device_is_touched(options, words):
    with pytest.raises(InputError, match=words.replace("?", r"\?")):
        NiDriver(make_basin(**options))
