"""`wavebasin plan`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from wavebasin.cli.flags import Number, Text, given_fields, option, validated
from wavebasin.model.errors import InputError
from wavebasin.model.plan import PlanRequest

BASIN, WAVES, GAUGES = "The basin", "The waves", "Proposed gauges"


def _option(field: str, panel: str, text: str) -> Any:
    return option(field, panel, None, text)


def plan(
    config: Annotated[
        Path | None, _option("config", BASIN, "A basin file. Flags take precedence over it.")
    ] = None,
    array: Annotated[
        Text,
        _option("array", BASIN, "The array of the basin file to plan for. Default: the first."),
    ] = None,
    depth_m: Annotated[Number, _option("depth_m", BASIN, "Water depth in m.")] = None,
    length_m: Annotated[
        Number, _option("length_m", BASIN, "Distance from the wavemaker to the reflector, in m.")
    ] = None,
    width_m: Annotated[
        Number, _option("width_m", BASIN, "Distance between the side walls, in m.")
    ] = None,
    current_m_s: Annotated[
        Number, _option("current_m_s", BASIN, "Current toward the reflector, m/s.")
    ] = None,
    x_m: Annotated[Text, _option("x_m", BASIN, "Gauge positions in m, such as 6,6.2,6.5.")] = None,
    y_m: Annotated[Text, _option("y_m", BASIN, "Gauge positions across the basin, in m.")] = None,
    position_error_m: Annotated[
        Number, _option("position_error_m", BASIN, "Error of each position, m. Default: 0.002.")
    ] = None,
    clock_hz: Annotated[
        Number, _option("clock_hz", BASIN, "Wavemaker clock, Hz. Default: the sample rate, or 32.")
    ] = None,
    band_hz: Annotated[
        Text, _option("band_hz", WAVES, "Frequencies to be tested in Hz, such as 0.5,1.5.")
    ] = None,
    period_range_s: Annotated[
        Text,
        _option(
            "period_range_s", WAVES, "Periods to be tested in s, such as 0.8,2, in place of --band."
        ),
    ] = None,
    period_s: Annotated[
        Number, _option("period_s", WAVES, "The period of one regular wave, in s.")
    ] = None,
    height_m: Annotated[
        Number, _option("height_m", WAVES, "The height of that wave, in m.")
    ] = None,
    wavelength_m: Annotated[
        Number,
        _option(
            "wavelength_m",
            WAVES,
            "A wavelength in m for the kinematics. Default: from linear theory.",
        ),
    ] = None,
    waves: Annotated[
        Text, _option("waves", WAVES, "A run's waves as JSON, or a file that holds it.")
    ] = None,
    repeat_s: Annotated[
        Number,
        _option(
            "repeat_s", WAVES, "A repeat period of the wavemaker to include in the plan, in s."
        ),
    ] = None,
    gauge_count: Annotated[
        int | None,
        _option(
            "gauge_count",
            GAUGES,
            "How many gauges to propose. Default: as many as at present, or 5.",
        ),
    ] = None,
    max_span_m: Annotated[
        Number,
        _option(
            "max_span_m",
            GAUGES,
            "The greatest length of the array, in m. Default: half the longest wavelength.",
        ),
    ] = None,
    min_spacing_m: Annotated[
        Number,
        _option(
            "min_spacing_m", GAUGES, "The least distance between two gauges, in m. Default: 0.05."
        ),
    ] = None,
    directional: Annotated[
        bool, _option("directional", GAUGES, "Plan a 2-D array as well.")
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the plan as JSON, with its curves.")
    ] = False,
) -> None:
    """Plan a test: gauge spacing, front arrivals, basin modes, repeat periods and kinematics."""
    request = _request(locals())

    from wavebasin.cli.plan.text import print_plan
    from wavebasin.files.basin_file import load_basin
    from wavebasin.pipeline.settings import as_it_stands
    from wavebasin.planning import make_plan

    made = make_plan(request, as_it_stands(load_basin(config)) if config else None)
    if as_json:
        typer.echo(json.dumps(made.model_dump(mode="json")))
    else:
        print_plan(made)


def _request(parameters: dict[str, Any]) -> PlanRequest:
    fields = given_fields(PlanRequest, parameters)
    fields["directional"] = fields["directional"] or None
    if "waves" in fields:
        fields["waves"] = _waves(fields["waves"])
    return validated(PlanRequest, fields)


def _waves(text: str) -> Any:
    example = '{"kind": "irregular", "hm0_m": 0.1, "tp_s": 1.5}'
    try:
        waves = json.loads(text if text.lstrip().startswith("{") else Path(text).read_bytes())
    except OSError as error:
        raise InputError(
            f"--waves: cannot read {text} ({error.strerror}). Give a file, or JSON like {example}."
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"--waves is not valid JSON ({error}). Write it like {example}.") from None
    return waves.get("waves", waves) if isinstance(waves, dict) else waves  # or a whole run
