"""Test matrices as engineers write them."""

import contextlib
import datetime
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wavebasin.files.matrix import MatrixOptions, read_matrix
from wavebasin.model.campaign import Acceptance
from wavebasin.model.errors import InputError


def read(text, **options):
    return read_matrix(text.encode() if isinstance(text, str) else text, MatrixOptions(**options))


@pytest.mark.parametrize(
    "text",
    [
        "name,height_m,period_s,depth_m,duration_s,k_r_below,height_within\n"
        "A,.04,1.25,.6,90,.1,.05",
        "Test;H [mm];T [s];h [m];Duration [min];Kr max (%);Tolerance (%)\r\n"
        "A;40;1,250;0,6;1,5;10;5",
        "Q\n\nID\tH\tT\td\tTime\tKr <\tTol\n-\tcm\ts\tcm\tmm:ss\nA\t4\t1.25\t60\t1:30\t<0.1\t±5%",
        "name H (cm) f (Hz) depth waves kr_max tol\nA 4 0.8 600mm 72 0.1 5",
        "|Name|a/mm|T|Water depth|Duration|Max Kr|tol|\n|-|-|\n|A|20|1.25|0.6 m|0:01:30|0.1|5|",
        "Name,H (m),T,d,Dur,Kr max,tol\n(-),(m)\n#,1,2\n"
        "A,0.04,1.25,0.6,90,0.1,5\nTotal,0.04,1.25,,90",
        "Name;h (mm);T;Depth;Dur;Kr max;tol\nA;40;1.25;0.6;90;0.1;5".encode("utf-16"),
    ],
)
def test_one_test_in_many_hands(text):
    (test,), _ = read(text)
    assert (test.name, test.waves.height_m, test.waves.period_s) == ("A", 0.04, 1.25)
    assert (test.depth_m, test.duration_s) == (0.6, 90)
    assert test.accept == Acceptance(k_r_below=0.1, height_within=0.05)


def test_prototype_values_are_scaled_before_their_limits_apply():
    text = "Hs (m),Tp (s),Depth (m),Duration (h),Repeat (s),gamma,Kr max\n12,15,108,3,6000,2,0.3"
    (test,), warnings = read(text, scale=36, prototype=True)
    assert (test.waves.hm0_m, test.waves.tp_s) == pytest.approx((1 / 3, 2.5))
    assert (test.depth_m, test.duration_s, test.waves.repeat_s) == (3, 1800, 1000)
    assert (test.waves.gamma, test.accept.k_r_below, warnings) == (2, 0.3, [])


def test_of_columns_at_both_scales_the_models_are_taken():
    text = "Hs prototype (m),Hs (model) (mm),Tp (s; full scale),N\n2,81,7.5,1000".replace(";", "")
    (test,), _ = read(text, scale=25)
    assert (test.waves.hm0_m, test.waves.tp_s, test.duration_s) == (0.081, 1.5, 1500)


def test_each_row_has_its_own_kind_and_blanks_take_the_defaults():
    text = """No,Name,Kind,H,T,H2,T2,Hm0,Tp,Spreading,Dir,D (m),Kr max
        1,a,,0.04,1.3,,,,,,10,0.3,0.2
        2,b,,0.04,1.3,0.02,1.1,,,,,,
        3,c,PM,,,,,0.06,1.5,,,,-
        4,d,,,,,,0.06,1.5,20,,,"""
    tests, warnings = read(text, duration_s=60, accept=Acceptance(k_r_below=0.1, height_within=0.1))
    assert [t.waves.kind for t in tests] == ["regular", "bichromatic", "irregular", "directional"]
    assert [t.accept.k_r_below for t in tests] == [0.2, 0.1, 0.1, 0.1]
    assert (tests[0].name, tests[0].notes, tests[0].depth_m) == ("1 a", "D (m): 0.3", None)
    assert (tests[2].waves.gamma, tests[3].waves.spreading) == (1, 20)
    assert '"D (m)"' in warnings[0] and "metres were taken" in warnings[1]


def test_a_spread_sea_may_be_of_double_summation():
    (test,), _ = read("Hs,Tp,Spreading,Summation,N\n0.06,1.5,10,Double,500")
    assert (test.waves.kind, test.waves.summation) == ("directional", "double")


def test_solitary_waves_and_focused_groups():
    text = "Kind,H (m),Crest (m),Tp,Focus x (m),Focus t\nsolitary,2,,,,\n,,1.5,7.5,200,150"
    accept = Acceptance(height_within=0.05)
    (one, group), _ = read(text, scale=25, prototype=True, duration_s=60, accept=accept)
    assert (one.waves.kind, one.waves.height_m, one.accept) == ("transient", 0.08, accept)
    assert (group.waves.crest_m, group.waves.focus_x_m, group.waves.focus_t_s) == (0.06, 8, 30)
    assert group.accept == Acceptance()


def test_a_workbook_keeps_its_numbers_times_and_line_numbers():
    book = openpyxl.Workbook()
    book.active.append(["Client: the port"])
    sheet = book.create_sheet("Day 1")
    rows = [("Test", "H (m)", "T (s)", "Duration", "Height within (%)"), (), ("Fill up",)]
    rows += [(7, 0.04, 1.125, datetime.time(0, 20), 0.05)]
    for row, cells in enumerate(rows, 3):
        for column, value in enumerate(cells, 2):
            sheet.cell(row, column, value)
    book.copy_worksheet(sheet).title = "Day 2"
    book.save(file := io.BytesIO())
    (test,), warnings = read(file.getvalue())
    assert (test.name, test.waves.period_s, test.duration_s) == ("7", 1.125, 1200)
    assert test.accept.height_within == 0.05
    assert "Day 2" in warnings[0] and warnings[1].startswith("Line 5 holds no test")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("A,0.04,1.3", "No line of headings"),
        ("H,T", "no tests"),
        ("H,T\n0.04,1.3", "Line 2: it has no duration"),
        ("H,T,N\n0,04,1,3,50", "5 cells under 3 headings"),
        ("Name H T N\n0.04 1.3 50", "3 cells under 4 headings"),
        ("H,T,N\n40,1.3,50", "Check its unit and the scale"),
        ("H (kg),T,N\n4,1.3,50", "kg is not its unit"),
        ("H,T,N\n0.04,1.3,50\n0.04,1.3-1.6,50", 'Line 3: under "T", "1.3-1.6" is not a number'),
        ("H,T,N\n#REF!,1.3,50", '"#REF!" is not a number'),
        ("H (mm);T;Duration\n40;2;1,200", "thousands separator"),
        ("H,T,Duration\n0.04,2,20:00", "hours or minutes"),
        ("H,Height,T,N\n1,1,1,1", "both give the height"),
        ("H prototype,T,N\n1,1,1", "Give the scale"),
        ("Kind,H,T,N\nregulr,0.04,1,1", "Did you mean regular"),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@given(st.lists(st.text('0123456789.,;:"\t %-emH', max_size=24), max_size=3))
def test_any_rows_are_read_or_refused(rows):
    with contextlib.suppress(InputError):
        tests, _ = read("\n".join(["Name;H;f;Duration;Kr max", *rows]), duration_s=60)
        assert 0 < len(tests) <= len(rows)
