"""A campaign with its verdicts. They are never stored, so they follow what counts of each run."""

from collections.abc import Callable, Iterator

from wavebasin.analysis.derived.verdict import (
    is_cut_short,
    judged_result,
    verdict_of,
)
from wavebasin.analysis.steady.judge import heights_stand
from wavebasin.files.export.campaign import TableRow
from wavebasin.model.campaign import CampaignTest, QueuedTest, StoredCampaign
from wavebasin.model.run import Run

FindRun = Callable[[str], Run | None]
"""None for a run that is in the bin, or gone."""


def judged_tests(
    campaign: StoredCampaign, find: FindRun
) -> Iterator[tuple[CampaignTest, Run | None]]:
    """Each test, and its run that counts."""
    for test in campaign.tests:
        run = counting_run(test, find)
        yield CampaignTest(**vars(test), **_outcome(test, run, campaign.array)), run


def counting_run(test: QueuedTest, find: FindRun) -> Run | None:
    return next(filter(None, map(find, reversed(test.run_ids))), None)


def _outcome(test: QueuedTest, run: Run | None, array: str) -> dict[str, object]:
    if run is None:
        if test.state == "skipped":
            return {"reasons": ["It was skipped."]}
        return {"reasons": ["Its run is in the bin, or gone."] * bool(test.run_ids)}
    if run.state not in ("finished", "interrupted"):
        return {"run_id": run.id}
    result, doubts = judged_result(run.summary, array), []
    if is_cut_short(run, test.duration_s):
        doubts.append(f"It ran for {run.elapsed_s:.0f} s of {test.duration_s:.0f} s.")
    verdict, reasons = verdict_of(result, test.waves, test.accept, doubts)
    return {
        "run_id": run.id,
        "verdict": verdict,
        "reasons": reasons,
        "height_m": result.height_m if result and heights_stand(result) else None,
        "result": result and result.brief(),
    }


def table_row(test: CampaignTest, run: Run | None) -> TableRow:
    return TableRow(
        test.name,
        test.result,
        test.waves,
        run,
        test.depth_m,
        test.accept,
        test.verdict,
        test.reasons,
        test.notes,
    )
