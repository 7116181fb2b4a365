"""The tutorial's words and steps, for its test and for the script that takes its picture."""

import re
import textwrap
from importlib.resources import files
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.screen import button, card, fill, go
from tests.system.harness import System

TEXT = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text("utf-8")
PROSE = " ".join(TEXT.split())
# `wavebasin`, with the demo's basin file taken from the folder that is the first argument.
_WITH_OTHER_DEMO = """
import pathlib, sys
from wavebasin.cli import main
from wavebasin.cli.demo import command
folder = pathlib.Path(sys.argv.pop(1))
command.files = lambda _: folder
main.main()
"""


class Demo(System):
    """`wavebasin demo`, with its simulator sped up."""

    def __init__(self, folder, speed, command=("demo",)):
        super().__init__(folder, None, command)
        toml = files("wavebasin.cli.demo").joinpath("flume.toml").read_text("utf-8")
        toml = toml.replace("[acquisition.sim]", f"[acquisition.sim]\nspeed = {speed}")
        (folder / "flume.toml").write_text(toml, "utf-8")
        self._command[1:3] = ["-c", _WITH_OTHER_DEMO, str(folder)]


def blocks(language):
    found = re.findall(rf"```{language}\n(.*?) *```", TEXT, re.DOTALL)
    return [textwrap.dedent(block) for block in found]


def rows(first_heading):
    table = re.search(rf"\| {first_heading} \|.*\n.*\n((?: *\|.*\n)+)", TEXT)[1]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in table.splitlines()]


def named(words):
    """The name of a control, which the tutorial must give in bold."""
    assert f"**{words}**" in PROSE
    return words


def quoted(words):
    """Words on the page, which the tutorial must quote."""
    assert f'"{words}"' in PROSE
    return words


def press(page, name):
    button(page, named(name)).click()


def stop_the_first_run(page):
    expect(card(page, "Alarm banner")).to_contain_text(quoted("Beach reflection"))
    press(page, "Acknowledge")
    press(page, "Stop run")
    expect(page.get_by_text("Beach reflection")).to_be_hidden()
    expect(card(page, "Run")).to_contain_text(quoted("The water is calm"))


def run_the_campaign(page):
    go(page, named("Campaign"))
    page.get_by_label("Test matrix").fill(*blocks("csv"))
    press(page, "Check the matrix")
    expect(page.get_by_text(quoted("The check found nothing"))).to_be_visible()
    fill(page, {named("Name of the campaign"): re.search(r"Type `(.*?)` under", PROSE)[1]})
    press(page, "Make the campaign")
    press(page, "Start the campaign")
    # It lasts five minutes at the demo's own speed.
    expect(card(page, "Queue")).to_contain_text(quoted("All tests have ended"), timeout=400_000)
