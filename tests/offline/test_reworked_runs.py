"""Which gauges and settings the analysis of a stored run takes, on waves in closed form."""

from dataclasses import replace

import pytest

from tests.files.samples import AMPLITUDE_M, DEPTH_M, K_R, OFFSET_V, RUN_ID, store_run
from wavebasin import InputError, open_run
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.basin import Basin
from wavebasin.model.run import Run
from wavebasin.model.set_up import SetUp, SetUpChange
from wavebasin.offline.analyze import analyze_run
from wavebasin.offline.stored import sliding_windows, summarize
from wavebasin.store.run_writer import RunWriter

NAMES, X_M = ("A", "B", "C", "D"), (2.0, 2.25, 2.65, 3.3)


def excluding(tmp_path, seconds, count=4, response=1):
    """A run in which gauge B is excluded in these seconds, and then reads `response` times."""

    def each(second, frame):
        if second not in seconds:
            return frame
        raw = frame.raw.copy()
        raw[1] = OFFSET_V + response * (raw[1] - OFFSET_V)
        return replace(frame, raw=raw, context=frame.context.changed(excluded=("B",)))

    store_run(tmp_path / "run.sqlite", NAMES[:count], X_M[:count], each=each)
    return tmp_path / "run.sqlite"


def analysed(path, basin=None, **request):
    return analyze_run(open_run(path), AnalysisRequest(**request), basin).results[0]


def used(result):
    return "".join(gauge.name for gauge in result.gauges if gauge.used)


@pytest.mark.parametrize(
    ("seconds", "asked", "expected"),
    [
        (range(20, 24), {}, "ABCD"),
        (range(-2, 3), {}, "ABCD"),
        (range(20, 24), {"start_s": 19, "end_s": 26}, "ACD"),
        (range(5, 38), {}, "ACD"),
        (range(36, 40), {}, "ACD"),
        (range(36, 40), {"start_s": 10, "end_s": 30}, "ABCD"),
        (range(-2, 40), {"columns": ("A", "B", "D")}, "ABD"),
    ],
)
def test_a_gauge_is_left_out_only_where_its_exclusion_matters(tmp_path, seconds, asked, expected):
    result = analysed(excluding(tmp_path, seconds), **asked)
    assert (used(result), result.k_r) == (expected, pytest.approx(K_R, abs=0.003))


@pytest.mark.parametrize("count", [3, 4])
@pytest.mark.parametrize("response", [0, 0.7])
def test_a_gauge_that_was_lifted_while_excluded_spoils_no_result(tmp_path, count, response):
    result = analysed(excluding(tmp_path, range(18, 26), count, response))
    assert result.k_r == pytest.approx(K_R, abs=0.005)
    assert result.a_incident_m == pytest.approx(AMPLITUDE_M, rel=0.01)


def test_a_gauge_that_was_put_back_and_cannot_be_checked_is_named(tmp_path):
    result = analysed(excluding(tmp_path, range(20, 22), count=2))
    assert result.valid and "B was excluded for 2 s" in result.flags[-1].message


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"band_hz": (1.2, 2)}, "band of 1.2 to 2 Hz is not used"),
        ({"band_hz": (0.4, 25), "waves": "irregular"}, "used only from 0.4 to 20 Hz"),
        ({"period_s": 2}, "the waves have 1.25 s"),
        ({"period_s": 1.25, "waves": "irregular"}, "these are irregular"),
        ({"repeat_s": 20}, "repeat period is not used"),
        ({"at_x_m": 3}, "x = 3 m is not used"),
        ({"band_hz": (0.4, 2), "waves": "irregular"}, None),
        ({"period_s": 1.25}, None),
    ],
)
def test_a_setting_that_is_not_used_is_named(tmp_path, asked, words):
    result = analysed(excluding(tmp_path, ()), **asked)
    told = [flag.message for flag in result.flags if flag.code == "setting_unused"]
    assert [words in message for message in told] == ([True] if words else [])


def test_a_basin_file_corrects_only_what_was_changed_in_it_since_the_run(tmp_path):
    true, frames = store_run(tmp_path / "true.sqlite")
    in_file = SetUpChange(basin={"depth_m": 0.3}).applied_to(true)
    run = Run(id=RUN_ID, started_at="2026-01-02T03:04:05+00:00", set_up=SetUp.of(true))
    writer = RunWriter(path := tmp_path / "run.sqlite", run, in_file)
    for frame in frames:
        writer.add_frame(frame)
    writer.finish(state="finished")
    assert analysed(path, in_file).depth_m == pytest.approx(DEPTH_M)
    edited = SetUpChange(basin={"depth_m": 0.79}).applied_to(true)
    assert analysed(path, edited).depth_m == pytest.approx(0.79)


@pytest.mark.parametrize(
    "read",
    [
        lambda stored: stored.record(),
        lambda stored: stored.span,
        lambda stored: stored.excerpt(0, 10),
        lambda stored: list(stored.pages()),
        lambda stored: list(stored.frames()),
        lambda stored: list(sliding_windows(stored)),
        lambda stored: stored.dossier(),
        lambda stored: analyze_run(stored, AnalysisRequest()),
        summarize,
    ],
)
def test_a_run_without_samples_says_so(tmp_path, read):
    basin = Basin(basin={"depth_m": 1}, gauges=[{"name": "A", "x_m": 1}])
    RunWriter(tmp_path / "run.sqlite", Run(id=RUN_ID, started_at=""), basin).close()
    with pytest.raises(InputError, match="holds no samples"):
        read(open_run(tmp_path / "run.sqlite"))
