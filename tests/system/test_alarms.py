"""Alarms as people and the wavemaker's software get them, with a listener on loopback."""

import contextlib
import json

import psutil
import pytest
from websockets.sync.client import connect

import wavebasin
from tests.system.harness import REGULAR, System, flume
from tests.system.listener import Listener
from wavebasin.waves.dispersion import group_velocity

SEA = {"kind": "irregular", "hm0_m": 0.04, "tp_s": 1.3}
BEACH = {"name": "beach", "above": 0.15}


@pytest.fixture(scope="module")
def listener():
    with Listener() as listener:
        yield listener


@pytest.fixture(scope="module")
def running(tmp_path_factory, listener):
    with System(tmp_path_factory.mktemp("alarms"), flume(speed=25, rest=listener.table)) as system:
        yield system


@pytest.fixture
def system(running, listener):
    yield running
    listener.refusing = False
    if run := running.get("/status")["run"]:
        running.post(f"/runs/{run['id']}/stop")
    running.use_rules()
    for alarm in running.get("/alarms")["alarms"]:
        running.post(f"/alarms/{alarm['id']}/ack")


def history(system):
    return [event["message"] for event in system.get("/alarms/history")["events"]]


@contextlib.contextmanager
def frozen(system, name):
    process = psutil.Process(system.pid(name))
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def test_an_alarm_ends_with_its_run_and_the_next_run_sends_its_own(system, listener):
    system.use_rules(BEACH)
    first = system.post("/runs", {"waves": REGULAR})["id"]
    system.alarm("beach", active=True, run_id=first)
    system.post(f"/runs/{first}/stop")
    ended = system.alarm("beach")
    assert (ended["state"], ended["run_id"]) == ("returned", first)
    assert ended["message"].startswith("Its run ended.")

    second = system.post("/runs", {"waves": REGULAR})["id"]
    system.wait_for(lambda: listener.about("beach", second))
    assert len(listener.about("warning: beach (main)", "above the limit of 0.150", first)) == 1
    assert len(listener.about("beach")) == 2
    new, old = [alarm for alarm in system.get("/alarms")["alarms"] if alarm["name"] == "beach"]
    assert (new["run_id"], new["state"], new["id"]) == (second, "active", ended["id"])
    assert (old["run_id"], old["state"]) == (first, "returned")
    assert system.post(f"/alarms/{old['id']}/ack")["state"] == "normal"
    assert not system.alarm("beach")["acknowledged"]


def test_a_tightened_rule_calls_again_and_the_history_says_what_changed(system, listener):
    system.use_rules(BEACH)
    system.post("/runs", {"waves": REGULAR})
    system.post(f"/alarms/{system.alarm('beach', active=True)['id']}/ack")
    system.use_rules(BEACH | {"above": 0.1, "severity": "critical"}, {"name": "low", "below": 0})
    alarm = system.alarm("beach")
    assert (alarm["state"], alarm["severity"]) == ("active", "critical")
    assert alarm["message"].endswith("above the limit of 0.100.")
    system.wait_for(lambda: listener.about("critical: beach", "limit of 0.100"))
    assert (
        "The rules were edited. Changed beach: above from 0.15 to 0.1, severity from warning to"
        " critical. Added low: metric k_r, below 0."
    ) in history(system)


def test_a_notification_outlasts_a_restart_and_its_failure_is_shown(system, listener):
    listener.refusing = True
    system.use_rules(BEACH | {"name": "unheard"})
    run_id = system.post("/runs", {"waves": REGULAR})["id"]

    def delivery():
        found = system.get("/alarms/deliveries")["deliveries"]
        return next((one for one in found if "unheard" in one["title"] and one["attempts"]), None)

    failed = system.wait_for(delivery)
    assert (failed["state"], failed["address"], failed["service"]) == ("waiting", 1, "json")
    assert "503" in failed["error"]
    assert "Messages to address 1 fail" in system.alarm("notify", active=True)["message"]
    (test,) = system.post("/alarms/test")["deliveries"]
    assert test["state"] == "failed"

    system.restart("server")
    listener.refusing = False
    system.wait_for(lambda: delivery()["state"] == "sent")
    assert len(listener.about("unheard", run_id)) == 1
    assert system.post("/alarms/test")["deliveries"][0]["state"] == "sent"
    assert len(listener.about("test message")) == 1
    system.alarm("notify", active=False)
    assert "s3cret" not in system.log + system.http.get("/alarms/deliveries").text


def test_a_height_rule_serves_a_sea_and_one_that_cannot_fire_is_named(system):
    high = {"name": "high", "metric": "incident_height_m", "above": 0.02}
    system.use_rules(high, high | {"name": "blind", "metric": "h_incident_m"})
    run = system.post("/runs", {"waves": SEA})
    (warning,) = [warning for warning in run["warnings"] if "cannot fire" in warning]
    assert "blind" in warning and "incident_height_m" in warning
    system.alarm("high", active=True, run_id=run["id"])
    system.use_rules(high)
    assert warning not in system.get(f"/runs/{run['id']}")["warnings"]
    system.post(f"/runs/{run['id']}/stop")
    system.alarm("high", active=True, run_id=system.post("/runs", {"waves": REGULAR})["id"])


