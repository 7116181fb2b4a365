"""Listening to another process."""

import time
from typing import Generic, TypeVar

import zmq
from pydantic import BaseModel, ValidationError

from wavebasin.bus.node import STATE_TOPIC, Node, Socket, receive_all
from wavebasin.bus.wire import MalformedError
from wavebasin.model.messages import SILENT_S, ProcessName

_RENEW_AFTER_S = 5.0  # 20 repeats of the state, so that a live publisher is seldom cut off


class Subscriber:
    """One topic of one process. Messages sent while it is late or full are missed."""

    def __init__(self, node: Node, source: ProcessName, topic: bytes) -> None:
        self._node, self._source, self._topic = node, source, topic
        self.socket = self._connect()

    def _connect(self) -> Socket:
        self._heard = time.monotonic()
        sock = self._node.connect(zmq.SUB, self._source, "publish")
        sock.subscribe(self._topic)
        return sock

    def receive(self) -> list[list[bytes]]:
        self._node.follow_addresses()
        messages = receive_all(self.socket)
        if messages:
            self._heard = time.monotonic()
        elif time.monotonic() - self._heard > _RENEW_AFTER_S:
            # After one oversized message a SUB socket stays dead, and only silence shows it.
            self.socket.close()
            self.socket = self._connect()
        return [message[1:] for message in messages]


State = TypeVar("State", bound=BaseModel)


class StateReader(Generic[State]):
    """The latest state that another process has told."""

    def __init__(self, node: Node, source: ProcessName, model: type[State]) -> None:
        self._node, self._model = node, model
        self._subscriber = Subscriber(node, source, STATE_TOPIC)
        self._heard = 0.0
        self.latest: State | None = None

    @property
    def socket(self) -> Socket:
        return self._subscriber.socket

    @property
    def fresh(self) -> State | None:
        """The latest state, unless the process has fallen silent."""
        return self.latest if time.monotonic() - self._heard < SILENT_S else None

    def receive(self) -> State | None:
        """The newest state since the last call, if any came."""
        for message in reversed(self._subscriber.receive()):
            try:
                self.latest = self._model.model_validate_json(b"".join(message))
            except ValidationError:
                self._node.malformed(MalformedError(f"not a {self._model.__name__}"))
                continue
            self._heard = time.monotonic()
            return self.latest
        return None
