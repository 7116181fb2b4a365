"""NetCDF-4 after the CF conventions."""

import re
import time
import unicodedata
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

import h5netcdf
import h5py
import numpy as np

from wavebasin.files.dossier import ordered_pages
from wavebasin.files.export.tables import Columns, all_tables, labels, result_tables, times_s
from wavebasin.files.manifest import MANIFEST_KEY, manifest_json
from wavebasin.files.readers.variables import OWN_SAMPLES
from wavebasin.files.summary.sheet import unit_of_field
from wavebasin.model.record import Record
from wavebasin.model.result import Result
from wavebasin.model.run import Dossier, timestamp
from wavebasin.waves.types import Floats

# Each table's dimension, and what the names of its variables start with.
_PLACES = {
    "gauges": ("gauge", "gauge_"),
    "results": ("result", ""),
    "spectra": ("spectrum", "spectrum_"),
    "directional": ("directional", "directional_"),
    "events": ("event", "event_"),
}
_MOMENT = "sea_surface_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"
_STANDARD_NAMES = {
    "gauge_depth_m": "sea_floor_depth_below_sea_surface",
    "hm0_incident_m": "sea_surface_wave_significant_height",
    "tp_s": "sea_surface_wave_period_at_variance_spectral_density_maximum",
    "tm01_s": _MOMENT.format("first"),
    "tm02_s": _MOMENT.format("second"),
    "tm10_s": _MOMENT.format("inverse"),
    "spectrum_frequency_hz": "sea_surface_wave_frequency",
    "spectrum_incident_m2_hz": "sea_surface_wave_variance_spectral_density",
    "directional_frequency_hz": "sea_surface_wave_frequency",
}
_UNITS = {"_m2_hz_deg": "m2 s degree-1", "_m2_hz": "m2 s", "_m_per_v": "m V-1", "_v": "V"}
_UDUNITS = {"deg": "degree", "rad/m": "rad m-1", "m/s": "m s-1", "": "1"}


def write(dossier: Dossier, path: Path | BinaryIO) -> None:
    first, pages = ordered_pages(dossier)
    gauges = len(dossier.basin.gauges)
    with h5netcdf.File(path, "w") as file:
        _describe(
            file,
            Conventions="CF-1.10",
            featureType="timeSeries",
            source=f"wavebasin {version('wavebasin')}",
            history=f"{timestamp(time.time())} exported by wavebasin {version('wavebasin')}",
            comment="x runs from the wavemaker toward the reflector. A direction is where waves"
            " travel to, counter-clockwise from +x.",
            **labels(dossier, first),
        )
        file.dimensions["time"] = dossier.sample_count
        for name, columns in all_tables(dossier).items():
            _add_table(file, *_PLACES[name], columns)
        _add_wavespectra(file, dossier.results)
        _describe(file["gauge_name"], cf_role="timeseries_id")
        # A variable of its dimension's name is what xarray selects by.
        _add_column(file, "gauge", "gauge", [gauge.name for gauge in dossier.basin.gauges])
        manifest = file.create_variable(MANIFEST_KEY, (), h5py.string_dtype())
        manifest[()] = manifest_json(dossier, first)
        _describe(manifest, long_name="the set-up and the full results, as JSON")
        times, eta, others = _add_samples(file, dossier, first)
        at = 0
        for page in pages:
            span = slice(at, at := at + page.samples.shape[1])
            times[span], eta[:, span] = times_s(page), page.samples[:gauges]
            for variables, values in zip(others, page.samples[gauges:], strict=True):
                for variable in variables:
                    variable[span] = values


def write_results(results: Sequence[Result], path: Path | BinaryIO) -> None:
    """The results alone, under the same names."""
    with h5netcdf.File(path, "w") as file:
        for name, columns in result_tables(results).items():
            _add_table(file, *_PLACES[name], columns)
        _add_wavespectra(file, results)


