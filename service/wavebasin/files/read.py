"""From saved files to a record in metres."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wavebasin.files.columns import Source, by_name, find_sources, likely_gauges, listing, pick
from wavebasin.files.manifest import FileRecord, Manifest
from wavebasin.files.plausible import check_heights, without_placeholders
from wavebasin.files.readers.formats import read_tables
from wavebasin.files.readers.table import check_size
from wavebasin.files.readers.units import METRES, VOLTS
from wavebasin.files.timebase import GivenRate, Timebase, find_timebase
from wavebasin.model.basin import Basin, Gauge, OtherChannel
from wavebasin.model.errors import InputError
from wavebasin.model.frame import Scale
from wavebasin.model.record import Channel, Record
from wavebasin.waves.types import Floats


@dataclass(frozen=True)
class Words:
    """What the user calls each setting, for messages."""

    rate: str = "--rate"
    unit: str = "--unit"
    columns: str = "--columns"


@dataclass(frozen=True)
class ReadOptions:
    basin: Basin | None = None
    """Read its gauges and channels, under their names. Without it, gauges take their column's."""
    columns: tuple[int | str, ...] = ()
    gauge_count: int | None = None
    rate_hz: float | None = None
    unit: str | None = None
    depth_m: float | None = None
    """To check the unit by, where there is no basin."""
    words: Words = Words()


def read_record(paths: Sequence[Path], options: ReadOptions) -> Record:
    """One record from one file, or from one file for each gauge."""
    return assemble(open_sources(paths), options)


def open_sources(paths: Sequence[Path]) -> list[Source]:
    files, values = [], 0
    for path in paths:
        with _naming([path]):
            files.append((path, read_tables(path)))
            values += sum(c.values.size for table in files[-1][1] for c in table.columns)
            check_size(values)
    return find_sources(files)


def manifest_of(sources: Sequence[Source]) -> Manifest | None:
    """What one of our own exports says of itself."""
    return sources[0].table.manifest if len(_paths(sources)) == 1 else None


def assemble(sources: Sequence[Source], options: ReadOptions) -> Record:
    with _naming(_paths(sources)):
        chosen = _choose(sources, options)
    bases: dict[tuple[int, int], Timebase] = {}
    channels, series = [], []
    for source, role in chosen:
        with _naming([source.path]):
            key = id(source.table), id(source.time)
            if key not in bases:
                usual_hz = options.basin.acquisition.sample_rate_hz if options.basin else None
                rate = GivenRate(options.rate_hz, usual_hz, options.words.rate)
                bases[key] = find_timebase(source.table, source.time, rate)
            channel, values = _converted(source, role, options)
        channels.append(channel)
        series.append((bases[key], bases[key].spread(values)))
    with _naming(_paths(sources)):
        record = _aligned(channels, series)
        if depth_m := options.basin.basin.depth_m if options.basin else options.depth_m:
            gauges = [i for i, (_, role) in enumerate(chosen) if not isinstance(role, OtherChannel)]
            unit = _unit(chosen[0][0], options)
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
        if isinstance(role, Gauge) and role.gain_m_per_v and _unit(source, options) in VOLTS
    }
    return replace(record, scales=scales)


def _paths(sources: Sequence[Source]) -> list[Path]:
    return list(dict.fromkeys(source.path for source in sources))


@contextmanager
def _naming(paths: Sequence[Path]) -> Iterator[None]:
    """Start each error with the file's name."""
    try:
        with np.errstate(all="ignore"):  # a file may hold any number; the checks come after
            yield
    except InputError as error:
        others = f" and {len(paths) - 1} more" if len(paths) > 1 else ""
        raise InputError(f"{paths[0]}{others}: {error}") from None


def _choose(
    sources: Sequence[Source], options: ReadOptions
) -> list[tuple[Source, Gauge | OtherChannel | None]]:
    basin, paths = options.basin, _paths(sources)
    count = len(basin.gauges) if basin else options.gauge_count
    if len(options.columns) == 1 < len(paths):
        picked = [pick([s for s in sources if s.path == p], options.columns[0]) for p in paths]
    else:
        picked = [pick(sources, column) for column in options.columns]
    if picked and count and len(picked) != count:
        raise InputError(
            f"{options.words.columns} gives {len(picked)} columns for {count} gauge positions."
        )
    chosen: list[tuple[Source, Gauge | OtherChannel | None]]
    if basin is None:
        chosen = [(source, None) for source in picked or _in_order(sources, count, options)]
    else:
        others = _other_channels(sources, basin)
        free = [s for s in sources if all(s is not taken for taken, _ in others)]
        picked = picked or _for_gauges(free, basin.gauges, options)
        chosen = [*zip(picked, basin.gauges, strict=True), *others]
    for index, (source, _) in enumerate(chosen):
        if any(source is earlier for earlier, _ in chosen[:index]):
            raise InputError(f"column {source.name!r} is given twice. Each gauge needs its own.")
    return chosen


def _in_order(sources: Sequence[Source], count: int | None, options: ReadOptions) -> list[Source]:
    likely = likely_gauges(sources, count)
    if not likely:
        raise InputError(f"none of its columns looks like a gauge. They are {listing(sources)}.")
    if count and len(likely) != count:
        cure = f"Choose with {options.words.columns}" if len(likely) > count else "Check both"
        raise InputError(
            f"there are {count} gauge positions, but {len(likely)} columns that could be gauges:"
            f" {listing(likely)}. {cure}."
        )
    return likely


