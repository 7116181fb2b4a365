import json
import queue
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from wavebasin.alarms.board import Board, Kind
from wavebasin.alarms.builtin import HealthWatch
from wavebasin.alarms.notify import Notifier
from wavebasin.alarms.rules import RuleWatch, merge_rules
from wavebasin.model.alarm import AlarmRule
from wavebasin.model.api import Process, Status
from wavebasin.model.basin import Basin
from wavebasin.model.messages import PROCESSES
from wavebasin.model.result import Flag, Result
from wavebasin.model.run import Run, new_run_id
from wavebasin.model.waves import DirectionalWaves

BASIN = Basin(basin={"depth_m": 1}, gauges=[{"name": "WG1", "x_m": 1}])
KIND = Kind("a", "A", "warning")
NO_CLOCK = {"state": "waiting_for_clock", "stale": True}


def run_of(state, origin="announced"):
    return Run(id=new_run_id(), started_at="", state=state, origin=origin)


class Desk:
    def __init__(self, **rule):
        self.changes, self.t_s = [], 0.0
        self.board = Board([], lambda alarm, change, _: self.changes.append((alarm.name, change)))
        self.watch, self.health = RuleWatch(BASIN, self.board), HealthWatch(BASIN, self.board)
        self.watch.use([AlarmRule(**{"name": "beach", "above": 0.25} | rule)])

    @property
    def states(self):
        return {alarm.name: alarm.state for alarm in self.board.listed()}

    def see(self, seconds, k_r=None, flag="transient", run_id="run", target_m=None, **fields):
        for value in np.broadcast_to(k_r, round(4 * seconds)):
            self.t_s += 0.25
            flags = [] if value else [Flag(code=flag, message=f"It is {flag}.")]
            window = {"t_start_s": self.t_s - 10, "t_end_s": self.t_s, "run_id": run_id}
            result = Result(
                array="main", valid=bool(value), k_r=value, flags=flags, **window, **fields
            )
            self.watch.judge(result, "stream", target_m, 0)
        return self.states

    def feel(self, seconds, down=(), pid=1, **fields):
        processes = [Process(name=name, pid=pid, alive=name not in down) for name in PROCESSES]
        sound = {
            "version": "",
            "driver": "ni",
            "state": "acquiring",
            "stale": False,
            "data_age_s": 0,
        }
        for _ in range(round(2 * seconds)):
            self.t_s += 0.5
            self.health.judge(Status(processes=processes, **sound | fields), {}, self.t_s, 0)
        return self.states


def test_an_alarm_stays_latched_until_it_is_acknowledged():
    desk = Desk()
    desk.board.set(KIND, "", 0)
    desk.board.clear("a")
    assert desk.states == {"A": "returned"}
    desk.board.set(KIND, "", 0)
    assert desk.board.acknowledge("a") == desk.board.acknowledge("a")
    assert desk.states == {"A": "acknowledged"}
    desk.board.clear("a")
    assert desk.states == {}
    assert [change for _, change in desk.changes].count("raised") == 1


@pytest.mark.parametrize(("cause_gone", "after"), [(False, {"A": "active"}), (True, {})])
def test_a_shelved_alarm_returns_by_itself(cause_gone, after):
    desk = Desk()
    desk.board.set(KIND, "", 0)
    desk.board.shelve("a", 60, 0)
    if cause_gone:
        desk.board.clear("a")
    desk.board.tick(59)
    assert desk.states == {"A": "shelved"}
    desk.board.tick(60)
    assert desk.states == after


def test_delays_and_the_deadband():
    desk = Desk(delay_s=2, off_delay_s=5, deadband=0.02)
    assert desk.see(2, 0.3) == desk.see(1, 0.2) == desk.see(2, 0.3) == {}
    assert desk.see(0.25, 0.3) == desk.see(60, 0.235) == desk.see(5, 0.2) == {"beach": "active"}
    assert desk.see(0.25, 0.2) == {"beach": "returned"}


def test_hovering_raises_one_alarm_even_if_each_is_acknowledged():
    desk = Desk()
    for wander in np.random.default_rng(1).normal(0, 0.005, 200):
        desk.see(3, 0.25 + wander)
        for alarm in desk.board.listed():
            desk.board.acknowledge(alarm.id)
    assert desk.changes == [("beach", "raised"), ("beach", "acknowledged")]


def test_invalid_data_raises_no_reflection_alarm_clears_none_and_raises_its_own():
    desk = Desk()
    assert desk.see(100) == {}
    desk.see(3, 0.3)
    assert desk.see(19, flag="poor_fit") == {"beach": "active"}
    assert desk.see(2, flag="poor_fit") == {"beach": "active", "No valid K_r": "active"}
    assert desk.see(1, 0.3)["No valid K_r"] == "returned"


def test_still_water_is_abnormal_only_in_a_run():
    desk = Desk()
    assert desk.see(600, flag="no_waves", run_id=None) == {}
    assert desk.see(200, flag="no_waves") == {"No valid K_r": "active"}


