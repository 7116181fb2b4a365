"""Volts that tell their input and time, and ways to read and check them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pytest

from tests.drivers.boards import Board, chassis, usb_6008
from wavebasin.model.basin import Basin
from wavebasin.model.driver import DriverError

CHANNELS = ("Dev1/ai2", "Dev1/ai0", "Dev1/ai3")
CLOCK = "/Dev1/PFI0"
TOLERANCE_S = 1e-9


@dataclass(frozen=True)
class Laboratory:
    """The gauges are on Dev1 in each."""

    boards: Callable
    tolerance_s: float = TOLERANCE_S
    others: tuple = ()
    inputs: dict = field(default_factory=dict)


LABORATORIES = {
    "x-series": Laboratory(lambda: {"Dev1": Board()}),
    "usb-6008": Laboratory(lambda: {"Dev1": usb_6008()}, 1e-3),  # its untold delays
    "9205": Laboratory(lambda: chassis(Dev1=9205)),
    "9219": Laboratory(lambda: chassis(Dev1=9219)),
    "9239": Laboratory(lambda: chassis(Dev1=9239), 1e-5),  # a mean over parts of samples
    "chassis": Laboratory(
        lambda: chassis(Dev1=9205, Mod2=9237, Mod3=9239, Mod4=9219),
        1e-5,
        tuple({"name": f"on{n}", "channel": f"Mod{n}/ai1"} for n in (2, 3, 4)),
        {"on2": {"kind": "bridge"}, "on4": {"kind": "current"}},
    ),
}
on_each_device = pytest.mark.parametrize("laboratory", LABORATORIES, indirect=True)
on_each_clocked_device = pytest.mark.parametrize(
    "laboratory", ["x-series", "9205", "9219"], indirect=True
)


def stamp(channel, t_s):
    """Volts that say which input they came from, and when."""
    return int(channel.split("/ai")[1]) + t_s / 1000


def sample_times_s(samples, info, channels=CHANNELS):
    """When each scan began, having checked that every row is its input, at its stated delay."""
    inputs = np.array([[int(channel.split("/ai")[1])] for channel in channels])
    delays_s = np.array([[channel.delay_s] for channel in info.channels[: len(inputs)]])
    times_s = (samples[: len(inputs)] - inputs) * 1000 - delays_s
    np.testing.assert_allclose(times_s, times_s[[0] * len(inputs)], atol=TOLERANCE_S)
    assert np.all((times_s >= -TOLERANCE_S) & (times_s < 500))
    return times_s[0]


def assert_unbroken(blocks, info, channels=CHANNELS):
    times_s = sample_times_s(np.hstack([block.samples for block in blocks]), info, channels)
    assert times_s.size > 1
    np.testing.assert_allclose(np.diff(times_s), 1 / info.rate_hz, atol=TOLERANCE_S)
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
