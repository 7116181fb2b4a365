"""Working through one campaign at a time. It lives in the event loop, and looks at every tick.

Before a test: the right depth, a basin that can record, calm water, and the zero. Then it is armed.
Only the tests' states are stored. After a restart, the waiting begins anew.
"""

import asyncio
import math
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

from wavebasin.analysis.derived.verdict import is_cut_short
from wavebasin.calibration.still_reading import averaging_s
from wavebasin.model.api import Status
from wavebasin.model.basin import Basin
from wavebasin.model.calibration import ZeroRequest
from wavebasin.model.campaign import QueuedTest, Step, StoredCampaign
from wavebasin.model.errors import ConflictError, InputError
from wavebasin.model.messages import AWAITING_WAVEMAKER
from wavebasin.model.run import Run, RunRequest
from wavebasin.planning.campaign import is_same_depth, warnings_at_depth
from wavebasin.server.calibration.calibrator import Calibrator
from wavebasin.server.campaigns.order import has_depth_for, next_test, running_test, with_test
from wavebasin.store.campaigns import CampaignStore

if TYPE_CHECKING:
    from wavebasin.server.service import Service

ZERO_AGAIN_S = 0.5  # after a refusal, as often as the motion of the water is measured
Waiting = tuple[Step | None, str]


@dataclass(frozen=True)
class _Armed:
    """A test for which all is ready."""

    test: QueuedTest
    basin: Basin
    warnings: list[str]


