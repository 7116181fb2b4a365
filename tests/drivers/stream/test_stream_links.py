"""The driver on real sockets, a pseudo-terminal and files."""

import contextlib
import os
import socket
import threading
import time

import numpy as np
import psutil
import pytest

from tests.drivers.ni.bench import failure
from tests.drivers.stream.senders import make_basin
from wavebasin.model.driver import DriverError
from wavebasin.pipeline.rate import RateMeter
from wavebasin_drivers.stream import StreamDriver, links, pauses


def text(first, end, form="{n}.5,-{n}.5\n"):
    return "".join(form.format(n=n) for n in range(first, end))


def take(driver, count):
    """The numbers of the next lines, with None at a break and NaN for a gap."""
    numbers, deadline_s = [], time.monotonic() + 60
    while len(numbers) - numbers.count(None) < count:
        assert time.monotonic() < deadline_s, numbers
        block = driver.read()
        np.testing.assert_array_equal(block.samples[0], -block.samples[1])
        numbers += [None] * block.after_pause + (block.samples[0] - 0.5).tolist()
    return numbers


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.setattr(pauses, "PAUSE_S", 60)  # the tests' senders keep no pace
    with contextlib.ExitStack() as stack:

        def make_driver(**options):
            driver = StreamDriver(make_basin(**options).located_in(tmp_path))
            return stack.enter_context(contextlib.closing(driver))

        yield make_driver


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener


def connected(make, server, **options):
    driver = make(source=f"tcp://127.0.0.1:{server.getsockname()[1]}", **options)
    driver.open()
    return driver, server.accept()[0]


def test_tcp_gives_all_before_a_cut_and_keeps_the_header_for_the_next_connection(make, server):
    driver, client = connected(make, server)
    with client:
        client.sendall(("WG2,WG1\n" + text(0, 20, "-{n}.5,{n}.5\n") + "-20.5,2").encode())
    assert take(driver, 20) == list(range(20))
    error = failure(lambda: take(driver, 1))
    assert error.retry and "closed the connection" in str(error)
    driver.open()
    with server.accept()[0] as client:
        client.sendall(text(50, 70, "-{n}.5,{n}.5\n").encode())
        assert take(driver, 20) == list(range(50, 70))


def test_a_source_that_is_not_there_yet_is_tried_again(make):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        tcp = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        for source in (tcp, "absent.txt", ".", "serial://no-such-port"):
            error = failure(make(source=source).open)
            assert error.retry and source in str(error)


def test_a_slow_look_up_does_not_hold_the_driver(make, server, monkeypatch):
    answered, look_up = threading.Event(), socket.getaddrinfo

    def slowly(host, *args, **keywords):
        assert host == "127.0.0.1" or answered.wait(60)
        return look_up("127.0.0.1", *args, **keywords)

    monkeypatch.setattr(socket, "getaddrinfo", slowly)
    driver = make(source=f"tcp://logger.test:{server.getsockname()[1]}")
    assert "still being looked up" in str(failure(driver.open))
    answered.set()
    monkeypatch.setattr(links, "LONGEST_OPEN_S", 60)
    driver.open()


def test_an_endless_line_is_refused(make, server):
    driver, client = connected(make, server)
    with client, pytest.raises(DriverError, match="longer than 65536"):
        for _ in range(20):
            client.sendall(b"1.5," * 2000)
            driver.read()


@pytest.mark.parametrize(("owed", "expected"), [(1, [None, 20]), (3000, [20, 21])])
def test_a_silence_is_a_break_unless_its_samples_follow(make, server, monkeypatch, owed, expected):
    monkeypatch.setattr(pauses, "PAUSE_S", 0.2)
    driver, client = connected(make, server)
    with client:
        client.sendall(text(0, 20).encode())
        take(driver, 20)
        assert not driver.read().samples.size and not driver.read().samples.size
        client.sendall(text(20, 20 + owed).encode())
        assert take(driver, owed)[:2] == expected


