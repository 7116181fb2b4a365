"""Which test of a campaign comes next. No I/O."""

from wavebasin.model.campaign import QueuedTest, StoredCampaign
from wavebasin.planning.campaign import is_same_depth


def running_test(campaign: StoredCampaign) -> QueuedTest | None:
    return next((test for test in campaign.tests if test.state == "running"), None)


def has_depth_for(campaign: StoredCampaign, test: QueuedTest, depth_m: float) -> bool:
    wanted_m = test.depth_m or depth_m
    return is_same_depth(wanted_m, depth_m) or campaign.accepted_depths_m == (wanted_m, depth_m)


def next_test(campaign: StoredCampaign, depth_m: float) -> QueuedTest | None:
    """In the matrix's order, which matters where damage adds up.

    A repeat at another water level waits until the basin has that level, or all else is done.
    """
    queued = [test for test in campaign.tests if test.state == "queued"]
    due = (test for test in queued if not test.run_ids or has_depth_for(campaign, test, depth_m))
    return next(due, queued[0] if queued else None)


def with_test(campaign: StoredCampaign, test: QueuedTest, **fields: object) -> StoredCampaign:
    tests = list(campaign.tests)
    tests[test.number - 1] = tests[test.number - 1].model_copy(update=fields)
    return campaign.model_copy(update={"tests": tests})
