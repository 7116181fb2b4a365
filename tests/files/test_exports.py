"""Each export is read back by a reader that shares nothing with its writer."""

import csv
import io
import json
import re
import tracemalloc
import warnings
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import loadmat

from tests.files.independent import read_mat, read_tdms
from tests.files.samples import GAIN_M_PER_V, HOSTILE, K_R, RATE_HZ, RUN_ID, store_run
from wavebasin.files.export import FORMATS, content_disposition, download_name, write_export
from wavebasin.files.load import load_for_analysis
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.errors import InputError
from wavebasin.model.record import Record
from wavebasin.model.result import Flag
from wavebasin.offline.stored import summarize
from wavebasin.store import stored_run

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "numpy.ndarray size changed")  # as NumPy itself does
    import netCDF4

X_M = [2.0, 2.25, 2.65, 2.9]
TIME_S = np.arange(-2 * RATE_HZ, 40 * RATE_HZ) / RATE_HZ


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "run.sqlite"
    store_run(path, HOSTILE, X_M, lost_s=[3], name="=Essai <b>n°3</b>", notes="two\nlines")
    return stored_run.open_run(path)


@pytest.fixture(scope="module")
def dossier(stored):
    dossier = stored.dossier(results=summarize(stored))
    assert dossier.results[0].k_r == pytest.approx(K_R, abs=0.002)
    return dossier


@pytest.fixture
def samples(stored):
    samples = stored.record().samples
    assert np.isnan(samples).sum() == 5 * RATE_HZ
    return samples


@pytest.fixture
def exported(dossier, tmp_path, monkeypatch):
    monkeypatch.setattr(stored_run, "PAGE_VALUES", 3000)  # so that there are several pages

    def export(format):
        write_export(dossier, format, path := tmp_path / f"run{FORMATS[format].suffix}")
        return path

    return export


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_csv(exported, samples):
    header, *rows = rows_of(exported("csv").read_bytes())
    assert header == [
        *("time [s]", "<b>x</b> [m]", "'=1+1 [m]", "../a [m]", "Sonde n°3 [m]", "force [N]")
    ]
    values = np.array([[float(cell or "nan") for cell in row] for row in rows]).T
    np.testing.assert_allclose(values, [TIME_S, *samples], rtol=1e-8)


def test_zip(exported, dossier):
    with zipfile.ZipFile(exported("zip")) as archive:
        assert archive.read("samples.csv") == exported("csv").read_bytes()
        gauges, results = (rows_of(archive.read(f"{name}.csv")) for name in ("gauges", "results"))
        assert "password" not in archive.read("wavebasin.json").decode()
    assert gauges[2] == ["'=1+1", "2.25", "0", "0.8", "0.02", "0.5"]
    result = dict(zip(*results, strict=True))
    assert float(result["k_r"]) == pytest.approx(dossier.results[0].k_r, rel=1e-10)
    assert (result["run_id"], result["valid"], result["tp_s"]) == (RUN_ID, "1", "")


def test_netcdf(exported, dossier, samples):
    with netCDF4.Dataset(exported("netcdf")) as file:
        assert (file.data_model, file.title) == ("NETCDF4", dossier.title)
        assert re.fullmatch(r"\d{4}-\S+ exported by wavebasin \S+", file.history)
        assert file.Conventions.startswith("CF-")
        assert file["eta"].standard_name == "water_surface_height_above_reference_datum"
        assert all(v.units for v in file.variables.values() if v.dtype == float)
        assert (file["eta"].units, file["channel_1"].units, file["k_r"].units) == ("m", "N", "1")
        assert str(netCDF4.num2date(0, file["time"].units)) == "2026-01-02 03:04:05"
        np.testing.assert_allclose(file["time"][:], TIME_S, atol=1e-12)
        np.testing.assert_array_equal(file["eta"][:].filled(np.nan), samples[:4])
        np.testing.assert_array_equal(file["channel_1"][:].filled(np.nan), samples[4])
        assert tuple(file["gauge_name"][:]) == HOSTILE
        assert file["gauge_x_m"][:].tolist() == X_M
        assert file["gauge_gain_m_per_v"][:].tolist() == [GAIN_M_PER_V] * 4
        assert file["k_r"][0] == dossier.results[0].k_r
        assert "alarm" in file["event_kind"][:]


