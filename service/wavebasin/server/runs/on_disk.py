"""The run files that the catalog is not up to date with: it lacks them, or their summaries."""

import logging
import time
from collections.abc import Collection, Iterator
from pathlib import Path

from wavebasin.model.errors import InputError
from wavebasin.model.run import Run
from wavebasin.store.catalog import Catalog
from wavebasin.store.run_format import run_path, run_paths, runs_folder
from wavebasin.store.stored_run import open_run

log = logging.getLogger(__name__)

LOOK_AGAIN_S = 2.0  # opening a file takes a millisecond, and nobody waits for these
_AT_ONCE = 10  # in one tick, so that a folder of thousands holds up no live result


class RunsOnDisk:
    """Looks at each such file until it can be read. A full disk can prevent that for a while."""

    def __init__(self, catalog: Catalog, data_dir: Path) -> None:
        self._catalog, self._data_dir = catalog, data_dir
        self._due_s: dict[str, float] = {}
        self._named: set[str] = set()
        self.unsummed: list[str] = []
        self.scan()

    def scan(self) -> None:
        known, self.unsummed = self._catalog.run_ids(), self._catalog.unsummed_run_ids()
        on_disk = [path.stem for path in run_paths(runs_folder(self._data_dir))]
        self._due_s = {i: 0.0 for i in on_disk if i not in known or i in self.unsummed}
        self.unsummed = [run_id for run_id in self.unsummed if run_id in self._due_s]

    def expect(self, run_id: str) -> None:
        if run_id not in self._due_s and not self._catalog.run(run_id):
            self._due_s[run_id] = 0.0

    def expect_summary(self, run_id: str) -> None:
        self.unsummed.append(run_id)
        self._due_s[run_id] = time.monotonic() + LOOK_AGAIN_S

    def news(self, busy: Collection[str]) -> Iterator[Run]:
        """The runs whose files are now complete. `busy` names those still being written."""
        now_s = time.monotonic()
        due = [i for i, due_s in self._due_s.items() if due_s <= now_s and i not in busy]
        for run_id in due[:_AT_ONCE]:
            self._due_s[run_id] = now_s + LOOK_AGAIN_S
            path, unsummed = run_path(self._data_dir, run_id), run_id in self.unsummed
            if not path.exists() or (self._catalog.run(run_id) and not unsummed):
                self._forget(run_id)
                continue
            try:
                stored = open_run(path)
            except InputError as error:
                if run_id not in self._named:
                    log.warning("%s It is listed once it can be read.", error)
                self._named.add(run_id)
                continue
            if stored.run.id != run_id:
                log.warning("%s was renamed, and is left out of the list.", path.name)
                self._forget(run_id)
            elif stored.complete and not (unsummed and stored.run.summary_failed):
                self._forget(run_id)
                yield stored.run

    def _forget(self, run_id: str) -> None:
        del self._due_s[run_id]
        self.unsummed = [other for other in self.unsummed if other != run_id]
