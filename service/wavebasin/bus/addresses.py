"""Host names as addresses. libzmq would look them up on the thread that serves every socket."""

import ipaddress
import logging
import socket
import threading

log = logging.getLogger(__name__)


class HostAddress:
    """The last known address of a host. Nobody waits for a look-up."""

    def __init__(self, host: str) -> None:
        self._host = "127.0.0.1" if host.lower() == "localhost" else host
        self._thread: threading.Thread | None = None
        self._complained = False
        try:
            self.address: str | None = str(ipaddress.ip_address(self._host))
        except ValueError:
            self.address = None
        self._is_name = self.address is None

    def look_up(self) -> None:
        """Ask again: the host may have been off, or have got another address since."""
        if self._is_name and not (self._thread and self._thread.is_alive()):
            self._thread = threading.Thread(target=self._ask, daemon=True)
            self._thread.start()

    def _ask(self) -> None:
        try:
            self.address, self._complained = socket.gethostbyname(self._host), False
        except (OSError, UnicodeError, TypeError) as error:  # the last two: not even a host name
            if not self._complained:
                log.warning("Cannot look up %s, named under [bus]: %s", self._host, error)
            self._complained = True
