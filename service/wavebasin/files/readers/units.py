"""Units as people write them in headers and comments."""

import re
import unicodedata
from collections.abc import Iterable

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
VOLTS = {"V": 1.0, "mV": 0.001}
COUNTS = "counts"
RAW = ("V", COUNTS)
"""What a gauge gives before it is calibrated."""

_SPELLINGS = {
    "m": "meter meters metre metres \u043c",
    "cm": "centimeter centimeters centimetre centimetres \u0441\u043c",
    "mm": "millimeter millimeters millimetre millimetres \u043c\u043c",
    "in": "inch inches",
    "ft": "foot feet",
    "s": "sec secs second seconds sek seg \u0441 \u79d2",
    "ms": "msec millisecond milliseconds",
    "us": "\u03bcs usec microsecond microseconds",
    "min": "minute minutes",
    "h": "hr hour hours",
    "d": "day days",
    "V": "volt volts",
    COUNTS: "cts bits lsb",
}
_OTHERS = "ns mV N kN Nm Pa kPa bar mbar deg rad ° °C degC Hz kg m/s cm/s mm/s m/s2 mA % -"
_KNOWN = {unit.casefold(): unit for unit in _OTHERS.split()} | {
    word.casefold(): unit for unit, words in _SPELLINGS.items() for word in [unit, *words.split()]
}
_BRACKETED = re.compile(r"[\[({<]\s*(?:in )?([^\[\](){}<>]{0,20}?)\s*[\])}>]")
_SUFFIX = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,]\s*|[_\s.-]+)([^\s_/,.-]+)")
# "eta_in" is an incident wave and "WG_N" a northern gauge, so few units count as a bare suffix.
_SAFE_SUFFIXES = {"m", "cm", "mm", "ft", "s", "ms", "us", "V", "mV"}
_STATED = re.compile(
    r"(?:\bunits?|\beinheit|\bunités?|\bunidad(?:es)?)\b[^\w]*(?:(?:are|is)\s+)?(?:in\s+)?(\w+)"
    r"|\b(?:(?:elevations?|data|values|levels|heights)\s*(?:\w+\s+){0,2}?|(?:gauges|probes)\s*)"
    r"(?:(?:in|en)\s+|[\[(])(\w+)"
    r"\b(?![\])]?\s*[:=,;\t]?\s*[-+]?\d|/)",
    re.IGNORECASE,
)


def unit_of(text: str) -> str | None:
    """The unit that `text` spells, with or without brackets."""
    word = unicodedata.normalize("NFKC", text).strip().strip("[]()<>{}. ")
    return _KNOWN.get(word.casefold())


def split_label(label: str) -> tuple[str, str | None]:
    """The name and the unit in a heading such as `WG1 [cm]`, `WG1 (cm)` or `WG1_cm`."""
    for match in reversed(list(_BRACKETED.finditer(label))):
        unit = unit_of(match[1])
        if unit:
            return " ".join(f"{label[: match.start()]} {label[match.end() :]}".split()), unit
    if suffixed := _SUFFIX.fullmatch(label):
        name, word = suffixed.groups()
        unit = unit_of(word)
        capitals = word.upper() in ("CM", "MM", "FT")
        if word in _SAFE_SUFFIXES or capitals or (unit and unit != "min" and len(word) > 2):
            return name, unit
    return label, None


def lengths_in(text: str) -> set[str]:
    """The units of length that stand in brackets in `text`."""
    return {unit for word in _BRACKETED.findall(text) if (unit := unit_of(word)) in METRES and unit}


def stated_lengths(notes: Iterable[str]) -> set[str]:
    """The units that comments such as `Unit: cm` or `elevations in mm` give to the samples."""
    words = (a or b for note in notes for a, b in _STATED.findall(note[:500]))
    return {unit for word in words if (unit := unit_of(word)) in METRES and unit}
