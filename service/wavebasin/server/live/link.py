"""The server's end of the bus. It has a thread, as `zmq.asyncio` fails on Windows' event loop."""

import asyncio
import contextlib
import socket
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from wavebasin.bus.feed import FeedReader
from wavebasin.bus.node import Node, wait
from wavebasin.bus.subscriber import StateReader
from wavebasin.bus.wire import Page, read_frame, result_texts
from wavebasin.model.basin import Basin
from wavebasin.model.frame import Frame
from wavebasin.model.messages import (
    REPEAT_S,
    Control,
    DriverStatus,
    ProcessName,
    ProcessStatus,
    RecorderStatus,
    Traffic,
    WorkerStatus,
)
from wavebasin.pipeline.process import Every

LOOK_S = 0.03  # about one frame, so that traces lag little
_BACKLOG = 20  # batches that wait for the event loop; beyond that, the rings hold them


@dataclass
class BusMessages:
    results: list[tuple[Page, list[str]]]
    frames: list[Frame] = field(default_factory=list)
    states: dict[ProcessName, ProcessStatus] = field(default_factory=dict)
    """Those that were just heard."""


class Link:
    def __init__(self, basin: Basin) -> None:
        self._node = Node(basin, "server")
        self._control: Control | None = None
        self._closing = False
        self._bell, self._button = socket.socketpair()
        self._button.setblocking(False)
        self._room = threading.Semaphore(_BACKLOG)
        self._thread: threading.Thread | None = None
        self.traffic = Traffic()

    @property
    def is_running(self) -> bool:
        return bool(self._thread and self._thread.is_alive())

    def start(self, hear: Callable[[BusMessages], None]) -> None:
        """`hear` is called in the running event loop."""
        loop = asyncio.get_running_loop()

        def deliver(news: BusMessages) -> None:
            self._room.release()
            hear(news)

        def hand_over(news: BusMessages) -> None:
            # While the loop is busy the backlog stays with the senders, whose rings are bounded.
            while not self._closing:
                if self._room.acquire(timeout=REPEAT_S):
                    loop.call_soon_threadsafe(deliver, news)
                    return

        self._thread = threading.Thread(target=self._run, args=(hand_over,), daemon=True)
        self._thread.start()

    def tell(self, control: Control, *, at_once: bool) -> None:
        """Repeat this state from now on."""
        self._control = control
        if at_once:
            with contextlib.suppress(BlockingIOError):
                self._button.send(b"!")

    def close(self) -> None:
        self._closing = True
        if self._thread:
            self._thread.join()
        self._node.close()
        self._bell.close()
        self._button.close()

    def _run(self, hand_over: Callable[[BusMessages], None]) -> None:
        node, repeats = self._node, Every(REPEAT_S)
        looks, overdue = Every(LOOK_S), Every(REPEAT_S)
        frames = FeedReader(node, "driver", read_frame, from_now=True)
        results = FeedReader(node, "worker", result_texts)
        watches: dict[ProcessName, StateReader[ProcessStatus]] = {
            "driver": StateReader(node, "driver", DriverStatus),
            "worker": StateReader(node, "worker", WorkerStatus),
            "recorder": StateReader(node, "recorder", RecorderStatus),
        }
        while not self._closing:
            # Only results are urgent. Waking on each frame would compete with the worker.
            ready = wait([*results.sockets, self._bell], LOOK_S)
            if self._bell.fileno() in ready:
                self._bell.recv(1024)
                repeats.hurry()
            if self._control and repeats.due():
                node.publish_state(self._control)
            news = BusMessages(results=results.receive())
            urgent = any(texts for _, texts in news.results)
            if (not urgent and looks.due()) or overdue.due():
                news.frames = [frame for _, frame in frames.receive()]
                news.states = {name: s for name, watch in watches.items() if (s := watch.receive())}
                self.traffic = node.traffic
            if news.frames or news.results or news.states:
                hand_over(news)
