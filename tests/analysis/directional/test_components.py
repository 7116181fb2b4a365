import numpy as np
import pytest
from pytest import approx

from tests.analysis.directional.seas import jonswap, off_deg
from wavebasin.model.components import components
from wavebasin.model.waves import DirectionalWaves, Gains, SeaMode


def mean_vector(listed, chosen=slice(None)):
    energy = listed.amplitude_m[chosen] ** 2
    return energy @ np.exp(1j * np.radians(listed.direction_deg[chosen])) / energy.sum()


@pytest.mark.parametrize("spreading", [0.5, 5, 25])
def test_a_sea_is_single_summation_with_jonswap_and_cos_2s(spreading):
    listed = components(
        DirectionalWaves(hm0_m=0.1, tp_s=2, spreading=spreading, direction_deg=170, repeat_s=1024)
    )
    shape = jonswap(listed.frequency_hz, 0.5)
    assert np.diff(listed.frequency_hz) * 1024 == approx(1)
    assert listed.amplitude_m**2 / 2 == approx((0.1 / 4) ** 2 * shape / shape.sum(), rel=1e-6)
    assert abs(mean_vector(listed)) == approx(spreading / (spreading + 1), abs=0.01)
    assert off_deg(np.angle(mean_vector(listed), deg=True), 170) < 2


@pytest.mark.parametrize("seed", range(5))
def test_a_short_repeat_period_keeps_the_mean_direction(seed):
    waves = DirectionalWaves(hm0_m=0.1, tp_s=1.5, direction_deg=20, repeat_s=64, seed=seed)
    assert off_deg(np.angle(mean_vector(components(waves)), deg=True), 20) < 1.5


def test_each_mode_keeps_its_height_and_direction():
    swell = SeaMode(hm0_m=0.03, tp_s=3, direction_deg=90, spreading=20)
    wind = SeaMode(hm0_m=0.04, tp_s=1, direction_deg=-30)
    listed = components(DirectionalWaves(modes=(swell, wind), repeat_s=1024))
    assert 4 * np.sqrt(np.sum(listed.amplitude_m**2) / 2) == approx(0.05)
    for chosen, mean_deg in ((listed.frequency_hz < 0.5, 90), (listed.frequency_hz > 0.9, -30)):
        assert off_deg(np.angle(mean_vector(listed, chosen), deg=True), mean_deg) < 3


def test_an_exported_list_can_be_posted_back_and_carries_the_gains():
    waves = DirectionalWaves(hm0_m=0.1, tp_s=2, repeat_s=64)
    gained = components(waves, Gains(frequency_hz=(1,), gain=(1.5,)))
    rows = [row.model_dump() for row in gained.rows()]
    posted = components(DirectionalWaves.model_validate({"components": rows[::-1], "repeat_s": 64}))
    assert posted.amplitude_m == approx(1.5 * components(waves).amplitude_m)
    assert posted.phase_deg.tolist() == components(waves).phase_deg.tolist()
