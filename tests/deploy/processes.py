"""Running a command as a deployment would."""

import contextlib
import subprocess
import time

import httpx
import psutil


@contextlib.contextmanager
def running(command, folder, log):
    """Stops it as Docker and systemd do. Its output shows if the test fails."""
    with log.open("ab") as output:
        process = psutil.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        yield process
    finally:
        family = [process]
        with contextlib.suppress(psutil.NoSuchProcess):
            family += process.children(recursive=True)
            process.terminate()
        with contextlib.suppress(psutil.TimeoutExpired):
            process.wait(60)
        for member in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
        print(log.read_text(errors="replace"))


def until(condition, *needed, timeout_s=120):
    """A server that is not listening yet counts as not yet, while the `needed` processes live."""
    deadline = time.monotonic() + timeout_s
    while time.monotonic() < deadline:
        with contextlib.suppress(httpx.TransportError):
            if value := condition():
                return value
        assert [process.args for process in needed if process.poll() is not None] == []
        time.sleep(0.1)
    raise AssertionError(f"still not so after {timeout_s} s")
