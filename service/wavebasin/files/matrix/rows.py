"""From the rows of a test matrix to tests at model scale."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from wavebasin.files.matrix.grid import Entry, MatrixGrid, grid_of
from wavebasin.files.matrix.headings import Heading
from wavebasin.files.matrix.values import UNITS, decimal_marks, value_of
from wavebasin.files.summary.sheet import froude
from wavebasin.model.base import describe, nearest
from wavebasin.model.campaign import Acceptance, PlannedTest
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_TESTS

Fields = dict[str, Any]

_SPECTRA = {"jonswap": "jonswap", "tma": "tma"} | dict.fromkeys(
    ("pm", "p-m", "pierson-moskowitz", "pierson moskowitz"), "pierson-moskowitz"
)
_KINDS = {
    **dict.fromkeys(("regular", "reg", "monochromatic", "sine"), "regular"),
    **dict.fromkeys(
        ("irregular", "irr", "irreg", "random", "long-crested", *_SPECTRA), "irregular"
    ),
    **dict.fromkeys(("directional", "short-crested"), "directional"),
    **dict.fromkeys(("transient", "solitary", "focused", "focussed", "group"), "transient"),
    "bichromatic": "bichromatic",
}
_OF_A_SEA = {"gamma": "gamma", "seed": "seed", "repeat": "repeat_s", "direction": "direction_deg"}
_OPTIONAL = {  # by kind: a column, and the field of the waves that takes it
    "regular": {"direction": "direction_deg"},
    "bichromatic": {},
    "irregular": _OF_A_SEA,
    "directional": _OF_A_SEA | {"spreading": "spreading", "summation": "summation"},
}
_HEIGHTS, _PERIODS = ("height", "hm0", "amplitude", "crest"), ("period", "tp", "frequency", "fp")
_BLANK = re.compile(r"|[-\u2013\u2014]+|n/?a|n\.a\.|none|null|nan", re.IGNORECASE)
# A comment, or a sum below the tests.
_NO_TEST = re.compile(
    r"#(?![\dA-Z/]+[!?]?$)|//|(?i:(?:grand |sub-?)?totals?|summe?|mean|average|max|min):?$"
)
_MOST_FAULTS = 5  # named at once


@dataclass(frozen=True)
class MatrixOptions:
    scale: float | None = None
    prototype: bool = False
    """The values are those of the prototype, unless a heading says "model"."""
    duration_s: float | None = None
    """At model scale. This and `accept` stand in where the matrix gives nothing."""
    accept: Acceptance = Acceptance()  # noqa: RUF009


def read_matrix(content: bytes, options: MatrixOptions) -> tuple[list[PlannedTest], list[str]]:
    """The tests, and warnings of what was left out."""
    grid = grid_of(content)
    headings, warnings = _chosen(grid.headings, options), list(grid.warnings)
    warnings += _of_columns(grid, headings, options)
    numeric = [at for at, heading in enumerate(headings) if heading.field in UNITS]
    marks = decimal_marks(row[at] for _, row in grid.lines for at in numeric if at < len(row))
    marks = marks or ({"."} if grid.separator == "," else set())
    tests: list[PlannedTest] = []
    faults = []
    for line, row in grid.lines:
        given = [(h, e) for h, e in zip(headings, row, strict=False) if not _is_blank(e)]
        if _NO_TEST.match(next(filter(None, map(_text, row)))) or not any(
            h.field in (*_HEIGHTS, *_PERIODS) for h, _ in given
        ):
            text = " ".join(filter(None, map(_text, row)))
            warnings.append(f"Line {line} holds no test, and was left out: {text:.60}")
            continue
        try:
            _check_length(row, grid)
            tests.append(_test(_fields(given, marks, options), options))
        except ValueError as error:
            cause = _cause(error) if isinstance(error, ValidationError) else error
            faults.append(f"Line {line}: {cause}")
        if len(tests) > MAX_TESTS:
            raise InputError(f"A campaign may hold {MAX_TESTS} tests. Split the matrix.")
        if len(faults) == _MOST_FAULTS:
            break
    if faults or not tests:
        raise InputError(" ".join(faults) or "The matrix has headings, but no tests below them.")
    return tests, warnings


def _chosen(headings: list[Heading], options: MatrixOptions) -> list[Heading]:
    """Each field in one column. Of a field at both scales, the model's is taken."""
    has_height = any(heading.field in _HEIGHTS for heading in headings)
    h_means = "depth" if has_height else "height"
    found = [replace(h, field=h_means) if h.field == "h" else h for h in headings]
    holder: dict[str, int] = {}
    for at, heading in enumerate(found):
        if not heading.field or (first := holder.setdefault(heading.field, at)) == at:
            continue
        other = found[first]
        if heading.field in UNITS and _at_prototype(heading, options) == _at_prototype(
            other, options
        ):
            raise InputError(
                f'The columns "{other.label}" and "{heading.label}" both give the'
                f" {heading.field}. Remove or rename one."
            )
        if heading.field in UNITS and _at_prototype(other, options):
            holder[heading.field], at = at, first
        found[at] = replace(found[at], field="unused" if heading.field in UNITS else "notes")
    if not options.scale and any(h.field in UNITS and _at_prototype(h, options) for h in found):
        raise InputError("The matrix is at prototype scale. Give the scale, such as 1:25.")
    return found


