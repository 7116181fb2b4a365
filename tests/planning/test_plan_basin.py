"""Fronts, modes, repeat periods, kinematics, and what a plan takes from the basin file."""

import numpy as np
import pytest
from pytest import approx

from tests.drivers.sim.basins import basin
from wavebasin.model.errors import InputError
from wavebasin.model.plan import Plan, PlanRequest
from wavebasin.planning import make_plan
from wavebasin.waves.dispersion import wavenumber

DEEP_SPEED_M_S = 9.81 / (4 * np.pi * 0.5)  # of a front at 0.5 Hz


def plan(tank=None, **request):
    return make_plan(PlanRequest(**{"gauge_count": 2} | request), tank)


def deep_fronts(x_m):
    return plan(depth_m=1000, length_m=50, x_m=(x_m,), period_s=2).fronts


def test_the_four_linear_fronts_and_the_four_free_ones():
    arrivals = deep_fronts(20).arrivals
    assert [a.t_s for a in arrivals[:4]] == approx([12.8, 51.2, 76.9, 115.3], abs=0.05)
    paths_m = np.array(
        [2 * 20, 2 * 80, 50 + 2 * 30, 50 + 2 * 70]
    )  # a free harmonic is half as fast
    assert [a.t_s for a in arrivals[4:]] == approx(paths_m / DEEP_SPEED_M_S)
    assert [a.harmonic for a in arrivals] == [1] * 4 + [2] * 4


@pytest.mark.parametrize("x_m", [10, 37.5])
def test_the_time_with_bound_and_free_incident_waves_ends_three_quarters_down(x_m):
    stage = deep_fronts(x_m).stages[4]
    assert stage.end_s - stage.start_s == approx((3 * 50 - 4 * x_m) / DEEP_SPEED_M_S, abs=1e-9)


def test_near_the_reflector_its_free_wave_comes_first():
    alone, one_free, both = deep_fronts(45).stages[3:]
    assert (alone.end_s, both.start_s) == approx(np.array([60, 90]) / DEEP_SPEED_M_S)
    assert one_free.usable_s == 0


def test_the_exact_linear_wave_is_steady_in_the_usable_time():
    stage = plan(depth_m=5, length_m=50, x_m=(20,), period_s=2).fronts.stages[0]
    t_s, hz = np.arange(0, 2048, 1 / 8), np.fft.fftfreq(2048 * 8, 1 / 8)
    ramp = np.clip(np.minimum(t_s, 1000 - t_s) / 6, 0, 1)
    paddle = np.fft.fft(ramp**2 * (3 - 2 * ramp) * np.exp(1j * np.pi * t_s))
    k = np.sign(hz) * wavenumber(np.abs(hz) + 1e-9, 5)
    incident, reflected = (np.abs(np.fft.ifft(paddle * np.exp(-1j * k * m))) for m in (20, 80))
    usable = (t_s > stage.usable_from_s) & (t_s < stage.usable_from_s + stage.usable_s)
    assert stage.usable_periods == approx(stage.usable_s / 2)
    assert stage.usable_s > 0.5 * (stage.end_s - stage.start_s)
    assert incident[usable] == approx(1, abs=0.03)
    assert reflected[usable].max() < 0.15


def test_without_a_wave_the_fronts_are_given_over_the_band():
    made = plan(depth_m=1000, length_m=50, x_m=(20,), band_hz=(0.5, 1))
    first = made.fronts.arrivals[0]
    assert first.t_s is None
    assert first.over_band_s == approx(20 / DEEP_SPEED_M_S * np.array(made.frequency_hz) / 0.5)


def test_transverse_modes_fit_half_wavelengths_across():
    modes = plan(depth_m=0.5, width_m=2, band_hz=(0.4, 1.2), period_s=1.19).modes
    k = np.arange(1, 5) * np.pi / 2
    assert [m.frequency_hz for m in modes] == approx(np.sqrt(9.81 * k * np.tanh(k / 2)) / 2 / np.pi)
    assert [m.near for m in modes] == [False, True, False, False]
    assert modes[0].decay_m is None
    assert modes[2].decay_m == approx((k[2] ** 2 - wavenumber(1 / 1.19, 0.5) ** 2) ** -0.5)


