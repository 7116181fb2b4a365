"""Starting a browser, for the tests and for the benchmark of the page."""

import shutil
from pathlib import Path

NAMES = ("chromium", "chromium-browser", "google-chrome")
MISSING = "no Chromium: install it, or run `python -m playwright install chromium`"
# The address bar's pop-ups are web pages too, loaded for each window at more cost than ours.
# This list takes the place of Playwright's, so it also names what would call out or delay input.
UNWANTED = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,AimEnabled,HttpsUpgrades,LensOverlay,MediaRouter,"
    "NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch"
)


def launch(playwright):
    """The system's Chromium, else Playwright's own, else None."""
    found = [*filter(None, map(shutil.which, NAMES)), playwright.chromium.executable_path]
    path = next((path for path in found if Path(path).is_file()), None)
    flags = [f"--disable-features={UNWANTED}"]
    return path and playwright.chromium.launch(executable_path=path, args=flags)
