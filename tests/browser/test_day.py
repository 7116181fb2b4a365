"""A day at a flume whose every name could be taken for markup, a formula or a path."""

import csv
import json
import re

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
    go,
    k_r,
    number,
    overflows,
    start_run,
)
from tests.system.harness import REGULAR, System, flume

NAMES = ["<b>x</b>", "=1+1", "../a", "Sonde n°3"]
SET_UP = f"""
[analysis]
results_per_s = 1

[[arrays]]
name = "<b>main</b>"
gauges = {json.dumps(NAMES)}
"""
RULE = "<b>beach</b>/../a"
PAGES = ["Live", "Runs", "Alarms", "Gauges", "Plan", "Files", "System"]


@pytest.fixture(scope="module")
def basin(browser, tmp_path_factory):
    text = flume(
        reflection="[[0.7, 0.3], [0.8, 0.3], [0.9, 0.1]]",
        speed=15,
        sim="phase_lag_deg = 60",
        rest=SET_UP,
    )
    for at, name in enumerate(NAMES, 1):
        text = text.replace(f"WG{at}", name)
    with System(tmp_path_factory.mktemp("day"), text) as system:
        yield system


def record(basin, name, waves):
    run = basin.post("/runs", {"name": name, "waves": waves, "duration_s": 70})
    return basin.finished(run["id"])


def test_zero_run_alarm_acknowledge_stop_review_export(basin, visit):
    def count_tones(page):
        page.add_init_script("window.tones = 0; OscillatorNode.prototype.start = () => tones++;")
        page.add_init_script("OscillatorNode.prototype.stop = () => {};")

    page = visit(basin, "#/alarms", before=count_tones)
    banner, bar = card(page, "Alarm banner"), card(page, "Run")
    button(page, "Add a rule").click()
    fill(page.get_by_role("dialog"), {"Name": RULE, "Guidance for the operator": "Rake the beach."})
    button(page, "Save").click()
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("needs a limit")
    fill(page, {"Above": "0,25"})
    button(page, "Save").click()
    expect(card(page, "Rules")).to_contain_text(RULE)

    go(page, "Live")
    expect(condition(page)).to_contain_text("SIMULATED")
    expect(bar).to_contain_text("The water is calm")
    expect(card(page, "Reflection at")).to_contain_text("Not valid")
    button(page, "Zero gauges").click()
    expect(page.get_by_text("Zeroed 4 gauges.")).to_be_visible()

    start_run(page, {"Name": "../<b>x</b> n°3", "Period (s)": 1.3, "Height (mm)": 40})
    expect(banner).to_contain_text(RULE)
    expect(banner).to_contain_text("Rake the beach.")
    expect(card(page, "Reflection at")).to_contain_text("Above the limit")
    assert k_r(page) == pytest.approx(0.3, abs=0.01)
    expect_drawn(card(page, "Trend"), "warning-line")
    page.wait_for_function("tones > 0")
    button(page, "Mute").click()
    expect(button(page, "Unmute")).to_be_visible()
    button(banner, "Acknowledge").click()
    expect(banner).to_contain_text("acknowledged, still active")
    assert basin.alarm(RULE)["acknowledged"]

    button(banner, "Shelve").click()
    button(page.get_by_role("dialog"), "Shelve").click()
    expect(banner).not_to_contain_text(RULE)
    button(page, "Stop run").click()
    expect(bar).to_contain_text("No run")

    bar.get_by_role("link").click()
    assert k_r(page) == pytest.approx(0.3, abs=0.005)
    assert float(fact(card(page, "Complex"), "Phase lag").inner_text()[:-1]) == pytest.approx(
        60, abs=10
    )
    for name in ("Second harmonic", "Wave by wave", "Goda's pairs", "Other estimates"):
        expect(card(page, name)).to_contain_text(re.compile(r"\d\.\d"))
    expect_drawn(card(page, "Envelope"), "incident")
    expect_drawn(card(page, "Trend"), "ink")
    expect(card(page, "Events")).to_contain_text(RULE)

    button(page, "Zoom in").click()
    expect(page.get_by_label("From (s)")).not_to_be_empty()
    fill(page, {"From (s)": 30, "To (s)": 43, "Method": "goda"})
    button(page, "Analyse").click()
    expect(fact(page, "Method")).to_have_text("goda")
    assert number(fact(page, "Window")) == pytest.approx(30, abs=1.3)
    report = basin.http.get(
        f"{basin.url}/{page.get_by_role('link', name='Report').get_attribute('href')}"
    )
    assert "goda" in report.text.lower()
    assert "<b>x</b>" not in report.text

    saved = download(page, page.get_by_role("link", name="CSV"))
    assert re.fullmatch(r"\w[^/\\<>]*\.csv", saved.suggested_filename)
    head, *rows = csv.reader(saved.path().read_text(encoding="utf-8-sig").splitlines())
    assert len(head) == 5
    assert max(float(row[1]) for row in rows) == pytest.approx(0.02, rel=0.4)

    go(page, "Alarms")
    button(card(page, "Standing alarms"), "Bring back").click()
    expect(card(page, "History")).to_contain_text("acknowledged")


