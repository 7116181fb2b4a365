"""The NI driver is tested through the unpatched nidaqmx package, against the stand-in."""

import pytest

from tests.drivers.ni.bench import (
    make_basin,
    stamp,
)
from tests.drivers.stand_in import StandIn
from wavebasin_drivers.ni import NiDriver


@pytest.fixture
def daq(own_locks):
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
