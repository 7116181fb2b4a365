"""From gauges of unknown gain to a height that can be trusted."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.screen import button, card, expect_drawn, fill, go, k_r, number, start_run
from tests.system.harness import System, flume

GAINS = {"WG1": 0.021, "WG2": -0.034, "WG3": 0.017, "WG4": 0.048, "WG5": 0.03}
UNKNOWN = "calibrated = false\ntransmission = 0.45\n" + "".join(
    f"gauges.{name} = {{ gain_m_per_v = {gain}, offset_v = 0.7 }}\n" for name, gain in GAINS.items()
)
BEHIND = """
[analysis]
results_per_s = 1

[[gauges]]
name = "WG5"
x_m = 15

[[arrays]]
name = "front"
gauges = ["WG1", "WG2", "WG3", "WG4"]

[[arrays]]
name = "lee"
gauges = ["WG5"]
transmitted_from = "front"
"""


def test_unknown_gains_are_calibrated_and_a_dead_gauge_is_shown(browser, tmp_path, visit):
    with System(tmp_path, flume(speed=15, sim=UNKNOWN, rest=BEHIND)) as system:
        page = visit(system, "#/gauges")
        gauges, guide = card(page, "Gauges"), card(page, "Calibration under way")
        expect(gauges.get_by_text("Never")).to_have_count(5)
        expect(gauges.get_by_text("Uncalibrated")).to_have_count(5)

        button(page, "Calibrate").click()
        button(page, "Begin").click()
        for level_mm in (-50, 50, 0):
            fill(guide, {"Gauges raised by (mm)": level_mm})
            button(guide, "Take this level").click()
            expect(button(guide, f"Drop the level at {level_mm} mm")).to_be_visible()
        expect(guide.get_by_text("Good", exact=True)).to_have_count(5)
        expect_drawn(guide, "series-4")  # the last drawn: sound gauges may cover each other
        button(guide, "Accept").click()
        expect(gauges).to_contain_text("Accepted the new gains of WG1, WG2, WG3, WG4, WG5.")

        expect(gauges.get_by_text("Never")).to_have_count(0)
        for name, gain in GAINS.items():
            cells = gauges.get_by_role("row", name=name).get_by_role("cell")
            assert float(cells.nth(5).inner_text()) == pytest.approx(gain, rel=0.005)
        expect(card(page, "Calibration history")).to_contain_text("Calibrated WG1, WG2, WG3, WG4")

        button(page, "Type gains").click()
        fill(page, {"Gain of WG5": "0.03", "Note": "From the maker's sheet"})
        button(page, "Save").click()
        expect(card(page, "Calibration history")).to_contain_text("Gains typed WG5 From the maker")

        go(page, "Live")
        expect(card(page, "Run")).to_contain_text("The water is calm")
        start_run(page, {"Period (s)": 1.3, "Height (mm)": 40})
        system.run_until(60)
        expect(page.get_by_test_id("k_r")).to_have_text(re.compile(r"^0\.(19|20)"))
        assert number(page.get_by_test_id("incident")) == pytest.approx(40, rel=0.01)
        page.get_by_role("button", name="lee").click()
        expect(card(page, "Reflection at lee")).to_contain_text("Transmission")
        assert k_r(page) == pytest.approx(0.45, abs=0.01)
        page.get_by_role("button", name="front").click()

        go(page, "Gauges")
        fill(gauges, {"Simulated fault of WG3": "dead"})
        expect(gauges.get_by_role("row", name="WG3")).to_contain_text("Dead")
        expect(card(page, "Plan view")).to_contain_text("WG3 dead")
        button(gauges, "Exclude WG3").click()
        expect(card(page, "Plan view")).to_contain_text("WG3 excluded")
        go(page, "Live")
        expect(card(page, "Reflection at")).to_contain_text("WG3")
        assert k_r(page) == pytest.approx(0.2, abs=0.01)
