import numpy as np
import pytest
import raschii
from pydantic import TypeAdapter
from pytest import approx

from tests.analysis.seas import Sea, second_order
from tests.drivers.sim.basins import (
    EXACT,
    IRREGULAR,
    RATE_HZ,
    REGULAR,
    X_M,
    basin,
    fit,
    metres,
    started,
    steady,
)
from wavebasin.model.components import components
from wavebasin.model.driver import Steering
from wavebasin.model.errors import InputError
from wavebasin.model.waves import DirectionalWaves, Waves
from wavebasin.waves.dispersion import group_velocity, wavenumber
from wavebasin.waves.fronts import arrival_times
from wavebasin.waves.second_order import difference_transfer, sum_transfer

LINEAR = EXACT | {"nonlinear": False}
K = wavenumber(0.8, 1.2)
LINE = 8  # 0.8 Hz in a 10 s window


def test_a_regular_wave_has_its_height_and_is_reflected_with_its_lag():
    lines = steady(basin(LINEAR | {"reflection": 0.3, "phase_lag_deg": 127}), REGULAR)
    incident, reflected = fit(lines[:, LINE], K * X_M, -K * X_M)
    assert incident == approx(0.02, abs=1e-7)
    at_reflector = reflected / incident * np.exp(2j * K * 14)
    assert at_reflector == approx(0.3 * np.exp(-1j * np.radians(127)), abs=1e-5)


def test_fronts_come_and_go_at_the_group_velocity():
    sim = LINEAR | {"reflection": 0.5, "paddle_reflection": 0.8}
    simulation = started(basin(sim, {"length_m": 40}), REGULAR)
    rising = metres(simulation, 200)
    simulation.steer(Steering())
    falling = metres(simulation, 200)

    def heights(samples, from_s):
        first = round(from_s * RATE_HZ)
        line = np.fft.rfft(samples[:, first : first + 40])[:, 1] / 20
        return np.abs(fit(line, K * X_M, -K * X_M)) / 0.02

    fronts_s = arrival_times(0.8, 1.2, X_M, 40)
    first_s, last_s = fronts_s.min(axis=1) - 2, fronts_s.max(axis=1) + 5.1
    assert np.abs(rising[:, : round(first_s[0] * RATE_HZ)]).max() < 1e-6
    echo = 0.4 * np.exp(-2j * K * 40)
    expected = [(1, 0), (1, 0.5), (abs(1 + echo), 0.5)]
    for n, pair in enumerate(expected):
        assert heights(rising, last_s[n]) == approx(pair, abs=1e-4)
        assert heights(rising, first_s[n + 1]) == approx(pair, abs=1e-4)
    assert np.ptp(falling[0, :128]) == approx(np.ptp(rising[0, -128:]), rel=1e-3)
    later = [falling[:, round(s * RATE_HZ) :][:, :40].std() for s in (0, 90, 170)]
    assert later[0] > 2 * later[1] > 4 * later[2] > 0


def test_the_ramp_takes_three_periods():
    at_paddle = basin(LINEAR | {"reflection": 0}, gauges=[{"x_m": 0}])
    crests = metres(started(at_paddle, REGULAR), 6)[0, ::40]
    assert crests == approx(0.02 * np.array([0, 7 / 27, 20 / 27, 1, 1]), abs=1e-6)


@pytest.mark.parametrize("length_m", [14, 0.7])
def test_echoes_from_the_paddle_sum_to_the_resonator_formula(length_m):
    x_m = (X_M - 6) / 4
    sim = LINEAR | {"reflection": 0.6, "paddle_reflection": 0.9}
    tank = basin(sim, {"length_m": length_m}, [{"x_m": x} for x in x_m])
    incident, reflected = fit(steady(tank, REGULAR, after_s=500)[:, LINE], K * x_m, -K * x_m)
    assert incident == approx(0.02 / (1 - 0.54 * np.exp(-2j * K * length_m)), rel=1e-3)
    assert abs(reflected / incident) == approx(0.6, abs=1e-4)


