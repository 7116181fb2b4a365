"""What every process needs: a log, a way to be stopped, and a pace for its repeated work."""

import atexit
import contextlib
import logging
import os
import queue
import signal
import threading
import time
from logging.handlers import QueueHandler, QueueListener

from wavebasin.model.text import escaped


class _NeverWaits(QueueHandler):
    def prepare(self, record: logging.LogRecord) -> object:
        """A message is one line, whatever names it quotes. A traceback or a warning has several."""
        if record.name != "py.warnings":
            record.msg, record.args = escaped(record.getMessage()), None
        return super().prepare(record)

    def enqueue(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(queue.Full):
            self.queue.put_nowait(record)


def start_log(name: str) -> None:
    """Through a queue: a Windows console blocks its writers while text in it is selected."""
    console = logging.StreamHandler()
    form = f"%(asctime)s {name:<8} %(levelname)-7s %(message)s"
    console.setFormatter(logging.Formatter(form, "%Y-%m-%d %H:%M:%S"))
    records: queue.Queue[logging.LogRecord] = queue.Queue(1000)
    listener = QueueListener(records, console)
    listener.start()
    atexit.register(listener.stop)
    logging.getLogger().addHandler(_NeverWaits(records))
    logging.getLogger("wavebasin").setLevel(logging.INFO)
    logging.captureWarnings(True)


class Stop:
    """Set by Ctrl-C or SIGTERM. A plain flag, as a signal handler must take no lock."""

    def __init__(self) -> None:
        self.requested = False

    def on_signals(self, *names: str) -> None:
        for name in names:
            number = getattr(signal, name, None)
            under_nohup = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
            if number and not under_nohup:
                signal.signal(number, self._request)

    def on_closed_input(self) -> None:
        """How `up` stops its processes. It works on Windows, and when `up` itself is killed."""

        def watch() -> None:
            with contextlib.suppress(OSError):
                while os.read(own, 1024):
                    pass
            self._request()

        # On Windows a pending read of standard input blocks the loading of some libraries.
        own, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
        os.dup2(nothing, 0)
        os.close(nothing)
        threading.Thread(target=watch, daemon=True).start()

    def _request(self, *_: object) -> None:
        self.requested = True


class Every:
    def __init__(self, period_s: float) -> None:
        self._period_s, self._next_s = period_s, 0.0

    def due(self) -> bool:
        now_s = time.monotonic()
        if now_s < self._next_s:
            return False
        self._next_s = now_s + self._period_s
        return True

    def hurry(self) -> None:
        self._next_s = 0.0
