"""Measured records with a slip in their set-up, or with more gauges than their authors used."""

import numpy as np
import pytest

import wavebasin
from wavebasin.analysis.record import analyze_record
from wavebasin.files.load import load_for_analysis
from wavebasin.files.request import AnalysisRequest


def analyzed(path, **request):
    return analyze_record(*load_for_analysis([path], AnalysisRequest(**request)))[0]


def test_changing_waves_are_not_blamed_on_a_distant_gauge(records):
    gauges = {"columns": ["WP_1", "WP_2", "WP_3", "WP_4"], "x_m": [3, 4.95, 5.2, 5.5]}
    result = analyzed(records / "ntnu-standing-wave.csv", depth_m=1, **gauges)
    assert result.valid and all(gauge.health == "ok" for gauge in result.gauges)


@pytest.mark.parametrize("x_m", [15, 20, 35])
def test_a_pair_placed_in_centimetres_is_refused_on_regular_waves(x_m):
    wt, k = 2 * np.pi * np.arange(600) / 20, 4 * np.pi**2 / 9.81
    samples = 0.01 * np.cos([wt, wt - k * x_m / 100])
    result = wavebasin.analyze(samples, 20, depth_m=5, x_m=[0, x_m])
    assert (result.valid, result.flags[0].code) == (False, "ill_conditioned")


def test_a_pair_placed_in_centimetres_is_refused_on_a_sea(records):
    path = records / "jsce-irregular-absorber.txt"
    result = analyzed(path, depth_m=0.3, x_m=[0, 15], rate_hz=10, unit="cm")
    assert not result.valid and "Positions are in metres" in result.flags[0].message
