"""The control API, as the wavemaker's software and the operator use it."""

import csv
import io
import itertools
import json
import statistics
import subprocess
import sys
from pathlib import Path

import pytest
from websockets.sync.client import connect

import wavebasin
from tests.system.harness import REGULAR, System, flume

CURVE = "[[0.6, 0.3], [1.0, 0.1]]"
ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("control"), flume(CURVE, speed=30)) as system:
        yield system


@pytest.fixture
def client(system):
    with wavebasin.Client(system.url) as client:
        yield client
        if run := client.status()["run"]:
            client.stop_run(run["id"])


@pytest.fixture(scope="module")
def run(system):
    system.wait_for(lambda: system.get("/status")["water"]["calm"])
    system.wait_for(lambda: system.get("/status")["t_s"] > 25)
    waves = REGULAR | {"period_s": 1.25}
    started = system.post("/runs", {"name": "Sonde n°3 ../a", "waves": waves, "duration_s": 60})
    return system.finished(started["id"])


def test_a_run_has_its_duration_its_still_water_and_a_summary(system, run):
    assert (run["state"], run["elapsed_s"]) == ("finished", 60)
    (summary,) = run["summary"]
    assert summary["k_r"] == pytest.approx(0.2, abs=0.003)
    assert summary["t_start_s"] > 15  # the reflected front has passed by then
    record = wavebasin.open_run(system.run_file(run["id"])).record()
    assert record.start_s <= -20 and record.paddle_started_at_zero
    gate = record.samples[-1]
    zero = round(-record.start_s * record.rate_hz)
    assert gate[zero - 1] < 1 < gate[zero]
    assert record.samples[:4, :zero].std(axis=1).max() < 0.0005


def test_history_is_paged_and_searched(system, run, client):
    assert [found["id"] for found in client.runs("SONDE N°3")] == [run["id"]]
    assert client.runs("%") == client.runs("' OR 1 --") == []
    windows = client.windows(run["id"])
    assert [window["t_end_s"] for window in windows] == [n / 4 for n in range(1, 241)]
    page = system.get(f"/runs/{run['id']}/windows", every=10, offset=20, limit=10)
    assert (page["total"], page["windows"]) == (24, windows[200::10])
    changed = client.request("PATCH", f"/runs/{run['id']}", {"notes": "rough beach"})
    assert (changed["name"], changed["notes"]) == (run["name"], "rough beach")
    assert len(client.runs("beach rough")) == 1


def test_a_run_is_drawn_analysed_again_and_downloaded(system, run, client, tmp_path):
    path = f"/runs/{run['id']}"
    whole = system.get(f"{path}/samples", points=100)
    near = system.get(f"{path}/samples", start_s=40, end_s=50)
    assert whole["envelope"] and (near["t_start_s"], near["envelope"]) == (40, False)
    assert max(whole["channels"][0]["values"]) >= max(near["channels"][0]["values"]) > 0.015
    (again,) = system.post(f"{path}/analysis", {"start_s": 40, "end_s": 55})["arrays"]
    assert again["t_start_s"] >= 40 and again["k_r"] == pytest.approx(0.2, abs=0.003)

    response = system.http.get(f"{path}/export", params={"format": "csv"})
    assert "/" not in response.headers["content-disposition"]
    header, *rows = csv.reader(io.StringIO(response.text))
    at_40 = next(row for row in rows if float(row[0]) == 40)
    assert len(header) == 5
    assert float(at_40[1]) == pytest.approx(near["channels"][0]["values"][0], abs=1e-6)
    client.export(run["id"], tmp_path / "copy.sqlite", "sqlite")
    assert (
        wavebasin.open_run(tmp_path / "copy.sqlite").run.summary[0].k_r == run["summary"][0]["k_r"]
    )
    client.report(run["id"], tmp_path / "report.html")
    assert "Sonde n°3" in (tmp_path / "report.html").read_text(encoding="utf-8")

    for name, content in (
        ("a.csv", response.content),
        ("a.db", (tmp_path / "copy.sqlite").read_bytes()),
    ):
        uploaded = system.http.post("/analysis", files={"files": (name, content)}).json()
        assert uploaded["arrays"][0]["k_r"] == pytest.approx(0.2, abs=0.003)
    refused = system.http.post("/analysis", files={"files": ("../notes.txt", b"no numbers")})
    assert refused.status_code == 422 and refused.json()["error"]["message"].startswith("notes.txt")


