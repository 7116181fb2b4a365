"""Setting up the one continuous task, and reading back what the device made of it."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin_drivers.ni.connection import Connection
from wavebasin_drivers.ni.errors import NOT_SUPPORTED
from wavebasin_drivers.ni.options import NiOptions, ScanEntry

BUFFER_S = 60  # a stall of the computer this long loses nothing; longer only costs memory
_WIRING = {
    "differential": "DIFF",
    "rse": "RSE",
    "nrse": "NRSE",
    "pseudodifferential": "PSEUDO_DIFF",
}

T = TypeVar("T")


def configure(
    task: Any,
    connection: Connection,
    options: NiOptions,
    scan: tuple[ScanEntry, ...],
    rate_hz: float,
) -> StreamInfo:
    """Make `task` ready to start."""
    from nidaqmx import constants

    wiring = constants.TerminalConfiguration[_WIRING[options.wiring]]
    inputs = [
        task.ai_channels.add_ai_voltage_chan(
            entry.channel, terminal_config=wiring, min_val=-entry.range_v, max_val=entry.range_v
        )
        for entry in scan
    ]
    _set_timing(task, options, rate_hz)
    task.in_stream.auto_start = False
    task.in_stream.overwrite = constants.OverwriteMode.DO_NOT_OVERWRITE_UNREAD_SAMPLES

    # Reading a property makes DAQmx verify the task, so nothing is read until it is complete.
    devices = list(dict.fromkeys(entry.device.lower() for entry in scan))
    delays_s = _delays_s(task, scan, devices, options.convert_rate_hz)
    simulated = any(_is_simulated(connection, device) for device in devices)
    return StreamInfo(
        rate_hz=task.timing.samp_clk_rate,
        channels=tuple(
            SourceChannel(name=entry.name, range=_range_v(channel, entry), delay_s=delay_s)
            for entry, channel, delay_s in zip(scan, inputs, delays_s, strict=True)
        ),
        source="simulated" if simulated else "live",
        clock="wavemaker" if options.clock else "internal",
        gate=scan[-1].name if options.gate else None,
        triggered=options.trigger is not None,
    )


def _set_timing(task: Any, options: NiOptions, rate_hz: float) -> None:
    from nidaqmx.constants import AcquisitionType, Edge

    edge = Edge[options.clock_edge.upper()]
    direct = options.clock is not None and options.timebase_hz is None
    task.timing.cfg_samp_clk_timing(
        rate_hz,
        source=options.clock if direct else "",
        active_edge=edge if direct else Edge.RISING,
        sample_mode=AcquisitionType.CONTINUOUS,
        samps_per_chan=math.ceil(BUFFER_S * rate_hz),  # for a continuous task, the buffer's size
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


def _delays_s(
    task: Any, scan: tuple[ScanEntry, ...], devices: list[str], convert_rate_hz: float | None
) -> list[float]:
    """Each device or module has a multiplexer of its own, which starts at the clock's edge."""
    steps_s = {
        device: _step_s(task.timing[device] if len(devices) > 1 else task.timing, convert_rate_hz)
        for device in devices
    }
    ahead: Counter[str] = Counter()
    delays_s = []
    for device in (entry.device.lower() for entry in scan):
        delays_s.append(ahead[device] * steps_s[device])
        ahead[device] += 1
    return delays_s


def _step_s(timing: Any, convert_rate_hz: float | None) -> float:
    """The time from one channel to the next; 0 on a device that samples them all at once."""
    default_hz = _if_supported(lambda: timing.ai_conv_rate)
    if not default_hz:
        return 0.0
    # Some devices tell their rate but let nobody set it. That matters only if it was asked for.
    if convert_rate_hz:
        timing.ai_conv_rate = convert_rate_hz
    else:
        _if_supported(lambda: setattr(timing, "ai_conv_rate", default_hz))
    return float(1 / timing.ai_conv_rate)


def _range_v(channel: Any, entry: ScanEntry) -> tuple[float, float]:
    """The device takes the smallest of its ranges that holds the one asked for."""
    coerced = _if_supported(lambda: (channel.ai_min, channel.ai_max))
    return coerced or (-entry.range_v, entry.range_v)


def _is_simulated(connection: Connection, device: str) -> bool:
    """A device simulated in NI MAX gives sine waves, which must not pass for water."""
    return bool(_if_supported(lambda: connection.device(device).is_simulated))


def _if_supported(access: Callable[[], T]) -> T | None:
    from nidaqmx.errors import DaqError

    try:
        return access()
    except DaqError as error:
        if error.error_code not in NOT_SUPPORTED:
            raise
        return None
