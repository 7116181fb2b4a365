"""What the service relies on in a driver, as tests that a plug-in's author can inherit.

    class TestMyDriver(DriverConformance):
        driver_class = MyDriver

        @pytest.fixture
        def basin(self):
            return Basin(basin={"depth_m": 1}, acquisition={"driver": "mine"}, gauges=[...])

The source must be giving samples: no trigger to wait for, and no stopped clock.
"""

import contextlib
import time
from collections.abc import Iterator
from importlib.metadata import entry_points

import numpy as np

from wavebasin.model.basin import Basin
from wavebasin.model.driver import (
    Block,
    Driver,
    DriverError,
    EndOfStream,
    Steerable,
    Steering,
    StreamInfo,
)
from wavebasin.model.errors import InputError

BLOCKS = 6  # enough reads to show that they join up, and few enough to be quick
PATIENCE_S = 30.0  # generous, so that only a source that gives nothing fails
LONGEST_READ_S = 5.0  # ten times the contract's, so that a busy machine passes


class DriverConformance:
    """Subclass it under pytest, with `driver_class` and a fixture named `basin`."""

    driver_class: type[Driver]

    def test_it_is_registered_under_the_basins_driver_name(self, basin: Basin) -> None:
        name = basin.acquisition.driver
        found = [entry.load() for entry in entry_points(group="wavebasin.drivers", name=name)]
        assert found == [self.driver_class], f"the entry point {name} gives {found}"

    def test_an_unknown_option_is_refused_by_name(self, basin: Basin) -> None:
        table = {basin.acquisition.driver: basin.acquisition.options | {"no_such_option": 1}}
        acquisition = basin.acquisition.model_copy(update=table)
        try:
            self.driver_class(basin.model_copy(update={"acquisition": acquisition}))
        except InputError as error:
            assert "no_such_option" in str(error), f"the message does not name it: {error}"
            assert "\n" not in str(error), "the message must be one line"
        else:
            raise AssertionError("an unknown option must raise InputError")

    def test_the_stream_has_each_gauge_and_channel_once(self, basin: Basin) -> None:
        with self._opened(basin) as (_, info):
            given = sorted(channel.name for channel in info.channels)
        wanted = [g.name for g in basin.gauges] + [c.name for c in basin.channels]
        wanted += [info.gate] if info.gate else []
        assert given == sorted(wanted), f"the stream has {given}, not {sorted(wanted)}"

    def test_the_stream_is_described_in_seconds_volts_and_metres(self, basin: Basin) -> None:
        with self._opened(basin) as (_, info):
            gauges = {gauge.name for gauge in basin.gauges}
        if asked_hz := basin.acquisition.sample_rate_hz:
            assert abs(info.rate_hz / asked_hz - 1) < 0.1, f"{info.rate_hz} Hz, not {asked_hz} Hz"
        for channel in info.channels:
            assert channel.name not in gauges or channel.unit in ("V", "m"), f"unit of {channel}"
            assert 0 <= channel.delay_s < 1 / info.rate_hz, f"delay of {channel}"
            assert not channel.range or channel.range[0] < channel.range[1], f"range of {channel}"

    def test_blocks_have_a_row_of_floats_for_each_channel(self, basin: Basin) -> None:
        with self._opened(basin) as (driver, info):
            for block in _blocks(driver):
                _check_block(block, info)

    def test_a_block_is_not_written_over_by_later_reads(self, basin: Basin) -> None:
        with self._opened(basin) as (driver, _):
            kept = [(block.samples, block.samples.copy()) for block in _blocks(driver)]
        for samples, copy in kept:
            assert np.array_equal(samples, copy, equal_nan=True), "the driver reuses its buffer"

    def test_samples_come_no_faster_than_the_stated_rate(self, basin: Basin) -> None:
        began_s = time.monotonic()
        with self._opened(basin) as (driver, info):
            counts = [block.samples.shape[1] for block in _blocks(driver)]
            due = (time.monotonic() - began_s) * info.rate_hz * info.speed
        assert info.speed == 0 or sum(counts[1:]) <= 1.1 * due + 1, (
            f"{sum(counts)} samples came in the time of {due:.0f}. Without pacing, set speed = 0."
        )

    def test_it_closes_at_any_time_and_twice(self, basin: Basin) -> None:
        driver = self.driver_class(basin)
        driver.close()
        driver.open()
        driver.close()
        driver.close()

    def test_reading_when_closed_is_a_driver_error(self, basin: Basin) -> None:
        with self._opened(basin) as (driver, _):
            driver.close()
            with contextlib.suppress(DriverError):
                driver.read()
                raise AssertionError("a closed driver must raise DriverError, not give samples")

    def test_it_opens_again_with_the_same_channels(self, basin: Basin) -> None:
        with self._opened(basin) as (driver, first):
            next(_blocks(driver))
            driver.close()
            second = driver.open()
            assert second.channels == first.channels, "the channels changed on opening again"
            _check_block(next(_blocks(driver)), second)

    def test_closing_frees_the_device_for_another(self, basin: Basin) -> None:
        with self._opened(basin) as (first, _):
            first.close()
            with self._opened(basin) as (second, info):
                _check_block(next(_blocks(second)), info)

    def test_samples_go_on_through_a_run_and_a_calibration(self, basin: Basin) -> None:
        with self._opened(basin) as (driver, info):
            for steering in (Steering(run_id="a"), Steering(calibrating=True), Steering()):
                if isinstance(driver, Steerable):
                    driver.steer(steering)
                try:
                    block = next(_blocks(driver))
                except DriverError as error:
                    assert error.retry, f"steering stopped the driver for good: {error}"
                    driver.close()
                    info = driver.open()
                    block = next(_blocks(driver))
                _check_block(block, info)

    @contextlib.contextmanager
    def _opened(self, basin: Basin) -> Iterator[tuple[Driver, StreamInfo]]:
        with contextlib.closing(self.driver_class(basin)) as driver:
            info = driver.open()
            assert isinstance(info, StreamInfo), "open must return a StreamInfo"
            yield driver, info


def _blocks(driver: Driver) -> Iterator[Block]:
    """A few blocks that hold samples."""
    count, deadline_s = 0, time.monotonic() + PATIENCE_S
    while count < BLOCKS:
        began_s = time.monotonic()
        assert began_s < deadline_s, f"only {count} blocks of samples came in {PATIENCE_S:g} s"
        try:
            block = driver.read()
        except EndOfStream:
            assert count, "the stream ended before its first sample"
            return
        assert time.monotonic() - began_s < LONGEST_READ_S, "read must return within about 0.5 s"
        assert isinstance(block, Block), "read must return a Block"
        assert np.ndim(block.samples) == 2, "samples must have the shape (channels, n)"
        if block.samples.size:
            count += 1
            yield block


def _check_block(block: Block, info: StreamInfo) -> None:
    samples, rows = block.samples, len(info.channels)
    assert len(samples) == rows, f"samples have the shape {samples.shape}, not ({rows}, n)"
    assert samples.dtype.kind == "f", f"samples must be floats, not {samples.dtype}"
    assert not np.isinf(samples).any(), "a missing value must be NaN, not infinity"
    for row, channel in zip(samples, info.channels, strict=True):
        low, high = channel.range or (-np.inf, np.inf)
        margin = 0.1 * (high - low)  # converters read a little beyond their nominal range
        beyond = (row < low - margin) | (row > high + margin)
        assert not beyond.any(), f"{channel.name} reads outside its range. Are they raw counts?"
