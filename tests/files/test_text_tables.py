"""Text tables as they are really saved give the samples of a clean one."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.files.samples import NAMES, RATE_HZ, lines, read, table
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError

ROWS = table()
ETA = ROWS[:, 1:].T
HEAD = "time,WG1,WG2,WG3\n"
CLEAN = HEAD + lines(ROWS)
CM, MM = ROWS * [1, 100, 100, 100], ROWS * [1, 1000, 1000, 1000]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def with_times(time_of, head="time", separator=","):
    rows = (f"{time_of(row[0])}{separator}{lines([row[1:]], separator)}" for row in ROWS)
    return separator.join([head, *NAMES]) + "\n" + "".join(rows)


def clock(form, start=datetime(2024, 2, 1, 9, 59, 57)):
    return lambda t: (start + timedelta(seconds=t)).strftime(form)


def each_line(change, text=CLEAN):
    return "".join(change(n, line) + "\n" for n, line in enumerate(text.splitlines()))


def saved(tmp_path, text, name="run.csv"):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return tmp_path / name


FORMS = {
    "commas": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", " "),
    "padded": "      time       WG1       WG2       WG3\n" + lines(ROWS, "", "{:10.6f}"),
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "decimal commas in quotes": each_line(lambda _, s: '"' + s.replace(";", '","') + '"', EUROPEAN),
    "both decimal marks": each_line(lambda _, s: s.replace(",", ".", 2), EUROPEAN),
    "Excel's sep line": "sep=;\n" + EUROPEAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRCRLF": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "UTF-16 big-endian": CLEAN.encode("utf-16-be"),
    "cp1252": ("Essai n°12, bassin à houle\n" + EUROPEAN).encode("cp1252"),
    "cp1251": ("Волновой лоток, опыт 3\n" + EUROPEAN).encode("cp1251"),
    "cp932": ("造波水路の実験\n" + CLEAN).encode("cp932"),
    "title": "Flume 2, test 14\nDate: 01/02/2024\nDepth (m),0.8\n\n" + CLEAN,
    "title padded by Excel": "Flume 2,,,\n,,,\nDepth,0.8,,\n" + CLEAN,
    "long preamble": "".join(f"setting {n}: {n}.5\n" for n in range(300)) + CLEAN,
    "comments": "# flume 2\n% gains 1.0 2.0 3.0\n# time WG1 WG2 WG3\n" + lines(ROWS, " "),
    "comment among the rows": each_line(lambda n, s: s + "\n# paddle on" * (n == 50)),
    "positions under the names": HEAD + "x,2.0,2.25,2.65\n" + lines(ROWS),
    "positions like the values": HEAD + "x,0.5,0.25,0.1\ns,cm,cm,cm\n" + lines(CM),
    "zeros under the names": HEAD + "zero,0.000000,0.000000,0.000000\n" + lines(ROWS),
    "settings with units under the names": HEAD + "40,Hz,0.8,m\n" + lines(ROWS),
    "names after a zero": "0,WG1,WG2,WG3\n" + lines(ROWS),
    "header repeated": each_line(lambda n, s: s + f"\n{HEAD}" * (n == 200)),
    "a title of four words": "Surface elevation in mm\n" + HEAD + lines(MM),
    "unit in the title": "Wave gauges (cm)\n\n" + HEAD + lines(CM),
    "other lengths in the title": "Depth (cm): 80\nSpacing [cm],25,40\n" + CLEAN,
    "Campbell's logger": "TOA5,flume\n" + HEAD + "TS,cm,cm,cm\n,Smp,Smp,Smp\n" + lines(CM),
    "footer": CLEAN + "\nMean,0.0,0.0,0.0\nEnd of file\n",
    "means without a label": CLEAN + "\n,0.0,0.0,0.0\n,0.004,0.004,0.004\n",
    "units row": HEAD + "s,cm,cm,cm\n" + lines(CM),
    "units row in brackets": HEAD + "[s],[mm],[mm],[mm]\n" + lines(MM),
    "dashes under units": "t [s],WG1 [cm],WG2 [cm],WG3 [cm]\n-,-,-,-\n" + lines(CM),
    "units in brackets": "t [s],WG1 [mm],WG2 [mm],WG3 [mm]\n" + lines(MM),
    "units in parentheses": "Time (s) WG1 (cm) WG2 (cm) WG3 (cm)\n" + lines(CM, " "),
    "units as suffixes": "time_s,WG1_mm,WG2_mm,WG3_mm\n" + lines(MM),
    "units after a slash": "t/s,WG1/cm,WG2/cm,WG3/cm\n" + lines(CM),
    "mixed units": "t,WG1 [m],WG2 [cm],WG3 [mm]\n" + lines(ROWS * [1, 1, 100, 1000]),
    "unit in a comment": "# Unit: cm\n" + HEAD + lines(CM),
    "inches": "t,WG1 (in),WG2 (in),WG3 (in)\n"
    + lines(ROWS / [1, 0.0254, 0.0254, 0.0254], form="{:.12f}"),
    "exponents": HEAD + lines(ROWS, form="{:.8E}"),
    "Fortran D": HEAD.replace(",", " ") + lines(ROWS, "", "{:16.8E}").replace("E", "D"),
    "Fortran fields that touch": "time WG1 WG2 WG3\n" + lines(ROWS, "", "{:9.6f}"),
    "no leading zero": re.sub(r"\b0\.", ".", CLEAN),
    "plus signs": HEAD + lines(ROWS, form="{:+.6f}"),
    "Unicode minus": CLEAN.replace("-", "\u2212"),
    "trailing minus": re.sub(r"-([\d.]+)", r"\1-", CLEAN),
    "negatives in brackets": re.sub(r"-([\d.]+)", r"(\1)", CLEAN),
    "empty rows": each_line(lambda n, s: s + "\n" * (n % 7 == 0)),
    "rows of separators": each_line(lambda n, s: s + "\n,,," * (n % 70 == 0)),
    "separator at the end": each_line(lambda _, s: s + ","),
    "index column": each_line(lambda n, s: f"{n - 1 if n else ''},{s}"),
    "index without a heading": each_line(lambda n, s: f'"{n}",{s}' if n else s),
    "named index": each_line(lambda n, s: f"{n or 'Sample'},{s}"),
    "text column": each_line(lambda n, s: f"{s},{'ok' if n else 'status'}"),
    "other channels": each_line(lambda n, s: f"{s},{n % 5 if n else 'Fx [N]'}"),
    "time last": "WG1,WG2,WG3,time\n" + lines(ROWS[:, [1, 2, 3, 0]]),
    "a time for each gauge": "t,WG1,t,WG2,t,WG3\n" + lines(ROWS[:, [0, 1, 0, 2, 0, 3]]),
    "times to 0.01 s": with_times("{:.2f}".format),
    "times to 0.1 s": with_times(lambda t: f"{int(t * 10 + 1e-6) / 10}"),
    "times in ms": with_times(lambda t: round(1000 * t), "Time (ms)"),
    "times in minutes": with_times(lambda t: f"{t / 60:.8f}", "Time [min]"),
    "times with jitter": with_times(lambda t: f"{t + 0.003 * np.sin(977 * t) * (t > 0):.4f}"),
    "times in bursts": with_times(lambda t: int(t * 4 + 1e-6) / 4 + round(t * RATE_HZ) % 10 / 1000),
    "Unix times": with_times(lambda t: f"{1.7e9 + t:.3f}"),
    "Excel's serial days": with_times(lambda t: f"{45323.4 + t / 86400:.10f}"),
    "clock times": with_times(clock("%H:%M:%S.%f")),
    "clock times in whole seconds": with_times(clock("%H:%M:%S")),
    "past midnight": with_times(clock("%H:%M:%S.%f", datetime(2024, 2, 1, 23, 59, 55))),
    "past noon": with_times(clock("%m/%d/%Y %I:%M:%S.%f %p", datetime(2024, 2, 1, 11, 59, 55))),
    "minutes and seconds": with_times(clock("%M:%S.%f")),
    "ISO times": with_times(clock("%Y-%m-%dT%H:%M:%S.%fZ")),
    "date and time apart": with_times(clock("%d.%m.%Y;%H:%M:%S,%f"), "Datum;Zeit", ";"),
    "date and time, spaces": with_times(clock("%Y-%m-%d %H:%M:%S.%f"), "time", " "),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_samples(tmp_path, form):
    record = read(saved(tmp_path, FORMS[form]))
    assert tuple(channel.name for channel in record.channels) == NAMES
    assert record.rate_hz == pytest.approx(RATE_HZ, rel=1e-5)
    assert record.start_s == pytest.approx(0, abs=0.005)
    np.testing.assert_allclose(record.samples, ETA, atol=1e-11)


@pytest.mark.parametrize(
    "text",
    [
        lines(ROWS[:, 1:], " "),
        "WG1,WG2,WG3\n" + lines(ROWS[:, 1:]),
        "1,2,3\nA,B,C\n" + lines(ROWS[:, 1:]),
        with_times(lambda t: round(t * RATE_HZ) + 1, "Scan"),
        "0,1,2\n" + lines(ROWS[:, 1:]),
        "2.0,2.25,2.65\n" + lines(ROWS[:, 1:]),
        "40,Hz,3\n" + lines(ROWS[:, 1:]),
        "Data in cm\n" + lines(CM[:, 1:], " "),
        "1 (cm),2 (cm),3 (cm)\n" + lines(CM[:, 1:]),
        with_times(lambda t: f"{t + 0.02 * (round(t * RATE_HZ) % 97 == 5):.4f}"),
    ],
    ids=lambda text: ascii(text[:40]),
)
def test_without_usable_times_the_rate_is_asked_for(tmp_path, text):
    with pytest.raises(InputError, match="--rate"):
        read(saved(tmp_path, text))
    record = read(saved(tmp_path, text), rate_hz=RATE_HZ)
    assert record.rate_hz == RATE_HZ
    np.testing.assert_allclose(record.samples, ETA)


def test_a_name_in_a_code_page_keeps_its_letters(tmp_path):
    record = read(saved(tmp_path, EUROPEAN.replace("WG3", "Sonde n°3").encode("cp1252")))
    assert record.channels[2].name == "Sonde n°3"


@pytest.mark.parametrize("time_of", ["{:.3f}".format, "{:.2f}".format, clock("%H:%M:%S.%f")])
@pytest.mark.parametrize("lost", [1, 3, 100])
def test_a_jump_in_time_is_a_gap(tmp_path, time_of, lost):
    kept = with_times(time_of).splitlines(keepends=True)
    del kept[201 : 201 + lost]
    expected = ETA.copy()
    expected[:, 200 : 200 + lost] = np.nan
    np.testing.assert_array_equal(read(saved(tmp_path, "".join(kept))).samples, expected)


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "-9999", "inf", "1.#QNAN", "-"])
def test_a_missing_value_is_a_gap_in_its_gauge_alone(tmp_path, cell):
    text = each_line(lambda n, s: f"{s.rpartition(',')[0]},{cell}" if n == 101 else s)
    expected = ETA.copy()
    expected[2, 100] = np.nan
    np.testing.assert_array_equal(read(saved(tmp_path, text)).samples, expected)


@pytest.mark.parametrize("empty", [",,", '""'], ids=["three gauges", "one gauge"])
def test_a_row_of_empty_cells_without_times_is_a_gap(tmp_path, empty):
    eta = ETA[: empty.count(",") + 1].copy()
    text = each_line(lambda n, s: empty if n == 100 else s, lines(eta.T))
    eta[:, 100] = np.nan
    np.testing.assert_array_equal(read(saved(tmp_path, text), rate_hz=RATE_HZ).samples, eta)


def with_word(text, rows, columns, word="ERR"):
    table = [line.split(",") for line in text.splitlines()]
    for row in rows:
        for column in columns:
            table[row][column] = word
    return lines(table, form="{}")


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (with_word(CLEAN, [1], [1]), 2),
        (with_word(CLEAN, [1], [3], "warming"), 2),
        (with_word(CLEAN, [1], [0]), 2),
        (with_word(CLEAN, [1], [1, 2, 3]), 2),
        (with_word(CLEAN, [4], [1, 2, 3]), 5),
        (with_word(CLEAN, range(1, 30), [2]), 2),
        (with_word(HEAD + "s,cm,cm,cm\n" + lines(CM), [2], [2]), 3),
        (with_word(lines(ROWS), [0], [2]), 1),
        (with_word(lines(ROWS[:, 1:]), [0], [0]), 1),
        (with_word(lines(ROWS[:, 1:]), [0], [1], "warming"), 1),
        (with_word(lines(ROWS[:, :2]), [0], [1]), 1),
        (with_word(with_times(clock("%H:%M:%S")), [1], [1]), 2),
    ],
    ids=lambda value: ascii(value)[:60],
)
def test_a_word_in_the_first_rows_is_refused_as_in_any_other(tmp_path, text, line):
    with pytest.raises(InputError, match=f"line {line} holds '(ERR|warming)'"):
        read(saved(tmp_path, text), rate_hz=RATE_HZ)


def test_a_word_in_an_unused_column_costs_no_row(tmp_path):
    record = read(saved(tmp_path, with_word(CLEAN, [1], [3])), columns=NAMES[:2])
    np.testing.assert_array_equal(record.samples, ETA[:2])


def test_a_row_cut_short_by_a_crash_is_left_out(tmp_path):
    np.testing.assert_array_equal(read(saved(tmp_path, CLEAN[:-15])).samples, ETA[:, :-1])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, "empty"),
        (HEAD, {}, "no table"),
        ("0,0\na,b\n" + "0,0\n" * 9 + "# end\n", {}, "no table"),
        (bytes(range(256)) * 9, {}, "format is not one"),
        (CLEAN.replace(".", ","), {}, "commas stand both between"),
        (HEAD + lines(ROWS[::-1]), {}, "backward at line 3"),
        (CLEAN + lines(ROWS), {}, "backward at line 402"),
        (each_line(lambda n, s: s + "x" * (n == 50)), {}, "'WG3' cannot be read: line 51"),
        (each_line(lambda n, s: s + ",1" * (n == 50)), {}, "line 51 has 5 cells"),
        (
            with_times(lambda t: f"{t + t * t / 20 + 0.008 * np.sin(100 * t):.4f}"),
            {},
            "uneven.*--rate",
        ),
        (CLEAN, {"rate_hz": 50}, "times give 40 .*--rate is 50"),
        (CLEAN, {"gauge_count": 2}, "3 columns.*--columns"),
        (CLEAN, {"columns": ("WG9",)}, "no column WG9.*'WG1'"),
        (CLEAN, {"columns": (1, 2)}, "is the time"),
        (CLEAN, {"columns": (2, "WG1")}, "twice"),
        ("t,a [cm],b [cm],c [cm]\ns,mm,mm,mm\n" + lines(MM), {}, "cm and mm. Give --unit"),
        ("t,a [cm],b,c\n" + lines(CM), {}, "unclear.*--unit"),
        ("t,a [V],b [V],c [V]\n" + lines(CM), {}, "gain_m_per_v"),
        (HEAD + lines(MM), {"depth_m": 0.8}, "cannot be in 0.8 m of water.*mm.*--unit"),
        (HEAD + lines(CM), {"depth_m": 5}, "cannot be at a period of 1.25 s.*--unit"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_refusal_names_the_file_the_cause_and_the_cure(tmp_path, text, options, words):
    with pytest.raises(InputError, match=rf"run\.csv: .*{words}"):
        read(saved(tmp_path, text), **options)


def test_the_unit_flag_settles_it(tmp_path):
    record = read(saved(tmp_path, HEAD + lines(MM)), depth_m=0.8, unit="mm")
    np.testing.assert_allclose(record.samples, ETA)


def test_files_of_one_gauge_each_are_lined_up_by_their_times(tmp_path):
    paths = [
        saved(tmp_path, "t,eta\n" + lines(ROWS[10 * n : 400 - n, [0, n + 1]]), f"{name}.txt")
        for n, name in enumerate(NAMES)
    ]
    record = read(paths)
    assert (tuple(channel.name for channel in record.channels), record.start_s) == (NAMES, 0.5)
    np.testing.assert_array_equal(record.samples, ETA[:, 20:398])


def test_files_of_one_column_with_decimal_commas(tmp_path):
    texts = [lines(row[:, None]).replace(".", ",") for row in ETA]
    paths = [saved(tmp_path, text, f"{n}.txt") for n, text in enumerate(texts)]
    np.testing.assert_array_equal(read(paths, rate_hz=RATE_HZ).samples, ETA)
    saved(tmp_path, texts[2][:-50], "2.txt")
    with pytest.raises(InputError, match="no times to line them up"):
        read(paths, rate_hz=RATE_HZ)


def test_a_basin_file_finds_its_gauges_by_name_and_calibrates_volts(tmp_path):
    volts = ROWS[:, [0, 3, 1, 2]] * [1, 50, 50, 50] + [0, 1, 1, 1]
    path = saved(tmp_path, "t,wg 3 [V],wg 1 [V],wg 2 [V]\n" + lines(volts))
    gauges = [{"name": n, "x_m": 0, "gain_m_per_v": 0.02, "offset_v": 1} for n in NAMES]
    record = read(path, basin=Basin(basin={"depth_m": 1}, gauges=gauges))
    np.testing.assert_allclose(record.samples, ETA, atol=1e-9)
    assert record.scales["WG1"].gain == 0.02
