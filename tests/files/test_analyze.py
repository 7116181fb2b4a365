"""`wavebasin analyze`, `export` and `report`, as they are typed."""

import csv
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.files.samples import (
    AMPLITUDE_M,
    DEPTH_M,
    GAIN_M_PER_V,
    GEOMETRY,
    K_R,
    NAMES,
    RUN_ID,
    X_M,
    lines,
    save,
    store_run,
    table,
    two_waves,
    wavenumber,
)
from wavebasin.analysis.live import LiveAnalysis
from wavebasin.files.load import is_one_record
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.result import Result
from wavebasin.offline.job import AnalysisJob
from wavebasin.offline.many_files import run_campaign
from wavebasin.store.run_writer import RunWriter
from wavebasin.store.stored_run import open_run

JSCE = "--depth 0.3 --x 0,0.15 --rate 10 --unit cm --start 70.4 --end 480 --band 0.54,2.16"
LHEEA = "--depth 5 --x 18.734,18.397,16.847,17.443,18.016,18.979,19.953 --start 25 --end 45"
NTNU = "--depth 1 --x 4.95,5.2,5.5 --columns WP_2,WP_3,WP_4 --start 33 --end 38.8"


def arrays(ended):
    assert ended.status == 0, ended.err
    return json.loads(ended.out)["arrays"]


def columns_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def numbers(cells):
    return np.array([float(cell or "nan") for cell in cells])


def basin_file(x_m=X_M, names=NAMES, each=""):
    gauges = (
        f'[[gauges]]\nname = "{n}"\nx_m = {x}\n{each}\n' for n, x in zip(names, x_m, strict=True)
    )
    Path("basin.toml").write_text(f"[basin]\ndepth_m = {DEPTH_M}\n" + "".join(gauges))
    return "basin.toml"


@pytest.mark.parametrize(
    ("name", "flags", "height_m", "k_r"),
    [
        ("jsce-irregular-absorber.txt", JSCE, 0.0325, 0.091),
        ("jsce-irregular-wall.txt", JSCE, 0.0342, 0.780),
        ("lheea-basin-regular.dat", LHEEA, 0.195, 0.01),
        ("lheea-basin-regular.dat", "--depth 5 --start 25 --end 45", 0.195, 0.01),
        ("wavelabx-regular.csv", "--depth 0.25 --x 0,0.6,0.9 --rate 100", 0.0246, 0.025),
        ("ntnu-standing-wave.csv", NTNU, 0.0387, 0.94),
    ],
    ids=["absorber", "wall", "lheea", "lheea by its own positions", "wavelabx", "ntnu"],
)
def test_the_measured_records(wavebasin, records, name, flags, height_m, k_r):
    [result] = arrays(wavebasin("analyze", records / name, *flags.split(), "--json"))
    regular = "irregular" not in name
    assert (result["valid"], result["waves"]) == (True, "regular" if regular else "irregular")
    assert result["k_r"] == pytest.approx(k_r, abs=0.015)
    assert result["h_incident_m" if regular else "hm0_incident_m"] == pytest.approx(height_m, 0.03)
    assert all(gauge["used"] for gauge in result["gauges"])


def test_the_swash_stations_are_one_record_and_the_jsce_tests_are_two(wavebasin, records):
    swash = [*sorted(records.glob("swash-wg*")), "--depth", 1.2375, "--x", "5,20,30", "--rate", 10]
    assert "elevation's column with --columns" in wavebasin("analyze", *swash).err
    [result] = arrays(wavebasin("analyze", *swash, "--columns", 1, "--json"))
    assert (result["valid"], result["flags"]) == (True, [])
    assert result["k_r"] == pytest.approx(0.21, abs=0.015)
    assert result["h_incident_m"] == pytest.approx(0.237, rel=0.03)
    assert not is_one_record(sorted(records.glob("jsce-*")), AnalysisRequest(x_m=(0, 0.15)), None)


