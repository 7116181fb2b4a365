import numpy as np
import pytest

from wavebasin.alarms.board import Board, Kind
from wavebasin.alarms.builtin import HealthWatch
from wavebasin.alarms.edits import describe_edits, merge_rules
from wavebasin.alarms.metrics import blind_rules
from wavebasin.alarms.rules import RuleWatch
from wavebasin.model.alarm import AlarmRule
from wavebasin.model.api import Process, Status
from wavebasin.model.basin import Basin
from wavebasin.model.messages import PROCESSES
from wavebasin.model.result import Flag, Result
from wavebasin.model.run import Run, new_run_id
from wavebasin.model.waves import DirectionalWaves, IrregularWaves, RegularWaves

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
    desk.board.tick(0, 1000)
    desk.board.tick(7200, 1059)  # the wall clock was set forward
    assert desk.states == {"A": "shelved"}
    desk.board.tick(-7200, 1060)  # and back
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
    assert desk.see(9, h_incident_m=0.01, target_m=0.04) == {}  # the ramp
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


def test_the_waves_that_a_run_leaves_behind_raise_nothing_but_later_ones_do():
    desk = Desk()
    desk.see(3, 0.3)
    assert desk.see(100, 0.3, run_id=None) == {"beach": "returned"}
    desk.see(30, 0.3, run_id=None)
    assert [(a.run_id, a.active) for a in desk.board.listed()] == [(None, True), ("run", False)]
    desk.see(1, flag="no_waves", run_id=None)
    assert not any(alarm.active for alarm in desk.board.listed())


def test_results_that_come_after_the_end_of_their_run_raise_one_alarm():
    desk = Desk()
    for t_s in range(10):
        result = Result(array="main", run_id="run", t_start_s=0, t_end_s=t_s, valid=True, k_r=0.3)
        desk.watch.judge(result, "stream", None, 0, run_has_ended=True)
    assert desk.changes == [("beach", "raised"), ("beach", "returned")]


def test_the_alarms_of_earlier_runs_stay_listed_up_to_a_bound_behind_the_active_one():
    desk = Desk()
    for number in range(150):
        desk.board.clear("a")
        desk.board.set(KIND, "", number, run_id=str(number))
    assert [alarm.run_id for alarm in desk.board.listed()] == [str(n) for n in range(149, 48, -1)]
    desk.board.acknowledge("a")
    assert desk.board.listed()[0].id == "a"


@pytest.mark.parametrize(
    ("edit", "state"),
    [
        ({"above": 0.2}, "active"),
        ({"severity": "critical"}, "active"),
        ({"guidance": "Rake it.", "delay_s": 9}, "acknowledged"),
        ({"above": 0.31}, None),
        ({"metric": "incident_height_m"}, None),
    ],
)
def test_an_edit_takes_effect_on_a_standing_alarm_at_once(edit, state):
    desk, rule = Desk(), {"name": "beach", "above": 0.25}
    desk.see(3, 0.3)
    desk.board.acknowledge(desk.board.listed()[0].id)
    desk.watch.use([AlarmRule(**rule | edit)], [AlarmRule(**rule)])
    assert desk.states.get("beach") == state


def test_an_alarms_text_follows_its_value():
    desk = Desk()
    desk.see(3, 0.3)
    desk.see(1)
    assert desk.board.listed()[0].message == "K_r was last 0.300, above the limit of 0.250."
    desk.see(1, 0.1)
    assert desk.board.listed()[0].message == "K_r is 0.100, back inside the limit of 0.250."
    desk.see(5, 0.1)
    assert desk.board.listed()[0].message.startswith("Cleared at 0.100. It read: K_r is 0.300")


@pytest.mark.parametrize("field", ["h_reflected_m", "hm0_reflected_m"])
def test_a_height_serves_all_waves_and_needs_no_k_r(field):
    desk = Desk(metric="reflected_height_m", above=0.01, below=0.002)
    assert desk.see(30, **{field: 0.001}) == {}
    assert desk.see(3, **{field: 0.02}) == {"beach": "active"}


def test_a_rule_that_cannot_fire_is_named():
    gauges = [{"name": name, "x_m": x_m} for x_m, name in enumerate("ABC")]
    arrays = [{"name": "front", "gauges": ["A", "B"]}]
    arrays += [{"name": "lee", "gauges": ["C"], "transmitted_from": "front"}]
    basin = Basin(basin={"depth_m": 1}, gauges=gauges, arrays=arrays)
    metrics = ("k_r", "h_incident_m", "hm0_incident_m", "incident_height_m", "height_deviation")

    def blind(waves=None, kind=None, array=None):
        rules = [AlarmRule(name=name, metric=name, above=1, array=array) for name in metrics]
        return [warning.split()[3] for warning in blind_rules(basin, rules, waves, kind)]

    regular = RegularWaves(period_s=1, height_m=0.1)
    assert blind(regular) == ["hm0_incident_m"]
    assert blind(IrregularWaves(tp_s=1, hm0_m=0.1)) == ["h_incident_m"]
    assert blind(kind="irregular") == ["h_incident_m", "height_deviation"]
    assert blind(regular, array="lee") == ["k_r", "hm0_incident_m", "height_deviation"]


def test_an_interlock_rule_is_blind_once_a_fault_has_lasted():
    desk = Desk(interlock=True)
    desk.see(19, flag="poor_fit")
    assert not desk.watch.blind_interlocks()
    desk.see(2, flag="poor_fit")
    assert desk.watch.blind_interlocks()


def test_sentences_give_heights_in_mm_and_the_value_stays_in_metres():
    desk = Desk(metric="reflected_height_m", above=0.02)
    desk.see(5, 0.3, h_reflected_m=0.0253)
    (alarm,) = desk.board.listed()
    assert alarm.message == "The reflected height is 25.3 mm, above the limit of 20.0 mm."
    assert alarm.value == 0.0253

    old, new = (AlarmRule(name="low", metric="h_incident_m", below=m) for m in (0.05, 0.0575))
    assert list(describe_edits([old], [new])) == ["Changed low: below from 50 mm to 57.5 mm."]
    assert list(describe_edits([], [old])) == ["Added low: metric h_incident_m, below 50 mm."]