def test_runs_are_found_and_compared_and_their_names_stay_text(basin, visit):
    record(basin, "=2+2 <b>sweep</b>", REGULAR | {"period_s": 1.35})
    record(basin, "<img src=x> sweep", REGULAR | {"period_s": 1.0})
    page = visit(basin, "#/runs")
    page.get_by_role("searchbox").fill("no such run")
    expect(card(page, "Runs")).to_contain_text("No run matches.")
    page.get_by_role("searchbox").fill("sweep")
    expect(card(page, "Runs").get_by_role("link")).to_have_text(
        ["<img src=x> sweep", "=2+2 <b>sweep</b>"]
    )
    button(page, "Compare these").click()
    expect_drawn(card(page, "against period"), "series-0")
    table = download(page, button(page, "Save the table")).path().read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(table.splitlines()))
    assert [row["name"] for row in rows] == ["<img src=x> sweep", "'=2+2 <b>sweep</b>"]
    assert [float(row["period_s"]) for row in rows] == pytest.approx([1.0, 1.35], abs=0.001)
    assert [float(row["k_r"]) for row in rows] == pytest.approx([0.1, 0.3], abs=0.01)

    markup = page.locator("b, main img")
    expect(markup).to_have_count(0)
    card(page, "Runs").get_by_role("link").first.click()
    for name, holder in (("", "Gauge traces"), ("Live", "Gauge traces"), ("Gauges", "Plan view")):
        if name:
            go(page, name)
        for gauge in NAMES:
            expect(card(page, holder)).to_contain_text(gauge)
        expect(markup).to_have_count(0)
    button(page, "Exclude ../a").click()
    button(page, "Put back ../a").click()
    expect(button(page, "Exclude ../a")).to_be_visible()


def test_a_refusal_speaks_of_the_labels_and_goes_with_the_next_edit(basin, visit):
    def refused(scope, submit, values, *starts):
        fill(scope, values)
        button(scope, submit).click()
        words = ".*; ".join(map(re.escape, starts))
        expect(scope.get_by_role("alert")).to_have_text(re.compile(f"^◆{words}"))

    page = visit(basin)
    button(page, "Start a run").click()
    form = page.get_by_role("dialog")
    wrong = {"Waves": "Regular", "Period (s)": 0.01, "Height (mm)": 40000}
    refused(form, "Start", wrong, "Period (s): ", "Height (mm): ")
    expect(form.get_by_label("Period (s)")).to_be_focused()
    fill(form, {"Waves": "Bichromatic"})
    expect(form.get_by_role("alert")).to_have_count(0)
    pair = {"First period (s)": 1, "First height (mm)": 20, "Second height (mm)": 20}
    refused(form, "Start", pair | {"Second period (s)": 500}, "Second period (s): ")
    refused(form, "Start", {"Second period (s)": 1}, "The two periods must differ")

    fill(form, {"Waves": "Directional"})
    refused(form, "Start", {"Hm0 (mm)": 50000, "Peak period (s)": 1}, "Wave system 1, Hm0 (mm): ")
    button(form, "Add a system").click()
    fill(form.get_by_role("group", name="Wave system 2"), {"Hm0 (mm)": 100, "Peak period (s)": 0})
    refused(form, "Start", {}, "Wave system 1, Hm0 (mm): ", "Wave system 2, Peak period (s): ")
    button(form, "Cancel").click()

    go(page, "Plan")
    button(page, "Frequencies").click()
    wrong = {"Other gauge x (m)": "1, 1e9", "Band from (Hz)": 0.5, "Band to (Hz)": 500}
    refused(page.locator("form"), "Plan", wrong, "")
    for label in ("Other gauge x (m), number 2: ", "Band to (Hz): "):
        expect(page.locator("form").get_by_role("alert")).to_contain_text(label)
    go(page, "Gauges")
    button(page, "Type gains").click()
    refused(form, "Save", {"Gain of ../a": 0}, "Gain of ../a: a gain cannot be 0")


