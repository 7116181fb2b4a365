"""The measured laboratory records."""

from dataclasses import replace

import numpy as np
import pytest

from tests.analysis import measured
from tests.analysis.flume import basin_of, codes, context_of, followed, frames_of
from wavebasin.analysis.record import analyze_record

WHOLE = {"interval_s": (None, None)}
CASES = [*measured.ALL, *(replace(case, **WHOLE) for case in measured.ALL[:2])]


def analyzed(case, record, basin=None):
    start_s, end_s = case.interval_s
    return analyze_record(record, basin or case.basin(), start_s=start_s, end_s=end_s)[-1]


def live(case, records, **settings):
    frames = frames_of(case.record(records).samples, context_of(len(case.x_m), case.rate_hz))
    return followed(frames, basin_of(case.x_m, {"depth_m": case.depth_m}, **settings))


def all_sound(result):
    return all(state.health == "ok" and state.used for state in result.gauges)


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.file}-{case.interval_s[0]}")
def test_a_record_gives_its_expected_values(records, case, declared):
    result = analyzed(case, case.record(records), case.basin(waves=case.kind if declared else None))
    assert (result.waves, result.valid) == (case.kind, True)
    assert result.k_r == pytest.approx(case.k_r, abs=0.015)
    assert (result.h_incident_m or result.hm0_incident_m) == pytest.approx(case.height_m, rel=0.03)
    assert all_sound(result)


@pytest.mark.parametrize("kind", [None, "regular"])
def test_a_short_wave_train_is_found_in_its_record(records, kind):
    """The expected 0.94 is for 33 to 38.8 s, by whose end the incident wave has lost a sixth."""
    case = replace(measured.NTNU, **WHOLE)
    result = analyzed(case, case.record(records), case.basin(waves=kind))
    assert (result.waves, result.valid) == ("regular", True)
    assert 31 < result.t_start_s < result.t_end_s < 39
    assert result.k_r_interval[0] < case.k_r < result.k_r_interval[1] < 1
    assert result.k_r == pytest.approx(case.k_r, abs=0.03)
    assert result.h_incident_m == pytest.approx(case.height_m, rel=0.03)
    assert all_sound(result)


@pytest.mark.parametrize("case", [measured.STANDING_2, measured.HARMONIC])
def test_a_short_test_before_a_body_is_regular_despite_its_echoes_and_harmonics(records, case):
    result = analyzed(case, case.record(records))
    assert (result.waves, result.valid) == ("regular", True)
    assert result.k_r == pytest.approx(case.k_r, abs=0.05)
    assert result.h_incident_m == pytest.approx(case.height_m, rel=0.03)
    assert result.reflector_x_m == pytest.approx(7, abs=2)


@pytest.mark.parametrize("case", [measured.SHORT_RUN, replace(measured.LHEEA, **WHOLE)])
def test_waves_that_end_before_their_reflection_comes_have_a_height_but_no_k_r(records, case):
    result = analyzed(case, case.record(records))
    assert (result.k_r, result.flags[0].code) == (None, "before_reflection")
    assert result.h_incident_m > 0


def test_an_interval_by_hand_keeps_its_k_r_before_the_reflection(records):
    result = analyzed(measured.LHEEA, measured.LHEEA.record(records))
    assert (result.valid, codes(result)) == (True, {"before_reflection"})


@pytest.mark.parametrize("case", [measured.LHEEA, measured.WAVELABX, measured.NTNU])
def test_no_gauge_is_blamed_live_and_no_k_r_is_far_off(records, case):
    results = live(case, records, results_per_s=1)
    assert all(map(all_sound, results))
    assert all(abs(result.k_r - case.k_r) < 0.02 for result in results if result.valid)


@pytest.mark.parametrize("case", [measured.WALL, measured.ABSORBER])
def test_a_sea_is_told_live(records, case):
    results = live(case, records, results_per_s=0.25)
    # The absorber's faint echo does not show, so its K_r waits for a round trip of 50 m.
    later = [result for result in results if result.t_end_s > (100 if case.k_r > 0.5 else 200)]
    assert all(result.waves == "irregular" and result.valid for result in later)
    assert all(map(all_sound, results))
    assert np.median([result.k_r for result in later]) == pytest.approx(case.k_r, abs=0.03)


def test_the_gauge_behind_the_body_gives_k_t(records):
    case = replace(measured.NTNU, columns=(4, 5, 6, 7))
    arrays = [
        {"name": "front", "gauges": ["WG1", "WG2", "WG3"]},
        {"name": "behind", "gauges": ["WG4"], "transmitted_from": "front"},
    ]
    basin = basin_of((*case.x_m, 8.5), {"depth_m": 1}, arrays)
    assert analyzed(case, case.record(records), basin).k_t == pytest.approx(0.35, abs=0.015)


@pytest.mark.parametrize("row", range(7))
@pytest.mark.parametrize(
    ("gain", "moved_m"), [(1.15, 0), (0.85, 0), (-1, 0), (1, 0.2), (1, -0.2)], ids=str
)
def test_a_fault_injected_into_a_record_is_found(records, row, gain, moved_m):
    record = measured.LHEEA.record(records)
    record.samples[row] *= gain
    case = replace(measured.LHEEA, x_m=measured.LHEEA.x_m + moved_m * np.eye(7)[row])
    result = analyzed(case, record)
    (flag,) = (flag for flag in result.flags if flag.code != "before_reflection")
    assert flag.code == "suspect_gauge"
    assert flag.gauge == f"WG{row + 1}" or (not flag.gauge and f"WG{row + 1}" in flag.message)
    assert result.k_r_interval[0] < case.k_r < result.k_r_interval[1]
    assert not flag.gauge or result.k_r == pytest.approx(case.k_r, abs=0.015)
