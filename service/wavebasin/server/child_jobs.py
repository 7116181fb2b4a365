"""The long work on runs and files, as functions that `in_child` can be given."""

from datetime import tzinfo

from wavebasin.analysis.derived.channels.statistics import channel_statistics
from wavebasin.files.report import render_report
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.api import FileAnalysis
from wavebasin.model.basin import Basin
from wavebasin.model.channels import Channels
from wavebasin.model.result import Result
from wavebasin.offline.analyze import analyze_run
from wavebasin.offline.uploads import Uploads, analyze_uploads
from wavebasin.server.live.traces import mean_levels_m, overview
from wavebasin.store.stored_run import StoredRun

_POINTS = 4000  # a lowest and a highest value for each pixel of a wide screen


def run_results(stored: StoredRun, request: AnalysisRequest) -> list[Result]:
    return analyze_run(stored, request, afresh=True).results


def run_channels(stored: StoredRun, request: AnalysisRequest) -> Channels:
    return Channels(channels=channel_statistics(analyze_run(stored, request).dossier))


def run_report(
    stored: StoredRun, request: AnalysisRequest, scale: float | None, zone: tzinfo | None
) -> str:
    return render_report(analyze_run(stored, request).dossier, scale, zone=zone)


def uploads_analysis(
    uploads: Uploads, request: AnalysisRequest, fallback: Basin | None
) -> FileAnalysis:
    dossier = analyze_uploads(uploads, request, fallback).dossier
    return FileAnalysis(
        arrays=dossier.results,
        title=dossier.title,
        traces=overview(dossier.pages(), dossier.sample_count, _POINTS),
        mean_levels_m=mean_levels_m(dossier),
        channels=channel_statistics(dossier),
    )


def uploads_report(
    uploads: Uploads,
    request: AnalysisRequest,
    fallback: Basin | None,
    scale: float | None,
    zone: tzinfo | None,
) -> str:
    return render_report(analyze_uploads(uploads, request, fallback).dossier, scale, zone=zone)
