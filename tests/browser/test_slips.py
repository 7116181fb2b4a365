"""An operator's slips cost nothing, and no number leaves its unit or its origin in doubt."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.screen import (
    button,
    card,
    double_tap,
    fact,
    fill,
    go,
    k_r,
    overflows,
    unreadable,
)
from tests.system.harness import REGULAR, System, flume
from wavebasin.waves.dispersion import wavenumber

GUIDANCE = "Stop the wavemaker and look at the toe of the beach for stones that have moved. " * 4


@pytest.fixture(scope="module")
def system(browser, tmp_path_factory):
    text = flume(speed=10, rest="[analysis]\nresults_per_s = 1\n").replace("6.17", "6.03")
    text = text.replace("6.45", "6.06").replace("WG", "Resistance gauge ")
    with System(tmp_path_factory.mktemp("slips"), text) as system:
        yield system


def test_a_double_tap_drops_no_level_and_rejecting_asks(system, visit):
    def levels_mm():
        return [1000 * level["level_m"] for level in system.get(session)["levels"]]

    session = "/calibration/session"
    system.post(session, {"moved": "water", "average_s": 1})
    for level_m in (0, 0.02, 0.05):
        system.post(f"{session}/levels", {"level_m": level_m})
        system.wait_for(lambda: not system.get(session)["measuring"])
    page = visit(system, "#/gauges", before=lambda page: page.clock.install())
    button(page, "Drop the level at 0 mm").click()
    with double_tap(page, button(page, "Drop the level")):
        system.wait_for(lambda: len(levels_mm()) == 2)
    expect(page.get_by_role("dialog")).to_have_count(0)
    button(page, "Reject").click()
    expect(button(page, "Cancel")).to_be_focused()
    page.keyboard.press("Enter")
    assert levels_mm() == [20, 50]
    button(page, "Reject").click()
    button(page, "Reject the calibration").click()
    expect(card(page, "Gauges")).to_contain_text("The calibration was rejected.")


def test_an_edit_of_a_rule_keeps_that_of_another_browser_and_deleting_asks(system, visit):
    def stored():
        return system.get("/alarms/rules")["rules"]

    rule = {"name": "high", "metric": "incident_height_m", "above": 0.07}
    system.use_rules(rule)
    read = system.http.get("/alarms/rules")
    page = visit(system, "#/alarms")
    button(page, "Edit high").click()
    expect(page.get_by_label("Above (mm)")).to_have_value("70")
    system.use_rules(rule | {"above": 0.08, "guidance": "Theirs"})
    stale = {"If-Match": read.headers["ETag"]}
    assert system.http.put("/alarms/rules", json=read.json(), headers=stale).status_code == 412

    fill(page, {"Above (mm)": 90})
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_contain_text('has set "Above (mm)" to 80 mm')
    assert stored()[0]["above"] == 0.08
    button(page, "Save").click()
    expect(card(page, "Rules")).to_contain_text("90 mm")
    assert (stored()[0]["above"], stored()[0]["guidance"]) == (0.09, "Theirs")

    button(page, "Edit high").click()
    button(page, "Delete").click()
    expect(page.get_by_role("dialog", name="Delete the rule high?")).to_be_visible()
    assert stored()
    button(page, "Delete the rule").click()
    expect(card(page, "Rules")).to_contain_text("There are no rules.")


def test_a_file_takes_no_depth_unasked_and_is_kept_on_leaving(system, visit, tmp_path):
    t_s, x_m = np.arange(0, 30, 0.05), np.array([[0], [0.3]])
    kx, phase = wavenumber(1 / 1.3, 0.3) * x_m, 2 * np.pi * t_s / 1.3
    eta_m = 0.005 * (np.cos(kx - phase) + 0.1 * np.cos(kx + phase)) + [[0.3], [-0.2]]
    path = tmp_path / "tank.csv"
    np.savetxt(path, np.c_[t_s, eta_m.T], delimiter=",", header="t (s),A (m),B (m)", comments="")

    form = {
        "files": {"files": (path.name, path.read_bytes())},
        "data": {"request": '{"x_m":[0,0.3]}'},
    }
    answer = system.http.post("/analysis", **form).json()
    assert "set_up_assumed" in [flag["code"] for flag in answer["arrays"][0]["flags"]]
    assert answer["mean_levels_m"] == pytest.approx({"A": 0.3, "B": -0.2}, abs=1e-4)
    report = system.http.post("/analysis/report?scale=1:25", **form).text
    assert "Froude scale 1:25" in report
    assert "depth of 1.2 m" in report

    page = visit(system, "#/files")
    alert = page.locator("form").get_by_role("alert")
    page.get_by_label("Record", exact=True).set_input_files(path)
    fill(page, {"Gauge x (m)": "0,0 0,3"})
    button(page, "Analyse").click()
    expect(alert).to_contain_text('Give "Depth (m)".')
    fill(page, {"Depth (m)": "0,3"})
    button(page, "Analyse").click()
    assert k_r(page) == pytest.approx(0.1, abs=0.005)
    go(page, "System")
    go(page, "Files")
    assert k_r(page) == pytest.approx(0.1, abs=0.005)

    page.route("**/analysis?*", lambda route: route.abort("connectionreset"))
    button(page, "Analyse").click()
    expect(alert).to_contain_text("The server is running, but the upload was cut off.")
    expect(page.get_by_test_id("k_r")).to_have_count(0)
    path.unlink()
    button(page, "Analyse").click()
    expect(alert).to_contain_text("tank.csv has changed or moved")


def test_a_plan_takes_periods_and_is_kept_and_model_values_are_marked(system, visit):
    page = visit(system, "#/plan")
    band = {"Shortest period (s)": "1,0", "Longest period (s)": 2, "Period (s)": 1.3}
    fill(page, band | {"Other gauge x (m)": "6,0 6,2", "Height (mm)": 0.04})
    button(page, "Plan").click()
    expect(page.locator("form").get_by_role("alert")).to_contain_text("For 0.04 m, type 40.")
    fill(page, {"Height (mm)": "0.04 m"})
    button(page, "Plan").click()
    positions = card(page, "Gauge positions for 1.00 to 2.00 s")
    expect(positions.get_by_role("row", name="Present")).to_contain_text("6.000, 6.200")

    go(page, "System")
    button(page, "Settings").click()
    fill(page, {"Froude scale": "1:25"})
    button(page, "Apply").click()
    go(page, "Plan")
    expect(card(page, "Recommended: the optimised layout")).to_contain_text("x (m, model)")
    expect(page.get_by_label("Other gauge x (m, model)")).to_have_value("6,0 6,2")
    expect(fact(page, "Wavelength")).to_have_text("2.622 m (model)")


def test_guidance_and_names_can_be_read_on_a_tablet_and_on_the_wall(system, visit):
    rule = {"above": 0.1, "delay_s": 0, "guidance": GUIDANCE, "severity": "critical"}
    system.use_rules(rule | {"name": "beach"}, rule | {"name": "toe"})
    run = system.post("/runs", {"waves": REGULAR})
    page = visit(system, "#/gauges", width=768, height=1024, has_touch=True)
    expect(card(page, "Alarm banner").get_by_text(GUIDANCE.strip())).to_have_count(2)
    expect(card(page, "Plan view")).to_contain_text("Resistance gauge 4")
    assert (unreadable(page), overflows(page)) == ([], False)
    page.goto(f"{system.url}/#/wall")
    k_r(page)
    for width, height in ((1920, 1080), (1024, 768)):
        page.set_viewport_size({"width": width, "height": height})
        system.wait_for(lambda: not unreadable(page))
        assert page.evaluate("document.documentElement.scrollHeight") == height

    system.post(f"/runs/{run['id']}/stop")
    again = system.post("/runs", {"waves": REGULAR})
    assert any("water still moved" in warning for warning in again["warnings"])
    page.goto(f"{system.url}/#/")
    expect(button(page, "Stop run")).to_be_visible()
    expect(page.get_by_text("The water still")).to_have_count(0)
