"""Steep and shallow seas of a fourth-order flume, whose true trains are known."""

import csv

import numpy as np
import pytest
from typer.testing import CliRunner

import wavebasin
from benchmarks.steep import band_passed, exceeded
from tests.analysis.flume import basin_of, record_of
from tests.analysis.seas import X_M, Sea, sea, second_order, steep_samples, window_of
from tests.analysis.windows import analysis_as, separate_irregular
from wavebasin.analysis.derived.series import wave_columns
from wavebasin.analysis.methods.irregular.in_time import elevations
from wavebasin.analysis.record import analyze_record
from wavebasin.analysis.signal.crossings import single_waves
from wavebasin.cli.main import build_app
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.heights import battjes_groenendijk

FLUMES = {  # the depth, and the gauges' x
    "shallow": (0.35, (19, 19.23, 19.62, 20.12, 20.94)),
    "coastal": (0.5, (19, 19.21, 19.57, 20.04, 20.79)),
    "deep": (1, (19, 19.16, 19.42, 19.75, 20.3)),
}


def table(path):
    with path.open(encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows).T, strict=True))


def numbers(column):
    return np.where(column == "", "nan", column).astype(float)


@pytest.mark.parametrize("reflected", ["", "-reflected"])
@pytest.mark.parametrize("name", FLUMES)
def test_analyze_writes_the_true_trains_and_their_waves(records, tmp_path, name, reflected):
    path, (depth_m, x_m) = records.parent / "flume" / f"{name}{reflected}.csv", FLUMES[name]
    outputs = {key: tmp_path / f"{key}.csv" for key in ("series", "wave-list", "table")}
    flags = [f"--{key}={file}" for key, file in outputs.items()]
    flags += [f"--depth={depth_m}", f"--x={','.join(map(str, x_m))}", "--columns=2,3,4,5,6"]
    done = CliRunner().invoke(build_app("analyze"), ["analyze", str(path), "--start=150", *flags])
    assert done.exit_code == 0, done.output
    series, waves, result = map(table, outputs.values())
    assert (result["valid"], result["flags"]) == ("1", "")

    t_s, *gauges, incident, back = np.loadtxt(path, delimiter=",", skiprows=1).T
    found = np.array([numbers(column) for column in series.values()])
    rows, band_hz = np.isin(t_s.round(2), found[0].round(2)), numbers(result["band_low_hz"])
    band_hz = band_hz[0], numbers(result["band_high_hz"])[0]
    true = band_passed(np.array([incident, back])[:, rows], 20, band_hz)
    ours = band_passed(found[1:3], 20, band_hz)
    assert (ours - true)[0].std() < 0.02 * true[0].std()
    assert ours[1].std() / ours[0].std() == pytest.approx(true[1].std() / true[0].std(), abs=0.003)
    assert (found[-2] + found[-1] - gauges[-1][rows]).std() < 0.02 * true[0].std()

    height_m, crest_m = exceeded(incident[rows])
    assert numbers(result["statistics_h_2pc_m"]) == pytest.approx(height_m, rel=0.02)
    assert numbers(result["statistics_crest_2pc_m"]) == pytest.approx(crest_m, rel=0.03)
    assert len(waves["height [m]"]) == numbers(result["statistics_count"])
    highest_m = numbers(waves["height [m]"]).max()
    assert numbers(result["statistics_h_max_m"]) == pytest.approx(highest_m, rel=1e-3)


def test_the_wave_list_covers_the_whole_test_as_the_statistics_do(records):
    depth_m, x_m = FLUMES["deep"]
    path = records.parent / "flume" / "deep-reflected.csv"
    record = record_of(np.loadtxt(path, delimiter=",", skiprows=1).T[1:6], 20)
    basin = basin_of(x_m, {"depth_m": depth_m})
    (result,) = analyze_record(record, basin)
    waves = wave_columns(record, basin, [result])
    assert len(waves["height [m]"]) == result.statistics.count
    assert waves["start [s]"][0] < 45 < result.t_start_s


def test_linear_dispersion_gives_the_classical_false_reflection(records):
    depth_m, x_m = FLUMES["coastal"]
    samples = np.loadtxt(records.parent / "flume" / "coastal.csv", delimiter=",", skiprows=1)
    classical, fitted = (
        wavebasin.analyze(samples[2600:, 1:6], 20, depth_m, x_m, dispersion=law, start_s=0)
        for law in ("linear", "fitted")
    )
    spectra = np.fft.rfft(samples[2600:, 1:6] * np.hanning(len(samples) - 2600)[:, None], axis=0)
    f = np.fft.rfftfreq(len(samples) - 2600, 1 / 20)
    inside = (f > classical.band_hz[0]) & (f < classical.band_hz[1])
    unit = np.exp(np.multiply.outer(np.outer(wavenumber(f[inside], depth_m), x_m), (-1j, 1j)))
    sizes = np.linalg.norm(np.linalg.pinv(unit) @ spectra[inside, :, None], axis=(0, 2))
    assert classical.k_r == pytest.approx(sizes[1] / sizes[0], rel=0.2)
    assert fitted.k_r < 0.003 < 0.015 < classical.k_r


