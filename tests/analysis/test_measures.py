"""The further measurements, through `analyze_record`, on closed forms and stream functions."""

import numpy as np
import pytest
import raschii

import wavebasin
from wavebasin.analysis.record import analyze_record
from wavebasin.analysis.signal.crossings import wave_by_wave
from wavebasin.model.basin import Basin
from wavebasin.model.record import Channel, Record
from wavebasin.waves.dispersion import wavenumber

X_M = np.array([6.0, 6.2, 6.55, 7.1, 7.9])
DEPTH_M, PERIOD_S, RATE_HZ = 0.8, 1.37, 64
OMEGA = 2 * np.pi / PERIOD_S
K, K_FREE = wavenumber([1 / PERIOD_S, 2 / PERIOD_S], DEPTH_M)
T_S = np.arange(20 * RATE_HZ) / RATE_HZ
KH = K * DEPTH_M
BOUND_PER_M = K / 4 * np.cosh(KH) * (2 + np.cosh(2 * KH)) / np.sinh(KH) ** 3


def analysed(samples, x_m=X_M, site=None, rate_hz=RATE_HZ, **analysis):
    gauges = [{"name": f"WG{i + 1}", "x_m": x} for i, x in enumerate(x_m)]
    basin = Basin(basin={"depth_m": DEPTH_M, **(site or {})}, gauges=gauges, analysis=analysis)
    record = Record(tuple(Channel(gauge["name"]) for gauge in gauges), samples, rate_hz)
    return analyze_record(record, basin, start_s=0)[0]


def field(a_i, a_r=0, x_m=X_M, free_i=0, free_r=0, bound=False):
    x_m = np.asarray(x_m)[:, None]
    out, back = a_i * np.exp(-1j * K * x_m), a_r * np.exp(1j * K * x_m)
    second = free_i * np.exp(-1j * K_FREE * x_m) + free_r * np.exp(1j * K_FREE * x_m)
    second = second + bound * BOUND_PER_M * (out**2 + back**2)
    turn = np.exp(1j * OMEGA * T_S)
    return ((out + back) * turn + second * turn**2).real + 0.1 + 1e-5 * T_S


def stream_function(height_m):
    wave = raschii.FentonWave(height_m, DEPTH_M, 2.6, N=12)
    t_s = T_S[None, :]
    places = (X_M[:, None] - wave.c * t_s).ravel()
    return wave, wave.surface_elevation(places).reshape(5, -1) - DEPTH_M


@pytest.mark.parametrize("x_m", [X_M, X_M[:3]])
def test_the_second_harmonic_splits_into_bound_and_free_waves(x_m):
    samples = field(0.03, 0.012j, x_m, free_i=5e-4j, free_r=-2e-4, bound=True)
    second = analysed(samples, x_m, dispersion="linear").measures.second_harmonic
    bound_m = BOUND_PER_M * 0.03**2
    assert second.frequency_hz == pytest.approx(2 / PERIOD_S, rel=1e-4)
    assert (second.bound_m, second.bound_theory_m) == pytest.approx((bound_m, bound_m), rel=0.01)
    assert second.free_incident_m == pytest.approx(5e-4, rel=0.01)
    assert second.free_reflected_m == pytest.approx(2e-4, rel=0.02)
    assert second.free_wave_ratio == pytest.approx(5e-4 / bound_m, rel=0.01)


def test_two_gauges_take_the_bound_wave_from_theory():
    samples = field(0.03, 0, X_M[:2], free_i=5e-4, bound=True)
    second = analysed(samples, X_M[:2], dispersion="linear").measures.second_harmonic
    assert second.bound_m is None
    assert second.free_incident_m == pytest.approx(5e-4, rel=0.02)


def test_a_spacing_that_is_singular_at_the_second_harmonic_gives_no_split():
    x_m = 6 + np.arange(3) * np.pi / K_FREE
    second = analysed(field(0.03, 0, x_m, bound=True), x_m).measures.second_harmonic
    assert (second.bound_m, second.free_incident_m, second.free_wave_ratio) == (None, None, None)
    assert second.measured_m == pytest.approx(BOUND_PER_M * 0.03**2, rel=0.01)


