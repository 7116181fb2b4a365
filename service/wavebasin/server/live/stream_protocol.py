"""Uvicorn's WebSocket protocol, made to let go of a client that does not read."""

import asyncio
import contextlib
import socket
import struct
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from uvicorn.protocols.websockets.websockets_sansio_impl import (
        WebSocketsSansIOProtocol as AutoWebSocketsProtocol,
    )
else:  # which one is the best depends on uvicorn's release
    from uvicorn.protocols.websockets.auto import AutoWebSocketsProtocol

CLOSE_S = 2.0  # ample for a client that still reads to take the closing message
_NO_LINGER = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)


class StreamProtocol(AutoWebSocketsProtocol):
    """Closing waits for all that is unsent, and so for good if the client is frozen."""

    _reset_timer: asyncio.TimerHandle | None = None

    async def run_asgi(self) -> None:
        sock = self.transport.get_extra_info("socket")
        try:
            await super().run_asgi()
        finally:
            if self in self.connections:
                self._reset_timer = self.loop.call_later(CLOSE_S, self._reset, sock)

    def connection_lost(self, exc: Exception | None) -> None:
        if self._reset_timer:
            self._reset_timer.cancel()
        super().connection_lost(exc)

    def _reset(self, sock: socket.socket) -> None:
        with contextlib.suppress(OSError):  # or the system would go on trying in our place
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _NO_LINGER)
        self.transport.abort()
