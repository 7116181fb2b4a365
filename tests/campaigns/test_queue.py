"""The queue before a real wavemaker. The service is whole; the test plays the other processes."""

import asyncio
import contextlib
import functools
import time
import tomllib

import httpx
import numpy as np

from tests.system.harness import REGULAR, flume
from wavebasin.bus.node import free_base_port
from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.errors import ConflictError
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin.model.messages import Water
from wavebasin.model.result import Result
from wavebasin.server.app import create_app
from wavebasin.server.service import Service


class Lab:
    def __init__(self, folder):
        self.folder, self.gate, self.zeroed, self.zero_fault = folder, "gate", 0, None
        self.status = {"water": Water(calm=True)}
        self.service = None

    def boot(self):
        if self.service:
            self.service.close()
        table = tomllib.loads(flume()) | {"bus": {"base_port": free_base_port()}}
        table["acquisition"]["driver"], table["basin"]["reflector_slope"] = "ni", 2
        service = self.service = Service(Basin(**table).located_in(self.folder))
        status, sound = service.status, {"state": "acquiring", "stale": False, "processes": []}
        service.status = lambda: status().model_copy(update=sound | {"speed": 0} | self.status)
        app = create_app(service)
        app.state.calibrator.zero = self._zero
        self._queue = app.state.campaigns.queue
        self.http = httpx.AsyncClient(
            transport=httpx.ASGITransport(app), base_url="http://127.0.0.1/api/v1"
        )
        service.samples.add(self.frame())

    async def _zero(self, request):
        if self.zero_fault:
            raise ConflictError(self.zero_fault)
        self.zeroed += 1

    def frame(self, mark=None):
        channels = [SourceChannel(name=name) for name in ("WG1", "WG2", "WG3", "WG4", "gate")]
        stream = StreamInfo(rate_hz=32, channels=channels, gate=self.gate)
        context = Context(stream=stream, scales=[Scale()] * 5, run=mark)
        return Frame("0", 0, time.time(), np.zeros((5, 32), np.float32), context)

    async def make(self, depths_m=(None, None), **fields):
        self.boot()
        test = {"waves": REGULAR, "duration_s": 60, "accept": {"k_r_below": 0.3}}
        tests = [test | {"depth_m": depth_m} for depth_m in depths_m]
        made = await self.http.post("/campaigns", json={"tests": tests, **fields})
        self.path = f"/campaigns/{made.json()['id']}"
        await self.post("/start")

    async def post(self, route, json=None, status=200):
        response = await self.http.post(self.path + route, json=json)
        assert response.status_code == status, response.text
        return response.json()

    async def until(self, words):
        """The campaign, once its message or its state has these words."""
        async with asyncio.timeout(60):
            while True:
                self._queue.advance()
                campaign = (await self.http.get(self.path)).json()
                if words in f"{campaign['message']} {campaign['state']}":
                    return campaign
                await asyncio.sleep(0.01)

    def end_run(self, elapsed_s=60, state="finished", k_r=0.2):
        runs = self.service.runs
        run = runs.stop(runs.open_run.id)
        found = {"valid": True, "k_r": k_r, "k_r_interval": (k_r - 0.01, k_r + 0.01)}
        summary = [Result(array="main", t_start_s=0, t_end_s=elapsed_s, **found)]
        ended = {"state": state, "elapsed_s": elapsed_s, "summary": summary}
        runs._take(run.model_copy(update=ended))
        return run.id


def in_a_lab(test):
    @functools.wraps(test)
    def run(tmp_path):
        async def day():
            lab = Lab(tmp_path)
            try:
                await test(lab)
            finally:
                with contextlib.suppress(AttributeError):
                    lab.service.close()

        asyncio.run(day())

    del run.__wrapped__  # pytest would take `lab` for a fixture
    return run


def of(campaign, field):
    return [test[field] for test in campaign["tests"]]


@in_a_lab
async def test_a_test_is_armed_after_a_low_gate_calm_water_and_the_zero(lab):
    lab.status, lab.zero_fault = {"gate_high": True}, "WG2 cannot be zeroed."
    await lab.make(zero=True)
    await lab.until("gate is still high")
    lab.status = {}
    await lab.until("waits for calm water")
    await lab.post("/go", status=409)
    lab.status = {"water": Water(calm=True)}
    await lab.until("WG2 cannot be zeroed")
    assert lab.service.runs.open_run is None
    lab.zero_fault = None
    await lab.until("Test 1 is armed. Start the wavemaker.")
    assert (lab.service.runs.open_run.duration_s, lab.zeroed) == (60, 1)
    paused = await lab.post("/pause")
    assert lab.service.runs.open_run is None
    assert (of(paused, "state"), of(paused, "run_id")) == (["queued"] * 2, [None] * 2)


@in_a_lab
async def test_without_a_gate_a_test_begins_only_on_request(lab):
    lab.gate = None
    await lab.make()
    await lab.until("Test 1 is armed, and waits")
    assert lab.service.runs.open_run is None
    run = await lab.post("/go")
    assert (await lab.post("/go"))["id"] == run["id"] == lab.end_run()
    await lab.until("Test 2 is armed, and waits")
    await lab.http.post("/runs", json={"waves": REGULAR})
    await lab.until("Start the wavemaker")
    lab.end_run(k_r=0.4)
    assert (of(await lab.until("finished"), "verdict"), lab.zeroed) == (["pass", "fail"], 0)


