"""One process's place on the bus: its addresses, keys and sockets."""

import contextlib
import ipaddress
import logging
import random
import socket
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

import zmq
from pydantic import BaseModel

from wavebasin.bus import keys
from wavebasin.bus.addresses import HostAddress
from wavebasin.bus.admission import Admission
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_BUS_MESSAGE_BYTES
from wavebasin.model.messages import PROCESSES, ProcessName, Traffic

log = logging.getLogger(__name__)

Socket = zmq.Socket[bytes]
Port = Literal["publish", "resend"]
DEFAULT_BASE_PORT = 15550  # arbitrary, below the ports that systems hand out by themselves
PORT_COUNT = 2 * len(PROCESSES)
STATE_TOPIC = b"state"
# As plain numbers: arithmetic on pyzmq's flags costs more than the sending itself.
_NOW, _NOW_AND_MORE, _READABLE = int(zmq.DONTWAIT), int(zmq.DONTWAIT | zmq.SNDMORE), int(zmq.POLLIN)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def port_is_free(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port)).close()
    except OSError:
        return False
    return True


def free_base_port() -> int:
    """A base port whose ports are free.

    It is below the range from which the system draws outgoing ports, so none is taken meanwhile.
    """
    for _ in range(100):
        base = random.SystemRandom().randrange(16000, 32000, PORT_COUNT)
        if all(port_is_free("127.0.0.1", base + i) for i in range(PORT_COUNT)):
            return base
    raise InputError("found no free ports for the bus. Set base_port under [bus].")


def check_ports(basin: Basin) -> None:
    """Raise `InputError` if the basin file fixes ports that are in use."""
    if base := basin.bus.base_port:
        for port in range(base, base + PORT_COUNT):
            if not port_is_free("127.0.0.1", port):
                raise InputError(
                    f"port {port} of the bus is in use. Stop the program that uses it, or change"
                    " base_port under [bus]."
                )


def port_of(basin: Basin, name: ProcessName, port: Port) -> int:
    base = basin.bus.base_port or DEFAULT_BASE_PORT
    return base + 2 * PROCESSES.index(name) + (port == "resend")


def host_of(basin: Basin, name: ProcessName) -> str:
    return str(getattr(basin.bus, f"{name}_host"))


def endpoint(basin: Basin, name: ProcessName, port: Port) -> str:
    return f"tcp://{host_of(basin, name)}:{port_of(basin, name, port)}"


@dataclass
class _Peer:
    socket: Socket
    host: HostAddress
    port: int
    address: str | None = None
    """To which the socket is connected."""