@pytest.mark.parametrize("rate_hz", [16, 1000])
def test_a_sea_has_its_components_with_transfer_gains_and_reflection_by_frequency(rate_hz):
    sim = LINEAR | {"reflection": [[0.5, 0.4], [1.5, 0.1]], "transfer": [[0.5, 0.7], [1.5, 1.2]]}
    gains = {"frequency_hz": [0.5, 1.5], "gain": [2, 1]}
    lines = steady(basin(sim, rate_hz=rate_hz), IRREGULAR, 64, gains=gains)
    target = components(TypeAdapter(Waves).validate_python(IRREGULAR))
    for n in (15, 25, 60):
        hz = target.frequency_hz[n]
        k = wavenumber(hz, 1.2)
        incident, reflected = fit(lines[:, round(hz * 64)], k * X_M, -k * X_M)
        asked = target.amplitude_m[n] * np.exp(1j * np.radians(target.phase_deg[n]))
        assert incident == approx(asked * (0.45 + hz / 2) * (2.5 - hz), rel=1e-4)
        assert abs(reflected / incident) == approx(0.55 - 0.3 * hz, abs=1e-4)


def test_a_seas_long_waves_arrive_first():
    far = basin(EXACT, {"length_m": 500}, [{"x_m": 40}])
    samples = metres(started(far, IRREGULAR), 160)[0]
    crossings = [np.count_nonzero(np.diff(part > 0)) for part in (samples[640:960], samples[-320:])]
    assert np.abs(samples[: int(39 / group_velocity(0.38, 1.2) * RATE_HZ)]).max() < 1e-6
    assert crossings[0] < 0.8 * crossings[1]


@pytest.mark.parametrize(("depth_m", "height_m"), [(3, 0.12), (0.5, 0.1)])
def test_a_steep_wave_is_close_to_the_stream_function_wave(depth_m, height_m):
    wave = raschii.FentonWave(height=height_m, depth=depth_m, length=2.3, N=12)
    # With the return current no water is carried along, as in a closed flume.
    period_s = 2.3 / (wave.data["Q"] / depth_m)
    x_m = np.array([6, 6.5])
    sim = EXACT | {"reflection": 0, "free_harmonic": 0}
    tank = basin(sim, {"depth_m": depth_m}, [{"x_m": x} for x in x_m], rate_hz=64 / period_s)
    waves = {"kind": "regular", "period_s": period_s, "height_m": height_m}
    lines = steady(tank, waves, period_s, 40 * period_s)
    profile = wave.surface_elevation(np.arange(64) / 64 * 2.3)
    true = np.abs(np.fft.rfft(np.ravel(profile))) / 32
    k = np.angle(lines[0, 1] / lines[1, 1]) / 0.5
    assert k == approx(2 * np.pi / 2.3, rel=0.002)
    linear_error = abs(wavenumber(1 / period_s, depth_m) - 2 * np.pi / 2.3)
    assert abs(k - 2 * np.pi / 2.3) < 0.1 * linear_error
    assert abs(lines[0, 1]) == approx(true[1], rel=0.003)
    assert abs(lines[0, 2]) == approx(true[2], rel=0.08)
    assert abs(lines[0, 3]) == approx(true[3], rel=0.15)
    height = np.ptp(np.fft.irfft(lines[0], 2048)) * 1024
    assert height == approx(height_m, rel=0.001)


def test_the_second_harmonic_is_a_bound_wave_and_a_slower_free_one():
    tank = basin(EXACT | {"reflection": 0, "free_harmonic": 0.4})
    lines = steady(tank, REGULAR)
    k = np.angle(lines[0, LINE] / lines[1, LINE]) / 0.17
    bound, free = fit(lines[:, 2 * LINE], 2 * k * X_M, wavenumber(1.6, 1.2) * X_M)
    assert bound == approx(sum_transfer(0.8, 0.8, 1.2) / 2 * 0.02**2, rel=0.005)
    assert free / bound == approx(-0.4, abs=0.001)
    near = basin(EXACT | {"reflection": 0}, {"length_m": 99}, [{"x_m": x + 20} for x in X_M])
    fit(steady(near, REGULAR, after_s=35)[:, 2 * LINE], 2 * k * X_M)  # before the free front


