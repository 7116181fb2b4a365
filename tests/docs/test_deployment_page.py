import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from wavebasin.cli.main import build_app
from wavebasin.model import limits

PAGE = (Path(__file__).parents[2] / "docs" / "how-to" / "deployment.md").read_text()


@pytest.mark.parametrize(
    ("row", "stated"),
    [
        *{
            "Gauges and other channels": [limits.MAX_CHANNELS],
            "Arrays": [limits.MAX_ARRAYS],
            "Gauges in a directional array": [limits.MAX_DIRECTIONAL_GAUGES],
            "Sample rate": [limits.MAX_RATE_HZ],
            "Channels times sample rate": [limits.MAX_SAMPLES_PER_S],
            "Window": [limits.MAX_WINDOW_S, limits.MAX_WINDOW_PERIODS],
            "Results for each array": [limits.MAX_RESULTS_PER_S],
            "Alarm rules": [limits.MAX_ALARM_RULES],
            "Tests in a campaign": [limits.MAX_TESTS],
            "Components of a sea": [limits.MAX_COMPONENTS],
            "Request body": [limits.MAX_REQUEST_BYTES / 2**20],
            "Upload": [limits.MAX_UPLOAD_BYTES / 2**20],
            "Columns in a file": [limits.MAX_FILE_COLUMNS],
            "Values in a file": [limits.MAX_FILE_VALUES],
            "WebSocket clients": [limits.MAX_STREAM_CLIENTS],
            "Uploads at once": [limits.MAX_OPEN_UPLOADS],
            "Requests at once": [limits.MAX_OPEN_REQUESTS],
            "Bus message": [limits.MAX_BUS_MESSAGE_BYTES / 2**20],
        }.items()
    ],
)
def test_the_stated_limits_are_those_in_force(row, stated):
    cell = re.search(rf"^\| {row} \|(.*?)\|", PAGE, re.MULTILINE)[1]
    assert [int(number) for number in re.findall(r"\d+", cell.replace(",", ""))] == stated


def test_the_windows_steps_use_real_flags_and_make_the_secrets_before_the_service_starts():
    steps = PAGE[PAGE.index("## Windows") : PAGE.index("## Monitoring")]
    used = re.findall(r"Scripts\\wavebasin (\w+)([^#>\n]*)", steps)
    assert [name for name, _ in used] == ["init", "doctor", "secrets", "up", "stop"]
    for name, words in used:
        get_command(build_app(name)).commands[name].make_context(name, words.split())
    assert "--account" in dict(used)["secrets"] and "--host 0.0.0.0" in dict(used)["up"]


def test_the_windows_workflow_is_well_formed_and_names_tests_that_exist():
    root = Path(__file__).parents[2]
    workflow = root / ".github" / "workflows" / "windows.yml"
    check = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.github-workflows",
    ]
    subprocess.run([*check, workflow], check=True)
    assert all((root / path).exists() for path in re.findall(r"tests/\S+", workflow.read_text()))
