"""Volts that tell their input and time, and ways to read and check them."""

import numpy as np
import pytest

from wavebasin.model.basin import Basin
from wavebasin.model.driver import DriverError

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
