"""A run tells its own target height, so that no client needs a rule for it."""

import pytest

from wavebasin.model.run import Run

MODES = [{"hm0_m": 0.03, "tp_s": 1}, {"hm0_m": 0.04, "tp_s": 2}]
COMPONENTS = [{"frequency_hz": f, "amplitude_m": 0.01} for f in (0.5, 0.75)]


@pytest.mark.parametrize(
    ("waves", "height_m"),
    [
        (None, None),
        ({"kind": "regular", "period_s": 1, "height_m": 0.04}, 0.04),
        ({"kind": "bichromatic", "periods_s": [1, 1.2], "heights_m": [0.02, 0.02]}, None),
        ({"kind": "irregular", "tp_s": 1, "hm0_m": 0.06}, 0.06),
        ({"kind": "directional", "modes": MODES}, 0.05),
        ({"kind": "directional", "components": COMPONENTS}, 0.04),
    ],
)
def test_a_run_gives_its_target_height_and_can_be_read_back(waves, height_m):
    run = Run(id="20260102-030405-abcd", started_at="2026-01-02T03:04:05+00:00", waves=waves)
    assert run.model_dump()["target_height_m"] == pytest.approx(height_m)
    assert Run.model_validate_json(run.model_dump_json()) == run
