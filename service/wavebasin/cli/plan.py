"""`wavebasin plan`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from wavebasin.model.base import describe
from wavebasin.model.errors import InputError
from wavebasin.model.plan import PlanRequest

BASIN, WAVES, GAUGES = "The basin", "The waves", "Proposed gauges"
FLAGS = {
    "depth_m": "--depth",
    "length_m": "--length",
    "width_m": "--width",
    "current_m_s": "--current",
    "x_m": "--x",
    "y_m": "--y",
    "band_hz": "--band",
    "period_s": "--period",
    "height_m": "--height",
    "wavelength_m": "--wavelength",
    "gauge_count": "--gauges",
    "max_span_m": "--max-span",
    "min_spacing_m": "--min-spacing",
    "position_error_m": "--position-error",
    "clock_hz": "--clock",
    "repeat_s": "--repeat",
}
Number = float | None
Text = str | None


def _option(field: str, panel: str, text: str) -> Any:
    return typer.Option(FLAGS.get(field, f"--{field}"), help=text, rich_help_panel=panel)


def plan(
    config: Annotated[
        Path | None, _option("config", BASIN, "A basin file. Flags take precedence over it.")
    ] = None,
    array: Annotated[Text, _option("array", BASIN, "Its array. Default: the first.")] = None,
    depth_m: Annotated[Number, _option("depth_m", BASIN, "Water depth in m.")] = None,
    length_m: Annotated[Number, _option("length_m", BASIN, "Wavemaker to reflector, m.")] = None,
    width_m: Annotated[Number, _option("width_m", BASIN, "Between the side walls, m.")] = None,
    current_m_s: Annotated[
        Number, _option("current_m_s", BASIN, "Current toward the reflector, m/s.")
    ] = None,
    x_m: Annotated[Text, _option("x_m", BASIN, "Gauge positions in m, such as 6,6.2,6.5.")] = None,
    y_m: Annotated[Text, _option("y_m", BASIN, "Their positions across the basin.")] = None,
    position_error_m: Annotated[
        Number, _option("position_error_m", BASIN, "Error of each position, m. Default: 0.002.")
    ] = None,
    clock_hz: Annotated[
        Number, _option("clock_hz", BASIN, "Wavemaker clock, Hz. Default: the sample rate, or 32.")
    ] = None,
    band_hz: Annotated[
        Text, _option("band_hz", WAVES, "Frequencies to be tested in Hz, such as 0.5,1.5.")
    ] = None,
    period_s: Annotated[Number, _option("period_s", WAVES, "One wave's period in s.")] = None,
    height_m: Annotated[Number, _option("height_m", WAVES, "Its height in m.")] = None,
    wavelength_m: Annotated[
        Number, _option("wavelength_m", WAVES, "For the kinematics, in place of linear theory's.")
    ] = None,
    waves: Annotated[
        Text, _option("waves", WAVES, "A run's waves as JSON, or a file that holds it.")
    ] = None,
    repeat_s: Annotated[Number, _option("repeat_s", WAVES, "A repeat period to list, s.")] = None,
    gauge_count: Annotated[
        int | None, _option("gauge_count", GAUGES, "How many. Default: as at present, or 5.")
    ] = None,
    max_span_m: Annotated[
        Number, _option("max_span_m", GAUGES, "Room in m. Default: half the longest wavelength.")
    ] = None,
    min_spacing_m: Annotated[
        Number, _option("min_spacing_m", GAUGES, "The closest allowed, m. Default: 0.05.")
    ] = None,
    directional: Annotated[
        bool, _option("directional", GAUGES, "Plan a 2-D array as well.")
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the plan as JSON, with its curves.")
    ] = False,
) -> None:
    """Plan a test: gauge spacing, front arrivals, basin modes, repeat periods and kinematics."""
    given = {name: value for name, value in locals().items() if name in PlanRequest.model_fields}

    from wavebasin.analysis.plan import make_plan
    from wavebasin.cli.plan_text import print_plan
    from wavebasin.files.basin_file import load_basin

    made = make_plan(_request(given), load_basin(config) if config else None)
    if as_json:
        typer.echo(json.dumps(made.model_dump(mode="json")))
    else:
        print_plan(made)


def _request(given: dict[str, Any]) -> PlanRequest:
    fields = {name: value for name, value in given.items() if value is not None}
    fields["directional"] = given["directional"] or None
    for name in fields.keys() & {"x_m", "y_m", "band_hz"}:
        fields[name] = _numbers(FLAGS[name], fields[name])
    if len(fields.get("band_hz", (0, 0))) != 2:
        raise InputError("--band takes two frequencies in Hz, such as 0.5,1.5.")
    if "waves" in fields:
        fields["waves"] = _waves(fields["waves"])
    try:
        return PlanRequest.model_validate(fields)
    except ValidationError as error:
        message = describe(error.errors()[:1])
        if "waves" not in error.errors()[0]["loc"]:  # whose own keys keep their names
            for name, flag in FLAGS.items():
                message = message.replace(name, flag)
        raise InputError(message) from None


def _numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split() or [text]]
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between, not {text!r}.") from None


def _waves(text: str) -> Any:
    example = '{"kind": "irregular", "hm0_m": 0.1, "tp_s": 1.5}'
    try:
        waves = json.loads(text if text.lstrip().startswith("{") else Path(text).read_bytes())
    except OSError as error:
        raise InputError(
            f"--waves: cannot read {text} ({error.strerror}). Give a file, or JSON like {example}."
        ) from None
    except ValueError as error:
        raise InputError(f"--waves is not valid JSON ({error}). Write it like {example}.") from None
    return waves.get("waves", waves) if isinstance(waves, dict) else waves  # or a whole run
