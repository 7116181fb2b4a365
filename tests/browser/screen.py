"""Finding things on the page as a user does: by their role and their words."""

import contextlib
import re

from playwright.sync_api import expect

NUMBER = re.compile(r"^\d")


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def card(page, name):
    return page.get_by_role("region", name=name).first


def condition(page):
    return page.get_by_role("status", name="State of the data")


def fill(scope, values):
    for label, value in values.items():
        field = scope.get_by_label(label, exact=True)
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(str(value))


def go(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()


def number(locator):
    """Wait for it to show a number, and read that in the same look."""
    read = "element => /^\\d/.test(element.textContent) ? parseFloat(element.textContent) : null"
    while (value := locator.evaluate(read)) is None:
        expect(locator).to_have_text(NUMBER)
    return value


def k_r(page):
    """The large K_r, once it is valid and fresh."""
    return number(page.locator(".headline:not(.untrusted)").get_by_test_id("k_r").first)


def fact(scope, name):
    return scope.locator(f"dt:text-is('{name}') + dd")


def download(page, control):
    with page.expect_download() as started:
        control.click()
    return started.value


def start_run(page, values):
    button(page, "Start a run").click()
    fill(page.get_by_role("dialog"), values)
    button(page, "Start").click()
    expect(button(page, "Stop run")).to_be_visible()


def expect_drawn(chart, colour):
    """That a chart's canvas holds a good many pixels of one of the style sheet's colours."""
    chart.scroll_into_view_if_needed()
    chart.page.wait_for_function(
        """([chart, name]) => {
            // Looked up each time: a chart that is built anew gets another canvas.
            const canvas = chart.querySelector("canvas");
            if (!canvas) return false;
            const hex = getComputedStyle(canvas).getPropertyValue(name).trim();
            const rgb = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
            const { width, height } = canvas;
            const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
            let count = 0;
            for (let i = 0; i < data.length; i += 4) {
                count += data[i + 3] > 128 && rgb.every((v, j) => Math.abs(data[i + j] - v) < 8);
            }
            return count > 20;
        }""",
        arg=[chart.element_handle(), f"--{colour}"],
        polling=200,
    )


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


@contextlib.contextmanager
def double_tap(page, control):
    """Both taps at one place, whatever comes there after the first. Needs `page.clock.install`."""
    control.click(trial=True)
    box = control.bounding_box()
    page.clock.pause_at(page.evaluate("Date.now() / 1000") + 2)  # however busy the machine is
    page.mouse.click(box["x"] + 10, box["y"] + 10)
    yield
    page.mouse.click(box["x"] + 10, box["y"] + 10)
    page.clock.resume()


def unreadable(page):
    """The texts that are cut off, or are printed over each other in a drawing."""
    return page.evaluate(
        """() => {
            const found = [];
            for (const part of document.querySelectorAll("body *:not(.unseen, .skip, input)")) {
                const { overflowY, overflowX } = getComputedStyle(part);
                const cut = (overflowY == "hidden" && part.scrollHeight > part.clientHeight + 1)
                    || (overflowX == "hidden" && part.scrollWidth > part.clientWidth + 1);
                const wide = part.matches(".table") && part.scrollWidth > part.clientWidth + 1;
                if ((cut || wide) && part.innerText) found.push(part.innerText);
            }
            for (const drawing of document.querySelectorAll("svg.plan")) {
                const texts = [...drawing.querySelectorAll("text")];
                const boxes = texts.map((text) => text.getBoundingClientRect());
                boxes.forEach((a, i) => boxes.slice(0, i).forEach((b, j) => {
                    const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
                    const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
                    const both = texts[i].textContent + texts[j].textContent;
                    if (across > 1 && down > 2) found.push(both);
                }));
            }
            return found;
        }"""
    )
