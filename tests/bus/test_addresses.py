"""Host names are looked up beside the bus, never on it. The look-ups here are made up."""

import socket
import threading
import time

import zmq

from tests.bus.test_curve import basin_in
from wavebasin.bus import keys, subscriber
from wavebasin.bus.node import STATE_TOPIC, Node, free_base_port
from wavebasin.bus.subscriber import Subscriber


def hear(publisher, listener):
    deadline_s = time.monotonic() + 60
    while not listener.receive():
        assert time.monotonic() < deadline_s
        publisher.publish([STATE_TOPIC, b"heard"])
        time.sleep(0.01)


def test_a_slow_look_up_holds_up_nobody_and_a_host_that_moves_is_followed(tmp_path, monkeypatch):
    answered, address, connected = threading.Event(), "127.0.0.1", []

    def look_up(host):
        if host != "daq-pc.test":
            return host
        answered.wait()
        return address

    def connect(sock, endpoint, connect=zmq.Socket.connect):
        assert "daq-pc" not in endpoint, "libzmq would look it up on its one I/O thread"
        connected.append(endpoint)
        connect(sock, endpoint)

    monkeypatch.setattr(socket, "gethostbyname", look_up)
    monkeypatch.setattr(zmq.Socket, "connect", connect)
    keys.create_keys(tmp_path / "secrets" / "bus")
    port = free_base_port()
    basin = basin_in(tmp_path, base_port=port, driver_host="daq-pc.test")
    with Node(basin, "worker") as worker, Node(basin, "server") as server:
        from_driver = Subscriber(worker, "driver", STATE_TOPIC)
        asker = worker.connect(zmq.DEALER, "driver", "resend")
        hear(server, Subscriber(worker, "server", STATE_TOPIC))

        answered.set()
        with Node(basin, "driver") as driver:
            hear(driver, from_driver)
        address = "127.0.0.2"
        monkeypatch.setattr(subscriber, "_RENEW_AFTER_S", 0.5)
        with Node(basin, "driver") as driver:
            while from_driver.receive():
                pass
            while f"tcp://127.0.0.2:{port + 1}" not in connected:
                from_driver.receive()
                time.sleep(0.01)
            monkeypatch.setattr(subscriber, "_RENEW_AFTER_S", 60)
            hear(driver, from_driver)
            with driver.listen(zmq.ROUTER, "resend"):
                assert asker.poll(60_000, zmq.POLLOUT)
