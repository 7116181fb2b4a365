"""A day of tests on the page: from a pasted matrix to the client's table and report."""

import csv
import re

import openpyxl
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

from tests.browser.screen import button, card, download, fill, go, overflows
from tests.system.harness import System, flume
from wavebasin import Client
from wavebasin.cli.main import build_app

# As it comes from a spreadsheet, for a model at 1:25: 40 mm and 1.3 s in 1.2 m, and so on.
MATRIX = """Test\tH (m)\tT (s)\tDepth (m)\tDuration (min)\tKr max\tRemarks
<b>A1</b>\t1,0\t6,5\t30\t5\t0,25\t=1+1
A2\t1,0\t7,5\t30\t5\t0,25\t
B1\t1,0\t6,5\t20\t5\t0,1\t
"""
WEAK_PADDLE = "transfer = 0.85"


def row(page, name):
    return card(page, "Tests").get_by_role("row").filter(has_text=name)


def edit_beside_another_operator(page, system):
    path = f"/campaigns/{page.url.rpartition('/')[2]}"
    button(page, "Edit").click()
    fill(page, {"Notes for the report": "Rock of 40 mm"})
    theirs = {"start_by": "request", "rest_s": 30, "zero": True}
    system.http.patch(path, json=theirs).raise_for_status()
    button(page.get_by_role("dialog"), "Save").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    now = system.http.get(path).json()
    assert now == now | theirs | {"notes": "Rock of 40 mm", "scale": 25}


def test_a_pasted_matrix_goes_through_a_change_of_depth_and_a_restart(visit, tmp_path):
    toml = flume(reflection=0.2, speed=25, sim=WEAK_PADDLE)
    with System(tmp_path, toml) as system:
        page = visit(system)
        go(page, "Campaign")
        page.get_by_label("Test matrix").fill(MATRIX)
        page.get_by_label("The matrix is at prototype scale").check()
        fill(page, {"Froude scale": "1:25", "Height within (%)": 5})
        button(page, "Check the matrix").click()
        expect(page.get_by_text("3 tests, 03:00 of waves, 1 change of depth.")).to_be_visible()
        expect(page.get_by_text("Regular, H 40.0 mm, T 1.50 s")).to_be_visible()
        fill(page, {"Name of the campaign": "Quay wall"})
        button(page, "Make the campaign").click()
        button(page, "Skip: A2").click()
        button(page, "Start the campaign").click()

        expect(row(page, "<b>A1</b>")).to_contain_text("beyond the limit of 5%")
        expect(card(page, "Lower the water by 400.0 mm")).to_be_visible()
        button(page, "Repeat corrected: <b>A1</b>").click()  # before the water is let out
        expect(row(page, "A1").get_by_text("Pass")).to_be_visible()
        fill(page, {"Measured depth (m)": "0,802"})
        button(page, "The water is at this depth").click()
        system.run_until(10)
        system.kill()  # in the middle of B1
        page.close()

    with System(tmp_path, toml) as system:
        page = visit(system, "#/campaigns", width=820)
        page.get_by_role("link", name="Quay wall").click()
        expect(card(page, "Queue")).to_contain_text("All tests have ended.")
        expect(row(page, "B1")).to_contain_text("above the limit of 0.1")
        expect(row(page, "B1")).to_contain_text(re.compile(r"3[34]\.\d mm"))
        assert not overflows(page)
        edit_beside_another_operator(page, system)
        saved = download(page, page.get_by_role("link", name="Table as CSV"))
        with saved.path().open(encoding="utf-8-sig", newline="") as file:
            first, skipped, last = csv.DictReader(file)
        with download(page, page.get_by_role("link", name="Table as xlsx")).path().open("rb") as f:
            header, *cells = openpyxl.load_workbook(f).active.values
        with page.expect_popup() as opened:
            page.get_by_role("link", name="Report").click()
        report = opened.value
        expect(report.get_by_role("heading", level=1)).to_have_text("Quay wall")
        prototype = report.get_by_role("table", name="At prototype scale, 1:25")
        expect(prototype.get_by_role("row").filter(has_text="B1")).to_contain_text("20.05")
        expect(prototype).to_contain_text("<b>A1</b>")
        with Client(system.url) as client:
            table = client.campaign_table(client.campaigns()[0]["id"])
        run_file, again = system.run_file(last["run_id"]), tmp_path / "again.csv"

    assert [test["verdict"] for test in (first, skipped, last)] == ["pass", "", "fail"]
    assert [float(test["depth_m"]) for test in (first, last)] == [1.2, 0.802]
    assert [float(test["k_r"]) for test in (first, last)] == pytest.approx([0.2, 0.2], abs=0.005)
    assert float(first["prototype_height_m"]) == pytest.approx(1, rel=0.01)
    assert float(first["gain"]) == pytest.approx(1 / 0.85, rel=0.01)
    assert float(last["height_ratio"]) == pytest.approx(0.85, rel=0.01)
    assert (saved.suggested_filename, list(header)) == ("Quay wall.csv", list(first))
    assert cells[2][header.index("k_r")] == pytest.approx(float(last["k_r"]))

    frame, dataset = table.to_dataframe(), table.to_dataset()
    assert list(frame) == list(first) and list(frame[frame.valid].name) == ["<b>A1</b>", "B1"]
    assert (dataset.depth_m.sel(test="B1"), dataset.depth_m.units) == (0.802, "m")
    flags = ["--table", again, "--scale", "25", "--k-r-below", "0.1", "--height-within", "0.05"]
    assert (
        CliRunner().invoke(build_app(), ["analyze", *map(str, [run_file, *flags])]).exit_code == 0
    )
    with again.open(encoding="utf-8-sig", newline="") as file:
        (analysed,) = csv.DictReader(file)
    assert list(analysed) == ["file", *last, "error"]
    for name in ("name", "verdict", "reasons", "prototype_target_height_m", "prototype_depth_m"):
        assert analysed[name] == last[name]
