"""The statistics of each gauge and each other channel of a stored run."""

from typing import Annotated

from fastapi import APIRouter, Query

from wavebasin.files.request import AnalysisRequest
from wavebasin.model.base import parse
from wavebasin.model.channels import Channels
from wavebasin.server import child_jobs
from wavebasin.server.long_work import in_background, in_child
from wavebasin.server.routes.deps import RunDep, ServiceDep
from wavebasin.server.routes.history import AnalysisQuery

router = APIRouter(prefix="/runs/{run_id}", tags=["history"])


@router.get("/channels")
async def get_channels(
    run: RunDep, service: ServiceDep, query: Annotated[AnalysisQuery, Query()]
) -> Channels:
    """Get the statistics, the spectrum and the response of each gauge and each other channel.

    Without a query they cover the same interval as the run's summary.
    """
    request = parse(AnalysisRequest, query.model_dump(exclude={"analysis"}), "the query")
    run = service.run_edits.as_if(run, query.analysis)
    if service.runs.is_yet_to_be_stored(run):
        return Channels(channels=[])
    return await in_background(
        lambda: in_child(child_jobs.run_channels, service.runs.stored(run), request)
    )
