"""With keys, only the known processes hear the bus or are heard on it."""

import contextlib
import shutil
import time

import pytest
import zmq
from zmq.utils.monitor import recv_monitor_message

from wavebasin.bus import keys
from wavebasin.bus.node import STATE_TOPIC, Node, free_base_port
from wavebasin.bus.subscriber import Subscriber
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError

FAILURES = (
    zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
)


def basin_in(folder, **bus):
    table = {"basin": {"depth_m": 1}, "gauges": [{"name": "A", "x_m": 1}], "bus": bus}
    return Basin.model_validate(table).located_in(folder)


@pytest.fixture
def basin(tmp_path):
    keys.create_keys(tmp_path / "secrets" / "bus")
    return basin_in(tmp_path, base_port=free_base_port())


def handshake(sock, port):
    with sock.get_monitor_socket(FAILURES | zmq.EVENT_HANDSHAKE_SUCCEEDED) as monitor:
        sock.connect(f"tcp://127.0.0.1:{port}")
        assert monitor.poll(60_000)
        event = recv_monitor_message(monitor)["event"]
        sock.disable_monitor()
        return event


def test_a_host_needs_only_its_own_secret_key(basin, tmp_path):
    others = shutil.ignore_patterns("[!w]*.key_secret")
    shutil.copytree(tmp_path / "secrets", tmp_path / "other" / "secrets", ignore=others)
    with (
        Node(basin, "driver") as driver,
        Node(basin.located_in(tmp_path / "other"), "worker") as worker,
    ):
        subscriber = Subscriber(worker, "driver", STATE_TOPIC)
        deadline = time.monotonic() + 60
        while not subscriber.socket.poll(20):
            assert time.monotonic() < deadline
            driver.publish([STATE_TOPIC, b"heard"])
        assert subscriber.socket.mechanism == zmq.CURVE
        assert subscriber.receive()[0] == [b"heard"]


@pytest.mark.parametrize(("kind", "offset"), [(zmq.SUB, 0), (zmq.DEALER, 1)])
@pytest.mark.parametrize("key", ["known", "unknown", "none"])
def test_only_known_keys_are_let_in(basin, tmp_path, kind, offset, key):
    folder = tmp_path / "secrets" / "bus"
    with (
        Node(basin, "driver") as driver,
        driver.listen(zmq.ROUTER, "resend"),
        zmq.Context() as context,
        context.socket(kind) as sock,
    ):
        sock.linger = 0
        if key != "none":
            pair = keys.key_pair(folder, "worker") if key == "known" else zmq.curve_keypair()
            sock.curve_publickey, sock.curve_secretkey = pair
            sock.curve_serverkey = keys.public_key(folder, "driver")
        event = handshake(sock, basin.bus.base_port + offset)
        assert (event == zmq.EVENT_HANDSHAKE_SUCCEEDED) == (key == "known")


def test_a_driver_of_another_basin_is_not_listened_to(basin, tmp_path):
    keys.create_keys(tmp_path / "other" / "secrets" / "bus")
    with contextlib.ExitStack() as stack:
        stack.enter_context(Node(basin.located_in(tmp_path / "other"), "driver"))
        worker = stack.enter_context(Node(basin, "worker"))
        sock = worker.connect(zmq.SUB, "driver", "publish")
        monitor = sock.get_monitor_socket(FAILURES | zmq.EVENT_HANDSHAKE_SUCCEEDED)
        assert monitor.poll(60_000)
        assert recv_monitor_message(monitor)["event"] != zmq.EVENT_HANDSHAKE_SUCCEEDED


def test_a_bus_beyond_loopback_does_not_start_without_keys(tmp_path):
    with pytest.raises(InputError, match="wavebasin secrets"):
        Node(basin_in(tmp_path, driver_host="daq-pc.test"), "worker")
