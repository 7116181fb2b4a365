"""Gives a Python process the habits of Windows that Linux can imitate.

Python imports this at its start when the folder is on PYTHONPATH, so child processes have them
too. They are modelled on the sources of CPython and pyzmq. On Windows itself, only the faulty
registry is added.
"""

import asyncio
import contextlib
import errno
import mimetypes
import os
import selectors
import signal
import socket
import sys
import warnings
from pathlib import Path

MOST_SOCKETS = 512  # FD_SETSIZE, as CPython is built for Windows


class ProactorEventLoop(asyncio.SelectorEventLoop):
    """pyzmq refuses it by this name. One failed accept closes its listener (cpython 93821)."""

    def _accept_connection(self, protocol_factory, sock, *args, **keywords):
        if RESET_FLAG.exists():
            self.remove_reader(sock.fileno())
            sock.close()
        else:
            super()._accept_connection(protocol_factory, sock, *args, **keywords)


class SmallSelector(selectors.SelectSelector):
    def select(self, timeout=None):
        if len(self.get_map()) > MOST_SOCKETS:
            raise ValueError("too many file descriptors in select()")
        return super().select(timeout)


def accept_with_reset(self, accept=socket.socket.accept):
    """While the flag file exists, the next client has reset its connection before the accept."""
    connection, peer = accept(self)
    with contextlib.suppress(FileNotFoundError):
        RESET_FLAG.unlink()
        connection.close()
        raise ConnectionResetError(errno.ECONNRESET, "The network name is no longer available")
    return connection, peer


def is_open(path):
    """By any process that the test has started, at or below this path."""
    import psutil

    wanted = Path(path).resolve()
    for process in psutil.Process(int(os.environ["WAVEBASIN_TEST_PID"])).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if any(Path(file.path).is_relative_to(wanted) for file in process.open_files()):
                return True
    return False


def refuse_open_files(event, args):
    if event == "os.rename" and args[2:] == (-1, -1):
        paths = args[:2]
    elif event == "os.remove" and args[1] == -1:
        paths = args[:1]
    else:
        return
    for path in map(os.fsdecode, paths):
        # filelock deletes its open lock files only where the system allows it.
        if not path.endswith(".lock") and is_open(path):
            raise PermissionError(errno.EACCES, "The file is being used by another process", path)


mimetypes.init()
for suffix in (".js", ".css", ".svg", ".html"):
    mimetypes.add_type("text/plain", suffix)

if sys.platform != "win32":
    import zmq.asyncio

    RESET_FLAG = Path(os.environ["WAVEBASIN_RESET_FLAG"])
    asyncio.ProactorEventLoop = ProactorEventLoop
    with warnings.catch_warnings(action="ignore"):  # policies are deprecated since Python 3.14
        asyncio.get_event_loop_policy()._loop_factory = ProactorEventLoop
    zmq.asyncio._get_selector = zmq.asyncio._get_selector_windows
    sys.modules["tornado"] = None  # with which pyzmq would get round the loop
    selectors.DefaultSelector = SmallSelector
    socket.socket.accept = accept_with_reset
    sys.addaudithook(refuse_open_files)
    del os.fork, signal.SIGHUP, socket.TCP_USER_TIMEOUT  # so that only spawning is left
