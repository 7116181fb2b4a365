import numpy as np
import pytest

from tests.analysis.directional.seas import measure, paper_sea, said
from tests.analysis.windows import provisional_directional


@pytest.mark.parametrize("declare", [True, False])
@pytest.mark.parametrize("k_r", [0, 0.1, 0.3, 0.8])
def test_a_sixteenth_of_the_repeat_period_gives_a_marked_k_r_inside_its_interval(k_r, declare):
    errors = []
    for seed in range(3):
        sea = paper_sea(((0.6, 10, 40 * seed - 40),), seed=seed)
        window = measure(sea, k_r=k_r, duration_s=64, declare=declare, seed=seed)
        result = provisional_directional(window)
        assert result.valid
        assert "repeat period of 1024 s" in said(result)["provisional"]
        assert result.k_r_interval[0] <= k_r <= result.k_r_interval[1]
        errors.append(result.k_r - k_r)
    assert abs(np.mean(errors)) < 0.03 + 0.15 * k_r


def test_it_shows_the_target_and_claims_no_measured_spectrum():
    result = provisional_directional(measure(paper_sea(), k_r=0.2, duration_s=32))
    found = result.directional
    assert np.sum(found.target_m2_hz_deg) > 0
    assert (found.incident_m2_hz_deg, found.ntd_s, result.direction_incident_deg) == (None,) * 3


def test_a_few_waves_give_none_yet():
    result = provisional_directional(measure(paper_sea(), k_r=0.2, duration_s=6))
    assert (result.valid, list(said(result))) == (False, ["short_record"])
