"""Numbered pages that a follower gets whole and in order, however late or slow it is."""

import secrets
import time
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

import zmq
from pydantic import ValidationError

from wavebasin.bus.node import Node, Socket, receive_all, send_or_drop
from wavebasin.bus.ring import Ring
from wavebasin.bus.subscriber import Subscriber
from wavebasin.bus.wire import TOPIC, MalformedError, Page, parse_page
from wavebasin.model.messages import Position, ProcessName

KEEP_S = 600  # time enough to restart a consumer or its computer; longer costs memory
_REPLY_BYTES = 2**20  # far under the limit on a message, so that a resend holds up no new page
_ASK_AGAIN_S = 2.0  # well over a reply's time on a busy network, so that few come twice
_QUIET_S = 0.5  # a lost tail leaves no hole to notice, so ask when nothing comes


class Feed:
    """The publishing end."""

    def __init__(self, node: Node, keep_bytes: int) -> None:
        self._node = node
        self._ring = Ring(KEEP_S, keep_bytes)
        self.socket = node.listen(zmq.ROUTER, "resend")

    def publish(self, page: Page) -> None:
        self._ring.add(page)
        self._node.publish([TOPIC, *page.parts()])

    def serve(self) -> None:
        """Answer a few waiting requests, without blocking."""
        for message in receive_all(self.socket, most=4):
            try:
                asker, token, body = message
                position = Position.model_validate_json(body) if body else None
            except (ValueError, ValidationError):
                self._node.malformed(MalformedError("not a resend request"))
                continue
            pages = self._ring.after(position, _REPLY_BYTES)
            send_or_drop(self.socket, [asker, token, *(p for page in pages for p in page.parts())])


Content = TypeVar("Content")


class FeedReader(Generic[Content]):
    """The receiving end. It leaves a hole only where the feed no longer has the pages.

    It starts with the oldest page kept, or with the next one if `from_now`.
    """

    def __init__(
        self,
        node: Node,
        source: ProcessName,
        read: Callable[[Page], Content],
        *,
        from_now: bool = False,
    ) -> None:
        self._node, self._read, self._from_now = node, read, from_now
        # Only frames hold samples. A hole in the results is made up from them.
        self._holds_samples = source == "driver"
        self._live = Subscriber(node, source, TOPIC)
        self._asker = node.connect(zmq.DEALER, source, "resend")
        self._held: deque[tuple[Page, Content]] = deque(maxlen=200)
        self.seek(None)

    def seek(self, position: Position | None) -> None:
        """Go on from the page that holds `position`, or else from the oldest one kept."""
        self.position = position
        self.at_end = False
        """The feed has confirmed that it has nothing further."""
        self._sought = True
        self._token: bytes | None = None
        self._asked = self._heard = float("-inf")

    @property
    def sockets(self) -> list[Socket]:
        return [self._live.socket, self._asker]

    def receive(self) -> list[tuple[Page, Content]]:
        """The next pages with their content, without blocking."""
        taken: list[tuple[Page, Content]] = []
        for token, *parts in receive_all(self._asker):
            if token == self._token:
                self._take_reply(parts, taken)
        for parts in self._live.receive():
            self._held.extend(self._decode(parts))
        self._take_held(taken)
        now = time.monotonic()
        waiting = self._token and now - self._asked < _ASK_AGAIN_S
        quiet = now - self._heard > _QUIET_S and not (self._from_now and self.position is None)
        if (self._held or quiet) and not waiting:
            self._ask(now)
        return taken

    def _ask(self, now: float) -> None:
        token = secrets.token_bytes(8)
        body = self.position.model_dump_json().encode() if self.position else b""
        if send_or_drop(self._asker, [token, body]):
            self._token, self._asked = token, now
            self._held_when_asked = self._held[-1][0] if self._held else None

    def _decode(self, parts: list[bytes]) -> list[tuple[Page, Content]]:
        try:
            page = parse_page(parts)
            return [(page, self._read(page))]
        except MalformedError as error:
            self._node.malformed(error)
            return []

    def _take_reply(self, parts: list[bytes], taken: list[tuple[Page, Content]]) -> None:
        self._token = None
        items = [item for i in range(0, len(parts), 3) for item in self._decode(parts[i : i + 3])]
        for item in items:
            self._take(item, taken)
        self._node.counts["resent_pages"] += len(items)
        if items:
            self._heard = float("-inf")  # there may be more
            return
        self.at_end, self._heard = True, time.monotonic()
        # What was held before we asked is either delivered by now, or not the feed's own.
        if any(page is self._held_when_asked for page, _ in self._held):
            while self._held.popleft()[0] is not self._held_when_asked:
                pass

    def _take_held(self, taken: list[tuple[Page, Content]]) -> None:
        if self._held and self._from_now and self.position is None:
            self.position = self._held[0][0].start
        while self._held and (at := self.position):
            page = self._held[0][0]
            if page.stream_id != at.stream_id or page.first_index > at.index:
                return
            item = self._held.popleft()
            if page.end_index > at.index:
                self._take(item, taken)
                self._token, self._heard = None, time.monotonic()  # a reply would repeat it

    def _take(self, item: tuple[Page, Content], taken: list[tuple[Page, Content]]) -> None:
        page, at = item[0], self.position
        if at and at.stream_id == page.stream_id and self._holds_samples and not self._sought:
            self._node.counts["lost_samples"] += max(page.first_index - at.index, 0)
        self.position, self.at_end, self._sought = page.end, False, False
        taken.append(item)
