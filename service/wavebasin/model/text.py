"""Control characters in users' text. They could forge a line of the log, or drive a terminal."""

import re
from collections.abc import Mapping

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_OF_SEVERAL_LINES = ("notes", "note", "guidance")


def escaped(text: str) -> str:
    """With each control character spelt out, as Python would."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def refuse_control_characters(given: object) -> None:
    """Raise `ValueError` for any in the texts of these lists and tables.

    It is for new input. What an earlier release has stored is read as it is.
    """
    left = [("", given)]
    while left:
        key, value = left.pop()
        if isinstance(value, Mapping):
            left += [(str(name), inner) for name, inner in value.items()]
        elif isinstance(value, list | tuple):
            left += [(key, inner) for inner in value]
        elif isinstance(value, str):
            allowed = "\t\r\n" if key in _OF_SEVERAL_LINES else ""
            for found in (c for c in _CONTROL.findall(value) if c not in allowed):
                cause = f"{key:.100} holds a control character, {found}. Leave it out."
                raise ValueError(escaped(cause))
