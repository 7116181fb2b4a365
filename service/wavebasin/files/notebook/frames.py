"""Results and samples as DataFrames."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from wavebasin.files.dossier import ordered_pages
from wavebasin.files.export import tables
from wavebasin.files.notebook import optional
from wavebasin.model.base import nearest
from wavebasin.model.errors import InputError
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier

if TYPE_CHECKING:
    from pandas import DataFrame

_OF_RESULTS: dict[str, Callable[[Sequence[Result]], tables.Columns]] = {
    "results": tables.result_columns,
    "spectra": tables.spectrum_columns,
    "directional": tables.directional_columns,
}
_OF_DOSSIER = {"gauges": tables.gauge_columns, "events": tables.event_columns}


def dataframe(columns: Mapping[str, object]) -> "DataFrame":
    """Of a table as the exports write it. `valid` can be used to select rows."""
    frame = optional("pandas").DataFrame(columns)
    return frame.assign(valid=frame["valid"] == 1) if "valid" in frame else frame


def results_dataframe(results: Sequence[Result], table: str = "results") -> "DataFrame":
    _check(table, [*_OF_RESULTS])
    return dataframe(_OF_RESULTS[table](results))


def run_dataframe(dossier: Dossier, windows: Callable[[], list[Result]], table: str) -> "DataFrame":
    _check(table, ["samples", "windows", *_OF_RESULTS, *_OF_DOSSIER])
    if table == "samples":
        return _samples(dossier)
    if table == "windows":
        return results_dataframe(windows())
    if table in _OF_DOSSIER:
        return dataframe(_OF_DOSSIER[table](dossier))
    return results_dataframe(dossier.results, table)


def _samples(dossier: Dossier) -> "DataFrame":
    pandas = optional("pandas")
    first, pages = ordered_pages(dossier)
    samples = np.hstack([page.samples for page in pages])
    time_s = (first.start_s + np.arange(samples.shape[1]) / first.rate_hz).round(9) + 0.0
    names = [channel.name for channel in first.channels]
    frame = pandas.DataFrame(samples.T, pandas.Index(time_s, name="time_s"), names, copy=False)
    frame.attrs["units"] = {channel.name: channel.unit for channel in first.channels}
    return frame


def _check(table: str, known: list[str]) -> None:
    if table not in known:
        raise InputError(f"to_dataframe: there is no table {table}. {nearest(str(table), known)}")
