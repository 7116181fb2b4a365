"""Summing up a run that has ended. It runs apart, so the recorder stays prompt and small."""

import logging
import subprocess
import sys
from collections import deque
from pathlib import Path

from wavebasin.model.errors import InputError
from wavebasin.model.run import INTERRUPTED
from wavebasin.store.run_writer import RunWriter
from wavebasin.store.stored_run import open_run

log = logging.getLogger(__name__)


class Finisher:
    """Takes over run files whose writers are closed, one at a time."""

    def __init__(self) -> None:
        self._waiting: deque[Path] = deque()
        self._child: subprocess.Popen[bytes] | None = None

    @property
    def run_ids(self) -> list[str]:
        return [path.stem for path in self._waiting]

    def add(self, path: Path) -> None:
        if path.stem not in self.run_ids:
            self._waiting.append(path)

    def poll(self) -> None:
        if self._child and (code := self._child.poll()) is not None:
            self._child, path = None, self._waiting.popleft()
            if code:
                finish(path, summed_up=False)
            log.info("Run %s is stored.", path.stem)
        if self._waiting and not self._child:
            command = [sys.executable, "-m", __name__, str(self._waiting[0])]
            self._child = subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def close(self) -> None:
        """The next recorder takes up what is left."""
        if self._child:
            self._child.kill()
            self._child.wait()


def finish(path: Path, summed_up: bool = True) -> None:
    stored = open_run(path)
    writer = RunWriter(path, stored.run, stored.basin)
    try:
        warnings, summary = list(writer.run.warnings), writer.run.summary
        if not writer.end:
            warnings.append("No samples arrived during this run.")
        elif not summed_up:
            warnings.append("The summary failed. The samples are whole: see the recorder's log.")
        else:
            from wavebasin.offline.stored import sliding_windows, summarize

            if not writer.has_all_windows:  # the worker was away for too long
                writer.add_windows(sliding_windows(stored))
                writer.analysed = writer.end
            summary = summarize(stored)
        state = "interrupted" if writer.run.end_reason == INTERRUPTED else "finished"
        writer.finish(state=state, summary=summary, warnings=warnings)
    finally:
        writer.close()


if __name__ == "__main__":
    try:
        finish(Path(sys.argv[1]))
    except InputError as error:
        sys.exit(str(error))
