"""The `[acquisition.stream]` table."""

import re
from typing import Annotated, Literal

from pydantic import Field, field_validator

from wavebasin.model.base import Input, Name

ColumnKey = Annotated[int, Field(ge=1, strict=True)] | Name
SCHEME = re.compile(r"([a-zA-Z]\w+)://(.*)")
ADDRESS = re.compile(r"(?:([\w.-]{1,253})|\[([0-9a-fA-F:]+)\]):(\d{1,5})/?")


class StreamOptions(Input):
    source: Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00-\x1f]+$")]
    """`tcp://host:port`, `udp://address:port`, `serial://port`, or the path of a growing file."""
    unit: Literal["m", "cm", "mm", "in", "ft", "V"] | None = None
    """Of the gauges. Default: what the header says, else m."""
    counter: ColumnKey | None = None
    time: ColumnKey | None = None
    gate: ColumnKey | None = None
    baud: Annotated[int, Field(ge=50, le=20_000_000)] = 115_200
    clock: Literal["internal", "wavemaker"] = "internal"
    """What paces the samples at the source."""

    @field_validator("source")
    @classmethod
    def _a_source(cls, source: str) -> str:
        if not (url := SCHEME.fullmatch(source)):
            return source
        scheme, address = url[1].lower(), ADDRESS.fullmatch(url[2])
        if scheme not in ("tcp", "udp", "serial"):
            raise ValueError("must begin with tcp://, udp:// or serial://, or be a file's path")
        if scheme == "serial" and not re.fullmatch(r"[^?]+", url[2]):
            raise ValueError('must look like "serial://COM3". Give the speed as baud = 9600.')
        if scheme != "serial" and not (address and 0 < int(address[3]) < 2**16):
            raise ValueError(f'must look like "{scheme}://127.0.0.1:5000", not {source!r:.80}')
        return source
