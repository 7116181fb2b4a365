"""Verdicts, and the check of a campaign before its first wave."""

import tomllib

import pytest

from tests.system.harness import flume
from wavebasin.analysis.derived.verdict import judged_result, verdict_of
from wavebasin.model.basin import Basin
from wavebasin.model.campaign import Acceptance, PlannedTest
from wavebasin.model.result import Flag, Result
from wavebasin.model.waves import RegularWaves
from wavebasin.planning.campaign import warnings_of, with_depths

WAVES = RegularWaves(period_s=1.25, height_m=0.1)
SOUND = Result(
    array="main",
    t_start_s=0,
    t_end_s=60,
    valid=True,
    frequency_hz=0.8,
    k_r=0.1,
    k_r_interval=(0.09, 0.11),
    h_incident_m=0.1,
    height_interval_m=(0.099, 0.101),
)


@pytest.mark.parametrize(
    ("k_r_below", "changed", "verdict"),
    [
        (0.111, {}, "pass"),
        (0.105, {}, "doubt"),
        (0.095, {}, "doubt"),
        (0.089, {}, "fail"),
        (0.2, {"h_crest_trough_m": 0.103}, "pass"),
        (0.2, {"h_crest_trough_m": 0.105}, "doubt"),
        (0.105, {"h_crest_trough_m": 0.107}, "fail"),
        (0.2, {"h_crest_trough_m": 0.093}, "fail"),
        (0.2, {"k_r_interval": None}, "doubt"),
        (0.05, {"valid": False}, "doubt"),
        (0.05, {"frequency_hz": 0.7}, "doubt"),  # the wavemaker played another test
        (0.2, {"flags": [Flag(code="uncalibrated", message="No gains.")]}, "doubt"),
        (0.2, {"flags": [Flag(code="dead_gauge", message="Left out.")]}, "pass"),
    ],
)
def test_only_a_whole_interval_passes_or_fails(k_r_below, changed, verdict):
    accept = Acceptance(k_r_below=k_r_below, height_within=0.05)
    found, reasons = verdict_of(SOUND.model_copy(update=changed), WAVES, accept)
    assert (found, bool(reasons)) == (verdict, verdict != "pass")


def test_before_the_reflection_only_the_height_is_judged():
    flags = [Flag(code="before_reflection", message="Not yet.")]
    early = SOUND.model_copy(update={"valid": False, "flags": flags, "k_r": None})
    limits = [{"height_within": 0.05}, {"height_within": 0.05, "k_r_below": 0.2}, {}]
    found = [verdict_of(early, WAVES, Acceptance(**accept))[0] for accept in limits]
    assert found == ["pass", "doubt", "doubt"]


def test_k_t_comes_from_the_array_behind_the_model():
    behind = SOUND.model_copy(update={"array": "lee", "k_r": 0.5, "k_t": 0.4})
    result = judged_result([behind, SOUND], "main")
    assert (result.k_r, result.k_t) == (0.1, 0.4)


def test_each_test_is_checked_at_its_own_depth():
    sea = {"kind": "irregular", "hm0_m": 0.05, "tp_s": 1.3}
    tests = [
        PlannedTest(waves=WAVES, duration_s=90),
        PlannedTest(waves=WAVES, duration_s=20),
        PlannedTest(waves=sea, duration_s=120, accept={"height_within": 0.05}),
        PlannedTest(waves=WAVES, duration_s=90, depth_m=0.1),
        PlannedTest(waves=WAVES, duration_s=90),
        PlannedTest(waves={"kind": "transient", "height_m": 0.01}, duration_s=20),
    ]
    found = warnings_of(Basin(**tomllib.loads(flume())), with_depths(tests))
    assert found[0] == [] and "too short" in found[1][0] and "cannot pass" in found[2][0]
    assert "in 0.1 m of water" in found[3][0] and found[4] == found[3]
    assert "before the reflection has passed" in found[5][0]
