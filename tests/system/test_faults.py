"""Faults that must be reported, and must stop neither acquisition nor the live display."""

import json
import socket

import numpy as np
import psutil
import pytest
import zmq
from websockets.sync.client import connect

import wavebasin
from tests.system.harness import REGULAR, System, flume
from wavebasin.bus.node import free_base_port


@pytest.fixture(scope="module")
def base_port():
    return free_base_port()


@pytest.fixture(scope="module")
def system(tmp_path_factory, base_port):
    text = flume(speed=20, rest=f"[bus]\nbase_port = {base_port}\n")
    with System(tmp_path_factory.mktemp("faults"), text) as system:
        system.run_id = system.post("/runs", {"waves": REGULAR})["id"]
        system.valid_result()
        yield system


@pytest.fixture(scope="module", autouse=True)
def frozen_browser(system):
    """Its address. It is there from the first test on, since its buffers take a while to fill."""
    narrow = socket.socket()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    narrow.connect(("127.0.0.1", int(system.url.rsplit(":", 1)[1])))
    url = stream_url(system, "reflection,traces")
    with connect(url, sock=narrow, max_queue=1, close_timeout=0, ping_interval=None):
        yield narrow.getsockname()


def stream_url(system, topics="reflection"):
    return f"{system.url.replace('http', 'ws')}/api/v1/stream?topics={topics}"


def assert_still_live(system):
    now_s = max(system.get("/status")["t_s"], 60)  # the fronts have passed by then
    with connect(stream_url(system), proxy=None, max_queue=None) as stream:
        while (result := json.loads(stream.recv(30))["data"])["t_end_s"] <= now_s:
            pass
    assert result["k_r"] == pytest.approx(0.2, abs=0.005)


def test_a_malformed_message_is_ignored(system, base_port):
    with zmq.Context() as context, context.socket(zmq.DEALER) as asker:
        asker.connect(f"tcp://127.0.0.1:{base_port + 1}")
        asker.send_multipart([b"\xff" * 100])
    assert "driver" in system.alarm("malformed")["message"]
    assert_still_live(system)


def test_old_data_is_marked_as_old(system):
    system.wait_for(lambda: not system.get("/reflection")["stale"])
    driver = psutil.Process(system.pid("driver"))
    driver.suspend()
    system.alarm("stale-data", active=True)
    system.alarm("process-driver", active=True)
    reflection, status = system.get("/reflection"), system.get("/status")
    driver.resume()
    assert reflection["stale"] and reflection["age_s"] > 2
    assert reflection["arrays"][0]["flags"][-1]["code"] == "stale"
    assert status["stale"] and not status["locked"]
    system.alarm("stale-data", state="returned")


def test_a_stalled_browser_is_dropped(system, frozen_browser):
    system.alarm("stalled-client")
    server = psutil.Process(system.pid("server"))
    system.wait_for(lambda: frozen_browser not in [c.raddr for c in server.net_connections()])
    assert_still_live(system)
    assert system.get("/status")["stalled_clients"] == 1


def test_a_full_disk_loses_nothing_once_there_is_room_again(system):
    writers = [psutil.Process(system.pid(name)) for name in ("recorder", "server")]
    limits = writers[0].rlimit(psutil.RLIMIT_FSIZE)
    for writer in writers:
        writer.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
    assert "cannot be written" in system.alarm("recording", active=True)["message"]
    system.alarm("catalog", active=True)
    assert_still_live(system)
    for writer in writers:
        writer.rlimit(psutil.RLIMIT_FSIZE, limits)
    system.alarm("recording", active=False)
    system.alarm("catalog", active=False)
    history = [event["message"] for event in system.get("/alarms/history")["events"]]
    assert any(message.startswith("Recording failed: raised") for message in history)

    run = system.post(f"/runs/{system.run_id}/stop?wait_s=60")
    record = wavebasin.open_run(system.run_file(run["id"])).record()
    assert np.isfinite(record.samples).all()
    assert (run["state"], record.end_s) == ("finished", run["elapsed_s"])
