import numpy as np
import pytest

from tests.analysis import flume, seas
from wavebasin.analysis.signal import batches


def numbers(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return [each for item in value for each in numbers(item)]
    return [value]


@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_a_gauge_at_a_time_gives_the_same_result_and_leaves_the_samples_be(kind, monkeypatch):
    if kind == "regular":
        samples = flume.regular(100, 0.05, noise_m=2e-5, amplitude_m=0.02)
    else:
        samples = seas.sea().samples(100, flume.RATE_HZ, flume.X_M)
    samples[1] += np.random.default_rng(0).normal(0, 0.003, samples.shape[1])
    before = samples.copy()
    whole = flume.analyzed(samples)
    monkeypatch.setattr(batches, "MOST_VALUES", 1000)
    parted = flume.analyzed(samples)
    assert whole.valid and whole.gauges[1].health == "noisy"
    assert numbers(parted.model_dump()) == pytest.approx(numbers(whole.model_dump()), abs=1e-6)
    np.testing.assert_array_equal(samples, before)
