"""The demo's set-up, short of starting it."""

from importlib.resources import files
from pathlib import Path

from wavebasin.cli.demo import command as demo
from wavebasin.files.basin_file import load_basin
from wavebasin.pipeline.settings import overridden
from wavebasin.server.access.tokens import load_tokens


def test_the_directional_demo_has_the_examples_gauges():
    example = load_basin(Path(__file__).parents[2] / "deploy" / "directional.toml")
    assert load_basin(files("wavebasin.cli.demo") / "directional.toml").gauges == example.gauges


def test_a_demo_for_the_network_makes_and_tells_its_tokens(monkeypatch, capsys):
    tokens = {}

    def up(config, host, *_):
        tokens.update(load_tokens(overridden(load_basin(config), host)).by_role)

    monkeypatch.setattr(demo, "up", up)
    demo.demo()
    assert not tokens
    demo.demo(host="0.0.0.0")
    told = capsys.readouterr().out
    assert all(f"{role}: {tokens[role]}" in told for role in ("view", "operate"))
