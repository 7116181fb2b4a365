"""The flags that `analyze`, `export` and `report` share, and the request that they make."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from wavebasin.files.basin_file import load_basin
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.base import describe
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError

SETUP, FILE, ANALYSIS, OUTPUT = "The set-up", "Reading the file", "The analysis", "Output"
FLAGS = {
    "depth_m": "--depth",
    "x_m": "--x",
    "y_m": "--y",
    "length_m": "--length",
    "rate_hz": "--rate",
    "period_s": "--period",
    "repeat_s": "--repeat",
    "start_s": "--start",
    "end_s": "--end",
    "band_hz": "--band",
}


def option(field: str, panel: str, metavar: str | None, text: str) -> Any:
    flag = FLAGS.get(field, f"--{field}")
    return typer.Option(flag, help=text, metavar=metavar, rich_help_panel=panel)


Source = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="A stored run, an export, or with --config any record."),
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Default: FILE's name, here.", rich_help_panel=OUTPUT),
]
Config = Annotated[
    Path | None, option("config", SETUP, "FILE", "A basin file. Flags take precedence over it.")
]
Rate = Annotated[
    float | None,
    option("rate_hz", FILE, "HZ", "For a file without times, or a run whose rate was wrong."),
]
Start = Annotated[
    float | None,
    option("start_s", ANALYSIS, "S", "In the file's own time. Default: after the ramp."),
]
End = Annotated[float | None, option("end_s", ANALYSIS, "S", "Likewise.")]
Band = Annotated[str | None, option("band_hz", ANALYSIS, "LOW,HIGH", "The analysis band in Hz.")]
Scale = Annotated[
    float | None,
    option("scale", OUTPUT, "N", "Add the prototype values of a Froude model at 1:N."),
]


def basin_of(config: Path | None) -> Basin | None:
    return load_basin(config) if config else None


def request_of(flags: dict[str, Any]) -> AnalysisRequest:
    """From a command's parameters, of which those named like a request's fields count."""
    fields = {k: v for k, v in flags.items() if k in AnalysisRequest.model_fields and v is not None}
    for name in fields.keys() & {"x_m", "y_m", "band_hz"}:
        fields[name] = numbers(FLAGS[name], fields[name])
    if len(fields.get("band_hz", (0, 0))) != 2:
        raise InputError("--band takes two frequencies in Hz, such as 0.5,1.5.")
    if "columns" in fields:
        words = [word.strip() for word in fields["columns"].split(",")]
        if not all(words):
            raise InputError("--columns takes names or positions with commas between, such as 2,3.")
        fields["columns"] = [int(w) if re.fullmatch(r"[0-9]{1,9}", w) else w for w in words]
    if "target" in fields:
        from wavebasin.files.target import load_target

        fields["target"] = load_target(fields["target"], fields.get("repeat_s"))
    try:
        return AnalysisRequest.model_validate(fields)
    except ValidationError as error:
        message = describe(error.errors()[:1])
        for field in error.errors()[0]["loc"][:1]:
            message = message.replace(str(field), FLAGS.get(str(field), f"--{field}"), 1)
        raise InputError(message) from None


def numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between, not {text!r}.") from None
