"""Measured records, from the file to the screen."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.screen import (
    button,
    card,
    condition,
    download,
    expect_drawn,
    fact,
    fill,
    k_r,
    number,
)
from tests.system.harness import System

JSCE = """
[basin]
depth_m = 0.3

[acquisition]
driver = "replay"
sample_rate_hz = 10

[acquisition.replay]
file = {file}
unit = "cm"
speed = 15
loop = true

[analysis]
band_hz = [0.54, 2.16]
window_s = 128

[recording]
low_disk_mb = 0

[[gauges]]
name = "WG1"
x_m = 0

[[gauges]]
name = "WG2"
x_m = 0.15
"""


@pytest.fixture(scope="module")
def replay(browser, records, tmp_path_factory):
    text = JSCE.format(file=json.dumps(str(records / "jsce-irregular-wall.txt")))
    with System(tmp_path_factory.mktemp("replay"), text) as system:
        yield system


def test_an_uploaded_record_is_analysed_reported_and_scaled(replay, visit, records):
    page = visit(replay, "#/files")
    page.get_by_label("Record", exact=True).set_input_files(records / "jsce-irregular-absorber.txt")
    fill(page, {"Depth (m)": "0,3", "Gauge x (m)": "0, 0.15, 0.3", "Rate (Hz)": 10, "Unit": "cm"})
    button(page, "Analyse").click()
    expect(page.locator("form").get_by_role("alert")).to_contain_text("3")

    fill(page, {"Gauge x (m)": "0, 0.15", "From (s)": 70.4, "To (s)": 480})
    fill(page, {"Band from (Hz)": 0.54, "Band to (Hz)": 2.16})
    button(page, "Analyse").click()
    assert k_r(page) == pytest.approx(0.091, abs=0.015)
    model_mm, model_s = number(page.get_by_test_id("incident")), number(fact(page, "Peak period"))
    assert model_mm == pytest.approx(32.5, rel=0.03)
    expect_drawn(card(page, "Separated waves"), "incident")
    expect_drawn(card(page, "Exceedance"), "incident")
    channels = card(page, "Each gauge and channel")
    channels.get_by_role("button").last.click()
    assert number(fact(channels, "Hm0")) == pytest.approx(model_mm, rel=0.15)
    report = download(page, button(page, "Save the report"))
    assert f"{k_r(page):.3f}" in report.path().read_text(encoding="utf-8")

    button(page, "Settings").click()
    fill(page, {"Froude scale": "1:25"})
    button(page, "Apply").click()
    expect(condition(page)).to_contain_text("PROTOTYPE 1:25")
    assert number(page.get_by_test_id("incident")) == pytest.approx(25 * model_mm / 1000, rel=0.005)
    assert number(fact(page, "Peak period")) == pytest.approx(5 * model_s, rel=0.01)
    assert k_r(page) == pytest.approx(0.091, abs=0.015)


# Last, so that the replay has come far by then.
def test_the_replayed_wall_reads_near_its_published_value(replay, visit):
    page = visit(replay)
    # One look at both, as the record moves on. Its waves are steady from 70 s.
    shown = page.wait_for_function(
        """() => {
            const names = [...document.querySelectorAll("dt")];
            const window = names.find((name) => name.textContent == "Window");
            const [from, to] = window?.nextSibling.textContent.split(" to ").map(parseFloat) ?? [];
            const k_r = document.querySelector(".headline:not(.untrusted) .k-r")?.textContent;
            return from > 70 && to - from > 120 && k_r;
        }""",
        polling=100,
    )
    assert float(shown.json_value()) == pytest.approx(0.78, abs=0.04)  # of 128 s, not all 410
    expect(condition(page)).to_contain_text("REPLAY")
    expect(condition(page)).not_to_contain_text("LIVE")
    expect_drawn(card(page, "Spectra"), "reflected")
    expect_drawn(card(page, "Gauge traces"), "series-1")
    expect_drawn(card(page, "Trend"), "ink")
