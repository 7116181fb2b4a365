"""Keeping order in stored runs, over the routes of a server with no other process."""

import asyncio
import shutil
import zipfile
from contextlib import closing, contextmanager
from io import BytesIO

import httpx
import pytest

from tests.files.samples import DEPTH_M, K_R, NAMES, X_M, store_run
from wavebasin import open_run
from wavebasin.bus.node import free_base_port
from wavebasin.model.basin import Basin
from wavebasin.model.run import Run
from wavebasin.pipeline.finish import finish
from wavebasin.server.app import create_app
from wavebasin.server.service import Service
from wavebasin.store.run_filter import RunFilter
from wavebasin.store.run_writer import RunWriter

ONE, TWO = "20260102-130405-abcd", "20260103-130405-abcd"
TRUE_X_M = [2.0, 2.25, 2.75]  # of the first run, whose last gauge was measured in wrongly


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for run_id, name, true_x_m in ((ONE, "T1", TRUE_X_M), (TWO, "T2", None)):
        at = f"2026-01-{run_id[6:8]}T11:04:05.000+00:00"
        path = folder / f"{run_id}.sqlite"
        store_run(path, true_x_m=true_x_m, id=run_id, name=name, started_at=at)
        finish(path)
    return folder


@contextmanager
def served(folder):
    gauges = [{"name": name, "x_m": x} for name, x in zip(NAMES, X_M, strict=True)]
    basin = Basin(
        basin={"depth_m": DEPTH_M},
        gauges=gauges,
        recording={"data_dir": str(folder)},
        bus={"base_port": free_base_port()},
    ).located_in(folder)
    with closing(Service(basin)) as service, asyncio.Runner() as runner:
        service.runs.settle(None)
        http = httpx.AsyncClient(
            transport=httpx.ASGITransport(create_app(service)),
            base_url="http://127.0.0.1/api/v1",
            headers={"Wavebasin-User": "Zo%C3%AB"},
        )

        def ask(method, path, json=None, status=None, **query):
            answer = runner.run(http.request(method, path, json=json, params=query))
            assert answer.status_code == status if status else answer.is_success, answer.text
            return answer.json() if "json" in answer.headers["content-type"] else answer.content

        ask.service = service
        yield ask


@pytest.fixture
def ask(stored, tmp_path):
    shutil.copytree(stored, tmp_path / "runs")
    with served(tmp_path) as ask:
        yield ask


def names(ask, **query):
    return [run["name"] for run in ask("GET", "/runs", **query)["runs"]]


def test_a_run_goes_to_the_bin_and_back_and_is_erased_only_from_there(ask, tmp_path):
    ask("DELETE", f"/runs/{ONE}", erase=True, status=409)
    for _ in range(2):
        assert ask("DELETE", f"/runs/{ONE}")["deleted_at"]
    assert (names(ask), names(ask, deleted=True)) == (["T2"], ["T1"])
    assert ask("POST", f"/runs/{ONE}/restore")["deleted_at"] is None
    assert (names(ask), names(ask, deleted=True)) == (["T2", "T1"], [])
    ask("DELETE", f"/runs/{ONE}")
    ask("DELETE", f"/runs/{ONE}", erase=True)
    ask("GET", f"/runs/{ONE}", status=404)
    assert [path.stem for path in (tmp_path / "runs").iterdir()] == [TWO]
    told = [(e["message"].split()[0], e["by"]) for e in ask("GET", "/changes")["events"]]
    assert told == [(word, "Zoë at 127.0.0.1") for word in ("Erased", "Moved", "Restored", "Moved")]
    ask("DELETE", f"/runs/{ask('POST', '/runs')['id']}", status=409)


