"""What every request passes before it reaches a route: Host, Origin, token and limits."""

import logging
import re
from collections import Counter
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from wavebasin.model import limits
from wavebasin.server.access.caller import CALLER, caller_of
from wavebasin.server.access.hosts import is_own_host, is_own_origin
from wavebasin.server.access.tokens import Role, Tokens
from wavebasin.server.errors import error_response

log = logging.getLogger(__name__)

_OPEN = re.compile(r"/|/static/.*|/healthz|/docs|/openapi\.json|/favicon\.ico|/api/v1/access")
_UPLOAD = re.compile(r"/api/v1/analysis(/report)?")
_ONLY_COMPUTES = re.compile(
    rf"{_UPLOAD.pattern}|/api/v1/(plan|campaigns/matrix|runs/[^/]+/analysis)"
)
_MOST_AT_ONCE = {
    "stream clients": limits.MAX_STREAM_CLIENTS,
    "uploads": limits.MAX_OPEN_UPLOADS,
    "viewing requests": limits.MAX_OPEN_REQUESTS,
    # Counted apart, so that viewers can never keep an operator from stopping a run.
    "operating requests": limits.MAX_OPEN_REQUESTS,
    "requests for the page": limits.MAX_OPEN_REQUESTS,
}
_HEADERS = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "SAMEORIGIN"}
_RETRY_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}


@dataclass(frozen=True)
class Refusal:
    status: int
    code: str
    message: str

    def response(self) -> Response:
        return error_response(self.status, self.message, _RETRY_HEADERS.get(self.status), self.code)


WRONG_TOKEN = Refusal(
    401, "unauthorized", "that token is not this server's. Give the view or the operate token."
)


def role_needed(method: str, path: str) -> Role | None:
    """Whatever is not known to be harmless needs the operate token."""
    if _OPEN.fullmatch(path):
        return None
    if method in ("GET", "HEAD") or (method == "POST" and _ONLY_COMPUTES.fullmatch(path)):
        return "view"
    return "operate"


def cookie_name(connection: HTTPConnection) -> str:
    """Browsers share cookies between ports, and two basins may run side by side."""
    port = re.search(r":(\d+)$", connection.headers.get("host", ""))
    return f"wavebasin-{port[1]}" if port else "wavebasin"


def token_of(connection: HTTPConnection) -> str:
    scheme, _, token = connection.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip()
    return connection.cookies.get(cookie_name(connection), "")


class AccessGate:
    """ASGI middleware. CORS middleware would not do, as it lets every WebSocket through."""

    def __init__(self, app: ASGIApp, names: set[str], tokens: Tokens, refused: Counter[str]):
        self._app, self._names, self._tokens, self._refused = app, names, tokens, refused
        self._open: Counter[str] = Counter()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        connection = HTTPConnection(scope)
        needed = role_needed(scope.get("method", "GET"), scope["path"])
        kind = _kind(scope, needed)
        most_bytes = limits.MAX_UPLOAD_BYTES if kind == "uploads" else limits.MAX_REQUEST_BYTES
        refusal = (
            self._foreign(connection)
            or self._unauthorized(connection, needed)
            or _oversized(connection.headers.get("content-length", ""), most_bytes)
            or self._crowded(kind)
        )
        if refusal:
            self._count(refusal, connection)
            # Where the server cannot answer a WebSocket handshake with a body, closing gives 403.
            if scope["type"] == "http" or "websocket.http.response" in scope.get("extensions", {}):
                await refusal.response()(scope, receive, send)
            else:
                await send({"type": "websocket.close", "code": 1008})
            return
        self._open[kind] += 1
        caller = CALLER.set(caller_of(connection) if needed == "operate" else None)
        try:
            await self._app(scope, _limited(receive, most_bytes), _with_headers(send))
        finally:
            CALLER.reset(caller)
            self._open[kind] -= 1

    def _foreign(self, connection: HTTPConnection) -> Refusal | None:
        host, origin = connection.headers.get("host", ""), connection.headers.get("origin")
        local_address, _ = connection.scope.get("server") or (None, None)
        if not is_own_host(host, self._names, local_address):
            cure = "If that name is its own, add it to allowed_hosts under [server]."
            return Refusal(403, "foreign_host", f"this server is not {host[:100]!r}. {cure}")
        if origin is not None and not is_own_origin(origin, host):
            message = f"a page from {origin[:100]!r} may not call this server. Use its own page."
            return Refusal(403, "foreign_origin", message)
        return None

    def _unauthorized(self, connection: HTTPConnection, needed: Role | None) -> Refusal | None:
        token = token_of(connection)
        role = self._tokens.role_of(token)
        if needed is None or role in (needed, "operate"):
            return None
        if role:
            return Refusal(
                403, "forbidden", "the view token cannot do this. Give the operate token."
            )
        if token:
            return WRONG_TOKEN
        cure = "Sign in, or send it as `Authorization: Bearer TOKEN`."
        return Refusal(401, "unauthorized", f"this needs the {needed} token. {cure}")

    def _crowded(self, kind: str) -> Refusal | None:
        if self._open[kind] < _MOST_AT_ONCE[kind]:
            return None
        message = f"the limit of {_MOST_AT_ONCE[kind]} {kind} at once is reached. Try again soon."
        return Refusal(429, "too_many", message)

    def _count(self, refusal: Refusal, connection: HTTPConnection) -> None:
        self._refused[refusal.code] += 1
        count = self._refused[refusal.code]
        if count.bit_count() == 1:  # the 1st, 2nd, 4th and so on: a flood must not fill the log
            client = connection.client.host if connection.client else "a client"
            log.warning("Refused %s (%d like it so far): %s", client, count, refusal.message)


def _kind(scope: Scope, needed: Role | None) -> str:
    if scope["type"] == "websocket":
        return "stream clients"
    if _UPLOAD.fullmatch(scope["path"]):
        return "uploads"
    if needed is None:
        return "requests for the page"
    return "viewing requests" if needed == "view" else "operating requests"


def _too_large(most_bytes: int) -> str:
    cure = " Use `wavebasin analyze` for such a file." * (most_bytes == limits.MAX_UPLOAD_BYTES)
    return f"the request is larger than the limit of {most_bytes / 2**20:g} MiB.{cure}"


def _oversized(declared: str, most_bytes: int) -> Refusal | None:
    if declared.isdecimal() and float(declared) > most_bytes:
        return Refusal(413, "too_large", _too_large(most_bytes))
    return None


def _limited(receive: Receive, most_bytes: int) -> Receive:
    """For a body that does not declare its length."""
    seen = 0

    async def counting() -> Message:
        nonlocal seen
        message = await receive()
        seen += len(message.get("body", b""))
        if seen > most_bytes:
            raise HTTPException(413, _too_large(most_bytes))
        return message

    return counting


def _with_headers(send: Send) -> Send:
    async def adding(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).update(_HEADERS)
        await send(message)

    return adding
