import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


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