def test_search_finds_what_the_list_shows_and_nothing_else(ask):
    tags = ask("PATCH", f"/runs/{TWO}", {"tags": [" rock  1:2", "Côte", "Côte"]})["tags"]
    assert tags == ask("GET", "/tags")["tags"] == ["Côte", "rock 1:2"]
    assert (names(ask, tag="rock 1:2"), names(ask, tag="rock")) == (["T2"], [])
    runs = [ask.service.runs.get(run_id) for run_id in (TWO, ONE)]
    found = {"T1": "T1", "abcd": "", "CÔTE reg": "T2", "egular": "", "20260102": "T1", "04": ""}
    for search, expected in (found | {"2026-01": "T2 T1"}).items():
        assert names(ask, q=search) == expected.split()
        assert [run.name for run in runs if RunFilter(search).matches(run)] == expected.split()


def test_a_run_whose_file_is_gone_says_so(ask, tmp_path):
    path = (tmp_path / "runs" / f"{ONE}.sqlite").rename(tmp_path / "away")
    assert [run["file_missing"] for run in ask("GET", "/runs")["runs"]] == [False, True]
    assert ask("PATCH", f"/runs/{ONE}", {"name": "lost"})["summary"]
    path.rename(tmp_path / "runs" / f"{ONE}.sqlite")
    assert not ask("GET", f"/runs/{ONE}")["file_missing"]


def test_the_analysis_that_counts_is_in_all_that_is_given_out(ask, tmp_path):
    path, original = f"/runs/{ONE}", ask("GET", f"/runs/{ONE}")["summary"]
    assert original[0]["k_r"] != pytest.approx(K_R, abs=0.01)
    body = {"name": "Measured again", "request": {"x_m": TRUE_X_M}}
    assert ask("POST", f"{path}/analyses", body)["number"] == 1
    assert ask("GET", path)["summary"] == original
    ask("PATCH", path, {"analysis": 2}, status=422)
    ask("PATCH", path, {"analysis": 1, "name": "T1 again"})
    ask("DELETE", f"{path}/analyses/1", status=409)
    assert ask("GET", "/runs")["runs"][1]["summary"][0]["k_r"] == pytest.approx(K_R, abs=0.003)
    report = ask("GET", f"{path}/report", time_zone="Asia/Tokyo").decode()
    assert all(text in report for text in ("Measured again", "2.75 m", "20:04:05 +09:00", "0.300"))
    with zipfile.ZipFile(BytesIO(ask("GET", f"{path}/export", format="zip"))) as archive:
        assert b"WG3,2.75," in archive.read("gauges.csv")

    (tmp_path / "other" / "runs").mkdir(parents=True)
    copy = tmp_path / "other" / "runs" / f"{ONE}.sqlite"
    copy.write_bytes(ask("GET", f"{path}/export", format="sqlite"))
    assert open_run(copy).run.name == "T1 again"
    with served(tmp_path / "other") as other:
        assert other("GET", path)["summary"] == ask("GET", path)["summary"]
        for server in (ask, other):
            assert server("PATCH", path, {"analysis": 0})["summary"] == original
            server("DELETE", f"{path}/analyses/1")
            assert [a["name"] for a in server("GET", f"{path}/analyses")["analyses"]] == [
                "Original"
            ]


def test_a_run_without_samples_is_refused_in_words(ask, tmp_path):
    run = ask("POST", "/runs")
    RunWriter(tmp_path / "runs" / f"{run['id']}.sqlite", Run(**run), ask.service.basin).close()
    for route in ("samples", "report", "export", "channels"):
        answer = ask("GET", f"/runs/{run['id']}/{route}", status=409)
        assert "holds no samples" in answer["error"]["message"]


@pytest.mark.parametrize(("period_s", "warned"), [(1.25, False), (1.6, True)])
def test_gains_of_another_period_are_warned_of(ask, period_s, warned):
    waves = {"kind": "regular", "period_s": period_s, "height_m": 0.02}
    run = ask("POST", "/runs", {"waves": waves, "gains": {"frequency_hz": [0.8], "gain": [1.2]}})
    assert any("other periods" in warning for warning in run["warnings"]) == warned
