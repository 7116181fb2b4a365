"""What people change in a run: its labels, the bin, and which analysis counts. Each is logged."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from wavebasin.model.api import RunChange
from wavebasin.model.errors import ConflictError, InputError
from wavebasin.model.result import Result
from wavebasin.model.run import KeptAnalysis, Run, original_analysis, timestamp
from wavebasin.server.access.caller import CALLER
from wavebasin.server.runs.registry import Runs
from wavebasin.store.catalog import Catalog

MOST_ANALYSES = 100  # of one run; they are listed in one answer
_QUOTED = 200  # characters of notes in the log


class RunEdits:
    """`note` gets each sentence for the log, with its run's id."""

    def __init__(self, runs: Runs, catalog: Catalog, note: Callable[[str, str], None]) -> None:
        self._runs, self._catalog, self._note = runs, catalog, note

    def change(self, run_id: str, change: RunChange) -> Run:
        run = self._runs.get(run_id)
        fields: dict[str, Any] = change.model_dump(exclude_none=True, exclude={"analysis"})
        if change.analysis is not None:
            chosen = self.as_if(run, change.analysis)
            if chosen.analysis and not run.analysis:
                self._catalog.put_analysis(run.id, original_analysis(run))
            fields |= {"summary": chosen.summary, "analysis": chosen.analysis}
        changed = self._runs.change(run.id, **fields)
        if told := " ".join(_differences(run, changed)):
            self._note(told, run.id)
        return changed

    def to_bin(self, run_id: str) -> Run:
        run = self._runs.get(run_id)
        if run.is_open:
            raise ConflictError(f"Run {run.id} is still open. Stop it first.")
        if run.deleted_at:
            return run
        self._note(f"Moved {_title(run)} to the bin.", run.id)
        return self._runs.change(run.id, deleted_at=timestamp(time.time()))

    def restore(self, run_id: str) -> Run:
        run = self._runs.get(run_id)
        if not run.deleted_at:
            return run
        self._note(f"Restored {_title(run)} from the bin.", run.id)
        return self._runs.change(run.id, deleted_at=None)

    def erase(self, run_id: str) -> Run:
        run = self._runs.get(run_id)
        if not run.deleted_at:
            raise ConflictError("Only a run in the bin can be erased. Delete it to the bin first.")
        self._runs.erase(run)
        self._note(f"Erased {_title(run)} and its samples for good.", run.id)
        return run

    def analyses(self, run: Run) -> list[KeptAnalysis]:
        """The run's analyses, the original first.

        While the original counts, it is the run's summary. The catalog stores it as analysis 0 only
        when another one takes its place.
        """
        kept = self._catalog.analyses(run.id)
        return kept if run.analysis else [original_analysis(run), *(a for a in kept if a.number)]

    def check_room(self, run: Run) -> None:
        if self._runs.live(run.id):
            raise ConflictError("This run is not stored whole yet. Wait until it has finished.")
        if len(self.analyses(run)) > MOST_ANALYSES:
            raise ConflictError(f"This run has {MOST_ANALYSES} kept analyses. Delete one first.")

    def keep(
        self, run_id: str, name: str, request: dict[str, Any], results: list[Result]
    ) -> KeptAnalysis:
        run = self._runs.get(run_id)
        number = max((kept.number for kept in self.analyses(run)), default=0) + 1
        analysis = KeptAnalysis(
            number=number,
            name=name or f"Analysis {number}",
            at=timestamp(time.time()),
            by=CALLER.get(),
            request=request,
            results=results,
        )
        self._catalog.put_analysis(run.id, analysis)
        self._note(f'Kept the analysis "{analysis.name}" of {_title(run)}.', run.id)
        self._runs.change(run.id)  # so that other browsers hear of it
        return analysis

    def drop(self, run: Run, analysis: KeptAnalysis) -> None:
        if not analysis.number:
            raise InputError("The original analysis is always kept.")
        if run.analysis and run.analysis.number == analysis.number:
            raise ConflictError("This analysis counts. Choose another one first.")
        self._catalog.drop_analysis(run.id, analysis.number)
        self._note(f'Deleted the analysis "{analysis.name}" of {_title(run)}.', run.id)
        self._runs.change(run.id)

    def as_if(self, run: Run, number: int | None) -> Run:
        """The run as it is when that analysis counts. Nothing changes."""
        if number is None:
            return run
        known = {kept.number: kept for kept in self.analyses(run)}
        if not (chosen := known.get(number)):
            numbers = ", ".join(map(str, known))
            raise InputError(f"This run has no analysis {number}. It has {numbers}.")
        label = chosen.label() if number else None
        return run.model_copy(update={"summary": chosen.results, "analysis": label})


def _title(run: Run) -> str:
    return f'"{run.name}"' if run.name else f"run {run.id}"


def _differences(before: Run, after: Run) -> Iterator[str]:
    title = _title(after)
    if before.name != after.name:
        yield f'Renamed {_title(before)} to "{after.name}".'
    if before.notes != after.notes:
        old, new = (
            run.notes[:_QUOTED] + "…" * bool(run.notes[_QUOTED:]) for run in (before, after)
        )
        yield f'Changed the notes of {title} from "{old}" to "{new}".'
    if before.tags != after.tags:
        old, new = (", ".join(run.tags) or "none" for run in (before, after))
        yield f"Changed the tags of {title} from {old} to {new}."
    if before.analysis != after.analysis:
        chosen = f'analysis "{after.analysis.name}"' if after.analysis else "original analysis"
        yield f"The {chosen} now counts for {title}: K_r from {_k_r(before)} to {_k_r(after)}."


def _k_r(run: Run) -> str:
    return " and ".join("none" if r.k_r is None else f"{r.k_r:.3f}" for r in run.summary) or "none"
