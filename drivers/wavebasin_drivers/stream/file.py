"""Following a file that another program is still writing."""

import codecs
import stat
import time
from pathlib import Path
from typing import BinaryIO

from wavebasin.files.readers.encoding import find_encoding
from wavebasin.model.errors import InputError
from wavebasin_drivers.stream.links import Replaced, TextLink

LOOK_S = 0.01  # lines are then timed well enough to measure their rate
HEAD_BYTES = 2**18  # holds a header and some lines of the widest table
BACKLOG_BYTES = 2**20  # a file that is this long when it appears is old, not just begun
KNOWN_BYTES = 256  # the last ones read, by which the file is known again
LOCKED_S = 5.0  # a writer may lock its file for each write, but not for so long


class FileLink(TextLink):
    """The file is never kept open, because Windows would not let its writer rename it then."""

    def __init__(self, path: Path) -> None:
        self._path, self._readable_s = path, time.monotonic()
        self._seen: tuple[int, int, int] | None = None
        self._offset, self._known = 0, b""
        if not stat.S_ISREG(path.stat().st_mode):
            raise OSError("it is not an ordinary file")
        with path.open("rb") as file:
            self._go_to_end(file)

    def receive(self, timeout_s: float) -> str:
        deadline_s = time.monotonic() + timeout_s
        while not (text := self._look()) and time.monotonic() < deadline_s:
            time.sleep(LOOK_S)
        return text

    def close(self) -> None:
        pass

    def _look(self) -> str:
        text = ""
        try:
            status = self._path.stat()
            if (seen := (status.st_ino, status.st_size, status.st_mtime_ns)) != self._seen:
                with self._path.open("rb") as file:
                    text = self._read_on(file, status.st_size)
                self._seen = seen if self._offset >= status.st_size else None
        except FileNotFoundError:
            pass  # it is being replaced
        except PermissionError:
            if time.monotonic() - self._readable_s > LOCKED_S:
                raise
            return ""
        self._readable_s = time.monotonic()
        return text

    def _read_on(self, file: BinaryIO, size: int) -> str:
        file.seek(self._offset - len(self._known))
        if file.read(len(self._known)) != self._known:
            self._offset, self._known, self.earlier = 0, b"", ""
            if size > BACKLOG_BYTES:
                self._go_to_end(file)
            raise Replaced
        data = file.read(HEAD_BYTES)
        if not self._offset:
            if len(data) < len(codecs.BOM_UTF32):
                return ""
            self._choose_encoding(data)
        self._offset, self._known = self._offset + len(data), (self._known + data)[-KNOWN_BYTES:]
        return self._decoder.decode(data).replace("\ufeff", "")

    def _go_to_end(self, file: BinaryIO) -> None:
        """To the start of the last line. What was written before we came is not live."""
        file.seek(0)
        if len(head := file.read(HEAD_BYTES)) < len(codecs.BOM_UTF32):
            return
        encoding = self._choose_encoding(head)
        start = file.seek(max(file.seek(0, 2) - HEAD_BYTES, 0))
        tail, ends = file.read(HEAD_BYTES), [end.encode(encoding) for end in "\r\n"]
        if (last := max(map(tail.rfind, ends))) >= 0:
            length = last + len(ends[0])
            self._offset, self._known = start + length, tail[:length][-KNOWN_BYTES:]
        self.earlier = head[: self._offset].decode(encoding, "replace").replace("\ufeff", "")

    def _choose_encoding(self, head: bytes) -> str:
        try:
            encoding = find_encoding(head).removesuffix("-sig")
        except InputError:
            raise OSError("it is not a text file") from None
        if encoding in ("utf-16", "utf-32"):  # the mark at the start is not read again
            encoding += "-le" if head.startswith(codecs.BOM_UTF16_LE) else "-be"
        self._decoder = codecs.getincrementaldecoder(encoding)("replace")
        return encoding
