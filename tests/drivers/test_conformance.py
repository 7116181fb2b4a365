"""One suite for all our drivers; and proof that it catches a driver's usual mistakes."""

from dataclasses import replace

import numpy as np
import pytest

from tests.drivers.ni import bench
from tests.drivers.stand_in import StandIn
from tests.drivers.stream.senders import playing
from wavebasin.model.basin import Basin
from wavebasin_drivers.conformance import DriverConformance
from wavebasin_drivers.ni import NiDriver
from wavebasin_drivers.replay import ReplayDriver
from wavebasin_drivers.sim import SimDriver
from wavebasin_drivers.stream import StreamDriver


def make_basin(driver, **options):
    return Basin(
        basin={"depth_m": 1, "length_m": 12},
        acquisition={"driver": driver, "sample_rate_hz": 100, driver: options},
        gauges=[{"name": f"WG{n}", "x_m": 5 + n / 3, "channel": f"Dev1/ai{n}"} for n in (1, 2)],
        channels=[{"name": "force", "unit": "N", "channel": "Dev1/ai4", "column": "force"}],
    )


class TestSim(DriverConformance):
    driver_class = SimDriver

    @pytest.fixture
    def basin(self):
        return make_basin("sim")


class TestReplay(DriverConformance):
    driver_class = ReplayDriver

    @pytest.fixture
    def basin(self, tmp_path):
        t_s = np.arange(1000) / 100
        columns = np.c_[t_s, 0.02 * np.sin(5 * t_s), 0.02 * np.cos(5 * t_s), t_s % 3]
        header = "time,WG1,WG2,force"
        np.savetxt(tmp_path / "run.csv", columns, "%.5f", ",", header=header, comments="")
        return make_basin("replay", file="run.csv").located_in(tmp_path)


class TestNi(DriverConformance):
    driver_class = NiDriver

    @pytest.fixture
    def basin(self, own_locks):
        with StandIn(lambda _, t_s: np.sin(t_s), wavemaker_hz=100) as daq:
            yield make_basin("ni", server=daq.address, clock="/Dev1/PFI0", gate="Dev1/ai7")


class TestNiOnOtherDevices(DriverConformance):
    driver_class = NiDriver

    @pytest.fixture(params=["usb-6008", "chassis"])
    def basin(self, own_locks, request):
        laboratory = bench.LABORATORIES[request.param]
        with StandIn(lambda _, t_s: np.sin(t_s), laboratory.boards()) as daq:
            own = {"others": laboratory.others, "inputs": laboratory.inputs}
            yield bench.make_basin(server=daq.address, **own)


class TestStream(DriverConformance):
    driver_class = StreamDriver

    @pytest.fixture(params=["tcp", "file"])
    def basin(self, tmp_path, request):
        def line(n):
            return f"{n},{np.sin(n / 9):.4f},{np.cos(n / 9):.4f},{n % 3},0\n"

        with playing(request.param, tmp_path, line, 100, "n,WG1,WG2,force,run\n") as source:
            yield make_basin("stream", source=source, unit="V", gate="run")


class Transposed(SimDriver):
    def read(self):
        block = super().read()
        return replace(block, samples=block.samples.T)


class InCounts(SimDriver):
    def read(self):
        block = super().read()
        return replace(block, samples=block.samples * 3276.8)


class OneBuffer(SimDriver):
    buffer = np.empty((4, 5))

    def read(self):
        block = super().read()
        self.buffer[:] = block.samples
        return replace(block, samples=self.buffer)


class Unpaced(SimDriver):
    def read(self):
        block = super().read()
        return replace(block, samples=np.tile(block.samples, 1000))


class ShortOfAChannel(SimDriver):
    def open(self):
        info = super().open()
        return info.model_copy(update={"channels": info.channels[1:]})


class NeverClosed(SimDriver):
    def close(self):
        pass


class DeafToOptions(SimDriver):
    def __init__(self, basin):
        super().__init__(make_basin("sim"))


@pytest.mark.parametrize(
    ("faulty", "check", "words"),
    [
        (Transposed, "blocks_have_a_row_of_floats_for_each_channel", "shape"),
        (InCounts, "blocks_have_a_row_of_floats_for_each_channel", "raw counts"),
        (OneBuffer, "a_block_is_not_written_over_by_later_reads", "reuses"),
        (Unpaced, "samples_come_no_faster_than_the_stated_rate", "pacing"),
        (ShortOfAChannel, "the_stream_has_each_gauge_and_channel_once", "WG1"),
        (NeverClosed, "reading_when_closed_is_a_driver_error", "closed"),
        (DeafToOptions, "an_unknown_option_is_refused_by_name", "InputError"),
        (DeafToOptions, "it_is_registered_under_the_basins_driver_name", "entry point"),
    ],
)
def test_the_suite_catches(faulty, check, words):
    suite = DriverConformance()
    suite.driver_class = faulty
    with pytest.raises(AssertionError, match=words):
        getattr(suite, f"test_{check}")(make_basin("sim"))
