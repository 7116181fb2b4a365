"""`wavebasin export`."""

from pathlib import Path
from typing import Annotated

import typer

from wavebasin.cli.analyze import flags
from wavebasin.cli.flags import option
from wavebasin.model.errors import InputError


def export(
    file: flags.Source,
    output: flags.Output = None,
    format: Annotated[
        str | None,
        option(
            "format",
            flags.OUTPUT,
            "NAME",
            "One of csv, netcdf, mat, tdms or zip. Default: from the ending of --output, or csv.",
        ),
    ] = None,
    config: flags.Config = None,
    rate_hz: flags.Rate = None,
    unit: flags.Unit = None,
) -> None:
    """Write a run's samples, results, geometry and calibration for other programs."""
    from wavebasin.files.export import FORMATS, check_format, format_of, write_export
    from wavebasin.files.read import reading_flags
    from wavebasin.offline.analyze import analyze_files
    from wavebasin.offline.job import check_outputs

    format = format or (format_of(output) if output else "csv")
    check_format(format)
    if output and output.suffix.lower() in {f.suffix for n, f in FORMATS.items() if n != format}:
        raise InputError(f"{output}: that is no name for {format}. Correct it, or drop --format.")
    output = output or Path(file.stem + FORMATS[format].suffix)
    check_outputs([output], [file, config])
    request = flags.request_of({"rate_hz": rate_hz, "unit": unit})
    found = analyze_files([file], request, flags.basin_of(config))
    for flag in reading_flags(found.results):  # a CSV file has no place for them
        typer.echo(flag.message, err=True)
    write_export(found.dossier, format, output)
    typer.echo(output)
