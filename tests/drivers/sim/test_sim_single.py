"""The simulator's focused group and solitary wave."""

import numpy as np
import pytest

from wavebasin.model.basin import Basin
from wavebasin.model.components import components
from wavebasin.model.waves import TransientWaves
from wavebasin.planning.warnings import run_warnings
from wavebasin.waves.second_order import difference_transfer, sum_transfer
from wavebasin_drivers.sim.options import SimOptions
from wavebasin_drivers.sim.single import FocusedGroup, SolitaryWave
from wavebasin_drivers.sim.tank import Tank

RATE_HZ = 50
BASIN = Basin(
    basin={"depth_m": 0.6, "length_m": 20},
    gauges=[{"name": "A", "x_m": 6}, {"name": "B", "x_m": 6.3}],
)
GROUP = TransientWaves(crest_m=0.04, tp_s=1.4, focus_x_m=6, focus_t_s=25)


def played(kind, waves, stop_s=None, **options):
    options = SimOptions(**{"reflection": 0.5, "nonlinear": False} | options)
    playing = kind(Tank(BASIN, options), options, waves, None, RATE_HZ, 0)
    if stop_s:
        playing.stop(stop_s * RATE_HZ)
    water_m = np.zeros((3, 140 * RATE_HZ))
    for first in range(0, water_m.shape[1], 777):
        playing.add_to(water_m[:, first : first + 777], first)
    return water_m


def test_a_group_focuses_as_its_components_say_and_returns_its_share():
    at_focus = played(FocusedGroup, GROUP)[0]
    assert (at_focus.argmax(), at_focus.max()) == pytest.approx((25 * RATE_HZ, 0.04), rel=0.005)
    assert np.abs(at_focus[: 10 * RATE_HZ]).max() < 1e-4
    sent, back = np.split(at_focus**2, [33 * RATE_HZ])
    assert back.sum() / sent.sum() == pytest.approx(0.25, rel=0.01)
    assert components(GROUP, depth_m=0.6).amplitude_m.sum() == pytest.approx(0.04)


def test_bound_waves_raise_the_crest_and_an_early_stop_makes_no_group():
    sines = components(GROUP, depth_m=0.6)
    pairs = sines.frequency_hz[:, None], sines.frequency_hz * 1.0001, 0.6
    transfer = (sum_transfer(*pairs) + difference_transfer(*pairs)) / 2
    raised_m = played(FocusedGroup, GROUP, nonlinear=True)[0].max() - 0.04
    assert raised_m == pytest.approx(sines.amplitude_m @ transfer @ sines.amplitude_m, rel=0.1)
    assert played(FocusedGroup, GROUP, stop_s=5)[0].max() < 0.002


def test_a_solitary_wave_outruns_linear_theory_and_carries_the_paddles_volume():
    gauge, _, paddle = played(SolitaryWave, 0.15, reflection=1)
    sent, back = np.split(gauge, [12 * RATE_HZ])
    speed_m_s = 28 * RATE_HZ / (len(sent) + back.argmax() - sent.argmax())
    assert (sent.max(), back.max()) == pytest.approx((0.15, 0.15), rel=0.002)
    assert speed_m_s == pytest.approx((9.81 * 0.75) ** 0.5, rel=0.005)
    assert sent.sum() / RATE_HZ * speed_m_s == pytest.approx(0.6 * paddle.max(), rel=0.01)


def test_waves_that_cannot_be_made_are_warned_of_or_refused():
    assert run_warnings(BASIN, GROUP) == []
    assert "or later" in run_warnings(BASIN, GROUP.model_copy(update={"focus_t_s": 8}))[0]
    assert "will break" in run_warnings(BASIN, TransientWaves(height_m=0.5))[0]
    with pytest.raises(ValueError, match="give height_m for a solitary wave"):
        TransientWaves(height_m=0.1, tp_s=2)
