"""`/metrics`, for Prometheus. Every figure is read from the service when it is asked for."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import get_args

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.exposition import generate_latest
from prometheus_client.registry import Collector

from wavebasin.model.alarm import Alarm, Severity
from wavebasin.model.api import LiveResult, Status

router = APIRouter()

_TRAFFIC = {
    "lost_samples": "Samples that a process missed and could not get again.",
    "resent_pages": "Bus messages that were sent a second time.",
    "malformed": "Bus messages that could not be read.",
    "stalled_subscribers": "Times that a subscriber stopped reading.",
}


class _Snapshot(Collector):
    def __init__(self, families: Iterable[Metric]) -> None:
        self._families = list(families)

    def collect(self) -> Iterable[Metric]:
        return self._families


@router.get("/metrics", include_in_schema=False)
async def metrics(request: Request) -> Response:
    service, refused = request.app.state.service, request.app.state.refused
    status = service.status()
    families = [
        *_source(status),
        *_processes(status, refused),
        *_results(service.results.reflection().arrays),
        *_alarms(service.alarms.listed()),
        _metric("interlock_ok", "1 while the wavemaker may go on.", service.interlock().ok),
    ]
    registry = CollectorRegistry()
    registry.register(_Snapshot(families))
    ProcessCollector(registry=registry)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


def _metric(
    name: str, meaning: str, values: Mapping[str, float | None] | float | None, label: str = ""
) -> Metric:
    """An unknown value is NaN: a graph then shows a gap, and never the last value or zero."""
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"wavebasin_{name}", meaning, labels=[label] if label else [])
    for key, value in values.items() if isinstance(values, Mapping) else [("", values)]:
        family.add_metric([key] if label else [], math.nan if value is None else value)
    return family


def _source(status: Status) -> Iterator[Metric]:
    yield _metric("info", "The release.", {status.version: 1}, "version")
    yield _metric("source", "Live, simulated or replay.", {status.source or "none": 1}, "source")
    yield _metric("acquiring", "1 while fresh samples arrive.", not status.stale)
    yield _metric("clock_locked", "1 on the wavemaker's clock.", status.locked)
    yield _metric("data_age_seconds", "Since the last samples arrived.", status.data_age_s)
    yield _metric("sample_rate_hertz", "The measured sample rate.", status.measured_rate_hz)
    yield _metric("run_open", "1 during a run.", bool(status.run and status.run.is_open))
    free = None if status.free_disk_mb is None else status.free_disk_mb * 1e6
    yield _metric("free_disk_bytes", "Room in the data folder.", free)


def _processes(status: Status, refused: Mapping[str, int]) -> Iterator[Metric]:
    alive: dict[str, float] = {process.name: process.alive for process in status.processes}
    yield _metric("process_up", "1 while the process is heard.", alive, "process")
    for name, meaning in _TRAFFIC.items():
        counts = {str(p.name): getattr(p.traffic, name) for p in status.processes}
        yield _metric(f"{name}_total", meaning, counts, "process")
    yield _metric("stream_clients", "Open WebSockets.", status.stream_clients)
    yield _metric("stalled_clients_total", "WebSockets dropped as stalled.", status.stalled_clients)
    yield _metric("refused_requests_total", "Requests turned away.", refused, "reason")


def _results(results: list[LiveResult]) -> Iterator[Metric]:
    trusted = {r.array: r for r in results if r.valid and not r.stale}
    unknown: dict[str, float | None] = dict.fromkeys(r.array for r in results)
    k_r = unknown | {name: r.k_r for name, r in trusted.items()}
    height = unknown | {name: r.height_m for name, r in trusted.items()}
    yield _metric("k_r", "Reflection coefficient; NaN if invalid or stale.", k_r, "array")
    yield _metric("incident_height_meters", "H or Hm0; NaN if invalid or stale.", height, "array")
    valid = {name: name in trusted for name in unknown}
    yield _metric("result_valid", "1 if the latest result is valid and fresh.", valid, "array")
    ages = {r.array: r.age_s for r in results}
    yield _metric("result_age_seconds", "Since its last sample was read.", ages, "array")


def _alarms(alarms: list[Alarm]) -> Iterator[Metric]:
    for name, meaning, counted in (
        ("active", "Alarms whose cause is present.", [a for a in alarms if a.active]),
        ("unacknowledged", "Alarms not yet seen.", [a for a in alarms if not a.acknowledged]),
    ):
        counts = {level: sum(a.severity == level for a in counted) for level in get_args(Severity)}
        yield _metric(f"alarms_{name}", meaning, counts, "severity")