def test_an_export_says_that_gains_were_left_out(wavebasin):
    save(Path("a.csv"))
    export = "export", "a.csv", "--config", basin_file(each="gain_m_per_v = 2"), "-o", "b.csv"
    assert "without the gains" in wavebasin(*export).err
    assert not wavebasin(*export, "--unit", "V").err
    assert float(columns_of("b.csv")["WG1 [m]"][0]) == pytest.approx(2 * table()[0, 1])


def test_json_is_the_result_and_nothing_else(wavebasin):
    ended = wavebasin("analyze", save(Path("a.csv")), *GEOMETRY, "--json", "--table", "t.csv")
    [result] = arrays(ended)
    assert (list(json.loads(ended.out)), ended.err) == (["arrays", "channels"], "")
    assert list(result) == list(Result.model_fields)
    assert result["k_r"] == pytest.approx(K_R, abs=0.001)
    assert result["a_incident_m"] == pytest.approx(AMPLITUDE_M, 0.002)


def test_the_summary_with_prototype_values(wavebasin):
    ended = wavebasin("analyze", save(Path("a.csv")), *GEOMETRY, "--scale", 25)
    said = " ".join(ended.out.split())
    assert "K_r = 0.300 (95%:" in said
    assert "Incident height 0.01000 m [0.2500 m]" in said
    assert "Period 1.250 s [6.250 s]" in said


def test_columns_in_any_order_with_negative_positions_and_an_interval(wavebasin):
    save(Path("a.csv"), table(30) + np.array([100, 0, 0, 0]))
    flags = f"--depth {DEPTH_M} --columns WG3,2 --x -0.35,-1 --start 105 --end 120 --method goda"
    [result] = arrays(wavebasin("analyze", "a.csv", *flags.split(), "--json"))
    assert (result["k_r"], result["method"]) == (pytest.approx(K_R, abs=0.001), "goda")
    assert 105 <= result["t_start_s"] < result["t_end_s"] <= 120


def test_a_basin_file_in_place_of_flags(wavebasin):
    config = basin_file(X_M[::-1], NAMES[::-1])
    [result] = arrays(wavebasin("analyze", save(Path("a.csv")), "--config", config, "--json"))
    assert result["k_r"] == pytest.approx(K_R, abs=0.001)


def test_one_file_for_each_gauge_is_one_record(wavebasin):
    for n in (1, 2, 3):
        Path(f"{n}.txt").write_text(lines(table(30)[:, [0, n]]))
    [result] = arrays(wavebasin("analyze", "1.txt", "2.txt", "3.txt", *GEOMETRY, "--json"))
    assert result["k_r"] == pytest.approx(K_R, abs=0.001)


def test_an_invalid_result_is_still_a_result(wavebasin):
    save(Path("a.csv"), table(30) * [1, 0.001, 0.001, 0.001])
    ended = wavebasin("analyze", "a.csv", *GEOMETRY, "--report", "a.html", "--series", "s.csv")
    assert "s.csv is not written" in ended.err
    assert (ended.status, "NOT VALID" in ended.out, "no_waves" in ended.out) == (0, True, True)
    assert "Not valid" in Path("a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--depth -1", "--depth"),
        ("--depth nan", "--depth"),
        ("--x 0:1", "--x takes numbers"),
        ("--x 0,1", "--columns"),
        ("--y 0,1", "3 x positions, but 2"),
        ("--unit furlong", "--unit"),
        ("--waves choppy", "--waves"),
        ("--method magic", "--method"),
        ("--band 1", "--band takes two"),
        ("--band 2,1", "low, high"),
        ("--start 9 --end 3", "start must come before"),
        ("--start 99", "runs from 0 to 30 s"),
        ("--scale 0.04", "25 for a model at 1:25"),
        ("--config none.toml", "none.toml"),
        ("--target none.json", "none.json"),
        ("--table a.csv", "would destroy"),
        ("--table b.csv --series b.csv", "two outputs"),
        ("--report a.csv/b.html", "cannot write"),
        ("--windows --report b.html", "Leave out --windows"),
    ],
)
def test_unusable_input_gets_one_line_and_status_2(wavebasin, flags, words):
    before = save(Path("a.csv")).read_bytes()
    ended = wavebasin("analyze", "a.csv", *GEOMETRY, *flags.split(), "--json")
    assert (ended.status, ended.out, ended.err.count("\n")) == (2, "", 1)
    assert words in ended.err
    assert Path("a.csv").read_bytes() == before