def _at_prototype(heading: Heading, options: MatrixOptions) -> bool:
    return heading.at == "prototype" or (options.prototype and heading.at is None)


def _of_columns(grid: MatrixGrid, headings: list[Heading], options: MatrixOptions) -> Iterator[str]:
    if unknown := [f'"{h.label:.40}"' for h in headings if h.label and not h.field]:
        yield f"Not understood, and kept in the tests' notes: {', '.join(unknown[:20])}."
    sized = [h for h in headings if h.field in (*_HEIGHTS, "depth")]
    if bare := [
        f'"{h.label}"'
        for at, h in enumerate(headings)
        if h in sized and not h.unit and any(_is_bare(row[at : at + 1]) for _, row in grid.lines)
    ]:
        yield f"No unit is given for {' and '.join(bare)}, so metres were taken."
    said = re.search(r"prototype|full.scale", " ".join(grid.titles), re.IGNORECASE)
    if said and not options.prototype and not any(heading.at for heading in headings):
        yield "The title speaks of the prototype, but the values were taken at model scale."


def _is_bare(entries: list[Entry]) -> bool:
    return any(_text(entry)[-1:].isdigit() for entry in entries)


def _check_length(row: list[Entry], grid: MatrixGrid) -> None:
    """Refuse a row with a cell too many or too few: its values would be misplaced."""
    count = len(grid.headings)
    filled = max(at for at, entry in enumerate(row, 1) if entry != "")
    if grid.separator and (filled > count or (grid.separator == " " and filled < count)):
        cure = {
            ",": "With decimal commas, part the cells by semicolons or tabs.",
            " ": "Write - for an empty cell, and put quotes around a name with spaces.",
        }.get(grid.separator, "Give each column a heading.")
        raise ValueError(f"it has {filled} cells under {count} headings. {cure}")


def _fields(given: list[tuple[Heading, Entry]], marks: set[str], options: MatrixOptions) -> Fields:
    fields: Fields = {}
    notes = []
    for heading, entry in given:
        field = heading.field
        if field == "kind" and _text(entry).isdigit():  # "Waves" may head their number too
            heading, field = replace(heading, field="count"), "count"
        if field in UNITS:
            try:
                value = value_of(entry, heading, marks)
            except ValueError as error:
                raise ValueError(f'under "{heading.label:.40}", {error}') from None
            if value <= 0 and field not in ("direction", "seed"):
                raise ValueError(f'under "{heading.label:.40}", {_text(entry)} is not above zero.')
            scale = options.scale if _at_prototype(heading, options) else None
            fields[field] = float(f"{value / froude(next(iter(UNITS[field])), scale):.9g}")
        elif field == "notes":
            notes.append(_text(entry))
        elif field is None:
            notes.append(f"{heading.label}: {_text(entry)}".removeprefix(": "))
        else:
            fields[field] = _text(entry).casefold() if field == "summation" else _text(entry)
    return fields | {"notes": "; ".join(notes)}


def _test(fields: Fields, options: MatrixOptions) -> PlannedTest:
    waves, period_s = _waves(fields)
    counted_s = fields["count"] * period_s if "count" in fields and period_s else None
    if not (duration_s := fields.get("duration") or counted_s or options.duration_s):
        raise ValueError("it has no duration. Give one, or the number of waves.")
    within = options.accept.height_within if waves.keys() & {"height_m", "hm0_m"} else None
    gain = fields.get("gain")
    return PlannedTest.model_validate(
        {
            "name": " ".join(fields[key] for key in ("number", "name") if key in fields),
            "notes": fields["notes"],
            "waves": waves,
            "duration_s": round(duration_s, 3),
            "depth_m": fields.get("depth"),
            "accept": {
                "k_r_below": fields.get("krbelow", options.accept.k_r_below),
                "height_within": fields.get("heightwithin", within),
            },
            "gains": gain and {"frequency_hz": [1 / (period_s or 1)], "gain": [gain]},
        }
    )


