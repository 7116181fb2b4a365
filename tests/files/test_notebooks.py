"""DataFrames and paths go in; DataFrames, Datasets and figures come out."""

import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot

import wavebasin
from tests.files.samples import (
    AMPLITUDE_M,
    DEPTH_M,
    K_R,
    NAMES,
    RATE_HZ,
    X_M,
    read,
    save,
    store_run,
    table,
    wavenumber,
)
from wavebasin.files.export import write_export
from wavebasin.model.record import Channel
from wavebasin.offline.stored import summarize

matplotlib.use("agg")
ROWS = table(20)
PLACE = {"depth_m": DEPTH_M, "x_m": X_M}
FRAME = pd.DataFrame(ROWS, columns=["time", *NAMES])
GAUGES = FRAME[list(NAMES)]
ELAPSED = pd.to_timedelta(ROWS[:, 0], unit="s")


def is_right(result):
    found = result.valid, result.k_r, result.a_incident_m
    return found == (True, pytest.approx(K_R, abs=0.002), pytest.approx(AMPLITUDE_M, rel=0.005))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "run.sqlite"
    store_run(path, lost_s=[3])
    run = wavebasin.open_run(path)
    run.run = run.run.model_copy(update={"summary": summarize(run)})
    return run


@pytest.fixture(scope="module")
def sea():
    random, time_s = np.random.default_rng(1), np.arange(2400) / 10
    samples = 0
    for hz in random.uniform(0.5, 1.1, 150):
        turn = 2 * np.pi * (hz * time_s + random.random())
        along = wavenumber(hz) * np.array(X_M)[:, None]
        samples += 2e-4 * (np.cos(turn - along) + K_R * np.cos(turn + along - 16 * wavenumber(hz)))
    return wavebasin.analyze(samples, 10, **PLACE, waves="irregular")


FRAMES = {
    "a time column": (FRAME, {}),
    "a time index": (FRAME.set_index("time"), {}),
    "seconds without a name": (GAUGES.set_axis(ROWS[:, 0]), {}),
    "durations": (GAUGES.set_axis(ELAPSED), {}),
    "dates": (GAUGES.set_axis(pd.Timestamp("2026-03-01", tz="UTC") + ELAPSED), {}),
    "a column of dates": (FRAME.assign(time=pd.Timestamp("2026-03-01") + ELAPSED), {}),
    "dates as text": (FRAME.assign(time=(pd.Timestamp("2026-03-01") + ELAPSED).astype(str)), {}),
    "no times": (GAUGES, {"rate_hz": RATE_HZ}),
    "rows dropped": (GAUGES.drop(range(30, 37)), {"rate_hz": RATE_HZ}),
    "units in the names": ((GAUGES * 100).add_suffix(" [cm]"), {"rate_hz": RATE_HZ}),
    "a unit given": (FRAME * [1, 1000, 1000, 1000], {"unit": "mm"}),
    "more columns": (FRAME.assign(note="ok", u=ROWS[:, 1] * 3), {"columns": GAUGES.columns}),
    "nullable numbers": (FRAME.astype("Float64").mask(FRAME.isin([ROWS[5, 0]])), {}),
    "a row for each gauge": (GAUGES.T, {"rate_hz": RATE_HZ}),
}


@pytest.mark.parametrize(("frame", "options"), FRAMES.values(), ids=FRAMES)
def test_a_dataframe_is_read_like_a_file(frame, options):
    before = frame.copy()
    result = wavebasin.analyze(frame, **PLACE, **options)
    assert is_right(result) and tuple(gauge.name for gauge in result.gauges) == NAMES
    pd.testing.assert_frame_equal(frame, before)


def test_the_interval_is_in_the_index_unless_the_rate_is_given():
    late = GAUGES.set_axis(ROWS[:, 0] + 100)
    assert wavebasin.analyze(late, **PLACE, start_s=105).t_start_s == pytest.approx(105, abs=1)
    assert wavebasin.analyze(late, RATE_HZ, **PLACE, start_s=5).t_start_s == pytest.approx(5, abs=1)


@pytest.mark.parametrize("frame", [FRAME[:0], FRAME[:1], FRAME[[]], FRAME.astype(str) + " x"])
def test_a_dataframe_without_samples_is_refused(frame):
    with pytest.raises(wavebasin.InputError):
        wavebasin.analyze(frame, RATE_HZ, **PLACE)


def test_paths_are_analysed(tmp_path, stored):
    assert is_right(wavebasin.analyze(str(save(tmp_path / "a.csv")), **PLACE))
    assert is_right(wavebasin.analyze(stored.path))
    paths = [tmp_path / f"{name}.csv" for name in NAMES]
    for name, path in zip(NAMES, paths, strict=True):
        FRAME[["time", name]].to_csv(path, index=False)
    assert is_right(wavebasin.analyze(paths, **PLACE))
    with pytest.raises(wavebasin.InputError, match="one record at a time"):
        wavebasin.analyze([tmp_path / "a.csv"] * 2, **PLACE)


