"""The statistics of each gauge and each other channel of a stored run."""

from typing import Annotated

from fastapi import APIRouter, Query

from wavebasin.analysis.derived.channels.statistics import channel_statistics
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.base import parse
from wavebasin.model.channels import Channels
from wavebasin.offline.analyze import analyze_run
from wavebasin.server.routes.deps import RunDep, ServiceDep, in_background
from wavebasin.server.routes.history import AnalysisQuery

router = APIRouter(prefix="/runs/{run_id}", tags=["history"])


@router.get("/channels")
async def get_channels(
    run: RunDep, service: ServiceDep, query: Annotated[AnalysisQuery, Query()]
) -> Channels:
    """Statistics, a spectrum and the response. Without a query, over the summary's interval."""
    request = parse(AnalysisRequest, query.model_dump(exclude={"analysis"}), "the query")
    run = service.run_edits.as_if(run, query.analysis)
    if service.runs.is_yet_to_be_stored(run):
        return Channels(channels=[])

    def answer() -> Channels:
        dossier = analyze_run(service.runs.stored(run), request).dossier
        return Channels(channels=channel_statistics(dossier))

    return await in_background(answer)
