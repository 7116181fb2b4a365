"""A day with two beaches and two water levels, kept in order on the page."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.screen import button, card, download, fact, fill, go, k_r
from tests.system.harness import REGULAR, System, flume


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("day"), flume(speed=15)) as system:
        yield system


@pytest.fixture(scope="module")
def runs(system):
    ids = []
    for name, period_s, tag in (("T1", 1.3, "rock"), ("T2", 1.1, "rock"), ("T3", 1.2, "sand")):
        request = {"name": name, "tags": [tag], "waves": REGULAR | {"period_s": period_s}}
        request["gains"] = {"frequency_hz": [1 / period_s], "gain": [1.1]}
        ids.append(system.post("/runs", request | {"duration_s": 55})["id"])
        system.wait_for(lambda: not system.get("/status")["run"])
    return [system.finished(run_id)["id"] for run_id in ids]


def test_a_comparison_keeps_beaches_apart_and_is_saved(system, runs, visit):
    page = visit(system, "#/runs")
    button(page, "Compare these").click()
    compared = card(page, "against period")
    expect(compared.locator(".legend")).to_have_text(re.compile("rock.*sand"))
    system.http.patch(f"/runs/{runs[0]}", json={"name": "T1 new", "notes": "Armour relaid"})
    expect(compared.get_by_role("link")).to_have_text(["T2", "T3", "T1 new"])
    compared.get_by_label("Line of T2").fill("rock, reshaped")
    button(page, "Save the comparison").click()
    fill(page.get_by_role("dialog"), {"Name": "Beaches"})
    button(page, "Save").click()
    expect(button(page, "Show Beaches")).to_be_visible()
    picture = download(page, button(page, "Save the plot"))
    assert picture.suggested_filename == "Beaches.png" and b"PNG" in picture.path().read_bytes()

    other = visit(system, "#/runs")
    button(other, "Show Beaches").click()
    expect(card(other, "against period").locator(".legend")).to_contain_text("rock, reshaped")


def test_an_analysis_is_kept_and_a_run_is_deleted_and_restored(system, runs, visit):
    page = visit(system, f"#/runs/{runs[1]}")
    button(page, "Settings").click()
    fill(page, {"Your name, for the log of changes": "Zoë"})
    button(page, "Apply").click()
    page.get_by_text("Gauges and set-up").click()
    page.get_by_label("Use WG2").uncheck()
    fill(page, {"Band from (Hz)": 0.5, "Band to (Hz)": 2})
    button(page, "Analyse").click()
    expect(page.locator(".headline")).to_contain_text("The band of 0.5 to 2 Hz is not used")
    expect(fact(page, "Gauges used")).to_have_text("3 of 3")
    fill(page, {"Keep it beside the original as": "Without WG2"})
    button(page, "Keep").click()
    button(page, "Let Without WG2 count").click()
    expect(fact(page, "Analysis that counts")).to_have_text("Without WG2")
    assert k_r(page) == pytest.approx(0.2, abs=0.01)
    button(page, "Show Original").click()
    expect(fact(page, "Gauges used")).to_have_text("4 of 4")
    button(page, "Move to the bin").click()
    expect(card(page, "Changes")).to_contain_text('Moved "T2" to the bin.Zoë at 127.0.0.1')
    go(page, "Runs")
    expect(card(page, "Runs").get_by_role("link")).to_have_count(2)
    button(page, "Bin").click()
    button(page, "Restore T2").click()
    expect(card(page, "Bin")).to_contain_text("The bin is empty.")
    system.run_file(runs[2]).unlink()
    button(page, "Runs").click()
    expect(page.get_by_role("row", name="T3")).to_contain_text("File is gone")
    page.get_by_role("link", name="T3").click()
    assert k_r(page) == pytest.approx(0.2, abs=0.01)


def test_gains_lapse_with_the_period_or_the_depth_and_a_layout_is_applied(system, runs, visit):
    live, page = visit(system), visit(system, f"#/runs/{runs[0]}")
    button(page, "Run again").click()
    fill(page, {"Height (mm)": 30, "Stop after (s)": ""})
    form = page.get_by_role("dialog", name=re.compile("Start a"))
    expect(form).to_contain_text("Start a corrected run")
    fill(form, {"Period (s)": 1.6})
    expect(form).to_contain_text("The gains were found for other waves")
    fill(form, {"Period (s)": "1,30"})
    expect(form).to_contain_text("Start a corrected run")
    button(form, "Change the set-up").click()
    set_up = page.get_by_role("dialog", name="Change the set-up")
    fill(set_up, {"Depth (m)": "0,6", "WG4 x (m)": 70})
    button(set_up, "Apply").click()
    expect(set_up).to_contain_text("beyond the 14 m basin")
    fill(set_up, {"WG4 x (m)": 7})
    button(set_up, "Apply").click()
    expect(form).to_contain_text("Water depth: 0.600 m")
    expect(form).to_contain_text("The gains were found at a depth of 1.200 m")
    button(form, "Start").click()
    assert k_r(live) == pytest.approx(0.2, abs=0.01)
    expect(fact(live, "Depth")).to_have_text("0.600 m")
    run = system.get("/status")["run"]
    assert (run["gains"], run["tags"]) == (None, ["rock"])
    button(live, "Stop run").click()

    go(live, "Plan")
    button(live, "Apply this layout: Optimised").click()
    planned = system.post("/plan", {})["optimised"]["x_m"]
    button(live, "Apply").click()
    expect(live.get_by_role("dialog")).to_have_count(0)
    placed = [gauge["x_m"] for gauge in system.get("/basin")["gauges"]]
    assert placed == pytest.approx(planned, abs=0.0005)
    go(page, "Gauges")
    button(page, "Back to the basin file").click()
    button(page, "Apply").click()
    expect(fact(page, "Depth")).to_have_text("1.200 m")
    assert system.get("/basin")["in_file"] is None