def _waves(fields: Fields) -> tuple[Fields, float | None]:
    """The row's waves, and their period if they repeat."""
    kind, spectrum = _kind(fields)
    if kind == "transient":
        return _transient(fields), None
    is_sea = kind in ("irregular", "directional")
    heights = [fields.get("height"), 2 * fields.get("amplitude", 0)]
    periods = [fields.get("period"), fields.get("frequency") and 1 / fields["frequency"]]
    if is_sea:
        heights = [fields.get("hm0"), fields.get("height")]
        periods = [fields.get("tp"), fields.get("fp") and 1 / fields["fp"], *periods]
    else:  # a matrix of both kinds may head its columns Hm0 and Tp alone
        heights.append(fields.get("hm0"))
        periods += [fields.get("tp"), fields.get("fp") and 1 / fields["fp"]]
    height_m, period_s = (next(filter(None, some), None) for some in (heights, periods))
    if not (height_m and period_s):
        raise ValueError(f"it has no {'period' if height_m else 'height'}.")
    waves: Fields = {"height_m": height_m, "period_s": period_s}
    if is_sea:
        waves = {"hm0_m": height_m, "tp_s": period_s}
    elif kind == "bichromatic":
        if not {"height2", "period2"} <= fields.keys():
            raise ValueError("bichromatic waves need H2 and T2 too.")
        waves = {
            "heights_m": (height_m, fields["height2"]),
            "periods_s": (period_s, fields["period2"]),
        }
    if kind == "irregular" and spectrum:
        if spectrum == "tma" and "depth" not in fields:
            raise ValueError("a TMA spectrum needs the depth in its own row.")
        waves |= {"spectrum": spectrum, "depth_m": fields["depth"] if spectrum == "tma" else None}
    elif kind == "directional" and spectrum not in (None, "jonswap"):
        raise ValueError("a directional sea has a JONSWAP spectrum. Give gamma for its shape.")
    waves |= {name: fields[key] for key, name in _OPTIONAL[kind].items() if key in fields}
    return {"kind": kind, **waves}, period_s


def _transient(fields: Fields) -> Fields:
    crest_m = fields.get("crest") or fields.get("amplitude")
    if not fields.keys() & {"focusx", "focust", "tp", "period"}:
        return {"kind": "transient", "height_m": fields.get("height") or crest_m}
    group = {
        "crest_m": crest_m,
        "tp_s": fields.get("tp") or fields.get("period"),
        "focus_x_m": fields.get("focusx"),
        "focus_t_s": fields.get("focust"),
    }
    if None in group.values():
        raise ValueError(
            "a focused group needs Crest, Tp, Focus x and Focus t. A solitary wave needs only H."
        )
    return {"kind": "transient", **group} | {k: v for k, v in fields.items() if k == "gamma"}


def _kind(fields: Fields) -> tuple[str, str | None]:
    """The kind of waves, and the spectrum if one is named. Either column may name either."""
    words = [
        fields[key].casefold().removesuffix(" waves")
        for key in ("kind", "spectrum")
        if key in fields
    ]
    for word in words:
        if word not in _KINDS:
            raise ValueError(f"{word:.40} is no kind of waves. {nearest(word, _KINDS)}")
    kind = _KINDS[words[0]] if words else None
    if kind is None and fields.keys() & {"height2", "period2"}:
        kind = "bichromatic"
    elif kind is None and fields.keys() & {"focusx", "focust"}:
        kind = "transient"
    elif kind is None:
        is_sea = fields.keys() & {"hm0", "tp", "fp", "gamma"}
        if is_sea and "height" in fields and "hm0" in fields:
            raise ValueError("it has both H and Hm0. Give one, or name the kind of waves.")
        kind = "irregular" if is_sea else "regular"
    if kind == "irregular" and "spreading" in fields:
        kind = "directional"
    return kind, next((_SPECTRA[word] for word in words if word in _SPECTRA), None)


def _cause(error: ValidationError) -> str:
    faults = [fault | {"loc": fault["loc"][-1:]} for fault in error.errors()]
    sized = any(fault["type"].startswith(("less", "greater")) for fault in faults)
    return f"{describe(faults)}.{' Check its unit and the scale.' * sized}"


def _is_blank(entry: Entry) -> bool:
    return isinstance(entry, str) and bool(_BLANK.fullmatch(entry))


def _text(entry: Entry) -> str:
    return entry if isinstance(entry, str) else f"{entry:.12g}"
