from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.directional.seas import (
    LAYOUT_M,
    double_summation,
    measure,
    paper_sea,
    regular,
    said,
)
from tests.analysis.windows import provisional_directional, separate_directional

SEA = paper_sea(repeat_s=128)


def refusal(window):
    """By SPAIR, where the settings insist on it."""
    method = window.settings.method or "spair"
    settings = window.settings.model_copy(update={"method": method})
    result = separate_directional(replace(window, settings=settings))
    assert (result.valid, result.k_r) == (False, None)
    return said(result)


@pytest.mark.parametrize("y_m", [[0, 0, 0, 0], [0, 0.2, 0.5, 0.9], [0, 0.01, -0.01, 0]])
def test_a_line_array_is_told_so(y_m):
    window = measure(SEA, xy_m=np.array([[0, 0.2, 0.5, 0.9], y_m]))
    assert "line array" in refusal(window)["ill_conditioned"]
    assert "line array" in said(provisional_directional(window))["ill_conditioned"]


def test_a_record_shorter_than_the_repeat_period_is_told_so():
    message = refusal(measure(SEA, duration_s=100))["short_record"]
    assert "100 s of steady waves, which is shorter than the repeat period of 128 s" in message
    untold = measure(SEA, duration_s=100, declare=False, settings={"repeat_s": None})
    assert "shorter than the repeat period" in refusal(untold)["short_record"]


@pytest.mark.parametrize(("spreading", "peak_hz"), [(2, 0.75), (25, 0.45)])
@pytest.mark.parametrize("method", ["spair", "oblique"])
def test_several_directions_at_one_frequency_are_seen_in_the_samples(spreading, peak_hz, method):
    sea = double_summation(spreading, peak_hz, repeat_s=128)
    found = refusal(measure(sea, k_r=0.1, declare=False, settings={"method": method}))
    assert "several directions at one frequency" in found["mixed_directions"]
    assert "short_record" not in found


def test_several_directions_at_one_frequency_are_seen_in_a_component_list():
    found = refusal(measure(double_summation(repeat_s=32)))
    assert "several directions at one frequency" in found["mixed_directions"]


def test_components_that_do_not_repeat_are_named():
    declared = replace(SEA, repeat_s=100).declared()
    assert (
        "does not repeat every 100 s" in refusal(measure(SEA, declare=declared))["mixed_directions"]
    )


def test_a_wrong_repeat_period_is_refused():
    window = measure(SEA, duration_s=300, declare=False, settings={"repeat_s": 100})
    assert "repeats every 100 s" in refusal(window)["poor_fit"]


def test_waves_against_their_declared_direction_are_reversed():
    backward = replace(SEA, direction_deg=SEA.direction_deg + 180)
    assert "reversed" in refusal(measure(backward, k_r=0.1, declare=SEA.declared()))


def test_an_array_that_is_too_small_for_the_waves_is_refused():
    assert "ill_conditioned" in refusal(measure(SEA, xy_m=LAYOUT_M / 10, k_r=0.2, errors=0.1))


def test_still_water_has_no_waves():
    assert "no_waves" in refusal(measure(replace(SEA, amplitude_m=0 * SEA.amplitude_m)))


@given(
    count=st.sampled_from([1, 31, 64, 300, 1024]),
    gauges=st.sampled_from([1, 2, 3, 5, 8]),
    content=st.sampled_from(["zero", "noise", "same", "step", "regular"]),
    waves=st.sampled_from([None, "regular", "irregular", "directional"]),
    method=st.sampled_from([None, "spair", "oblique", "cross-spectral"]),
    band_hz=st.sampled_from([None, (0.69, 0.71), (30, 40)]),
)
def test_any_samples_give_a_result_that_has_a_number_or_a_reason(
    count, gauges, content, waves, method, band_hz
):
    settings = {"waves": waves, "repeat_s": None, "method": method, "band_hz": band_hz}
    options = {"xy_m": LAYOUT_M[:, :gauges], "declare": False, "settings": settings}
    window = measure(regular(30), duration_s=count / 8, **options)
    noise = np.random.default_rng(0).normal(0, 0.01, window.samples.shape)
    samples = {
        "zero": 0 * noise,
        "noise": noise,
        "same": noise[[0] * gauges],
        "step": 0 * noise + (np.arange(count) > count / 2),
        "regular": window.samples,
    }[content]
    for analyse in (separate_directional, provisional_directional):
        result = analyse(replace(window, samples=samples))
        assert result.k_r is not None if result.valid else result.flags
        assert not (result.valid and content == "zero")
