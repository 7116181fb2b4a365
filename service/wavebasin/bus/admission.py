"""Admitting only known keys. Without this, CURVE admits anyone who knows our public key."""

import asyncio
import threading
from pathlib import Path
from typing import Any

import zmq
from zmq.auth import Authenticator

_LOOK_MS = 100  # how soon the thread notices that it is to stop


class Admission:
    """Checks the keys of the bus's clients, in a thread of its own.

    pyzmq's `ThreadAuthenticator` does the same, but dies on the default event loop of Windows.
    """

    def __init__(self, context: "zmq.Context[Any]", keys: Path) -> None:
        self._authenticator = Authenticator(context)
        self._authenticator.start()
        self._authenticator.configure_curve(location=keys)
        self._stopping = False
        self._thread = threading.Thread(target=self._answer, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._thread.join()
        self._authenticator.stop()

    def _answer(self) -> None:
        requests = self._authenticator.zap_socket
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            while not self._stopping:
                if requests.poll(_LOOK_MS):
                    runner.run(self._authenticator.handle_zap_message(requests.recv_multipart()))
