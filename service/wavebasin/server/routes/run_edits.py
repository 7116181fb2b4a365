"""Keeping order in the runs: labels, the bin, kept analyses and the log of changes."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query
from pydantic import Field

from wavebasin.files.request import AnalysisRequest
from wavebasin.model.api import AnalysisList, EventPage, RunChange, TagList
from wavebasin.model.base import Request
from wavebasin.model.errors import NotFoundError
from wavebasin.model.run import KeptAnalysis, Run
from wavebasin.server import child_jobs
from wavebasin.server.long_work import in_background, in_child
from wavebasin.server.routes.deps import Offset, RunDep, ServiceDep

router = APIRouter(tags=["runs"])


class AnalysisToKeep(Request):
    name: Annotated[str, Field(max_length=200)] = ""
    request: AnalysisRequest = AnalysisRequest()
    """As for `POST /runs/{id}/analysis`."""
    counts: bool = False
    """Make it the run's summary at once."""


async def _analysis(run: RunDep, number: int, service: ServiceDep) -> KeptAnalysis:
    for analysis in service.run_edits.analyses(run):
        if analysis.number == number:
            return analysis
    raise NotFoundError(f"This run has no analysis {number}.")


AnalysisDep = Annotated[KeptAnalysis, Depends(_analysis)]


@router.patch("/runs/{run_id}")
async def change_run(run: RunDep, change: RunChange, service: ServiceDep) -> Run:
    """Change a run's name, notes or tags, or choose which of its analyses counts."""
    return service.run_edits.change(run.id, change)


@router.delete("/runs/{run_id}")
async def delete_run(
    run: RunDep,
    service: ServiceDep,
    erase: Annotated[bool, Query(description="A run in the bin, with its file, for good.")] = False,
) -> Run:
    """Move a run to the bin, where it stays whole.

    The request is safe to repeat. `erase=true` deletes a run that is in the bin, and its file, for
    good.
    """
    return service.run_edits.erase(run.id) if erase else service.run_edits.to_bin(run.id)


@router.post("/runs/{run_id}/restore")
async def restore_run(run: RunDep, service: ServiceDep) -> Run:
    """Take a run out of the bin. The request is safe to repeat."""
    return service.run_edits.restore(run.id)


@router.get("/runs/{run_id}/analyses")
async def list_analyses(run: RunDep, service: ServiceDep) -> AnalysisList:
    """List the original analysis of a run, which is number 0, and those kept beside it."""
    return AnalysisList(
        analyses=[analysis.brief() for analysis in service.run_edits.analyses(run)],
        counts=run.analysis.number if run.analysis else 0,
    )


@router.post("/runs/{run_id}/analyses", status_code=201)
async def keep_analysis(run: RunDep, body: AnalysisToKeep, service: ServiceDep) -> KeptAnalysis:
    """Analyse the run again, and keep the results beside the original."""
    service.run_edits.check_room(run)
    found = await in_background(
        lambda: in_child(child_jobs.run_results, service.runs.stored(run), body.request)
    )
    request = body.request.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    analysis = service.run_edits.keep(run.id, body.name, request, found)
    if body.counts:
        service.run_edits.change(run.id, RunChange(analysis=analysis.number))
    return analysis


@router.get("/runs/{run_id}/analyses/{number}")
async def get_analysis(analysis: AnalysisDep) -> KeptAnalysis:
    """Get one analysis of a run, with the data for plots."""
    return analysis


@router.delete("/runs/{run_id}/analyses/{number}")
async def delete_analysis(run: RunDep, analysis: AnalysisDep, service: ServiceDep) -> KeptAnalysis:
    """Delete a kept analysis. The original and the analysis that counts cannot be deleted."""
    service.run_edits.drop(run, analysis)
    return analysis


@router.get("/tags")
async def list_tags(service: ServiceDep) -> TagList:
    """List the tags of the runs that are not in the bin."""
    return TagList(tags=service.catalog.tags())


@router.get("/changes")
async def list_changes(
    service: ServiceDep,
    run_id: Annotated[str | None, Query(max_length=100)] = None,
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> EventPage:
    """List who changed the set-up, runs, gauges and alarms, and when. The newest is first."""
    events, total = service.catalog.changes(run_id, offset, limit)
    return EventPage(events=events, total=total, offset=offset, limit=limit)
