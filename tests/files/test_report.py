"""The summary and the report."""

import re
from dataclasses import replace
from html.parser import HTMLParser
from itertools import count
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import pytest
from pydantic import BaseModel

from tests.files.samples import HOSTILE, store_run
from wavebasin.files.report import render_report
from wavebasin.files.summary.results import result_sheets
from wavebasin.files.summary.sheet import Quantity
from wavebasin.files.summary.text import summary_text
from wavebasin.model.result import Result
from wavebasin.offline.stored import summarize
from wavebasin.store.stored_run import open_run

# Data that is drawn, or written by --series, and the values that only go with it.
PLOTTED = r"series|_waves\.\w+\[|exceedance|spectrum\.\w+\[|directional\.(?:freq|\w+_hz_deg)"
PLOTTED += r"|envelope\.(?:gauge_)?(?:x_m|height_m)"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += f" {data}"


@pytest.fixture(scope="module")
def dossier(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "run.sqlite"
    name, notes = "<script>alert(1)</script>", "</p><img src=x> $x^2$ \x1b[31m"
    store_run(path, HOSTILE, (2, 2.25, 2.65, 2.9), lost_s=[3], name=name, notes=notes)
    return open_run(path).dossier(results=summarize(open_run(path)))


@pytest.fixture(scope="module")
def page(dossier):
    return Page(render_report(dossier, 25))


def test_the_report_tells_the_whole_run(page):
    for words in (
        "Reflection coefficient K_r 0.300 95% interval",
        "Interval used",
        "Water depth 0.8 m [20 m]",
        "Sonde n°3 0.02 m/V 0.5 V",
        "Simulated.",
        "Samples missing",
        "K_r is high at <b>x</b>",
    ):
        assert words in page.text
    assert page.tags.count("svg") >= 3


def test_the_report_needs_nothing_from_outside(page):
    assert all(link.startswith(("#", "data:")) for link in page.links)


def test_names_stay_text(page, dossier):
    assert all(name in page.text for name in (*HOSTILE, dossier.title, "</p><img src=x>"))
    assert not {"script", "b", "img"} & set(page.tags)
    assert "\x1b" not in summary_text(replace(dossier, title=dossier.run.notes), 40)


@pytest.mark.parametrize(
    ("unit", "prototype"),
    [("m", "25.00 m"), ("s", "5.000 s"), ("Hz", "0.2000 Hz"), ("m/s", "5.000 m/s"),
     ("rad/m", "0.04000 rad/m"), ("deg", "1.0 deg"), ("", "1.000")],
)  # fmt: skip
def test_froude_scaling_at_1_to_25(unit, prototype):
    assert Quantity([1], unit).text(25) == prototype


def filled(kind, path, numbers, counter):
    """A value of that type with no field null, and each of its numbers unlike any other."""
    origin, parts = get_origin(kind), [p for p in get_args(kind) if p not in (NoneType, ...)]
    if origin in (Annotated, Union, UnionType):
        return filled(parts[0], path, numbers, counter)
    if origin is Literal:
        return parts[0]
    if origin in (list, tuple):
        return origin(filled(part, f"{path}[", numbers, counter) for part in parts)
    if issubclass(kind, BaseModel):
        fields = {name: field.annotation for name, field in kind.model_fields.items()}
        return kind(**{n: filled(k, f"{path}.{n}", numbers, counter) for n, k in fields.items()})
    if kind in (int, float):
        numbers[number := next(counter)] = path
        return kind(number)
    return kind(1)


def test_the_summary_shows_every_number_in_a_result():
    numbers = {}
    result = filled(Result, "", numbers, count(1000))
    cells = [cell for sheet in result_sheets(result) for row in sheet.rows for cell in row]
    text = " ".join(cell if isinstance(cell, str) else cell.text() for cell in cells)
    left_out = [path for number, path in numbers.items() if str(number) not in text]
    assert [
        path for path in left_out if not re.search(PLOTTED + "|so_far", path)
    ] == []  # a summary has none
