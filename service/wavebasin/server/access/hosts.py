"""The names that the server answers to, and the pages that may call it."""

import re
import socket

from wavebasin.bus.node import is_loopback
from wavebasin.model.basin import Server

_LOOPBACK_OF_WILDCARD = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_AUTHORITY = re.compile(r"(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?", re.ASCII)
_DEFAULT_PORTS = {"http": 80, "https": 443}


def _split(authority: str) -> tuple[str, int | None] | None:
    match = _AUTHORITY.fullmatch(authority.lower())
    if not match:
        return None
    return (match[1] or match[2]).rstrip("."), int(match[3]) if match[3] else None


def local_host(server: Server) -> str:
    """The host by which a program on this machine reaches the server."""
    return _LOOPBACK_OF_WILDCARD.get(server.host, server.host)


def own_names(server: Server) -> set[str]:
    """The server's names, besides loopback and the address on which a request came in."""
    names = {server.host, *server.allowed_hosts}
    if not is_loopback(server.host):
        machine = socket.gethostname()
        names |= {machine, f"{machine}.local", socket.getfqdn()}
    # People also write a whole address where a name is asked for.
    bare = (name.split("://")[-1].rstrip("/").lower() for name in names)
    return {(_split(name) or (name,))[0] for name in bare} - _LOOPBACK_OF_WILDCARD.keys()


def is_own_host(host_header: str, names: set[str], local_address: str | None) -> bool:
    """A foreign name that leads here is how a web page would get past the Origin check."""
    host = _split(host_header)
    return bool(host and (is_loopback(host[0]) or host[0] in names or host[0] == local_address))


def is_own_origin(origin: str, host_header: str) -> bool:
    """The port counts too, since a browser sends our cookie along from any port of this host."""
    scheme, _, authority = origin.partition("://")
    page, host, default = _split(authority), _split(host_header), _DEFAULT_PORTS.get(scheme)
    if not (page and host and default):
        return False
    return page[0] == host[0] and (page[1] or default) == (host[1] or default)
