"""A focused group and a solitary wave, from the start form to the report."""

import pytest
from playwright.sync_api import expect

from tests.browser.screen import button, card, expect_drawn, fact, k_r, number, start_run
from tests.system.harness import System, flume

GROUP = {
    "Waves": "One focused group",
    "Crest at the focus (mm)": 40,
    "Peak period (s)": 1.3,
    "Focus at x (m)": 7,
    "Time of focus (s)": 20,
}


def test_a_group_and_then_a_solitary_wave(browser, visit, tmp_path):
    text = flume(0.3, speed=6, sim="transfer = 0.9").replace("depth_m = 1.2", "depth_m = 0.5")
    with System(tmp_path, text) as system:
        page = visit(system)
        start_run(page, GROUP)
        assert k_r(page) == pytest.approx(0.3, abs=0.01)
        assert number(fact(page, "Crest at the focus")) == pytest.approx(36, rel=0.03)
        expect_drawn(card(page, "Separated waves"), "reflected")
        run_id = system.get("/status")["run"]["id"]
        system.post(f"/runs/{run_id}/stop")
        focus = system.finished(run_id)["summary"][0]["transient"]["focus"]
        assert (focus["x_m"], focus["t_s"]) == pytest.approx((7, 20), abs=0.15)
        assert system.get(f"/runs/{run_id}/components")["components"]
        gain = system.get(f"/runs/{run_id}/correction")["gains"]["gain"]
        assert gain == pytest.approx([1 / 0.9], rel=0.03)
        assert "The focus, by linear theory" in system.http.get(f"/runs/{run_id}/report").text

        expect(button(page, "Start a run")).to_be_visible()
        start_run(page, {"Waves": "One solitary wave", "Height (mm)": 100})
        expect(card(page, "Solitary wave")).to_be_visible()
        assert k_r(page) == pytest.approx(0.3, abs=0.03)
        assert number(page.get_by_test_id("incident")) == pytest.approx(90, rel=0.02)