class CampaignQueue:
    def __init__(self, service: "Service", calibrator: Calibrator, store: CampaignStore) -> None:
        self._service, self._calibrator, self._store = service, calibrator, store
        self._simulated = service.basin.acquisition.driver == "sim"
        self._id = next((c.id for c in store if c.state == "running" or running_test(c)), None)
        self._armed: _Armed | None = None
        self._preparing: asyncio.Task[None] | None = None
        self._zero_fault = ""
        self._moved_s, self._ended_s = time.monotonic(), -math.inf
        self._waiting: Waiting = "basin", ""
        if self._id and store.get(self._id).simulated and not self._simulated:
            self.pause(store.get(self._id), "Its earlier tests were simulated.")
        service.on_tick.append(self.advance)

    def waiting_of(self, campaign: StoredCampaign) -> Waiting:
        """The step that the campaign is at, and a sentence on what it waits for."""
        depth_m = self._service.basin.basin.depth_m
        if test := running_test(campaign):
            run = self._service.runs.live(test.run_ids[-1])
            if run and run.state == "waiting":
                return "armed", f"{test.name} is armed. Start the wavemaker."
            if run and run.state == "running":
                then = " The queue pauses after it." * (campaign.state == "paused")
                return "test", f"{test.name} is on.{then}"
            return "verdict", f"{test.name} has ended, and is being summed up."
        if (test := next_test(campaign, depth_m)) and not has_depth_for(campaign, test, depth_m):
            needs = (
                f"{test.name} needs a depth of {test.depth_m:g} m, and the basin has {depth_m:g} m."
            )
            return "depth", f"{campaign.message} {needs}".strip()
        return self._waiting if campaign.state == "running" else (None, campaign.message)

    def check_free_for(self, campaign: StoredCampaign) -> None:
        if self._id not in (None, campaign.id):
            other = self._store.get(self._id or "")
            cure = "Pause it first." if other.state == "running" else "Wait for its test to end."
            raise ConflictError(f"The campaign {other.title} is under way. {cure}")

    def start(self, campaign: StoredCampaign) -> None:
        self.check_free_for(campaign)
        if campaign.state == "running":
            return
        run = self._service.runs.open_run
        if run and run.origin != "announced" and self._simulated:  # as the demo's never ends
            self._service.runs.stop(run.id)
        self._id = campaign.id
        self._put(campaign, state="running", message="")
        self.advance()

    def pause(self, campaign: StoredCampaign, why: str = "") -> None:
        """Start no further test. A test that is under way goes on to its end."""
        if campaign.state == "running":
            self._put(campaign, state="paused", message=why)

    def withdraw(self, campaign: StoredCampaign, test: QueuedTest) -> StoredCampaign:
        """End the run of a test that is armed or on, and queue the test again."""
        service, run_id = self._service, test.run_ids[-1]
        if run := service.runs.live(run_id):
            service.runs.stop(run_id)
        if run and run.state == "waiting":
            service.run_edits.to_bin(run_id)  # it has no samples
        return self._store.put(with_test(campaign, test, state="queued", run_ids=test.run_ids[:-1]))

    def go(self, campaign: StoredCampaign, force: bool) -> Run:
        """Begin the armed test. `force` waits neither for calm water nor for the zero."""
        self.advance()
        campaign = self._store.get(campaign.id)
        step, message = self.waiting_of(campaign)
        if (test := running_test(campaign)) and step != "verdict":
            return self._service.runs.get(test.run_ids[-1])
        test = next_test(campaign, self._service.basin.basin.depth_m)
        if not test or not (step == "armed" or (force and step in ("calm", "zero"))):
            raise ConflictError(f"No test is armed. {message or f'It is {campaign.state}.'}")
        return self._announce(
            campaign, test, self._armed.warnings if self._armed else test.warnings
        )

    def advance(self) -> None:
        if not self._id:
            return
        campaign, basin = self._store.get(self._id), self._service.basin
        if test := running_test(campaign):
            self._follow(campaign, test)
            if running_test(campaign := self._store.get(campaign.id)):
                return
        if not (test := next_test(campaign, basin.basin.depth_m)):
            campaign = self._put(campaign, state="finished", message="")
        elif campaign.state == "running" and not has_depth_for(campaign, test, basin.basin.depth_m):
            campaign = self._put(campaign, state="paused")
        if self._armed and (self._armed.test is not test or self._armed.basin is not basin):
            self._armed = None
        if test and campaign.state == "running":
            self._waiting = self._approach(campaign, test)
        else:
            self._id = self._armed = None

    def _follow(self, campaign: StoredCampaign, test: QueuedTest) -> None:
        runs, run_id = self._service.runs, test.run_ids[-1]
        self._moved_s = time.monotonic()
        if run := runs.live(run_id):
            if run.is_open:
                self._ended_s = time.monotonic()
            if run.state == "waiting" and not self._is_still_next(campaign, test):
                self.withdraw(campaign, test)
            return
        run = self._service.catalog.run(run_id)
        if run and not is_cut_short(run, test.duration_s):
            self._store.put(with_test(campaign, test, state="done"))
        elif run and run.state == "finished" and run.elapsed_s:
            # Somebody had a reason to stop the waves, so no more are made until they say so.
            why = f"{test.name} ended after {run.elapsed_s:.0f} s of {test.duration_s:.0f} s."
            self.pause(self._store.put(with_test(campaign, test, state="done")), why)
        elif run and run.state == "finished":
            self.pause(self.withdraw(campaign, test), f"{test.name} was stopped before it began.")
        else:
            campaign = self.withdraw(campaign, test)
            if not self._simulated and campaign.start_by == "source":
                why = f"{test.name} was interrupted, and is queued again."
                self.pause(campaign, f"{why} See that the wavemaker plays it next.")

    def _is_still_next(self, campaign: StoredCampaign, test: QueuedTest) -> bool:
        without = with_test(campaign, test, state="queued", run_ids=test.run_ids[:-1])
        chosen = next_test(without, self._service.basin.basin.depth_m)
        return campaign.state == "running" and chosen is not None and chosen.number == test.number

    def _approach(self, campaign: StoredCampaign, test: QueuedTest) -> Waiting:
        status, now_s = self._service.status(), time.monotonic()
        if (run := status.run) and run.origin == "announced" and run.waves == test.waves:
            self._take(campaign, test, run)  # control software has started it as any other run
            return "test", ""
        if run and run.origin == "gate" and not self._simulated:
            self.pause(campaign, f"The wavemaker started run {run.id} while no test was armed.")
        if obstacle := self._obstacle(status):
            self._armed, self._moved_s = None, now_s
            return "basin", obstacle
        if self._armed and self._starts_by_itself(campaign, status):
            self._announce(campaign, test, self._armed.warnings)
            return "armed", ""
        if self._armed:
            return "armed", f"{test.name} is armed, and waits to be started."
        if moves := not status.water.calm and status.state not in AWAITING_WAVEMAKER:
            self._moved_s = now_s
        speed = status.speed or math.inf
        # Through one sloshing of the basin, so that a lull is not taken for calm.
        if moves or now_s - self._moved_s < averaging_s(self._service.basin.basin) / speed:
            self._zero_fault = ""
            return "calm", f"{test.name} waits for calm water."
        if (left_s := campaign.rest_s / speed - (now_s - self._ended_s)) > 0:
            return "calm", f"{test.name} waits for {math.ceil(left_s)} s more."
        if not self._preparing or self._preparing.done():
            self._preparing = asyncio.create_task(self._prepare(campaign, test))
        if not self._needs_zero(campaign):
            return "calm", f"{test.name} is being armed."
        return "zero", f"The gauges are zeroed for {test.name}. {self._zero_fault}".strip()

    def _obstacle(self, status: Status) -> str | None:
        if status.run:
            return f"Run {status.run.name or status.run.id} is open. The queue goes on after it."
        if status.calibrating and not (self._preparing and not self._preparing.done()):
            return "A calibration is under way."
        if status.state not in AWAITING_WAVEMAKER and (status.state != "acquiring" or status.stale):
            return f"No samples are arriving. {status.message or ''}".strip()
        for process in status.processes:
            if not process.alive or (process.name == "recorder" and process.error):
                return process.error or f"The {process.name} does not answer."
        if status.gate_high and not self._armed:
            return "The wavemaker's gate is still high."
        if not (interlock := self._service.interlock()).ok:
            return " ".join(["The interlock is not ok.", *interlock.reasons])
        return None

    def _starts_by_itself(self, campaign: StoredCampaign, status: Status) -> bool:
        """Whether the simulator or a gate gives the test its start.

        Only then is an armed test announced at once. Any other run would begin, and use up its
        time, as soon as it is announced.
        """
        frame = self._service.samples.newest
        gated = bool(frame and frame.context.stream.gate) or status.state in AWAITING_WAVEMAKER
        return campaign.start_by == "source" and (self._simulated or gated)

    def _needs_zero(self, campaign: StoredCampaign) -> bool:
        frame, depth_m = self._service.samples.newest, self._service.basin.basin.depth_m
        in_volts = not frame or any(c.unit == "V" for c in frame.context.stream.channels)
        return in_volts and (campaign.zero or not is_same_depth(campaign.zeroed_depth_m, depth_m))

    async def _prepare(self, campaign: StoredCampaign, test: QueuedTest) -> None:
        basin = self._service.basin
        if self._needs_zero(campaign):
            try:
                await self._calibrator.zero(ZeroRequest())
                self._put(self._store.get(campaign.id), zeroed_depth_m=basin.basin.depth_m)
            except InputError as error:
                self._zero_fault = str(error)
                await asyncio.sleep(ZERO_AGAIN_S)
                return
        self._zero_fault = ""
        warnings = await asyncio.to_thread(warnings_at_depth, basin, test)
        self._armed = _Armed(test, basin, warnings) if self._id == campaign.id else None

    def _announce(self, campaign: StoredCampaign, test: QueuedTest, warnings: list[str]) -> Run:
        told = {name: getattr(test, name) for name in ("name", "waves", "gains", "duration_s")}
        notes = f"Test {test.number} of the campaign {campaign.title}.\n{test.notes}"
        request = RunRequest(**told, notes=notes.strip()[:10_000])
        run = self._service.start_run(request, None, list(warnings))
        self._take(campaign, test, run)
        return run

    def _take(self, campaign: StoredCampaign, test: QueuedTest, run: Run) -> None:
        self._armed = None
        campaign = with_test(campaign, test, state="running", run_ids=[*test.run_ids, run.id])
        self._put(campaign, simulated=campaign.simulated or self._simulated)

    def _put(self, campaign: StoredCampaign, **fields: object) -> StoredCampaign:
        changed = self._store.put(campaign.model_copy(update=fields))
        if changed.state != campaign.state:
            told = f"The campaign {changed.title} is {changed.state}."
            self._service.note_change("campaign", f"{told} {changed.message}".strip())
        return changed
