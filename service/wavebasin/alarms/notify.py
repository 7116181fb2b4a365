"""Notifications through apprise. Each address has a thread, so a dead one delays no other."""

import logging
import threading
from collections import deque
from collections.abc import Sequence

from wavebasin.model.errors import InputError

log = logging.getLogger(__name__)

RETRIES_S = (1, 5, 15, 60, 300)
_BACKLOG = 100


class Notifier:
    def __init__(self, urls: Sequence[str]) -> None:
        self._senders = [_Sender(url, number) for number, url in enumerate(urls, 1)]

    def send(self, title: str, body: str) -> None:
        """Never waits."""
        for sender in self._senders:
            sender.backlog.append((title, body))
            sender.wake.set()

    def close(self) -> None:
        for sender in self._senders:
            sender.closed.set()
            sender.wake.set()


class _Sender:
    """Addresses hold passwords, so messages name them by their number."""

    def __init__(self, url: str, number: int) -> None:
        from apprise import Apprise

        logging.getLogger("apprise").setLevel(logging.CRITICAL)
        self._apprise: Apprise = Apprise()
        if not self._apprise.add(url):
            raise InputError(
                f"server.notify #{number} is not an address that apprise knows, such as"
                " mailto://user:password@host or json://host/path."
            )
        self._number = number
        self.backlog: deque[tuple[str, str]] = deque(maxlen=_BACKLOG)
        self.wake, self.closed = threading.Event(), threading.Event()
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        while self.wake.wait() and not self.closed.is_set():
            self.wake.clear()
            while self.backlog and not self.closed.is_set():
                self._deliver(*self.backlog.popleft())

    def _deliver(self, title: str, body: str) -> None:
        for pause_s in (0, *RETRIES_S):
            if self.closed.wait(pause_s):
                return
            if self._apprise.notify(title=title, body=body, body_format="text"):
                return
            log.warning("Notification address #%d did not take: %s", self._number, title)
        log.error("Gave up on notification address #%d for: %s", self._number, title)
