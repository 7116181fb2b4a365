"""Base classes of the data models, and their errors in plain words."""

import difflib
import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_COMPONENTS
from wavebasin.model.text import refuse_control_characters

# An unknown value is None; NaN and infinity become None on the way in.
Value = Annotated[
    float | None, AfterValidator(lambda v: v if v is not None and math.isfinite(v) else None)
]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Text = Annotated[str, Field(max_length=10_000)]


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the nearest known word, or lists them all."""
    names = list(known)
    close = difflib.get_close_matches(word[:100], names, n=1)
    return f"Did you mean {close[0]}?" if close else f"Known: {', '.join(names)}."


class Input(BaseModel):
    """What a person or a program gives us. Unknown keys are refused."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _suggest_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and cls.model_config.get("extra") == "forbid":
            for key, value in data.items():
                if key not in cls.model_fields:
                    word = str(key)[:100]
                    raise ValueError(f"unknown key {word}. {nearest(word, cls.model_fields)}")
                # Before its items are checked, which would take long if each were wrong.
                if isinstance(value, list | dict) and len(value) > MAX_COMPONENTS:
                    raise ValueError(f"{key} is too long. No list may pass {MAX_COMPONENTS} items.")
        return data


class Request(Input):
    """Input with names or notes. It is never read back from storage, so it can be stricter."""

    @model_validator(mode="before")
    @classmethod
    def _is_plain_text(cls, data: Any) -> Any:
        refuse_control_characters(data)
        return data


class Output(BaseModel):
    """What we give out and store. Unknown keys are ignored, so that fields can be added."""

    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


def describe(errors: Iterable[Mapping[str, Any]]) -> str:
    """Pydantic's errors as one line. List positions count from 1."""
    parts = []
    for error in list(errors)[:3]:
        place = "".join(f" #{p + 1}" if isinstance(p, int) else f".{p}" for p in error["loc"])
        message = error["msg"].removeprefix("Value error, ")
        if error["type"] == "missing":
            message = "is missing"
        elif error["type"] != "value_error" and isinstance(error.get("input"), int | float | str):
            message += f", not {error['input']!r:.60}"
        parts.append(f"{place.lstrip('. ')}: {message}" if place else message)
    return "; ".join(parts)


def choices(literal: Any) -> tuple[str, ...]:
    """The values of a `Literal` type."""
    return tuple(get_args(literal))


M = TypeVar("M", bound=BaseModel)


def parse(model: type[M], data: Any, where: str) -> M:
    """Validate `data`, or raise an `InputError` that starts with `where`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{where}: {describe(error.errors())}") from None