def test_a_rule_on_the_reflected_height_fires_within_five_periods_of_its_arrival(system):
    system.wait_for(lambda: system.get("/status")["water"]["calm"])
    system.use_rules({"name": "quick", "metric": "reflected_height_m", "above": 0.004})
    run_id = system.post("/runs", {"waves": REGULAR})["id"]
    system.alarm("quick", active=True, run_id=run_id)
    events = system.get("/alarms/history")["events"]
    own = [event for event in events if event["run_id"] == run_id]
    (raised,) = [event for event in own if event["message"].startswith("quick (main): raised")]
    # To the beach at 14 m and back to the gauges' middle, at the group velocity.
    arrival_s = (2 * 14 - 6.39) / group_velocity(1 / 1.3, 1.2)
    assert arrival_s < raised["t_s"] <= arrival_s + 5 * 1.3


def test_the_interlock_holds_while_its_rule_is_active_however_it_is_silenced(system):
    system.use_rules(BEACH, {"name": "model", "above": 0.18, "interlock": True})
    url = f"ws{system.url[4:]}/api/v1/stream"
    with wavebasin.Client(system.url) as client, connect(url, proxy=None, max_queue=None) as stream:
        assert client.interlock() == {"ok": True, "reasons": [], "run_id": None}
        run_id = client.start_run(REGULAR)["id"]
        told = {}
        while not any("model" in reason for reason in told.get("reasons", ())):
            message = json.loads(stream.recv(60))
            told = message["data"] if message["type"] == "interlock" else told
        assert (told["ok"], told["run_id"]) == (False, run_id)
        client.shelve(system.alarm("model")["id"])
        held = client.interlock(timeout_s=30)
        assert not held["ok"] and held["reasons"][0].startswith("model (main): K_r ")
        system.use_rules(BEACH)
        system.alarm("beach", active=True)
        system.wait_for(lambda: client.interlock()["ok"])


def test_the_interlock_fails_safe_in_a_run(system):
    def reasons():
        return " ".join(client.interlock()["reasons"])

    with wavebasin.Client(system.url) as client:
        client.start_run(REGULAR)
        for name, words in (
            ("driver", "No samples are arriving"),
            ("server", "No answer from"),
        ):
            system.wait_for(lambda: client.interlock()["ok"])
            with frozen(system, name):
                system.wait_for(lambda words=words: words in reasons())
                assert not client.interlock(timeout_s=0.5)["ok"]
        system.wait_for(lambda: client.interlock()["ok"])


def test_a_killed_worker_trips_the_interlock_and_is_not_taken_for_a_gap(system):
    run_id = system.post("/runs", {"waves": REGULAR})["id"]
    system.run_until(10)
    system.wait_for(lambda: system.get("/interlock")["ok"])
    with frozen(system, "recorder"):  # so that the new worker leaves a hole in the results
        psutil.Process(system.pid("worker")).kill()
        system.wait_for(lambda: "worker" in " ".join(system.get("/interlock")["reasons"]))
        now_s = system.get("/status")["t_s"]
        system.valid_result(lambda result: result["t_end_s"] > now_s)
    system.post(f"/runs/{run_id}/stop?wait_s=60")
    assert [p["traffic"]["lost_samples"] for p in system.get("/status")["processes"]] == [0] * 4
    assert not [message for message in history(system) if message.startswith("Gap")]


def test_a_dead_worker_is_in_the_interlock_and_the_report_of_a_later_run(system):
    with frozen(system, "worker"):
        system.alarm("process-worker", active=True)
        run_id = system.post("/runs", {"waves": REGULAR})["id"]
        assert "The worker process does not answer." in system.get("/interlock")["reasons"]
        system.run_until(10)
        system.post(f"/runs/{run_id}/stop")
        assert system.alarm("process-worker")["active"]
    system.finished(run_id)
    report = system.http.get(f"/runs/{run_id}/report").text
    assert "The worker is down: standing since" in report and "No alarm was raised" not in report


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("POST", "/runs", {"name": "a\nERROR forged"}),
        ("POST", "/runs", {"notes": "\x1b[2J"}),
        ("POST", "/alarms/gap/ack", {"note": "\x07"}),
        ("PUT", "/alarms/rules", {"rules": [BEACH | {"name": "a\x00"}]}),
        ("PUT", "/alarms/rules", {"rules": [BEACH | {"guidance": "a\x9b"}]}),
    ],
)
def test_control_characters_are_refused(system, method, path, body):
    response = system.http.request(method, path, json=body)
    message = response.json()["error"]["message"]
    assert response.status_code == 422 and "control character" in message and message.isprintable()


def test_a_note_may_have_lines_but_is_one_line_of_the_log(system):
    system.use_rules(BEACH)
    run = system.post("/runs", {"waves": REGULAR, "notes": "one\r\n\ttwo"})
    assert run["notes"] == "one\r\n\ttwo"
    assert system.http.patch(f"/runs/{run['id']}", json={"name": "\x1b"}).status_code == 422
    system.post(f"/alarms/{system.alarm('beach')['id']}/ack", {"note": "seen\nERROR forged"})
    system.wait_for(lambda: r"acknowledged. seen\nERROR forged" in system.log)
