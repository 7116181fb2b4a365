"""Cutting text into lines, however it comes."""

import re

from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_FILE_LINE_CHARS


class LineCutter:
    def __init__(self, begins_midway: bool = False) -> None:
        self.rest = ""
        self._doubts_first = begins_midway

    def add(self, text: str) -> list[str]:
        """The lines that are now whole, without the empty ones."""
        *lines, self.rest = (self.rest + text).replace("\r", "\n").split("\n")
        if max(map(len, [*lines, self.rest])) > MAX_FILE_LINE_CHARS:
            raise InputError(
                f"a line is longer than {MAX_FILE_LINE_CHARS} characters. End each sample's line"
                " with a line feed."
            )
        if lines and self._doubts_first:
            self._doubts_first = False
            if not re.search("[a-df-z]", lines[0], re.IGNORECASE):  # 3.4 may be the end of 123.4
                del lines[0]
        return [line for line in lines if line]
