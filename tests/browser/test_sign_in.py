from playwright.sync_api import expect

from tests.browser.screen import button, card, condition, fill
from tests.system.harness import System, flume
from wavebasin.server.access.tokens import create_tokens


class Guarded(System):
    def token(self, role):
        return (self.folder / "secrets" / f"{role}.token").read_text().strip()

    def get(self, path, **query):
        self.http.headers["Authorization"] = f"Bearer {self.token('view')}"
        return super().get(path, **query)


def test_one_token_views_and_the_other_operates(browser, tmp_path, visit):
    def sign_in(token):
        fill(page, {"Token": token})
        button(page, "Sign in").click()

    create_tokens(tmp_path / "secrets")
    with Guarded(tmp_path, flume(speed=1)) as system:
        view, operate = system.token("view"), system.token("operate")
        page = visit(system)
        sign_in("not-the-right-token")
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("token")
        sign_in(view)
        expect(condition(page)).to_contain_text("SIMULATED")
        expect(button(page, "Start a run")).to_be_disabled()
        expect(page.get_by_text("VIEW ONLY")).to_be_visible()

        operator = {"Authorization": f"Bearer {operate}"}
        system.http.post("/calibration/session", json={"moved": "water"}, headers=operator)
        other = page.context.new_page()
        other.goto(f"{system.url}/#/gauges")
        expect(button(other, "Take this level")).to_be_visible()
        expect(other.locator("main select")).to_have_count(4)
        expect(other.locator("main :is(button, select):enabled")).to_have_count(0)
        system.http.delete("/calibration/session", headers=operator)
        other.goto(f"{system.url}/#/")
        expect(other.get_by_test_id("k_r")).to_be_visible()

        button(page, "Settings").click()
        button(page, "Change token").click()
        sign_in(operate)
        button(page, "Start a run").click()
        fill(page, {"Period (s)": 1.3, "Height (mm)": 40})
        button(page, "Start").click()
        expect(card(page, "Run")).to_contain_text("Regular")
        assert operate not in page.evaluate("document.cookie + JSON.stringify(localStorage)")

        button(page, "Settings").click()
        button(page, "Sign out").click()
        for tab in (page, other):
            expect(tab.get_by_role("dialog", name="Sign in")).to_be_visible()
            expect(tab.get_by_test_id("k_r")).to_have_count(0)
