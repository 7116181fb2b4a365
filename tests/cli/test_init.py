import contextlib
import re

import pytest
from typer.testing import CliRunner

from tests.drivers.boards import Board, chassis, usb_6008
from tests.drivers.stand_in import StandIn
from wavebasin.cli.main import build_app
from wavebasin.files.basin_file import load_basin
from wavebasin.model.errors import InputError
from wavebasin.pipeline.sources import load_driver


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def init(*words):
    return CliRunner().invoke(build_app("init"), ["init", *words], catch_exceptions=False).stdout


def test_the_default_file_runs_on_the_simulator(tmp_path):
    assert "wavebasin up --config basin.toml" in init()
    assert load_driver(load_basin(tmp_path / "basin.toml")).open().source == "simulated"


def test_the_flags_fill_in_a_laboratorys_own_values(tmp_path):
    flags = "--driver", "ni", "--depth", "0.45", "--x", "20,20.3,21", "--device", "cDAQ1Mod2"
    init("new/Kanal Süd.toml", *flags)
    basin = load_basin(tmp_path / "new" / "Kanal Süd.toml")
    assert (basin.basin.depth_m, basin.basin.length_m) == (0.45, None)
    assert (basin.gauges[2].x_m, basin.gauges[2].channel) == (21, "cDAQ1Mod2/ai2")


@pytest.mark.parametrize("driver", ["sim", "ni", "stream"])
@pytest.mark.parametrize("count", [2, 9])
def test_every_commented_setting_can_be_switched_on(tmp_path, driver, count):
    text = init("-", "--driver", driver, "--x", ",".join(map(str, range(1, count + 1))))
    path = tmp_path / "basin.toml"
    path.write_text(re.sub(r"^# (\w+ = |\[\[)", r"\1", text, flags=re.MULTILINE))
    basin = load_basin(path)
    load_driver(basin)
    assert (basin.channels[0].name, basin.arrays[0].name) == ("paddle", "beach")


@pytest.mark.parametrize(
    ("boards", "count", "wiring", "last", "suggested"),
    [
        ({"Dev1": usb_6008()}, 3, "differential", "Dev1/ai2", {"gate"}),
        ({"Dev1": usb_6008()}, 5, "rse", "Dev1/ai4", {"gate", "channel"}),
        ({"Dev1": Board(inputs=32)}, 9, "differential", "Dev1/ai16", {"gate", "channel", "clock"}),
        (chassis(Dev1=9205), 16, "differential", "Dev1/ai23", {"clock"}),
        (chassis(Dev1=9234), 4, "pseudodifferential", "Dev1/ai3", set()),
    ],
)
def test_only_inputs_that_the_device_has_are_suggested(
    tmp_path, own_locks, boards, count, wiring, last, suggested
):
    with StandIn(lambda _, t_s: 0 * t_s, boards) as daq:
        x = ",".join(map(str, range(1, count + 1)))
        text = init("-", "--driver", "ni", "--x", x, "--server", daq.address)
        assert set(re.findall(r"^# (gate|channel|clock) =", text, re.MULTILINE)) == suggested
        path = tmp_path / "basin.toml"
        path.write_text(re.sub(r"^# (\w+ = |\[\[)", r"\1", text, flags=re.MULTILINE))
        basin = load_basin(path)
        assert (basin.acquisition.options["wiring"], basin.gauges[-1].channel) == (wiring, last)
        with contextlib.closing(load_driver(basin)) as driver:
            assert driver.open().source == "live"


def test_a_device_with_too_few_inputs_is_refused_and_an_absent_one_is_called_a_guess(own_locks):
    with StandIn(None, chassis(Dev1=9239, Mod2=9237)) as daq:
        flags = "init", "--driver", "ni", "--server", daq.address
        with pytest.raises(InputError, match="Dev1 has 4 voltage inputs, too few for 5"):
            init(*flags[1:])
        with pytest.raises(InputError, match="Mod2 has 0 voltage inputs"):
            init(*flags[1:], "--device", "Mod2")
        said = CliRunner().invoke(build_app("init"), [*flags, "--device", "Dev2"]).output
        assert "The inputs are a guess" in said and "Found: Dev1" in said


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
        (["--x", "1:2"], "separated by commas"),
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
