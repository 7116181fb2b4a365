"""NI's TDMS."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile

from wavebasin.files.manifest import MANIFEST_KEY
from wavebasin.files.readers.table import Column, Table, check_size, own_table, time_first
from wavebasin.files.readers.units import SECONDS, split_label, unit_of

SAMPLES_GROUP = "samples"
_Timing = tuple[float | None, float]


def read(path: Path) -> list[Table]:
    with path.open("rb") as binary:  # given a path, nptdms trusts an index file beside it
        groups = TdmsFile.read_metadata(binary).groups()
        lengths = [len(channel) for group in groups for channel in group.channels()]
        check_size(sum(lengths), len(lengths))
        binary.seek(0)
        file = TdmsFile.read(binary)
    if MANIFEST_KEY in file.properties and SAMPLES_GROUP in file:
        rows = [channel[:] for channel in file[SAMPLES_GROUP].channels()]
        if own := own_table(file.properties[MANIFEST_KEY], rows):
            return [own]
    return [table for group in file.groups() for table in _tables(group)]


def _tables(group: Any) -> list[Table]:
    channels = [c for c in group.channels() if len(c) and c.dtype.kind in "fiuM"]
    starts = [start for channel in channels if (start := _start(channel)) is not None]
    longest = max(map(len, channels), default=0)
    alike: dict[tuple[_Timing, int], list[Column]] = {}
    for channel in channels:
        column = _column(channel)
        # A logger that was killed leaves some channels a block short.
        length = longest if len(channel) > 0.9 * longest else len(channel)
        if short := length - len(channel):
            column.values = np.append(column.values, np.full(short, np.nan))
        alike.setdefault((_timing(channel, min(starts, default=None)), length), []).append(column)
    return [
        Table(time_first(columns), group.name, rate_hz, start_s)
        for ((rate_hz, start_s), _), columns in alike.items()
    ]


def _column(channel: Any) -> Column:
    values = channel[:]
    if values.dtype.kind == "M":
        return Column((values - values[0]) / np.timedelta64(1, "s"), channel.name, clock=True)
    name, named_unit = split_label(channel.name)
    properties = channel.properties
    stated = str(properties.get("unit_string") or properties.get("NI_UnitDescription") or "")
    unit = unit_of(stated) or stated[:20] or named_unit
    return Column(np.asarray(values, dtype=float), name, unit, channel.name)


def _start(channel: Any) -> Any:
    start = channel.properties.get("wf_start_time")
    return start if isinstance(start, np.datetime64) else None


def _timing(channel: Any, earliest: Any) -> _Timing:
    properties = channel.properties
    unit_s = SECONDS.get(unit_of(str(properties.get("wf_xunit_string", ""))) or "s", 1)
    step_s = float(properties.get("wf_increment", 1)) * unit_s
    start_s = float(properties.get("wf_start_offset", 0)) * unit_s
    if step_s == 1 or not (step_s > 0 and math.isfinite(start_s)):  # LabVIEW's "unknown" is 1
        return None, 0
    if (start := _start(channel)) is not None:
        start_s += float((start - earliest) / np.timedelta64(1, "s"))
    return float(f"{1 / step_s:.12g}"), start_s
