"""From files and a request to all that the analysis needs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from wavebasin.files.columns import FileColumn, likely_gauges, manifest_of, paths_of
from wavebasin.files.read import assemble, open_sources
from wavebasin.files.read_options import ReadOptions
from wavebasin.files.request import AnalysisRequest, apply, check_interval, declared, narrow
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
    elif basin is None and fallback and not request.x_m:
        basin = fallback
    elif basin is None and fallback and not request.depth_m:
        request = request.model_copy(update={"depth_m": fallback.basin.depth_m})
    if basin is None:
        _require_geometry(request, paths[0])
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
    record = replace(record, waves=declared(request, record.waves))
    return record, basin or basin_from_request(request, record)


def is_one_record(paths: Sequence[Path], request: AnalysisRequest, basin: Basin | None) -> bool:
    """Whether several files hold one gauge each, as against one test each."""
    if len(paths) == 1:
        return True
    if len(paths) != (len(basin.gauges) if basin else len(request.x_m)):
        return False
    if len(request.columns) == 1:
        return True
    for path in paths:
        try:
            return len(likely_gauges(open_sources([path]), None)) == 1
        except InputError:
            continue  # it is reported when its turn comes
    return False


def _gauges_named(columns: Sequence[int | str], basin: Basin) -> tuple[str, ...]:
    """The gauges that `columns` picks out by their name or `column`, if it picks only some."""
    names = {key: g.name for g in basin.gauges for key in (g.column, g.name)}
    if len(columns) >= len(basin.gauges) or not names.keys() >= set(columns):
        return ()
    return tuple(names[column] for column in columns)


def _require_geometry(request: AnalysisRequest, path: Path) -> None:
    flags = [flag for flag, v in (("--depth", request.depth_m), ("--x", request.x_m)) if not v]
    if flags:
        raise InputError(
            f"{path}: the water depth and the gauge positions are needed, in metres."
            f" Give {' and '.join(flags)}, or a basin file with --config."
        )


def basin_from_request(request: AnalysisRequest, record: Record) -> Basin:
    gauges = [{"name": channel.name, "x_m": 0} for channel in record.channels]
    table = {"basin": {"depth_m": request.depth_m}, "gauges": gauges}
    return apply(request, parse(Basin, table, "the set-up"))
