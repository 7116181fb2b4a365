"""Each channel by itself, against closed forms."""

import json
from dataclasses import replace

import numpy as np
import pytest

from tests.files.samples import DEPTH_M, PERIOD_S, X_M, store_run, two_waves, wavebasin, wavenumber
from wavebasin.analysis.derived.channels import readings, statistics
from wavebasin.analysis.derived.channels.statistics import channel_statistics
from wavebasin.analysis.record import analyze_record
from wavebasin.files import dossier as dossiers
from wavebasin.model.basin import Basin
from wavebasin.model.record import Channel, Record
from wavebasin.model.waves import IrregularWaves

__all__ = ["wavebasin"]
BASIN = Basin(
    basin={"depth_m": DEPTH_M},
    gauges=[{"name": f"WG{n}", "x_m": x} for n, x in enumerate(X_M, 1)],
    channels=[{"name": "force", "unit": "N"}],
)


def dossier_of(gauges, force, rate_hz, clip=None, waves=None):
    channels = (*(Channel(g.name) for g in BASIN.gauges), Channel("force", "N", clip=clip))
    record = Record(channels, np.vstack([gauges, force]), rate_hz, waves=waves)
    return dossiers.dossier_of("test", record, BASIN, analyze_record(record, BASIN))


def regular(force, rate_hz=200, **more):
    time_s = np.arange(80 * rate_hz) / rate_hz
    return dossier_of(sum(two_waves(time_s)), force(time_s), rate_hz, **more)


def sine(time_s):
    return 100 + 4 * np.cos(2 * np.pi * time_s / PERIOD_S)


def slam(time_s):
    since_s = time_s % PERIOD_S
    return 50 * np.exp(-since_s / 0.15) * np.cos(2 * np.pi * 20 * since_s) + 5 * (since_s < 0.4)


def test_a_sine_has_its_known_statistics_and_response():
    force = channel_statistics(regular(sine))[-1]
    assert (force.name, force.unit, force.is_gauge, force.warnings) == ("force", "N", False, [])
    levels = force.mean, force.minimum, force.maximum, force.peak_third, force.peak_2pc
    assert levels == pytest.approx((100, 96, 104, 104, 104), abs=0.03)
    assert (force.height_third, force.std) == pytest.approx((8, 4 / 2**0.5), rel=0.005)
    assert (force.t_mean_s, force.tp_s) == pytest.approx((PERIOD_S, PERIOD_S), rel=0.005)
    assert force.response.overall == pytest.approx(4 / 0.005, rel=0.005)
    spectrum = force.spectrum
    assert np.trapezoid(spectrum.density, spectrum.frequency_hz) == pytest.approx(8, rel=0.03)


def test_a_sea_gives_rayleighs_peaks_and_the_transfer_function():
    count, rate_hz = 2**15, 16
    f = np.fft.rfftfreq(count, 1 / rate_hz)
    inside = (f > 0.5) & (f < 1.1)
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(f)))
    waves = np.exp(-(((f - 0.8) / 0.1) ** 2)) * inside * phases
    k = np.zeros_like(f)
    k[inside] = [wavenumber(hz) for hz in f[inside]]
    turns = np.exp(-1j * np.outer(X_M, k))
    size = 0.003 / np.fft.irfft(waves).std()
    gauges = size * np.fft.irfft(waves * (turns + 0.3 / turns))
    dossier = dossier_of(
        gauges,
        size * np.fft.irfft(waves * 1000j * f),
        rate_hz,
        waves=IrregularWaves(hm0_m=0.012, tp_s=1.25),
    )
    force = channel_statistics(dossier)[-1]
    assert force.peak_third == pytest.approx(2.0 * force.std, rel=0.03)
    assert force.peak_2pc == pytest.approx(2.8 * force.std, rel=0.06)
    assert force.trough_2pc == pytest.approx(-2.8 * force.std, rel=0.06)
    response = force.response
    assert response.overall == pytest.approx(800, rel=0.015)
    found = dict(zip(response.frequency_hz, response.by_frequency, strict=True))
    main = [hz for hz in found if 0.7 < hz < 0.9]
    assert len(main) > 5
    assert [found[hz] for hz in main] == pytest.approx([1000 * hz for hz in main], rel=0.04)


def test_a_ringing_impact_counts_once_and_keeps_its_peak_in_a_long_record(monkeypatch):
    whole = channel_statistics(regular(slam))[-1]
    assert whole.t_mean_s == pytest.approx(PERIOD_S, rel=0.001)
    assert whole.peak_third == pytest.approx(55)
    monkeypatch.setattr(readings, "MOST_BLOCKS", 1000)
    monkeypatch.setattr(statistics, "MOST_HELD", 1000)
    monkeypatch.setattr(dossiers, "PAGE_VALUES", 4 * 333)
    paged = channel_statistics(regular(slam))[-1]
    for name in ("mean", "std", "maximum", "peak_third", "trough_third", "count"):
        assert getattr(paged, name) == pytest.approx(getattr(whole, name))
    assert paged.response.overall == pytest.approx(whole.response.overall, rel=0.02)


@pytest.mark.parametrize(
    ("force", "said"),
    [
        (lambda t: np.where(abs(t - 40) < 1, np.nan, sine(t)), "are missing"),
        (lambda t: np.minimum(sine(t) + 8, 110), "end of its range"),
        (lambda t: 0 * t + 0.1, "never changes"),
        (lambda t: t * np.nan, "no samples"),
    ],
)
def test_a_faulty_channel_says_so(force, said):
    found = channel_statistics(regular(force, 40, clip=(-110, 110)))[-1]
    assert said in found.warnings[0]
    assert found.t_mean_s is None or found.t_mean_s == pytest.approx(PERIOD_S, rel=0.01)


def test_without_an_incident_height_there_is_no_response_and_the_chosen_interval_holds():
    dossier = regular(lambda t: sine(t) + 50 * (t == 70), 40)
    invalid = [dossier.results[0].model_copy(update={"valid": False})]
    force = channel_statistics(replace(dossier, results=invalid, chosen_s=(10, 30)))[-1]
    assert (force.t_start_s, force.t_end_s, force.response, force.peak_2pc) == (10, 30, None, None)
    assert (force.maximum, force.record_maximum) == pytest.approx((104, 154))


def test_analyze_prints_and_reports_them_for_a_run_and_for_a_lone_gauge(wavebasin, tmp_path):
    store_run(tmp_path / "run.sqlite")
    printed = json.loads(wavebasin("analyze", "run.sqlite", "--json").out)["channels"]
    assert [channel["name"] for channel in printed] == ["WG1", "WG2", "WG3", "force"]
    assert printed[-1]["maximum"] == pytest.approx(3, rel=1e-3)
    text = wavebasin("analyze", "run.sqlite", "--columns", "WG2", "--report", "r.html").out
    assert "NOT VALID" in text
    assert "Peak 1/3" in text
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "force, in N: the trace" in report
    assert "WG2, in m: the trace" in report
