"""Numerical flumes' gauge files, varying time steps, restarts and a file for each gauge."""

import io
import json

import numpy as np
import pytest

from tests.files import solver_files as solvers
from tests.files.samples import AMPLITUDE_M, DEPTH_M, GEOMETRY, K_R, X_M, lines, read, table
from tests.files.solver_files import adaptive_s, eta, saved
from wavebasin import analyze
from wavebasin.files.load import is_one_record, load_for_analysis
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.offline.uploads import analyze_uploads, on_disk

HEAD = "time,WG1,WG2,WG3\n"
ROWS = table(20)


def codes(thing):
    return [flag.code for flag in thing.flags]


def error_m(record, level_m=0):
    time_s = record.start_s + np.arange(record.samples.shape[1]) / record.rate_hz
    return np.abs(record.samples - level_m - eta(time_s))


def at_times(tmp_path, time_s, form="{:.6f}"):
    text = HEAD + lines(np.column_stack([time_s, *eta(time_s)]), form=form)
    return saved(tmp_path, {"run.csv": text})


@pytest.mark.parametrize(
    ("write", "level_m", "flags"),
    [
        (solvers.interface_height, 0, ["resampled"]),
        (solvers.waves2foam, 0, ["resampled"]),
        (solvers.swash_points, 0, []),
        (solvers.swash_each_point, 0, []),
        (solvers.dualsphysics_gauges, DEPTH_M, ["resampled"]),
        (solvers.dualsphysics_measuretool, DEPTH_M, ["resampled"]),
        (solvers.funwave, 0, ["resampled"]),
        (solvers.reef3d, DEPTH_M, ["resampled"]),
        (solvers.reef3d_padded, DEPTH_M, ["resampled"]),
    ],
)
def test_each_solver_is_read_as_it_writes(tmp_path, write, level_m, flags):
    paths = saved(tmp_path, write())
    request = AnalysisRequest(depth_m=DEPTH_M, x_m=X_M if write is solvers.funwave else ())
    assert is_one_record(paths, request, None)
    record, basin = load_for_analysis(paths, request)
    assert [(gauge.x_m, gauge.y_m) for gauge in basin.gauges] == [(x, 0) for x in X_M]
    assert codes(record) == flags and record.end_s - record.start_s > 19.8
    assert error_m(record, level_m).max() < 0.002 * AMPLITUDE_M


def test_the_command_needs_only_the_depth(wavebasin, tmp_path):
    paths = saved(tmp_path, solvers.dualsphysics_gauges())
    [result] = json.loads(wavebasin("analyze", *paths, "--depth", DEPTH_M, "--json").out)["arrays"]
    assert result["valid"] and result["k_r"] == pytest.approx(K_R, abs=0.002)
    assert [flag["code"] for flag in result["flags"]] == ["resampled"]
    assert "Give --depth." in wavebasin("analyze", *paths).err


def test_an_upload_has_its_own_positions_and_not_the_live_basins():
    live = Basin(basin={"depth_m": DEPTH_M}, gauges=[{"name": "A", "x_m": 1}])
    files = [(name, io.BytesIO(text.encode())) for name, text in solvers.funwave().items()]
    with on_disk(files) as uploads:
        found = analyze_uploads(uploads, AnalysisRequest(x_m=X_M), live)
        assert found.results[0].k_r == pytest.approx(K_R, abs=0.002)
    files = [(name, io.BytesIO(text.encode())) for name, text in solvers.reef3d().items()]
    with on_disk(files) as uploads:
        found = analyze_uploads(uploads, AnalysisRequest(), live)
        assert found.results[0].k_r == pytest.approx(K_R, abs=0.002)


def test_openfoam_files_without_elevations_are_refused(tmp_path):
    text = "# Probe 0 (2 0 0.5)\n# Time\n" + lines(ROWS[:, :2], " ")
    with pytest.raises(InputError, match=r"height\.dat"):
        read(saved(tmp_path, {"alpha.water": text}))


@pytest.mark.parametrize("write", [solvers.interface_height, solvers.waves2foam])
def test_the_files_of_a_restart_can_be_joined_with_their_headers(tmp_path, write):
    first, second = adaptive_s(1), adaptive_s(2)
    text = "".join([*write(first[first < 12]).values(), *write(second[second > 10]).values()])
    record = read(saved(tmp_path, {"joined.dat": text}))
    assert codes(record) == ["restarted", "resampled"] and record.start_s < 0.1
    assert error_m(record).max() < 0.002 * AMPLITUDE_M


STEPS = {
    "at random": np.random.default_rng(3).uniform(0.005, 0.06, 600),
    "growing slowly": np.linspace(0.015, 0.04, 700),
    "doubled for a while": np.repeat([0.02, 0.04, 0.02], [400, 50, 400]),
    "halved for a while": np.repeat([0.04, 0.02, 0.01, 0.04], [200, 50, 100, 200]),
    "cut short at each output": np.tile([0.03, 0.03, 0.03, 0.0099, 0.0001], 200),
}


