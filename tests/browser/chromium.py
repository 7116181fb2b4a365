"""Starting a browser, for the tests and for the benchmark of the page."""

import shutil
from pathlib import Path

NAMES = ("chromium", "chromium-browser", "google-chrome")
MISSING = "no Chromium: install it, or run `python -m playwright install chromium`"


def launch(playwright):
    """The system's Chromium, else Playwright's own, else None."""
    found = [*filter(None, map(shutil.which, NAMES)), playwright.chromium.executable_path]
    path = next((path for path in found if Path(path).is_file()), None)
    return path and playwright.chromium.launch(executable_path=path)
