"""The flags that `analyze`, `export` and `report` share, and the request that they make."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from wavebasin.cli.flags import given_fields, option, validated
from wavebasin.files.basin_file import load_basin
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.scale import parse_scale

SETUP, FILE, ANALYSIS, OUTPUT = "The set-up", "Reading the file", "The analysis", "Output"
Source = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="A stored run or an export. With --config, any record."),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        help="The file to write. Default: named after FILE, in the current folder.",
        rich_help_panel=OUTPUT,
    ),
]
Config = Annotated[
    Path | None, option("config", SETUP, "FILE", "A basin file. Flags take precedence over it.")
]
Rate = Annotated[
    float | None,
    option(
        "rate_hz",
        FILE,
        "HZ",
        "The sample rate, for a file without times or a run whose rate was wrong.",
    ),
]
Unit = Annotated[
    str | None,
    option(
        "unit",
        FILE,
        "UNIT",
        "The unit of the samples: m, cm, mm, in or ft. V and counts need the gauges' "
        "gains. Default: the unit that the file names.",
    ),
]
Start = Annotated[
    float | None,
    option(
        "start_s",
        ANALYSIS,
        "S",
        "Analyse from this time, on the file's own clock. Default: after the ramp.",
    ),
]
End = Annotated[
    float | None,
    option("end_s", ANALYSIS, "S", "Analyse up to this time. Default: where the steady waves end."),
]
Band = Annotated[str | None, option("band_hz", ANALYSIS, "LOW,HIGH", "The analysis band in Hz.")]
Scale = Annotated[
    str | None,
    option("scale", OUTPUT, "1:N", "Add the prototype values of a Froude model at this scale."),
]


def scale_of(scale: str | None) -> float | None:
    return None if scale is None else parse_scale(scale)


def basin_of(config: Path | None) -> Basin | None:
    return load_basin(config) if config else None


def request_of(flags: dict[str, Any]) -> AnalysisRequest:
    """From a command's parameters, of which those named like a request's fields count."""
    fields = given_fields(AnalysisRequest, flags)
    if "columns" in fields:
        words = [word.strip() for word in fields["columns"].split(",")]
        if not all(words):
            raise InputError("--columns takes names or positions with commas between, such as 2,3.")
        fields["columns"] = [int(w) if re.fullmatch(r"[0-9]{1,9}", w) else w for w in words]
    if "target" in fields:
        from wavebasin.files.target import load_target

        fields["target"] = load_target(fields["target"], fields.get("repeat_s"))
    return validated(AnalysisRequest, fields)
