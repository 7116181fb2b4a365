"""The loop of measuring and correcting, on the simulated wavemaker without any process."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.drivers.sim import basins
from wavebasin.analysis.derived.correction import correction
from wavebasin.analysis.record import analyze_record
from wavebasin.model.basin import Basin
from wavebasin.model.components import components, gain_at
from wavebasin.model.errors import ConflictError, InputError, NotFoundError
from wavebasin.model.record import Channel, Record
from wavebasin.model.result import Flag
from wavebasin.model.run import Run

TRANSFER = [[0.3, 1.0], [0.7, 0.85], [1.2, 0.8], [2.0, 0.7]]
REGULAR = {"kind": "regular", "period_s": 1.25, "height_m": 0.04}
IRREGULAR = {"kind": "irregular", "hm0_m": 0.05, "tp_s": 1.3, "repeat_s": 64}
DIRECTIONAL = {"kind": "directional", "hm0_m": 0.08, "tp_s": 1.5, "repeat_s": 64}


def flume(transfer=TRANSFER):
    return basins.basin({"transfer": transfer, "reflection": 0.3})


def wide_basin(**sim):
    table = tomllib.loads(
        (Path(__file__).parents[2] / "deploy/directional.toml").read_text("utf-8")
    )
    table["acquisition"]["sim"] |= {"transfer": TRANSFER} | sim
    return Basin.model_validate(table)


def new_run(**fields):
    return Run(id="20260101-000000-0000", started_at="", **fields)


def played(basin, waves, gains=None, seconds=160):
    run = new_run(waves=waves, gains=gains, state="finished")
    record = Record(
        rate_hz=basin.acquisition.rate_hz,
        channels=tuple(Channel(name=gauge.name) for gauge in basin.gauges),
        samples=basins.metres(basins.started(basin, run.waves, gains=gains), seconds)[
            : len(basin.gauges)
        ],
        waves=run.waves,
        paddle_started_at_zero=True,
    )
    return run.model_copy(update={"summary": analyze_record(record, basin)})


def true_ntd(run, gains):
    """Component by component, from what the wavemaker really does."""
    target = components(run.waves)
    made = np.interp(target.frequency_hz, *np.transpose(TRANSFER))
    made *= gain_at(gains, target.frequency_hz)
    return np.average(np.abs(made**2 - 1), weights=target.amplitude_m**2)


@pytest.mark.parametrize(
    ("basin", "waves"),
    [
        (flume, REGULAR),
        (flume, {"kind": "bichromatic", "periods_s": [1, 1.6], "heights_m": [0.02, 0.03]}),
        (flume, IRREGULAR),
        (wide_basin, DIRECTIONAL),
        (wide_basin, REGULAR | {"direction_deg": 30}),
        (wide_basin, IRREGULAR | {"direction_deg": -25}),
    ],
)
def test_two_corrections_bring_each_kind_of_waves_to_its_target(basin, waves):
    first = played(basin(), waves)
    found = correction(first)
    assert found.ntd_s == approx(true_ntd(first, None), abs=0.02)
    assert found.height_ratio == approx(0.84, abs=0.025)
    assert true_ntd(first, found.gains) < 0.03
    again = correction(played(basin(), waves, found.gains))
    assert again.ntd_s < 0.02
    assert true_ntd(first, again.gains) < 0.03


def test_a_sea_that_does_not_repeat_gets_smooth_gains_and_a_warning():
    """Without its samples, as when the wavemaker draws the phases itself. So it must be long."""
    run = played(flume(), IRREGULAR | {"repeat_s": None}, seconds=1500)
    found = correction(run)
    assert true_ntd(run, found.gains) < 0.1
    assert "smoothed" in found.warnings[0]


def test_gains_are_bounded():
    found = correction(played(flume(0.4), REGULAR))
    assert (found.gains.gain, found.trusted) == ((2,), [True])
    assert "held within" in found.warnings[0]


def test_waves_far_from_what_was_asked_for_are_not_trusted():
    found = correction(played(flume(0.2), REGULAR))
    assert (found.gains.gain, found.trusted) == ((1,), [False])
    assert "calibration" in found.warnings[0]


def test_gains_are_1_outside_the_measured_band():
    basin = basins.basin({"transfer": 0.8}, analysis={"band_hz": [0.6, 1.0]})
    found = correction(played(basin, IRREGULAR))
    assert gain_at(found.gains, np.array([0.5, 0.8, 1.2])) == approx([1, 1.25, 1], abs=0.01)
    assert "% of the target's energy" in found.warnings[0]


def test_gains_are_1_where_the_run_cannot_be_trusted():
    short = played(wide_basin(), DIRECTIONAL, seconds=60)
    turned = played(wide_basin(reflection=0.3, reflection_turn_deg=50), DIRECTIONAL)
    good = played(flume(), REGULAR)
    flags = [Flag(code="uncalibrated", message="WG1 has no calibration.")]
    doubted = good.model_copy(
        update={"summary": [good.summary[0].model_copy(update={"flags": flags})]}
    )
    for run, reason in ((short, "repeat period"), (turned, "oblique"), (doubted, "calibration")):
        found = correction(run)
        assert (set(found.gains.gain), any(found.trusted), found.ntd_s) == ({1}, False, None)
        assert reason in found.warnings[0]


def test_a_run_that_cannot_be_corrected_says_why():
    with pytest.raises(InputError, match="declared no waves"):
        correction(new_run())
    with pytest.raises(ConflictError, match="Stop it"):
        correction(new_run(waves=REGULAR, state="running"))
    with pytest.raises(NotFoundError, match="Did you mean main"):
        correction(played(flume(), REGULAR), "mian")
