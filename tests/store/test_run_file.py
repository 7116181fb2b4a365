import sqlite3
from contextlib import closing

import numpy as np
import pytest

from wavebasin import InputError, open_run
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin.model.messages import Position
from wavebasin.model.run import Run
from wavebasin.offline.analyze import analyze_run
from wavebasin.pipeline.finish import finish
from wavebasin.store.catalog import Catalog
from wavebasin.store.run_writer import RunWriter

RUN = Run(id="20260101-120000-abcd", name="one", started_at="2026-01-01T12:00:00.000+00:00")
A, B = "aa" * 16, "bb" * 16
STREAM = StreamInfo(rate_hz=10, channels=(SourceChannel(name="WG1"),))


def basin(**gauge):
    server = {"notify": ["json://user:secret@localhost"]}
    return Basin(basin={"depth_m": 1}, gauges=[{"name": "WG1", "x_m": 0, **gauge}], server=server)


def frame(stream, first, zero):
    mark = RunMark(id=RUN.id, zero_index=zero)
    context = Context(stream=STREAM, scales=(Scale(gain=2, offset=1),), run=mark)
    return Frame(stream, first, 1e9, np.arange(first, first + 10, dtype=np.float32)[None], context)


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "dossier n°1 #2" / "run.sqlite"
    path.parent.mkdir()
    with closing(RunWriter(path, RUN, basin())) as writer:
        for one in (frame(A, 0, 5), frame(A, 10, 5), frame(A, 10, 5), frame(B, 0, -20)):
            writer.add_frame(one)
        writer.analysed = Position(stream_id=A, index=0)
        writer.commit()
    return path


def test_volts_are_kept_once_with_their_scale_and_a_gap_is_nan(path):
    stored = open_run(path)
    volts = np.r_[np.arange(20), [np.nan] * 5, np.arange(10)]
    assert stored.record().start_s == -0.5
    np.testing.assert_array_equal(stored.record().samples[0], 2 * (volts - 1))
    np.testing.assert_array_equal(
        stored.record(basin(gain_m_per_v=-3)).samples[0], -3 * (volts - 1)
    )
    assert [event.message for event in stored.events()] == [
        "Samples are missing from 1.50 s to 2.00 s."
    ]
    assert b"secret" not in path.read_bytes()


def test_windows_that_never_came_are_computed_from_the_samples(path):
    with closing(RunWriter(path, RUN, basin())) as writer:
        writer.note_analysed(Position(stream_id=A, index=10), Position(stream_id=A, index=20))
        writer.note_analysed(Position(stream_id=B, index=0), Position(stream_id=B, index=10))
        assert not writer.has_all_windows
    finish(path)
    stored = open_run(path)
    assert stored.run.state == "finished" and stored.windows()[-1].t_end_s == 3
    assert [file.name for file in path.parent.iterdir()] == [path.name]


def test_a_newer_format_and_a_foreign_database_are_named(path, tmp_path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="format 99 is newer"):
        open_run(path)
    with closing(sqlite3.connect(tmp_path / "catalog.sqlite")) as db:
        db.execute("CREATE TABLE theirs (x)")
    with pytest.raises(InputError, match="not a wavebasin run file"):
        open_run(tmp_path / "catalog.sqlite")
    with pytest.raises(InputError, match="not a wavebasin catalog"):
        Catalog(tmp_path)


def test_a_run_at_a_wrong_rate_has_no_k_r_until_the_rate_is_corrected(tmp_path):
    x_m, omega = np.array([[0], [0.4]]), 2 * np.pi
    wt, kx = omega * np.arange(600) / 12, omega**2 / 9.81 * x_m
    raw = (0.003 * (np.cos(wt - kx) + 0.3 * np.cos(wt + kx))).astype(np.float32)
    stream = StreamInfo(rate_hz=10, channels=[SourceChannel(name=name) for name in "ab"])
    mark = RunMark(id=RUN.id, zero_index=0)
    context = Context(stream=stream, scales=[Scale()] * 2, run=mark, wrong_rate_hz=12)
    pair = Basin(basin={"depth_m": 5}, gauges=[{"name": "a", "x_m": 0}, {"name": "b", "x_m": 0.4}])
    with closing(RunWriter(tmp_path / "run.sqlite", RUN, pair)) as writer:
        writer.add_frame(Frame(A, 0, 1e9, raw, context))
        writer.commit()
    (wrong,) = analyze_run(open_run(writer.path), AnalysisRequest()).results
    (right,) = analyze_run(open_run(writer.path), AnalysisRequest(rate_hz=12)).results
    assert (wrong.valid, wrong.k_r, wrong.flags[0].code) == (False, None, "wrong_rate")
    assert right.k_r == pytest.approx(0.3, abs=0.001)
