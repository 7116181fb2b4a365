"""From files and a request to all that the analysis needs."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from wavebasin.files.columns import FileColumn, by_name, likely_gauges, manifest_of, paths_of
from wavebasin.files.positions import position_doubts, with_stated_positions
from wavebasin.files.read import assemble, open_sources
from wavebasin.files.read_options import ReadOptions
from wavebasin.files.readers.units import COUNTS, VOLTS
from wavebasin.files.request import AnalysisRequest, apply, check_interval, declared, narrow
from wavebasin.files.stations import are_stations
from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.record import Record


def load_for_analysis(
    paths: Sequence[Path],
    request: AnalysisRequest,
    basin: Basin | None = None,
    fallback: Basin | None = None,
) -> tuple[Record, Basin]:
    """One record, from one file or from one file for each gauge, and its set-up.

    `fallback` gives the geometry that neither the request, `basin` nor the file itself does.
    """
    return load_sources(open_sources(paths), request, basin, fallback)


def load_sources(
    sources: Sequence[FileColumn],
    request: AnalysisRequest,
    basin: Basin | None = None,
    fallback: Basin | None = None,
) -> tuple[Record, Basin]:
    paths = paths_of(sources)
    columns, manifest = request.columns, manifest_of(sources)
    if manifest and any(f.code == "wrong_rate" for r in manifest.results for f in r.flags):
        raise InputError(
            f"{paths[0]}: its run was recorded at another rate than it states."
            " Export the run again with the true --rate."
        )
    if basin is None and manifest:
        basin = narrow(request, manifest.basin)
        columns = tuple(gauge.name for gauge in basin.gauges)
    elif basin is None and fallback and _needs_basin(sources, request):
        basin = fallback
    elif basin is None and fallback and not request.depth_m:
        request = request.model_copy(update={"depth_m": fallback.basin.depth_m})
    if basin is None:
        _require_geometry(request, paths[0], _states_positions(sources))
    else:
        if len(paths) == 1 and (names := _gauges_named(columns, basin)):
            basin = narrow(request.model_copy(update={"columns": names}), basin)
            columns = tuple(g.name if manifest else g.column or g.name for g in basin.gauges)
        basin = apply(request, basin)
    options = ReadOptions(
        basin=basin,
        columns=columns,
        gauge_count=len(request.x_m),
        rate_hz=request.rate_hz,
        unit=request.unit,
        depth_m=request.depth_m,
    )
    record = assemble(sources, options)
    check_interval(request, record.start_s, record.end_s, paths[0])
    if basin is None:
        request = with_stated_positions(request, record)
        _require_geometry(request, paths[0], stated=False)
        basin = basin_from_request(request, record)
    flags = (*record.flags, *position_doubts(record, basin))
    return replace(record, waves=declared(request, record.waves), flags=flags), basin


def _states_positions(sources: Sequence[FileColumn]) -> bool:
    return any(source.column.x_m is not None for source in sources)


def _needs_basin(sources: Sequence[FileColumn], request: AnalysisRequest) -> bool:
    """Whether a basin must give the gauges' positions or their gains."""
    gauges = [source.column for source in likely_gauges(sources, None)]
    if any((request.unit or c.unit) in (COUNTS, *VOLTS) and not c.gain for c in gauges):
        return True
    return not (request.x_m or _states_positions(sources))


def is_one_record(paths: Sequence[Path], request: AnalysisRequest, basin: Basin | None) -> bool:
    """Whether several files hold one gauge each, as against one test each."""
    if len(paths) == 1:
        return True
    count = len(basin.gauges) if basin else len(request.x_m)
    if count not in (0, len(paths)):
        return False
    if count and request.columns:
        return len(request.columns) == 1 or _holds_one_gauge(paths[0])
    files = []
    for path in paths:
        with contextlib.suppress(InputError):  # it is reported when its turn comes
            files.append(open_sources([path]))
        if files and basin and _holds_all(files[0], basin):
            return False
        if files and not count:  # each file must then state the position of its one gauge
            return _states_positions(files[0]) and len(likely_gauges(files[0], None)) == 1
    return bool(files) and are_stations(files, count)


def _holds_all(sources: Sequence[FileColumn], basin: Basin) -> bool:
    """Whether the basin file tells a different column of this one file for each gauge."""
    columns = {g.column or (g.name if by_name(sources, g.name) else None) for g in basin.gauges}
    return len(columns - {None}) == len(basin.gauges) > 1 and len(likely_gauges(sources, None)) > 1


def _holds_one_gauge(path: Path) -> bool:
    with contextlib.suppress(InputError):
        return len(likely_gauges(open_sources([path]), None)) == 1
    return False


def _gauges_named(columns: Sequence[int | str], basin: Basin) -> tuple[str, ...]:
    """The gauges that `columns` picks out by their name or `column`, if it picks only some."""
    names = {key: g.name for g in basin.gauges for key in (g.column, g.name)}
    if len(columns) >= len(basin.gauges) or not names.keys() >= set(columns):
        return ()
    return tuple(names[column] for column in columns)


def _require_geometry(request: AnalysisRequest, path: Path, stated: bool) -> None:
    """Refuse a request that lacks the depth, or positions that the file has not `stated`."""
    if stated and not request.depth_m:
        raise InputError(f"{path}: the water depth is needed, in metres. Give --depth.")
    needed = ("--depth", request.depth_m), ("--x", request.x_m or stated)
    flags = [flag for flag, value in needed if not value]
    if flags:
        raise InputError(
            f"{path}: the water depth and the gauge positions are needed, in metres."
            f" Give {' and '.join(flags)}, or a basin file with --config."
        )


def basin_from_request(request: AnalysisRequest, record: Record) -> Basin:
    gauges = [{"name": channel.name, "x_m": 0} for channel in record.channels]
    table = {"basin": {"depth_m": request.depth_m}, "gauges": gauges}
    return apply(request, parse(Basin, table, "the set-up"))
