"""What a column of a test matrix holds, told from its heading."""

import re
from dataclasses import dataclass
from typing import Literal

from wavebasin.files.readers.units import unit_of

# Without case, spaces and signs. Each field's own name is known too.
_SPELLINGS = {
    "name": "testname label",
    "number": "test testid testno testnr testnumber id no nr run runid case",
    "notes": "note remark remarks comment comments description",
    "kind": "type waves wave wavetype wavekind typeofwaves",
    "height": "h waveheight targetheight hi h1 height1",
    "period": "t waveperiod targetperiod t1 period1",
    "frequency": "f freq",
    "amplitude": "a",
    "hm0": "hs hmo hsig significantheight significantwaveheight",
    "tp": "peakperiod peakwaveperiod",
    "fp": "peakfrequency",
    "crest": "crestheight",
    "focusx": "xf xfocus",
    "focust": "tf tfocus focustime",
    "height2": "h2",
    "period2": "t2",
    "duration": "dur time testduration runtime",
    "count": "n nw nwaves numberofwaves noofwaves wavecount",
    "depth": "d waterdepth",
    "gamma": "\u03b3 peakenhancement peakenhancementfactor",
    "spectrum": "",
    "direction": "dir angle \u03b8 theta wavedirection",
    "spreading": "spreadings",
    "summation": "",
    "repeat": "repeatperiod",
    "seed": "",
    "gain": "",
    "krbelow": "krmax maxkr krlimit limitkr",
    "heightwithin": "heighttolerance htolerance tolerance tol hwithin",
}
_FIELDS = {word: field for field, words in _SPELLINGS.items() for word in [field, *words.split()]}
_SCALES: dict[str, Literal["model", "prototype"]] = {
    "model": "model",
    "prototype": "prototype",
    "proto": "prototype",
    "full": "prototype",
}
_CLOCKS = ("mm:ss", "hh:mm", "h:mm", "hh:mm:ss", "h:mm:ss")
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")


@dataclass(frozen=True)
class Heading:
    label: str
    field: str | None = None
    unit: str | None = None
    """As `unit_of` spells it, or else as it was written."""
    at: Literal["model", "prototype"] | None = None


def is_unit(text: str) -> bool:
    return bool(unit_of(text)) or text.strip("[]()") in _CLOCKS


def heading_of(label: str) -> Heading:
    text = label[:200].casefold().replace("kr <", "kr max").replace("k_r <", "kr max")
    inside = re.findall(r"[^\s,]+", " ".join(_BRACKETS.findall(text)))
    words = re.findall(r"[^\W_]+|[%°]", _BRACKETS.sub(" ", text))
    at = next((_SCALES[word] for word in words + inside if word in _SCALES), None)
    words, inside = (
        [word for word in some if word not in (*_SCALES, "scale", "target")]
        for some in (words, inside)
    )
    inside = list(dict.fromkeys(inside))  # a row of units may repeat the heading's
    unit = " ".join(inside[1:] if inside[:1] == ["in"] and inside[1:] else inside)
    if "".join(words) not in _FIELDS and len(words) > 1 and unit_of(words[-1]):
        unit = words.pop()  # as in depth_m, H/mm and "height in cm"
        words = words[:-1] if words[-1] == "in" else words
    field, known = _FIELDS.get("".join(words)), unit_of(unit) or unit or None
    if field == "height" and re.match(r"h(?![^\W_])", label):
        field = "h"  # the depth beside a column H, and else the height
    if field == "depth" and re.match(r"D(?![^\W_])", label):
        field = None  # as often a diameter
    return Heading(label, field, None if known == "-" else known, at)


def names_waves(headings: list[Heading]) -> bool:
    fields = {heading.field for heading in headings}
    heights, periods = (
        {"height", "h", "hm0", "amplitude", "crest"},
        {"period", "tp", "frequency", "fp"},
    )
    return bool(fields & heights and fields & {*periods, "kind"})  # a solitary wave has none
