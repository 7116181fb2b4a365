"""`wavebasin report`."""

from pathlib import Path

import typer

from wavebasin.cli.analyze import flags


def report(
    file: flags.Source,
    output: flags.Output = None,
    scale: flags.Scale = None,
    config: flags.Config = None,
    rate_hz: flags.Rate = None,
    unit: flags.Unit = None,
    start_s: flags.Start = None,
    end_s: flags.End = None,
    band_hz: flags.Band = None,
) -> None:
    """Write a run's report: one HTML file, made to be printed."""
    request = flags.request_of(locals())

    from wavebasin.offline.job import AnalysisJob, check_outputs, run_job

    output = output or Path(f"{file.stem}.html")
    check_outputs([output], [file, config])
    basin, froude = flags.basin_of(config), flags.scale_of(scale)
    run_job(AnalysisJob((file,), request, basin, report=output, scale=froude))
    typer.echo(output)
