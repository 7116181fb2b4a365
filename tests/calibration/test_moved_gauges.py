import pytest

from wavebasin.model.basin import Basin
from wavebasin.model.calibration import Calibration


@pytest.mark.parametrize(
    ("driver", "kept"), [("stream", ["stays"]), ("replay", ["stays", "other column"])]
)
def test_a_gauge_on_another_input_loses_its_calibration(driver, kept):
    """A replay's calibrations of release 0.1.0 name no column, and must go on serving."""
    inputs = {"stays": {}, "other column": {"column": 5}, "other channel": {"channel": "ai7"}}
    gauges = [{"name": name, "x_m": x} | inputs[name] for x, name in enumerate(inputs)]
    made = {name: {"gain_m_per_v": 0.02} for name in [*inputs, "gone"]}
    calibration = Calibration(id=1, at="", driver=driver, kind="typed", gauges=made)
    assert list(calibration.fitting(Basin(basin={"depth_m": 1}, gauges=gauges)).gauges) == kept
