"""The whole service, and the doctor, on lines that another program gives."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq
from typer.testing import CliRunner

from tests.drivers.stream.senders import playing
from tests.system.harness import System
from tests.system.test_ni_service import DEPTH_M, GAUGES, HEIGHT_M, K_R, PERIOD_S, WAVES
from wavebasin.cli.doctor import source as doctor_source
from wavebasin.cli.main import build_app

X_M = np.array([x_m for x_m, _ in GAUGES.values()])
OMEGA = 2 * np.pi / PERIOD_S
K = brentq(lambda k: 9.81 * k * np.tanh(k * DEPTH_M) - OMEGA**2, 1, 80)
HEADER = "Nr;WG1 [mm];WG2 [mm];WG3 [mm];WG4 [mm];Lauf\r\n"


class Logger:
    """Linear waves in closed form, with decimal commas."""

    def __init__(self):
        self.running, self.lost, self.count = False, (), 0
        self._noise = np.random.default_rng(1)

    def __call__(self, n):
        self.count, phase = n, OMEGA * n / 50
        waves = np.cos(phase - K * X_M) + K_R * np.cos(phase + K * X_M + 1)
        mm = self.running * 500 * HEIGHT_M * waves + self._noise.normal(0, 0.0025, 4)
        line = ";".join([str(n), *(f"{value:.4f}" for value in mm), str(int(self.running))])
        return "" if n in self.lost else line.replace(".", ",") + "\r\n"


def basin_file(source, rate_hz=50):
    gauges = "".join(f'[[gauges]]\nname = "WG{n}"\nx_m = {x}\n' for n, x in enumerate(X_M, 1))
    return f"""
        basin = {{ depth_m = {DEPTH_M}, length_m = 0.25 }}
        analysis = {{ window_periods = 4, still_water_m = 0.000125 }}
        recording = {{ low_disk_mb = 0, post_run_s = 0.5 }}
        acquisition = {{ driver = "stream", sample_rate_hz = {rate_hz}, stream = {{ source = '{source}', gate = "Lauf" }} }}
        {gauges}
    """  # noqa: E501


def test_a_gated_run_over_tcp_gives_the_right_reflection_and_shows_its_lost_lines(tmp_path):
    logger = Logger()
    with (
        playing("tcp", tmp_path, logger, 50, HEADER) as source,
        System(tmp_path, basin_file(source)) as system,
    ):
        system.wait_for(lambda: system.get("/status")["gate_high"] is False)
        run_id = system.post("/runs", {"waves": WAVES})["id"]
        logger.running = True
        first = system.valid_result(lambda r: r["run_id"] == run_id)
        logger.lost = range(logger.count + 25, logger.count + 45)
        later = system.valid_result(lambda r: r["t_start_s"] > first["t_end_s"] + 2)
        for result in (first, later):
            assert result["k_r"] == pytest.approx(K_R, abs=0.002)
            assert result["h_incident_m"] == pytest.approx(HEIGHT_M, rel=0.005)
        logger.running = False
        assert system.finished(run_id)["end_reason"] == "the gate dropped"
        rows = system.http.get(f"/runs/{run_id}/export?format=csv").text.splitlines()
        assert sum(row.endswith(",,,") for row in rows) == 20


@pytest.fixture
def doctor(tmp_path, monkeypatch):
    monkeypatch.setattr(doctor_source, "ROUGH_RATE_TOLERANCE", 0.3)  # for a loaded test machine

    def run(text):
        (path := tmp_path / "basin.toml").write_text(text)
        words = ["doctor", "--config", str(path), "--port", "0", "--seconds", "1", "--json"]
        outcome = CliRunner().invoke(build_app("doctor"), words, catch_exceptions=False)
        found = json.loads(outcome.stdout)["findings"]
        return "\n".join(f"{f['status']} {f['topic']}: {f['message']}" for f in found)

    return run


def test_the_doctor_shows_what_arrives_and_how_fast(doctor, tmp_path):
    with playing("file", tmp_path, Logger(), 50, HEADER, every_s=0.3) as source:
        found = doctor(basin_file(source))
        assert "fault" not in found
        assert "came, such as '0;0,0009;" in found
        assert (
            "WG1 is column 2, WG2 is column 3, WG3 is column 4, WG4 is column 5, gate is column 6."
            in found
        )
        assert "noticed by the counter in column 1" in found
        assert "ok clock: Samples come at" in found
        assert "but the basin file says 25 Hz" in doctor(basin_file(source, 25))


@pytest.mark.parametrize(
    ("line", "words"),
    [("", "No lines came"), ("x", "no line end: 'xx"), ("1,2\n", "there is no column Lauf")],
)
def test_the_doctor_says_why_there_are_no_samples(doctor, tmp_path, monkeypatch, line, words):
    monkeypatch.setattr(doctor_source, "LONGEST_TRIAL_S", 1)
    with playing("tcp", tmp_path, lambda _: line, 50) as source:
        assert words in doctor(basin_file(source))
