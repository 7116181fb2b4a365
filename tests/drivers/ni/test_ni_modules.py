"""Delta-sigma and slow modules, the USB-6008, and inputs that differ from each other."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from tests.drivers import boards
from tests.drivers.boards import chassis
from tests.drivers.ni.bench import CLOCK, assert_unbroken, failure, make_basin, read_some
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.pipeline.scales import scales_for
from wavebasin_drivers.ni.averaging import Averager

MIXED = "Mod1/ai0", "Mod2/ai1", "Mod1/ai2", "Mod2/ai3"


def on(*names):
    return pytest.mark.parametrize("laboratory", names, indirect=True)


def read_seconds(driver, info, seconds):
    samples = driver.read().samples
    while samples.shape[1] < seconds * info.rate_hz:
        samples = np.hstack([samples, driver.read().samples])
    return samples


@on("9239")
@pytest.mark.parametrize(("asked_hz", "device_hz"), [(64, 50e3 / 31), (3000, 3125), (2000, 2000)])
def test_a_raised_rate_sizes_reads_and_buffer_and_is_averaged_down(make, daq, asked_hz, device_hz):
    driver = make(rate_hz=asked_hz)
    info = driver.open()
    samples = np.hstack([block.samples for block in read_some(driver)])
    assert (info.rate_hz, daq.task.nominal_hz) == (asked_hz, pytest.approx(device_hz))
    assert daq.task.timing.samps_per_chan >= 30 * device_hz
    assert 10 <= device_hz / daq.most_read <= 50
    steps_s = np.diff(samples[0]) * 1000
    assert steps_s.mean() == pytest.approx(1 / asked_hz, rel=1e-3)


@given(st.floats(1, 40), st.floats(0, 0.03), st.integers(1, 300))
def test_the_mean_of_a_sine_is_its_closed_form_however_it_is_cut(ratio, lag_s, block):
    device_hz, omega = 1612.9, 2 * np.pi * 1.3
    rate_hz, t_s = device_hz / ratio, np.arange(2000) / device_hz
    samples = np.sin(omega * np.array([t_s, t_s - lag_s]))
    averager = Averager(device_hz, rate_hz, [0, lag_s])
    means = np.hstack([averager.add(samples[:, n : n + block]) for n in range(0, 2000, block)])
    assert means.shape[1] == pytest.approx((2000 - lag_s * device_hz) / ratio, abs=2)
    centres_s = np.arange(means.shape[1]) / rate_hz + np.array(averager.delays_s)[:, None]
    # Parts of samples put the centre off by an eighth of one at most.
    error = omega / device_hz / 8 / ratio + 1e-5
    expected = np.sinc(1.3 / rate_hz) * np.sin(omega * centres_s)
    np.testing.assert_allclose(means, expected, atol=error)


@pytest.mark.parametrize("tells", [False, True])
def test_gauges_on_a_filtered_and_an_unfiltered_module_give_the_true_reflection(make, daq, tells):
    daq.boards = chassis(Mod1=9205, Mod2=9239)
    if tells:  # a module that we have no data sheet of
        daq.boards["Mod2"] = replace(daq.boards["Mod2"], product="NI 9250", tells_filter_delay=True)
    x_m, omega = np.array([0, 0.17, 0.45, 0.6]), 2 * np.pi
    k = brentq(lambda k: 9.81 * k * np.tanh(k) - omega**2, 1, 9)

    def volts(channel, t_s):
        kx = k * x_m[MIXED.index(channel)]
        return np.cos(omega * t_s - kx) + 0.1 * np.cos(omega * t_s + kx + 1)

    daq.signal = volts
    driver = make(MIXED)
    info = driver.open()
    samples = read_seconds(driver, info, 1)[:, :64]
    t_s = np.arange(64) / 64 + np.array([[channel.delay_s] for channel in info.channels])
    amplitudes = 2 * np.mean(samples * np.exp(-1j * omega * t_s), axis=1)
    incident, reflected = np.abs(
        np.linalg.lstsq(np.exp(np.outer(k * x_m, [-1j, 1j])), amplitudes)[0]
    )
    assert (incident, reflected) == pytest.approx((1, 0.1), abs=5e-4)


@pytest.mark.parametrize("product", ["NI 9219", "NI 9250"])
def test_an_unknown_delay_within_an_array_is_refused_until_it_is_given(make, daq, product):
    daq.boards = chassis(Mod1=9205, Mod2=9219 if "9219" in product else 9239)
    daq.boards["Mod2"].product = product
    error = failure(make(MIXED).open)
    assert f"gauge WG2 is on an {product}" in str(error) and not error.retry
    driver = make(MIXED, inputs={name: {"filter_delay_s": 0.02} for name in ("WG2", "WG4")})
    driver.open()
    assert "20.0 ms is corrected for WG2, WG4" in driver.notes()[-1].message


@on("9219")
def test_a_9219_repeats_no_sample_up_to_100_hz_and_is_warned_of_beyond(make):
    driver = make(rate_hz=100)
    info = driver.open()
    assert_unbroken(read_some(driver), info)
    assert [note.status for note in driver.notes()] == ["ok"]
    driver.close()
    driver = make(rate_hz=200)
    driver.open()
    [note] = driver.notes()
    assert note.status == "warning" and "only 100 new values a second" in note.message


@on("9205")
def test_a_lone_module_has_its_multiplexers_delays(make):
    assert [c.delay_s for c in make().open().channels] == pytest.approx([0, 14e-6, 28e-6])


def test_a_9234_is_coupled_to_dc(make, daq):
    daq.boards = chassis(Dev1=9234)
    driver = make(wiring="pseudodifferential", range_v=5)
    assert read_seconds(driver, driver.open(), 0.05)[:, 0] == pytest.approx([2, 0, 3], abs=0.1)


@on("usb-6008", "9239", "chassis")
def test_a_device_that_cannot_follow_a_clock_says_so(make):
    error = failure(make(clock=CLOCK).open)
    assert "refuses [acquisition.ni] clock" in str(error) and not error.retry


@on("usb-6008")
def test_each_input_can_have_its_own_wiring_and_range(make, daq):
    channels = "Dev1/ai0", "Dev1/ai1", "Dev1/ai6"
    assert "refuses [acquisition.ni] wiring" in str(failure(make(channels).open))
    driver = make(channels, inputs={"WG1": {"range_v": 1.1}, "WG3": {"wiring": "rse"}})
    info = driver.open()
    assert [channel.range[1] for channel in info.channels] == [1.25, 10, 10]
    wirings = [channel.terminal_config_raw for channel in daq.task.channels.values()]
    assert wirings == [boards.DIFFERENTIAL, boards.DIFFERENTIAL, boards.RSE]
    assert_unbroken(read_some(driver), info, channels)


def test_bridges_and_currents_come_in_their_units_and_take_their_gains(make, daq):
    daq.boards = chassis(Dev1=9205, Mod2=9237, Mod3=9203)
    others = [
        {"name": "force", "channel": "Mod2/ai1", "unit": "N", "gain": 250},
        {"name": "pressure", "channel": "Mod3/ai6", "unit": "kPa", "gain": 2, "offset_v": 4},
        {"name": "loop", "channel": "Dev1/ai7"},
    ]
    inputs = {
        "force": {"kind": "bridge", "bridge": "half", "excitation_v": 5, "resistance_ohm": 120},
        "pressure": {"kind": "current"},
        "loop": {"kind": "current", "shunt_ohm": 250},
    }
    driver = make(others=others, inputs=inputs)
    info = driver.open()
    bridge = daq.task.channels["Mod2/ai1"]
    assert (bridge.bridge_config_raw, bridge.voltage_excit_val) == (10187, 5)
    assert bridge.nominal_bridge_resistance == 120
    assert [(c.unit, c.range[1]) for c in info.channels[3:]] == [
        ("mV/V", 25),
        ("mA", 25),
        ("mA", 20),
    ]
    raw = read_seconds(driver, info, 0.05)[3:, 0]
    scales = scales_for(make_basin(others=others), info, None)[3:]
    values = [scale.gain * (value - scale.offset) for scale, value in zip(scales, raw, strict=True)]
    assert values == pytest.approx([250, 4, 7], rel=0.05)
    assert [scale.unit for scale in scales] == ["N", "kPa", "mA"]


def test_a_replayed_current_is_not_scaled_twice():
    basin = make_basin(others=[{"name": "loop", "unit": "mA", "gain": 4}])
    info = StreamInfo(rate_hz=64, channels=[SourceChannel(name="loop", unit="mA")], source="replay")
    assert scales_for(basin, info, None)[0].gain == 1
