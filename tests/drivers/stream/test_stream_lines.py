"""From text to samples: layouts, columns, and lines that are lost or bad."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.drivers.stream.senders import make_basin
from wavebasin.model.errors import InputError
from wavebasin_drivers.stream import StreamDriver
from wavebasin_drivers.stream.lines import LineCutter
from wavebasin_drivers.stream.options import StreamOptions
from wavebasin_drivers.stream.samples import SampleReader

COUNT = 300
TRUTH = np.round([20 * np.sin(np.arange(COUNT) / 7 + 2), 15 * np.cos(np.arange(COUNT) / 7)], 2)


def lines_of(form="{a},{b}"):
    return [
        form.format(n=n, t=n / 50, ms=20 * n, a=a, b=b, byte=(n + 200) % 256, clock=clock(n))
        for n, (a, b) in enumerate(TRUTH.T.tolist())
    ]


def clock(n):
    seconds = (86_397 + n / 50) % 86_400  # over midnight
    return f"{seconds // 3600:02.0f}:{seconds % 3600 // 60:02.0f}:{seconds % 60:06.3f}"


def read(lines, piece=97, end="\n", udp=False, unit="mm", **options):
    """The stretches of samples in mm, between which no window may reach."""
    basin = make_basin(unit=unit, **options)
    reader = SampleReader(basin, StreamOptions(**basin.acquisition.options), udp)
    text, cutter, stretches = end.join(lines) + end, LineCutter(), [[]]
    for at in range(0, len(text), piece):
        for block in reader.add(cutter.add(text[at : at + piece])):
            stretches += [[]] * block.after_pause
            stretches[-1].append(block.samples)
    return [1000 * np.hstack(blocks) for blocks in stretches]


def assert_samples(stretches, *expected):
    assert [samples.shape for samples in stretches] == [samples.shape for samples in expected]
    for samples, wanted in zip(stretches, expected, strict=True):
        np.testing.assert_allclose(samples, wanted, atol=1e-9)


def without(*numbers):
    samples = TRUTH.copy()
    samples[:, list(numbers)] = np.nan
    return samples


@pytest.mark.parametrize(
    ("header", "form", "comma"),
    [
        ([], "{a},{b}", False),
        ([], "{a}, {b},", False),
        ([], "  {a:8.2f} {b:8.2f}", False),
        ([], "{a:.4e}\t{b:.4e}", True),
        ([], "{a} {b}", True),
        ([], "{a}|{b}|7", False),
        ([], "$WG,{a},{b}", False),
        ([], "{n};{a};{b}", True),
        ([], "{t:.2f},{a},{b}", False),
        ([], "2024-05-01 {clock},{a},{b}", False),
        (["Logger 3.1", "Rate: 50 Hz", "", "Zeit;WG2;WG1"], "{t:.2f};{b};{a}", True),
        (['"t [ms]","left","right"'], '"{ms}","{a}","{b}"', False),
        (["# wg_2 other wg_1"], "{b} 3 {a}", False),
    ],
)
def test_it_takes_what_the_file_readers_take(header, form, comma):
    lines = [line.replace(".", ",") if comma else line for line in lines_of(form)]
    assert_samples(read(header + lines), TRUTH)


@given(st.integers(1, 3000), st.sampled_from(["\n", "\r\n", "\r"]))
def test_the_samples_do_not_depend_on_how_the_text_is_cut(piece, end):
    assert_samples(read(["n,WG1,WG2", *lines_of("{n},{a},{b}")[:60]], piece, end), TRUTH[:, :60])


def test_a_decimal_comma_may_show_only_once_the_water_moves():
    lines = ["0;0"] * 40 + [line.replace(".", ",") for line in lines_of("{a};{b}")]
    assert_samples(read(lines, 20), np.hstack([np.zeros((2, 40)), TRUTH]))


@pytest.mark.parametrize(
    ("header", "form", "factors"),
    [
        (["WG1 [cm],WG2 [mm]"], "{a},{b}", [10, 1]),
        (["WG1,WG2", "cm,cm"], "{a},{b}", [10, 10]),
        (["# unit: mm"], "{a},{b}", [1, 1]),
        ([], "{a} mm;{b} cm", [1, 10]),
        ([], "{a},{b}", [1000, 1000]),
    ],
)
def test_the_unit_is_the_headers_unless_it_is_set(header, form, factors):
    assert_samples(read(header + lines_of(form), unit=None), TRUTH * np.c_[factors])
    assert_samples(read(header + lines_of(form)), TRUTH)


@pytest.mark.parametrize(
    ("low", "high", "volts"), [(0, 1, 5), ("0.02", "4.9", 4.9), ("FALSE", "TRUE", 5)]
)
def test_named_columns_other_channels_and_a_gate(low, high, volts):
    lines = [f"{line},{high if n > 99 else low}" for n, line in enumerate(lines_of("{b},7,{a}"))]
    options = {"columns": {"WG1": 3, "WG2": "B"}, "others": [{"name": "force"}], "gate": "run"}
    [samples] = read(["B,F,A,run", *lines], **options)
    assert_samples([samples[:2]], TRUTH)
    assert samples[2:, -1] / 1000 == pytest.approx([7, volts])
    assert np.argmax(samples[3] > 2000) == 100


MARKED = [
    ("{n},{a},{b}", {"counter": 1}),
    ("{byte},{a},{b}", {"counter": 1}),
    ("{a},{b},{t:.2f}", {"time": 3}),
    ("{ms},{a},{b}", {"time": 1}),
    ("{clock},{a},{b}", {"time": 1}),
    ("{n},{a},{b}", {}),
]


@pytest.mark.parametrize(("form", "options"), MARKED)
def test_lost_and_bad_lines_leave_holes_in_their_places(form, options):
    lines = lines_of(form)
    lines[120], lines[130] = lines[120][:3], "\ufffd\ufffd"
    lines[140] += "\nbuffer 2 is full\n# a remark"
    lines[200:202] = [lines[200] + lines[201]]
    del lines[160:175], lines[100]
    assert_samples(read(lines, **options), without(100, 120, 130, *range(160, 175), 200, 201))


def test_without_a_counter_a_bad_line_keeps_its_place():
    lines = lines_of()
    lines[100], lines[110], lines[120] = "garbage", lines[110].split(",")[0], ","
    lines[130] = lines[130].split(",")[0] + ",OVER"
    lines[131] = "inf," + lines[131].split(",")[1]
    lines[140] += "\n\n# a remark\nWG1,WG2"
    lines[200:202] = [lines[200] + lines[201]]
    expected = without(100, 110, 120, 200, 201)
    expected[1, 130] = expected[0, 131] = np.nan
    assert_samples(read(["WG1,WG2", *lines]), expected)


def test_a_bad_line_among_the_first_does_not_lose_the_header():
    lines = lines_of("{b},{a}")
    lines[3] = "garbage"
    [samples] = read(["WG2,WG1", *lines])
    assert_samples([samples[:, -290:]], TRUTH[:, -290:])


@pytest.mark.parametrize("form", ["{n},{a},{b}", "{t:.2f},{a},{b}"])
def test_a_source_that_starts_again_or_leaps_breaks_the_stream(form):
    lines = lines_of(form)
    assert_samples(read(lines + lines), TRUTH, TRUTH)
    assert_samples(read([*lines, "99999,1,2"]), TRUTH, np.c_[[1, 2]])


def test_a_time_between_two_samples_is_not_guessed_at():
    lines = lines_of("{t:.2f},{a},{b}")
    lines[200:] = lines_of("{t:.2f}9,{a},{b}")[200:]
    assert_samples(read(lines, time=1), TRUTH[:, :200], TRUTH[:, 200:])


def test_datagrams_that_come_twice_or_late_shift_nothing():
    lines = lines_of("{n},{a},{b}")
    lines[100], lines[101] = lines[101], lines[100]
    lines[150:150] = lines[147:150]
    assert_samples(read(lines, udp=True, counter=1), without(100))


@pytest.mark.parametrize(("header", "form"), [("WG2,WG1", "{b},{a}"), ("WG1;x;WG2", "{a};0;{b}")])
def test_a_new_header_is_followed(header, form):
    stretches = read(["WG1,WG2", *lines_of(), header, *lines_of(form)])
    assert_samples(stretches[-1:], TRUTH)
    assert len(stretches) == 2


@pytest.mark.parametrize(
    ("header", "form", "options", "words"),
    [
        ([], "{a}", {}, "no column for WG2"),
        ([], "hello", {}, "not rows of numbers"),
        ([], "7,{a},{b}", {}, "column 1 does not move as water does"),
        ([], "{ms},{a},{b}", {"rate_hz": 25}, "column 1 does not move as water does"),
        ([], "{a},{b}", {"columns": {"WG1": "left"}}, "there is no column left"),
        ([], "{a},{b}", {"columns": {"WG1": 2, "WG2": 2}}, "given twice"),
        ([], "{a},{b},{ms}", {"counter": 3}, "does not go up by 1"),
        ([], "{a},{b},{a}", {"time": 3}, "too uneven"),
        (["time,WG1,WG2"], "{t},{a},{b}", {"rate_hz": 64}, "a rate of 50 Hz, not 64 Hz"),
        (["WG1,WG3"], "{a},{b}", {}, "but WG2 has none"),
        (["WG1 [V],WG2 [V]"], "{a},{b}", {"unit": None}, 'Set unit = "V"'),
    ],
)
def test_what_could_be_misread_is_refused(header, form, options, words):
    with pytest.raises(InputError, match=words):
        read(header + lines_of(form), 1000, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"source": "http://a:1"}, "must begin with"),
        ({"source": "tcp://a"}, "must look like"),
        ({"source": "udp://a:99999"}, "must look like"),
        ({"source": "serial://COM3?baud=9600"}, "baud = 9600"),
        ({"counter": 0}, "counter"),
        ({"unit": "N"}, "unit"),
    ],
)
def test_a_bad_table_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        StreamDriver(make_basin(**options))


@given(st.lists(st.text(alphabet='0123456789.,;-e \t#"naWG:\0', max_size=12), max_size=40))
def test_any_rubbish_among_numbered_lines_moves_no_sample(rubbish):
    lines = lines_of("{n},{a},{b}")[:60]
    stretches = read(lines[:30] + rubbish + lines[30:], counter=1)
    assert_samples([stretches[0][:, :30]], TRUTH[:, :30])
    assert_samples([stretches[-1][:, -15:]], TRUTH[:, 45:60])
