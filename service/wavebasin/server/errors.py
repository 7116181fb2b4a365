"""The one shape of every error."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from wavebasin.model.api import ErrorBody, Problem
from wavebasin.model.base import describe
from wavebasin.model.command_flags import in_fields
from wavebasin.model.errors import ConflictError, InputError, NotFoundError

_CODES = {401: "unauthorized", 413: "too_large", 422: "invalid", 500: "internal"}


def error_response(
    status: int, message: str, headers: Mapping[str, str] | None = None, code: str | None = None
) -> Response:
    code = code or _CODES.get(status) or HTTPStatus(status).name.lower()
    readable = message.encode(errors="replace").decode()  # input may hold half a character
    body = ErrorBody(error=Problem(code=code, message=readable)).model_dump_json()
    return Response(body, status, headers, media_type="application/json")


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> Response:
        status = {NotFoundError: 404, ConflictError: 409}.get(type(error), 422)
        return error_response(status, in_fields(str(error)) if status == 422 else str(error))

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        problems = list(error.errors())
        if problems[0]["type"] == "json_invalid":
            return error_response(422, "The body is not valid JSON.")
        if isinstance(problems[0].get("input"), bytes):
            return error_response(
                422, "Send the body as JSON, with Content-Type: application/json."
            )
        return error_response(422, describe(p | {"loc": p["loc"][1:]} for p in problems))

    @app.exception_handler(HTTPException)
    async def refused(_: Request, error: HTTPException) -> Response:
        status = 422 if error.status_code == 400 else error.status_code  # a body that is unreadable
        return error_response(status, error.detail, error.headers)

    @app.exception_handler(Exception)
    async def failed(_: Request, __: Exception) -> Response:
        return error_response(500, "The server failed. Its log has the cause.")