def tab_to(page, control):
    expect(control).to_be_visible()
    for _ in range(60):
        if control.evaluate("control => control == document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab does not reach {control}")


def test_a_bichromatic_run_is_made_with_the_keyboard_alone(basin, visit):
    page = visit(basin)
    tab_to(page, button(page, "Start a run"))
    page.keyboard.press("Enter")
    expect(page.get_by_label("Name")).to_be_focused()
    page.keyboard.press("Escape")
    expect(button(page, "Start a run")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_label("Name")).to_be_focused()
    page.keyboard.type("Keys")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowDown")
    expect(page.get_by_label("First period (s)")).to_be_visible()
    for text in ("1.3", "30", "1.0", "2cm"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    # The form offers the last run's duration, with which this run would stop by itself.
    page.keyboard.press("Tab")
    page.keyboard.press("Delete")
    expect(page.get_by_label("Stop after (s)")).to_be_focused()
    page.keyboard.press("Enter")

    expect(card(page, "Run")).to_contain_text("Bichromatic, H 30.0 mm and 20.0 mm")
    run = basin.get("/status")["run"]
    assert (run["name"], run["duration_s"]) == ("Keys", None)
    table = card(page, "Bichromatic waves")
    assert [number(table.locator("strong").nth(at)) for at in (0, 1)] == pytest.approx(
        [0.3, 0.1], abs=0.02
    )
    expect(card(page, "Reflection at")).to_contain_text("Periods1.30 s1.00 s")
    expect_drawn(card(page, "Spectrum"), "incident")
    tab_to(page, button(page, "Stop run"))
    page.keyboard.press("Space")
    expect(card(page, "Run")).to_contain_text("No run")
    assert basin.finished(run["id"])["end_reason"] == "stopped"


def test_a_tablet_fits_every_page_and_plans_a_test(basin, visit):
    page = visit(basin, width=768, height=1024, has_touch=True, is_mobile=True)
    for name in PAGES:
        page.get_by_role("navigation").get_by_role("link", name=name).tap()
        expect(page.get_by_role("heading", level=1)).to_have_text(name)
        expect(page.locator("main .card").first).to_be_visible()
        assert page.evaluate("innerWidth") == 768
        assert not overflows(page), name
        heights = page.locator("main button:visible, nav a").evaluate_all(
            "all => all.map((one) => one.offsetHeight)"
        )
        assert min(heights) >= 44, name

    go(page, "Plan")
    fill(page, {"Period (s)": 1.3, "Height (mm)": 40})
    button(page, "Plan").tap()
    assert number(fact(page, "Wavelength")) == pytest.approx(2.622, abs=0.002)
    for name in ("Determinant", "Conditioning", "Sensitivity", "Orbital kinematics"):
        expect_drawn(card(page, name), "reflected")
    expect_drawn(card(page, "Fronts at"), "series-1")
    assert not overflows(page)


def test_the_wall_shows_little_but_k_r_and_fills_the_screen(basin, visit):
    page = visit(basin, "#/wall", width=1920, height=1080, color_scheme="dark")
    expect(page.get_by_test_id("k_r")).to_be_visible()
    assert page.get_by_test_id("k_r").bounding_box()["height"] > 1080 / 3
    assert page.evaluate("document.documentElement.scrollHeight") == 1080
    assert not overflows(page)
    expect(page.get_by_role("navigation")).to_have_count(0)
    expect(condition(page)).to_contain_text("SIMULATED")
    page.keyboard.press("Escape")
    expect(page.get_by_role("navigation")).to_be_visible()


def test_the_api_pages_need_no_internet(basin, visit):
    expect(visit(basin, "docs").get_by_text("/api/v1/reflection").first).to_be_visible()
