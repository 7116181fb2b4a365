"""From what is typed to a request, and from a request's faults back to the flags."""

import re
from typing import Any, TypeVar

import typer
from pydantic import BaseModel, ValidationError

from wavebasin.model.base import describe
from wavebasin.model.command_flags import FLAGS
from wavebasin.model.errors import InputError

Number = float | None
Text = str | None
Request = TypeVar("Request", bound=BaseModel)


def flag_of(field: str) -> str:
    return FLAGS.get(field, f"--{field}")


def option(field: str, panel: str, metavar: str | None, text: str) -> Any:
    return typer.Option(flag_of(field), help=text, metavar=metavar, rich_help_panel=panel)


def numbers(flag: str, text: str) -> list[float]:
    """Commas part the list, unless spaces or semicolons do: "6,0 6,2" has decimal commas."""
    words = [word for word in re.split(r",?[;\s]+,?|,$", text) if word] or [text]
    try:
        return [
            float(number.replace(",", "."))
            for word in words
            for number in (word.split(",") if len(words) == 1 or "." in word else [word])
            if number or not word.strip(",")
        ]
    except ValueError:
        raise InputError(f"{flag} takes numbers separated by commas, not {text!r}.") from None


def given_fields(model: type[BaseModel], parameters: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's parameters that were given and are named like the model's fields."""
    fields = {k: v for k, v in parameters.items() if k in model.model_fields and v is not None}
    for name in ("x_m", "y_m", "band_hz", "period_range_s"):
        if name in fields:
            fields[name] = numbers(FLAGS[name], fields[name])
    if len(fields.get("band_hz", (0, 0))) != 2:
        raise InputError("--band takes two frequencies in Hz, such as 0.5,1.5.")
    if len(fields.get("period_range_s", (0, 0))) != 2:
        raise InputError("--periods takes the shortest and the longest in s, such as 0.8,2.")
    return fields


def validated(model: type[Request], fields: dict[str, Any]) -> Request:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
    message = describe([fault])
    for field in map(str, fault["loc"][:1]):
        message = flag_of(field) + message.removeprefix(field)
    if "waves" not in fault["loc"]:  # whose own keys keep their names
        message = re.sub(r"\w+", lambda word: FLAGS.get(word[0], word[0]), message)
    raise InputError(message)
