"""The page never passes old numbers off as new, and finds its own way back."""

import math
import re

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.screen import button, card, condition, expect_drawn, go, k_r, number
from tests.system.harness import System

MIDDLE = r"""rose => {
    const cells = [...rose.querySelectorAll("path")].map((path) => path.getAttribute("d")).join("");
    const corners = [...cells.matchAll(/[ML](-?[\d.]+),(-?[\d.]+)/g)];
    return [1, 2].map((axis) => corners.reduce((sum, corner) => sum + Number(corner[axis]), 0));
}"""


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    with System(tmp_path_factory.mktemp("demo"), None, ("demo", "--directional")) as system:
        yield system


def test_the_directional_demo_shows_three_polar_spectra(demo, visit):
    page = visit(demo)
    for name, toward_deg in {"Target": 20, "Incident": 20, "Reflected": -160}.items():
        rose = page.get_by_role("img", name=f"{name} directional spectrum")
        expect(rose).to_be_visible()
        # The sea goes toward 20 degrees, which is to the right and up, and comes straight back.
        x, y = rose.evaluate(MIDDLE)
        assert math.degrees(math.atan2(-y, x)) == pytest.approx(toward_deg, abs=15)
    assert k_r(page) == pytest.approx(0.25, abs=0.1)
    assert number(page.get_by_text("of target")) == pytest.approx(100, abs=20)


def test_the_traces_show_what_came_before_the_page_was_opened(demo, visit):
    driver = psutil.Process(demo.pid("driver"))
    demo.wait_for(lambda: (demo.get("/status")["t_s"] or 0) > 100)
    driver.suspend()  # so that nothing new can be drawn
    try:
        expect_drawn(card(visit(demo), "Gauge traces"), "series-7")
    finally:
        driver.resume()


def test_a_silent_server_is_stale_then_disconnected_then_back(demo, visit):
    page = visit(demo, before=lambda page: page.clock.install())
    k_r(page)
    server = psutil.Process(demo.pid("server"))
    server.suspend()  # as a pulled cable, it closes no socket
    try:
        page.clock.fast_forward(3000)
        expect(condition(page)).to_contain_text("STALE")
        expect(card(page, "Reflection at")).to_contain_text("Old:")
        expect(page.locator(".headline.untrusted")).to_be_visible()
        page.clock.fast_forward(5000)
        expect(condition(page)).to_contain_text("DISCONNECTED")
        expect(condition(page)).to_contain_text("SIMULATED")
    finally:
        server.kill()
    expect(condition(page)).to_have_text("◇ SIMULATED")
    assert 0.1 < k_r(page) < 0.4


def test_a_frozen_driver_is_stale_and_raises_an_alarm(demo, visit):
    page = visit(demo)
    k_r(page)
    driver = psutil.Process(demo.pid("driver"))
    driver.suspend()
    try:
        expect(condition(page)).to_contain_text("STALE")
        expect(page.locator(".headline.untrusted")).to_be_visible()
        go(page, "System")
        expect(page.get_by_role("row", name="Driver")).to_contain_text("Down")
        expect(card(page, "Alarm banner")).to_contain_text("critical")
    finally:
        driver.resume()
    expect(condition(page)).not_to_contain_text("STALE")


def test_only_fresh_samples_of_real_water_are_called_live(demo, visit):
    passing = [True]

    def as_if_real(socket):
        def relay(text):
            if passing[0]:
                socket.send(text.replace('"source":"simulated"', '"source":"live"'))

        socket.connect_to_server().on_message(relay)

    def prepare(page):
        page.clock.install()
        page.route_web_socket(re.compile("stream"), as_if_real)

    page = visit(demo, before=prepare)
    expect(condition(page)).to_have_text("● LIVE")
    passing[0] = False
    page.clock.fast_forward(3000)
    expect(condition(page)).to_have_text("▲ STALE")


def test_a_sea_is_run_again_with_its_correction(demo, visit):
    first = demo.get("/status")["run"]
    demo.post(f"/runs/{first['id']}/stop")
    page = visit(demo, f"#/runs/{first['id']}")
    button(page, "Find the gains").click()
    button(page, "Run with these gains").click()
    button(page, "Start").click()
    expect(card(page, "Run")).to_contain_text("corrected")
    second = demo.get("/status")["run"]
    assert second["waves"] == first["waves"]
    assert second["gains"] == demo.get(f"/runs/{first['id']}/correction")["gains"]
