from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.analysis.directional.seas import (
    LAYOUT_M,
    at_gauges,
    elevations,
    measure,
    ntds,
    off_deg,
    paper_grid,
    paper_sea,
    said,
    wavenumber,
)
from tests.analysis.windows import separate_directional
from wavebasin.analysis.methods.directional.triads import density_peak, directions, find_triads
from wavebasin.analysis.signal.decimate import decimate

SEA = paper_sea(((0.6, 10, 30),), repeat_s=256)


@pytest.mark.parametrize(
    ("modes", "steepness", "k_r"),
    [
        (((0.45, 5, 90),), 0.01, 0.3),
        (((0.75, 25, 90),), 0.04, 0.05),
        (((0.6, 10, 162),), 0.02, 0.2),
        (((0.5, 5, 45), (0.5, 5, 165)), 0.025, 0.08),
        (((0.45, 0.5, 120),), 0.025, 0.08),
        (((0.45, 20, 90), (0.55, 20, 270)), 0.025, 0.08),
    ],
)
def test_the_papers_seas_are_recovered_without_being_declared(modes, steepness, k_r):
    sea = paper_sea(modes, steepness)
    result = separate_directional(measure(sea, k_r=k_r, rate_hz=32, declare=False))
    ntd_e, ntd_s = ntds(paper_grid(result.directional.incident_waves), sea)
    assert (result.valid, result.flags, result.method) == (True, [], "spair")
    assert ntd_e - ntd_s < 0.01
    assert result.k_r == approx(k_r, abs=0.003)
    assert result.k_r_interval[0] < k_r < result.k_r_interval[1]
    assert result.hm0_incident_m == approx(sea.hm0_m, rel=0.015)
    assert result.directional.ntd_e is None


def test_a_triad_gives_the_direction_that_waves_travel_to():
    angle = np.radians(np.arange(-170, 180, 20))
    k = np.full_like(angle, 2.0)
    xy_m = np.array([[0, 0.5, 0.1], [0, 0.1, 0.6]])
    amplitudes = np.exp(-1j * k * (xy_m.T @ [np.cos(angle), np.sin(angle)]))
    for order in ([0, 1, 2], [0, 2, 1]):
        assert directions(find_triads(xy_m[:, order]), amplitudes[order], k) == approx(angle)


def test_triads_that_are_nearly_in_line_or_of_the_wrong_size_are_left_out():
    triads = find_triads(np.array([[0, 0.5, 1, 0.5], [0, 0.02, 0, 0.6]]))
    assert triads.gauges.T.tolist() == [[0, 1, 3], [0, 2, 3], [1, 2, 3]]
    assert triads.valid(2 * np.pi / np.array([1.7, 2.0, 5, 16])).sum(0).tolist() == [0, 2, 3, 0]


def test_the_density_peak_overlooks_rogue_estimates_and_wraps_round():
    estimates = np.radians([[178.0], [-178], [180], [120], [100], [0], [0], [0], [0]])
    valid = np.arange(9)[:, None] < 5
    assert off_deg(np.degrees(density_peak(estimates, valid)[0]), 180) < 0.1


def test_the_spectra_lie_where_the_waves_go_and_hold_their_energy():
    result = separate_directional(measure(SEA, k_r=0.2))
    found = result.directional
    cell = found.frequency_step_hz * 11.25
    for grid, hm0_m, mean_deg in (
        (found.target_m2_hz_deg, SEA.hm0_m, 30),
        (found.incident_m2_hz_deg, result.hm0_incident_m, 30),
        (found.reflected_m2_hz_deg, result.hm0_reflected_m, -150),
    ):
        mean = np.sum(grid, axis=0) @ np.exp(1j * np.radians(found.direction_deg))
        assert 4 * np.sqrt(np.sum(grid) * cell) == approx(hm0_m, rel=0.005)
        assert off_deg(np.angle(mean, deg=True), mean_deg) < 2
    assert off_deg(result.direction_incident_deg, 30) < 2
    assert off_deg(result.direction_reflected_deg, -150) < 2
    assert found.spread_deg == approx(np.degrees(np.sqrt(2 / 11)), abs=1)  # cos-2s with s = 10


def test_ntd_tells_an_error_of_height_from_one_of_direction():
    def against_sea(played):
        return separate_directional(measure(played, declare=SEA.declared(), errors=0)).directional

    low = against_sea(replace(SEA, amplitude_m=0.9 * SEA.amplitude_m))
    assert (low.ntd_e, low.ntd_s) == approx((0.19, 0.19), abs=0.002)
    turned = replace(SEA, direction_deg=SEA.direction_deg + 90)
    assert against_sea(turned).ntd_s < 0.002
    assert against_sea(turned).ntd_e == approx(ntds(paper_grid(turned), SEA)[0], abs=0.1)


def test_k_r_is_given_by_frequency_and_by_direction():
    result = separate_directional(measure(SEA, k_r=0.3 - 0.1 * SEA.frequency_hz))
    f, k_r = np.array([result.spectrum.frequency_hz, result.spectrum.k_r], dtype=float)
    strong = (f > 0.5) & (f < 1.2) & ~np.isnan(k_r)
    assert strong.sum() > 15  # the paper's seas have gaps where the spreading is thin
    assert k_r[strong] == approx(0.3 - 0.1 * f[strong], abs=0.02)
    found = separate_directional(measure(SEA, k_r=np.where(SEA.direction_deg < 30, 0.1, 0.3)))
    by_direction = dict(
        zip(found.directional.direction_deg, found.directional.k_r_by_direction, strict=True)
    )
    assert (by_direction[11.25], by_direction[45]) == approx((0.1, 0.3), abs=0.01)
    assert by_direction[-135] is None


