"""A class's name means one thing throughout the source."""

import ast
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
# The released OpenAPI schema names both by their modules, so neither can be renamed.
RELEASED = {"GaugeState": ["calibration.py", "result.py"]}


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in sorted([*(ROOT / "service").rglob("*.py"), *(ROOT / "drivers").rglob("*.py")]):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(path.name)
    assert {name: files for name, files in homes.items() if len(files) > 1} == RELEASED
