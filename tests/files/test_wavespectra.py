"""Directional spectra, as read by wavespectra itself."""

import numpy as np
import pytest
import wavespectra
from pytest import approx

import wavebasin
from tests.analysis.spread.seas import Case, make
from wavebasin.files.export import netcdf


@pytest.fixture(scope="module")
def result():
    """Waves toward 30 degrees, so from west-south-west, and a wall that sends them toward 150."""
    window, _ = make(Case(mean_deg=30, k_r=0.4, spreading=20, duration_s=400, repeat_s=512))
    place = {"x_m": window.x_m, "y_m": window.y_m}
    return wavebasin.analyze(window.samples, window.rate_hz, 2, **place, waves="directional")


def test_a_results_dataset_has_its_heights_directions_and_spreads(result):
    dataset = result.to_dataset()
    incident, reflected = dataset.spec, dataset.efth_reflected.rename("efth").spec
    from_deg = float(incident.dm()), float(reflected.dm())
    toward_deg = np.array([result.direction_incident_deg, result.direction_reflected_deg])
    assert from_deg == approx(270 - toward_deg, abs=0.2)
    assert from_deg == approx((240, 120), abs=10)  # any other convention is 60 degrees off
    assert float(incident.hs(tail=False)) == approx(result.hm0_incident_m, rel=0.002)
    assert float(reflected.hs(tail=False)) == approx(result.hm0_reflected_m, rel=0.002)
    assert float(incident.tm01()) == approx(result.tm01_s, rel=0.01)
    assert float(incident.dspr()) == approx(result.directional.spread_deg, abs=1.5)


def test_its_own_reader_opens_the_file(result, tmp_path):
    netcdf.write_results([result], tmp_path / "run.nc")
    with wavespectra.read_wavespectra(tmp_path / "run.nc") as dataset:
        assert np.diff(dataset.dir) == approx(11.25)
        assert float(dataset.spec.dm()) == approx(240, abs=4)
