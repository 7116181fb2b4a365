from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.seas import X_M, as_measured, sea, steep_samples, window_of
from tests.analysis.windows import separate_irregular


def beach(frequency_hz):
    return np.interp(frequency_hz, [0.4, 1.6], [0.5, 0.1])


@pytest.mark.parametrize(
    ("duration_s", "noise_m", "options"),
    [
        (64, 1e-4, {"reflection": beach}),
        (64, 1.5e-3, {"reflection": 0.1}),
        (64, 1e-4, {"length_m": None}),
        (128, 1e-4, {"repeat_s": 128}),
    ],
)
def test_the_interval_holds_the_truth_in_90_to_99_percent(duration_s, noise_m, options):
    held = []
    for seed in range(300):
        truth = sea(seed, **{"repeat_s": 512, **options})
        result = separate_irregular(as_measured(truth, seed, duration_s, noise_m=noise_m))
        assert (result.valid, result.flags) == (True, [])
        low, high = result.k_r_interval
        held.append(low <= truth.k_r(result.band_hz) <= high)
    assert 0.9 <= np.mean(held) <= 0.99


@pytest.mark.parametrize(
    ("gain", "move_m", "words"),
    [
        (1.1, 0, "too high"),
        (0.9, 0, "too low"),
        (-1, 0, "inverted"),
        (1, 0.05, "cm further from"),
        (1, -0.05, "cm nearer to"),
    ],
)
def test_a_faulty_gauge_is_named_and_left_out(gain, move_m, words):
    for seed in range(15):
        k_r, faulty = (0, 0.2, 0.9)[seed % 3], np.arange(5) == seed % 5
        truth = sea(seed, k_r, repeat_s=256, hm0_m=(0.05, 0.12)[seed % 2])
        window = as_measured(truth, seed, 64, gains=gain**faulty, moves_m=move_m * faulty)
        result = separate_irregular(window)
        flag, name = result.flags[0], f"WG{seed % 5 + 1}"
        assert (flag.code, flag.gauge) == ("suspect_gauge", name)
        assert words in flag.message
        assert [(state.name, state.used) for state in result.gauges] == [(name, False)]
        assert result.k_r == pytest.approx(k_r, abs=0.015)


def test_gains_that_differ_as_sound_ones_do_blame_nobody():
    for seed in range(20):
        gains = np.random.default_rng(seed).uniform(0.98, 1.02, 5)
        result = separate_irregular(as_measured(sea(seed, repeat_s=256), seed, 64, gains=gains))
        assert (result.valid, result.flags) == (True, [])


def test_three_gauges_are_too_few_to_leave_one_out():
    window = as_measured(sea(), 0, 200, (6, 6.25, 6.7), gains=np.array([1, 1.1, 1]))
    result = separate_irregular(window)
    (flag,) = result.flags
    assert (flag.code, flag.gauge, result.gauges) == ("suspect_gauge", None, [])
    assert "too few" in flag.message
    assert "WG2 reads" in flag.message


@pytest.mark.parametrize("count", [4, 5])
def test_swapped_channels_are_named(count):
    for row in range(count - 1):
        window = as_measured(sea(row, repeat_s=256), row, 64, X_M[:count])
        window.samples[[row, row + 1]] = window.samples[[row + 1, row]]
        result = separate_irregular(window)
        assert not result.valid
        assert f"WG{row + 1} and WG{row + 2} seem swapped" in result.flags[0].message


@pytest.mark.parametrize("x_m", [X_M, (6, 6.25)])
@pytest.mark.parametrize("k_r", [0, 0.2, 0.6])
def test_a_reversed_array_is_refused(x_m, k_r):
    window = as_measured(sea(1, k_r), 1, 200, x_m)
    backwards = replace(window, samples=window.samples[::-1])
    for wrong in backwards, window_of(window.samples, 16, [14 - x for x in x_m]):
        result = separate_irregular(wrong)
        assert (result.valid, result.k_r, result.flags[-1].code) == (False, None, "reversed")


def test_a_geometry_that_does_not_fit_blames_no_gauge():
    for seed in range(4):
        shallower = separate_irregular(as_measured(sea(seed, depth_m=0.5), seed, 64))
        assert [flag.code for flag in shallower.flags] == ["poor_fit"]
        wider = separate_irregular(window_of(sea(seed).samples(64), 16, np.multiply(X_M, 1.5)))
        assert (wider.valid, [flag.code for flag in wider.flags]) == (False, ["poor_fit"])


@pytest.mark.parametrize(("hm0_m", "tp_s", "depth_m"), [(0.12, 1.3, 1.2), (0.1, 1.6, 0.5)])
@pytest.mark.parametrize("x_m", [X_M, (6, 6.25)])
def test_bound_waves_are_taken_out_and_the_interval_allows_for_the_rest(hm0_m, tp_s, depth_m, x_m):
    def result(k_r, duration_s, **settings):
        truth = sea(1, k_r, hm0_m=hm0_m, tp_s=tp_s, depth_m=depth_m, repeat_s=96)
        samples = steep_samples(truth, duration_s, x_m, depth_m)
        site = {"depth_m": depth_m}
        return separate_irregular(window_of(samples, 16, x_m, site=site, **settings))

    for duration_s in 64, 96:
        assert result(0, duration_s).k_r < 0.7 * result(0, duration_s, dispersion="linear").k_r
        for k_r in 0, 0.1, 0.5:
            found = result(k_r, duration_s)
            assert found.flags == []
            assert found.k_r_interval[0] <= k_r <= found.k_r_interval[1]


def test_a_long_steep_record_is_corrected_as_well_as_one_repeat_period():
    truth = sea(1, 0.1, hm0_m=0.12, repeat_s=96)
    whole, long = (
        separate_irregular(window_of(steep_samples(truth, duration_s), 16))
        for duration_s in (96, 330)
    )
    assert long.k_r == pytest.approx(whole.k_r, abs=0.002)
    assert long.k_r_interval[0] <= 0.1 <= long.k_r_interval[1]