def test_time_series_are_given_at_the_gauges_and_at_any_other_point():
    found = separate_directional(measure(SEA, k_r=0.3, errors=0.1, duration_s=300)).directional
    time_s = np.arange(80) / 8
    in_band = np.isin(SEA.frequency_hz, found.incident_waves.frequency_hz)
    parts = at_gauges(SEA, np.array([[0.8], [1]]), 0.3)
    truth = (elevations(SEA, part * in_band, 8, 10) for part in parts)
    for waves, true_m in zip((found.incident_waves, found.reflected_waves), truth, strict=True):
        assert np.std(waves.elevation_m(0.8, 1, time_s) - true_m[0]) < 0.02 * true_m.std()
    series = found.series[3]
    time_s = series.start_s + series.step_s * np.arange(len(series.incident_m))
    assert series.gauge == "WG4"
    expected_m = found.reflected_waves.elevation_m(*LAYOUT_M[:, 3], time_s)
    assert series.reflected_m == approx(expected_m, abs=1e-5)


def test_directions_only_gives_a_directional_spectrum_and_no_reflection():
    result = separate_directional(measure(SEA, k_r=0.05, settings={"directions": "only"}))
    assert (result.valid, result.k_r, result.directional.reflected_m2_hz_deg) == (True, None, None)
    assert result.directional.ntd_e - result.directional.ntd_s < 0.02


def test_known_directions_are_taken_as_declared():
    known = {"directions": "known"}
    result = separate_directional(measure(SEA, k_r=0.3, settings=known))
    assert result.k_r == approx(0.3, abs=0.003)
    assert np.array(result.directional.incident_waves.direction_deg) % 11.25 == approx(0)
    other = replace(SEA, direction_deg=SEA.direction_deg + 45)
    result = separate_directional(measure(other, declare=SEA.declared(), settings=known))
    assert not result.valid
    assert "do not follow their declared directions" in said(result)["poor_fit"]


@pytest.mark.parametrize(("k_r", "declare"), [(1, True), (0.9, False)])
def test_a_strong_reflection_is_not_taken_for_the_incident_wave(k_r, declare):
    sea = paper_sea(((0.6, 2, 50),), repeat_s=256)
    result = separate_directional(measure(sea, k_r=k_r, declare=declare))
    found = result.directional.incident_waves
    true_deg = np.interp(found.frequency_hz, sea.frequency_hz, sea.direction_deg)
    swapped = off_deg(np.array(found.direction_deg), true_deg) > 90
    assert result.k_r == approx(k_r, abs=0.01)
    assert np.average(swapped, weights=np.square(found.amplitude_m)) < 0.002


@pytest.mark.parametrize(
    "options",
    [
        {"delays_s": np.arange(8) * 0.01},
        {"current_m_s": 0.05},
        {"rate_hz": 7.3, "duration_s": 260},
        {"xy_m": LAYOUT_M + np.array([[40], [-7]])},
        {"xy_m": LAYOUT_M[:, [0, 3, 5, 6]]},
        {"duration_s": 600, "declare": False, "settings": {"repeat_s": None, "waves": None}},
    ],
    ids=["multiplexed", "current", "odd rate", "far origin", "four gauges", "nothing declared"],
)
def test_k_r_holds_on_other_set_ups(options):
    result = separate_directional(measure(SEA, k_r=0.2, **options))
    assert (result.waves, result.k_r) == ("directional", approx(0.2, abs=0.005))
    assert result.hm0_incident_m == approx(SEA.hm0_m, rel=0.015)


def test_block_means_do_not_lower_the_waves():
    window = measure(SEA, k_r=0.2, rate_hz=32, errors=0)
    whole, coarse = (separate_directional(w) for w in (window, decimate(window, 4)))
    assert coarse.hm0_incident_m == approx(whole.hm0_incident_m, rel=1e-3)


def test_bound_waves_of_a_steep_sea_do_not_spoil_k_r():
    sea = paper_sea(steepness=0.04, repeat_s=256)
    window = measure(sea, k_r=0.1)
    quadrature = np.fft.irfft(-1j * np.fft.rfft(window.samples))
    bound = wavenumber(0.6) / 2 * (window.samples**2 - quadrature**2)  # narrow-band Stokes
    result = separate_directional(replace(window, samples=window.samples + bound))
    assert result.k_r == approx(0.1, abs=0.01)


@pytest.mark.parametrize("gain", [1.2, -1])
def test_a_faulty_gauge_is_named_and_left_out(gain):
    window = measure(SEA, k_r=0.2)
    window.samples[4] *= gain
    result = separate_directional(window)
    assert [(flag.code, flag.gauge) for flag in result.flags] == [("suspect_gauge", "WG5")]
    assert [(state.name, state.used) for state in result.gauges] == [("WG5", False)]
    assert result.k_r == approx(0.2, abs=0.005)