def test_the_geometry_is_asked_for(wavebasin):
    assert "Give --depth and --x" in wavebasin("analyze", save(Path("a.csv"))).err


def test_the_separated_series_of_regular_waves(wavebasin):
    assert wavebasin("analyze", save(Path("a.csv")), *GEOMETRY, "--series", "s.csv").status == 0
    found = columns_of("s.csv")
    incident, reflected = two_waves(numbers(found["time [s]"]))
    assert incident.shape[1] > 1000
    np.testing.assert_allclose(numbers(found["WG2 incident [m]"]), incident[1], atol=1e-5)
    np.testing.assert_allclose(numbers(found["WG3 reflected [m]"]), reflected[2], atol=1e-5)


@pytest.mark.parametrize("oblique", [False, True], ids=["on a current", "oblique"])
def test_the_separated_series_when_the_two_waves_are_not_mirror_images(wavebasin, oblique):
    xy_m = np.array([[0, 0], [0.4, 0.1], [0.1, 0.45], [-0.3, 0.25], [-0.25, -0.3]]) * [1, oblique]
    xy_m, current_m_s = xy_m + np.array([6, 2]), 0 if oblique else 0.1
    angle = np.radians([25, 170] if oblique else [0, 180])
    k = [wavenumber(0.8, current_m_s), wavenumber(0.8, -current_m_s)]
    time_s, along = np.arange(1200) / 40, xy_m @ [np.cos(angle), np.sin(angle)] * k
    true = np.array([[0.005], [0.002]]) * np.cos(2 * np.pi * 0.8 * time_s - along[..., None])
    Path("a.csv").write_text(lines(np.c_[time_s, true.sum(axis=1).T]))
    gauges = (f'[[gauges]]\nname = "G{x:g}"\nx_m = {x}\ny_m = {y}\n' for x, y in xy_m)
    site = f"[basin]\ndepth_m = {DEPTH_M}\ncurrent_m_s = {current_m_s}\n"
    Path("basin.toml").write_text(site + "".join(gauges))
    assert wavebasin("analyze", "a.csv", "--config", "basin.toml", "--series", "s.csv").status == 0
    found = columns_of("s.csv")
    at = np.rint(numbers(found["time [s]"]) * 40).astype(int)
    for sense, values in zip(("incident", "reflected"), true[1], strict=True):
        np.testing.assert_allclose(numbers(found[f"G6.4 {sense} [m]"]), values[at], atol=3e-5)


def sea(time_s, xy_m, frequency_hz, direction_deg):
    """Incident and reflected elevations (gauges, n), and the components."""
    amplitude_m = 0.0005 * np.exp(-(((frequency_hz - 0.8) / 0.15) ** 2))
    phase = np.random.default_rng(1).uniform(-np.pi, np.pi, len(frequency_hz))
    angle = np.radians(direction_deg) + 0 * phase
    along = xy_m @ [np.cos(angle), np.sin(angle)] * [wavenumber(f) for f in frequency_hz]
    turns = amplitude_m * np.exp(1j * (2 * np.pi * np.outer(time_s, frequency_hz) + phase))
    waves = np.exp(-1j * along) @ turns.T, K_R * np.exp(1j * along) @ turns.T
    components = np.column_stack([frequency_hz, amplitude_m, np.degrees(angle), np.degrees(phase)])
    return waves[0].real, waves[1].real, components


