"""From saved files to a record in metres."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from wavebasin.files.align import align
from wavebasin.files.choose import Role, choose
from wavebasin.files.columns import FileColumn, find_sources, manifest_of, paths_of
from wavebasin.files.convert import convert, gauge_unit
from wavebasin.files.manifest import FileRecord
from wavebasin.files.plausible import check_heights
from wavebasin.files.printable import printable
from wavebasin.files.read_options import ReadOptions
from wavebasin.files.readers.formats import read_tables
from wavebasin.files.readers.table import Column, Table, check_size
from wavebasin.files.readers.units import VOLTS
from wavebasin.files.timebase import GivenRate, Timebase, find_timebase
from wavebasin.model.basin import Gauge, OtherChannel
from wavebasin.model.errors import InputError
from wavebasin.model.frame import Scale
from wavebasin.model.record import Record


def read_record(paths: Sequence[Path], options: ReadOptions) -> Record:
    """One record from one file, or from one file for each gauge."""
    return assemble(open_sources(paths), options)


def open_sources(paths: Sequence[Path]) -> list[FileColumn]:
    files, values = [], 0
    for path in paths:
        with _naming([path]):
            files.append((path, read_tables(path)))
            values += sum(c.values.size for table in files[-1][1] for c in table.columns)
            check_size(values)
    return find_sources(files)


def assemble(sources: Sequence[FileColumn], options: ReadOptions) -> Record:
    with _naming(paths_of(sources)):
        chosen = choose(sources, options)
    record = _record(chosen, options)
    if depth_m := options.basin.basin.depth_m if options.basin else options.depth_m:
        with _naming(paths_of(sources)):
            gauges = [i for i, (_, role) in enumerate(chosen) if not isinstance(role, OtherChannel)]
            unit = gauge_unit(chosen[0][0], options)
            check_heights(record, gauges, depth_m, unit, options.words.unit)
    if manifest := manifest_of(sources):
        return replace(
            record,
            run_id=manifest.run.id if manifest.run else None,
            waves=manifest.waves,
            paddle_started_at_zero=manifest.paddle_started_at_zero,
            waves_arrived_at_zero=bool(manifest.run and manifest.run.origin == "waves"),
            scales=manifest.calibration,
            manifest=manifest,
        )
    scales = {
        role.name: Scale(gain=role.gain_m_per_v, offset=role.offset_v)
        for source, role in chosen
        if isinstance(role, Gauge) and role.gain_m_per_v and gauge_unit(source, options) in VOLTS
    }
    return replace(record, scales=scales)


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
    return FileRecord(tuple(channels), samples, bases[0].rate_hz, start_s)


def _timebases(sources: Sequence[FileColumn], options: ReadOptions) -> list[Timebase]:
    usual_hz = options.basin.acquisition.sample_rate_hz if options.basin else None
    rate = GivenRate(options.rate_hz, usual_hz, options.words.rate)
    found: dict[tuple[Table, Column | None], Timebase] = {}
    for source in sources:
        with _naming([source.path]):
            if (key := (source.table, source.time)) not in found:
                found[key] = find_timebase(*key, rate)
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
