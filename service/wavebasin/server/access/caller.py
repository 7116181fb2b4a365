"""Who is behind the request that is being served, for the log of changes."""

from contextvars import ContextVar
from urllib.parse import unquote

from starlette.requests import HTTPConnection

CALLER: ContextVar[str | None] = ContextVar("caller", default=None)
"""None while the service acts by itself."""
_LONGEST_NAME = 100  # as for any other name


def caller_of(connection: HTTPConnection) -> str:
    """Tokens are shared, so the name is the caller's own word. The address is not."""
    given = unquote(connection.headers.get("wavebasin-user", ""))[:_LONGEST_NAME]
    name = "".join(filter(str.isprintable, given)).strip()
    address = connection.client.host if connection.client else "an unknown address"
    return f"{name} at {address}" if name else address
