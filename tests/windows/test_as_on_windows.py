"""The commands and the whole service, in processes that have the habits of Windows."""

import contextlib
import json
import re
import socket
import subprocess
import sys
import tomllib

import httpx
import numpy as np
import pytest

from tests.system.harness import REGULAR, System, flume
from wavebasin.bus.keys import create_keys
from wavebasin.cli import stop
from wavebasin.store.stored_run import open_run

NAME = "Süd η 波"  # cp1252 has only the first of these three letters


def wavebasin(*words, cwd, status=0):
    command = [sys.executable, "-m", "wavebasin", *words]
    done = subprocess.run(command, cwd=cwd, capture_output=True)
    assert done.returncode == status and b"Traceback" not in done.stderr, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (
            "import asyncio, zmq.asyncio as z; loop = asyncio.new_event_loop();"
            "z._get_selector(loop)",
            "Proactor event loop does not implement",
        ),
        ("import os; file = open('a', 'w'); os.replace('a', 'b')", "used by another process"),
        ("import os; file = open('a', 'w'); os.remove('a')", "used by another process"),
        ("import mimetypes; exit(mimetypes.guess_type('a.js')[0])", "text/plain"),
        ("print('\\u03b7')", "UnicodeEncodeError"),
        ("import os; os.fork", "no attribute"),
    ],
)
@pytest.mark.skipif(sys.platform == "win32", reason="it has them of its own")
def test_the_habits_are_in_force(windows, tmp_path, code, words):
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert words.encode() in done.stderr


def test_a_keyed_service_serves_its_page_survives_its_clients_and_stops_cleanly(windows, tmp_path):
    create_keys(tmp_path / "secrets" / "bus")
    (tmp_path / "basin.toml.stop").write_text("wavebasin-stop 00 up\n")  # left by a power cut
    with System(tmp_path, flume().replace("WG1", NAME)) as system:
        page = system.http.get(system.url)
        assert page.headers["content-type"].startswith("text/html")
        linked = re.findall(r'(?:src|href)="(static/[^"]+\.(js|css|svg)\b[^"]*)"', page.text)
        assert {suffix for _, suffix in linked} == {"js", "css", "svg"}
        for path, suffix in linked:
            media_type = system.http.get(f"{system.url}/{path}").headers["content-type"]
            assert suffix.replace("js", "javascript") in media_type

        def is_reachable():
            return httpx.get(f"{system.url}/healthz", trust_env=False).is_success

        windows.touch()
        with contextlib.suppress(httpx.TransportError):
            is_reachable()
        assert is_reachable()
        address = "127.0.0.1", httpx.URL(system.url).port
        with contextlib.ExitStack() as crowd:
            for _ in range(530):
                last = crowd.enter_context(socket.create_connection(address, 60))
            assert last.recv(1) == b""  # turned away
        system.wait_for(is_reachable)

        first = system.post("/runs", {"name": NAME, "waves": REGULAR})["id"]
        assert system.valid_result()["k_r"] == pytest.approx(0.2, abs=0.01)
        system.post(f"/runs/{first}/stop")
        assert system.finished(first)["summary"]
        for form in ("csv", "netcdf", "zip"):
            assert system.http.get(f"/runs/{first}/export", params={"format": form}).is_success

        second = system.post("/runs", {"waves": REGULAR})["id"]
        system.run_until(2)
        assert b"Stopped" in wavebasin("stop", cwd=tmp_path)
        assert system.process.wait(60) == 0
    assert open_run(system.run_file(second)).run.end_reason == "wavebasin was shut down"
    assert not list(tmp_path.glob("*.stop")) and not list(system.data_dir.glob("runs/*-wal"))
    assert "UnicodeEncodeError" not in system.log and "PermissionError" not in system.log


def test_commands_print_any_name_on_a_cp1252_console(windows, tmp_path):
    written = wavebasin("init", "-", "--record", f"{NAME}.csv", cwd=tmp_path).decode()
    assert tomllib.loads(written)["acquisition"]["replay"]["file"] == f"{NAME}.csv"
    (tmp_path / "basin.toml").write_text(flume(speed=0).replace("WG1", NAME), "utf-8")
    assert "Süd".encode("cp1252") in wavebasin("doctor", "--port", "0", cwd=tmp_path)
    assert b"doctor" in wavebasin("--help", cwd=tmp_path)

    t_s = np.arange(1000) / 50
    columns = np.c_[t_s, 0.02 * np.cos(5 * t_s), 0.02 * np.cos(5 * t_s - 0.8)]
    for name in ("a.csv", f"{NAME}.csv"):
        header = {"header": f"time,{NAME},WG2", "comments": "", "encoding": "utf-8"}
        np.savetxt(tmp_path / name, columns, "%.6f", ",", **header)
    analyze = "analyze", "--depth", "1", "--x", "0,0.31"
    assert b"K_r" in wavebasin(*analyze, f"{NAME}.csv", cwd=tmp_path)
    printed = json.loads(wavebasin(*analyze, "a.csv", "--json", cwd=tmp_path))
    assert NAME in json.dumps(printed, ensure_ascii=False)
    assert b"a.csv" in wavebasin(*analyze, "a.csv", f"{NAME}.csv", cwd=tmp_path)  # spawns


def test_stop_outlives_a_basin_file_that_goes_with_its_service(tmp_path, monkeypatch, capsys):
    def answer_and_vanish(config, _):
        config.unlink()  # raises the second time, as writing in the demo's folder does
        config.parent.rmdir()
        return [ended.pid]

    ended = subprocess.Popen([sys.executable, "-c", ""])
    ended.wait()
    (tmp_path / "demo").mkdir()
    (config := tmp_path / "demo" / "basin.toml").touch()
    monkeypatch.setattr(stop, "ask_to_stop", answer_and_vanish)
    stop.stop(config)
    assert capsys.readouterr().out == "Stopped.\n"


def test_stop_says_when_nothing_runs(tmp_path):
    wavebasin("stop", cwd=tmp_path, status=2)
    (tmp_path / "basin.toml").touch()
    wavebasin("stop", cwd=tmp_path, status=1)
    assert [path.name for path in tmp_path.iterdir()] == ["basin.toml"]
