"""Who may reach the server: its guard, its listener, and signing in."""

import logging
from collections import Counter
from typing import Annotated, Any

from fastapi import APIRouter, FastAPI, HTTPException, Request, Response
from pydantic import Field

from wavebasin.bus.node import is_loopback
from wavebasin.model.api import ErrorBody
from wavebasin.model.base import Input, Output
from wavebasin.model.basin import Basin
from wavebasin.server.access.gate import WRONG_TOKEN, AccessGate, cookie_name, role_needed, token_of
from wavebasin.server.access.hosts import own_names
from wavebasin.server.access.tls import checked_certificate
from wavebasin.server.access.tokens import Role, Tokens, load_tokens

log = logging.getLogger(__name__)

_COOKIE_S = 365 * 86_400  # a screen on the wall has no keyboard
_router = APIRouter(prefix="/api/v1/access", tags=["access"])


class Access(Output):
    required: bool
    """Whether this server asks for tokens."""
    role: Role | None
    """What the caller may do; null without a right token."""


class SignIn(Input):
    token: Annotated[str, Field(max_length=1000)]


def guard(app: FastAPI, basin: Basin) -> None:
    """Put the gate before every route, and add the routes for signing in."""
    tokens = app.state.tokens = load_tokens(basin)
    refused = app.state.refused = Counter[str]()
    app.add_middleware(AccessGate, names=own_names(basin.server), tokens=tokens, refused=refused)
    app.include_router(_router)
    _declare_tokens(app)


def listener_options(basin: Basin) -> dict[str, Any]:
    """Uvicorn's TLS keywords. Raises `InputError` if the server must not start as it is set."""
    load_tokens(basin)
    if not basin.server.tls:
        if not is_loopback(basin.server.host):
            log.warning("Tokens cross the network unencrypted. Set tls = true under [server].")
        return {}
    certificate, key = checked_certificate(basin.resolve(basin.server.secrets_dir))
    return {"ssl_certfile": str(certificate), "ssl_keyfile": str(key)}


def _access(request: Request, token: str) -> Access:
    tokens: Tokens = request.app.state.tokens
    return Access(required=tokens.required, role=tokens.role_of(token))


@_router.get("")
async def get_access(request: Request) -> Access:
    """Ask whether the server requires tokens, and what your token allows."""
    return _access(request, token_of(request))


@_router.post("", responses={401: {"model": ErrorBody}, 422: {"model": ErrorBody}})
async def sign_in(body: SignIn, request: Request, response: Response) -> Access:
    """Sign in: keep the token in a cookie.

    A browser needs the cookie, because its downloads and streams cannot send the token in a header.
    """
    token = body.token.strip()
    access = _access(request, token)
    if access.role is None:
        raise HTTPException(WRONG_TOKEN.status, WRONG_TOKEN.message)
    if access.required:
        secure = request.url.scheme == "https"
        response.set_cookie(
            cookie_name(request), token, _COOKIE_S, secure=secure, httponly=True, samesite="strict"
        )
    return access


@_router.delete("")
async def sign_out(request: Request, response: Response) -> Access:
    """Sign out: delete the cookie."""
    response.delete_cookie(cookie_name(request), httponly=True, samesite="strict")
    return _access(request, "")


def _declare_tokens(app: FastAPI) -> None:
    """In the OpenAPI schema, which gives /docs its Authorize button."""
    plain = app.openapi

    def openapi() -> dict[str, Any]:
        schema = plain()
        scheme = {"type": "http", "scheme": "bearer", "description": "From `wavebasin secrets`."}
        schema.setdefault("components", {})["securitySchemes"] = {"token": scheme}
        for path, operations in schema["paths"].items():
            for method, operation in operations.items():
                if role := role_needed(method.upper(), path):
                    operation["security"] = [{"token": [role]}, {}]
        return schema

    app.openapi = openapi  # type: ignore[method-assign]
