import json

import pytest
from typer.testing import CliRunner

from wavebasin.cli.main import build_app
from wavebasin.model.errors import InputError


def test_the_sample_gives_its_true_values_and_overwrites_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        told = CliRunner().invoke(build_app("sample"), ["sample"]).stdout.splitlines()[-1]
    printed = CliRunner().invoke(build_app("analyze"), [*told.split()[1:], "--json"]).stdout
    (result,) = json.loads(printed)["arrays"]
    assert (result["valid"], result["flags"]) == (True, [])
    assert result["k_r"] == pytest.approx(0.25, abs=0.002)
    assert result["reflector_x_m"] == pytest.approx(20, abs=0.1)

    (tmp_path / "sample.csv").write_text("mine")
    assert isinstance(CliRunner().invoke(build_app("sample"), ["sample"]).exception, InputError)
    assert (tmp_path / "sample.csv").read_text() == "mine"
