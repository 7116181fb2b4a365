"""The length scale of a Froude model: the prototype's length over the model's."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from wavebasin.model.errors import InputError

MAX_SCALE = 10_000  # beyond any physical model, so a larger one is a slip

_MODEL_PART = re.compile(r"^\s*1\s*[:/]")
_DECIMAL_COMMA = re.compile(r",(?=\d{1,2}\s*$)")  # with three digits it may mark thousands


def parse_scale(given: str | float) -> float:
    """25, from 25, "25", "1:25" or "1/25"."""
    try:
        text = _DECIMAL_COMMA.sub(".", _MODEL_PART.sub("", str(given)))
        if 1 <= (scale := float(text)) <= MAX_SCALE:
            return scale
    except ValueError:
        pass
    raise InputError(
        f"the scale must be from 1 to {MAX_SCALE}, not {given!r:.40}."
        " Give 1:25 or 25 for a model at 1:25."
    )


# For the fields of requests.
FroudeScale = Annotated[float, Field(ge=1, le=MAX_SCALE), BeforeValidator(parse_scale)]
