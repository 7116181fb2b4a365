import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wavebasin.bus.wire import MalformedError, frame_page, parse_page, read_frame, read_results
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, Scale

CHANNELS = (SourceChannel(name="a"), SourceChannel(name="b"))
CONTEXT = Context(stream=StreamInfo(rate_hz=64, channels=CHANNELS), scales=(Scale(), Scale()))
FRAME = Frame("01" * 16, 258, 1.5, np.array([[1, 2], [-1, np.nan]], dtype=np.float32), CONTEXT)
PARTS = frame_page(FRAME, CONTEXT.model_dump_json().encode()).parts()


def test_the_bytes_of_a_frame_are_as_documented():
    header = "574250 01" + "01" * 16 + "0201000000000000 02000000 000000000000f83f"
    assert PARTS[0] == bytes.fromhex(header)
    assert PARTS[2] == bytes.fromhex("0000803f 00000040 000080bf 0000c07f")


def test_a_frame_comes_back_as_it_was():
    frame = read_frame(parse_page(PARTS))
    assert (frame.stream_id, frame.first_index, frame.context) == ("01" * 16, 258, CONTEXT)
    np.testing.assert_array_equal(frame.raw, FRAME.raw)


def test_a_later_version_is_named():
    with pytest.raises(MalformedError, match="bus version 2"):
        parse_page([PARTS[0][:3] + b"\x02" + PARTS[0][4:], *PARTS[1:]])


def test_a_run_id_that_would_leave_the_data_folder_is_refused():
    description = PARTS[1].replace(b'"run":null', b'"run":{"id":"../../x"}')
    with pytest.raises(MalformedError):
        read_frame(parse_page([PARTS[0], description, PARTS[2]]))


@settings(max_examples=500)
@given(st.integers(0, 2), st.integers(0, 600), st.integers(0, 8), st.binary(max_size=8))
def test_a_damaged_frame_is_refused_or_whole(part, at, removed, inserted):
    parts = list(PARTS)
    at %= len(parts[part])
    parts[part] = parts[part][:at] + inserted + parts[part][at + removed :]
    with contextlib.suppress(MalformedError):
        frame = read_frame(parse_page(parts))
        assert frame.raw.shape == (2, frame.end_index - frame.first_index)


@given(st.lists(st.binary(max_size=60), max_size=4), st.binary(min_size=3, max_size=60))
def test_random_bytes_are_refused(parts, payload):
    with pytest.raises(MalformedError):
        parse_page(parts)
    with pytest.raises(MalformedError):
        read_results(parse_page([*PARTS[:2], b"x" + payload]))
