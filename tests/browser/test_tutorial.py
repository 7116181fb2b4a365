"""Follows docs/tutorial.md. The commands, the entries and the numbers are read from that page."""

import csv
import re
import shlex
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser import tutorial
from tests.browser.screen import card, condition, download, fact, fill, k_r, number
from tests.browser.tutorial import PROSE, Demo, blocks, named, press, quoted, rows

START, ACTIVATE, *COMMANDS = map(shlex.split, "".join(blocks("sh")).splitlines())
STARTED, ANALYSED = blocks("text")
LAST_DIGIT = 0.003  # which the page says may differ


def test_the_saved_record_gives_what_is_printed(tmp_path):
    assert ACTIVATE == [".", ".venv/bin/activate"]  # the tests are in that environment already
    for command in COMMANDS:
        done = subprocess.run(
            [sys.executable, "-m", *command], cwd=tmp_path, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith(ANALYSED)
    assert "0.250 to 0.251" in (tmp_path / "sample.html").read_text("utf-8")


def test_the_demo_leads_to_the_promised_table(visit, tmp_path):
    first, own = map(float, re.findall(r"should see a K_r of (\d\.\d+)", PROSE))
    assert START[:2] == ["python3", "dev.py"]  # which installs, and hands the rest to `wavebasin`
    with Demo(tmp_path, speed=15, command=START[2:]) as demo:
        assert STARTED.replace("http://127.0.0.1:8000", demo.url) in demo.log
        page = visit(demo)
        expect(condition(page)).to_contain_text("SIMULATED")
        assert k_r(page) == pytest.approx(first, abs=LAST_DIGIT)
        for waves in ("incident", "reflected"):
            promised_mm = int(re.search(rf"{waves} height is about (\d+) mm", PROSE)[1])
            shown = fact(page, f"{waves.capitalize()} H").first
            assert number(shown) == pytest.approx(promised_mm, abs=1)
        tutorial.stop_the_first_run(page)

        press(page, "Start a run")
        fill(page.get_by_role("dialog"), entries := dict(rows("Field")))
        press(page, "Start")
        expect(card(page, "Run")).to_contain_text(f"Last run: {entries['Name']}, K")
        page.get_by_role("link", name=named(entries["Name"])).click()
        expect(page.get_by_role("heading", name="Analyse again")).to_be_visible()
        assert k_r(page) == pytest.approx(own, abs=LAST_DIGIT)
        run = demo.get("/runs")["runs"][0]
        live = next(w for w in demo.get(f"/runs/{run['id']}/windows")["windows"] if w["valid"])
        promised_s = int(re.search(r"After about (\d+) s you should see", PROSE)[1])
        assert live["t_end_s"] == pytest.approx(promised_s, abs=5)
        assert live["k_r"] == pytest.approx(own, abs=LAST_DIGIT)
        assert demo.get("/alarms")["alarms"] == []

        tutorial.run_the_campaign(page)
        expect(card(page, "Alarm banner")).to_contain_text(quoted("Beach reflection"))
        saved = download(page, page.get_by_role("link", name=named("Table as CSV")))
        assert f"`{saved.suggested_filename}`" in PROSE
        with saved.path().open(encoding="utf-8-sig", newline="") as file:
            table = list(csv.DictReader(file))
        for row, (name, promised, verdict) in zip(table, rows("Test"), strict=True):
            assert (row["name"], row["verdict"]) == (name, verdict.lower())
            assert float(row["k_r"]) == pytest.approx(float(promised), abs=LAST_DIGIT)
            assert float(row["k_r_low"]) < float(promised) < float(row["k_r_high"])
            shown = card(page, "Tests").get_by_role("row").filter(has_text=name)
            expect(shown).to_contain_text(verdict)
        page.close()
        assert demo.interrupt() == 0