def test_one_of_several_arrays_must_be_chosen():
    basin = wavebasin.Basin(
        basin={"depth_m": DEPTH_M},
        gauges=[{"name": name, "x_m": x} for name, x in zip(NAMES, X_M, strict=True)],
        arrays=[{"name": "near", "gauges": NAMES[:2]}, {"name": "all", "gauges": NAMES}],
    )
    assert len(wavebasin.analyze(FRAME, config=basin, array="all").gauges) == 3
    with pytest.raises(wavebasin.InputError, match="one of near, all"):
        wavebasin.analyze(FRAME, config=basin)


def test_a_result_as_a_dataframe_and_a_dataset(sea):
    frame, dataset = sea.to_dataframe(), sea.to_dataset()
    assert frame[frame.valid].k_r.tolist() == [sea.k_r] == [float(dataset.k_r)]
    assert sea.k_r == pytest.approx(K_R, abs=0.02) and dataset.hm0_incident_m.units == "m"
    assert sea.to_dataframe("spectra").frequency_hz.tolist() == sea.spectrum.frequency_hz
    k_r = dataset.spectrum_k_r.sel(spectrum_frequency_hz=0.8, method="nearest")
    assert k_r == pytest.approx(K_R, abs=0.05)
    with pytest.raises(wavebasin.InputError, match="Did you mean spectra"):
        sea.to_dataframe("spectrum")


def test_a_stored_run_as_dataframes(stored):
    frame = stored.to_dataframe()
    assert list(frame) == [*NAMES, "force"] and frame.index[0] == -2
    np.testing.assert_array_equal(frame.to_numpy().T, stored.record().samples)
    assert is_right(wavebasin.analyze(frame, **PLACE))  # the force is known by its unit
    assert stored.to_dataframe("results").k_r[0] == stored.run.summary[0].k_r
    assert stored.to_dataframe("gauges").x_m.tolist() == list(X_M)
    assert "alarm" in stored.to_dataframe("events").kind.tolist()
    assert stored.to_dataframe("windows").k_r.empty


def test_gauges_and_channels_are_selected_by_name(stored, tmp_path):
    samples = stored.record().samples
    write_export(stored.dossier(), "netcdf", tmp_path / "run.nc")
    for dataset in stored.to_dataset(), xr.load_dataset(tmp_path / "run.nc", engine="h5netcdf"):
        gauge = dataset.sel(gauge="WG2")
        np.testing.assert_array_equal([gauge.eta, gauge.force], samples[[1, 3]])
        assert (gauge.gauge_x_m, gauge.force.units) == (X_M[1], "N")
    assert stored.to_dataset().time[0] == -2


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    ("name", "variable"),
    [("k_r", "k_r_"), ("eta_m", "eta_m_"), ("=F x/y ", "_F x_y"), ("result", "result_")],
)
def test_a_channel_takes_no_name_that_the_export_needs(stored, tmp_path, name, variable):
    record = stored.record()
    record = replace(record, channels=(*record.channels[:3], Channel(name, "N")))
    channels = (stored.basin.channels[0].model_copy(update={"name": name}),)
    basin = stored.basin.model_copy(update={"channels": channels})
    dossier = replace(stored.dossier(), basin=basin, pages=lambda: iter([record]))
    write_export(dossier, "netcdf", tmp_path / "run.nc")
    assert xr.load_dataset(tmp_path / "run.nc", engine="h5netcdf")[variable].long_name == name
    assert read(tmp_path / "run.nc").manifest


def test_a_result_plots_itself(sea):
    figure = sea.plot()
    assert f"K_r = {sea.k_r:.3f}" in figure.get_suptitle()
    [incident] = [line for line in figure.axes[0].lines if line.get_label() == "Incident"]
    np.testing.assert_array_equal(incident.get_xdata(), sea.spectrum.frequency_hz)
    still = wavebasin.analyze(np.zeros((3, 400)), RATE_HZ, **PLACE)
    empty = still.model_copy(update={"array": r"$\x$"}).plot()
    empty.canvas.draw()
    assert (
        "NOT VALID" in empty.get_suptitle() and still.flags[0].message[:30] in empty.get_suptitle()
    )
    pyplot.close("all")


def test_pandas_and_xarray_are_optional(tmp_path):
    script = f"""
import sys
sys.modules["pandas"] = sys.modules["xarray"] = None
import wavebasin
result = wavebasin.analyze(sys.argv[1], **{PLACE})
for convert in result.to_dataframe, result.to_dataset:
    try:
        convert()
    except ImportError as error:
        print(error)
"""
    words = [sys.executable, "-c", script, save(tmp_path / "a.csv")]
    printed = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    assert "pip install pandas" in printed and "pip install xarray" in printed
