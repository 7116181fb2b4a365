"""`wavebasin analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from wavebasin.cli.analyze import flags
from wavebasin.cli.analyze.flags import ANALYSIS, FILE, OUTPUT, SETUP
from wavebasin.cli.flags import Number, Text, option, validated
from wavebasin.model.basin import METHOD_NAMES
from wavebasin.model.campaign import Acceptance
from wavebasin.model.errors import InputError

File = Path | None


def analyze(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="A record or a stored run. Several files are either one for each gauge, or the "
            "records of a campaign.",
        ),
    ],
    config: flags.Config = None,
    depth_m: Annotated[Number, option("depth_m", SETUP, "M", "The still-water depth in m.")] = None,
    x_m: Annotated[
        Text,
        option(
            "x_m",
            SETUP,
            "M,M,...",
            "The x of each gauge, in the order of the columns. x rises toward the reflector.",
        ),
    ] = None,
    y_m: Annotated[
        Text, option("y_m", SETUP, "M,M,...", "The y of each gauge, across the basin.")
    ] = None,
    length_m: Annotated[
        Number, option("length_m", SETUP, "M", "The x of the reflector, for the phase lag.")
    ] = None,
    width_m: Annotated[
        Number,
        option(
            "width_m",
            SETUP,
            "M",
            "The width of the flume, for cross-modes. Measure --y from the centre line.",
        ),
    ] = None,
    wall_deg: Annotated[
        Number,
        option(
            "wall_deg",
            SETUP,
            "DEG",
            "For spread seas: the direction of waves that meet the wall at a right angle.",
        ),
    ] = None,
    columns: Annotated[
        Text,
        option(
            "columns",
            FILE,
            "A,B,...",
            "The gauges' columns, by name or by number from 1. Default: those after the time.",
        ),
    ] = None,
    rate_hz: flags.Rate = None,
    unit: flags.Unit = None,
    waves: Annotated[
        Text,
        option(
            "waves",
            ANALYSIS,
            "KIND",
            "The kind of waves: regular, bichromatic, irregular, directional or transient. "
            "Default: recognised from the record.",
        ),
    ] = None,
    period_s: Annotated[
        Number, option("period_s", ANALYSIS, "S", "The period of regular waves.")
    ] = None,
    repeat_s: Annotated[
        Number,
        option("repeat_s", ANALYSIS, "S", "The time after which the wavemaker's sea repeats."),
    ] = None,
    start_s: flags.Start = None,
    end_s: flags.End = None,
    band_hz: flags.Band = None,
    method: Annotated[
        Text,
        option(
            "method",
            ANALYSIS,
            "NAME",
            f"One of {', '.join(METHOD_NAMES)}. Default: the first that suits the waves.",
        ),
    ] = None,
    dispersion: Annotated[
        Text,
        option(
            "dispersion",
            ANALYSIS,
            "LAW",
            "How the wavenumber is found: fitted (the default), nonlinear or linear. The "
            "classical methods use linear.",
        ),
    ] = None,
    at_x_m: Annotated[
        Number,
        option(
            "at_x_m",
            ANALYSIS,
            "M",
            "The x at which to give a sea's statistics, such as the toe of the model.",
        ),
    ] = None,
    target: Annotated[
        Text,
        option(
            "target",
            ANALYSIS,
            "FILE",
            "The waves that the wavemaker played, as a run's JSON or a list of components.",
        ),
    ] = None,
    windows: Annotated[
        bool,
        option(
            "windows",
            ANALYSIS,
            None,
            "Give a result for each sliding window, as the dashboard does.",
        ),
    ] = False,
    as_json: Annotated[bool, option("json", OUTPUT, None, "Print JSON and nothing else.")] = False,
    table: Annotated[
        File, option("table", OUTPUT, "FILE", "Write a row for each result, as CSV or .xlsx.")
    ] = None,
    k_r_below: Annotated[
        Number, option("k_r_below", OUTPUT, "K", "The limit on K_r for the verdicts in --table.")
    ] = None,
    height_within: Annotated[
        Number,
        option(
            "height_within",
            OUTPUT,
            "SHARE",
            "The limit on the height for the verdicts in --table. 0.05 allows 5% off the target.",
        ),
    ] = None,
    series: Annotated[
        File, option("series", OUTPUT, "CSV", "Write the incident and reflected time series.")
    ] = None,
    wave_list: Annotated[
        File, option("wave-list", OUTPUT, "CSV", "Write a row for each incident wave of a sea.")
    ] = None,
    report: Annotated[
        File, option("report", OUTPUT, "HTML", "Write the report. For a campaign, give a folder.")
    ] = None,
    scale: flags.Scale = None,
) -> None:
    """Analyse saved records or stored runs: incident and reflected waves, and K_r."""
    request, basin = flags.request_of(locals()), flags.basin_of(config)
    accept = validated(Acceptance, {"k_r_below": k_r_below, "height_within": height_within})
    if accept != Acceptance() and not table:
        raise InputError("--k-r-below and --height-within give the verdicts of --table. Add it.")

    from wavebasin.cli.analyze.output import json_of, text_of, with_progress
    from wavebasin.files.load import is_one_record
    from wavebasin.offline.job import AnalysisJob, check_outputs, run_job, write_results_table
    from wavebasin.offline.many_files import campaign_jobs, run_campaign

    froude = flags.scale_of(scale)
    job = AnalysisJob(tuple(files), request, basin, windows, report, series, froude, wave_list)
    campaign = not is_one_record(files, request, basin)
    jobs = campaign_jobs(job) if campaign else [job]
    outputs = [table, *(path for job in jobs for path in job.outputs)]
    check_outputs(outputs, [*files, config, Path(target) if target else None])
    outcomes = with_progress(run_campaign(jobs), len(jobs)) if campaign else [run_job(job)]
    if all(outcome.error for outcome in outcomes):
        raise InputError(f"None of the {len(jobs)} files could be analysed.")
    for warning in filter(None, (outcome.warning for outcome in outcomes)):
        typer.echo(warning, err=True)
    if table:
        write_results_table(outcomes, table, froude, accept)
    typer.echo(json_of(outcomes, campaign) if as_json else text_of(outcomes, campaign, froude))