def test_the_separated_series_of_an_irregular_sea(wavebasin):
    time_s, xy_m = np.arange(8000) / 40, np.column_stack([X_M, np.zeros(3)])
    incident, reflected, _ = sea(time_s, xy_m, np.arange(0.5, 1.1, 0.0037), 0)
    save(Path("a.csv"), np.column_stack([time_s, *(incident + reflected)]))
    flags = ("--series", "s.csv", "--report", "a.html", "--band", "0.4,1.3")
    assert wavebasin("analyze", "a.csv", *GEOMETRY, *flags).status == 0
    found = columns_of("s.csv")
    at = np.rint(numbers(found["time [s]"]) * 40).astype(int)
    assert len(at) > 7000
    for name, true in (("incident", incident), ("reflected", reflected)):
        assert np.std(numbers(found[f"WG1 {name} [m]"]) - true[0, at]) < 0.02 * incident.std()
    assert "Reflection coefficient by frequency" in Path("a.html").read_text(encoding="utf-8")


def test_the_separated_series_of_bichromatic_waves(wavebasin):
    time_s, xy_m = np.arange(4000) / 40, np.column_stack([X_M, np.zeros(3)])
    incident, reflected = (20 * part for part in sea(time_s, xy_m, np.array([0.713, 0.9]), 0)[:2])
    save(Path("a.csv"), np.column_stack([time_s, *(incident + reflected)]))
    ended = wavebasin("analyze", "a.csv", *GEOMETRY, "--waves", "bichromatic", "--series", "s.csv")
    assert "The two primary waves" in ended.out
    found = columns_of("s.csv")
    true = reflected[0, np.rint(numbers(found["time [s]"]) * 40).astype(int)]
    assert np.std(numbers(found["WG1 reflected [m]"]) - true) < 0.02 * incident.std()


def test_a_directional_record_with_its_target_components(wavebasin):
    xy_m = np.array([[0, 0], [0.4, 0.1], [0.1, 0.45], [-0.3, 0.25], [-0.25, -0.3], [0.3, -0.35]])
    time_s, frequency_hz = np.arange(1280) / 10, np.arange(64, 141) / 128
    incident, reflected, played = sea(time_s, xy_m, frequency_hz, 20 + 30 * np.sin(np.arange(77)))
    Path("a.csv").write_text("t,a,b,c,d,e,f\n" + lines(np.c_[time_s, (incident + reflected).T]))
    header = "frequency_hz,amplitude_m,direction_deg,phase_deg\n"
    Path("target.csv").write_text(header + lines(played, form="{}"))
    x_m, y_m = (",".join(map(str, values)) for values in xy_m.T)
    flags = f"--depth {DEPTH_M} --x {x_m} --y {y_m} --target target.csv --series s.csv --json"
    flags += " --band 0.45,1.15"
    [result] = arrays(wavebasin("analyze", "a.csv", *flags.split(), "--report", "a.html"))
    assert (result["waves"], result["k_r"]) == ("directional", pytest.approx(K_R, abs=0.01))
    assert result["directional"]["ntd_s"] < 0.02
    found = numbers(columns_of("s.csv")["c incident [m]"])
    assert np.std(found - incident[2]) < 0.03 * incident.std()
    assert "Directional spectra" in Path("a.html").read_text(encoding="utf-8")


def test_the_windows_of_a_record_in_its_own_time(wavebasin):
    save(Path("a.csv"), table(20) + np.array([100, 0, 0, 0]))
    windows = arrays(wavebasin("analyze", "a.csv", *GEOMETRY, "--windows", "--end", 118, "--json"))
    assert 117 < windows[-1]["t_end_s"] <= 118
    assert (windows[-1]["k_r"], windows[-1]["run_id"]) == (pytest.approx(K_R, abs=0.001), None)


def test_a_stored_run_gives_the_windows_seen_live(wavebasin):
    basin, frames = store_run(path := Path("run.sqlite"))
    live = LiveAnalysis(basin)
    seen = [result.brief() for frame in frames for result in live.push(frame) if result.run_id]
    writer = RunWriter(path, open_run(path).run, basin)
    writer.add_windows(seen)
    writer.finish()
    assert all(result.valid for result in seen[-35:])  # those after the fronts
    for recomputing in ([], ["--depth", DEPTH_M]):
        windows = arrays(wavebasin("analyze", path, "--windows", "--json", *recomputing))
        assert [Result(**window) for window in windows] == seen