@pytest.mark.parametrize("rate_hz", [None, 32])
@pytest.mark.parametrize("steps_s", STEPS.values(), ids=STEPS)
def test_a_varying_step_is_resampled_and_a_gap_stays(tmp_path, steps_s, rate_hz):
    time_s = np.cumsum(steps_s)
    record = read(at_times(tmp_path, time_s), rate_hz=rate_hz)
    assert codes(record) == ["resampled"] and record.rate_hz == (rate_hz or record.rate_hz)
    assert error_m(record).max() < 0.002 * AMPLITUDE_M
    record = read(at_times(tmp_path, time_s[np.abs(time_s - 5) > 0.2]), rate_hz=rate_hz)
    lost_s = record.start_s + np.flatnonzero(np.isnan(record.samples[0])) / record.rate_hz
    assert (lost_s.min(), lost_s.max()) == pytest.approx((4.8, 5.2), abs=0.07)
    assert np.nanmax(error_m(record)) < 0.002 * AMPLITUDE_M


def test_a_fine_step_is_believed_though_its_times_are_rounded(tmp_path):
    time_s = 100 + np.cumsum(0.004 + 0.002 * np.sin(np.arange(5000) / 300))
    rows = np.column_stack([time_s.round(3), *eta(time_s)])
    record = read(saved(tmp_path, {"run.csv": HEAD + lines(rows, form="{:.9g}")}))
    assert codes(record) == ["resampled"] and error_m(record).max() < 0.01 * AMPLITUDE_M


def test_a_solvers_mark_for_no_value_is_not_interpolated(tmp_path):
    rows = np.column_stack([adaptive_s(), *eta(adaptive_s())])
    rows[300, 2] = -1e20
    record = read(saved(tmp_path, {"run.csv": HEAD + lines(rows, form="{:.8g}")}))
    assert np.isnan(record.samples).any(axis=1).tolist() == [False, True, False]
    assert np.nanmax(error_m(record)) < 0.002 * AMPLITUDE_M


@pytest.mark.parametrize("again", [1, 2, 60])
def test_after_a_restart_the_later_rows_stand(tmp_path, again):
    diverged = ROWS[:400].copy()
    diverged[402 - again :, 1:] *= 5
    text = HEAD + lines(diverged) + lines(ROWS[400 - again :])
    record = read(saved(tmp_path, {"run.csv": text}))
    np.testing.assert_array_equal(record.samples, ROWS[:, 1:].T)
    assert f"{again} earlier" in record.flags[0].message


@pytest.mark.parametrize("late", [np.s_[400:], np.s_[400:401]], ids=["clock set back", "mistyped"])
def test_other_falls_in_time_are_no_restart(tmp_path, late):
    rows = ROWS.copy()
    rows[late, 0] -= 3
    with pytest.raises(InputError, match="backward at line 402"):
        read(saved(tmp_path, {"run.csv": HEAD + lines(rows)}))


def stations(tmp_path, columns, head=""):
    texts = [head + lines(np.column_stack(columns(e)), " ") for e in ROWS[:, 1:].T]
    return saved(tmp_path, {f"station-{n}.txt": text for n, text in enumerate(texts, 1)})


@pytest.mark.parametrize(
    "columns",
    [lambda e: [e, 3 * e, 0 * e], lambda e: [e, 3 * e], lambda e: [e, e + np.roll(e, 1) / 9, -e]],
    ids=["u and v", "u", "alike in size"],
)
def test_velocities_without_names_are_not_taken_for_gauges(wavebasin, tmp_path, columns):
    words = ["analyze", *stations(tmp_path, columns), *GEOMETRY, "--rate", 40, "--json"]
    ended = wavebasin(*words)
    assert ended.status == 2 and "elevation's column with --columns" in ended.err
    [result] = json.loads(wavebasin(*words, "--columns", 1).out)["arrays"]
    assert result["k_r"] == pytest.approx(K_R, abs=0.002)
    assert result["gauges"][0]["name"] == "station-1"


def test_velocities_with_names_are_set_aside(tmp_path):
    paths = stations(tmp_path, lambda e: [ROWS[:, 0], 3 * e, 0 * e, e], "time u v eta\n")
    result = analyze(paths, depth_m=DEPTH_M, x_m=X_M)
    assert result.k_r == pytest.approx(K_R, abs=0.002)


@pytest.mark.parametrize("head", ["", HEAD, "time,near,middle,far\n"])
def test_as_many_tests_as_gauges_are_still_a_campaign(tmp_path, head):
    files = {f"{k_r}.csv": head + lines(table(20, k_r)) for k_r in (0.1, 0.2, 0.3)}
    assert not is_one_record(saved(tmp_path, files), AnalysisRequest(x_m=X_M), None)
