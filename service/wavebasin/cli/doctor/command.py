"""`wavebasin doctor`: is this set-up fit to run?"""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from wavebasin.cli.doctor.basin import check_array, check_gains, check_notifications
from wavebasin.cli.doctor.finding import SetupFinding
from wavebasin.cli.doctor.host import check_access, check_disk, check_ports
from wavebasin.cli.doctor.source import try_source
from wavebasin.files.basin_file import load_basin
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.set_up import SetUp, differences
from wavebasin.pipeline.settings import as_it_stands, data_dir_of, overridden
from wavebasin.pipeline.sources import load_driver

_COLOURS = {"ok": None, "warning": typer.colors.YELLOW, "fault": typer.colors.RED}


def doctor(
    config: Annotated[Path, typer.Option(help="The basin file.")] = Path("basin.toml"),
    host: Annotated[str | None, typer.Option(help="The address that `up` will serve on.")] = None,
    port: Annotated[int | None, typer.Option(help="The port that `up` will serve on.")] = None,
    data_dir: Annotated[Path | None, typer.Option(help="Where `up` will store runs.")] = None,
    seconds: Annotated[float, typer.Option(help="How long to take samples for.")] = 2,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
    notify: Annotated[
        bool, typer.Option(help="Send a test message to each notification address.")
    ] = True,
) -> None:
    """Check the basin file, device, channels, clock, gate, ports and disk.

    The exit status is 1 if there is a fault.
    """
    if not 1 <= seconds <= 120:
        raise InputError(f"--seconds must be from 1 to 120, not {seconds:g}.")
    basin = overridden(load_basin(config), host, port, data_dir)
    findings = []
    for finding in examine(basin, seconds, notify):
        findings.append(finding)
        if not as_json:
            status = typer.style(f"{finding.status:8}", fg=_COLOURS[finding.status])
            typer.echo(f"{status} {finding.topic + ':':13} {finding.message}")
    counts = Counter(finding.status for finding in findings)
    if as_json:
        typer.echo(json.dumps({"ok": not counts["fault"], "findings": list(map(asdict, findings))}))
    else:
        faults, warnings = (_counted(counts[status], status) for status in ("fault", "warning"))
        typer.echo(f"\n{'Not ready' if counts['fault'] else 'Ready'}: {faults}, {warnings}.")
    raise typer.Exit(1 if counts["fault"] else 0)


def examine(basin: Basin, seconds: float, notify: bool) -> Iterator[SetupFinding]:
    """Every check, whatever the ones before it found."""
    gauges = _counted(len(basin.gauges), "gauge")
    yield SetupFinding("ok", "basin file", f"{gauges} in {basin.basin.depth_m:g} m of water.")
    in_force = as_it_stands(basin)
    if changes := differences(SetUp.of(basin), SetUp.of(in_force)):
        yield SetupFinding("ok", "set-up", f"Changed on the page or over REST: {changes}.")
    yield from (check_array(in_force, array) for array in basin.all_arrays)
    stream, data_dir = None, data_dir_of(basin)
    try:
        findings, trial = try_source(load_driver(basin), basin, seconds)
        stream = trial.info if trial else None
        yield from findings
    except InputError as error:
        yield SetupFinding("fault", "source", str(error))
    yield from check_gains(basin, data_dir, stream)
    yield from check_notifications(basin, notify)
    yield from check_ports(basin)
    yield check_access(basin)
    yield check_disk(basin, data_dir, stream.rate_hz if stream else basin.acquisition.rate_hz)


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"