def test_a_stream_function_wave_has_its_own_height_and_speed_and_no_free_harmonic():
    wave, samples = stream_function(0.16)
    measures = analysed(samples).measures
    speed, second, waves = measures.phase_speed, measures.second_harmonic, measures.wave_by_wave
    measured = speed.from_phases_m_s, speed.from_crossings_m_s, speed.from_correlation_m_s
    assert measured == pytest.approx([wave.c] * 3, rel=0.001)
    assert speed.linear_m_s < 0.98 * wave.c
    assert second.free_wave_ratio < 0.01
    assert second.bound_m == pytest.approx(second.bound_theory_m, rel=0.1)
    crest_m = wave.surface_elevation(0.0).item() - DEPTH_M
    for sense in waves.up, waves.down:
        assert (sense.h_mean_m, sense.h_max_m) == pytest.approx((0.16, 0.16), rel=0.003)
        assert sense.t_mean_s == pytest.approx(2.6 / wave.c, rel=0.001)
        assert sense.crest_mean_m == pytest.approx(crest_m, rel=0.003)


def test_strong_reflection_leaves_only_the_linear_phase_speed():
    speed = analysed(field(0.01, 0.006)).measures.phase_speed
    assert speed.linear_m_s == pytest.approx(OMEGA / K, rel=1e-3)
    assert speed.from_phases_m_s is speed.from_crossings_m_s is speed.from_correlation_m_s is None


def test_up_and_down_crossings_pair_a_crest_with_different_troughs():
    extremes = [1, -1, 1, -4, 3, -2, 5, -1, 1, -1]
    series = np.concatenate([size * np.sin(np.linspace(0, np.pi, 21)[:-1]) for size in extremes])
    waves = wave_by_wave(series[None], 20, "incident")
    assert (waves.up.count, waves.up.h_max_m, waves.up.h_mean_m) == pytest.approx((3, 6, 16 / 3))
    assert (waves.down.count, waves.down.h_max_m, waves.down.h_third_m) == pytest.approx((4, 7, 7))
    assert waves.exceedance.height_m == [2, 2, 7, 7]
    assert waves.exceedance.probability == [1, 0.75, 0.5, 0.25]
    assert wave_by_wave(np.zeros((2, 100)), 20, "gauges") is None


def test_an_incident_and_a_standing_wave_come_back_as_given():
    x_m = X_M[:, None]
    samples = 0.007 * np.cos(OMEGA * T_S - K * x_m) + 0.006 * np.cos(K * x_m) * np.cos(OMEGA * T_S)
    standing = analysed(samples).measures.standing
    assert (standing.a_travelling_m, standing.a_standing_m) == pytest.approx((0.007, 0.006), 0.002)


def test_the_envelope_is_sandstroms_equation_1():
    envelope = analysed(field(0.01, -0.003)).measures.envelope
    kx = K * np.array(envelope.x_m)
    exact = 0.02 * np.sqrt(0.7**2 * np.cos(kx) ** 2 + 1.3**2 * np.sin(kx) ** 2)
    assert envelope.height_m == pytest.approx(exact, rel=0.003)
    assert (envelope.h_max_m, envelope.h_min_m) == pytest.approx((0.026, 0.014), rel=0.002)
    assert len(envelope.nodes_x_m) >= 2 <= len(envelope.antinodes_x_m)
    assert np.abs(np.sin(K * np.array(envelope.nodes_x_m))).max() < 0.005
    assert np.abs(np.cos(K * np.array(envelope.antinodes_x_m))).max() < 0.005
    assert analysed(field(0.01)).measures.envelope.nodes_x_m == []


def test_goda_leaves_out_the_pairs_that_diverge():
    x_m = 6 + np.array([0, 0.04, 0.2, 0.51]) * 2 * np.pi / K
    result = analysed(field(0.005, 0.001j, x_m), x_m, method="goda")
    goda = result.measures.goda
    assert [pair.usable for pair in goda.pairs] == [False, True, False, True, False, True]
    assert [pair.k_r for pair in goda.pairs[1::2]] == pytest.approx([0.2] * 3, abs=0.001)
    assert (result.method, result.k_r, result.h_incident_m) == ("goda", goda.k_r, goda.h_incident_m)
    assert result.h_incident_m == pytest.approx(0.01, rel=0.001)


def test_goda_is_the_mean_of_the_two_gauge_formula():
    samples = field(0.005, 0.001j, X_M[:3]) * np.array([[1], [1.02], [0.99]])
    a = (0.005 * np.exp(-1j * K * X_M) + 0.001j * np.exp(1j * K * X_M))[:3] * [1, 1.02, 0.99]
    one, other = np.triu_indices(3, 1)
    turn = np.exp(1j * K * (X_M[other] - X_M[one]))
    heights_m = [np.mean(abs((a[other] - a[one] * t) / turn.imag)) for t in (turn, 1 / turn)]
    result = analysed(samples, X_M[:3], method="goda", dispersion="linear")
    assert (result.h_incident_m, result.h_reflected_m) == pytest.approx(heights_m, rel=0.001)


