"""The set-up changes between runs, with no restart."""

import math

import pytest

from tests.system.harness import REGULAR, System, flume
from wavebasin import Client, open_run


def test_every_process_follows_a_change_and_a_restart_keeps_it(tmp_path):
    change = {"basin": {"depth_m": 0.4}, "gauges": [{"name": "WG3", "x_m": 6.6}]}
    with System(tmp_path, flume(speed=20)) as system, Client(system.url) as client:
        before = client.start_run(REGULAR)
        assert system.http.patch("/basin", json=change).status_code == 409
        system.run_until(5)
        client.stop_run(before["id"], wait_s=0)
        assert client.change_basin(change)["in_file"]["basin"]["depth_m"] == 1.2
        run = client.start_run(REGULAR, duration_s=60)
        live = system.valid_result(lambda result: result["run_id"] == run["id"])
        (summary,) = system.finished(run["id"])["summary"]
        for result in (live, summary):
            assert result["depth_m"] == pytest.approx(0.4)
            assert result["k_r"] == pytest.approx(0.2, abs=0.01)
            assert all(gauge["used"] for gauge in result["gauges"])
        k = summary["wavenumber_rad_m"]  # it is fitted, so the simulator's water is that deep
        assert 9.81 * k * math.tanh(k * 0.4) == pytest.approx((2 * math.pi / 1.3) ** 2, rel=0.01)
        system.finished(before["id"])
    kept = [open_run(system.run_file(r["id"])).basin for r in (before, run)]
    assert [(b.basin.depth_m, b.gauges[2].x_m) for b in kept] == [(1.2, 6.45), (0.4, 6.6)]

    with System(tmp_path, flume().replace("length_m = 14", "length_m = 15")) as system:
        basin = system.get("/basin")
        assert (basin["basin"]["depth_m"], basin["basin"]["length_m"]) == (0.4, 15)
        result = system.wait_for(lambda: system.get("/reflection")["arrays"])[0]
        assert result["depth_m"] == pytest.approx(0.4)
