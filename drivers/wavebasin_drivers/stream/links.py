"""Where the text comes from: TCP, UDP or a serial port. Each raises `OSError` when it fails."""

import codecs
import contextlib
import re
import socket
import threading
import time
from abc import ABC, abstractmethod
from concurrent.futures import Future, wait

from wavebasin.files.readers.table import MIN_ROWS

CHUNK_BYTES = 2**16  # the largest datagram
BUFFER_BYTES = 2**22  # asked of the system: 8 s of 64 gauges at 1 kHz
LONGEST_OPEN_S = 1.0  # well under the silence at which the driver process counts as down
OTHER_SENDER_AFTER_S = 2.0  # of silence; far more than the time between a sender's datagrams


class Replaced(Exception):
    """What follows is another file, from its start."""


class TextLink(ABC):
    earlier = ""
    """The opening lines of a file that was there before us. They give its header only."""
    may_reorder = False
    begins_midway = False

    def __init__(self) -> None:
        decoder = codecs.getincrementaldecoder("utf-8-sig")
        self._decoder: codecs.IncrementalDecoder = decoder("replace")

    @abstractmethod
    def receive(self, timeout_s: float) -> str:
        """As soon as there is any text, or none after about `timeout_s`."""

    @abstractmethod
    def close(self) -> None: ...


class HostLookup:
    """A slow DNS must not hold up the driver process, so a look-up outlasts the `open`."""

    def __init__(self, host: str, port: int) -> None:
        self._host, self._port = host, port
        self._pending: Future[list[tuple[str, int]]] | None = None

    def addresses(self) -> list[tuple[str, int]]:
        if self._pending is None:
            self._pending = Future()
            threading.Thread(target=self._ask, args=(self._pending,), daemon=True).start()
        if not wait([self._pending], LONGEST_OPEN_S).done:
            raise TimeoutError("its name is still being looked up")
        done, self._pending = self._pending, None
        return done.result()

    def _ask(self, future: Future[list[tuple[str, int]]]) -> None:
        try:
            found = socket.getaddrinfo(self._host, self._port, type=socket.SOCK_STREAM)
            # IPv4 first: most instruments have no other, and Windows is slow to refuse.
            hosts = sorted({str(entry[4][0]) for entry in found}, key=lambda host: ":" in host)
            future.set_result([(host, self._port) for host in hosts])
        except (OSError, UnicodeError) as error:
            future.set_exception(OSError(getattr(error, "strerror", None) or str(error)))


class TcpLink(TextLink):
    def __init__(self, addresses: list[tuple[str, int]]) -> None:
        super().__init__()
        for address in addresses:
            try:
                self._socket = socket.create_connection(address, LONGEST_OPEN_S)
                break
            except OSError:
                if address == addresses[-1]:
                    raise
        # A source may rest between runs, so only these probes can tell a cut cable.
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in (("TCP_KEEPIDLE", 5), ("TCP_KEEPINTVL", 1), ("TCP_KEEPCNT", 5)):
            with contextlib.suppress(AttributeError, OSError):
                self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def receive(self, timeout_s: float) -> str:
        self._socket.settimeout(timeout_s)
        try:
            data = self._socket.recv(CHUNK_BYTES)
        except TimeoutError as error:
            if error.errno:  # the probes went unanswered
                raise
            return ""
        if not data:
            raise OSError("the other end has closed the connection")
        return self._decoder.decode(data)

    def close(self) -> None:
        self._socket.close()


class UdpLink(TextLink):
    may_reorder = True

    def __init__(self, address: tuple[str, int], columns: int) -> None:
        super().__init__()
        family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        try:
            with contextlib.suppress(OSError):
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES)
            self._socket.bind(address)
        except OSError:
            self.close()
            raise
        self._columns = columns
        self._first: list[str] = []
        self._line_end: str | None = None
        """What is added to each datagram, once it is known whether the sender ends its lines."""
        self._sender, self._heard_s = "", float("-inf")

    def receive(self, timeout_s: float) -> str:
        self._socket.settimeout(timeout_s)
        try:
            data, (sender, *_) = self._socket.recvfrom(CHUNK_BYTES)
        except TimeoutError:
            return ""
        now_s = time.monotonic()
        if sender != self._sender and now_s - self._heard_s < OTHER_SENDER_AFTER_S:
            return ""  # the lines of two computers must not mix
        self._sender, self._heard_s = sender, now_s
        text = self._decoder.decode(data)
        if self._line_end is not None:
            return text + self._line_end
        self._first.append(text)
        if re.search("[\r\n]", text):
            self._line_end = ""
        elif len(self._first) >= 2 * MIN_ROWS and all(map(self._is_whole, self._first[-MIN_ROWS:])):
            self._line_end = "\n"
        elif len(self._first) > CHUNK_BYTES // 256:  # let the missing line end be reported
            self._line_end = ""
        else:
            return ""
        return self._line_end.join(self._first) + self._line_end

    def _is_whole(self, text: str) -> bool:
        return len(re.findall(r"[^\s,;|]+", text)) >= self._columns

    def close(self) -> None:
        self._socket.close()


class SerialLink(TextLink):
    begins_midway = True

    def __init__(self, port: str, baud: int) -> None:
        import serial

        super().__init__()
        try:
            # One timeout for good: setting it sets the whole port up anew.
            self._port = serial.Serial(port, baud, timeout=0.05, exclusive=True)
        except ValueError as error:  # a speed that the port lacks
            raise OSError(str(error)) from None
        if hasattr(self._port, "set_buffer_size"):  # Windows, where it is 4 kB
            self._port.set_buffer_size(CHUNK_BYTES)

    def receive(self, timeout_s: float) -> str:
        return self._decoder.decode(self._port.read(max(self._port.in_waiting, 1)))

    def close(self) -> None:
        self._port.close()
