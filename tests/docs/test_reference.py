"""The reference pages that are written from the code."""

import re

import pytest

from docs.make.reference import FOLDER, PAGES, page_text

COMMAND = "python -m docs.make.reference"


@pytest.fixture(scope="module", params=PAGES)
def page(request):
    return request.param, page_text(request.param)


def test_the_page_is_up_to_date(page):
    name, text = page
    written = (FOLDER / name).read_text("utf-8")
    assert written == text, f"docs/reference/{name} is out of date. Run: {COMMAND}"


def test_everything_has_a_meaning(page):
    name, text = page
    rows = re.findall(r"^\| (`.*?`) \|(?:.*\|)? +\|$", text, re.MULTILINE)
    commands = re.findall(r"^## (wavebasin .*)\n\n$", text, re.MULTILINE)
    assert not rows + commands, (
        f"docs/reference/{name} does not explain {', '.join(rows + commands)}."
        f" Give each a docstring or a help text in the code, and run: {COMMAND}"
    )
