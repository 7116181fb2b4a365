"""The paddle's transfer function, its re-reflection, and corrections that are right or withheld."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.analysis.derived.paddle_flume import DEPTH_M, height_over_stroke, play, wavenumber
from wavebasin.analysis.derived.correction import correction
from wavebasin.analysis.derived.paddle import paddle, paddle_channel
from wavebasin.analysis.record import analyze_record
from wavebasin.model.components import gain_at
from wavebasin.model.errors import InputError
from wavebasin.waves.paddles import flap_transfer, piston_transfer

REGULAR = {"kind": "regular", "period_s": 1.5, "height_m": 0.02}
PAIR = {"kind": "bichromatic", "periods_s": [1, 1.6], "heights_m": [0.01, 0.015]}
SEA = {"kind": "irregular", "hm0_m": 0.06, "tp_s": 1.4}


def summed_up(*args, **options):
    played = play(*args, **options)
    summary = analyze_record(played.record, played.basin)
    return replace(played, run=played.run.model_copy(update={"summary": summary}))


def paddle_of(played, hinge_m=0, window=None):
    run, channel = played.run, paddle_channel(played.basin)
    return paddle(run, run.summary[0], window or played.window, channel, hinge_m)


def test_biesels_forms_agree_with_quadrature_and_with_their_limits():
    k = np.geomspace(0.05, 8, 20)
    assert piston_transfer(k, DEPTH_M) == approx(height_over_stroke(k), rel=1e-4)
    for hinge_m in (0, 0.4):
        assert flap_transfer(k, DEPTH_M, hinge_m) == approx(height_over_stroke(k, hinge_m), 1e-4)
    ends = np.array([0.01, 5000])
    assert piston_transfer(ends, 1) == approx([0.01, 2], rel=1e-3)
    assert flap_transfer(ends, 1) == approx([0.005, 2], rel=1e-3)


@pytest.mark.parametrize(("waves", "seconds"), [(REGULAR, 200), (PAIR, 300), (SEA, 240)])
@pytest.mark.parametrize(("hinge_m", "again"), [(None, 0.8), (0.4, 0.3), (None, 0)])
def test_what_the_paddle_makes_is_told_from_what_it_reflects(waves, seconds, hinge_m, again):
    played = summed_up(waves, seconds, hinge_m=hinge_m, again=again)
    found = paddle_of(played, hinge_m or 0)
    assert found.bands and not found.warnings
    for band in found.bands:
        assert band.measured == approx(0.9 * (band.flap if hinge_m else band.piston), rel=0.015)
        assert band.re_reflection == approx(again, abs=0.04)
    corrected = correction(played.run, window=played.window)
    assert corrected.height_ratio == approx(0.9, abs=0.005)
    assert corrected.re_reflection == approx(again, abs=0.02)
    assert gain_at(corrected.gains, np.array([0.65, 1])) == approx(1 / 0.9, abs=0.01)


def test_gains_can_aim_at_the_incident_waves_instead():
    played = summed_up(REGULAR, 240, again=0.9)
    built_up = 0.9 / abs(1 - 0.9 * 0.3 * np.exp(-2j * wavenumber(1 / 1.5) * 20))
    found = correction(played.run, window=played.window, aim="incident")
    assert abs(built_up - 0.9) > 0.1 and found.incident_ratio == approx(built_up, abs=0.01)
    assert found.gains.gain[0] == approx(1 / built_up, abs=0.015)
    assert "only for this reflector" in found.warnings[0]


def test_a_paddle_that_absorbs_by_its_motion_is_not_taken_for_one_that_reflects():
    played = summed_up(REGULAR, 200, again=0.1, absorbs=True)
    (band,) = paddle_of(played).bands
    assert (band.measured / band.piston, band.re_reflection) == approx((0.9, 0.1), abs=0.015)
    assert correction(played.run, window=played.window).height_ratio == approx(0.9, abs=0.005)


def test_a_record_that_misses_the_start_says_that_it_cannot_tell():
    played = summed_up(REGULAR, 300, again=0.5)
    late = played.window.between(150, 300)
    found, corrected = paddle_of(played, window=late), correction(played.run, window=late)
    assert found.bands[0].re_reflection is corrected.re_reflection is None
    assert (
        "could not be measured" in found.warnings[0]
        and "could not be measured" in corrected.warnings[0]
    )


def test_a_channel_that_is_not_the_paddle_and_a_dry_hinge_are_named():
    played = summed_up(REGULAR, 120)
    noise = np.random.default_rng(1).normal(size=played.window.samples.shape[1])
    found = paddle_of(played, window=replace(played.window, others={"Paddle": noise}))
    assert found.bands[0].measured is None and "do not follow Paddle" in found.warnings[0]
    with pytest.raises(InputError, match="not under water"):
        paddle_of(played, hinge_m=1)
    with pytest.raises(InputError, match="Did you mean Paddle"):
        paddle_channel(played.basin, "Padle")


@pytest.mark.parametrize("seed", range(6))
def test_a_short_sea_is_held_against_the_same_stretch_of_its_target(seed):
    played = summed_up(SEA | {"seed": seed, "repeat_s": 512}, 120)
    found = correction(played.run, window=played.window)
    assert found.height_ratio == approx(0.9, abs=0.01)
    assert gain_at(found.gains, np.array([0.65, 0.72, 0.9])) == approx(1 / 0.9, abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_a_short_sea_with_the_wavemakers_own_phases_gets_no_gains(seed):
    played = summed_up(SEA | {"repeat_s": 512}, 120 + 40 * seed, own_phases=seed, again=0.5)
    found = correction(played.run, window=played.window)
    assert (set(found.gains.gain), found.height_ratio, found.ntd_s) == ({1}, None, None)
    assert "too few waves" in found.warnings[0]
    peak = min(paddle_of(played).bands, key=lambda band: abs(band.frequency_hz - 1 / 1.4))
    assert (peak.measured / peak.piston, peak.re_reflection) == approx((0.9, 0.5), abs=0.02)
