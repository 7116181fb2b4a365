import numpy as np
import pytest

from wavebasin.analysis.signal.trend import detrend, levelled


@pytest.mark.parametrize("remove", [detrend, levelled])
@pytest.mark.parametrize("count", [3, 500, 8193, 100_003])
def test_a_line_of_any_length_is_taken_out_whole(remove, count):
    lines = np.array([[1.0], [-3.0]]) + np.outer([2, 0.5], np.linspace(0, 1, count + 2))
    assert np.abs(remove(lines)).max() < 1e-10