def test_k_r_does_not_jump_between_the_linear_and_the_nonlinear_way():
    truth = sea(1, 0.02, hm0_m=0.05, repeat_s=96)
    linear = truth.samples(96)
    bound = steep_samples(truth, 96) - linear
    found = [
        analysis_as("irregular", window_of(linear + s * bound, 16)) for s in np.arange(41) / 100
    ]
    shares = [each.separation.whole.parts.nonlinear for each in found]
    assert (shares[0], shares[-1]) == (0, 1)
    k_r = np.array([each.result.k_r for each in found])
    assert np.abs(np.diff(k_r)).max() < np.ptp(k_r) / 3
    assert k_r == pytest.approx(0.02, abs=1e-3)


@pytest.mark.parametrize("x_m", [X_M, X_M[:2]])
@pytest.mark.parametrize("at_m", [5.6, 6.1, 8.3])
def test_the_train_at_a_chosen_x_is_as_good_as_it_says(x_m, at_m):
    truth = sea(2, 0.3, hm0_m=0.06, tp_s=1.6, depth_m=0.6, repeat_s=128)
    samples = steep_samples(truth, 128, x_m, 0.6)
    window = window_of(samples, 16, x_m, site={"depth_m": 0.6}, at_x_m=at_m)
    analysis = analysis_as("irregular", window)
    statistics = analysis.result.statistics
    assert (statistics.x_m, statistics.note) == (at_m, None)
    alone = Sea(truth.frequency_hz, truth.incident, 0 * truth.incident, truth.k, 128)
    start_s, step_s, rows = elevations(analysis.separation.whole, at_m)
    fine = steep_samples(alone, 128, [at_m], 0.6, 128)[0]
    true = np.interp(start_s + step_s * np.arange(rows.shape[1]), np.arange(128**2) / 128, fine)
    off = band_passed(rows[0] - true, 1 / step_s, analysis.result.band_hz)
    assert 0.1 < off.std() / true.std() / statistics.error_share < 1.5


def test_a_place_too_far_away_is_refused_in_words():
    samples = steep_samples(sea(2, hm0_m=0.12, repeat_s=96), 96)
    statistics = separate_irregular(window_of(samples, 16, at_x_m=90)).statistics
    assert statistics.x_m == X_M[0]
    assert "x = 90 m is too far from the gauges" in statistics.note


def test_bound_long_waves_are_not_read_as_reflected_ones():
    x_m, truth = (
        (2, 4, 6, 6.2, 6.55, 7.1, 9.5),
        sea(3, 0, hm0_m=0.08, tp_s=1.6, depth_m=0.5, repeat_s=256),
    )
    free = sea(4, 0, hm0_m=0.004, tp_s=9, gamma=1, depth_m=0.5, repeat_s=256)
    free.incident[free.frequency_hz > 0.3] = 0
    samples = steep_samples(truth, 256, x_m, 0.5) + free.samples(256, 16, np.negative(x_m))
    long = separate_irregular(
        window_of(samples, 16, x_m, site={"depth_m": 0.5})
    ).spectrum.long_waves
    bound = second_order(truth, x_m[:1], 0.5)[0, 3 : round(256 * long.band_hz[1])]
    assert long.hm0_incident_m == pytest.approx(8**0.5 * np.linalg.norm(bound), rel=0.05)
    assert long.hm0_reflected_m == pytest.approx(8**0.5 * np.linalg.norm(free.incident), rel=0.05)
    window = window_of(samples[2:5], 16, x_m[2:5], site={"depth_m": 0.5})
    short = separate_irregular(window).spectrum.long_waves
    assert short.k_r is None
    assert "The array is too short" in short.note


def test_single_waves_run_from_one_down_crossing_to_the_next():
    t_s = np.arange(1000) / 100
    waves = single_waves(np.cos(np.pi * t_s) + 0.2 * np.cos(2 * np.pi * t_s) + 0.2, 100)
    assert waves == pytest.approx(
        np.array([[0.5 + 2 * n, 2, 2, 1.4] for n in range(4)]).T, abs=1e-3
    )


@pytest.mark.parametrize("turning", [1, 1.5, 3])
def test_battjes_and_groenendijks_law_has_its_rms_and_its_two_slopes(turning):
    depth_m = turning * 0.1 / 0.35
    root_m = depth_m * (np.sqrt(2.69**2 + 4 * 3.24 * 0.1 / depth_m) - 2.69) / (2 * 3.24)
    heights_m = np.linspace(1e-6, 0.5, 20_001)
    share = battjes_groenendijk(heights_m, root_m**2, depth_m)
    assert np.trapezoid(2 * heights_m * share, heights_m) == pytest.approx(0.01, rel=0.002)
    slopes = np.diff(np.log(-np.log(share[[400, 800, 12_400, 12_800]])))
    assert slopes[::2] == pytest.approx([2 * np.log(2), 3.6 * np.log(128 / 124)], rel=0.002)
