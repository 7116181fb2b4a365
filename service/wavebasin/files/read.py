"""From saved files to a record in metres."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from wavebasin.files.align import align
from wavebasin.files.choose import Role, choose
from wavebasin.files.columns import FileColumn, find_sources, manifest_of, paths_of
from wavebasin.files.convert import convert, gauge_unit, scale_of
from wavebasin.files.manifest import FileRecord
from wavebasin.files.plausible import check_height, usual_height
from wavebasin.files.printable import printable
from wavebasin.files.read_options import ReadOptions
from wavebasin.files.readers.formats import read_tables
from wavebasin.files.readers.long_table import split_by_gauge
from wavebasin.files.readers.solvers import as_solver_wrote
from wavebasin.files.readers.table import Column, Table, check_size
from wavebasin.files.readers.units import VOLTS
from wavebasin.files.timebase import GivenRate, Timebase, find_timebase
from wavebasin.files.unit_doubts import raw_advice, unit_doubt
from wavebasin.model.basin import OtherChannel
from wavebasin.model.errors import InputError
from wavebasin.model.result import Flag, Result


def read_record(paths: Sequence[Path], options: ReadOptions) -> FileRecord:
    """One record from one file, or from one file for each gauge."""
    return assemble(open_sources(paths), options)


def open_sources(paths: Sequence[Path]) -> list[FileColumn]:
    files, values = [], 0
    for path in paths:
        with _naming([path]):
            files.append((path, _by_gauge(read_tables(path), path)))
            values += sum(c.values.size for table in files[-1][1] for c in table.columns)
            check_size(values)
    return find_sources(files)


def sources_of(table: Table, title: str) -> list[FileColumn]:
    """The columns of a table that is in no file, such as a DataFrame."""
    with _naming([path := Path(title)]):
        return find_sources([(path, _by_gauge([table], path))])


def _by_gauge(tables: list[Table], path: Path) -> list[Table]:
    return [part for table in tables for part in split_by_gauge(as_solver_wrote(table, path.name))]


def assemble(sources: Sequence[FileColumn], options: ReadOptions) -> FileRecord:
    with _naming(paths_of(sources)):
        chosen = choose(sources, options)
    record = _record(chosen, options)
    gauges = [(source, role) for source, role in chosen if not isinstance(role, OtherChannel)]
    with _naming(paths_of(sources)):
        usual = usual_height(record, list(range(len(gauges))))  # the gauges come first
        if depth_m := options.basin.basin.depth_m if options.basin else options.depth_m:
            unit, advice = gauge_unit(*gauges[0], options), raw_advice(*gauges[0], options)
            check_height(record, usual, depth_m, unit, options.words.unit, advice)
        if doubt := unit_doubt(gauges, usual[0], options):
            record = replace(record, flags=(doubt, *record.flags))
    if manifest := manifest_of(sources):
        return replace(
            record,
            run_id=manifest.run.id if manifest.run else None,
            waves=manifest.waves,
            paddle_started_at_zero=manifest.paddle_started_at_zero,
            waves_arrived_at_zero=bool(manifest.run and manifest.run.origin == "waves"),
            scales=manifest.calibration,
            manifest=manifest,
            flags=reading_flags(manifest.results),
        )
    scales, positions = {}, {}
    for channel, (source, role) in zip(record.channels, gauges, strict=False):
        if gauge_unit(source, role, options) in VOLTS and (scale := scale_of(source, role, "V")):
            scales[channel.name] = scale
        if source.column.x_m is not None:
            positions[channel.name] = source.column.x_m, source.column.y_m or 0.0
    return replace(record, scales=scales, positions=positions)


def reading_flags(results: Sequence[Result]) -> tuple[Flag, ...]:
    """The flags on how the samples were read. They stay true of an export."""
    flags = results[0].flags if results else []
    return tuple(f for f in flags if f.code in ("unit_assumed", "resampled", "restarted"))


def _record(chosen: Sequence[tuple[FileColumn, Role]], options: ReadOptions) -> FileRecord:
    """The samples are copied once, out of the tables, and converted where they then stand."""
    sources = [source for source, _ in chosen]
    bases = _timebases(sources, options)
    with _naming(paths_of(sources)):
        samples, start_s, delays_s = align(sources, bases)
    channels = []
    for (source, role), values, delay_s in zip(chosen, samples, delays_s, strict=True):
        with _naming([source.path]):
            channel = convert(values, source, role, options)
        channels.append(replace(channel, delay_s=channel.delay_s + delay_s))
    flags = {flag.code: flag for base in reversed(bases) for flag in base.flags}
    return FileRecord(tuple(channels), samples, bases[0].rate_hz, start_s, flags=(*flags.values(),))


def _timebases(sources: Sequence[FileColumn], options: ReadOptions) -> list[Timebase]:
    usual_hz = options.basin.acquisition.sample_rate_hz if options.basin else None
    rate = GivenRate(options.rate_hz, usual_hz, options.words.rate)
    found: dict[tuple[Table, Column | None], Timebase] = {}
    for source in sources:
        with _naming([source.path]):
            if (key := (source.table, source.time)) not in found:
                found[key] = find_timebase(*key, rate)
                first_hz = next(iter(found.values())).rate_hz
                if found[key].resampling and found[key].rate_hz != first_hz:
                    found[key] = find_timebase(*key, replace(rate, rate_hz=first_hz))
            if source.column.fault:
                raise InputError(
                    f"column {source.name!r} cannot be read: {source.column.fault}."
                    " Correct that, or empty the cell to make it a gap."
                )
    return [found[source.table, source.time] for source in sources]


@contextmanager
def _naming(paths: Sequence[Path]) -> Iterator[None]:
    """Start each error with the file's name."""
    try:
        with np.errstate(all="ignore"):  # a file may hold any number; the checks come after
            yield
    except InputError as error:
        others = f" and {len(paths) - 1} more" if len(paths) > 1 else ""
        raise InputError(f"{paths[0]}{others}: {printable(str(error))}") from None