def test_traces_open_with_the_last_minute_and_go_on_without_a_seam(system, run):
    url = f"{system.url.replace('http', 'ws')}/api/v1/stream?topics=traces,status"
    system.wait_for(lambda: (status := system.get("/status"))["t_s"] > 150 and not status["run"])
    with connect(url, proxy=None, max_queue=None) as stream:
        now_s, times_s = json.loads(stream.recv(60))["data"]["t_s"], []
        while not times_s or times_s[-1] < now_s + 10:
            message = json.loads(stream.recv(60))
            if message["type"] == "traces" and not (part := message["data"])["run_id"]:
                count = len(part["channels"][0]["values"])
                times_s += [part["t_start_s"] + n * part["step_s"] for n in range(count)]
    assert times_s[0] < now_s - 30
    assert {b - a for a, b in itertools.pairwise(times_s)} == {1 / 32}


def test_a_start_and_a_stop_can_be_retried(system, client):
    body, key = {"waves": REGULAR}, {"Idempotency-Key": "one"}
    first = system.http.post("/runs", json=body, headers=key).json()
    assert system.post("/runs", body)["id"] == first["id"]
    with pytest.raises(wavebasin.ServiceError, match="still open") as refusal:
        client.start_run(REGULAR, name="another")
    assert refusal.value.status == 409
    stopped = client.stop_run(first["id"])
    assert stopped["state"] == "finished" and client.stop_run(first["id"]) == stopped
    assert system.http.post("/runs", json=body, headers=key).json() == stopped
    assert client.status()["run"] is None


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "words"),
    [
        ("POST", "/runs", '{"waves": {"kind": "regular", "period_s": -1}}', 422, "period_s"),
        ("POST", "/runs", '{"nmae": "x"}', 422, "Did you mean name?"),
        ("POST", "/runs", '{"duration_s": NaN}', 422, "duration_s"),
        pytest.param(
            "PUT", "/alarms/rules", json.dumps({"rules": [0] * 9000}), 422, "too long", id="long"
        ),
        ("POST", "/runs", "{", 422, "not valid JSON"),
        ("POST", "/runs/none/stop", None, 404, "no run none"),
        ("POST", "/alarms/none/ack", None, 404, "no alarm none"),
        ("GET", "/reflection?array=mian", None, 404, "Did you mean main?"),
        ("PUT", "/alarms/rules", '{"rules": [{"name": "a", "above": 1, "array": "b"}]}', 422, "b"),
        ("GET", "/nothing", None, 404, "Not Found"),
    ],
)
def test_errors_share_one_shape(system, method, path, body, status, words):
    headers = {"Content-Type": "application/json"}
    response = system.http.request(method, path, content=body, headers=headers)
    assert response.status_code == status
    assert response.json()["error"].keys() == {"code", "message"}
    assert words in response.json()["error"]["message"]


def test_a_k_r_that_hovers_at_the_limit_raises_one_alarm(system, client):
    run_id = client.start_run(REGULAR | {"period_s": 1.25})["id"]
    client.wait_for_valid(run_id)

    def k_r_after(t_s):
        return [w["k_r"] for w in client.windows(run_id) if w["t_end_s"] > t_s and w["valid"]]

    def crossings():
        above = [k_r > limit for k_r in k_r_after(since_s)]
        return sum(a != b for a, b in itertools.pairwise(above))

    # Over several windows: within one, the noise may rest at a peak that it seldom regains.
    system.valid_result(lambda result: result["t_end_s"] > 120)
    limit = statistics.median(k_r_after(60))
    rule = {"name": "hover", "above": limit, "delay_s": 0, "off_delay_s": 0}
    url = f"{system.url.replace('http', 'ws')}/api/v1/stream?topics=alarm"
    with connect(url, proxy=None, max_queue=None) as stream:
        client.request("PUT", "/alarms/rules", {"rules": [rule]})
        while (alarm := json.loads(stream.recv(60))["data"])["name"] != "hover":
            pass
    since_s = client.status()["t_s"]
    system.valid_result(lambda result: result["t_end_s"] > since_s + 120)
    system.wait_for(lambda: crossings() >= 2)
    assert client.acknowledge(alarm["id"], "seen")["state"] == "acknowledged"
    client.stop_run(run_id)

    events = [e for e in system.get("/alarms/history")["events"] if e["alarm_id"] == alarm["id"]]
    assert [e["message"].split(".")[0] for e in events] == [
        "hover (main): returned",  # with its run
        "hover (main): acknowledged",
        "hover (main): raised",
    ]
    stored = system.get(f"/runs/{run_id}/events")["events"]
    assert [e for e in stored if e["alarm_id"] == alarm["id"]] == events[::-1]


def test_the_sweep_example_tabulates_k_r(system):
    command = [sys.executable, ROOT / "examples" / "sweep.py", "--url", system.url, "1", "1.6"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=150)
    rows = [line.split() for line in done.stdout.splitlines()[1:]]
    assert [float(row[0]) for row in rows] == [1, 1.6]
    assert [float(row[1]) for row in rows] == pytest.approx([0.1, 0.2875], abs=0.005)
