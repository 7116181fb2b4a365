import numpy as np
import pytest

from tests.analysis import paddle
from tests.analysis.seas import X_M, sea, window_of
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.steady.kind import identify, tell_kind


@pytest.mark.parametrize("period_s", [0.5, 1.3, 4])
@pytest.mark.parametrize("periods", [6.4, 50, 400])
def test_steep_noisy_drifting_waves_are_regular(period_s, periods):
    t_s = np.arange(0, periods * period_s, 0.05)
    phase = 2 * np.pi * t_s / period_s - np.array(X_M)[:, None]
    samples = np.cos(phase) + 0.3 * np.cos(2 * phase) + 5 + t_s / t_s[-1]
    told = tell_kind(samples + np.random.default_rng(0).normal(0, 0.1, samples.shape), 20)
    assert told == SeaState("regular", pytest.approx(1 / period_s, rel=0.01))


def test_still_water_a_ramp_and_a_reflected_front_leave_waves_regular():
    t_s, x_m = np.arange(0, 90, 0.01), np.array(X_M)[:, None]
    out, back = np.clip((t_s - 20) / 4, 0, 1), 0.6 * np.clip((t_s - 45) / 5, 0, 1)
    samples = out * np.cos(5 * t_s - 2.5 * x_m) + back * np.cos(5 * t_s + 2.5 * x_m)
    assert tell_kind(samples * np.clip((80 - t_s) / 4, 0, 1), 100).kind == "regular"


@pytest.mark.parametrize("gamma", [1, 3.3, 10])
@pytest.mark.parametrize("duration_s", [24, 64, 500])
def test_seas_are_irregular(gamma, duration_s):
    for seed in range(12):
        told = tell_kind(sea(seed, gamma=gamma, repeat_s=512).samples(duration_s), 16)
        assert told == SeaState("irregular", pytest.approx(1 / 1.3, rel=0.35))


@pytest.mark.parametrize("samples", [np.zeros((2, 500)), np.ones((2, 3)), np.empty((2, 0))])
def test_no_motion_still_gives_a_frequency(samples):
    assert tell_kind(samples, 20).frequency_hz > 0


def test_the_measured_records_are_told_apart(records):
    for name in "absorber", "wall":
        assert (
            tell_kind(np.loadtxt(records / f"jsce-irregular-{name}.txt").T, 10).kind == "irregular"
        )
    flume = np.loadtxt(records / "wavelabx-regular.csv", delimiter=",", skiprows=1).T
    assert tell_kind(flume, 100) == SeaState("regular", pytest.approx(0.75, rel=0.01))
    basin = np.loadtxt(records / "lheea-basin-regular.dat", encoding="latin-1").T[1:]
    assert tell_kind(basin, 80) == SeaState("regular", pytest.approx(35 / 64, rel=0.01))


def test_a_long_record_of_a_prime_length_keeps_its_kind_and_frequency():
    count = 20_011
    regular = np.cos(5 * np.arange(count) / 16 - 2.5 * np.array(X_M)[:, None])
    assert tell_kind(regular, 16) == SeaState("regular", pytest.approx(5 / (2 * np.pi), rel=1e-4))
    assert tell_kind(sea(repeat_s=2048).samples(count / 16), 16).kind == "irregular"


@pytest.mark.parametrize("seed", range(6))
def test_a_narrow_sea_is_not_taken_for_a_short_regular_train(seed):
    flume, f = paddle.Flume(), np.fft.rfftfreq(2**13, 1 / paddle.RATE_HZ)
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(f.size))
    samples = flume.measured(3 * np.fft.irfft((np.abs(f - 0.8) < 0.07) * phases))
    assert identify(window_of(samples, paddle.RATE_HZ, tuple(flume.x_m))).kind == "irregular"
