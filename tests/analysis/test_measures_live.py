"""Each measurement comes out of the live analysis and out of a record of the simulated basin."""

import numpy as np
import pytest

from tests.analysis.flume import context_of, followed, frames_of, record_of
from tests.drivers.sim.basins import RATE_HZ, basin, metres, started
from wavebasin.analysis.record import analyze_record
from wavebasin.model.frame import RunMark
from wavebasin.model.waves import BichromaticWaves, IrregularWaves, RegularWaves


def live_and_saved(waves, seconds, sim, **tables):
    """The live results of a run, and the result of its whole record."""
    tank = basin(sim, **tables)
    samples = metres(started(tank, waves), seconds)
    run = RunMark(id="20260101-000000-0000", waves=waves, zero_index=0, gated=True)
    live = followed(frames_of(samples, context_of(5, run=run), (320,)), tank)
    record = record_of(samples, RATE_HZ, waves=waves, paddle_started_at_zero=True)
    return live, analyze_record(record, tank)[0]


@pytest.mark.parametrize("method", ["least-squares", "goda", "quarter-wave"])
def test_regular_waves(method):
    waves = RegularWaves(period_s=1.25, height_m=0.05)
    sim = {"reflection": 0.1, "phase_lag_deg": 120, "free_harmonic": 0.3}
    analysis = {"method": method, "results_per_s": 2}
    live, saved = live_and_saved(waves, 90, sim, site={"reflector_slope": 2}, analysis=analysis)
    for result in live[-2], live[-1], saved:
        found = result.measures
        assert (result.method, result.k_r) == (method, pytest.approx(0.1, abs=0.002))
        assert found.second_harmonic.free_wave_ratio == pytest.approx(0.3, abs=0.03)
        assert found.standing.a_standing_m == pytest.approx(0.005, rel=0.03)
        assert found.wave_by_wave.up.t_mean_s == pytest.approx(1.25, rel=0.002)
        assert found.phase_speed.from_correlation_m_s == pytest.approx(1.95, rel=0.03)
        assert found.goda.k_r == pytest.approx(0.1, abs=0.002)
        assert found.quarter_wave.h_incident_m == pytest.approx(0.05, rel=0.015)
        assert found.envelope.h_max_m == pytest.approx(0.055, rel=0.01)
        assert found.complex_reflection.phase_lag_deg == pytest.approx(120, abs=6)
        assert found.complex_reflection.smooth_slope_lag_deg == pytest.approx(126.87, abs=0.01)


def test_bichromatic_waves():
    waves = BichromaticWaves(periods_s=(1.6, 1.25), heights_m=(0.04, 0.03))
    sim = {"reflection": [[0.625, 0.3], [0.8, 0.1]], "free_harmonic": 0.3}
    live, saved = live_and_saved(waves, 130, sim)
    for result in (*(each for each in live if each.valid), saved):
        k_r = [primary.k_r for primary in result.measures.bichromatic.primaries]
        assert k_r == pytest.approx([0.3, 0.1], abs=0.01)
    for result in live[-1], saved:
        found = result.measures.bichromatic
        assert [each.free_wave_ratio for each in found.sums] == pytest.approx([0.3] * 3, abs=0.06)
        assert found.difference.measured_m > 0


@pytest.mark.parametrize("repeat_s", [None, 32])
def test_irregular_waves(repeat_s):
    waves = IrregularWaves(hm0_m=0.05, tp_s=1.3, repeat_s=repeat_s)
    live, saved = live_and_saved(waves, 200, {"reflection": 0.25}, analysis={"results_per_s": 2})
    valid = [result for result in live if result.valid]
    assert len(valid) > 150
    assert np.abs([result.k_r - 0.25 for result in valid]).max() < 0.01
    for result in live[-2], live[-1], saved:
        assert (result.flags, result.k_r) == ([], pytest.approx(0.25, abs=0.005))
        assert len(result.spectrum.frequency_hz) <= 128
        assert result.measures.wave_by_wave.down.h_third_m == pytest.approx(0.048, rel=0.2)
        series = result.measures.series
        assert (
            0 <= result.t_end_s - series.start_s - len(series.incident_m) * series.step_s + 1e-6 < 9
        )
