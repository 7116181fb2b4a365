"""The live stream. A slow client loses its own updates, and delays nobody."""

import asyncio
import contextlib
import logging
import time
from collections import deque
from collections.abc import Iterable

from fastapi import WebSocket, WebSocketDisconnect
from pydantic import BaseModel

from wavebasin.model.api import Topic

log = logging.getLogger(__name__)

STALLED_S = 5.0  # with full buffers; longer than a browser's pause, and little memory meanwhile
# These go before results and traces, which could otherwise crowd them out.
_KEPT: tuple[Topic, ...] = ("alarm", "alarms", "run", "interlock")


def _message(topic: Topic, data: BaseModel | str) -> str:
    json = data if isinstance(data, str) else data.model_dump_json()
    return f'{{"type":"{topic}","data":{json}}}'


class _StreamClient:
    def __init__(self, socket: WebSocket, topics: set[str]) -> None:
        self.socket, self.topics = socket, topics
        self._changes: deque[str] = deque(maxlen=1000)
        self._updates: deque[str] = deque(maxlen=500)
        self._waiting = asyncio.Event()
        self.sending_since_s: float | None = None
        self.tasks: list[asyncio.Task[None]] = []

    def offer(self, topic: Topic, text: str) -> None:
        (self._changes if topic in _KEPT else self._updates).append(text)
        self._waiting.set()

    async def send(self) -> None:
        with contextlib.suppress(WebSocketDisconnect, RuntimeError, OSError):
            while await self._waiting.wait():
                self._waiting.clear()
                while queue := self._changes or self._updates:
                    self.sending_since_s = time.monotonic()
                    await self.socket.send_text(queue.popleft())
                self.sending_since_s = None

    async def listen(self) -> None:
        while (await self.socket.receive())["type"] != "websocket.disconnect":
            pass


class Hub:
    def __init__(self) -> None:
        self._clients: set[_StreamClient] = set()
        self.stalled = 0

    def __len__(self) -> int:
        return len(self._clients)

    def wants(self, topic: Topic) -> bool:
        return any(topic in client.topics for client in self._clients)

    def publish(self, topic: Topic, data: BaseModel | str) -> None:
        """`data` may be JSON already."""
        text = None
        for client in self._clients:
            if topic in client.topics:
                text = text or _message(topic, data)
                client.offer(topic, text)

    def drop_stalled(self) -> None:
        """A send to a client that does not read blocks for good. `StreamProtocol` cuts it off."""
        for client in list(self._clients):
            since_s = client.sending_since_s
            if since_s is not None and time.monotonic() - since_s > STALLED_S:
                log.warning("A client of the stream has stopped reading, and is dropped.")
                self.stalled += 1
                self._clients.discard(client)
                client.tasks[0].cancel()

    async def serve(
        self, socket: WebSocket, topics: set[str], greeting: Iterable[tuple[Topic, BaseModel]]
    ) -> None:
        client = _StreamClient(socket, topics)
        for topic, data in greeting:
            if topic in topics:
                client.offer(topic, _message(topic, data))
        client.tasks = [asyncio.create_task(client.send()), asyncio.create_task(client.listen())]
        self._clients.add(client)
        try:
            await asyncio.wait(client.tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._clients.discard(client)
            for task in client.tasks:
                task.cancel()
