"""Takes the manual's pictures of the dashboard: python -m docs.make.screenshots

It needs Chromium and a built page (python web/tasks.py build), and takes about three minutes.
"""

import contextlib
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser import tutorial
from tests.browser.chromium import MISSING, launch
from tests.browser.screen import card, k_r, start_run

FOLDER = Path(__file__).parents[1] / "pictures"


@contextlib.contextmanager
def calm_demo(browser, speed, height):
    with tempfile.TemporaryDirectory() as folder, tutorial.Demo(Path(folder), speed) as demo:
        page = browser.new_page(viewport={"width": 1280, "height": height})
        page.goto(demo.url)
        tutorial.stop_the_first_run(page)
        yield demo, page
        page.close()


def save(page, name, clip=None):
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    page.screenshot(path=FOLDER / name, clip=clip)


def dashboard(browser):
    with calm_demo(browser, speed=1, height=880) as (demo, page):
        start_run(page, {"Name": "Rock beach, test 12", "Period (s)": 1.3, "Height (mm)": 80})
        for t_s in (45, 90):  # in two steps, as one wait may last only a minute
            demo.run_until(t_s)
        k_r(page)
        save(page, "dashboard.png")


def campaign(browser):
    with calm_demo(browser, speed=10, height=490) as (_, page):
        tutorial.run_the_campaign(page)
        tutorial.press(page, "Acknowledge")
        expect(card(page, "Alarm banner").get_by_role("alert")).to_be_hidden()
        # Without the top bar, which tells of the speed.
        save(page, "campaign.png", {"x": 0, "y": 50, "width": 1280, "height": 440})


if __name__ == "__main__":
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        if not (browser := launch(playwright)):
            raise SystemExit(MISSING)
        dashboard(browser)
        campaign(browser)