def test_bichromatic_waves_carry_sum_and_difference_waves():
    waves = {"kind": "bichromatic", "periods_s": [1 / 0.7, 1 / 0.9], "heights_m": [0.03, 0.02]}
    lines = steady(basin(EXACT | {"reflection": 0, "free_harmonic": 0}), waves)
    low, high = lines[:, 7], lines[:, 9]
    assert np.abs(low) == approx(0.015, rel=1e-4)
    assert lines[:, 16] == approx(sum_transfer(0.7, 0.9, 1.2) * low * high, rel=1e-3)
    assert lines[:, 2] == approx(difference_transfer(0.9, 0.7, 1.2) * high * low.conj(), rel=1e-3)


def test_in_deep_water_a_short_train_rides_on_the_stokes_drift_of_a_long_one():
    waves = {"kind": "bichromatic", "periods_s": [2, 1 / 1.2], "heights_m": [0.1, 0.01]}
    sim = EXACT | {"reflection": 0, "free_harmonic": 0}
    short = steady(basin(sim, {"depth_m": 100}), waves)[:, 12]
    k_long, k = (2 * np.pi * np.array([0.5, 1.2])) ** 2 / 9.81
    drift_m_s, group_m_s = np.pi * k_long * 0.05**2, np.pi * 1.2 / k
    shift = np.angle(short[0] / short[1]) / 0.17 / k - 1
    assert shift == approx(-drift_m_s / group_m_s - (0.005 * k) ** 2, rel=0.03)


def test_a_current_lengthens_the_incident_wave_and_shortens_the_reflected():
    lines = steady(basin(LINEAR | {"reflection": 0.3}, {"current_m_s": 0.1}), REGULAR)
    k = np.linspace(1, 5, 4000)
    intrinsic = np.sqrt(9.81 * k * np.tanh(1.2 * k))
    k_i, k_r = (np.interp(2 * np.pi * 0.8, intrinsic + u * k, k) for u in (0.1, -0.1))
    assert np.abs(fit(lines[:, LINE], k_i * X_M, -k_r * X_M)) == approx([0.02, 0.006], rel=1e-4)


def test_waves_that_a_current_blocks_are_absent():
    assert np.abs(steady(basin(EXACT, {"current_m_s": -1}), REGULAR)).max() < 1e-6
    lines = steady(basin(LINEAR, {"current_m_s": 1}), REGULAR)
    assert np.abs(lines[:, LINE]) == approx(0.02, rel=1e-4)  # no reflection, so no beat


def test_a_wave_shoals_and_shortens_up_a_slope():
    depths_m = 1.2 - X_M / 8
    gauges = [{"x_m": x, "depth_m": h} for x, h in zip(X_M, depths_m, strict=True)][::-1]
    lines = steady(basin(LINEAR | {"reflection": 0.3}, gauges=gauges), REGULAR)[::-1, LINE]
    fine_m = np.linspace(6, 7.6, 16001)
    phase = np.interp(X_M, fine_m, np.cumsum(wavenumber(0.8, 1.2 - fine_m / 8)) * 1e-4)
    shoaling = np.sqrt(group_velocity(0.8, 1.2) / group_velocity(0.8, depths_m))
    assert np.abs(fit(lines / shoaling, phase, -phase)) == approx([0.02, 0.006], rel=1e-3)


