"""Samples thinned for drawing."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from wavebasin.model.api import Trace, Traces
from wavebasin.model.frame import Frame
from wavebasin.model.record import Channel, Record
from wavebasin.model.run import Dossier
from wavebasin.store.stored_run import StoredRun
from wavebasin.waves.types import Floats

LIVE_RATE_HZ = 32  # ten points in a wave of 3 Hz, which is enough to draw it
_DECIMALS = 6  # a micrometre, far below any gauge's noise
_MESSAGE_S = 4  # even with the most channels, under the 1 MiB at which some clients give up


def _traces(channels: Sequence[Channel], values: Floats) -> list[Trace]:
    # Without validation, for speed: NaN is written as null all the same.
    rows = np.round(values, _DECIMALS).tolist()
    return [
        Trace.model_construct(name=channel.name, unit=channel.unit, values=row)
        for channel, row in zip(channels, rows, strict=True)
    ]


def live_traces(frames: Iterable[Frame]) -> Iterator[Traces]:
    """In order, on a grid that the next call continues."""
    return filter(None, map(_thinned, _stretches(frames)))


def _stretches(frames: Iterable[Frame]) -> Iterator[list[Frame]]:
    stretch: list[Frame] = []
    for frame in frames:
        if stretch and not _belongs(frame, stretch):
            yield stretch
            stretch = []
        stretch.append(frame)
    if stretch:
        yield stretch


def _belongs(frame: Frame, stretch: Sequence[Frame]) -> bool:
    """Whether it joins them, shares their context, and fits their message."""
    last, context = stretch[-1], frame.context
    joins = (frame.stream_id, frame.first_index) == (last.stream_id, last.end_index)
    length_s = (frame.end_index - stretch[0].first_index) / context.stream.rate_hz
    return joins and context is last.context and length_s <= _MESSAGE_S


def _thinned(frames: Sequence[Frame]) -> Traces | None:
    first, context = frames[0].first_index, frames[0].context
    stride = max(int(context.stream.rate_hz / LIVE_RATE_HZ), 1)
    skipped = -first % stride
    raw = np.concatenate([frame.raw for frame in frames], axis=1)[:, skipped::stride]
    if not raw.size:
        return None
    traces = _traces(context.channels, context.scale(raw))
    return Traces(
        run_id=context.started_run.id if context.started_run else None,
        stream_id=frames[0].stream_id,
        t_start_s=context.time_s(first + skipped),
        step_s=stride / context.stream.rate_hz,
        channels=[trace for trace in traces if trace.name != context.stream.gate],
    )


def run_traces(
    stored: StoredRun, start_s: float | None, end_s: float | None, points: int
) -> Traces:
    """A stretch of a stored run, without its gate."""
    first, end = stored.span
    if start_s is not None:
        first = max(first, math.floor(start_s * stored.rate_hz))
    if end_s is not None:
        end = min(end, math.ceil(end_s * stored.rate_hz) + 1)
    traces = overview(stored.pages(span=(first, end)), end - first, points)
    names = {g.name for g in stored.basin.gauges} | {c.name for c in stored.basin.channels}
    return traces.model_copy(update={"channels": [c for c in traces.channels if c.name in names]})


def overview(pages: Iterable[Record], count: int, points: int) -> Traces:
    """`count` samples in about `points` values. Zoomed out, no crest or trough is lost."""
    pair = 2 * math.ceil(count / points) if count > points else 1
    parts, first, rest = [], None, None
    for page in pages:
        first = first or page
        samples = page.samples if rest is None else np.hstack([rest, page.samples])
        whole = samples.shape[1] - samples.shape[1] % pair
        parts.append(_extremes(samples[:, :whole], pair))
        rest = samples[:, whole:]
    if first is None or rest is None:
        return Traces(t_start_s=0, step_s=1, channels=[])
    if rest.size:
        parts.append(_extremes(rest, rest.shape[1]))
    return Traces(
        run_id=first.run_id,
        t_start_s=first.start_s,
        step_s=max(pair / 2, 1) / first.rate_hz,
        envelope=pair > 1,
        channels=_traces(first.channels, np.hstack(parts)),
    )


def mean_levels_m(dossier: Dossier) -> dict[str, float]:
    """From the samples, since the crests and troughs of an overview have another mean."""
    gauges = {gauge.name for gauge in dossier.basin.gauges}
    sums_m, counts = defaultdict[str, float](float), Counter[str]()
    for page in dossier.pages():
        for channel, samples in zip(page.channels, page.samples, strict=True):
            if channel.name in gauges and channel.unit == "m":
                known = np.isfinite(samples)
                sums_m[channel.name] += float(samples[known].sum())
                counts[channel.name] += int(known.sum())
    return {name: sums_m[name] / count for name, count in counts.items() if count}


def _extremes(samples: Floats, group: int) -> Floats:
    """The least and the greatest of each group by turns. Both are NaN if it touches a gap."""
    if group == 1 or not samples.size:
        return samples
    groups = samples.reshape(len(samples), -1, group)
    return np.stack([groups.min(axis=2), groups.max(axis=2)], axis=2).reshape(len(samples), -1)
