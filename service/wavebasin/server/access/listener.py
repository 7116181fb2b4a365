"""The server's listening socket. Light to import, so that `up` can check it before it starts."""

import socket

from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.server.access.hosts import local_host
from wavebasin.server.access.tokens import load_tokens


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
    return listener


def address(basin: Basin, port: int) -> str:
    """Where a browser on this machine finds the server."""
    host = local_host(basin.server)
    return f"http{'s' * basin.server.tls}://{f'[{host}]' if ':' in host else host}:{port}"