@in_a_lab
async def test_a_test_that_is_stopped_early_is_in_doubt_and_pauses_the_queue(lab):
    await lab.make()
    await lab.until("Test 1 is armed")
    lab.end_run(elapsed_s=30)
    campaign = await lab.until("ended after 30 s of 60 s")
    assert (campaign["state"], of(campaign, "verdict")) == ("paused", ["doubt", None])


@in_a_lab
async def test_a_repeat_comes_next_and_verdicts_follow_the_bin_and_the_analysis_that_counts(lab):
    await lab.make()
    await lab.until("Test 1 is armed")
    first = lab.end_run(k_r=0.4)
    await lab.until("Test 2 is armed")
    await lab.post("/tests/1/repeat", {"corrected": True}, status=409)  # it measured no height
    await lab.post("/tests/1/repeat")
    await lab.until("Test 1 is armed")
    second = lab.end_run()
    await lab.until("Test 2 is armed")
    campaign = await lab.post("/tests/2/skip")
    assert (campaign["state"], of(campaign, "verdict")) == ("finished", ["pass", None])
    assert of(campaign, "run_ids") == [[first, second], []]
    assert (await lab.http.get("/runs")).json()["total"] == 2  # those only armed are in the bin

    for binned, counting, verdict in ((second, first, "fail"), (first, None, None)):
        await lab.http.delete(f"/runs/{binned}")
        table = (await lab.http.get(f"{lab.path}/table?format=json")).json()
        assert (table["run_id"][0], table["verdict"][0]) == (counting or "", verdict or "")
    assert "in the bin" in (await lab.http.get(f"{lab.path}/report")).text
    await lab.http.post(f"/runs/{first}/restore")
    lab.service.run_edits.keep(first, "Later", {}, lab.service.runs.get(second).summary)
    await lab.http.patch(f"/runs/{first}", json={"analysis": 1})
    assert of(await lab.until("finished"), "verdict") == ["pass", None]


@in_a_lab
async def test_a_change_of_depth_waits_for_the_operator_and_is_followed_by_a_zero(lab):
    await lab.make(depths_m=(1.2, 0.8, None))
    await lab.until("Test 1 is armed")
    await lab.post("/depth", status=409)
    lab.end_run()
    await lab.until("paused")
    lab.boot()
    assert (await lab.post("/start"))["step"] == "depth"
    await lab.post("/depth", {"depth_m": 80}, status=422)
    await lab.post("/depth", {"depth_m": 0.79})
    await lab.until("Test 2 is armed")
    site = lab.service.runs.open_run.set_up.basin
    assert (site.depth_m, site.length_m, lab.zeroed) == (0.79, 13.18, 1)
    await lab.post("/tests/1/repeat")  # it needs the old level, so it comes last
    lab.end_run()
    await lab.until("Test 3 is armed")
    lab.end_run()
    await lab.until("Test 1 needs a depth of 1.2 m")
    assert lab.zeroed == 1


@in_a_lab
async def test_a_wavemaker_that_may_be_out_of_step_pauses_the_queue(lab):
    await lab.make()
    await lab.until("Test 1 is armed")
    lab.boot()
    lab.end_run(elapsed_s=20, state="interrupted")
    campaign = await lab.until("Test 1 was interrupted")
    assert (campaign["state"], of(campaign, "run_id")) == ("paused", [None, None])
    lab.status = {}
    await lab.post("/start")
    lab.service.runs.see_frame(lab.frame(RunMark(id="20270101-000000-abcd", origin="gate")))
    assert (await lab.until("while no test was armed"))["state"] == "paused"


@in_a_lab
async def test_one_campaign_runs_at_a_time_and_a_deleted_one_stays_gone(lab):
    await lab.make()
    tests = [{"waves": REGULAR, "duration_s": 60}]
    other = (await lab.http.post("/campaigns", json={"tests": tests})).json()["id"]
    assert (await lab.http.post(f"/campaigns/{other}/start")).status_code == 409
    assert (await lab.http.delete(lab.path)).status_code == 409
    await lab.post("/pause")
    await lab.http.delete(lab.path)
    lab.boot()
    assert [c["id"] for c in (await lab.http.get("/campaigns")).json()["campaigns"]] == [other]


@in_a_lab
async def test_the_report_gives_the_set_up_of_the_analysis_that_counts(lab):
    await lab.make(depths_m=[None], start_by="request")
    await lab.until("is armed")
    await lab.post("/go")
    run = lab.service.runs.get(lab.end_run())
    await lab.until("finished")
    recorded = "; ".join(f"{gauge.name} at {gauge.x_m:g} m" for gauge in run.set_up.gauges)
    assert recorded in (await lab.http.get(f"{lab.path}/report")).text

    request = {"depth_m": 0.987, "columns": ["WG4", 1], "x_m": [7.5, 6.25]}
    kept = lab.service.run_edits.keep(run.id, "Surveyed", request, run.summary)
    await lab.http.patch(f"/runs/{run.id}", json={"analysis": kept.number})
    report = (await lab.http.get(f"{lab.path}/report")).text
    assert "WG4 at 7.5 m; WG1 at 6.25 m" in report and "0.987 m" in report
    assert "Surveyed" in report and recorded not in report
