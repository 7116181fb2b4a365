"""A long run is summed up from block means. Here "long" is made short."""

from contextlib import closing

import pytest

from tests.analysis import flume, seas
from tests.analysis.directional import seas as basin_seas
from wavebasin import Basin, open_run
from wavebasin.model.frame import RunMark
from wavebasin.model.run import Run
from wavebasin.offline import stored
from wavebasin.store.run_writer import RunWriter

RUN = Run(id="20260101-120000-abcd", started_at="2026-01-01T12:00:00.000+00:00")
RATE_HZ = 500
ZERO = 1003  # on no block's edge


@pytest.fixture
def summed_up(tmp_path, monkeypatch):
    """The result, and the record that it came from."""
    records = []
    analyze = stored.analyze_record
    monkeypatch.setattr(stored, "MOST_VALUES", 1000)
    monkeypatch.setattr(stored, "PAGE_VALUES", 30_000)
    monkeypatch.setattr(
        stored, "analyze_record", lambda r, *a, **k: records.append(r) or analyze(r, *a, **k)
    )

    def summed_up(samples, basin, lost=(), **interval):
        context = flume.context_of(len(samples), RATE_HZ, run=RunMark(id=RUN.id, zero_index=ZERO))
        with closing(RunWriter(tmp_path / "run.sqlite", RUN, basin)) as writer:
            for number, frame in enumerate(flume.frames_of(samples, context, [997])):
                if number not in lost:
                    writer.add_frame(frame)
            writer.commit()
        return stored.summarize(open_run(writer.path), **interval)[0], records[0]

    return summed_up


def test_regular_waves_keep_their_height_and_their_phase_at_time_zero(summed_up):
    samples = flume.regular(60, rate_hz=RATE_HZ, delays_s=-ZERO / RATE_HZ)
    result, record = summed_up(samples, flume.basin_of())
    assert record.rate_hz == 25
    assert result.k_r == pytest.approx(0.2, abs=1e-3)
    assert result.a_incident_m == pytest.approx(0.005, rel=2e-4)
    assert result.phase_incident_deg == pytest.approx(0, abs=0.1)


def test_an_interval_alone_is_read(summed_up):
    samples = flume.regular(60, rate_hz=RATE_HZ)
    result, record = summed_up(samples, flume.basin_of(), start_s=20, end_s=33)
    assert (record.start_s, record.end_s) == pytest.approx((20, 33), abs=0.04)
    assert (result.t_start_s, result.t_end_s) == pytest.approx((20, 33), abs=0.04)


def test_a_gap_stays_a_gap(summed_up):
    result, _ = summed_up(flume.regular(60, rate_hz=RATE_HZ), flume.basin_of(), lost=[5])
    assert result.valid and "gap" in flume.codes(result)
    assert result.t_start_s >= (6 * 997 - ZERO) / RATE_HZ


def test_blocks_fill_a_repeat_period_so_that_the_sea_still_repeats(summed_up):
    truth = seas.sea(repeat_s=65.536, hm0_m=0.01, length_m=None)
    samples = truth.samples(120, RATE_HZ, flume.X_M)
    result, record = summed_up(samples, flume.basin_of(repeat_s=65.536))
    assert record.block == 16
    assert result.k_r == pytest.approx(0.3, abs=1e-3)
    assert result.hm0_incident_m == pytest.approx(4 * truth.moment(0, result.band_hz) ** 0.5, 1e-3)


def test_a_directional_sea_keeps_its_result(summed_up):
    sea = basin_seas.paper_sea(repeat_s=128)
    window = basin_seas.measure(sea, errors=0, rate_hz=RATE_HZ, duration_s=180, k_r=0.2)
    basin = Basin(basin=window.site, gauges=window.gauges, analysis=window.settings)
    result, record = summed_up(window.samples, basin)
    assert record.block == 20
    assert result.k_r == pytest.approx(0.2, abs=0.005)
    assert result.hm0_incident_m == pytest.approx(sea.hm0_m, 0.01)
