"""A campaign: a list of tests that are played one after the other, and judged as they end."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wavebasin.model.base import Input, Name, Output, Request, Text
from wavebasin.model.basin import Depth
from wavebasin.model.correction import Aim
from wavebasin.model.limits import MAX_TESTS
from wavebasin.model.result import Result
from wavebasin.model.scale import FroudeScale
from wavebasin.model.waves import Gains, Waves

Verdict = Literal["pass", "fail", "doubt"]
CampaignState = Literal["planned", "running", "paused", "finished"]
Step = Literal["depth", "basin", "calm", "zero", "armed", "test", "verdict"]
Title = Annotated[str, Field(max_length=200)]
Rest = Annotated[float, Field(ge=0, le=86_400)]
StartBy = Literal["source", "request"]


class Acceptance(Input):
    k_r_below: Annotated[float, Field(gt=0, le=2)] | None = None
    height_within: Annotated[float, Field(gt=0, lt=1)] | None = None
    """How far the incident height may be from its target: 0.05 is 5%."""


class PlannedTest(Request):
    """At model scale."""

    name: Title = ""
    notes: Text = ""
    waves: Waves
    duration_s: Annotated[float, Field(gt=0, le=1e6)]
    depth_m: Depth | None = None
    """The queue pauses until the basin has this depth. Default: that of the test before."""
    accept: Acceptance = Acceptance()
    gains: Gains | None = None

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        if self.accept.height_within and not self.waves.target_height_m:
            raise ValueError("these waves have no single target height. Leave out height_within")
        return self


class MoreTests(Request):
    tests: Annotated[tuple[PlannedTest, ...], Field(min_length=1, max_length=MAX_TESTS)]


class CampaignRequest(MoreTests):
    name: Title = ""
    notes: Text = ""
    scale: FroudeScale | None = None
    """25 adds the prototype values at 1:25 to the table and the report."""
    array: Name | None = None
    """The array that is judged. Default: the first that is not behind a model."""
    zero: bool = False
    """Zero the gauges before each test. After a change of depth they are always zeroed."""
    rest_s: Rest = 0
    """The least time between two tests, besides the wait for calm water."""
    start_by: StartBy = "source"
    """`source`: the simulator or the gate starts a test. Without either, a request does."""


class CampaignChange(Request):
    """Only the keys that are given change. A scale of 1 is none."""

    name: Title | None = None
    notes: Text | None = None
    scale: FroudeScale | None = None
    zero: bool | None = None
    rest_s: Rest | None = None
    start_by: StartBy | None = None


class RepeatRequest(Request):
    corrected: bool = False
    """With the gains that bring the last run's waves to their target."""
    aim: Aim = "incident"
    """The verdict judges the incident waves, so the gains aim at those."""
    start: bool = True
    """Start the campaign too, if it is not running."""


class DepthReached(Request):
    depth_m: Depth | None = None
    """As it was measured. Default: what the next test asks for."""
    length_m: Annotated[float, Field(gt=0, le=2000)] | None = None
    """To the new still-water line. Default: moved along the basin's `reflector_slope`."""


class QueuedTest(Output):
    """A test as it is stored."""

    number: int
    """Its place in the campaign, from 1."""
    name: str
    notes: str = ""
    waves: Waves
    duration_s: float
    depth_m: float | None = None
    accept: Acceptance = Acceptance()
    gains: Gains | None = None
    """Those that it is played with next, or was played with last."""
    warnings: list[str] = []
    """What the check against the array found."""
    state: Literal["queued", "running", "done", "skipped"] = "queued"
    run_ids: list[str] = []
    """Each time that it was played, the oldest first."""


class CampaignTest(QueuedTest):
    run_id: str | None = None
    """The run that counts: its latest that is not in the bin."""
    verdict: Verdict | None = None
    reasons: list[str] = []
    """Why it failed, is in doubt, or has no verdict."""
    height_m: float | None = None
    """The incident height that is held against the target. Null if it cannot be trusted."""
    result: Result | None = None
    """Of the judged array, with the K_t of the array behind it, and without the data for plots."""


class CampaignHead(Output):
    id: str
    name: str = ""
    notes: str = ""
    created_at: str
    scale: float | None = None
    array: str
    zero: bool = False
    rest_s: float = 0
    start_by: StartBy = "source"
    simulated: bool = False
    """A test of it was played by the simulator."""
    state: CampaignState = "planned"
    message: str = ""
    """What it waits for, or why it has paused."""

    @property
    def title(self) -> str:
        return self.name or self.id


class StoredCampaign(CampaignHead):
    tests: list[QueuedTest]
    zeroed_depth_m: float
    """The basin's depth at the last zeroing, or else when the campaign was made."""
    accepted_depths_m: tuple[float, float] | None = None
    """A depth that the tests ask for, and the measured one that the operator took for it."""


class Campaign(CampaignHead):
    step: Step | None = None
    """It waits for a change of `depth`, for the `basin` to be ready, for `calm` water or for the
    `zero`; the next test is `armed`; a `test` is on; or its `verdict` is being worked out."""
    current: int | None = None
    """The number of the test that is on, or else of the next one."""
    tests: list[CampaignTest]


class ListedCampaign(CampaignHead):
    test_count: int
    done_count: int


class CampaignList(Output):
    campaigns: list[ListedCampaign]
    """Newest first."""


class Matrix(Output):
    """A test matrix as it was read and checked. Post its `tests` to make a campaign."""

    tests: list[PlannedTest]
    test_warnings: list[list[str]]
    """For each test, what the check against the array found."""
    warnings: list[str] = []
    """Lines and columns that were not understood."""