def _add_wavespectra(file: Any, results: Sequence[Result]) -> None:
    """The first array's directional spectra, by the names and the convention of wavespectra."""
    found = [(r.array, d) for r in results if (d := r.directional) and d.incident_m2_hz_deg]
    if not found:
        return
    array, spectra = found[0]
    from_deg = (270 - np.array(spectra.direction_deg)) % 360
    order = from_deg.argsort()
    for name, values, units, standard_name in (
        ("freq", np.array(spectra.frequency_hz), "Hz", "sea_surface_wave_frequency"),
        ("dir", from_deg[order], "degree", "sea_surface_wave_from_direction"),
    ):
        file.dimensions[name] = len(values)
        axis = file.create_variable(name, (name,), data=values)
        _describe(axis, units=units, standard_name=standard_name)
    _describe(file["dir"], comment="Where waves come from, clockwise from north, which is +y.")
    for name, sense, grid in (
        ("efth", "incident", spectra.incident_m2_hz_deg),
        ("efth_reflected", "reflected", spectra.reflected_m2_hz_deg),
    ):
        if grid:
            _describe(
                file.create_variable(name, ("freq", "dir"), data=np.array(grid)[:, order]),
                standard_name="sea_surface_wave_directional_variance_spectral_density",
                long_name=f"{sense} directional spectrum of array {array}",
                units="m2 s degree-1",
            )


def _add_samples(file: Any, dossier: Dossier, first: Record) -> tuple[Any, Any, list[Any]]:
    time = file.create_variable("time", ("time",), float)
    _describe(time, long_name="sample time", units="s")
    if dossier.run:  # CF's time needs a date, which a saved table does not have
        since = dossier.run.started_at.replace("T", " ").removesuffix("+00:00")
        _describe(time, standard_name="time", axis="T", units=f"seconds since {since}")
    eta = file.create_variable("eta", ("gauge", "time"), float, fillvalue=np.nan)
    _describe(
        eta,
        standard_name="water_surface_height_above_reference_datum",
        long_name="surface elevation above the gauge's zero",
        units="m",
        coordinates="gauge_x_m gauge_y_m gauge_name",
    )
    others = []
    for number, channel in enumerate(first.channels[len(dossier.basin.gauges) :], 1):
        # By its name, and by its number too, which scripts for the first release rely on.
        names = f"channel_{number}", _free_name(file, channel.name)
        others.append([file.create_variable(n, ("time",), float, fillvalue=np.nan) for n in names])
        for variable in others[-1]:
            _describe(variable, long_name=channel.name, units=channel.unit)
    return time, eta, others


def _free_name(file: Any, wanted: str) -> str:
    """As near to `wanted` as NetCDF allows, and as the export's own names leave room for."""
    name = re.sub(r"^\W|[/\x00-\x1f\x7f]", "_", unicodedata.normalize("NFC", _storable(wanted)))
    name = name.encode()[:200].decode(errors="ignore").rstrip()
    while name in file.variables or name in file.dimensions or OWN_SAMPLES.fullmatch(name):
        name += "_"
    return name


def _add_table(file: Any, dimension: str, prefix: str, columns: Columns) -> None:
    file.dimensions[dimension] = len(next(iter(columns.values())))
    for key, values in columns.items():
        _add_column(file, prefix + key, dimension, values)


def _add_column(file: Any, name: str, dimension: str, values: list[str] | Floats) -> None:
    if isinstance(values, list):
        variable = file.create_variable(name, (dimension,), h5py.string_dtype())
        variable[:] = np.array([_storable(text) for text in values], dtype=object)
    else:
        variable = file.create_variable(name, (dimension,), data=values, fillvalue=np.nan)
        _describe(variable, units=_unit(name))
    _describe(variable, long_name=name.replace("_", " "))
    if name in _STANDARD_NAMES:
        _describe(variable, standard_name=_STANDARD_NAMES[name])


def _unit(name: str) -> str:
    plain = unit_of_field(name)
    return next((u for end, u in _UNITS.items() if name.endswith(end)), _UDUNITS.get(plain, plain))


def _describe(item: Any, **attributes: str | float) -> None:
    for key, value in attributes.items():
        if isinstance(value, str):  # as characters, which older readers need, where that is exact
            text = _storable(value)
            item.attrs[key] = np.bytes_(text) if text.isascii() else text
        else:
            item.attrs[key] = value


def _storable(text: str) -> str:
    return text.replace("\0", " ").encode(errors="replace").decode()
