import os
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whatever modules are loaded, which would undo the seed.
providers._get_local_constants = lambda: providers._local_constants


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Share the tests out by file, but run one browser at a time.

    Several browsers starve a sped-up basin of CPU, and its results then show as old.
    """
    for item in items:
        in_browser = item.path.parent.name == "browser"
        group = "browser" if in_browser else f"{item.path.parent.name}/{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))
    # The tests on real processes go first, so that none is left to run alone at the end.
    items.sort(key=lambda item: item.path.parent.name not in ("deploy", "browser", "system"))


@pytest.fixture(scope="session")
def records():
    """The folder of measured laboratory records."""
    folder = os.environ.get("WAVEBASIN_RECORDS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set WAVEBASIN_RECORDS to the folder of measured records")
    return Path(folder)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("WAVEBASIN_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"nothing may be skipped here: {report.longrepr}"
    return report
