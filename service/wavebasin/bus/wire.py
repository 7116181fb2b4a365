"""The bytes of numbered pages: frames from the driver, and result batches from the worker."""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import isfinite

import numpy as np
from pydantic import TypeAdapter, ValidationError

from wavebasin.model.frame import Context, Frame
from wavebasin.model.messages import Position
from wavebasin.model.result import Result

VERSION = 1
TOPIC = b"page"
_MAGIC = b"WBP"
# magic, version, stream id, first sample index, sample count, unix time
_HEADER = struct.Struct("<3sB16sQId")
_LAST_INDEX = 2**62  # fits SQLite's integers with room to add
_LAST_UNIX_S = 2.0**37  # fits datetime
_RESULT = TypeAdapter(Result)


class MalformedError(ValueError):
    """A message that is not what its topic promises."""


@dataclass(frozen=True, slots=True)
class Page:
    """Covers the samples from `first_index` up to `end_index` of one stream."""

    stream_id: str
    first_index: int
    end_index: int
    unix_s: float
    description: bytes
    payload: bytes

    @property
    def start(self) -> Position:
        return Position(stream_id=self.stream_id, index=self.first_index)

    @property
    def end(self) -> Position:
        return Position(stream_id=self.stream_id, index=self.end_index)

    def parts(self) -> list[bytes]:
        count = self.end_index - self.first_index
        stream = bytes.fromhex(self.stream_id)
        header = _HEADER.pack(_MAGIC, VERSION, stream, self.first_index, count, self.unix_s)
        return [header, self.description, self.payload]


def parse_page(parts: list[bytes]) -> Page:
    if len(parts) != 3 or len(parts[0]) != _HEADER.size or not parts[0].startswith(_MAGIC):
        raise MalformedError("not a wavebasin page")
    _, version, stream, first, count, unix_s = _HEADER.unpack(parts[0])
    if version != VERSION:
        raise MalformedError(f"bus version {version}, where this release speaks {VERSION}")
    if not count or first > _LAST_INDEX or not isfinite(unix_s) or not 0 <= unix_s < _LAST_UNIX_S:
        raise MalformedError("a page header out of range")
    return Page(stream.hex(), first, first + count, unix_s, parts[1], parts[2])


def frame_page(frame: Frame, description: bytes) -> Page:
    """`description` is the frame's context as JSON; the caller keeps it, as it seldom changes."""
    payload = frame.raw.astype("<f4", copy=False).tobytes()
    return Page(
        frame.stream_id, frame.first_index, frame.end_index, frame.unix_s, description, payload
    )


@lru_cache(maxsize=4)
def _context(description: bytes) -> Context:
    try:
        return Context.model_validate_json(description)
    except ValidationError:
        raise MalformedError("a frame whose context cannot be read") from None


def read_frame(page: Page) -> Frame:
    context = _context(page.description)
    shape = (len(context.scales), page.end_index - page.first_index)
    if len(page.payload) != 4 * shape[0] * shape[1]:
        raise MalformedError("a frame whose size differs from its header")
    raw = np.frombuffer(page.payload, "<f4").reshape(shape)
    return Frame(page.stream_id, page.first_index, page.unix_s, raw, context)


def results_page(frame: Frame, results: list[Result], repeated: Sequence[Result] = ()) -> Page:
    """The windows that ended in this frame. An empty batch still shows that none was missed.

    `repeated` are earlier ones that the recorder may lack. Each result is a line of JSON, so that
    the server can pass it on unread.
    """
    description, payload = (b"\n".join(map(_RESULT.dump_json, b)) for b in (repeated, results))
    place = frame.stream_id, frame.first_index, frame.end_index
    return Page(*place, frame.unix_s, description, payload)


def result_texts(page: Page) -> list[str]:
    """The new results, as they were written."""
    lines = page.payload.splitlines()
    if not all(line.startswith(b'{"array":') and line.endswith(b"}") for line in lines):
        raise MalformedError("results that cannot be read")
    return [line.decode(errors="replace") for line in lines]


def parse_results(lines: Iterable[str | bytes]) -> list[Result]:
    try:
        return [_RESULT.validate_json(line) for line in lines]
    except ValidationError:
        raise MalformedError("results that cannot be read") from None


def read_results(page: Page) -> list[Result]:
    """The repeated and the new."""
    return parse_results(page.description.splitlines() + page.payload.splitlines())
