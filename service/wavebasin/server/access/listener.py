"""The server's listening socket. Light to import, so that `up` can check it before it starts."""

import selectors
import socket
from typing import Any

from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.server.access.hosts import local_host
from wavebasin.server.access.tokens import load_tokens

MOST_SELECTED = 480  # select() takes 512 sockets on Windows; the rest are for the server's own


class _BoundedListener(socket.socket):
    """Turns away a connection that would be one too many for select(), and end the server."""

    def __init__(self, listener: socket.socket) -> None:
        super().__init__(fileno=listener.detach())
        self._accepted: list[socket.socket] = []

    def accept(self) -> tuple[socket.socket, Any]:
        connection, peer = super().accept()
        self._accepted = [other for other in self._accepted if other.fileno() != -1]
        if len(self._accepted) >= MOST_SELECTED:
            connection.close()
            raise ConnectionAbortedError  # which asyncio passes over
        self._accepted.append(connection)
        return connection, peer


def listen(basin: Basin) -> socket.socket:
    load_tokens(basin)  # without them, nothing listens beyond this machine
    host, port = basin.server.host, basin.server.port
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=512)
    except (OSError, UnicodeError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).split(" (while")[0]
        raise InputError(
            f"cannot serve on {host}, port {port}: {cause}. Stop the program that uses it, or give"
            " another --port or --host."
        ) from None
    # Accepted sockets inherit this; asyncio sets it only on sockets that name their protocol.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):  # or a frozen download would stay for good
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 600_000)
    only_select = issubclass(selectors.DefaultSelector, selectors.SelectSelector)
    return _BoundedListener(listener) if only_select else listener


def address(basin: Basin, port: int) -> str:
    """Where a browser on this machine finds the server."""
    host = local_host(basin.server)
    return f"http{'s' * basin.server.tls}://{f'[{host}]' if ':' in host else host}:{port}"
