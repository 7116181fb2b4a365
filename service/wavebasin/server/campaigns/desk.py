"""What operators and programs do with campaigns. It lives in the event loop."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from wavebasin.files.export.campaign import TableRow
from wavebasin.model.base import nearest
from wavebasin.model.campaign import (
    Campaign,
    CampaignChange,
    CampaignRequest,
    DepthReached,
    ListedCampaign,
    PlannedTest,
    QueuedTest,
    StoredCampaign,
)
from wavebasin.model.errors import ConflictError, InputError, NotFoundError
from wavebasin.model.limits import MAX_TESTS
from wavebasin.model.run import Run, new_run_id, timestamp
from wavebasin.model.waves import Gains
from wavebasin.planning.campaign import change_of_depth
from wavebasin.server.calibration.calibrator import Calibrator
from wavebasin.server.campaigns.order import next_test, running_test, with_test
from wavebasin.server.campaigns.queue import CampaignQueue
from wavebasin.server.campaigns.view import counting_run, judged_tests, table_row
from wavebasin.store.campaigns import CampaignStore

if TYPE_CHECKING:
    from wavebasin.server.service import Service

NEAR_DEPTH = 0.1  # a measured level further from the plan than this share is a slip of the pen


class CampaignDesk:
    def __init__(self, service: "Service", calibrator: Calibrator) -> None:
        self._service, self.store = service, CampaignStore(service.catalog)
        self.queue = CampaignQueue(service, calibrator, self.store)

    def listed(self) -> list[ListedCampaign]:
        return [
            ListedCampaign(
                **vars(campaign) | {"message": self.queue.waiting_of(campaign)[1]},
                test_count=len(campaign.tests),
                done_count=sum(test.state == "done" for test in campaign.tests),
            )
            for campaign in self.store
        ]

    def view(self, campaign_id: str) -> Campaign:
        return self.with_rows(campaign_id)[0]

    def with_rows(self, campaign_id: str) -> tuple[Campaign, list[TableRow]]:
        campaign = self.store.get(campaign_id)
        judged = list(judged_tests(campaign, self._find))
        step, message = self.queue.waiting_of(campaign)
        current = running_test(campaign) or next_test(campaign, self._depth_m)
        shown = {"tests": [test for test, _ in judged], "message": message}
        view = Campaign(**vars(campaign) | shown, step=step, current=current and current.number)
        return view, [table_row(test, run) for test, run in judged]

    def create(
        self, request: CampaignRequest, tests: Sequence[PlannedTest], warnings: list[list[str]]
    ) -> str:
        arrays = self._service.basin.all_arrays
        names = [array.name for array in arrays]
        if request.array and request.array not in names:
            raise InputError(f"There is no array {request.array}. {nearest(request.array, names)}")
        in_front = next((array.name for array in arrays if not array.transmitted_from), names[0])
        own = {
            "array": request.array or in_front,
            "scale": _scale(request.scale),
            "tests": _queued(tests, warnings, 0),
        }
        campaign = StoredCampaign(
            **vars(request) | own,
            id=new_run_id(),
            created_at=timestamp(time.time()),
            zeroed_depth_m=self._depth_m,
        )
        self._note(self.store.put(campaign), "Made")
        return campaign.id

    def add(
        self, campaign_id: str, tests: Sequence[PlannedTest], warnings: list[list[str]]
    ) -> None:
        campaign = self.store.get(campaign_id)
        if len(campaign.tests) + len(tests) > MAX_TESTS:
            raise InputError(f"A campaign may hold {MAX_TESTS} tests. Make another.")
        more = [*campaign.tests, *_queued(tests, warnings, len(campaign.tests))]
        self._put(campaign.model_copy(update={"tests": more}), "Added tests to")

    def change(self, campaign_id: str, change: CampaignChange) -> None:
        fields = change.model_dump(exclude_none=True)
        fields |= {"scale": _scale(change.scale)} if change.scale else {}
        self._put(self.store.get(campaign_id).model_copy(update=fields), "Changed")

    def warn(self, campaign_id: str, warnings: dict[int, list[str]]) -> None:
        """Replace the warnings of some tests. The keys are the tests' numbers."""
        campaign = self.store.get(campaign_id)
        tests = [
            test.model_copy(update={"warnings": warnings.get(test.number, test.warnings)})
            for test in campaign.tests
        ]
        if tests != campaign.tests:
            self.store.put(campaign.model_copy(update={"tests": tests}))

    def delete(self, campaign_id: str) -> None:
        self.queue.advance()
        campaign = self.store.get(campaign_id)
        if campaign.state == "running" or running_test(campaign):
            raise ConflictError("The campaign is under way. Pause it, and let its test end.")
        self.store.delete(campaign_id)
        self._note(campaign, "Deleted")

    def skip(self, campaign_id: str, number: int) -> None:
        campaign, test = self.test(campaign_id, number)
        if test.state == "running":
            campaign = self.queue.withdraw(campaign, test)
            test = campaign.tests[number - 1]
        elif test.state == "done":
            raise ConflictError(f"{test.name} is done, so it cannot be skipped.")
        # Skipping a repeat leaves the test as it was.
        run = counting_run(test, self._find)
        state, gains = ("done", run.gains) if run else ("skipped", test.gains)
        self._put(with_test(campaign, test, state=state, gains=gains), f"Skipped {test.name} of")

    def run_to_correct(self, campaign_id: str, number: int) -> Run:
        test = self.test(campaign_id, number)[1]
        if test.state == "running" or not (run := counting_run(test, self._find)):
            raise ConflictError(f"{test.name} has no finished run to correct from.")
        return self._service.runs.get(run.id)

    def repeat(self, campaign_id: str, number: int, gains: Gains | None, start: bool) -> None:
        campaign, test = self.test(campaign_id, number)
        if test.state == "running":
            raise ConflictError(f"{test.name} is on. Repeat it when it has ended.")
        if start:
            self.queue.check_free_for(campaign)
        again = with_test(campaign, test, state="queued", gains=gains or test.gains)
        self._put(again, f"Queued {test.name} again{', with corrected gains,' * bool(gains)} in")
        if start:
            self.queue.start(self.store.get(campaign_id))

    def reach_depth(self, campaign_id: str, reached: DepthReached) -> None:
        """The water stands at the next test's depth: change the set-up, and go on."""
        campaign = self.store.get(campaign_id)
        self.queue.check_free_for(campaign)
        test = next_test(campaign, self._depth_m)
        if not (test and test.depth_m) or self.queue.waiting_of(campaign)[0] != "depth":
            raise ConflictError("The campaign does not wait for a change of depth.")
        depth_m = reached.depth_m or test.depth_m
        if abs(depth_m / test.depth_m - 1) > NEAR_DEPTH:
            raise InputError(
                f"{depth_m:g} m is far from the {test.depth_m:g} m that {test.name} needs."
                " Give the depth in metres, at model scale."
            )
        self._service.change_set_up(change_of_depth(self._service.basin, depth_m, reached.length_m))
        accepted = {"accepted_depths_m": (test.depth_m, depth_m)}
        self.queue.start(self.store.put(campaign.model_copy(update=accepted)))

    def test(self, campaign_id: str, number: int) -> tuple[StoredCampaign, QueuedTest]:
        campaign = self.store.get(campaign_id)
        if not 1 <= number <= len(campaign.tests):
            raise NotFoundError(f"The campaign has tests 1 to {len(campaign.tests)}.")
        return campaign, campaign.tests[number - 1]

    @property
    def _depth_m(self) -> float:
        return self._service.basin.basin.depth_m

    def _find(self, run_id: str) -> Run | None:
        run = self._service.runs.live(run_id) or self.store.run(run_id)
        return None if not run or run.deleted_at else run

    def _put(self, campaign: StoredCampaign, done: str) -> None:
        """Store and log a change. The campaign is finished while no test is left to play."""
        is_over = all(test.state in ("done", "skipped") for test in campaign.tests)
        if is_over != (campaign.state == "finished"):
            state = "finished" if is_over else "paused"
            campaign = campaign.model_copy(update={"state": state, "message": ""})
        self._note(self.store.put(campaign), done)
        self.queue.advance()

    def _note(self, campaign: StoredCampaign, done: str) -> None:
        self._service.note_change("campaign", f"{done} the campaign {campaign.title}.")


def _scale(given: float | None) -> float | None:
    return None if given == 1 else given


def _queued(
    tests: Sequence[PlannedTest], warnings: list[list[str]], after: int
) -> list[QueuedTest]:
    return [
        QueuedTest(**vars(test) | {"name": test.name or f"Test {n}"}, number=n, warnings=found)
        for n, (test, found) in enumerate(zip(tests, warnings, strict=True), after + 1)
    ]
