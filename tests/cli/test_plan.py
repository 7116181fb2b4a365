import json
import re
import shlex
import sys
from pathlib import Path

import pytest

from wavebasin.cli.flags import FLAGS
from wavebasin.cli.main import main
from wavebasin.model.plan import Plan, PlanRequest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/how-to/planning.md").read_text("utf-8")


@pytest.fixture
def plan(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)

    def run(line, *more, status=0):
        monkeypatch.setattr(sys, "argv", ["wavebasin", "plan", *shlex.split(line), *more])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == status, printed.err
        return printed.err if status else printed.out

    return run


def test_a_whole_plan_is_printed_as_tables(plan):
    text = plan("--depth 1000 --length 50 --width 3.1 --x 19.5,20.5 --period 2 --height 0.2")
    assert re.search(r"\nreflected +1 +51\.2", text)
    for part in ("Bonnefoy's rule", "Optimised", "Usable time", "Repeat periods", "Airy", "ERR"):
        assert part in text
    assert "Warning: A period of 2 s is near transverse mode 1" in text


def test_json_is_the_plan_alone_and_flags_come_before_the_file(plan):
    made = Plan.model_validate_json(
        plan("--config deploy/basin.toml --depth 0.8 --gauges 3 --json")
    )
    assert (made.depth_m, made.length_m) == (0.8, 14)
    assert (len(made.present.x_m), len(made.optimised.x_m)) == (5, 3)


def test_waves_come_from_a_file_that_holds_a_whole_run(plan, tmp_path):
    run = {"name": "a", "waves": {"kind": "irregular", "hm0_m": 0.1, "tp_s": 1.5, "repeat_s": 100}}
    (tmp_path / "run.json").write_text(json.dumps(run), "utf-16")  # as PowerShell writes it
    assert "repeat after 100 s" in plan("--depth 1 --waves", str(tmp_path / "run.json"))


def test_a_two_dimensional_array_gets_its_triads_and_a_proposal(plan):
    text = plan("--config deploy/directional.toml")
    assert re.search(r"\nGiven +8 +28 ", text)
    assert "Valid triads" in text
    assert re.search(r"Proposed 2-D layout\n(.*\n){9}8 ", text)


@pytest.mark.parametrize("line", re.findall(r"^wavebasin plan (.*)$", PAGE, re.MULTILINE))
def test_the_manuals_commands_run(plan, line):
    assert "Optimised" in plan(line)


def test_every_flag_is_in_the_manual():
    flags = [FLAGS[field] for field in PlanRequest.model_fields if field in FLAGS]
    assert [flag for flag in flags if f"`{flag}`" not in PAGE] == []


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("", "Give --depth"),
        ("--depth 0", "--depth: "),
        ("--depth nan", "finite"),
        ("--depth 1 --wavelength -1", "--wavelength: "),
        ("--depth 1 --x 1:2", "--x takes numbers"),
        ("--depth 1 --x ''", "--x takes numbers"),
        ("--depth 1 --x 1,2 --y 1", "one --y for each --x"),
        ("--depth 1 --band 1", "--band takes two"),
        ("--depth 1 --band 2,1", "--band must be"),
        ("--depth 1 --gauges 2 --directional", "takes 3 to"),
        ("--depth 1 --array beach", "Give --config"),
        ("--depth 1 --waves irregular", "Give a file, or JSON"),
        ("--depth 1 --waves {", "not valid JSON"),
        ("""--depth 1 --waves '{"kind": "irregular"}'""", "hm0_m: is missing"),
        ("--config missing.toml", "missing.toml"),
    ],
)
def test_bad_input_gets_one_line(plan, line, says):
    (message,) = plan(line, status=2).splitlines()
    assert says in message
