"""The pages on setting up say what the code does."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

from wavebasin.model import basin as tables
from wavebasin.model.alarm import AlarmRule
from wavebasin.model.basin import Basin
from wavebasin.model.driver import GaugeFault
from wavebasin.pipeline.sources import load_driver
from wavebasin_drivers.ni.options import _KEYS_OF_KIND as KINDS
from wavebasin_drivers.ni.options import InputOptions, NiOptions
from wavebasin_drivers.replay import ReplayOptions
from wavebasin_drivers.sim.options import SimOptions, TrueGauge
from wavebasin_drivers.stream.options import StreamOptions

PAGES = {page.name: page for page in (Path(__file__).parents[2] / "docs").rglob("*.md")}
TABLES = {
    "basin": tables.Site,
    "gauges": tables.Gauge,
    "channels": tables.OtherChannel,
    "arrays": tables.Array,
    "acquisition": tables.Acquisition,
    "acquisition.ni": NiOptions,
    "acquisition.ni.inputs.NAME": InputOptions,
    "acquisition.stream": StreamOptions,
    "acquisition.replay": ReplayOptions,
    "acquisition.sim": SimOptions,
    "acquisition.sim.gauges.NAME": TrueGauge,
    "acquisition.sim.faults": GaugeFault,
    "analysis": tables.AnalysisSettings,
    "alarms": AlarmRule,
    "recording": tables.Recording,
    "server": tables.Server,
    "bus": tables.Bus,
}
EXAMPLES = {"name": "a", "gauge": "a", "fault": "dead", "file": "a", "depth_m": 1, "x_m": 1}
EXAMPLES |= {"source": "a"}


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page].read_text("utf-8"), re.DOTALL)


def documented():
    """Table -> key -> its default and its meaning."""
    found = {}
    for section in PAGES["basin-file.md"].read_text("utf-8").split("\n## "):
        if heading := re.match(r"`\[+(.*?)\]", section):
            rows = re.findall(r"^\| `(\w+)` \|(.*?)\|(.*)\|$", section, re.MULTILINE)
            found[heading[1]] = {key: (default.strip(), text) for key, default, text in rows}
    return found


def choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    inner = get_args(annotation)
    return [choice for part in inner for choice in choices(part)]


def test_every_table_of_the_basin_file_has_its_section():
    assert set(documented()) == set(TABLES)
    assert {name.partition(".")[0] for name in TABLES} == set(Basin.model_fields)


@pytest.mark.parametrize("table", TABLES)
def test_every_key_is_listed_with_its_default_and_its_choices(table):
    model, rows = TABLES[table], documented()[table]
    assert set(rows) == set(model.model_fields)
    for key, field in model.model_fields.items():
        default, text = rows[key]
        assert (default == "required") == field.is_required(), key
        if default.startswith("`"):
            stated = tomllib.loads(f"{key} = {default.strip('`')}")
            needed = {k: EXAMPLES[k] for k, f in model.model_fields.items() if f.is_required()}
            needed |= {"above": 1} if model is AlarmRule else {}
            if model is InputOptions and key != "kind":
                needed |= {"kind": next((k for k in KINDS if key in KINDS[k]), "voltage")}
            assert getattr(model(**needed | stated), key) == field.default, key
        elif not default:
            assert not field.get_default(call_default_factory=True), key
        for choice in choices(field.annotation):
            assert f'`"{choice}"`' in default + text, key


def test_the_examples_are_basin_files_that_their_drivers_take():
    least = tomllib.loads(code_blocks("basin-file.md", "toml")[0])
    for page in ("basin-file.md", "hardware.md", "stream.md", "calibration.md"):
        for block in code_blocks(page, "toml"):
            assert load_driver(Basin(**least | tomllib.loads(block)))


def test_the_example_plug_in_passes_the_conformance_suite(tmp_path):
    driver, test = code_blocks("drivers.md", "python")
    (tmp_path / "acme_driver.py").write_text(driver, "utf-8")
    (tmp_path / "test_acme.py").write_text(test, "utf-8")
    project = tomllib.loads(code_blocks("drivers.md", "toml")[0])["project"]
    ((group, entries),) = project["entry-points"].items()
    installed = tmp_path / "wavebasin_acme-1.0.dist-info"  # what pip would leave
    installed.mkdir()
    (installed / "METADATA").write_text(f"Name: {project['name']}\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text(f"[{group}]\nacme = {entries['acme']}\n")
    command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload", "-q"]
    outcome = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stdout
