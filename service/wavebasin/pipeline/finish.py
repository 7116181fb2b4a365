"""Summing up a run that has ended. It runs apart, so the recorder stays prompt and small."""

import logging
import math
import sqlite3
import time
from collections import Counter, deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path

from wavebasin.model.run import INTERRUPTED, SUMMARY_FAILED
from wavebasin.pipeline.child import Child
from wavebasin.store.damage import means_damage
from wavebasin.store.run_rescue import DAMAGE
from wavebasin.store.run_writer import RunWriter
from wavebasin.store.stored_run import open_run

log = logging.getLogger(__name__)

AT_ONCE = 2  # attempts before a run is stored without a summary: one kill should not cost it
RETRY_S = 30.0  # doubled after each failure, so that a hopeless run costs little


class Finisher:
    """Takes over run files whose writers are closed, one at a time."""

    def __init__(self) -> None:
        self._waiting: deque[Path] = deque()
        self._child, self._caller = Child(), ThreadPoolExecutor(1, "finish")
        self._call: Future[None] | None = None
        self._failures: Counter[str] = Counter()
        self._retry_at_s: dict[str, float] = {}
        self.unreadable: dict[str, str] = {}
        """The runs that were given up, with the causes."""

    @property
    def run_ids(self) -> list[str]:
        return [path.stem for path in self._waiting]

    def add(self, path: Path) -> None:
        if path.stem not in self.run_ids:
            self._waiting.append(path)

    def try_again(self, path: Path) -> None:
        """Sum up a run whose summary failed, if the next try is due and no new run waits."""
        if not self._waiting and time.monotonic() >= self._retry_at_s.get(path.stem, 0):
            self._failures[path.stem] = max(self._failures[path.stem], AT_ONCE - 1)
            self.add(path)

    def give_up(self, path: Path, error: Exception) -> None:
        log.error("Left %s as it is: %s", path.name, error)
        self.unreadable[path.stem] = str(error).replace(str(path), path.name)
        self._retry_at_s[path.stem] = math.inf

    def _failed(self, path: Path) -> None:
        self._failures[path.stem] += 1
        if (beyond := self._failures[path.stem] - AT_ONCE) < 0:
            self._waiting.append(path)
            return
        self._retry_at_s[path.stem] = time.monotonic() + RETRY_S * 2**beyond
        try:
            finish(path, summed_up=False)
        except (sqlite3.Error, ValueError) as error:
            # A full disk fails the recording as a whole, which then takes this run up again.
            if isinstance(error, sqlite3.Error) and not means_damage(error):
                raise
            self.give_up(path, error)
        else:
            log.error("Run %s is stored without its summary, which is tried again.", path.stem)

    def poll(self) -> None:
        if self._call and self._call.done():
            error, self._call, path = self._call.exception(), None, self._waiting.popleft()
            if error:
                log.error("Run %s could not be summed up.", path.stem, exc_info=error)
                self._failed(path)
            else:
                self._retry_at_s[path.stem] = math.inf
                log.info("Run %s is stored.", path.stem)
        if self._waiting and not self._call:
            self._call = self._caller.submit(self._child.call, finish, self._waiting[0])

    def close(self) -> None:
        """Stop the child. The next recorder sums up the runs that are left."""
        self._child.close()
        while self._call and not wait([self._call], 0.05).done:  # it was only just starting
            self._child.close()
        self._caller.shutdown()


def finish(path: Path, summed_up: bool = True) -> None:
    stored = open_run(path)
    writer = RunWriter(path, stored.run, stored.basin)
    try:
        damage = [event.message for event in stored.events() if event.kind == DAMAGE]
        warnings = [w for w in writer.run.warnings + damage if not w.startswith(SUMMARY_FAILED)]
        warnings, summary = list(dict.fromkeys(warnings)), writer.run.summary
        if not writer.end:
            warnings += [] if damage else ["No samples arrived during this run."]
        elif not summed_up:
            warnings.append(
                f"{SUMMARY_FAILED} The samples are whole, and it is tried again by itself."
                " The recorder's log has the cause."
            )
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