def test_rare_bursts_at_a_wrong_rate_are_measured_and_not_taken_for_pauses():
    watch, meter, paused = pauses.PauseWatch(64), RateMeter(), []
    for burst in range(1, 10):
        watch.note_silence()
        paused.append(watch.note_samples(400, 8.0 * burst))
        meter.add(8.0 * burst, 400 * burst)
    assert not any(paused[2:]) and meter.rate_hz == pytest.approx(50)
    watch.note_silence()
    assert watch.note_samples(400, 8.0 * 10 + 2)


@pytest.mark.parametrize("packing", ["lines", "bare", "pieces"])
def test_udp(make, packing):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    driver = make(source=f"udp://127.0.0.1:{address[1]}", counter=3)
    driver.open()
    whole = text(0, 25, "{n}.5,-{n}.5,{n}\n") + text(27, 30, "{n}.5,-{n}.5,{n}\n")
    datagrams = {
        "lines": whole.splitlines(keepends=True),
        "bare": whole.splitlines(),
        "pieces": [whole[at : at + 5] for at in range(0, len(whole), 5)],
    }[packing]
    with socket.socket(type=socket.SOCK_DGRAM) as ours, socket.socket(type=ours.type) as other:
        other.bind(("127.0.0.2", 0))
        for datagram in datagrams:
            ours.sendto(datagram.encode(), address)
            other.sendto(b"7,7,7\n", address)
    np.testing.assert_equal(take(driver, 30), [*range(25), np.nan, np.nan, 27, 28, 29])
    assert "that is free" in str(failure(make(source=f"udp://127.0.0.1:{address[1]}").open))


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminals")
def test_a_serial_port_drops_the_line_that_it_joins_and_tells_of_an_unplugging(make):
    device, port = os.openpty()
    driver = make(source=f"serial://{os.ttyname(port)}", baud=9600)
    driver.open()
    os.write(device, ("9.5,-99.5\r\n" + text(100, 120, "{n}.5,-{n}.5\r\n")).encode())
    assert take(driver, 20) == list(range(100, 120))
    os.close(port)
    os.close(device)
    assert failure(driver.read).retry


def append(path, content, encoding="utf-8"):
    with path.open("ab") as file:
        file.write(content.encode(encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("before", [3, 30_000])
def test_a_file_gives_its_header_and_then_only_what_is_new(make, tmp_path, encoding, before):
    path, form = tmp_path / "run.txt", "-{n},5;{n},5\r\n"
    mark = "\ufeff" * encoding.startswith("utf")
    append(path, f"{mark}WG2;Süd\r\n{text(0, before, form)}-10", encoding)
    driver = make(gauges=("Süd", "WG2"))
    driver.open()
    assert not driver.read().samples.size
    append(path, f"0,5;100,5\r\n{text(101, 120, form)}-120,5;1", encoding)
    assert take(driver, 20) == list(range(100, 120))
    assert str(path) not in [file.path for file in psutil.Process().open_files()]


@pytest.mark.parametrize("how", ["renamed", "rewritten", "deleted"])
@pytest.mark.parametrize("numbered", [False, True])
def test_a_file_that_is_replaced_is_followed(make, tmp_path, how, numbered):
    path, form = tmp_path / "run.txt", "{n}.5,-{n}.5,{n}\n"
    header = "WG1,WG2,n\n" if numbered else "WG1,WG2,other\n"
    path.touch()
    driver = make()
    driver.open()
    append(path, header + text(0, 20, form))
    assert take(driver, 20) == list(range(20))
    if how == "renamed":
        path.rename(tmp_path / "old.txt")
    if how == "deleted":
        path.unlink()
        assert not driver.read().samples.size
    path.write_text(header + text(22, 60, form))
    between = [np.nan, np.nan] if numbered else [None]
    np.testing.assert_equal(take(driver, 38), [*between, *range(22, 60)])