@pytest.mark.parametrize("length_m", [10, None])
def test_gauges_behind_the_reflector_see_only_the_transmitted_wave(length_m):
    arrays = [
        {"name": "front", "gauges": ["WG1"]},
        {"name": "lee", "gauges": ["WG2", "WG3"], "transmitted_from": "front"},
    ]
    gauges = [{"x_m": x} for x in (6, 12, 12.4)]
    tank = basin(LINEAR | {"transmission": 0.6}, {"length_m": length_m}, gauges, arrays=arrays)
    (passing,) = fit(steady(tank, REGULAR)[1:, LINE], K * np.array([12, 12.4]))
    assert passing == approx(0.012, abs=1e-6)


@pytest.mark.parametrize("turn_deg", [0, 40])
def test_each_direction_is_reflected_in_line_or_turned(turn_deg):
    x_m, y_m = np.array([[-0.5, 0, 0.4, 0.1, 0.6], [0, 0.6, -0.3, -0.7, 0.5]])
    gauges = [{"x_m": x, "y_m": y} for x, y in zip(x_m, y_m, strict=True)]
    tank = basin(
        EXACT | {"reflection": 0.3, "reflection_turn_deg": turn_deg}, {"length_m": None}, gauges
    )
    rows = [
        {"frequency_hz": 0.6, "amplitude_m": 0.01, "direction_deg": 30, "phase_deg": 50},
        {"frequency_hz": 0.9, "amplitude_m": 0.02, "direction_deg": -150, "phase_deg": -20},
    ]
    lines = steady(tank, {"kind": "directional", "repeat_s": 10, "components": rows}, after_s=20)
    for row in rows:
        hz, angles = (
            row["frequency_hz"],
            np.radians(row["direction_deg"] + np.r_[0, 180 + turn_deg]),
        )
        phases = [wavenumber(hz, 1.2) * (x_m * np.cos(a) + y_m * np.sin(a)) for a in angles]
        incident, reflected = fit(lines[:, round(10 * hz)], *phases)
        asked = row["amplitude_m"] * np.exp(1j * np.radians(row["phase_deg"]))
        assert incident == approx(asked, rel=1e-4)
        assert abs(reflected / incident) == approx(0.3, abs=1e-4)


@pytest.mark.parametrize("depth_m", [0.005, 100])
@pytest.mark.parametrize("period_s", [0.1, 100])
@pytest.mark.parametrize("rate_hz", [1, 50])
def test_absurd_waves_still_give_numbers(depth_m, period_s, rate_hz):
    sim = {"reflection": 1, "paddle_reflection": 0.95}
    tank = basin(sim, {"depth_m": depth_m, "current_m_s": 0.3}, rate_hz=rate_hz)
    for waves in (
        {"kind": "regular", "period_s": period_s, "height_m": 10},
        {"kind": "bichromatic", "periods_s": [period_s, 3], "heights_m": [10, 1e-5]},
        {"kind": "irregular", "tp_s": period_s, "hm0_m": 10, "repeat_s": 4},
    ):
        assert np.isfinite(started(tank, waves).take(5 * rate_hz)).all()


@pytest.mark.parametrize(("depth_m", "tp_s"), [(1.2, 1.3), (0.4, 2)])
def test_a_sea_carries_the_bound_waves_of_all_its_pairs(depth_m, tp_s):
    waves, site = IRREGULAR | {"tp_s": tp_s}, {"depth_m": depth_m}
    linear, steep = (
        steady(basin(sim | {"reflection": 0}, site), waves, 64) for sim in (LINEAR, EXACT)
    )
    target = components(TypeAdapter(Waves).validate_python(waves))
    f, k = target.frequency_hz, wavenumber(target.frequency_hz, depth_m)
    made = target.amplitude_m * np.exp(1j * np.radians(target.phase_deg))
    pairs = second_order(Sea(f, made, 0 * made, k, 64), X_M, depth_m)[:, : round(320 / tp_s) - 1]
    bound = (steep - linear)[:, : pairs.shape[1]]
    assert np.linalg.norm(bound - pairs) < 0.04 * np.linalg.norm(pairs)


