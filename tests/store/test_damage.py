"""Files that are cut short or overwritten give back what is left, and nothing that is false."""

import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from wavebasin import open_run
from wavebasin.model.api import AlarmList
from wavebasin.model.basin import Basin
from wavebasin.model.calibration import Calibration
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin.model.run import Event, Run
from wavebasin.store.catalog import Catalog
from wavebasin.store.run_rescue import needs_rescue, rescue_run
from wavebasin.store.run_writer import RunWriter

RUN = Run(id="20260101-120000-abcd", name="one", started_at="2026-01-01T12:00:00.000+00:00")
BASIN = Basin(basin={"depth_m": 1}, gauges=[{"name": "WG1", "x_m": 0}])
CALIBRATION = Calibration(id=3, at="2026-01-01", driver="sim", kind="zero", gauges={})
COUNT = 120_000


def crashed_run(folder, block, in_log):
    """Sample n has the value n + 1. With `in_log`, all of it is still in the write-ahead log."""
    stream = StreamInfo(rate_hz=100, channels=(SourceChannel(name="WG1"),))
    context = Context(stream=stream, scales=(Scale(),), run=RunMark(id=RUN.id, zero_index=0))
    live, path = folder / "live", folder / f"{RUN.id}.sqlite"
    with closing(RunWriter(live, RUN, BASIN)) as writer:
        for first in range(0, COUNT, block):
            raw = np.arange(first + 1, first + block + 1, dtype=np.float32)[None]
            writer.add_frame(Frame("aa" * 16, first, 1e9, raw, context))
            writer.commit()
        if in_log:
            shutil.copy(live, path)
            shutil.copy(f"{live}-wal", f"{path}-wal")
    return path if in_log else live.rename(path)


def rescued(path):
    """The share of the samples that is left. Each of them is right."""
    assert needs_rescue(path)
    rescue_run(path, RUN, BASIN)
    assert not needs_rescue(path)
    record = open_run(path).record()
    index = np.flatnonzero(np.isfinite(record.samples[0]))
    assert np.array_equal(record.samples[0, index], index + round(record.start_s * 100) + 1)
    return len(index) / COUNT


@pytest.mark.parametrize("block", [400, 6000])
@pytest.mark.parametrize("share", [0.3, 0.61, 0.9999])
def test_a_truncated_run_keeps_its_start(tmp_path, block, share):
    path = crashed_run(tmp_path, block, in_log=False)
    os.truncate(path, int(path.stat().st_size * share))
    assert share - 0.15 < rescued(path) < 1


def test_a_run_with_a_spoilt_page_keeps_what_lies_on_both_sides(tmp_path):
    path = crashed_run(tmp_path, 400, in_log=False)
    with path.open("r+b") as file:
        file.seek(4096 * 60)
        file.write(bytes(8192))
    assert 0.95 < rescued(path) < 1


def test_a_run_whose_description_is_spoilt_keeps_its_samples_and_says_so(tmp_path):
    path = crashed_run(tmp_path, 6000, in_log=False)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE meta SET json = CAST(x'7bff' AS TEXT)")
    assert rescued(path) == 1
    assert "present basin file was taken" in open_run(path).events()[0].message


@pytest.mark.parametrize("size", [0, 100, 5000])
def test_a_run_that_is_all_in_its_log_loses_nothing_with_its_file(tmp_path, size):
    path = crashed_run(tmp_path, 6000, in_log=True)
    assert not needs_rescue(path)
    os.truncate(path, size)
    assert rescued(path) == 1


@pytest.fixture
def folder(tmp_path):
    with closing(Catalog(tmp_path)) as catalog:
        assert catalog.loss is None
        catalog.put_run(RUN)
        catalog.add_calibration(CALIBRATION)
        catalog.put_setting("alarms", AlarmList(alarms=[]))
        for number in range(100):
            catalog.add_event(Event(at=f"{number:03}", kind="alarm", message="words " * 50))
    return tmp_path


def test_a_truncated_catalog_loses_only_what_was_cut_and_names_that(folder):
    os.truncate(folder / "catalog.sqlite", (folder / "catalog.sqlite").stat().st_size - 9000)
    with closing(Catalog(folder)) as catalog:
        assert catalog.loss.endswith("Lost, in whole or in part: the history between runs.")
        assert catalog.run(RUN.id) == RUN and catalog.calibrations("sim") == [CALIBRATION]
        assert 50 < catalog.events("alarm", 0, 1)[1] < 100
    with closing(Catalog(folder)) as catalog:
        assert catalog.loss is None


def test_spoilt_text_in_a_sound_catalog_is_dropped_when_it_is_met(folder):
    with closing(sqlite3.connect(folder / "catalog.sqlite")) as db, db:
        db.execute("UPDATE runs SET json = '{\"i'")
        db.execute("UPDATE settings SET json = '[1]'")
    with closing(Catalog(folder)) as catalog:
        assert catalog.unfinished_runs() == [] and "names and notes" in catalog.loss
        assert catalog.setting("alarms", AlarmList) is None and '"alarms"' in catalog.loss
        assert catalog.calibrations("sim") == [CALIBRATION]


@pytest.mark.skipif(os.name == "nt", reason="Windows does not delete an open file")
def test_a_catalog_that_is_deleted_while_in_use_is_written_again_whole(folder):
    with closing(Catalog(folder)) as catalog:
        for path in folder.glob("catalog.sqlite*"):
            path.unlink()
        catalog.save()
    with closing(Catalog(folder)) as catalog:
        assert catalog.run(RUN.id) == RUN and catalog.events("alarm", 0, 1)[1] == 100
