"""`--columns` picks gauges out of a set-up, and leaves them in their arrays."""

import json
from pathlib import Path

import pytest

from tests.files.samples import DEPTH_M, K_R, store_run

NAMES, X_M = tuple("ABCDEF"), (2.0, 2.25, 2.65, 7.0, 7.25, 7.65)
SET_UP = f"""
[basin]
depth_m = {DEPTH_M}
length_m = 5

[[arrays]]
name = "front"
gauges = ["A", "B", "C"]

[[arrays]]
name = "lee"
gauges = ["D", "E", "F"]
transmitted_from = "front"
""" + "".join(f'[[gauges]]\nname = "{n}"\nx_m = {x}\n' for n, x in zip(NAMES, X_M, strict=True))


@pytest.fixture(params=["run.sqlite --config b.toml", "a.csv --config b.toml", "a.zip"])
def analyze(request, wavebasin):
    store_run(Path("run.sqlite"), NAMES, X_M)
    Path("b.toml").write_text(SET_UP)
    if not request.param.startswith("run"):
        wavebasin("export", "run.sqlite", "--config", "b.toml", "-o", request.param.split()[0])

    def analyze(columns):
        flags = ("--columns", columns, "--start", 10, "--json")
        ended = wavebasin("analyze", *request.param.split(), *flags)
        assert ended.status == 0, ended.err
        return {result["array"]: result for result in json.loads(ended.out)["arrays"]}

    return analyze


def gauges_of(results):
    return {name: "".join(g["name"] for g in r["gauges"]) for name, r in results.items()}


def test_each_array_keeps_the_gauges_that_were_picked(analyze):
    assert gauges_of(analyze("A,B,C,D,E,F")) == {"front": "ABC", "lee": "DEF"}
    results = analyze("E,A,B,D")
    assert gauges_of(results) == {"front": "AB", "lee": "DE"}
    assert results["front"]["k_r"] == pytest.approx(K_R, abs=0.003)
    assert results["lee"]["k_t"] == pytest.approx(1, abs=0.003)


def test_an_array_without_a_picked_gauge_is_left_out(analyze):
    assert gauges_of(analyze("A,B")) == {"front": "AB"}
    results = analyze("D,E,F")
    assert gauges_of(results) == {"lee": "DEF"}
    assert (results["lee"]["k_r"], results["lee"]["k_t"]) == (pytest.approx(K_R, abs=0.003), None)