def _for_gauges(
    sources: Sequence[Source], gauges: Sequence[Gauge], options: ReadOptions
) -> list[Source]:
    """By `column`, else by name, else in order."""
    own = manifest_of(sources) is not None  # `column` speaks of the laboratory's files, not ours
    found: dict[str, Source] = {}
    for gauge in gauges:
        if gauge.column is not None and not (own and by_name(sources, gauge.name)):
            found[gauge.name] = pick(sources, gauge.column)
    rest = [gauge.name for gauge in gauges if gauge.name not in found]
    free = [source for source in sources if source not in found.values()]
    named = [name for name in rest if by_name(free, name)]
    if named == rest:
        found |= {name: pick(free, name) for name in rest}
    elif named:
        raise InputError(
            f"gauge {named[0]} has a column of its name, but"
            f" {next(name for name in rest if name not in named)} has none. Set its `column` in"
            f" the basin file. The columns are {listing(sources)}."
        )
    else:
        found |= dict(zip(rest, _in_order(free, len(rest), options), strict=True))
    return [found[gauge.name] for gauge in gauges]


def _other_channels(
    sources: Sequence[Source], basin: Basin
) -> list[tuple[Source, Gauge | OtherChannel | None]]:
    """Those of the basin's other channels that the file holds."""
    own = manifest_of(sources) is not None
    return [
        (pick(sources, channel.name if own else channel.column or channel.name), channel)
        for channel in basin.channels
        if (channel.column and not own) or by_name(sources, channel.name)
    ]


def _unit(source: Source, options: ReadOptions) -> str:
    if source.table.manifest and options.unit not in (None, "m"):
        raise InputError(f"an export is always in metres. Leave out {options.words.unit}.")
    stated = source.column.unit if source.column.unit != "-" else None
    if unit := options.unit or stated:
        return unit
    replay = (options.basin.acquisition.model_extra or {}).get("replay") if options.basin else None
    if replay and not source.table.units and str(replay.get("unit")) in METRES:
        return str(replay["unit"])  # the basin file says how this laboratory saves its records
    # A unit on one gauge's heading alone is likely meant for its neighbours too, but not surely.
    beside = {column.unit for column in source.table.columns if column.unit in METRES}
    units = source.table.units or ({"m", *beside} if beside else {"m"})
    if len(units) > 1:
        raise InputError(
            f"the unit of column {source.name!r} is unclear: the file mentions"
            f" {' and '.join(sorted(str(u) for u in source.table.units or beside))}."
            f" Give {options.words.unit}."
        )
    return str(next(iter(units)))


def _converted(
    source: Source, role: Gauge | OtherChannel | None, options: ReadOptions
) -> tuple[Channel, Floats]:
    column, manifest = source.column, source.table.manifest
    if column.fault:
        raise InputError(
            f"column {source.name!r} cannot be read: {column.fault}."
            " Correct that, or empty the cell to make it a gap."
        )
    values = without_placeholders(column.values)
    name = role.name if role else source.name
    known = manifest.channels[source.position - 1] if manifest else Channel(name)
    if isinstance(role, OtherChannel):
        return replace(known, name=name, unit=column.unit or role.unit), values
    unit = _unit(source, options)
    if unit in METRES:
        return replace(known, name=name, unit="m"), values * METRES[unit]
    if unit in VOLTS and role and role.gain_m_per_v:
        return Channel(name), role.gain_m_per_v * (values * VOLTS[unit] - role.offset_v)
    cure = "gain_m_per_v in a basin file" if unit in VOLTS else f"other {options.words.columns}"
    raise InputError(
        f"column {source.name!r} is in {unit}, which is not a length. Give {cure},"
        f" or {options.words.unit} if the heading is wrong."
    )


def _aligned(channels: list[Channel], series: list[tuple[Timebase, Floats]]) -> FileRecord:
    """The stretch that all the columns share."""
    first, longest = series[0][0], max(len(values) for _, values in series)
    for channel, (base, values) in zip(channels, series, strict=True):
        pair = f"{channels[0].name!r} and {channel.name!r}"
        if abs(base.rate_hz / first.rate_hz - 1) * longest > 0.1:
            raise InputError(
                f"{pair} have different rates, {first.rate_hz:.7g} and {base.rate_hz:.7g} Hz."
                " Gauges must be sampled together."
            )
        if not (base.stated and first.stated) and len(values) != len(series[0][1]):
            raise InputError(
                f"{pair} have {len(series[0][1])} and {len(values)} rows, and no times to line"
                " them up by. Cut them to the same samples."
            )
    start_s = max(base.start_s for base, _ in series)
    skips = [round((start_s - base.start_s) * first.rate_hz) for base, _ in series]
    count = min(len(values) - skip for (_, values), skip in zip(series, skips, strict=True))
    if count < 2:
        raise InputError("the gauges' times do not overlap. Give files of one test.")
    samples = np.empty((len(series), count))
    for row, ((base, values), skip) in enumerate(zip(series, skips, strict=True)):
        samples[row] = values[skip : skip + count]
        late_s = round(base.start_s - start_s + skip / first.rate_hz, 7)
        channels[row] = replace(channels[row], delay_s=channels[row].delay_s + late_s)
    return FileRecord(tuple(channels), samples, first.rate_hz, 0.0 if first.clock else start_s)
