"""The NI driver is tested through the unpatched nidaqmx package, against the stand-in."""

import pytest

from tests.drivers.ni import bench
from tests.drivers.ni.bench import (
    LABORATORIES,
    make_basin,
    stamp,
)
from tests.drivers.stand_in import StandIn
from wavebasin_drivers.ni import NiDriver


@pytest.fixture
def laboratory(request, monkeypatch):
    chosen = LABORATORIES[getattr(request, "param", "x-series")]
    monkeypatch.setattr(bench, "TOLERANCE_S", chosen.tolerance_s)
    return chosen


@pytest.fixture
def daq(own_locks, laboratory):
    with StandIn(stamp, laboratory.boards()) as device:
        yield device


@pytest.fixture
def make(daq, laboratory):
    drivers = []

    def make_driver(*args, **options):
        options = {"others": laboratory.others, "inputs": laboratory.inputs} | options
        drivers.append(NiDriver(make_basin(*args, server=daq.address, **options)))
        return drivers[-1]

    yield make_driver
    for driver in drivers:
        driver.close()
