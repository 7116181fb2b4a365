"""However a binary file is damaged, it gives a record or an InputError, and within limits."""

import json
import multiprocessing
import re
import struct
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files import damage
from tests.files.damage import with_member
from tests.files.samples import DEPTH_M, NAMES, X_M, read, store_run
from tests.files.writers import ETA, GAUGES, ROWS, WRITERS, tdms
from wavebasin.files.export import FORMATS, write_export
from wavebasin.files.load import load_for_analysis
from wavebasin.files.readers import formats, isolated
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.errors import InputError
from wavebasin.store.stored_run import open_run

FOREIGN = [
    *("waveforms.tdms", "stamps.tdms", "matrix.mat", "struct.mat", "rate.mat", "version 4.mat"),
    *("version 7.3.mat", "packed.nc", "chunked.nc", "titled.xlsx"),
]
OWN = [f"export{format.suffix}" for format in FORMATS.values()]
FLAGS = AnalysisRequest(depth_m=DEPTH_M, x_m=X_M)
# Most structure stands at a file's two ends.
PLACES = st.integers(0, 600) | st.integers(-2000, 4000) | st.integers(0, 2**17)
EDITS = st.lists(
    st.tuples(st.sampled_from(damage.KINDS), PLACES, st.integers(1, 2000), st.integers(0, 2**17)),
    min_size=1,
    max_size=3,
)
PATIENCE_S = 30


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With a sound file of each name."""
    folder = tmp_path_factory.mktemp("damaged")
    for name in FOREIGN:
        WRITERS[name](folder / name)
    store_run(folder / "run.sqlite")
    dossier = open_run(folder / "run.sqlite").dossier(results=[])
    for name, format in zip(OWN, FORMATS, strict=True):
        write_export(dossier, format, folder / name)
    return folder


def serve(pipe):
    isolated.limit_this_process(0)
    while True:
        pipe.send(isolated.answer(*pipe.recv()))


class Reader:
    """In place of a new process for each file, one that serves until a file ends it."""

    def __init__(self):
        self._process = None

    def __call__(self, reader, path):
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(target=serve, args=[theirs])
            self._process.start()
            theirs.close()
        with suppress(EOFError, ConnectionError):
            self._pipe.send((reader, path))
            if self._pipe.poll(PATIENCE_S):
                if isinstance(answer := self._pipe.recv(), str):
                    raise InputError(answer)
                return answer
        self.close()
        return isolated.read_isolated(reader, path)

    def close(self):
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
        self._process = None


@pytest.fixture(scope="module")
def reader():
    yield (reader := Reader())
    reader.close()


@pytest.fixture
def quickly(reader, monkeypatch):
    monkeypatch.setattr(formats, "read_isolated", reader)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread's buffer counts toward the limit


def survives(path, data):
    path.write_bytes(data)
    try:
        record, _ = load_for_analysis([path], FLAGS)
    except InputError as error:
        assert str(error).isprintable() and str(error).endswith(".")
        return
    assert record.samples.shape[0] == len(record.channels)
    assert not np.isinf(record.samples).any()
    assert np.isfinite(
        [record.start_s, record.rate_hz, *(c.delay_s for c in record.channels)]
    ).all()


@pytest.mark.parametrize("name", FOREIGN + OWN)
def test_a_file_with_damage(folder, quickly, name):
    sound = (folder / name).read_bytes()
    load_for_analysis([folder / name], FLAGS)

    @settings(max_examples=25)
    @given(EDITS)
    def check(edits):
        survives(folder / f"damaged {name}", damage.damaged(sound, edits))

    check()


@pytest.mark.parametrize(
    ("name", "member"),
    [
        ("titled.xlsx", "xl/worksheets/sheet2.xml"),
        ("titled.xlsx", "xl/workbook.xml"),
        ("export.zip", "samples.csv"),
        ("export.zip", "wavebasin.json"),
    ],
)
def test_an_archive_with_damage_inside(folder, quickly, name, member):
    sound = (folder / name).read_bytes()

    @settings(max_examples=25)
    @given(EDITS)
    def check(edits):
        survives(folder / f"damaged {name}", with_member(sound, member, damage.damaged, edits))

    check()


@pytest.mark.parametrize("name", ["waveforms.tdms", "rate.mat", "version 7.3.mat", "titled.xlsx"])
def test_a_damaged_file_gets_one_line(quickly, tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    data, noise = path.read_bytes(), np.random.default_rng(1).bytes(2000)
    path.write_bytes(data[:40] + noise)
    with pytest.raises(InputError, match=r"^[^\n]*(damaged|no table)[^\n]*$"):
        read(path)


def export_with(folder, path, key, value):
    def change(text):
        text, count = re.subn(f'"{key}":[^,}}]+', f'"{key}":{json.dumps(value)}', text.decode())
        assert count
        return text

    path.write_bytes(with_member((folder / "export.zip").read_bytes(), "wavebasin.json", change))
    return path


@pytest.mark.parametrize(
    ("key", "value"),
    [("delay_s", np.inf), ("delay_s", np.nan), ("started_at", "2O26"), ("format_version", 2)],
)
def test_an_export_whose_set_up_is_damaged_is_a_plain_table(folder, quickly, tmp_path, key, value):
    record = read(export_with(folder, tmp_path / "a.zip", key, value))
    assert (record.manifest, tuple(channel.name for channel in record.channels)) == (None, NAMES)


@pytest.mark.parametrize("start_s", [np.nan, np.inf, -1e308])
def test_a_start_that_is_no_time(folder, quickly, tmp_path, start_s):
    with pytest.raises(InputError, match=r"its start, .* cannot be right"):
        read(export_with(folder, tmp_path / "a.zip", "start_s", start_s))


def test_a_unit_cannot_break_the_message(quickly, tmp_path):
    properties = {"wf_increment": 0.025, "unit_string": "m\n\x1b[2J"}
    tdms(tmp_path / "a.tdms", [("Log", *gauge, properties) for gauge in GAUGES.items()])
    with pytest.raises(InputError, match="not a length") as caught:
        read(tmp_path / "a.tdms", columns=NAMES)
    assert str(caught.value).isprintable()


def test_a_stray_cell_in_a_sheets_last_row_is_a_footer(folder, quickly, tmp_path):
    stray = b'<row r="1048576"><c r="C1048576"><v>1</v></c></row></sheetData>'
    sound, member = (folder / "titled.xlsx").read_bytes(), "xl/worksheets/sheet2.xml"
    data = with_member(sound, member, bytes.replace, b"</sheetData>", stray)
    (tmp_path / "a.xlsx").write_bytes(data)
    np.testing.assert_allclose(read(tmp_path / "a.xlsx").samples, ETA, atol=1e-12)


def test_a_sound_file_comes_through_a_process_of_its_own(folder):
    np.testing.assert_array_equal(read(folder / "matrix.mat").samples, ETA)


def test_a_reader_that_crashes(folder, tmp_path):
    """SciPy looks a type's number up in a table without checking it."""
    doubles = struct.pack("<II", 9, ROWS.nbytes)
    data = (folder / "matrix.mat").read_bytes().replace(doubles, b"\0" + doubles[1:])
    (tmp_path / "a.mat").write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "a.mat")


def test_a_reader_that_hangs(folder, tmp_path, monkeypatch):
    """HDF5 never gets past an object of no size in a heap."""
    monkeypatch.setattr(isolated, "_LEAST_TIME_S", 1)
    sound = (folder / "chunked.nc").read_bytes()
    (tmp_path / "a.nc").write_bytes(damage.blank(sound, sound.index(b"GCOL") + 16, 200, 0))
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "a.nc")


def test_a_length_field_that_asks_for_all_the_memory(folder, quickly, tmp_path):
    shape = struct.pack("<4I", 5, 8, 1, 1)
    data = (folder / "struct.mat").read_bytes().replace(shape, shape[:12] + b"\0\0\0\x10", 1)
    (tmp_path / "a.mat").write_bytes(data)
    with pytest.raises(InputError, match="too large to unpack"):
        read(tmp_path / "a.mat")


def test_the_parent_holds_a_reader_to_its_memory_on_any_system(folder, monkeypatch):
    monkeypatch.setattr(isolated, "_LEAST_MEMORY_BYTES", 0)
    with pytest.raises(InputError, match="too large to unpack"):
        read(folder / "rate.mat")
