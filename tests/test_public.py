import numpy as np
import pytest

import wavebasin


def test_every_public_name_imports():
    assert [getattr(wavebasin, name).__name__ for name in wavebasin.__all__] == wavebasin.__all__


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_samples_are_analysed_in_rows_or_in_columns(turn):
    x_m, omega = np.array([0, 0.2, 0.5]), 2 * np.pi
    wt, kx = omega * np.arange(600) / 20, omega**2 / 9.81 * x_m[:, None]
    samples = 0.003 * (np.cos(wt - kx) + 0.3 * np.cos(wt + kx + 1))
    result = wavebasin.analyze(turn(samples), 20, depth_m=5, x_m=x_m, period_s=1)
    assert result.valid and result.k_r == pytest.approx(0.3, abs=0.001)


def test_samples_that_do_not_match_the_positions_are_refused():
    with pytest.raises(wavebasin.InputError, match=r"2 positions, but samples of shape \(3, 99\)"):
        wavebasin.analyze(np.zeros((3, 99)), 20, 1, [0, 1])
