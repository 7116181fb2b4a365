"""NI-DAQmx's errors as one line each, with the cure and whether to try again."""

import contextlib
import re
from dataclasses import dataclass

from wavebasin.model.base import nearest
from wavebasin.model.driver import DriverError
from wavebasin_drivers.ni.connection import Connection
from wavebasin_drivers.ni.options import NiOptions, ScanEntry

# DAQmx's own error codes.
NO_SAMPLES_YET = -200284
NOT_SUPPORTED = (-200452, -200197, -201207, -201094)
OVERRUNS = {
    -200279: "The computer fell behind the DAQ. Close other programs, or lower sample_rate_hz.",
    -200361: "The DAQ's own buffer overflowed. Give it a USB port of its own, with no hub.",
    -200010: "The DAQ's own buffer overflowed. Give it a USB port of its own, with no hub.",
    -200019: "Clock pulses came too fast for the converter. Check the clock cable for noise.",
}
DEVICE_GONE = (-88705, -88708, -88709, -88710, -201003, -50405, -201390, -201401, -200045)
NOT_THERE_YET = (-200324, -201252, -201388)
UNKNOWN_DEVICE = -200220
UNKNOWN_CHANNEL = -200170
RESERVED = (-50103, -200022, -201420)
BAD_ROUTE = (-89120, -89125, -89136, -200414)
WRONG_KIND = -200431
BAD_VALUE = (-200077, -200081, -200332, WRONG_KIND, *NOT_SUPPORTED)

INSTALL = (
    "NI-DAQmx is not installed. Run `python -m nidaqmx installdriver` or get it from"
    " ni.com/downloads, and restart the computer. If the DAQ is on another computer, run NI's"
    " gRPC Device Server there and set server in [acquisition.ni]."
)

# DAQmx checks most values only when the task starts, and then names its own property.
_PROPERTIES = {
    "DAQmx_AI_TermCfg": "[acquisition.ni] wiring",
    "DAQmx_AI_M": "[acquisition.ni] range_v",
    "DAQmx_AIConv_Rate": "[acquisition.ni] convert_rate_hz",
    "DAQmx_SampClk_Timebase": "[acquisition.ni] timebase_hz",
    "DAQmx_SampClk_Src": "[acquisition.ni] clock. Delta-sigma modules and USB-600x devices take"
    " no external clock",
    "DAQmx_SampClk_ActiveEdge": "[acquisition.ni] clock_edge",
    "DAQmx_SampClk_Rate": "[acquisition] sample_rate_hz",
    "StartTrig": "[acquisition.ni] trigger",
}


@dataclass(frozen=True)
class ErrorContext:
    """What was being tried when an error came."""

    options: NiOptions
    scan: tuple[ScanEntry, ...]
    connection: Connection
    worked_before: bool
    reading: bool


def explain(error: Exception, situation: ErrorContext) -> DriverError:
    from nidaqmx import errors

    if isinstance(error, errors.DaqNotFoundError | errors.DaqNotSupportedError):
        return DriverError(INSTALL)
    if isinstance(error, errors.RpcError):
        return DriverError(
            f"No usable answer from the NI gRPC Device Server at {situation.options.server}"
            f" ({_one_line(error.description)}). Check that it runs, listens on that address"
            " without TLS, and that no firewall blocks it.",
            retry=True,
        )
    if isinstance(error, errors.DaqError):
        message, retry = _by_code(error.error_code, _one_line(str(error)), situation)
        return DriverError(f"{message} (NI-DAQmx error {error.error_code})", retry=retry)
    return DriverError(f"NI-DAQmx failed: {_one_line(str(error))} Install its current version.")


def _by_code(code: int, text: str, situation: ErrorContext) -> tuple[str, bool]:
    devices = ", ".join(dict.fromkeys(entry.device for entry in situation.scan))
    if code in OVERRUNS:
        return f"Samples were lost in an overrun. {OVERRUNS[code]}", True
    if code in DEVICE_GONE:
        return f"The DAQ is gone ({devices}). Check its cable and power.", True
    if code in NOT_THERE_YET:
        return (
            f"{devices} cannot be reached. Check its cable and power. A network device must be"
            " reserved for this computer in NI MAX.",
            True,
        )
    if code in RESERVED:
        return (
            f"{devices} is reserved by another program. Close that program. It may be a test panel"
            " in NI MAX, LabVIEW, or another wavebasin."
            + (" If none runs, restart the gRPC server." if situation.options.server else ""),
            True,
        )
    if code in (UNKNOWN_DEVICE, UNKNOWN_CHANNEL):
        # At boot, a USB or network device comes later than the service.
        message, absent = _missing_input(situation)
        absent |= code == UNKNOWN_DEVICE
        return message or f"Check each channel in the basin file. {text}", absent
    if code in BAD_ROUTE:
        setting = _terminal_settings(text, situation.options)
        return f"{setting} cannot be routed. See Device Routes in NI MAX. {text}", False
    if code in BAD_VALUE:
        return f"The DAQ refuses {_refused_setting(code, text, situation)}. {text}", False
    return f"The DAQ failed. {text}", situation.reading or situation.worked_before


def _missing_input(situation: ErrorContext) -> tuple[str | None, bool]:
    """Names the first channel that does not exist, and tells whether its device is absent."""
    from nidaqmx.errors import Error

    with contextlib.suppress(Error):
        devices = situation.connection.device_names()
        for entry in situation.scan:
            start = f"{entry.setting} is on {entry.channel}, but"
            if entry.device.lower() not in map(str.lower, devices):
                found = f"Found: {', '.join(devices)}." if devices else "No NI device is connected."
                return f"{start} there is no device {entry.device}. {found}", True
            inputs = situation.connection.device(entry.device).ai_physical_chans.channel_names
            if not inputs:
                hint = nearest(entry.device, devices)
                return f"{start} that device has no analog inputs. {hint}", False
            if entry.channel.lower() not in map(str.lower, inputs):
                return f"{start} that device has only {inputs[0]} to {inputs[-1]}.", False
    return None, False


def _terminal_settings(text: str, options: NiOptions) -> str:
    terminals = {"clock": options.clock, "trigger": options.trigger}
    used = {key: terminal for key, terminal in terminals.items() if terminal}
    named = {
        key: terminal
        for key, terminal in used.items()
        if re.search(rf"\b{re.escape(terminal.rpartition('/')[2])}\b", text, re.IGNORECASE)
    }
    listed = " or ".join(f'{key} = "{terminal}"' for key, terminal in (named or used).items())
    return f"[acquisition.ni] {listed}" if listed else "A signal between the devices"


def _refused_setting(code: int, text: str, situation: ErrorContext) -> str:
    options, words = situation.options, text.lower().split()
    entry = next((entry for entry in situation.scan if entry.channel.lower() in words), None)
    if entry and (code == WRONG_KIND or entry.name in options.inputs):
        return f"[acquisition.ni.inputs.{entry.name}], a {entry.options.kind} on {entry.channel}"
    for name, setting in _PROPERTIES.items():
        if name in text:
            return setting
    given = ", ".join(sorted(options.model_fields_set - {"server"} | {"range_v", "wiring"}))
    return f"sample_rate_hz, or one of these in [acquisition.ni]: {given}"


def _one_line(text: str) -> str:
    kept = [line for line in text.splitlines() if not line.startswith(("Task Name", "Status Code"))]
    return " ".join(" ".join(kept).split())[:600]
