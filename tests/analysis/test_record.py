"""The steady part of a record, its gaps, and several arrays."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tests.analysis.flume import RATE_HZ, X_M, analyzed, basin_of, codes, record_of, regular
from tests.analysis.seas import sea
from wavebasin.analysis.record import analyze_record
from wavebasin.model.errors import InputError


def whole_test(k_r, reflected_at_s=30, stop_s=70):
    """Still water, the two fronts, the steady part, the two tails and still water again."""
    starts = regular(130, k_r, arrivals_s=(10, reflected_at_s))
    stops = regular(130, k_r, arrivals_s=(stop_s, stop_s + reflected_at_s - 10), noise_m=2e-5)
    return starts - stops


@pytest.mark.parametrize("k_r", [0.04, 0.2, 0.9])
@pytest.mark.parametrize("reflected_at_s", [20, 52])
def test_the_steady_part_has_the_reflected_waves_in_it(k_r, reflected_at_s):
    result = analyzed(whole_test(k_r, reflected_at_s))
    assert (result.valid, result.flags) == (True, [])
    assert result.k_r == pytest.approx(k_r, abs=0.001)
    assert reflected_at_s + 1 < result.t_start_s < reflected_at_s + 6
    assert 67 < result.t_end_s < 71.5


@pytest.mark.parametrize("interval_s", [(5, 20), (10, 16), (22, 42), (62, 82)])
def test_an_interval_with_a_front_in_it_gives_no_k_r(interval_s):
    result = analyzed(whole_test(0.2), None, RATE_HZ, *interval_s)
    assert (result.valid, result.k_r, codes(result)) == (False, None, {"transient"})


def test_a_record_that_is_all_ramp_gives_no_k_r():
    samples = regular(12) * np.linspace(0, 1, 12 * RATE_HZ)
    result = analyzed(samples)
    assert (result.valid, codes(result)) == (False, {"transient"})


def test_before_the_predicted_reflection_only_the_incident_wave_is_given():
    samples = regular(40, arrivals_s=(5, 99))
    result = analyzed(samples, basin_of(site={"length_m": 40}), paddle_started_at_zero=True)
    assert (result.valid, result.k_r, codes(result)) == (False, None, {"before_reflection"})
    assert result.h_incident_m == pytest.approx(0.01, rel=0.01)
    assert [front.name for front in result.fronts if front.harmonic == 1][:2] == [
        "incident",
        "reflected",
    ]


def test_a_sea_is_taken_without_the_still_water_around_it():
    waves = sea(3)
    t_s = np.arange(900 * 16) / 16
    samples = waves.samples(900, x_m=X_M) * np.clip(np.minimum(t_s - 100, 700 - t_s) / 5, 0, 1)
    result = analyzed(samples, rate_hz=16)
    assert (result.waves, result.valid, result.flags) == ("irregular", True, [])
    assert 105 < result.t_start_s < 125
    assert 680 < result.t_end_s < 695
    assert result.k_r == pytest.approx(0.3, abs=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_the_lulls_of_a_sea_are_not_taken_for_still_water(seed):
    result = analyzed(sea(seed, gamma=7).samples(1000, 8, (6, 6.3)), basin_of((6, 6.3)), 8)
    assert result.t_end_s - result.t_start_s > 970


@pytest.mark.parametrize("rows", [2, slice(None)])
@pytest.mark.parametrize("mark", [np.nan, np.inf, -9e99])
def test_no_result_spans_a_missing_sample(rows, mark):
    samples = regular(60)
    samples[rows, 20 * RATE_HZ] = mark
    chosen = analyzed(samples, start_s=10, end_s=30)
    assert (chosen.valid, chosen.k_r, codes(chosen)) == (False, None, {"gap"})
    found = analyzed(samples)
    assert codes(found) == {"gap"}
    assert found.t_start_s > 20
    assert found.k_r == pytest.approx(0.2, abs=0.001)


def test_a_record_of_nothing_is_a_gap():
    assert codes(analyzed(np.full((5, 500), np.nan))) == {"gap"}


@given(
    arrays(float, st.tuples(st.just(3), st.integers(0, 300)), elements=st.floats()),
    st.sampled_from([None, "regular", "irregular"]),
)
def test_any_samples_give_a_result_and_a_reason(samples, kind):
    result = analyzed(samples, basin_of(X_M[:3], waves=kind), 8)
    assert result.valid or (result.flags and result.k_r is None)
    json.dumps(result.model_dump(), allow_nan=False)


@pytest.mark.parametrize("behind_m", [(10,), (10, 10.4, 11)])
@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_an_array_behind_a_model_gives_k_t(behind_m, kind):
    if kind == "regular":
        front, behind = regular(), 0.35 * regular(reflection=0, x_m=behind_m)
    else:
        front = sea().samples(600, RATE_HZ, X_M)
        behind = 0.35 * sea(reflection=0).samples(600, RATE_HZ, behind_m)
    names = [f"WG{n}" for n in range(1, 6 + len(behind_m))]
    basin = basin_of(
        X_M + behind_m,
        arrays=[
            {"name": "lee", "gauges": names[5:], "transmitted_from": "sea"},
            {"name": "sea", "gauges": names[:5]},
        ],
    )
    lee, before = analyze_record(record_of(np.vstack([front, behind])), basin)
    assert (lee.array, before.array, before.k_t) == ("lee", "sea", None)
    assert lee.k_t == pytest.approx(0.35, abs=0.005)


def test_a_gauge_that_the_record_lacks_is_named():
    with pytest.raises(InputError, match="no gauge WG5"):
        analyzed(regular()[:4])
