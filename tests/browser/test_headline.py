"""What the headline shows before, with and just after a K_r."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.screen import fact, k_r, number
from tests.system.harness import REGULAR, System, flume


@pytest.fixture(scope="module")
def system(browser, tmp_path_factory):
    with System(tmp_path_factory.mktemp("headline"), flume()) as system:
        yield system


def test_a_run_shows_its_value_so_far_and_the_k_r_does_not_blink(system, visit):
    spoilt = {"windows": 0}

    def through_a_lull(socket):
        def passed_on(message):
            if isinstance(message, str) and spoilt["windows"]:
                parsed = json.loads(message)
                if parsed["type"] == "reflection":
                    flags = [{"code": "transient", "message": "A front is passing."}]
                    parsed["data"] |= {"valid": False, "k_r": None, "flags": flags}
                    spoilt["from_s"] = spoilt.get("from_s", parsed["data"]["t_end_s"])
                    if spoilt["windows"] == "a few":  # and the run's clock stands at the first
                        parsed["data"]["t_end_s"] = spoilt["from_s"]
                    message = json.dumps(parsed)
            socket.send(message)

        socket.connect_to_server().on_message(passed_on)

    page = visit(system, before=lambda page: page.route_web_socket("**/stream*", through_a_lull))
    system.http.post("/runs", json={"waves": REGULAR}).raise_for_status()
    so_far = page.get_by_test_id("so-far")
    expect(fact(so_far, "Long enough")).to_have_text("now")
    assert k_r(page) == pytest.approx(0.2, abs=0.01)
    assert number(so_far.locator("dd").first) == pytest.approx(0.2, abs=0.01)

    spoilt["windows"] = "a few"
    expect(page.get_by_text("Last valid value")).to_be_visible()
    assert number(page.get_by_test_id("k_r")) == pytest.approx(0.2, abs=0.01)
    spoilt["windows"] = "many"
    expect(page.get_by_text("Not valid", exact=True)).to_be_visible()
    expect(page.get_by_test_id("k_r")).not_to_contain_text("0")
    assert number(page.get_by_test_id("incident")) == pytest.approx(40, rel=0.03)