def test_the_spectra_have_their_shapes_and_their_height():
    def squares(**fields):
        target = components(TypeAdapter(Waves).validate_python(IRREGULAR | fields))
        assert 4 * np.sqrt(np.sum(target.amplitude_m**2) / 2) == approx(0.05)
        return target.frequency_hz, target.amplitude_m**2

    f, plain = squares(spectrum="pierson-moskowitz")
    shape = f**-5 * np.exp(-1.25 * (1.3 * f) ** -4)
    assert plain / plain.sum() == approx(shape / shape.sum())
    ratio = squares(spectrum="tma", depth_m=0.3)[1] / squares()[1]
    w = 2 * np.pi * f * np.sqrt(0.3 / 9.81)  # Thompson and Vincent's form, good to 4%
    factor = np.where(w < 1, w**2 / 2, 1 - np.maximum(2 - w, 0) ** 2 / 2)
    assert ratio / ratio[-1] == approx(factor, abs=0.04)
    with pytest.raises(ValueError, match="give depth_m"):
        squares(spectrum="tma")


def test_a_cross_mode_has_its_shape_and_its_wavenumber():
    y_m = np.array([-0.7, 0.3, 0.7, 0, -0.4])
    gauges = [{"x_m": x, "y_m": y} for x, y in zip(X_M, y_m, strict=True)]
    sim = LINEAR | {"reflection": 0, "cross_modes": [0.2, 0.5]}  # the second does not travel
    line = steady(basin(sim, {"width_m": 1.5}, gauges), REGULAR)[:, LINE]
    along = np.sqrt(K**2 - (np.pi / 1.5) ** 2)
    mode = -0.2 * np.sin(np.pi * y_m / 1.5) * np.exp(-1j * along * X_M)
    assert line == approx(0.02 * (np.exp(-1j * K * X_M) + mode), abs=1e-5)
    with pytest.raises(InputError, match="width_m"):
        started(basin(sim), REGULAR)


@pytest.mark.parametrize("wall_deg", [0, 35, -70])
def test_double_summation_before_a_wall_is_the_sea_plus_its_mirror_image(wall_deg):
    places = np.array([6, 6.5 + 0.4j, 5.8 + 0.9j]) + 3j
    gauges = [{"x_m": place.real, "y_m": place.imag} for place in places]
    tank = basin(EXACT | {"reflection": 0.4, "wall_deg": wall_deg}, {"length_m": 9}, gauges)
    waves = DirectionalWaves(hm0_m=0.05, tp_s=1.5, repeat_s=10, summation="double", spreading=5)
    lines, sea = steady(tank, waves, after_s=60), components(waves)
    normal = np.exp(1j * np.radians(wall_deg))
    images = places + 2 * normal * ((9 + 1j * places.imag.mean() - places) / normal).real
    heading = np.exp(1j * np.radians(sea.direction_deg))

    def at(points):
        lag = wavenumber(sea.frequency_hz, 1.2) * (points[:, None] / heading).real
        return sea.amplitude_m * np.exp(1j * (np.radians(sea.phase_deg) - lag))

    expected = np.zeros_like(lines)
    waves_m = at(places) + 0.4 * at(images) * ((heading / normal).real > 0)
    np.add.at(expected.T, np.rint(10 * sea.frequency_hz).astype(int), waves_m.T)
    assert lines == approx(expected, abs=1e-6)


@pytest.mark.parametrize("repeat_s", [64, 0])
def test_double_summation_has_the_declared_height_direction_and_spread(repeat_s):
    declared = {"hm0_m": 0.05, "tp_s": 1.5, "direction_deg": 170, "spreading": 7}
    sea = components(DirectionalWaves(**declared, repeat_s=repeat_s, summation="double"))
    mean = np.average(np.exp(1j * np.radians(sea.direction_deg)), weights=sea.amplitude_m**2)
    assert np.sqrt(8 * np.sum(sea.amplitude_m**2)) == approx(0.05)
    assert mean == approx(7 / 8 * np.exp(1j * np.radians(170)), abs=0.003)  # s / (s + 1)
    assert np.unique(sea.frequency_hz, return_counts=True)[1].min() >= 4
