"""Units, gains and positions: those that a file states, and those that it leaves open."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from tests.files.samples import DEPTH_M, K_R, NAMES, RATE_HZ, X_M, lines, read, table
from tests.files.solver_files import saved
from wavebasin import analyze
from wavebasin.files.export import write_export
from wavebasin.files.load import load_for_analysis
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.offline.analyze import analyze_files
from wavebasin.offline.uploads import analyze_uploads, on_disk

ROWS = table(20)
ETA = ROWS[:, 1:].T
HEAD = "time,WG1,WG2,WG3\n"
GAINS = np.array([0.2, 0.21, 0.19])
VOLTS = lines(np.column_stack([ROWS[:, 0], *ETA / GAINS[:, None] + 1]))
COUNTS = "".join(f"{t},{a:.0f},{b:.0f},{c:.0f}\n" for t, a, b, c in ROWS * [1, 1e6, 1e6, 1e6])
MM = lines(ROWS * [1, 1000, 1000, 1000])
SETTINGS = "".join(f"Setting {chr(65 + n)},{n},{n}.5,{n}\n" for n in range(25))
LOGGER = "Type,Wave probe,Wave probe,Wave probe\nSerial,A17,A18,B03\nInput,V,V,V\n{}" + SETTINGS


def basin(**keys):
    gauges = [
        {"name": name, "x_m": x} | {k: float(np.broadcast_to(v, 3)[n]) for k, v in keys.items()}
        for n, (name, x) in enumerate(zip(NAMES, X_M, strict=True))
    ]
    return Basin(basin={"depth_m": DEPTH_M}, gauges=gauges)


IN_VOLTS = basin(gain_m_per_v=GAINS, offset_v=1)


@pytest.fixture
def file(tmp_path):
    return lambda text: saved(tmp_path, {"run.csv": text})[0]


def messages(thing, code="unit_assumed"):
    return " ".join(flag.message for flag in thing.flags if flag.code == code)


def test_gains_are_not_dropped_without_a_word(file, tmp_path, in_process):
    path = file(HEAD + VOLTS)
    found = analyze_files([path], AnalysisRequest(), IN_VOLTS)
    assert "without the gains" in messages(found.results[0])
    write_export(found.dossier, "zip", tmp_path / "run.zip")
    assert "without the gains. If it is in volts, give `unit` V" in messages(
        analyze(tmp_path / "run.zip")
    )
    record = read(path, basin=IN_VOLTS, unit="V")
    np.testing.assert_allclose(record.samples, ETA, atol=1e-6)
    assert not record.flags and not read(path, basin=IN_VOLTS, unit="m").flags
    with pytest.raises(InputError, match="gain_m_per_v"):
        read(path, unit="V")


def test_an_upload_in_volts_takes_the_live_gains_beside_its_own_positions():
    files = [("run.csv", io.BytesIO((HEAD + VOLTS).encode()))]
    request = AnalysisRequest(unit="V", x_m=[x + 1 for x in X_M])
    with on_disk(files) as uploads:
        found = analyze_uploads(uploads, request, IN_VOLTS)
        assert found.results[0].k_r == pytest.approx(K_R, abs=0.002)
        assert "gains" in messages(found.results[0], "set_up_assumed")


@pytest.mark.parametrize(
    ("text", "options", "doubt"),
    [
        (HEAD + lines(ROWS), {}, ""),
        (HEAD + lines(ROWS * [1, 50, 50, 50]), {}, "cm too"),
        ("t,a [m],b [m],c [m]\n" + lines(ROWS), {"basin": IN_VOLTS}, ""),
        (HEAD + LOGGER.format("Units,m,m,m\n") + VOLTS, {"basin": IN_VOLTS}, "--unit V"),
        (HEAD + LOGGER.format("Units,mm,mm,mm\n") + lines(ROWS), {}, "--unit m."),
        (HEAD + "Units,mm,mm,mm\nScale,0.1,0.1,0.1\n" + SETTINGS + COUNTS, {}, "--unit counts"),
    ],
    ids=["clear", "cm", "stated", "volts as m", "m as mm", "counts as mm"],
)
def test_another_plausible_unit_is_named(file, text, options, doubt):
    said = messages(read(file(text), **options))
    assert doubt in said and bool(said) == bool(doubt)


@pytest.mark.parametrize(
    ("head", "options"),
    [
        (HEAD, {"unit": "counts", "basin": basin(gain_m_per_count=1e-6)}),
        (HEAD, {"basin": basin(gain_m_per_count=1e-6)}),
        (HEAD + "s,counts,counts,counts\n", {"basin": basin(gain_m_per_count=1e-6)}),
        (HEAD + "Units,counts,counts,counts\nGain [mm/count],0.001,0.001,0.001\n", {}),
        ("# calibration in counts/mm: 1000 1000 1000\n" + HEAD, {"unit": "counts"}),
        (HEAD + "Units,mm,mm,mm\nScale,0.001,0.001,0.001\n", {"unit": "counts"}),
    ],
)
def test_counts_are_calibrated(file, head, options):
    np.testing.assert_allclose(read(file(head + COUNTS), **options).samples, ETA, atol=1e-9)


def test_raw_numbers_without_their_gain_are_refused(file):
    with pytest.raises(InputError, match="gain_m_per_count"):
        read(file(HEAD + "s,counts,counts,counts\n" + COUNTS), basin=IN_VOLTS)
    with pytest.raises(InputError, match=r"cannot be.*--unit V to apply the gains"):
        read(file(HEAD + COUNTS), basin=IN_VOLTS)


def test_a_files_gains_are_only_for_raw_columns(file):
    gains = "# probes gains in m/V: 0.2 0.21 0.19\n"
    record = read(file(gains + "# elevations in m\n" + HEAD + lines(ROWS)))
    np.testing.assert_array_equal(record.samples, ETA)
    assert not record.flags
    record = read(file(gains + HEAD + "s,V,V,V\n" + VOLTS))
    np.testing.assert_allclose(record.samples - GAINS[:, None], ETA, atol=1e-6)


UNITS = "Units,mm,mm,mm\n"
LOGGERS = {
    "time first": HEAD + LOGGER.format(UNITS) + MM,
    "a label first": "Channel,AI0,AI1,AI2\nName,WG1,WG2,WG3\n" + LOGGER.format(UNITS) + MM,
    "no label": ",WG1,WG2,WG3\n" + LOGGER.format(UNITS) + MM,
    "words last": HEAD + UNITS + SETTINGS + "Cable,red,green,blue\n" + MM,
    "short rows between": HEAD + UNITS + "Operator: JK\nRate,40\n" + SETTINGS + "[Data]\n" + MM,
    "numbers without labels": HEAD + "s,mm,mm,mm\n" + ",1.5,1.5,1.5\n" * 12 + MM,
    "numbers above the units": HEAD + "0,1.5,1.5,1.5\n" * 12 + "s,mm,mm,mm\n" + MM,
    "a length for the time": HEAD + "mm,mm,mm,mm\n" + SETTINGS + MM,
    "semicolons": (HEAD + LOGGER.format(UNITS) + MM).replace(",", ";").replace(".", ","),
    "tabs": (HEAD + LOGGER.format(UNITS) + MM).replace(",", "\t"),
}


@pytest.mark.parametrize("text", LOGGERS.values(), ids=LOGGERS)
def test_names_are_found_above_many_settings(file, text):
    record = read(file(text))
    assert tuple(channel.name for channel in record.channels) == NAMES
    assert (record.rate_hz, record.start_s, record.flags, record.positions) == (RATE_HZ, 0, (), {})
    np.testing.assert_allclose(record.samples, ETA, atol=1e-9)


@pytest.mark.parametrize("units", ["s,V,V,V", "s,m,m,m", "s,N,N,N", "ms,cm,cm,cm"])
def test_the_flags_overrule_a_wrong_units_row(file, units):
    path = file(f"{HEAD}{units}\n{SETTINGS}{MM}")
    with pytest.raises(InputError, match=r"--unit|time column's heading"):
        read(path, depth_m=0.05)
    record = read(path, unit="mm", columns=NAMES, rate_hz=RATE_HZ)
    np.testing.assert_allclose(record.samples, ETA, atol=1e-9)


POSITIONS = {
    "a row": HEAD + "x,2.0,2.25,2.65\n",
    "a row in mm": HEAD + "Position (mm),2000,2250,2650\n" + SETTINGS,
    "a comment": "# probes position in m x: 2 2.25 2.65\n# probes position in m y: 1 1.002 1\n",
    "a list": "# x = 2.0, 2.25, 2.65 m\n" + HEAD,
    "a line each": "# WG3: x = 265 cm\n# WG1: x = 2 m\n# WG2: x = 2.25\n" + HEAD,
    "numbered rows": HEAD + "\u22121,2.0,2.25,2.65\n\u22122,0,0,0\n\u22123,0,0,0\n",
    "headings": "time,WG1 (x=2.0),WG2 (x=2.25),WG3 (x=2.65)\n",
}


@pytest.mark.parametrize("head", POSITIONS.values(), ids=POSITIONS)
def test_stated_positions_are_used(file, head):
    _, found = load_for_analysis([file(head + lines(ROWS))], AnalysisRequest(depth_m=DEPTH_M))
    assert [(g.x_m, g.y_m) for g in found.gauges] == [(pytest.approx(x), 0) for x in X_M]


@pytest.mark.parametrize("row", ["Position,1,2,3", "x,2000,2250,2650", "Max,1,2,3", "x,2.0,2.25"])
def test_numbers_that_may_be_no_positions_in_metres_are_not_used(file, row):
    with pytest.raises(InputError, match="`x_m`"):
        analyze(file(f"{HEAD}{row}\n{lines(ROWS)}"), depth_m=DEPTH_M)


def test_positions_follow_the_chosen_columns_and_cross_the_basin(file):
    path = file(HEAD + "x [m],2.0,2.25,2.65\ny [m],0,1,0.5\n" + lines(ROWS))
    _, found = load_for_analysis([path], AnalysisRequest(depth_m=1, columns=["WG3", "WG1"]))
    assert [(gauge.x_m, gauge.y_m) for gauge in found.gauges] == [(2.65, 0.5), (2, 0)]


def test_positions_beside_a_matrix(tmp_path, in_process):
    savemat(tmp_path / "run.mat", {"eta": ETA, "x": X_M, "fs": RATE_HZ})
    assert analyze(tmp_path / "run.mat", depth_m=DEPTH_M).k_r == pytest.approx(K_R, abs=0.002)


@pytest.mark.parametrize(
    ("x_m", "differ"), [((0, 0.25, 0.65), False), ((0.65, 0.4, 0), False), ((2, 2.65, 2.25), True)]
)
def test_given_positions_stand_and_a_disagreement_is_said(file, x_m, differ):
    request = AnalysisRequest(depth_m=DEPTH_M, x_m=x_m)
    record, found = load_for_analysis([file(POSITIONS["a row"] + lines(ROWS))], request)
    assert tuple(gauge.x_m for gauge in found.gauges) == x_m
    assert bool(messages(record, "positions_differ")) == differ


WIDE = pd.DataFrame(ROWS, columns=["time", *NAMES])
BY_GAUGE = WIDE.melt("time", var_name="gauge", value_name="elevation_m")
BY_TIME = BY_GAUGE.sort_values("time", kind="stable")
NUMBERS = BY_TIME.gauge.str[2].astype(int)
LONG = {
    "by time": BY_TIME.to_csv(index=False),
    "by gauge": BY_GAUGE.to_csv(index=False),
    "with an index": BY_TIME.to_csv(),
    "the name first": BY_TIME[["gauge", "time", "elevation_m"]].to_csv(index=False),
    "other headings": BY_TIME.set_axis(["Zeit", "Sonde", "Wert"], axis=1).to_csv(index=False),
    "no headings": BY_TIME.assign(gauge=NUMBERS).to_csv(index=False, header=False),
    "numbered": BY_TIME.assign(gauge=NUMBERS).to_csv(index=False),
    "with velocities": BY_TIME.assign(u=BY_TIME.elevation_m * 3).to_csv(index=False),
    "with a unit": BY_TIME[["time", "gauge"]]
    .assign(value=BY_TIME.elevation_m * 100, unit="cm")
    .to_csv(index=False),
    "with a footer": BY_TIME.to_csv(index=False) + "\nEnd of file\n",
}


@pytest.mark.parametrize("text", LONG.values(), ids=LONG)
def test_a_row_for_each_time_and_gauge(file, text):
    record = read(file(text))
    assert [channel.name[-1] for channel in record.channels] == ["1", "2", "3"]
    np.testing.assert_allclose(record.samples, ETA, atol=1e-9)


def test_a_row_missing_from_a_long_table_is_a_gap_in_its_gauge(file):
    expected = ETA.copy()
    expected[1, 100] = np.nan
    np.testing.assert_array_equal(
        read(file(BY_TIME.drop(900).to_csv(index=False))).samples, expected
    )


@pytest.mark.parametrize("index", [[], ["time"], ["time", "gauge"]])
def test_a_long_dataframe_with_positions(index):
    frame = BY_TIME.assign(x_m=np.array(X_M)[NUMBERS - 1])
    result = analyze(frame.set_index(index) if index else frame, depth_m=DEPTH_M)
    assert result.k_r == pytest.approx(K_R, abs=0.002)
    assert tuple(gauge.name for gauge in result.gauges) == NAMES