def test_mat(exported, dossier, samples):
    file = read_mat(exported("mat"))
    np.testing.assert_allclose(file["time_s"], TIME_S, atol=1e-12)
    np.testing.assert_array_equal([*file["eta_m"].T, file["channel_1"]], samples)
    assert (file["title"], file["depth_m"]) == (dossier.title, 0.8)
    assert tuple(file["gauges"]["name"]) == HOSTILE
    assert file["gauges"]["x_m"].tolist() == X_M
    assert file["gauges"]["gain_m_per_v"].tolist() == [GAIN_M_PER_V] * 4
    assert file["results"]["k_r"] == dossier.results[0].k_r
    assert json.loads(file["wavebasin_json"])["run"]["id"] == RUN_ID


@pytest.mark.parametrize("title", ["a", "Süd η 波", "waves \U0001f30a"])
def test_mat_keeps_any_text(dossier, tmp_path, title):
    write_export(replace(dossier, title=title), "mat", path := tmp_path / "run.mat")
    assert read_mat(path)["title"] == "".join(loadmat(path)["title"]) == title


def test_tdms(exported, dossier, samples):
    values, properties = read_tdms(exported("tdms"))
    paths = [f"/'samples'/'{name}'" for name in (*HOSTILE, "force")]
    np.testing.assert_array_equal([values[path] for path in paths], samples)
    expected = {"unit_string": "m", "wf_increment": 1 / RATE_HZ, "wf_start_offset": -2, "x_m": 2.25}
    assert properties[paths[1]].items() >= (expected | {"gain_m_per_v": GAIN_M_PER_V}).items()
    assert properties["/"]["name"] == dossier.title
    assert tuple(values["/'gauges'/'name'"]) == HOSTILE
    assert values["/'results'/'k_r'"] == [dossier.results[0].k_r]


@pytest.mark.parametrize("format", FORMATS)
def test_our_own_exports_are_read_again(in_process, exported, stored, samples, format):
    flags = {"depth_m": 0.8, "x_m": X_M} if format == "csv" else {}
    record, basin = load_for_analysis([exported(format)], AnalysisRequest(**flags))
    assert basin.gauges == stored.basin.gauges
    assert (record.rate_hz, record.start_s) == (RATE_HZ, -2)
    assert record.waves == (None if flags else stored.run.waves)
    np.testing.assert_allclose(record.samples[:4], samples[:4], rtol=1e-8)


@pytest.mark.parametrize("format", ["netcdf", "mat", "tdms"])
def test_an_export_holds_a_page_in_memory_and_not_the_run(dossier, tmp_path, format):
    page = next(dossier.pages())
    block = np.zeros((5, 10_000))

    def pages():
        return (Record(page.channels, block + n, RATE_HZ, n * 250) for n in range(50))

    write_export(dossier, format, tmp_path / "to import the libraries")
    tracemalloc.start()
    write_export(replace(dossier, pages=pages, sample_count=500_000), format, tmp_path / "long")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (tmp_path / "long").stat().st_size / 4


def test_an_export_at_a_wrong_rate_is_not_analysed(in_process, dossier, tmp_path):
    flags = [Flag(code="wrong_rate", message="The rate is 50 Hz.")]
    results = [dossier.results[0].model_copy(update={"flags": flags})]
    write_export(replace(dossier, results=results), "zip", tmp_path / "a.zip")
    with pytest.raises(InputError, match="true --rate"):
        load_for_analysis([tmp_path / "a.zip"], AnalysisRequest())


def test_a_failed_export_leaves_the_older_file(dossier, tmp_path):
    def pages():
        yield next(dossier.pages())
        raise OSError(28, "No space left on device")

    (path := tmp_path / "run.csv").write_text("older")
    with pytest.raises(InputError, match="No space left"):
        write_export(replace(dossier, pages=pages), "csv", path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("<b>x</b>", "b_x_b.csv"),
        ("=1+1", "1+1.csv"),
        ("../a", "a.csv"),
        ("Sonde n°3", "Sonde n°3.csv"),
        ('a"\r\nb', "a_b.csv"),
        ("NUL", "run-NUL.csv"),
        ("", "run.csv"),
    ],
)
def test_download_names(title, name):
    assert download_name(title, ".csv") == name
    assert content_disposition(name).isascii()
