"""The command's dialogue, over the real routes, on a bench whose time passes as it is polled."""

import asyncio
import contextlib

import httpx
import pytest
from fastapi import FastAPI
from typer.testing import CliRunner

from tests.server.calibration_bench import GAINS, OFFSETS_V, Bench, make_basin
from wavebasin.cli.calibrate import command
from wavebasin.cli.calibrate import guide as calibrate_guide
from wavebasin.cli.calibrate.service import locate
from wavebasin.cli.main import build_app
from wavebasin.model.calibration import GaugeChange
from wavebasin.model.errors import InputError
from wavebasin.model.waves import RegularWaves
from wavebasin.server.access.tokens import create_tokens
from wavebasin.server.routes.calibration import router

LEVELS = "0,50mm,-5cm"


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def calibrate(bench, monkeypatch):
    def run(*flags, typed=(), on=bench, before_call=lambda *_: None):
        app = FastAPI()
        app.include_router(router)
        app.state.calibrator = on.calibrator

        http = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://bench")

        def call(method, path, body=None):
            before_call(method, path, body)
            on.run_for(2)
            return asyncio.run(http.request(method, path, json=body)).raise_for_status().json()

        monkeypatch.setattr(command, "connect", lambda *_: contextlib.nullcontext(call))
        monkeypatch.setattr(calibrate_guide, "POLL_S", 0)
        keys = "".join(f"{line}\n" for line in typed)
        return CliRunner().invoke(
            build_app("calibrate"), ["calibrate", *flags], keys, catch_exceptions=False
        )

    return run


def gains(bench):
    return {gauge.name: gauge.gain_m_per_v for gauge in bench.calibrator.gauges().gauges}


def test_listed_levels_calibrate_without_a_question(calibrate, bench):
    outcome = calibrate("--levels", LEVELS, "--yes", "--note", "[bold]Monday")
    assert outcome.exit_code == 0
    assert "Residuals in mm at 0, 50, -50 mm" in outcome.stdout
    assert gains(bench) == pytest.approx(GAINS, rel=1e-3)
    assert "[bold]Monday" in calibrate("--history").stdout


def test_slips_in_the_dialogue_cost_no_level(calibrate, bench):
    typed = "0", "accept", "50", "fifty", "0.05", "drop 9", "drop", "20mm", "drop 3", "force -50mm"
    outcome = calibrate(typed=[*typed, "drop 3", "-50 mm", "accept WG9", "ACCEPT"])
    for words in ("nothing to accept", "add mm", "'fifty' is not a level", "2 have", "no gauge"):
        assert words in outcome.stdout
    assert outcome.exit_code == 0
    assert [m for m, _ in bench.control.calibration.gauges["WG1"].points] == [0, 0.05, -0.05]


def test_real_gauges_are_asked_about_and_moved_by_the_operator(calibrate):
    bench = Bench(make_basin("ni"))

    def raise_gauges(method, path, body):
        if path.endswith("/levels"):
            bench.water_m = -body["level_m"]

    typed = "both", "gauges", "", "", "", "accept"
    outcome = calibrate("--levels", LEVELS, typed=typed, on=bench, before_call=raise_gauges)
    assert "Set the gauges to +50 mm, then press Enter" in outcome.stdout
    assert "Put the gauges back, then zero" in outcome.stdout
    assert gains(bench) == pytest.approx(GAINS, rel=1e-3)
    with pytest.raises(InputError, match="--moved"):
        calibrate("--levels", LEVELS, "--yes", on=bench)


def test_a_gauge_that_is_not_accepted_shows_in_the_exit_status(calibrate, bench):
    bench.calibrator.change_gauge("WG3", GaugeChange(fault="dead"))
    outcome = calibrate("--levels", LEVELS, "--yes")
    assert outcome.exit_code == 1
    assert "left as before: WG3" in outcome.stdout
    outcome = calibrate("--levels", "0,2mm,4mm", "--yes", "--gauges", "WG1, WG2")
    assert "No fit is good" in outcome.stdout
    assert (outcome.exit_code, bench.control.calibrating) == (1, False)


