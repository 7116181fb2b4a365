"""NI's TDMS: the samples as waveforms in one group, and a group for each table."""

from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import ChannelObject, RootObject, TdmsWriter

from wavebasin.files.dossier import ordered_pages
from wavebasin.files.export.tables import all_tables, gauge_columns, labels
from wavebasin.files.manifest import MANIFEST_KEY, manifest_json
from wavebasin.files.readers.tdms import SAMPLES_GROUP
from wavebasin.model.record import Record
from wavebasin.model.run import Dossier


def write(dossier: Dossier, path: Path) -> None:
    first, pages = ordered_pages(dossier)
    root = {"name": dossier.title, MANIFEST_KEY: manifest_json(dossier, first)}
    with path.open("wb") as file, TdmsWriter(file) as writer:
        writer.write_segment([RootObject(root | labels(dossier, first))])
        properties = _properties(dossier, first)
        for page in pages:
            writer.write_segment(
                [
                    ChannelObject(SAMPLES_GROUP, c.name, values, properties.pop(c.name, None))
                    for c, values in zip(page.channels, page.samples, strict=True)
                ]
            )
        for name, columns in all_tables(dossier).items():
            writer.write_segment([ChannelObject(name, *column) for column in columns.items()])


def _properties(dossier: Dossier, first: Record) -> dict[str, dict[str, Any]]:
    timing: dict[str, Any] = {
        "wf_increment": 1 / first.rate_hz,
        "wf_start_offset": float(first.start_s),
        "wf_samples": first.samples.shape[1],
        "wf_xname": "Time",
        "wf_xunit_string": "s",
    }
    if dossier.run:
        started = datetime.fromisoformat(dossier.run.started_at).replace(tzinfo=None)  # in UTC
        timing["wf_start_time"] = np.datetime64(started, "us")
    properties = {c.name: timing | {"unit_string": c.unit} for c in first.channels}
    for key, values in gauge_columns(dossier).items():
        for gauge, value in zip(dossier.basin.gauges, values, strict=True):
            if not isinstance(value, str) and np.isfinite(value):
                properties[gauge.name][key] = float(value)
    return properties
