import re

import pytest
from typer.testing import CliRunner

from wavebasin.cli.main import build_app
from wavebasin.files.basin_file import load_basin
from wavebasin.model.errors import InputError
from wavebasin.pipeline.sources import load_driver


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def init(*words):
    return CliRunner().invoke(build_app("init"), ["init", *words], catch_exceptions=False).output


def test_the_default_file_runs_on_the_simulator(tmp_path):
    assert "wavebasin up --config basin.toml" in init()
    assert load_driver(load_basin(tmp_path / "basin.toml")).open().source == "simulated"


def test_the_flags_fill_in_a_laboratorys_own_values(tmp_path):
    flags = "--driver", "ni", "--depth", "0.45", "--x", "20,20.3,21", "--device", "cDAQ1Mod2"
    init("new/Kanal Süd.toml", *flags)
    basin = load_basin(tmp_path / "new" / "Kanal Süd.toml")
    assert (basin.basin.depth_m, basin.basin.length_m) == (0.45, None)
    assert (basin.gauges[2].x_m, basin.gauges[2].channel) == (21, "cDAQ1Mod2/ai2")


@pytest.mark.parametrize("driver", ["sim", "ni"])
@pytest.mark.parametrize("count", [2, 9])
def test_every_commented_setting_can_be_switched_on(tmp_path, driver, count):
    text = init("-", "--driver", driver, "--x", ",".join(map(str, range(1, count + 1))))
    path = tmp_path / "basin.toml"
    path.write_text(re.sub(r"^# (\w+ = |\[\[)", r"\1", text, flags=re.MULTILINE))
    basin = load_basin(path)
    load_driver(basin)
    assert (basin.channels[0].name, basin.arrays[0].name) == ("paddle", "beach")


def test_a_windows_path_survives(tmp_path):
    init("--driver", "replay", "--record", r'C:\new "runs"\12.csv')
    options = load_basin(tmp_path / "basin.toml").acquisition.options
    assert options["file"] == r'C:\new "runs"\12.csv'


def test_an_existing_file_is_replaced_only_by_force(tmp_path):
    path = tmp_path / "basin.toml"
    path.write_text("mine")
    with pytest.raises(InputError, match="--force"):
        init()
    assert path.read_text() == "mine"
    init("--force")
    assert load_basin(path).gauges


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--x", "1;2"], "separated by commas"),
        (["--depth", "450"], "depth_m"),
        (["--depth", "nan"], "depth_m"),
        (["--x", "6120,6300", "--length", "14"], "Positions are in metres"),
        (["--device", "Dev\n1"], "cannot be printed"),
    ],
)
def test_bad_values_write_nothing(tmp_path, flags, words):
    with pytest.raises(InputError, match=words):
        init(*flags)
    assert not list(tmp_path.iterdir())