@pytest.mark.parametrize("last", [["reject"], []])
def test_rejecting_or_leaving_frees_the_basin_for_runs(calibrate, bench, last):
    assert calibrate(typed=["0", *last]).exit_code == 1
    assert (bench.control.calibration, bench.control.calibrating) == (None, False)


def test_ctrl_c_gives_up_only_the_level_that_is_waited_for(calibrate, bench):
    interrupts = [KeyboardInterrupt]

    def interrupt(method, path, body):
        session = bench.calibrator.state().session
        if interrupts and session and session.levels and session.measuring:
            raise interrupts.pop()

    outcome = calibrate(typed=["0", "1m", "50mm", "-50mm", "accept"], before_call=interrupt)
    assert "That level was given up" in outcome.stdout
    assert gains(bench) == pytest.approx(GAINS, rel=1e-3)


def test_a_session_from_elsewhere_is_taken_up_and_never_dropped_unasked(calibrate, bench):
    bench.step_through([0, 0.05])
    with pytest.raises(InputError, match="under way"):
        calibrate("--levels", LEVELS, "--yes")
    assert "Levels so far: +0 mm, +50 mm" in calibrate().stdout
    assert calibrate(typed=["-50mm", "accept"]).exit_code == 0


def test_typed_gains_and_a_zero_show_with_their_drift(calibrate, bench):
    assert "Nothing has been" in calibrate("--history").stdout
    calibrate("--gain", "WG1=0.04", "--gain", "WG2 = -3.1e-2")
    calibrate("--gain", "WG1=0.05")
    assert "Zeroed WG1 and WG2" in calibrate("--zero", "--gauges", "WG1,WG2").stdout
    assert gains(bench) == {"WG1": 0.05, "WG2": -0.031, "WG3": None, "WG4": None}
    assert bench.calibrator.gauge("WG2").offset_v == pytest.approx(OFFSETS_V["WG2"], abs=1e-3)
    assert "+25.00%" in calibrate("--show").stdout
    kinds = [line.split()[3] for line in calibrate("--history").stdout.splitlines()[1:]]
    assert kinds == ["zero", "typed", "typed"]


def test_zeroing_in_waves_is_refused_with_the_reason(calibrate, bench):
    bench.waves = RegularWaves(period_s=1.2, height_m=0.03)
    bench.run_for(15)
    with pytest.raises(InputError, match="water is moving"):
        calibrate("--zero")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--zero --gain WG1=1", "--gain does not go with --zero"),
        ("--show --levels 0,1", "does not go with"),
        ("--gain 0.05", "as in WG1=0.0503"),
        ("--gain WG1=0,05", "as in WG1=0.0503"),
        ("--gain WG1=nan", "as in WG1=0.0503"),
        ("--gain WG1=1 --gain WG1=2", "twice"),
        ("--yes", "three levels"),
        ("--levels 0,50,-50", "add mm"),
        ("--note " + "x" * 501, "500"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_flags_are_refused_before_anything_changes(calibrate, bench, flags, words):
    with pytest.raises(InputError, match=words):
        calibrate(*flags.split())
    assert not bench.notes


def test_the_service_is_found_from_its_basin_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("WAVEBASIN_TOKEN", raising=False)
    assert locate(None, None) == {}
    with pytest.raises(InputError, match="http://"):
        locate(None, "localhost:82")
    (tmp_path / "basin.toml").write_text(
        '[basin]\ndepth_m = 1\n[[gauges]]\nname = "a"\nx_m = 1\n[server]\nhost = "::"\nport = 81'
    )
    create_tokens(tmp_path / "secrets")
    token = (tmp_path / "secrets" / "operate.token").read_text().strip()
    assert locate(None, None) == {"url": "http://[::1]:81", "token": token, "verify": True}
    assert locate(None, "http://localhost:82") == {"url": "http://localhost:82"}


def test_a_person_is_asked_before_levels_are_lost(calibrate, bench, monkeypatch):
    monkeypatch.setattr(calibrate_guide, "_at_terminal", lambda: True)
    assert calibrate(typed=["0", "reject", "y"]).exit_code == 1
    assert calibrate(typed=["0", "reject", "n", "50mm", "-50mm", "accept"]).exit_code == 0
