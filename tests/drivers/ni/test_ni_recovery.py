"""Overruns, unplugging, a lost server, and a device that another holds."""

import subprocess
import sys
import time

import pytest

from tests.drivers.boards import Board
from tests.drivers.ni.bench import (
    assert_unbroken,
    failure,
    make_basin,
    on_each_device,
    read_some,
)
from tests.drivers.stand_in import DaqmxError
from wavebasin_drivers.ni import connection
from wavebasin_drivers.ni import driver as driver_module


@on_each_device
def test_a_device_that_stays_silent_on_its_own_clock_is_reopened(make, daq, monkeypatch):
    monkeypatch.setattr(driver_module, "HUNG_AFTER_S", 0.25)
    driver = make()
    driver.open()
    daq.link_is_busy = True
    assert failure(lambda: read_some(driver)).retry


@on_each_device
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
    + [(code, "is gone") for code in (-88705, -88708, -88709, -88710, -201003, -50405, -200045)]
    + [(code, "cannot be reached") for code in (-200324, -201252, -201388)]
    + [(code, "is reserved") for code in (-200022, -201420)]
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


@on_each_device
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


@on_each_device
def test_a_device_that_comes_later_than_the_service_is_waited_for(make, daq):
    daq.unplug()
    daq.boards = {"Dev7": Board()}
    driver = make()
    error = failure(driver.open)
    assert error.retry
    assert "there is no device Dev1. Found: Dev7." in str(error)
    daq.plug_in()
    info = driver.open()
    assert_unbroken(read_some(driver), info)


@pytest.mark.parametrize("code", [-200324, -200045, -201252, -201388, -201420, -200022, -88705])
def test_a_device_that_is_listed_but_not_ready_is_waited_for(make, daq, monkeypatch, code):
    def refuse(*_):
        raise DaqmxError(code)

    monkeypatch.setattr(daq, "_verify", refuse)
    assert failure(make().open).retry


@on_each_device
def test_a_reserved_device_is_left_alone_until_it_is_free(make, daq):
    daq.reserved_elsewhere = True
    driver = make()
    error = failure(driver.open)
    assert error.retry
    assert "reserved by another program" in str(error)
    daq.reserved_elsewhere = False
    driver.open()


@on_each_device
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


@on_each_device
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