@pytest.mark.parametrize(("k_r", "bound"), [(0.1, 0.0050), (0.2, 0.0198)])
def test_the_quarter_wave_estimate_reaches_sandstroms_bound_and_no_more(k_r, bound):
    errors = []
    for place in np.linspace(0, 0.25, 5):
        x_m = (place + np.array([2, 2.25])) * 2 * np.pi / K
        result = analysed(field(0.002, 0.002 * k_r, x_m), x_m, method="quarter-wave")
        assert result.method == "quarter-wave"
        assert result.measures.quarter_wave.error_bound == pytest.approx(bound, abs=1e-4)
        errors.append(result.h_incident_m / 0.004 - 1)
    assert (errors[0], errors[2], max(errors)) == pytest.approx((0, bound, bound), abs=2e-4)


def test_the_quarter_wave_method_needs_such_a_pair():
    result = analysed(field(0.01, 0.001, X_M[:2]), X_M[:2], method="quarter-wave")
    assert (result.valid, result.k_r, result.flags[0].code) == (False, None, "ill_conditioned")


def test_the_phase_lag_stands_beside_the_smooth_slope_prediction():
    a_r = 0.002 * np.exp(-1j * (np.radians(126.87) + 2 * K * 10))
    measures = analysed(field(0.004, a_r), site={"length_m": 10, "reflector_slope": 2}).measures
    found = measures.complex_reflection
    assert found.smooth_slope_lag_deg == pytest.approx(126.87, abs=0.005)
    assert (found.k_r, found.phase_lag_deg) == pytest.approx((0.5, 126.87), rel=0.003)
    for distance_m, height in (found.antinode_distance_m, 1.5), (found.node_distance_m, 0.5):
        turn = np.exp(1j * K * (10 - distance_m))
        assert abs(0.004 / turn + a_r * turn) == pytest.approx(0.004 * height, rel=1e-3)
    assert analysed(field(0.004, a_r)).measures.complex_reflection is None


def test_the_wavelabx_flume_has_a_large_free_harmonic_and_little_reflection(records):
    samples = np.loadtxt(records / "wavelabx-regular.csv", delimiter=",", skiprows=1).T
    result = analysed(samples, (0, 0.6, 0.9), {"depth_m": 0.25}, 100)
    second = result.measures.second_harmonic
    assert result.measures.goda.k_r == pytest.approx(0.025, abs=0.015)
    assert second.free_wave_ratio > 0.5  # a piston in shallow water, with no second-order control
    assert result.measures.wave_by_wave.up.t_mean_s == pytest.approx(1 / 0.75, rel=0.005)


def test_the_lheea_basin_agrees_with_stokes(records):
    t_s, *rows = np.loadtxt(records / "lheea-basin-regular.dat", encoding="latin-1").T
    x_m = (18.734, 18.397, 16.847, 17.443, 18.016, 18.979, 19.953)
    measures = analysed(
        np.array(rows)[:, (t_s >= 25) & (t_s < 45)], x_m, {"depth_m": 5}, 80
    ).measures
    second, speed = measures.second_harmonic, measures.phase_speed
    assert second.bound_m == pytest.approx(second.bound_theory_m, rel=0.1)
    assert measures.wave_by_wave.down.h_mean_m == pytest.approx(0.195, rel=0.03)
    assert measures.quarter_wave.h_incident_m == pytest.approx(0.195, rel=0.03)
    measured = speed.from_phases_m_s, speed.from_crossings_m_s, speed.from_correlation_m_s
    assert measured == pytest.approx([speed.linear_m_s * (1 + 0.115**2)] * 3, rel=0.02)


@pytest.mark.parametrize("method", ["least-squares", "goda", "quarter-wave"])
def test_no_method_gives_a_third_order_height_where_stokes_fails(method):
    k, x_m = wavenumber(0.25, 0.3), np.array([0, 0.7, 1.7])
    samples = 0.02 * np.cos(np.pi / 2 * np.arange(0, 80, 0.05) - k * x_m[:, None])
    result = wavebasin.analyze(samples, 20, 0.3, x_m, method=method, dispersion="linear")
    assert (result.valid, result.h_crest_trough_m) == (True, None)
    assert result.height_m == pytest.approx(0.04, rel=0.01)
