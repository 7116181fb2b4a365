"""Setting up the one continuous task, and reading back what the device made of it."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.limits import RATE_TOLERANCE
from wavebasin.model.source import SourceNote
from wavebasin_drivers.ni.averaging import Averager
from wavebasin_drivers.ni.channels import add_channel, range_of
from wavebasin_drivers.ni.connection import Connection
from wavebasin_drivers.ni.devices import DeviceKind, if_supported, kind_of_device
from wavebasin_drivers.ni.lags import check_unknown_lags, lag_s
from wavebasin_drivers.ni.options import NiOptions, ScanEntry

BUFFER_S = 60  # a stall of the computer this long loses nothing; longer only costs memory
# A multiplexer that does not tell its pace is hurried, so that its delays cannot matter: to this
# rate, but to no more than half of what it can do.
HURRIED_HZ = 2000


@dataclass(frozen=True)
class ReadyTask:
    info: StreamInfo
    device_hz: float
    averager: Averager
    notes: list[SourceNote]


def configure(
    task: Any, connection: Connection, basin: Basin, options: NiOptions, scan: tuple[ScanEntry, ...]
) -> ReadyTask:
    """Make `task` ready to start."""
    from nidaqmx import constants

    asked_hz, counts = basin.acquisition.rate_hz, Counter(entry.device for entry in scan)
    kinds = {device: kind_of_device(connection, device) for device in counts}
    inputs = [add_channel(task, entry, kinds[entry.device]) for entry in scan]
    _set_timing(task, options, asked_hz, asked_hz)
    task.in_stream.auto_start = False
    task.in_stream.overwrite = constants.OverwriteMode.DO_NOT_OVERWRITE_UNREAD_SAMPLES

    # Reading a property makes DAQmx verify the task, so nothing is read until it is complete.
    timings = {name: task.timing[name] if k.is_module else task.timing for name, k in kinds.items()}
    untold = [
        name
        for name, kind in kinds.items()
        if kind.is_multiplexed and counts[name] > 1 and not _convert_hz(timings[name])
    ]
    set_hz = asked_hz
    if untold and not options.clock:
        fastest_hz = min((kinds[name].highest_hz or 0) / counts[name] for name in untold)
        set_hz = max(asked_hz, min(HURRIED_HZ, fastest_hz / 2))
        _set_timing(task, options, set_hz, set_hz)
    rate_hz = device_hz = task.timing.samp_clk_rate
    if not options.clock and device_hz > asked_hz * (1 + RATE_TOLERANCE):
        rate_hz = asked_hz
        _set_timing(task, options, set_hz, device_hz)

    lags_s = [lag_s(c, e, kinds[e.device], device_hz) for c, e in zip(inputs, scan, strict=True)]
    averager = Averager(device_hz, rate_hz, [lag or 0 for lag in lags_s])
    steps_s = {name: _step_s(timing, options.convert_rate_hz) for name, timing in timings.items()}
    ahead: Counter[str] = Counter()  # each device's multiplexer starts at the clock's edge
    channels = []
    for entry, channel, rest_s in zip(scan, inputs, averager.delays_s, strict=True):
        delay_s = rest_s + ahead[entry.device] * steps_s[entry.device]
        ahead[entry.device] += 1
        limits = range_of(channel, entry)
        channels.append(
            SourceChannel(name=entry.name, unit=entry.unit, range=limits, delay_s=delay_s)
        )
    info = StreamInfo(
        rate_hz=rate_hz,
        channels=tuple(channels),
        source="simulated" if any(kind.is_simulated for kind in kinds.values()) else "live",
        clock="wavemaker" if options.clock else "internal",
        gate=scan[-1].name if options.gate else None,
        triggered=options.trigger is not None,
    )
    notes = [
        _note(name, kind, counts[name], name in untold, device_hz, rate_hz)
        for name, kind in kinds.items()
    ]
    lagging: dict[float, list[str]] = {}
    for entry, lag in zip(scan, lags_s, strict=True):
        if lag:
            lagging.setdefault(lag, []).append(entry.name)
    for lag, names in lagging.items():
        message = f"The filter delay of {1000 * lag:.1f} ms is corrected for {', '.join(names)}."
        notes.append(SourceNote("ok", "device", message))
    notes += check_unknown_lags(basin, scan, kinds, lags_s)
    return ReadyTask(info, device_hz, averager, notes)


def _set_timing(task: Any, options: NiOptions, rate_hz: float, buffered_hz: float) -> None:
    from nidaqmx.constants import AcquisitionType, Edge

    edge = Edge[options.clock_edge.upper()]
    direct = options.clock is not None and options.timebase_hz is None
    task.timing.cfg_samp_clk_timing(
        rate_hz,
        source=options.clock if direct else "",
        active_edge=edge if direct else Edge.RISING,
        sample_mode=AcquisitionType.CONTINUOUS,
        samps_per_chan=math.ceil(BUFFER_S * buffered_hz),  # for a continuous task, its buffer
    )
    if options.timebase_hz:
        task.timing.samp_clk_timebase_src = options.clock
        task.timing.samp_clk_timebase_rate = options.timebase_hz
        if edge != Edge.RISING:
            task.timing.samp_clk_timebase_active_edge = edge
    if options.trigger:
        task.triggers.start_trigger.cfg_dig_edge_start_trig(
            options.trigger, Edge[options.trigger_edge.upper()]
        )


def _convert_hz(timing: Any) -> float | None:
    return if_supported(lambda: timing.ai_conv_rate)


def _step_s(timing: Any, convert_rate_hz: float | None) -> float:
    """The time from one channel to the next; 0 on a device that samples them all at once."""
    default_hz = _convert_hz(timing)
    if not default_hz:
        return 0.0
    # Some devices tell their rate but let nobody set it. That matters only if it was asked for.
    if convert_rate_hz:
        timing.ai_conv_rate = convert_rate_hz
    else:
        if_supported(lambda: setattr(timing, "ai_conv_rate", default_hz))
    return float(1 / timing.ai_conv_rate)


def _note(
    name: str, kind: DeviceKind, inputs: int, untold: bool, device_hz: float, rate_hz: float
) -> SourceNote:
    message = f"{name} ({kind.product}) samples at {device_hz:.6g} Hz"
    message += f", averaged down to {rate_hz:g} Hz." if device_hz != rate_hz else "."
    if untold:
        message += (
            " It does not report the delay between its inputs, so up to"
            f" {1000 / device_hz:.2g} ms are not corrected."
        )
    new_hz = (kind.highest_hz or math.inf) / (inputs if kind.is_multiplexed else 1)
    if repeats := new_hz < rate_hz / (1 + RATE_TOLERANCE):
        message += (
            f" It gives only {new_hz:g} new values a second, and repeats them. If it"
            " reads gauges, lower sample_rate_hz."
        )
    doubtful = repeats or (untold and device_hz == rate_hz)
    return SourceNote("warning" if doubtful else "ok", "device", message)
