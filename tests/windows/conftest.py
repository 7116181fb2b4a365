import os
from pathlib import Path

import pytest


@pytest.fixture
def windows(monkeypatch, tmp_path):
    """Processes that the test starts behave as on Windows. Gives the flag for one reset."""
    paths = [str(Path(__file__).parent / "habits"), os.environ.get("PYTHONPATH")]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(filter(None, paths)))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    monkeypatch.setenv("WAVEBASIN_RESET_FLAG", str(tmp_path / "reset"))
    monkeypatch.setenv("WAVEBASIN_TEST_PID", str(os.getpid()))
    return tmp_path / "reset"
