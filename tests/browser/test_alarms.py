"""What the page says of alarms is true, and what the operator does to them is what was meant."""

import re

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.screen import button, card, condition, expect_drawn, fill, go, number
from tests.system.harness import REGULAR, System, flume
from tests.system.listener import Listener

PADDLE = '[[channels]]\nname = "paddle"\nunit = "mm"\ngain = 20\n'


@pytest.fixture(scope="module")
def listener():
    with Listener() as listener:
        yield listener


@pytest.fixture(scope="module")
def running(browser, tmp_path_factory, listener):
    text = flume(speed=10, rest=f"{listener.table}[analysis]\nresults_per_s = 1\n{PADDLE}")
    with System(tmp_path_factory.mktemp("alarms"), text) as system:
        system.run_id = system.post("/runs", {"waves": REGULAR})["id"]
        system.valid_result()
        yield system


@pytest.fixture
def system(running):
    running.use_rules()
    for alarm in running.get("/alarms")["alarms"]:  # such as a busy machine raises
        running.post(f"/alarms/{alarm['id']}/ack")
    return running


def rule(name, above=0.1, **fields):
    return {"name": name, "above": above, "off_delay_s": 0} | fields


def test_the_separated_waves_are_drawn_with_their_delay(system, visit):
    waves = card(visit(system), "Incident and reflected waves")
    expect(waves).to_contain_text(re.compile(r"At WG1, with a delay of 2\.[5-7] s"))
    expect_drawn(waves, "incident")
    expect_drawn(waves, "reflected")


def test_the_headline_has_the_colour_of_its_worst_alarm(system, visit):
    system.use_rules(rule("lower", severity="critical"), rule("higher", 0.15))
    page = visit(system)
    expect(page.locator(".headline.critical")).to_contain_text("Above the limit")
    high = rule("Too high", 0.02, metric="incident_height_m", severity="critical", interlock=True)
    system.use_rules(rule("higher", 0.15), high)
    expect(page.locator(".headline.critical")).to_contain_text("Too high")
    expect(card(page, "Alarm banner")).to_contain_text("The interlock tells the wavemaker to stop")
    system.use_rules(rule("higher", 0.15))
    expect(page.locator(".headline.warning")).to_be_visible()


def test_a_double_tap_acknowledges_one_alarm(system, visit):
    system.use_rules(*(rule(name, severity="critical") for name in "abc"))
    for name in "abc":
        system.alarm(name, active=True)
    page = visit(system, before=lambda page: page.clock.install())
    banner = card(page, "Alarm banner")
    expect(banner).to_contain_text("more")
    first = banner.locator("strong").first.inner_text()
    place = button(banner, "Acknowledge").first.bounding_box()
    # The page's clock stands still, so the taps are a double one however busy the machine is.
    page.clock.pause_at(page.evaluate("Date.now() / 1000") + 2)
    page.mouse.click(place["x"] + 20, place["y"] + 10)
    expect(banner.locator("strong").first).not_to_have_text(first)
    page.mouse.click(place["x"] + 20, place["y"] + 10)
    page.clock.resume()
    expect(button(banner, "Acknowledge").first).to_be_enabled()
    assert sum(system.alarm(name)["acknowledged"] for name in "abc") == 1
    button(banner, "Acknowledge").first.click()
    system.wait_for(lambda: sum(system.alarm(name)["acknowledged"] for name in "abc") == 2)


def test_an_edit_is_told_in_the_history_and_a_test_message_in_its_card(system, listener, visit):
    system.use_rules(rule("beach", 0.3))
    page = visit(system, "#/alarms")
    button(page, "Edit beach").click()
    fill(page, {"Above": 0.4})
    page.get_by_label("interlock").check()
    button(page, "Save").click()
    edit = "Changed beach: above from 0.3 to 0.4, interlock from false to true."
    expect(card(page, "History")).to_contain_text(edit)

    notifications = card(page, "Notifications")
    button(page, "Send a test message").click()
    expect(notifications).to_contain_text("Every address took the test message.")
    assert listener.about("test message")
    listener.refusing = True
    button(page, "Send a test message").click()
    expect(notifications.get_by_role("alert")).to_contain_text("Address 1 (json)")
    expect(notifications.get_by_role("row", name=re.compile("Failed.*503"))).to_be_visible()
    listener.refusing = False


def test_a_run_shows_its_paddle_beside_theory(system, visit):
    system.run_until(60)
    system.post(f"/runs/{system.run_id}/stop?wait_s=60")
    system.post("/runs", {"waves": REGULAR})
    paddle = card(visit(system, f"#/runs/{system.run_id}"), "Paddle")
    button(paddle, "Measure").click()
    _, measured, piston, flap, again = map(
        number, [paddle.get_by_role("cell").nth(n) for n in range(5)]
    )
    assert (measured, again) == pytest.approx((piston, 0), abs=0.02) and flap < piston


def test_the_banner_follows_the_value_and_keeps_an_active_alarm_in_sight(system, visit):
    rules = [rule(name, severity="critical") for name in ("gone", "gone too")]
    system.use_rules(*rules, rule("seen", 0.005, metric="incident_height_m"))
    system.post(f"/alarms/{system.alarm('seen', active=True)['id']}/ack")
    system.alarm("gone too", active=True)
    seen = rule("seen", 0.005, metric="incident_height_m", off_delay_s=600)
    system.use_rules(*(one | {"above": 0.9} for one in rules), seen)
    page = visit(system)
    top = card(page, "Alarm banner").locator(".alarm").first
    expect(card(page, "Alarm banner")).to_contain_text("cleared, not acknowledged")
    expect(top).to_contain_text("seen (main)")
    expect(top).to_contain_text(re.compile(r"The incident height is (39|40)\.\d mm"))
    for name in ("WG1", "WG2", "WG3", "WG4"):
        system.http.patch(f"/gauges/{name}", json={"excluded": True}).raise_for_status()
    expect(card(page, "Alarm banner")).to_contain_text("The incident height was last")
    expect(card(page, "Incident and reflected waves")).not_to_contain_text("delay")
    for name in ("WG1", "WG2", "WG3", "WG4"):
        system.http.patch(f"/gauges/{name}", json={"excluded": False}).raise_for_status()


def test_a_page_without_its_server_claims_neither_recording_nor_running(system, visit):
    page = visit(system, before=lambda page: page.clock.install())
    expect(card(page, "Run")).to_contain_text("Recording")
    server = psutil.Process(system.pid("server"))
    server.suspend()
    try:
        page.clock.fast_forward(9000)
        expect(condition(page)).to_contain_text("DISCONNECTED")
        expect(card(page, "Run")).to_contain_text("State not known")
        expect(page.locator("main")).not_to_contain_text("Recording")
        go(page, "System")
        expect(page.get_by_role("row", name="Worker")).to_contain_text("Not known")
        expect(page.locator("main")).not_to_contain_text(re.compile("Running|Acquiring"))
    finally:
        server.resume()
    expect(page.get_by_role("row", name="Worker")).to_contain_text("Running")