def test_the_height_is_held_against_the_runs_target():
    desk = Desk(metric="height_deviation", above=0.1)
    assert desk.see(9, 0.1, h_incident_m=0.03) == {}
    assert desk.see(9, 0.1, h_incident_m=0.037, target_m=0.04) == {}
    assert desk.see(9, 0.1, h_incident_m=0.035, target_m=0.04) == {"beach": "active"}
    assert "12.5%" in desk.board.listed()[0].message
    modes = [{"hm0_m": 0.03, "tp_s": 1}, {"hm0_m": 0.04, "tp_s": 2}]
    assert DirectionalWaves(modes=modes).target_height_m == pytest.approx(0.05)


def test_an_edit_stands_until_the_basin_file_changes_that_rule():
    def rules(**limits):
        return tuple(AlarmRule(name=name, above=above) for name, above in limits.items())

    then, edited = rules(a=1, b=1, c=1, d=1), rules(a=2, b=2, d=2, own=2)
    assert merge_rules(then, edited, then) == edited
    assert merge_rules(then, edited, rules(a=1, b=3, c=1, new=3)) == rules(a=2, own=2, b=3, new=3)


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"stale": True}, "Stale data"),
        ({"down": ["worker"]}, "The worker is down"),
        ({"free_disk_mb": 10}, "Low disk"),
        (NO_CLOCK | {"run": run_of("running")}, "Clock lost"),
    ],
)
def test_built_in_alarms(fields, name):
    desk = Desk()
    assert desk.feel(5) == desk.feel(1, **fields) == {}
    assert desk.feel(1, **fields) == {name: "active"}
    assert desk.feel(4) == {name: "returned"}


def test_a_silent_recorder_does_not_clear_a_low_disk():
    desk = Desk()
    desk.feel(3, free_disk_mb=10)
    assert desk.feel(30, down=["recorder"])["Low disk"] == "active"


def test_waiting_for_a_trigger_is_no_fault():
    assert Desk().feel(60, state="waiting_for_trigger", stale=True) == {}


@pytest.mark.parametrize("origin", ["announced", "gate", "waves"])
def test_a_clock_that_rests_between_runs_is_no_fault(origin):
    desk = Desk()
    for _ in range(10):
        assert desk.feel(150, **NO_CLOCK) == desk.feel(20, locked=True) == {}
        desk.feel(150, locked=True, run=run_of("running", origin))
        desk.feel(5, locked=True)
    assert desk.changes == []


def test_a_clock_that_ran_on_between_runs_is_missed_without_one():
    desk = Desk()
    desk.feel(130, locked=True)
    desk.feel(20, locked=True, run=run_of("running", "waves"))
    assert desk.feel(3, **NO_CLOCK) == {"Clock lost": "active"}


def test_a_run_does_not_wait_for_its_clock_for_ever():
    desk = Desk()
    desk.feel(200, **NO_CLOCK)
    assert desk.feel(110, **NO_CLOCK, run=run_of("waiting")) == {}
    assert desk.feel(15, **NO_CLOCK, run=run_of("waiting")) == {"Clock lost": "active"}


def test_neither_a_stop_nor_a_zeroing_on_the_internal_clock_clears_a_lost_clock():
    desk = Desk()
    desk.feel(3, **NO_CLOCK, run=run_of("running"))
    desk.feel(30, **NO_CLOCK)
    desk.feel(10, calibrating=True)
    desk.feel(1)
    assert desk.feel(30, **NO_CLOCK) == {"Clock lost": "active"}
    assert desk.feel(4, locked=True) == {"Clock lost": "returned"}


@pytest.mark.parametrize(
    ("fields", "name"),
    [({"state": "failed"}, "Acquisition failed"), ({"down": ["driver"]}, "The driver is down")],
)
def test_a_resting_clock_hides_no_dead_acquisition_nor_its_recovery(fields, name):
    desk = Desk()
    desk.feel(30, **NO_CLOCK)
    assert desk.feel(3, **NO_CLOCK | fields)[name] == "active"
    assert set(desk.feel(4, **NO_CLOCK).values()) == {"returned"}


def test_a_notification_is_retried_in_the_background():
    heard, may_answer = queue.Queue(), threading.Event()

    class Hook(BaseHTTPRequestHandler):
        codes = iter([500, 200])

        def do_POST(self):
            may_answer.wait(60)
            heard.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(next(self.codes))
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        notifier = Notifier([f"json://127.0.0.1:{server.server_port}/hook"])
        notifier.send("beach", "K_r is 0.3")
        may_answer.set()  # so `send` did not wait for the answer
        first, second = heard.get(timeout=60), heard.get(timeout=60)
        notifier.close()
        server.shutdown()
    assert first == second and (first["title"], first["message"]) == ("beach", "K_r is 0.3")
