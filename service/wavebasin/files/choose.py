"""Which column each gauge and each other channel takes."""

from collections.abc import Sequence

from wavebasin.files.columns import (
    FileColumn,
    by_name,
    likely_gauges,
    listing,
    manifest_of,
    paths_of,
    pick,
)
from wavebasin.files.read_options import ReadOptions
from wavebasin.model.basin import Basin, Gauge, OtherChannel
from wavebasin.model.errors import InputError

Role = Gauge | OtherChannel | None
"""None is a gauge that no basin file describes."""


def choose(sources: Sequence[FileColumn], options: ReadOptions) -> list[tuple[FileColumn, Role]]:
    basin, paths = options.basin, paths_of(sources)
    count = len(basin.gauges) if basin else options.gauge_count
    if len(options.columns) == 1 < len(paths):
        picked = [pick([s for s in sources if s.path == p], options.columns[0]) for p in paths]
        if len({path.stem for path in paths}) == len(paths):
            for source in picked:  # the other columns of its file need no longer be told from it
                source.name = source.path.stem if source.path.stem in source.name else source.name
    else:
        picked = [pick(sources, column) for column in options.columns]
    if picked and count and len(picked) != count:
        raise InputError(
            f"{options.words.columns} gives {len(picked)} columns for {count} gauge positions."
        )
    chosen: list[tuple[FileColumn, Role]]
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


def _in_order(
    sources: Sequence[FileColumn], count: int | None, options: ReadOptions
) -> list[FileColumn]:
    likely = likely_gauges(sources, count)
    if not likely:
        raise InputError(
            f"none of its columns looks like a gauge. They are {listing(sources)}. If their units"
            f" are wrong, give {options.words.columns} and {options.words.unit}."
        )
    if count and len(likely) > count == len(paths := paths_of(sources)) > 1:
        first = [source for source in likely if source.path == paths[0]] or likely
        raise InputError(
            f"there is a file for each of the {count} gauges, but each has several columns, which"
            f" may be the elevation and velocities. Give the elevation's column with"
            f" {options.words.columns}, such as {first[0].position}. If each file is a test of its"
            f" own, give all of its gauges' columns there."
        )
    if count and len(likely) != count:
        cure = f"Choose with {options.words.columns}" if len(likely) > count else "Check both"
        raise InputError(
            f"there are {count} gauge positions, but {len(likely)} columns that could be gauges:"
            f" {listing(likely)}. {cure}."
        )
    return likely


def _for_gauges(
    sources: Sequence[FileColumn], gauges: Sequence[Gauge], options: ReadOptions
) -> list[FileColumn]:
    """By `column`, else by name, else in order."""
    own = manifest_of(sources) is not None  # `column` speaks of the laboratory's files, not ours
    found: dict[str, FileColumn] = {}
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


def _other_channels(sources: Sequence[FileColumn], basin: Basin) -> list[tuple[FileColumn, Role]]:
    """Those of the basin's other channels that the file holds."""
    own = manifest_of(sources) is not None
    return [
        (pick(sources, channel.name if own else channel.column or channel.name), channel)
        for channel in basin.channels
        if (channel.column and not own) or by_name(sources, channel.name)
    ]
