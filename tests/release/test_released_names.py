"""What a release offered keeps working. Its lists never change."""

from importlib.metadata import entry_points
from pathlib import Path

import pytest

from tests.release.surface import breaches, listing
from wavebasin.files.request import AnalysisRequest

LISTS = sorted(Path(__file__).parent.glob("*/*.txt"))


@pytest.mark.parametrize("path", LISTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_nothing_released_is_removed_renamed_or_newly_required(path):
    assert breaches(path.read_text("utf-8"), listing(path.stem)) == []


def test_the_released_drivers_and_options_of_analyze_are_there():
    assert {"ni", "replay", "sim"} <= entry_points(group="wavebasin.drivers").names
    options = "y_m length_m waves period_s repeat_s start_s end_s band_hz method target"
    assert set(options.split()) <= AnalysisRequest.model_fields.keys()


@pytest.mark.parametrize(
    ("present", "found"),
    [
        ("Run | id | required\nRun | state | =a =b", []),
        ("Run | id |\nRun | state | =a =b =c\nRun | new |\nNew | id | required", []),
        ("Run | key |\nRun | state | =a =b", ["Run | id is gone"]),
        ("Run | id |\nRun | state | =a", ["Run | state has lost =b"]),
        ("Run | id |\nRun | state | =a =b required", ["Run | state is newly required"]),
        ("Run | id |\nRun | state | =a =b\nRun | n | required", ["Run | n is newly required"]),
    ],
)
def test_the_comparison_allows_additions_only(present, found):
    assert breaches("Run | id | required\nRun | state | =a =b", present) == found