class Node:
    """One process's sockets on the bus. Not thread-safe: call it from one thread only."""

    def __init__(self, basin: Basin, name: ProcessName) -> None:
        self.name = name
        self.counts: Counter[str] = Counter()
        self._basin = basin
        self._keys = keys.folder_of(basin)
        local = all(is_loopback(host_of(basin, other)) for other in PROCESSES)
        secured = not local or keys.exist(self._keys)
        self._pair = keys.key_pair(self._keys, name) if secured else None
        self._context: zmq.Context[Socket] = zmq.Context()
        self._sockets: list[Socket] = []  # held here, so that they close with the node
        self._hosts = {other: HostAddress(host_of(basin, other)) for other in PROCESSES}
        self._connections: list[_Peer] = []
        self._admission = Admission(self._context, self._keys) if secured else None
        try:
            self._publisher = self.listen(zmq.PUB, "publish")
            self._publisher.set(zmq.XPUB_NODROP, 1)
        except InputError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._admission:
            self._admission.stop()
        self._context.destroy(linger=200)

    @property
    def traffic(self) -> Traffic:
        return Traffic(**self.counts)

    def _socket(self, kind: int) -> Socket:
        sock = self._context.socket(kind)
        self._sockets = [*(open_ for open_ in self._sockets if not open_.closed), sock]
        sock.linger = 0
        sock.maxmsgsize = MAX_BUS_MESSAGE_BYTES
        sock.tcp_keepalive, sock.tcp_keepalive_idle, sock.tcp_keepalive_intvl = 1, 10, 5
        if self._pair:
            sock.curve_publickey, sock.curve_secretkey = self._pair
        return sock

    def listen(self, kind: int, port: Port) -> Socket:
        sock = self._socket(kind)
        if self._pair:
            sock.curve_server = True
        if kind == zmq.ROUTER:
            sock.sndhwm = 4  # replies are large, and an asker that does not read them asks again
        host, number = host_of(self._basin, self.name), port_of(self._basin, self.name, port)
        try:
            sock.bind(f"tcp://{socket.gethostbyname(host)}:{number}")
        except (OSError, zmq.ZMQError) as error:
            raise InputError(
                f"the {self.name} cannot listen on {host}:{number} ({error.strerror})."
                f" Stop the program that uses it, or change base_port or {self.name}_host under"
                " [bus]."
            ) from None
        return sock

    def connect(self, kind: int, name: ProcessName, port: Port) -> Socket:
        sock = self._socket(kind)
        if self._pair:
            sock.curve_serverkey = keys.public_key(self._keys, name)
        if kind == zmq.DEALER:
            sock.immediate = True  # requests must not pile up while the other end is down
        self._hosts[name].look_up()
        self._connections = [peer for peer in self._connections if not peer.socket.closed]
        self._connections.append(_Peer(sock, self._hosts[name], port_of(self._basin, name, port)))
        self.follow_addresses()
        return sock

    def follow_addresses(self) -> None:
        """Connect the sockets whose host has been found, or has moved. Call it often."""
        for peer in self._connections:
            if (address := peer.host.address) != peer.address and not peer.socket.closed:
                if peer.address:
                    with contextlib.suppress(zmq.ZMQError):  # libzmq may have given it up
                        peer.socket.disconnect(f"tcp://{peer.address}:{peer.port}")
                peer.socket.connect(f"tcp://{address}:{peer.port}")
                peer.address = address

    def publish(self, parts: list[bytes]) -> None:
        """Never waits. ZeroMQ drops silently for a full subscriber, so first try without loss."""
        try:
            _send(self._publisher, parts)
        except zmq.Again:
            self.counts["stalled_subscribers"] += 1
            log.warning("A subscriber has stopped reading. Others are not affected.")
            self._publisher.set(zmq.XPUB_NODROP, 0)
            _send(self._publisher, parts)
            self._publisher.set(zmq.XPUB_NODROP, 1)

    def publish_state(self, state: BaseModel) -> None:
        self.publish([STATE_TOPIC, state.model_dump_json().encode()])

    def malformed(self, error: Exception) -> None:
        self.counts["malformed"] += 1
        count = self.counts["malformed"]
        if count.bit_count() == 1:  # the 1st, 2nd, 4th and so on: a flood must not fill the log
            log.warning("Ignored a malformed message (%d so far): %s", count, error)


def _send(sock: Socket, parts: list[bytes]) -> None:
    for part in parts[:-1]:
        sock.send(part, _NOW_AND_MORE)
    sock.send(parts[-1], _NOW)


def receive_all(sock: Socket, most: int = 200) -> list[list[bytes]]:
    """What is waiting, without blocking."""
    messages: list[list[bytes]] = []
    while len(messages) < most and int(sock.get(zmq.EVENTS)) & _READABLE:
        messages.append(sock.recv_multipart())
    return messages


def send_or_drop(sock: Socket, parts: list[bytes]) -> bool:
    with contextlib.suppress(zmq.Again):
        _send(sock, parts)
        return True
    return False


def wait(sockets: Iterable[Socket | socket.socket], timeout_s: float) -> list[object]:
    """Until one of the sockets has something to read. Gives those; a plain one as its number."""
    polled = zmq.zmq_poll([(sock, _READABLE) for sock in sockets], int(timeout_s * 1000))
    return [sock for sock, _ in polled]