def test_a_stored_run_is_reworked_with_a_corrected_basin_file(wavebasin):
    store_run(path := Path("run.sqlite"), x_m=(2, 2.1, 2.4), true_x_m=X_M)
    before = path.read_bytes()
    [result] = arrays(wavebasin("analyze", path, "--json"))
    assert result["k_r"] != pytest.approx(K_R, abs=0.02)
    config = basin_file(each=f"gain_m_per_v = {2 * GAIN_M_PER_V}")
    [result] = arrays(wavebasin("analyze", path, "--config", config, "--json"))
    assert (result["run_id"], result["k_r"]) == (RUN_ID, pytest.approx(K_R, abs=0.003))
    assert result["a_incident_m"] == pytest.approx(2 * AMPLITUDE_M, 0.005)
    assert "no gauge x" in wavebasin("analyze", path, "--config", basin_file(names="xyz")).err
    assert path.read_bytes() == before


def test_export_and_report(wavebasin, in_process):
    store_run(path := Path("run.sqlite"))
    assert wavebasin("export", path).out == "run.csv\n"
    assert wavebasin("export", path, "-o", "out/a.nc").status == 0
    [again], [first] = (arrays(wavebasin("analyze", file, "--json")) for file in ("out/a.nc", path))
    assert again == first
    assert wavebasin("report", "out/a.nc").status == 0
    told = Path("a.html").read_text(encoding="utf-8")
    assert all(words in told for words in ("Simulated.", "0.02 m/V", "K_r is high"))
    assert "always in metres" in wavebasin("analyze", "out/a.nc", "--unit", "cm").err
    assert wavebasin("report", path, "--scale", 16, "--start", 20).out == "run.html\n"
    assert "[5.000 s]" in Path("run.html").read_text(encoding="utf-8")
    for flags in ("-o run.sqlite --format csv", "-o a.xls", "--format xls", "-o a.nc --format mat"):
        assert wavebasin("export", path, *flags.split()).status == 2


def test_a_campaign_goes_on_past_a_bad_file_and_gives_one_table(tmp_path):
    (tmp_path / "day 2").mkdir()
    save(tmp_path / "=1+1.csv", table(20, k_r=0.1))
    (tmp_path / "bad.csv").write_text("no numbers")
    save(tmp_path / "day 2" / "=1+1.csv", table(20, k_r=0.5))
    files = ["=1+1.csv", "bad.csv", str(Path("day 2/=1+1.csv")), "missing.csv"]
    flags = [*map(str, GEOMETRY), "--table", "all.csv", "--series", "series", "--json"]
    ended = subprocess.run(
        [sys.executable, "-m", "wavebasin", "analyze", *files, *flags],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    printed, rows = json.loads(ended.stdout), columns_of(tmp_path / "all.csv")
    assert [result["file"] for result in printed["arrays"]] == files[::2]
    assert [error["file"] for error in printed["errors"]] == files[1::2]
    assert "[4/4]" in ended.stderr and "bad.csv: no table" in ended.stderr
    assert rows["file"] == ["'=1+1.csv", *files[1:]]
    np.testing.assert_allclose(numbers(rows["k_r"]), [0.1, np.nan, 0.5, np.nan], atol=0.001)
    assert "cannot read" in rows["error"][3]
    assert len(list((tmp_path / "series").iterdir())) == 2


class Fatal:
    """Ends the process that receives it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_campaign_outlives_a_process_that_dies(tmp_path):
    job = AnalysisJob((save(tmp_path / "a.csv"),), AnalysisRequest(depth_m=DEPTH_M, x_m=X_M))
    ended = dict(run_campaign([replace(job, scale=Fatal()), job]))
    dead, sound = ended[0], ended[1]
    assert "died" in dead.error
    assert sound.results[0].k_r == pytest.approx(K_R, abs=0.001)
