"""Whether the open dashboard grows over a long day.

    python -m benchmarks.page [--hours 8] [--speed 30]

One tab follows a single simulated run on the real processes, and goes through every page each half
hour. Its JavaScript heap, DOM nodes and listeners are read after a garbage collection. The tab is
sent the whole day's results, but at speed it redraws fewer times than in a real day.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import sync_playwright

from benchmarks.common import machine, one_thread, print_table, verdict
from tests.browser.chromium import MISSING, launch
from tests.system.harness import REGULAR, System, flume

PAGES = ("runs", "alarms", "gauges", "plan", "files", "system", "wall")
SETTINGS = """
[analysis]
results_per_s = 1

[[alarms]]
name = "beach"
above = 0.1
"""
COUNT_RESULTS = """
window.results = 0;
window.WebSocket = class extends WebSocket {
    constructor(url) {
        super(url);
        this.addEventListener("message", (m) => (results += m.data.startsWith('{"type":"refl')));
    }
};
"""
MEASURES = {"JSHeapUsedSize": "Heap (MB)", "Nodes": "DOM nodes", "JSEventListeners": "Listeners"}


def look_round(page) -> None:
    for name in (*PAGES, ""):
        page.evaluate("name => { location.hash = `#/${name}` }", name)
        page.wait_for_timeout(500)
    try:
        # Not a locator, whose script would add to the page's heap.
        page.wait_for_function("!!document.querySelector('.headline:not(.untrusted)')", polling=200)
    except BrowserTimeout:
        sys.exit("The page shows no fresh K_r. If the machine cannot keep up, lower --speed.")


def measure(tools) -> list[float]:
    """The least of three looks, as a redraw may be under way in one."""
    looks = []
    for _ in range(3):
        tools.send("HeapProfiler.collectGarbage")
        metrics = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
        looks.append([metrics[name] for name in MEASURES])
    heap, *counts = map(min, zip(*looks, strict=True))
    return [heap / 1e6, *map(int, counts)]


def follow(system: System, page, hours: int) -> list[list[float]]:
    page.set_default_timeout(60_000)
    page.add_init_script(COUNT_RESULTS)
    page.goto(system.url)
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable")
    system.post("/runs", {"waves": REGULAR})
    rows = []
    for half_hours in range(1, 2 * hours + 1):
        while system.get("/status")["run"]["elapsed_s"] < 1800 * half_hours:
            page.wait_for_timeout(1000)
        look_round(page)
        if half_hours % 2 == 0:
            rows.append([half_hours // 2, page.evaluate("results"), *measure(tools)])
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=int, default=8, choices=range(3, 49), metavar="3..48")
    parser.add_argument("--speed", type=float, default=30)
    args = parser.parse_args()
    one_thread()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = launch(playwright) or sys.exit(MISSING)
        print(f"{machine()}, Chromium {browser.version}")
        with System(Path(folder), flume(speed=args.speed, rest=SETTINGS)) as system:
            page = browser.new_page(viewport={"width": 1280, "height": 800})
            rows = follow(system, page, args.hours)
    print_table(["Hour", "Results received", *MEASURES.values()], rows)
    # The first hours fill the trend and let the browser compile the page.
    early, last = rows[1], rows[-1]
    met = [verdict("Share of the results received", last[1] / (3600 * args.hours), at_least=0.9)]
    for at, name in enumerate(MEASURES.values(), 2):
        met.append(verdict(f"{name}, last hour over second", last[at] / early[at], at_most=1.1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
