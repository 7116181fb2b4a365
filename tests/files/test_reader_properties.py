"""Whatever a file holds, a reader gives a record or an InputError, and within its limits."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.files.samples import lines, read, table
from wavebasin.files.readers import table as tables
from wavebasin.files.target import load_target
from wavebasin.model import limits
from wavebasin.model.errors import InputError

ROWS = table(1)
LVM = "LabVIEW Measurement\t\nX0\t0\nDelta_X\t0.025\nY_Unit_Label\tm\nX_Value\ta\tb\tc\n"
SEEDS = [
    "time [s],a [cm],b,c\n" + lines(ROWS),
    "# Unit: mm\n" + lines(ROWS, ";").replace(".", ","),
    lines(ROWS[:, 1:], " "),
    "t,a\n" + "".join(f"10:00:{row[0]:06.3f},{row[1]}\n" for row in ROWS),
    LVM + "".join("\t" + lines([row[1:]], "\t") for row in ROWS),
]
PIECES = st.sampled_from(
    [*',;\t \n\r"#.-:e0\0\ufeff', "\n\n", "1e308", "-1e308", "1e-320", "nan", "9" * 400, "[mm]"]
) | st.text(max_size=4)
CELLS = st.floats() | st.integers(-5, 50) | st.sampled_from(["", "x", "1:02", "3 cm", "1,5"])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("any") / "any.txt"


def survives(path, data):
    path.write_bytes(data)
    for options in ({}, {"rate_hz": 40, "depth_m": 1}):
        with contextlib.suppress(InputError):
            record = read(path, **options)
            assert record.samples.shape[0] == len(record.channels)
            assert not np.isinf(record.samples).any()
            assert np.isfinite([record.start_s, record.rate_hz]).all()


@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", LVM.encode()]), st.binary())
def test_any_bytes(path, start, data):
    survives(path, start + data)


@settings(max_examples=150)
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.integers(0, 1600), st.integers(0, 12), PIECES), max_size=8),
)
def test_a_table_with_damage(path, text, edits):
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    survives(path, text.encode(errors="replace"))


@given(st.sampled_from(["", "time,a\n"]), st.lists(st.tuples(CELLS, CELLS), min_size=8))
def test_any_cells(path, header, rows):
    survives(path, (header + lines(rows, form="{}")).encode())


@given(st.lists(st.floats(allow_nan=False), min_size=8).map(sorted))
def test_any_rising_times(path, times):
    rows = [(time, n % 3) for n, time in enumerate(times)]
    survives(path, ("time [s],a\n" + lines(rows, form="{}")).encode())


@given(
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from([10, 32, 50, 64, 80, 100, 128, 200, 1000]),
    st.integers(3, 9),
    st.integers(0, 5000),
    st.sets(st.integers(5, 290), max_size=4),
)
def test_rounded_times_give_the_rate_and_the_lost_rows(path, mark, rate_hz, digits, start_s, lost):
    eta = np.sin(np.arange(300.0)).round(6)
    kept = [n for n in range(300) if n not in lost]
    path.write_text("".join(f"{start_s + n / rate_hz:.{digits}f}{mark}{eta[n]}\n" for n in kept))
    eta[list(lost)] = np.nan
    record = read(path)
    assert record.rate_hz == pytest.approx(rate_hz)
    np.testing.assert_array_equal(record.samples[0], eta)


@given(st.text() | st.sampled_from(["[]", "[1]", '{"waves": 3}', '{"components": []}', "[" * 9999]))
def test_any_target(path, text):
    path.write_text(text, errors="replace")
    with pytest.raises(InputError):
        load_target(str(path))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (("1," * (limits.MAX_FILE_COLUMNS + 1) + "1\n") * 9, "columns are more than the limit"),
        ("1" * 3 * limits.MAX_FILE_LINE_CHARS, "line is longer"),
        ("t,a,b,c\n" + lines(ROWS) + "1e7,0,0,0\n", "jumps far beyond"),
        ("t [s],a,b,c\n" + lines(ROWS * [1e-6, 1, 1, 1], form="{}"), "outside 1 to"),
    ],
    ids=["columns", "line", "gap", "rate"],
)
def test_limits(path, text, words):
    path.write_text(text)
    with pytest.raises(InputError, match=words):
        read(path)


def test_the_limit_on_values(path, monkeypatch):
    monkeypatch.setattr(tables, "MAX_FILE_VALUES", 100)
    path.write_text(lines(ROWS))
    with pytest.raises(InputError, match=r"limit of 100 values\. Split"):
        read(path)
