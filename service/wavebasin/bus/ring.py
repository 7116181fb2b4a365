"""The recent pages of a feed, kept for resending."""

from collections import deque
from itertools import islice

from wavebasin.bus.wire import Page
from wavebasin.model.messages import Position

_PAGE_OVERHEAD_BYTES = 250  # an estimate of Python's own objects for one page


def _size(page: Page) -> int:
    return len(page.payload) + _PAGE_OVERHEAD_BYTES  # descriptions are shared between pages


class Ring:
    def __init__(self, keep_s: float, keep_bytes: int) -> None:
        self._keep_s, self._keep_bytes = keep_s, keep_bytes
        self._pages: deque[Page] = deque()
        self._bytes = 0

    def add(self, page: Page) -> None:
        self._pages.append(page)
        self._bytes += _size(page)
        while self._bytes > self._keep_bytes or page.unix_s - self._pages[0].unix_s > self._keep_s:
            self._bytes -= _size(self._pages.popleft())

    def after(self, position: Position | None, most_bytes: int) -> list[Page]:
        """The pages that follow. All are later than a position whose stream has left the ring."""
        pages, size = [], 0
        for page in islice(self._pages, self._start(position), None):
            pages.append(page)
            size += _size(page) + len(page.description)
            if size >= most_bytes:
                break
        return pages

    def _start(self, position: Position | None) -> int:
        start = 0
        if position:
            for back, page in enumerate(reversed(self._pages)):  # askers are mostly near the end
                if page.stream_id == position.stream_id:
                    if page.end_index <= position.index:
                        return len(self._pages) - back
                    start = len(self._pages) - back - 1
        return start
