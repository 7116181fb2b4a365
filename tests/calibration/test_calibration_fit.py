import numpy as np
import pytest

from wavebasin.calibration.gains import calibration_warnings, fit_gauges
from wavebasin.calibration.still_reading import averaging_s, take_reading
from wavebasin.model.basin import Basin, Site
from wavebasin.model.calibration import Calibration, GaugeCalibration, Level
from wavebasin.model.driver import SourceChannel
from wavebasin.model.run import timestamp

NOW_S = 1.8e9


def fit(elevations_m, volts):
    levels = [
        Level(level_m=m, elevation_m=m, volts=[v], spread_v=[0.001], clipped=[False])
        for m, v in zip(elevations_m, volts, strict=True)
    ]
    return fit_gauges(["WG1"], levels, [None], 0.0005)[0]


def warnings(hours_old, channel=None):
    basin = Basin(basin={"depth_m": 1}, gauges=[{"name": "WG1", "x_m": 1}])
    at = timestamp(NOW_S - 3600 * hours_old)
    gauge = GaugeCalibration(gain_m_per_v=1, calibrated_at=at, channel=channel)
    zeroed = Calibration(id=2, at=timestamp(NOW_S), driver="ni", kind="zero", gauges={"WG1": gauge})
    return calibration_warnings(basin, zeroed, NOW_S)


def test_the_fit_is_the_least_squares_line():
    elevations_m, volts = [-0.06, -0.02, 0, 0.03, 0.06], [2.51, 1.49, 1.0, 0.26, -0.5]
    slope, intercept = np.polyfit(elevations_m, volts, 1)
    found = fit(elevations_m, volts)
    assert (found.gain_m_per_v, found.offset_v) == pytest.approx((1 / slope, intercept))
    assert found.r_squared == pytest.approx(np.corrcoef(elevations_m, volts)[0, 1] ** 2)
    assert found.residuals_m == pytest.approx((volts - intercept) / slope - elevations_m)


def test_a_bent_gauge_is_poor_although_its_r_squared_looks_fine():
    elevations_m = np.linspace(-0.1, 0.1, 7)
    found = fit(elevations_m, 20 * (elevations_m + 0.3 * elevations_m**2))
    assert found.r_squared > 0.999
    assert found.verdict == "poor"


def test_sloshing_and_mains_hum_cancel_in_the_average():
    site, rate_hz = Site(depth_m=0.5, length_m=20), 1000
    t_s = np.arange(round(averaging_s(site) * rate_hz)) / rate_hz
    sloshing = 0.1 * np.sin(np.pi * np.sqrt(9.81 * 0.5) / 20 * t_s + 1)
    hum = np.sin(2 * np.pi * 50 * t_s) + np.sin(2 * np.pi * 60 * t_s)
    reading = take_reading(2 + np.array([sloshing, hum]), [SourceChannel(name="a")] * 2, rate_hz)
    assert reading.volts == pytest.approx(2, abs=1e-3)
    assert reading.spread_v == pytest.approx([0.1 / np.sqrt(2), 0], abs=1e-3)


def test_an_old_gain_is_warned_of_however_fresh_its_zero():
    assert warnings(23) == []
    assert "WG1 is 25 h old" in warnings(25)[0]
    assert "10 days old" in warnings(240)[0]


def test_a_calibration_made_on_another_channel_is_warned_of():
    assert "another channel" in warnings(1, channel="Dev1/ai3")[0]


@pytest.mark.parametrize("error_m", [0.004, -0.01, 0.1])
@pytest.mark.parametrize("levels_m", [(-0.04, 0, 0.02, 0.1), (-0.1, -0.05, 0, 0.05, 0.1)])
def test_the_one_wrong_level_is_blamed_wherever_it_lies(levels_m, error_m):
    noise_m = np.random.default_rng(3).normal(0, 2e-5, len(levels_m))
    for wrong in range(len(levels_m)):
        true_m = levels_m + noise_m + error_m * (np.arange(len(levels_m)) == wrong)
        found = fit(levels_m, 0.3 - 20 * true_m)
        assert (found.verdict != "good", found.suspect_level) == (True, wrong)
        assert f"off the fitted line at {1000 * levels_m[wrong]:+g} mm" in found.message
        assert found.residuals_without_suspect_m[wrong] == pytest.approx(error_m, abs=3e-4)


def test_no_level_is_blamed_where_the_levels_cannot_tell():
    three = fit([-0.05, 0, 0.05], [-1, 0, 1.2])
    assert (three.verdict, three.suspect_level) == ("poor", None)
    assert "Take another level" in three.message
    two_wrong = fit([-0.1, -0.05, 0, 0.05, 0.1], [-2.2, -1, 0, 1.2, 2])
    assert two_wrong.suspect_level is None
    assert "No single level" in two_wrong.message