def test_repeat_periods_are_powers_of_two_of_the_clock():
    rows = plan(depth_m=2, band_hz=(0.5, 1), period_s=1.3, repeat_s=100).repeats
    by_number = {row.run_number: row for row in rows}
    row = by_number[11]
    assert (row.repeat_s, row.frequency_step_hz, row.components) == (64, 1 / 64, 33)
    assert row.nearest_period_s == approx(64 / 49)
    assert by_number[None].repeat_s == 100
    assert (rows[0].repeat_s, rows[-1].repeat_s) == (16, 4096)


@pytest.mark.parametrize(("periods_s", "repeat_s"), [((1.2, 1.5), 6), ((1 / 0.7, 1 / 0.9), 10)])
def test_bichromatic_waves_repeat_at_their_common_period(periods_s, repeat_s):
    waves = {"kind": "bichromatic", "periods_s": periods_s, "heights_m": (0.02, 0.03)}
    made = plan(depth_m=1, waves=waves)
    assert made.waves_repeat_s == approx(repeat_s)
    assert made.wave.period_s == periods_s[1]


def test_bueschings_worked_wave_by_err():
    motion = plan(depth_m=35, period_s=15.1, height_m=30, wavelength_m=250).kinematics
    assert motion.z_m[::5] == [0, -8.75, -17.5, -26.25, -35]
    assert motion.err_mirrored_diameter_m == approx(5.17, abs=0.005)
    assert motion.err.surface_height_m == approx(24.83, abs=0.005)
    assert motion.err.crest_velocity_m_s == approx(7.32, abs=0.005)
    vertical = motion.err.vertical_acceleration_m_s2[::5]
    assert vertical == approx([2.15, 1.53, 0.98, 0.48, 0], abs=0.005)


def test_bueschings_worked_wave_by_airy():
    airy = plan(depth_m=35, period_s=15.1, height_m=25, wavelength_m=250).kinematics.airy
    assert (airy.crest_velocity_m_s, airy.trough_velocity_m_s) == approx((9.39, 6.07), abs=0.005)
    kh = 2 * np.pi * 35 / 250
    assert airy.horizontal_velocity_m_s[-1] == approx(np.pi * 25 / 15.1 / np.sinh(kh))


def test_a_part_without_its_input_is_null_and_a_note_says_what_to_give():
    made = plan(depth_m=1)
    assert (made.wave, made.present, made.fronts, made.modes, made.kinematics) == (None,) * 5
    assert all(word in " ".join(made.notes) for word in ("period", "width", "length"))


def test_the_basin_file_fills_in_what_the_request_leaves_out():
    arrays = [
        {"name": "sea", "gauges": ["WG1", "WG2"]},
        {"name": "lee", "gauges": ["WG4", "WG5"], "transmitted_from": "sea"},
    ]
    analysis = {"period_s": 1.5, "position_error_m": 0.004}
    tank = basin(site={"length_m": 6.5, "width_m": 2}, arrays=arrays, analysis=analysis)
    made = plan(tank)
    assert (made.array, made.present.x_m, made.width_m) == ("sea", [6, 6.17], 2)
    assert (made.wave.period_s, made.position_error_m, made.clock_hz) == (1.5, 0.004, 32)
    other = plan(tank, array="lee", depth_m=0.4)
    assert (other.present.x_m, other.fronts) == ([6.95, 7.6], None)
    assert other.wave.kh == approx(0.4 * wavenumber(1 / 1.5, 0.4))


@pytest.mark.parametrize(
    ("request_", "says"),
    [
        ({"array": "man"}, "Did you mean main"),
        ({"length_m": 5}, "beyond the 5 m basin"),
        ({"x_m": (6120, 6300)}, "Positions are in metres"),
        ({"depth_m": 0.5}, "is dry"),
    ],
)
def test_a_request_that_does_not_fit_the_basin_is_refused(request_, says):
    with pytest.raises(InputError, match=says):
        plan(basin(gauges=[{"x_m": 6}, {"x_m": 7, "depth_m": 0.3}]), **request_)


@pytest.mark.parametrize("depth_m", [0.005, 10_000])
@pytest.mark.parametrize("period_s", [0.1, 100])
@pytest.mark.parametrize("current_m_s", [0, -5])
def test_an_absurd_request_still_gives_plain_json(depth_m, period_s, current_m_s):
    site = {"depth_m": depth_m, "length_m": 2000, "width_m": 2000, "current_m_s": current_m_s}
    made = plan(period_s=period_s, height_m=0.001, x_m=(1, 1, 1999), **site)
    assert Plan.model_validate_json(made.model_dump_json()) == made
